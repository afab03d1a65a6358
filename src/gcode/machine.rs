//! Machine profiles: TOML data, the built-in ones in the format that users write.

use kurbo::Rect;
use serde::Deserialize;

use super::block::{Block, Letters};
use super::codes::m;
use super::grammar::{CodeRule, Commands};
use super::state::SHORT_RADIUS;
use super::text::lines;
use crate::error::{Error, Result};
use crate::stored::Stored;
use crate::words::{number, quoted, suggestion};

const VERSION: i64 = 1;

/// A built-in profile is printed with its controller's rules after it, so that all of it can be read and edited.
macro_rules! built_in {
    ($name:literal $(, $rules:literal)?) => {
        ($name, concat!(include_str!(concat!("../../machines/", $name, ".toml")) $(, "\n", rules!($rules))?))
    };
}
macro_rules! rules {
    ($name:literal) => {
        include_str!(concat!("../../machines/rules/", $name, ".toml"))
    };
}
const RULES: [(&str, &str); 2] = [("grbl", rules!("grbl")), ("linuxcnc", rules!("linuxcnc"))];
const BUILT_IN: [(&str, &str); 9] = [
    built_in!("grbl-laser", "grbl"),
    built_in!("grbl-mill", "grbl"),
    built_in!("linuxcnc", "linuxcnc"),
    built_in!("linuxcnc-plasma", "linuxcnc"),
    built_in!("marlin-laser"),
    built_in!("smoothieware"),
    built_in!("mach3"),
    built_in!("fanuc"),
    built_in!("pen-plotter", "grbl"),
];
const ALIASES: [(&str, &str); 7] = [
    ("grbl", "grbl-laser"),
    ("haas", "fanuc"),
    ("marlin", "marlin-laser"),
    ("smoothie", "smoothieware"),
    ("plasma", "linuxcnc-plasma"),
    ("plotter", "pen-plotter"),
    ("fanuc-haas", "fanuc"),
];
/// What a profile's own lines may hold in braces.
pub(super) const PLACEHOLDERS: [&str; 9] =
    ["units", "tolerance", "beam", "power", "tool", "safe-height", "speed", "feed", "percent"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MachineKind {
    #[default]
    Laser,
    Mill,
    Plasma,
    Pen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Comments {
    #[default]
    Both,
    Parentheses,
    Semicolon,
}

/// A controller and the machine on it. `arcwright machines NAME` prints one, and docs/machines.md lists the keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine(Controller);

/// What a machine profile says of a machine and its controller. A key that is left out takes the value that is safest on an unknown controller.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, default)]
pub(crate) struct Controller {
    version: i64,
    name: String,
    description: String,
    rules: Option<String>,
    pub(crate) kind: MachineKind,
    pub(crate) header: String,
    pub(crate) footer: String,
    pub(crate) tool_on: String,
    pub(crate) tool_off: String,
    pub(crate) tool_change: String,
    pub(crate) air_on: String,
    pub(crate) air_off: String,
    pub(crate) always_changes_tool: bool,
    pub(crate) retract: String,
    pub(crate) after_tool_change: String,
    pub(crate) pierce_on: String,
    pub(crate) material_feed: String,
    pub(crate) feed_share: String,

    pub(crate) feed: f64,
    pub(crate) plunge_feed: f64,
    pub(crate) rapid_feed: f64,
    pub(crate) acceleration: f64,
    pub(crate) power_scale: f64,
    pub(crate) spindle_speed: f64,
    pub(crate) spin_up: f64,
    pub(crate) safe_height: f64,
    pub(crate) work_area: Option<[f64; 4]>,
    pub(crate) clearance_height: Option<f64>,
    pub(crate) park: Option<[f64; 2]>,

    pub(crate) arcs: bool,
    pub(crate) least_radius: f64,
    pub(crate) greatest_radius: f64,
    pub(crate) radius_mismatch: f64,
    pub(crate) radius_mismatch_in_inches: Option<f64>,
    pub(crate) radius_arcs: bool,
    pub(crate) radius_shortfall: f64,
    pub(crate) single_precision: bool,
    pub(crate) needs_arc_end: bool,
    pub(crate) inches: bool,
    pub(crate) modal_motion: bool,
    pub(crate) canned_cycles: bool,
    pub(crate) dynamic_power: bool,
    pub(crate) dynamic_ignores_power: bool,
    pub(crate) dark_dwells: bool,
    pub(crate) power_on_moves: bool,
    pub(crate) forgets_power: bool,
    pub(crate) rapids_share_feed: bool,
    pub(crate) has_default_feed: bool,
    pub(crate) dwells_in_milliseconds: bool,
    pub(crate) needs_decimal_point: bool,
    pub(crate) needs_capitals: bool,
    pub(crate) needs_end: bool,
    pub(crate) stops_at_end: bool,
    pub(crate) needs_line_feed: bool,
    pub(crate) one_command_a_line: bool,
    pub(crate) takes_percent: bool,
    pub(crate) takes_macros: bool,
    pub(crate) longest_line: usize,
    pub(crate) counts_only_words: bool,
    pub(crate) comments: Comments,
    pub(crate) needs_closed_comments: bool,
    pub(crate) comment_ends_line: bool,
    pub(crate) obeys_live_characters: bool,
    pub(crate) live_comments: Vec<String>,
    pub(crate) g_codes: Vec<f64>,
    pub(crate) m_codes: Vec<f64>,
    pub(crate) more_m_codes: Vec<f64>,
    pub(crate) most_m_codes: Option<usize>,
    pub(crate) letters: Option<Letters>,
    pub(crate) free_words: Option<Letters>,
    pub(crate) needs_number_first: bool,
    pub(crate) numbers_spindles: bool,
    pub(crate) system_commands: Vec<String>,
    pub(crate) settings: Vec<u32>,
    pub(super) modal_groups: Vec<Commands>,
    pub(super) yielding_codes: Commands,
    pub(super) start_modes: Commands,
    pub(super) code_rules: Vec<CodeRule>,
}

impl Default for Controller {
    fn default() -> Self {
        Self {
            version: VERSION,
            name: "custom".to_owned(),
            description: String::new(),
            rules: None,
            kind: MachineKind::Laser,
            header: "{units}\nG90\nG17".to_owned(),
            footer: "M2".to_owned(),
            tool_on: "M3 {power}{speed}".to_owned(),
            tool_off: "M5".to_owned(),
            tool_change: "M0".to_owned(),
            air_on: "M8".to_owned(),
            air_off: "M9".to_owned(),
            always_changes_tool: false,
            retract: String::new(),
            after_tool_change: String::new(),
            pierce_on: String::new(),
            material_feed: String::new(),
            feed_share: String::new(),
            feed: 600.0,
            plunge_feed: 200.0,
            rapid_feed: 3000.0,
            acceleration: 300.0,
            power_scale: 1000.0,
            spindle_speed: 10_000.0,
            spin_up: 3.0,
            safe_height: 5.0,
            work_area: None,
            clearance_height: None,
            park: None,
            arcs: true,
            least_radius: 0.002,
            greatest_radius: 9999.0,
            radius_mismatch: 0.005,
            radius_mismatch_in_inches: None,
            radius_arcs: true,
            radius_shortfall: SHORT_RADIUS,
            single_precision: false,
            needs_arc_end: false,
            inches: true,
            modal_motion: false,
            canned_cycles: false,
            dynamic_power: false,
            dynamic_ignores_power: false,
            dark_dwells: false,
            power_on_moves: false,
            forgets_power: false,
            rapids_share_feed: false,
            has_default_feed: false,
            dwells_in_milliseconds: false,
            needs_decimal_point: false,
            needs_capitals: false,
            needs_end: false,
            stops_at_end: false,
            needs_line_feed: false,
            one_command_a_line: false,
            takes_percent: false,
            takes_macros: false,
            longest_line: 79,
            counts_only_words: false,
            comments: Comments::Both,
            needs_closed_comments: false,
            comment_ends_line: false,
            obeys_live_characters: false,
            live_comments: Vec::new(),
            g_codes: Vec::new(),
            m_codes: Vec::new(),
            more_m_codes: Vec::new(),
            most_m_codes: None,
            letters: None,
            free_words: None,
            needs_number_first: false,
            numbers_spindles: false,
            system_commands: Vec::new(),
            settings: Vec::new(),
            modal_groups: Vec::new(),
            yielding_codes: Commands::default(),
            start_modes: Commands::default(),
            code_rules: Vec::new(),
        }
    }
}

impl Machine {
    /// The name and TOML text of each built-in profile.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.into_iter()
    }

    /// A built-in profile.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn named(name: &str) -> Result<Self> {
        let wanted = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name)).map_or(name, |(_, full)| full);
        let text = Self::built_in().find(|(known, _)| known.eq_ignore_ascii_case(wanted)).map(|(_, text)| text);
        let names = BUILT_IN.map(|(name, _)| name);
        let refusal = || {
            Error::setting(format!(
                "no machine is called {}{} (there are {})",
                quoted(name),
                suggestion(name, names),
                names.join(", ")
            ))
        };
        Self::from_toml(text.ok_or_else(refusal)?.as_bytes())
    }

    /// Reads a profile from the bytes of a TOML file.
    ///
    /// # Errors
    /// If it is broken, is of a later format version, or has an unknown key or a senseless value.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Required {
            #[serde(rename = "kind")]
            _kind: MachineKind,
        }
        let text = crate::text::decode(bytes, |_| None);
        let mut stored = Stored::parse(&text, VERSION)?;
        let mut profile: Controller = stored.read()?;
        if let Some(name) = &profile.rules {
            let Some((_, rules)) = RULES.iter().find(|(known, _)| known == name) else {
                let cause = format!("there are no rules called {}; there are grbl and linuxcnc", quoted(name));
                return Err(Error::at_line(stored.line_of_key("rules"), cause));
            };
            stored.fill_in_from(rules)?;
            profile = stored.read()?;
        }
        if !profile.m_codes.is_empty() {
            profile.m_codes.append(&mut profile.more_m_codes);
        }
        stored.read::<Required>()?;
        profile.validate().map_err(|(key, cause)| Error::at_line(stored.line_of_key(key), format!("{key} {cause}")))?;
        Ok(Self(profile))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// One line on what it is for.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    pub(crate) fn controller(&self) -> &Controller {
        &self.0
    }
}

