//! Machine profiles: TOML data, the built-in ones in the format that users write.

use serde::Deserialize;

use super::controller::{Controller, MachineKind, VERSION};
use crate::error::{Error, Result};
use crate::stored::Stored;
use crate::words::{quoted, suggestion};

/// A built-in profile is printed with its controller's rules after it, so that all of it can be read and edited.
/// One that overrides some of those rules is printed alone, as TOML allows each key only once.
macro_rules! built_in {
    ($name:literal $(, $rules:literal)?) => {
        ($name, concat!(include_str!(concat!("../../../machines/", $name, ".toml")) $(, "\n", rules!($rules))?))
    };
}
macro_rules! rules {
    ($name:literal) => {
        include_str!(concat!("../../../machines/rules/", $name, ".toml"))
    };
}
const RULES: [(&str, &str); 6] = [
    ("grbl", rules!("grbl")),
    ("grblhal", rules!("grblhal")),
    ("linuxcnc", rules!("linuxcnc")),
    ("mach3", rules!("mach3")),
    ("marlin", rules!("marlin")),
    ("reprapfirmware", rules!("reprapfirmware")),
];
const BUILT_IN: [(&str, &str); 16] = [
    built_in!("grbl-laser", "grbl"),
    built_in!("grbl-mill", "grbl"),
    built_in!("linuxcnc", "linuxcnc"),
    built_in!("linuxcnc-plasma", "linuxcnc"),
    built_in!("marlin-laser", "marlin"),
    built_in!("smoothieware"),
    built_in!("mach3", "mach3"),
    built_in!("fanuc"),
    built_in!("pen-plotter", "grbl"),
    built_in!("grblhal", "grblhal"),
    built_in!("carbide-motion"),
    built_in!("duet-mill", "reprapfirmware"),
    built_in!("duet-laser", "reprapfirmware"),
    built_in!("marlin-mill", "marlin"),
    built_in!("grbl-plasma", "grbl"),
    built_in!("mach3-plasma", "mach3"),
];
/// The number of built-in profiles, from the start of the list, whose names are reserved. Any later one may share its
/// name with a user's machine or file, which then takes precedence.
const RESERVED_NAMES: usize = 9;
const ALIASES: [(&str, &str); 7] = [
    ("grbl", "grbl-laser"),
    ("haas", "fanuc"),
    ("marlin", "marlin-laser"),
    ("smoothie", "smoothieware"),
    ("plasma", "linuxcnc-plasma"),
    ("plotter", "pen-plotter"),
    ("fanuc-haas", "fanuc"),
];

/// A controller and the machine on it. `arcwright machines NAME` prints one, and docs/machines.md lists the keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine(Controller);

impl Machine {
    /// Returns the name and TOML text of each built-in profile.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.into_iter()
    }

    /// Whether `name` always means a built-in profile, even if the user has a machine or a file of that name.
    pub fn is_reserved(name: &str) -> bool {
        BUILT_IN[..RESERVED_NAMES].iter().chain(&ALIASES).any(|(known, _)| known.eq_ignore_ascii_case(name))
    }

    /// Returns a built-in profile.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn named(name: &str) -> Result<Self> {
        let wanted = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name)).map_or(name, |(_, full)| full);
        let text = Self::built_in().find(|(known, _)| known.eq_ignore_ascii_case(wanted)).map(|(_, text)| text);
        let names = BUILT_IN.map(|(name, _)| name);
        let refusal = || {
            Error::setting(format!(
                "no machine is called {}{} (available: {})",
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
    /// If the file is malformed, is of a later format version, or has an unknown key or an invalid value.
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
                let known = RULES.map(|(known, _)| known).join(", ");
                let cause = format!("there are no rules called {}; available: {known}", quoted(name));
                return Err(Error::at_line(stored.line_of_key("rules"), cause));
            };
            stored.fill_in_from(rules)?;
            profile = stored.read()?;
        }
        profile.adjust_codes();
        // Copies of the QtPlasmaC profile may lack `feed-reset`. M68 sets at once what M67 sets at the next move.
        if profile.feed_reset.is_none() && profile.feed_share.contains("M67") {
            profile.feed_reset = Some(profile.feed_share.replace("M67", "M68"));
        }
        stored.read::<Required>()?;
        profile.validate().map_err(|(key, cause)| Error::at_line(stored.line_of_key(key), format!("{key} {cause}")))?;
        Ok(Self(profile))
    }

    /// Returns the profile's name.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// Returns the profile's one-line description.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    pub(crate) fn controller(&self) -> &Controller {
        &self.0
    }
}
