//! Tool libraries: named tools, with the settings that go with each.

use super::choices::ToolShape;
use super::operation::Operation;
use crate::declare::{Declaration, OperationKind, Section, plain, settings, table};
use crate::diagnostic::{fix, message, setting};
use crate::error::{Checked, Error, Result, SettingError};
use crate::stored::Stored;
use crate::words::{is_same_name, quoted, suggestion};

/// Two sizes that differ by less than this, in mm or degrees, are one size written in two ways, such as 3.175 and
/// 1/8in.
const SAME_SIZE: f64 = 1e-6;
const VERSION: i64 = 1;
const KEYS: [&str; 2] = ["version", "tool"];

/// Named tools, which an operation selects by [`Operation::tool_name`]. docs/tools.md gives the format.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ToolLibrary(Vec<Entry>);

fn declared(key: &str) -> &'static Declaration {
    Operation::find(key).expect("a tool's keys are settings of operations")
}

/// Returns the declaration of the operation's setting that a tool's key fills in, so that both are read alike.
fn like(key: &str) -> Declaration {
    let own = declared(key);
    Declaration { quantity: own.quantity, range: own.range, plausible: own.plausible, ..plain() }
}

settings! {
    /// One tool of a library.
    #[derive(PartialEq)]
    struct Entry {
        "Tool" {
            /// The name by which operations select it.
            name: Option<String> = plain(),
            /// Its number in the controller's table.
            number: Option<u32> = like("tool"),
            /// The kind of cutter.
            shape: Option<ToolShape> = plain(),
            /// The width of its cut.
            diameter: Option<f64> = like("tool-diameter"),
            /// A V-bit's included angle.
            angle: Option<f64> = like("tool-angle"),
            /// The width of a V-bit's flat tip.
            tip_diameter: Option<f64> = like("tip-diameter"),
            /// The length of its cutting edges.
            flute_length: Option<f64> = like("flute-length"),
            /// Its diameter above the flutes.
            shank_diameter: Option<f64> = like("shank-diameter"),
            /// Its usual feed.
            feed: Option<f64> = like("feed"),
            /// Its usual feed going down.
            plunge_feed: Option<f64> = like("plunge-feed"),
            /// Its usual spindle speed.
            spindle_speed: Option<f64> = like("spindle-speed"),
            /// Its usual depth of cut.
            step_down: Option<f64> = like("step-down"),
            /// Its usual peck, when it drills.
            peck: Option<f64> = like("peck"),
        }
    }
}

impl Entry {
    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    fn shape(&self) -> ToolShape {
        self.shape.unwrap_or(if self.angle.is_some() { ToolShape::V } else { ToolShape::Flat })
    }

    /// Refuses a setting that contradicts this tool's geometry. An operation may override only its number and feeds.
    fn refuse_contradictions(&self, given: &Operation) -> Checked<()> {
        let name = quoted(self.name());
        let sizes = [
            ("tool-diameter", given.tool_diameter, self.diameter),
            ("tool-angle", given.tool_angle, self.angle),
            ("tip-diameter", given.tip_diameter, self.tip_diameter),
            ("flute-length", given.flute_length, self.flute_length),
            ("shank-diameter", given.shank_diameter, self.shank_diameter),
        ];
        for (key, own, listed) in sizes {
            if let Some((own, listed)) = own.zip(listed).filter(|(own, listed)| (own - listed).abs() > SAME_SIZE) {
                let [own, listed] = [own, listed].map(|size| declared(key).amount(size));
                return Err(SettingError::new(
                    key,
                    message![fix(key), " is ", own, ", and the tool {name} is ", listed],
                ));
            }
        }
        if given.tool_shape.is_some_and(|own| own != self.shape()) {
            return Err(SettingError::new(
                "tool-shape",
                message![fix("tool-shape"), " is not that of the tool {name}"],
            ));
        }
        if given.tool_angle.is_some() && self.shape() == ToolShape::Flat {
            let message = message![fix("tool-angle"), " is for a V-bit, and the tool {name} is an end mill"];
            return Err(SettingError::new("tool-angle", message));
        }
        Ok(())
    }

