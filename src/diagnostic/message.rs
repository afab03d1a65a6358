//! Messages that refer to settings.
//!
//! The command line calls a setting `--step-down`, a job file `step-down`, and the page “Step down”. So a message keeps
//! each reference as data, apart from its text. A user's own text, such as a layer called `--join`, is never a
//! reference.

use std::fmt;

use serde::Serialize;

use crate::words::plain;

/// A change of one setting that would resolve a notice.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Fix {
    /// The name of the setting's flag, without its dashes. For a job's settings, this is also a key in job files.
    pub key: &'static str,
    /// The value to give the setting, or `None` if the user must choose one.
    pub value: Option<FixValue>,
}

/// The value that a [`Fix`] gives its setting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
#[non_exhaustive]
pub enum FixValue {
    /// A switch is turned on or off.
    Switch(bool),
    /// A number. A length is in millimetres.
    Number(f64),
    /// The name of one of the setting's choices.
    Choice(&'static str),
}

impl From<bool> for FixValue {
    fn from(is_on: bool) -> Self {
        Self::Switch(is_on)
    }
}

impl From<f64> for FixValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&'static str> for FixValue {
    fn from(name: &'static str) -> Self {
        Self::Choice(name)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
enum Part {
    Text(String),
    Setting {
        key: &'static str,
        value: Option<FixValue>,
        /// Whether the message recommends this setting, and does not only name it.
        #[serde(rename = "isFix")]
        is_fix: bool,
    },
    /// The second name of the setting just named. The page has one name for each setting, and omits this.
    Alias {
        alias: &'static str,
    },
}

/// Text with references to settings. Build one with [`message!`]. `Display` words it for the command line.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(transparent)]
pub(crate) struct Message(Vec<Part>);

// No message contains a NaN.
impl Eq for Message {}

/// Joins parts into a [`Message`]. A string literal is a format string, and any other part converts into a message.
macro_rules! message {
    (@add $whole:ident) => {};
    (@add $whole:ident $text:literal $(, $($rest:tt)*)?) => {
        $whole.append(format!($text));
        $crate::diagnostic::message!(@add $whole $($($rest)*)?);
    };
    (@add $whole:ident $part:expr $(, $($rest:tt)*)?) => {
        $whole.append($part);
        $crate::diagnostic::message!(@add $whole $($($rest)*)?);
    };
    ($($parts:tt)*) => {{
        let mut whole = $crate::diagnostic::Message::default();
        $crate::diagnostic::message!(@add whole $($parts)*);
        whole
    }};
}
pub(crate) use message;

/// Names a setting.
pub(crate) fn setting(key: &'static str) -> Message {
    Message(vec![Part::Setting { key, value: None, is_fix: false }])
}

/// Names a setting with one of its values.
pub(crate) fn setting_as(key: &'static str, value: impl Into<FixValue>) -> Message {
    Message(vec![Part::Setting { key, value: Some(value.into()), is_fix: false }])
}

/// Gives the second name of the setting just named.
pub(crate) fn also_called(alias: &'static str) -> Message {
    Message(vec![Part::Alias { alias }])
}

/// Recommends a setting whose value the user must choose.
pub(crate) fn fix(key: &'static str) -> Message {
    Message(vec![Part::Setting { key, value: None, is_fix: true }])
}

/// Recommends a value for a setting.
pub(crate) fn fix_to(key: &'static str, value: impl Into<FixValue>) -> Message {
    Message(vec![Part::Setting { key, value: Some(value.into()), is_fix: true }])
}

impl Message {
    /// Converts a declaration's text, in which backticks enclose a setting's key, or a key, ` = ` and a choice. Drops
    /// the final full stop.
    pub(crate) fn from_doc(doc: &'static str) -> Self {
        let mut whole = Self::default();
        for (index, piece) in doc.trim().trim_end_matches('.').split('`').enumerate() {
            match piece.split_once(" = ") {
                _ if index % 2 == 0 => whole.append(piece),
                Some((key, choice)) => whole.append(setting_as(key, choice)),
                None => whole.append(setting(piece)),
            }
        }
        whole
    }

    pub(crate) fn append(&mut self, other: impl Into<Self>) {
        for part in other.into().0 {
            match (self.0.last_mut(), part) {
                (Some(Part::Text(last)), Part::Text(text)) => last.push_str(&text),
                (_, part) => self.0.push(part),
            }
        }
    }

    pub(crate) fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let mut whole = Self::default();
        for (index, next) in messages.into_iter().enumerate() {
            if index > 0 {
                whole.append(separator);
            }
            whole.append(next);
        }
        whole
    }

    /// Returns the message with another value for the setting `key`, wherever it recommends one.
    pub(crate) fn with_fix(mut self, key: &str, new: FixValue) -> Self {
        for part in &mut self.0 {
            if let Part::Setting { key: own, value: Some(value), is_fix: true } = part
                && *own == key
            {
                *value = new;
            }
        }
        self
    }

    /// Returns the settings that the message recommends, once each.
    pub(crate) fn fixes(&self) -> Vec<Fix> {
        let mut fixes: Vec<Fix> = Vec::new();
        for part in &self.0 {
            if let Part::Setting { key, value, is_fix: true } = *part
                && !fixes.contains(&Fix { key, value })
            {
                fixes.push(Fix { key, value });
            }
        }
        fixes
    }

    /// Words the message for a job file, with each setting as its key.
    pub(crate) fn with_keys(&self) -> String {
        self.worded(|key, value| match value {
            None => format!("`{key}`"),
            Some(FixValue::Switch(is_on)) => format!("`{key} = {is_on}`"),
            Some(FixValue::Number(number)) => format!("`{key} = {}`", plain(number)),
            Some(FixValue::Choice(name)) => format!("`{key} = \"{name}\"`"),
        })
    }

    fn worded(&self, word: impl Fn(&str, Option<FixValue>) -> String) -> String {
        let mut whole = String::new();
        for part in &self.0 {
            match part {
                Part::Text(text) => whole += text,
                Part::Setting { key, value, .. } => whole += &word(key, *value),
                Part::Alias { alias } => whole += &format!(" (or {})", word(alias, None)),
            }
        }
        whole
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|key, value| match value {
            None | Some(FixValue::Switch(_)) => format!("--{key}"),
            Some(FixValue::Number(number)) => format!("--{key} {}", plain(number)),
            Some(FixValue::Choice(name)) => format!("--{key} {name}"),
        }))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(if text.is_empty() { Vec::new() } else { vec![Part::Text(text)] })
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Message> for Message {
    fn from(other: &Message) -> Self {
        other.clone()
    }
}
