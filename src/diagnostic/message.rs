//! Messages that refer to settings.
//!
//! The command line calls a setting `--step-down`, a job file `step-down`, and the page “Step down”. So a message keeps
//! each reference as data, apart from its text. A user's own text, such as a layer called `--join`, is never a
//! reference. Lengths are data too, so that the page can show them in inches.

use std::fmt;

use kurbo::Point;
use serde::Serialize;

use crate::words::{number, plain};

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
    /// X and Y, in millimetres.
    Point([f64; 2]),
}

impl From<[f64; 2]> for FixValue {
    fn from(point: [f64; 2]) -> Self {
        Self::Point(point)
    }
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
    /// A number that the page may show in another unit.
    Amount {
        /// The number as the command line words it.
        text: String,
        /// The number in millimetres, or in its setting's own unit.
        amount: f64,
        /// The setting that has this kind of value; none for a plain length.
        of: Option<&'static str>,
        /// Whether the text ends with its unit.
        #[serde(rename = "hasUnit")]
        has_unit: bool,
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

/// The amount is taken from the rounded `digits`, so that two messages that read the same are equal.
fn amount(digits: String, unit: &str, of: Option<&'static str>) -> Message {
    let amount = digits.parse().ok().filter(|amount: &f64| amount.is_finite());
    let text = format!("{digits} {unit}").trim_end().to_owned();
    let Some(amount) = amount else { return text.into() };
    Message(vec![Part::Amount { text, amount, of, has_unit: !unit.is_empty() }])
}

/// Gives a length with its unit.
pub(crate) fn mm(length: f64) -> Message {
    mm_to(length, if length.abs() < 0.1 { 5 } else { 3 })
}

/// Gives a length with its unit, to at most so many decimals.
pub(crate) fn mm_to(length: f64, decimals: usize) -> Message {
    amount(number(length, decimals), "mm", None)
}

/// Gives a length without its unit.
pub(crate) fn coordinate(length: f64) -> Message {
    amount(number(length, 3), "", None)
}

/// Gives a point, as in "X1.5 Y20".
pub(crate) fn position(point: Point) -> Message {
    message!["X", coordinate(point.x), " Y", coordinate(point.y)]
}

/// Gives a value of the setting `key`, with the symbol `unit`, which may be empty.
pub(crate) fn value_of(key: &'static str, value: f64, unit: &str) -> Message {
    amount(plain(value), unit, Some(key))
}

impl Message {
    /// Converts a declaration's text, in which backticks enclose a setting's key; a key, ` = ` and a choice; or a length
    /// in mm. Drops the final full stop.
    pub(crate) fn from_doc(doc: &'static str) -> Self {
        let mut whole = Self::default();
        for (index, piece) in doc.trim().trim_end_matches('.').split('`').enumerate() {
            match piece.split_once(" = ") {
                _ if index % 2 == 0 => whole.append(piece),
                Some((key, choice)) => whole.append(setting_as(key, choice)),
                None => whole.append(match piece.strip_suffix(" mm") {
                    Some(digits) => amount(digits.to_owned(), "mm", None),
                    None => setting(piece),
                }),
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
            Some(FixValue::Point([x, y])) => format!("`{key} = [{}, {}]`", plain(x), plain(y)),
        })
    }

    fn worded(&self, word: impl Fn(&str, Option<FixValue>) -> String) -> String {
        let mut whole = String::new();
        for part in &self.0 {
            match part {
                Part::Text(text) | Part::Amount { text, .. } => whole += text,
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
            Some(FixValue::Point([x, y])) => format!("--{key} {},{}", plain(x), plain(y)),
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