impl Controller {
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The key that is wrong, and how.
    fn validate(&self) -> std::result::Result<(), (&'static str, String)> {
        let positive = [
            ("feed", self.feed),
            ("plunge-feed", self.plunge_feed),
            ("rapid-feed", self.rapid_feed),
            ("acceleration", self.acceleration),
            ("power-scale", self.power_scale),
            ("spindle-speed", self.spindle_speed),
            ("safe-height", self.safe_height),
            ("clearance-height", self.clearance_height.unwrap_or(self.safe_height)),
            ("least-radius", self.least_radius),
            ("greatest-radius", self.greatest_radius),
        ];
        if let Some((key, value)) = positive.into_iter().find(|(_, value)| !(*value > 0.0 && *value < 1e7)) {
            return Err((key, format!("must be positive and under ten million, not {value}")));
        }
        if !(0.0..=600.0).contains(&self.spin_up) {
            return Err(("spin-up", format!("must be 0 to 600 seconds, not {}", self.spin_up)));
        }
        if self.work_area.is_some_and(|[x0, y0, x1, y1]| !(x0 < x1 && y0 < y1)) {
            return Err(("work-area", "must be [least X, least Y, greatest X, greatest Y]".to_owned()));
        }
        let templates = [
            ("header", &self.header),
            ("footer", &self.footer),
            ("tool-on", &self.tool_on),
            ("tool-off", &self.tool_off),
            ("tool-change", &self.tool_change),
            ("air-on", &self.air_on),
            ("air-off", &self.air_off),
            ("retract", &self.retract),
            ("after-tool-change", &self.after_tool_change),
            ("pierce-on", &self.pierce_on),
            ("material-feed", &self.material_feed),
            ("feed-share", &self.feed_share),
        ];
        for (key, template) in templates {
            let mut names = template.split('{').skip(1).map(|rest| rest.split('}').next().unwrap_or(rest));
            if let Some(name) = names.find(|name| !PLACEHOLDERS.contains(name)) {
                return Err((
                    key,
                    format!("has the unknown placeholder {}{}", quoted(name), suggestion(name, PLACEHOLDERS)),
                ));
            }
        }
        Ok(())
    }

