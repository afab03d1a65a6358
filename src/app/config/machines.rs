//! The user's machines: a profile for each, in the folder `machines`.

use toml_edit::DocumentMut;

use super::folder::Config;
use crate::app::protocol::requests::MachineForm;
use crate::app::{Answer, Problem};
use crate::declare::{Section, Table, Value, table};
use crate::diagnostic::Notice;
use crate::error::{Error, Result};
use crate::gcode::{GrblProfile, Machine, MachineKind};
use crate::job::Operation;
use crate::units::{Bounds, parse_length};
use crate::words::{quoted, to_ten_digits};

/// The longest name of a machine's file, in characters.
const LONGEST_NAME: usize = 60;
/// The keys of a profile that are defaults for an operation's settings of the same names.
const DEFAULTS: [&str; 5] = ["feed", "plunge-feed", "spindle-speed", "safe-height", "hop-height"];

/// Converts a machine's name to a file name of letters, digits and hyphens.
fn slug(name: &str) -> String {
    let words = name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<&str>>().join("-").to_lowercase().chars().take(LONGEST_NAME).collect()
}

fn built_in_text(name: &str) -> Option<&'static str> {
    Machine::built_in().find(|(known, _)| *known == name).map(|(_, text)| text)
}

/// Replaces a value, and keeps the comments around it.
fn set(profile: &mut DocumentMut, key: &str, value: impl Into<toml_edit::Value>) {
    let mut value = value.into();
    if let Some(old) = profile.get(key).and_then(toml_edit::Item::as_value) {
        *value.decor_mut() = old.decor().clone();
    }
    profile[key] = toml_edit::Item::Value(value);
}

/// Copies what GRBL's `$$` says into a profile, and returns the warnings about those settings.
fn take_grbl_settings(profile: &mut DocumentMut, machine: &Machine, settings: &str) -> Answer<Vec<Notice>> {
    /// The keys that `$$` decides, and those that it only limits.
    const DECIDED: [&str; 10] = [
        "work-area",
        "rapid-feed",
        "acceleration",
        "axis-feeds",
        "axis-accelerations",
        "junction-deviation",
        "arc-tolerance",
        "steps-per-mm",
        "power-scale",
        "laser-mode",
    ];
    const LIMITED: [&str; 4] = ["feed", "plunge-feed", "spindle-speed", "dynamic-power"];
    let controller = machine.controller();
    let like = match (controller.rules.as_deref(), controller.kind) {
        (Some("grbl" | "grblhal"), MachineKind::Laser) => "grbl-laser",
        (Some("grbl" | "grblhal"), MachineKind::Mill) => "grbl-mill",
        (Some("grbl" | "grblhal"), MachineKind::Plasma) => "grbl-plasma",
        (Some("grbl" | "grblhal"), MachineKind::Pen) => "pen-plotter",
        _ => return Err(Problem::new(format!("{} does not run GRBL, so $$ does not describe it", machine.name()))),
    };
    let made = GrblProfile::from_settings(settings.as_bytes(), like, Some(like))?;
    let new: DocumentMut = made.toml.parse().map_err(Problem::new)?;
    let base: DocumentMut = built_in_text(like).unwrap_or_default().parse().map_err(Problem::new)?;
    let is_changed = |key: &&str| new.get(key).map(ToString::to_string) != base.get(key).map(ToString::to_string);
    for key in DECIDED.into_iter().chain(LIMITED.into_iter().filter(is_changed)) {
        if let Some(value) = new.get(key).and_then(toml_edit::Item::as_value) {
            set(profile, key, value.clone());
        }
    }
    Ok(made.notices)
}

/// Sets the bed's width and depth, and keeps its front left corner. With both empty, the profile has no bed.
fn set_bed(profile: &mut DocumentMut, bed: &[Value; 2]) -> Answer<()> {
    if bed.iter().all(|side| side.as_text() == Some("")) {
        profile.remove("work-area");
        return Ok(());
    }
    let old = Machine::from_toml(profile.to_string().as_bytes())?.controller().work_area.unwrap_or_default();
    let mut area = toml_edit::Array::from_iter([old[0], old[1]]);
    for (side, least) in bed.iter().zip(old) {
        let missing = || Problem::new("the bed needs a width and a depth");
        let text = side.as_text().filter(|text| !text.is_empty());
        let length = side.as_number().map(Ok).or(text.map(parse_length)).ok_or_else(missing)??;
        Bounds::LENGTH.check("bed", Some(length)).map_err(|_| missing())?;
        area.push(to_ten_digits(least + length));
    }
    set(profile, "work-area", area);
    Ok(())
}

