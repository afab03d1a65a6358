//! Making a machine profile from the text that GRBL prints for `$$`.

use std::collections::BTreeMap;

use super::controller::MachineKind;
use super::machine::Machine;
use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::error::{Error, Result};
use crate::words::{number, quoted};

/// The numbers of GRBL's settings. Each of the last four is that of X, and Y and Z follow it.
const JUNCTION_DEVIATION: u32 = 11;
const ARC_TOLERANCE: u32 = 12;
const TOP_SPEED: u32 = 30;
const MODE: u32 = 32;
const STEPS: u32 = 100;
const RATES: u32 = 110;
const ACCELERATIONS: u32 = 120;
const TRAVELS: u32 = 130;
/// The values of `$32` for a laser, and for grblHAL's lathe.
const LASER_MODE: f64 = 1.0;
const LATHE_MODE: f64 = 2.0;
/// A setting that only grblHAL has: its tool change mode.
const TOOL_CHANGE_MODE: u32 = 341;
/// GRBL's travel on each axis until its owner sets one, in mm.
const FACTORY_TRAVEL: f64 = 200.0;
/// The least positive value that GRBL prints.
const LEAST_PRINTED: f64 = 0.001;
/// Values of this size or more are not valid in a profile.
const TOO_LARGE: f64 = 1e7;

/// A machine profile that was made from GRBL's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GrblProfile {
    /// The profile, as the text of a TOML file.
    pub toml: String,
    /// Notices on what was assumed, and on settings that look wrong for this kind of machine.
    pub notices: Vec<Notice>,
}

impl GrblProfile {
    /// Reads the output of `$$`, as any sender's console shows it, into a profile called `name`.
    ///
    /// The profile starts from the built-in one called `like`. The default is a laser if `$32` is 1, else a mill.
    ///
    /// # Errors
    /// If the text lacks the rates, accelerations or travels of X and Y, a value is invalid, or `like` is not a
    /// built-in profile for GRBL or grblHAL.
    pub fn from_settings(text: &[u8], name: &str, like: Option<&str>) -> Result<Self> {
        let settings = Settings::parse(&crate::text::decode(text, |_| None));
        let mode = settings.value(MODE)?;
        if mode == Some(LATHE_MODE) {
            return Err(Error::at_line(
                settings.0[&MODE].line,
                "$32=2 is for a lathe, and arcwright has no such profile",
            ));
        }
        let is_laser_mode = mode == Some(LASER_MODE);
        let base = Machine::named(like.unwrap_or(if is_laser_mode {
            "grbl-laser"
        } else if settings.0.contains_key(&TOOL_CHANGE_MODE) {
            "grblhal"
        } else {
            "grbl-mill"
        }))?;
        let controller = base.controller();
        if !matches!(controller.rules.as_deref(), Some("grbl" | "grblhal")) {
            return Err(Error::setting(format!("{} does not run GRBL, so $$ does not describe it", base.name())));
        }
        let (rates, accelerations) = (settings.for_axes(RATES)?, settings.for_axes(ACCELERATIONS)?);
        let [width, depth] = [settings.required(TRAVELS)?, settings.required(TRAVELS + 1)?];
        let (_, built_in) =
            Machine::built_in().find(|(known, _)| *known == base.name()).expect("`named` returns a built-in profile");
        let mut profile = Self { toml: built_in.to_owned(), notices: Vec::new() };
        let bed = format!("{} by {} mm", number(width, 0), number(depth, 0));
        profile.set("name", &toml::Value::from(name).to_string());
        profile.set("description", &toml::Value::from(format!("{}, {bed}", base.description())).to_string());
        profile.set("work-area", &list(&[0.0, 0.0, width, depth]));
        profile.set_number("rapid-feed", rates[0].min(rates[1]));
        profile.set_number("acceleration", accelerations[0].min(accelerations[1]));
        profile.set("axis-feeds", &list(&rates));
        profile.set("axis-accelerations", &list(&accelerations));
        // The time estimate has defaults for these, so a dump that has no usable value for them is still read.
        let given = |name: u32| settings.value(name).ok().flatten().filter(|value| *value >= LEAST_PRINTED);
        for (key, name) in [("junction-deviation", JUNCTION_DEVIATION), ("arc-tolerance", ARC_TOLERANCE)] {
            if let Some(value) = given(name) {
                profile.set_number(key, value);
            }
        }
        if let [Some(x), Some(y), Some(z)] = [STEPS, STEPS + 1, STEPS + 2].map(given) {
            profile.set("steps-per-mm", &list(&[x, y, z]));
        }
        profile.set_number("feed", controller.feed.min(rates[0]).min(rates[1]));
        if controller.kind == MachineKind::Mill || controller.probes() {
            profile.set_number("plunge-feed", controller.plunge_feed.min(rates[2]));
        }
        match (controller.kind, settings.positive(TOP_SPEED)?) {
            (MachineKind::Laser | MachineKind::Plasma, Some(top)) => profile.set_number("power-scale", top),
            (MachineKind::Mill, Some(top)) => profile.set_number("spindle-speed", controller.spindle_speed.min(top)),
            (MachineKind::Pen, _) | (_, None) => {}
        }
        profile.set("laser-mode", &is_laser_mode.to_string());
        profile.advise(controller.kind, like.is_none(), is_laser_mode);
        if [width, depth] == [FACTORY_TRAVEL; 2] {
            let message = message![
                "$130 and $131 are GRBL's factory values of ",
                mm(FACTORY_TRAVEL),
                "; if the bed differs, edit the work-area"
            ];
            profile.notices.push(Notice::note(NoticeKind::FactoryTravel, message));
        }
        Machine::from_toml(profile.toml.as_bytes())?;
        Ok(profile)
    }