    /// Returns the reason why this entry is invalid, if it is. `earlier` is the entries before it.
    fn fault(&self, earlier: &[Self]) -> Option<String> {
        let name = quoted(self.name());
        let sizes = [
            ("diameter", self.diameter),
            ("angle", self.angle),
            ("flute-length", self.flute_length),
            ("shank-diameter", self.shank_diameter),
            ("feed", self.feed),
            ("plunge-feed", self.plunge_feed),
            ("spindle-speed", self.spindle_speed),
            ("step-down", self.step_down),
            ("peck", self.peck),
        ];
        if self.name().trim().is_empty() {
            Some("a tool needs a name".to_owned())
        } else if self.diameter.is_none() {
            Some(format!("the tool {name} needs a diameter"))
        } else if let Some((key, _)) = sizes.iter().find(|(_, size)| size.is_some_and(|size| size <= 0.0)) {
            Some(format!("the {key} of the tool {name} must be positive"))
        } else if earlier.iter().any(|other| is_same_name(other.name(), self.name())) {
            Some(format!("there are two tools called {name}"))
        } else {
            None
        }
    }
}

impl ToolLibrary {
    /// Reads a library from the bytes of a TOML file.
    ///
    /// # Errors
    /// If the file is malformed, is of a later format version, or has an unknown key, an invalid value or a duplicate
    /// name.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        let text = crate::text::decode(bytes, |_| None);
        let stored = Stored::parse(&text, VERSION)?;
        if let Some(key) = stored.root().keys().find(|key| !KEYS.contains(&key.get_ref().as_ref())) {
            return Err(Error::at_line(stored.line_of(key), table::unknown_key(key.get_ref(), KEYS)));
        }
        let mut entries: Vec<Entry> = Vec::new();
        for item in stored.items_of("tool")? {
            let refusal = |cause: String| Error::at_line(stored.line_of(item), cause);
            let keys =
                item.get_ref().as_table().ok_or_else(|| refusal("each tool must follow a line [[tool]]".into()))?;
            let unknown = |key: &str| table::unknown_key(key, table::names::<Entry>());
            let (keys, _) = table::from_toml::<Entry>(&stored, keys, unknown)?;
            let entry: Entry = table::read(&keys).map_err(|unreadable| refusal(unreadable.describe()))?;
            if let Some(cause) = entry.fault(&entries) {
                return Err(refusal(cause));
            }
            entries.push(entry);
        }
        Ok(Self(entries))
    }

    /// Returns the keys of a tool for its file, in their usual order.
    #[cfg(feature = "page")]
    pub(crate) fn entry_to_toml(keys: &crate::declare::Table) -> toml::Table {
        table::to_toml::<Entry>(keys)
    }

    #[cfg(feature = "page")]
    pub(crate) fn has_tool(&self, number: u32, diameter: f64) -> bool {
        self.0.iter().any(|entry| {
            entry.number == Some(number) && entry.diameter.is_some_and(|own| (own - diameter).abs() <= SAME_SIZE)
        })
    }

    pub(crate) fn has_number(&self, number: u32) -> bool {
        self.0.iter().any(|entry| entry.number == Some(number))
    }

    /// Returns `given`, with its unset settings filled in from its named tool.
    pub(crate) fn filled_in(&self, given: &Operation) -> Checked<Operation> {
        let Some(name) = &given.tool_name else { return Ok(given.clone()) };
        let Some(tool) = self.0.iter().find(|entry| is_same_name(entry.name(), name)) else {
            let hint = if self.0.is_empty() {
                message!["; give a ", setting("tool-library"), " that has it"]
            } else {
                suggestion(name, self.0.iter().map(Entry::name)).into()
            };
            return Err(SettingError::new("tool-name", message!["no tool is called ", quoted(name), hint]));
        };
        tool.refuse_contradictions(given)?;
        let mut ambiguities = given.ambiguities.clone();
        ambiguities.extend(&tool.ambiguities);
        let drills = given.kind() == OperationKind::Drill;
        Ok(Operation {
            tool_name: tool.name.clone(),
            ambiguities,
            tool: given.tool.or(tool.number),
            tool_diameter: tool.diameter,
            tool_shape: Some(tool.shape()),
            tool_angle: given.tool_angle.or(tool.angle),
            tip_diameter: given.tip_diameter.or(tool.tip_diameter),
            flute_length: given.flute_length.or(tool.flute_length),
            shank_diameter: given.shank_diameter.or(tool.shank_diameter),
            feed: given.feed.or(tool.feed),
            plunge_feed: given.plunge_feed.or(tool.plunge_feed),
            spindle_speed: given.spindle_speed.or(tool.spindle_speed),
            step_down: if given.passes.is_some() { given.step_down } else { given.step_down.or(tool.step_down) },
            peck: if drills { given.peck.or(tool.peck) } else { given.peck },
            ..given.clone()
        })
    }
}