fn set_values(profile: &mut DocumentMut, values: &Table) -> Answer<()> {
    let mut defaults = values.clone();
    if let Some(scale) = defaults.remove("power-scale") {
        let number = scale.as_number().or_else(|| scale.as_text()?.replace(',', "").parse().ok());
        set(
            profile,
            "power-scale",
            number.ok_or_else(|| Problem::new(format!("the S of full power must be a number, not {scale}")))?,
        );
    }
    defaults.retain(|key, _| DEFAULTS.contains(&key.as_str()));
    let read: Operation = table::read(&defaults).map_err(|unreadable| Problem::unreadable((None, unreadable)))?;
    read.check_ranges()?;
    for (declaration, value) in read.given() {
        set(profile, &declaration.key, value.as_number().map_or(0.0, to_ten_digits));
    }
    Ok(())
}

impl Config {
    /// Returns the machine saved under this name, if there is one.
    pub fn machine(&self, name: &str) -> Option<Result<Machine>> {
        self.read_machine(name, |text| Machine::from_toml(text.as_bytes()))
    }

    /// Returns the profile text of the machine saved under this name.
    pub fn machine_text(&self, name: &str) -> Option<Result<String>> {
        self.read_machine(name, |text| Ok(text.to_owned()))
    }

    fn read_machine<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Option<Result<T>> {
        if Machine::is_reserved(name) {
            return None;
        }
        self.read(&format!("machines/{}.toml", slug(name)), parse)
    }

    /// Returns the names of the saved machines.
    pub fn machine_names(&self) -> Vec<String> {
        self.names_in("machines", ".toml").into_iter().filter(|name| *name == slug(name)).collect()
    }

    /// Saves a profile, and returns its name. Another profile of that name is never replaced.
    ///
    /// # Errors
    /// If the profile is invalid, the name is empty or taken, or the file cannot be written.
    pub fn save_machine(&self, name: &str, text: &str) -> Result<String> {
        let (name, machine) = (slug(name), Machine::from_toml(text.as_bytes())?);
        let _editing = self.editing();
        if name.is_empty() {
            return Err(Error::setting("a machine needs a name"));
        }
        let reserved = || Machine::is_reserved(&name).then(|| Machine::named(&name));
        match self.machine(&name).or_else(reserved) {
            None if Machine::named(&name).is_ok_and(|built_in| built_in == machine) => {}
            None => self.write(&format!("machines/{name}.toml"), text)?,
            Some(Ok(known)) if known == machine => {}
            Some(_) => return Err(Error::setting(format!("there is a machine called {} already", quoted(&name)))),
        }
        Ok(name)
    }

    /// Saves a copy of a machine with the form's changes, or with `is_edit` changes the machine itself. An edited machine
    /// keeps its file's name, by which jobs and materials refer to it. Returns that name, and any warnings.
    pub(in crate::app) fn save_machine_form(&self, form: &MachineForm) -> Answer<(String, Vec<Notice>)> {
        let own = self.machine_text(&form.like).transpose()?;
        let text = own.clone().or_else(|| built_in_text(&form.like).filter(|_| !form.is_edit).map(str::to_owned));
        let text = text.ok_or_else(|| Problem::new("choose a controller"))?;
        let mut profile: DocumentMut = text.parse().map_err(Problem::new)?;
        if form.name.trim().is_empty() {
            return Err(Problem::new("a machine needs a name"));
        }
        let notices = match form.grbl.trim() {
            "" => Vec::new(),
            _ => take_grbl_settings(&mut profile, &Machine::from_toml(text.as_bytes())?, &form.grbl)?,
        };
        if let Some(bed) = &form.bed {
            set_bed(&mut profile, bed)?;
        }
        set_values(&mut profile, &form.values)?;
        set(&mut profile, "description", form.name.trim());
        if !form.is_edit {
            set(&mut profile, "name", slug(&form.name));
            return Ok((self.save_machine(&form.name, &profile.to_string())?, notices));
        }
        Machine::from_toml(profile.to_string().as_bytes()).map_err(Problem::without_line)?;
        let _editing = self.editing();
        self.write(&format!("machines/{}.toml", slug(&form.like)), profile.to_string())?;
        Ok((slug(&form.like), notices))
    }

    pub(in crate::app) fn forget_machine(&self, name: &str) -> Answer<()> {
        Ok(self.remove(&format!("machines/{}.toml", slug(name)))?)
    }
}