    fn advise(&mut self, kind: MachineKind, is_kind_guessed: bool, is_laser_mode: bool) {
        match kind {
            MachineKind::Laser if !is_laser_mode => {
                self.set("dynamic-power", "false");
                let message = "laser mode is off, so the machine stops at each change of power and M4 is not dynamic; \
                    the profile uses constant power, and $32=1 is better";
                self.notices.push(Notice::warning(NoticeKind::LaserMode, message));
            }
            MachineKind::Mill | MachineKind::Plasma if is_laser_mode => {
                let message =
                    "laser mode is on, so the tool is off in each rapid and dwell; set $32=0 and read $$ again";
                self.notices.push(Notice::warning(NoticeKind::LaserMode, message));
            }
            MachineKind::Mill if is_kind_guessed => {
                let message = "$32 is not 1, so a mill is assumed; specify grbl-laser, grbl-plasma or \
                    pen-plotter to start from that instead";
                self.notices.push(Notice::note(NoticeKind::MachineKind, message));
            }
            _ => {}
        }
    }

    fn set_number(&mut self, key: &str, value: f64) {
        self.set(key, &number(value, 3));
    }

    /// Replaces a key's line, or its commented example. A key that has neither goes after `acceleration`.
    fn set(&mut self, key: &str, value: &str) {
        let mut lines: Vec<&str> = self.toml.lines().collect();
        let position =
            |key: &str| lines.iter().position(|line| line.trim_start_matches("# ").starts_with(&format!("{key} = ")));
        let new = format!("{key} = {value}");
        match (position(key), position("acceleration")) {
            (Some(own), _) => lines[own] = &new,
            (None, after) => lines.insert(after.map_or(1, |after| after + 1), &new),
        }
        self.toml = lines.join("\n") + "\n";
    }
}

fn list(values: &[f64]) -> String {
    format!("[{}]", values.iter().map(|value| number(*value, 3)).collect::<Vec<String>>().join(", "))
}

struct Setting {
    line: usize,
    text: String,
}

/// Each setting by its number. If one is listed twice, the later value counts.
struct Settings(BTreeMap<u32, Setting>);

/// Returns the value at the start of `text`, without the description or punctuation that a sender adds after it.
fn leading_value(text: &str) -> &str {
    let ends_value = |next: char| next.is_whitespace() || matches!(next, '(' | ';' | '[' | '"');
    text.trim_start().split(ends_value).next().unwrap_or_default().trim_end_matches(',')
}

impl Settings {
    /// Finds each `$N=value`. Senders add prompts, spaces and descriptions, and a paste may lose its line ends.
    fn parse(text: &str) -> Self {
        let mut settings: BTreeMap<u32, Setting> = BTreeMap::new();
        for (line, bytes) in (1..).zip(crate::gcode::read::text::lines(text.as_bytes())) {
            for entry in String::from_utf8_lossy(bytes).split('$').skip(1) {
                let Some((name, rest)) = entry.split_once('=') else { continue };
                if let Ok(name) = name.trim().parse::<u32>() {
                    settings.insert(name, Setting { line, text: leading_value(rest).to_owned() });
                }
            }
        }
        Self(settings)
    }

    fn value(&self, name: u32) -> Result<Option<f64>> {
        let Some(Setting { line, text }) = self.0.get(&name) else { return Ok(None) };
        match text.parse::<f64>() {
            Ok(value) if value.abs() < TOO_LARGE => Ok(Some(value)),
            _ => Err(Error::at_line(*line, format!("${name} must be a number such as 500.000, not {}", quoted(text)))),
        }
    }

    fn positive(&self, name: u32) -> Result<Option<f64>> {
        match self.value(name)? {
            Some(value) if value <= 0.0 => {
                Err(Error::at_line(self.0[&name].line, format!("${name} must be positive, not {value}")))
            }
            value => Ok(value),
        }
    }

    fn required(&self, name: u32) -> Result<f64> {
        self.positive(name)?.ok_or_else(|| {
            Error::input(format!("${name} is missing; send $$ to GRBL 0.9 or later, and copy the whole response"))
        })
    }

    /// Returns a setting for X, Y and Z. A machine with no Z uses the Y value for Z.
    fn for_axes(&self, first: u32) -> Result<[f64; 3]> {
        let (x, y) = (self.required(first)?, self.required(first + 1)?);
        Ok([x, y, self.value(first + 2)?.filter(|z| *z > 0.0).unwrap_or(y)])
    }
}