    /// What to say if `bounds` does not lie in the work area.
    pub(crate) fn beyond_work_area(&self, bounds: Rect) -> Option<String> {
        /// A job that overhangs by less than this, in mm, only touches the edge.
        const ON_THE_EDGE: f64 = 1e-6;
        let area = self.work_area.map(|[x0, y0, x1, y1]| Rect::new(x0, y0, x1, y1))?;
        let span = |area: Rect| {
            let [x0, y0, x1, y1] = [area.x0, area.y0, area.x1, area.y1].map(|edge| number(edge, 3));
            format!("X{x0} to {x1}, Y{y0} to {y1}")
        };
        let is_inside = area.inflate(ON_THE_EDGE, ON_THE_EDGE).contains_rect(bounds);
        (!is_inside).then(|| format!("the job spans {}, and leaves the work area of {}", span(bounds), span(area)))
    }

    /// Whether `tool-on` uses a code that the reader knows to switch a spindle or beam.
    pub(crate) fn switches_by_code(&self) -> bool {
        let mut block = Block::default();
        self.kind != MachineKind::Pen
            && lines(self.tool_on.replace("{beam}", "M3").as_bytes()).any(|line| {
                block.read(line);
                block
                    .m_codes
                    .iter()
                    .any(|code| matches!(code, &m::SPINDLE_CLOCKWISE | &m::SPINDLE_COUNTER_CLOCKWISE | &m::FAN_ON))
            })
    }
}
