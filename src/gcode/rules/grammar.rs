//! A profile's rules on codes and the words that go with them. docs/controllers.md gives their meaning.

use std::fmt::{Display, Formatter};

use serde::Deserialize;

use crate::gcode::codes::{self, Code};
use crate::gcode::read::block::{Block, Letters};
use crate::words::{number, quoted};

/// A G or M code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Command {
    G(Code),
    M(Code),
}

impl Command {
    pub(crate) fn all_in(block: &Block) -> impl Iterator<Item = Self> {
        block.g_codes.iter().copied().map(Self::G).chain(block.m_codes.iter().copied().map(Self::M))
    }
}

impl Display for Command {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        let (letter, code) = match *self {
            Self::G(code) => ('G', code),
            Self::M(code) => ('M', code),
        };
        write!(f, "{letter}{}", number(codes::number(code), 1))
    }
}

/// A list of codes, written as `"G0 G1 M3"`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Commands(pub(crate) Vec<Command>);

impl TryFrom<String> for Commands {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let command = |word: &str| {
            let (letter, value) = word.split_at_checked(1)?;
            let code = codes::parse(value.parse().ok()?)?;
            match letter {
                "G" => Some(Command::G(code)),
                "M" => Some(Command::M(code)),
                _ => None,
            }
        };
        let parsed = text
            .split_whitespace()
            .map(|word| command(word).ok_or_else(|| format!("{} is not a G or M code", quoted(word))));
        Ok(Self(parsed.collect::<Result<Vec<Command>, String>>()?))
    }
}

impl Display for Commands {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.iter().map(Command::to_string).collect::<Vec<String>>().join(" or "))
    }
}

impl TryFrom<String> for Letters {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.bytes().all(|byte| byte.is_ascii_uppercase()) {
            Ok(Self::of(text.as_bytes()))
        } else {
            Err(format!("{} must contain only capital letters", quoted(&text)))
        }
    }
}

/// The numbers that words may have, written as `"L2 L20 P0..9 F0.."`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Values {
    pub(crate) letters: Letters,
    ranges: Vec<(u8, f64, f64)>,
}

impl TryFrom<String> for Values {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let range = |word: &str| {
            let (letter, rest) = word.split_at_checked(1)?;
            let (least, most) = rest.split_once("..").unwrap_or((rest, rest));
            let end = |text: &str, open: f64| if text.is_empty() { Some(open) } else { text.parse().ok() };
            let letter = letter.bytes().next().filter(u8::is_ascii_uppercase)?;
            Some((letter, end(least, f64::NEG_INFINITY)?, end(most, f64::INFINITY)?))
        };
        let mut values = Self::default();
        for word in text.split_whitespace() {
            let range =
                range(word).ok_or_else(|| format!("{} is not a word or range such as L2 or P0..9", quoted(word)))?;
            values.letters = values.letters.with(Letters::of(&[range.0]));
            values.ranges.push(range);
        }
        Ok(values)
    }
}

impl Values {
    pub(crate) fn allow(&self, letter: u8, value: f64) -> bool {
        self.ranges.iter().any(|(own, least, most)| *own == letter && (*least..=*most).contains(&value))
    }

    /// Whether any word of `block` has one of these values.
    pub(crate) fn are_in(&self, block: &Block) -> bool {
        self.ranges
            .iter()
            .any(|(letter, least, most)| block.get(*letter).is_some_and(|value| (*least..=*most).contains(&value)))
    }

    /// Describes the values that a letter may have.
    pub(crate) fn describe(&self, letter: u8) -> String {
        let words = self.ranges.iter().filter(|range| range.0 == letter).map(|(_, least, most)| match (least, most) {
            _ if least == most => least.to_string(),
            (_, &f64::INFINITY) => format!("{least} or more"),
            (&f64::NEG_INFINITY, _) => format!("at most {most}"),
            _ => format!("{least} to {most}"),
        });
        words.collect::<Vec<String>>().join(", or ")
    }
}

/// A rule for lines that run any of the given codes.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, default)]
pub(crate) struct CodeRule {
    /// The conditions under which the rule applies. An empty condition always matches.
    pub(crate) codes: Commands,
    #[serde(rename = "in")]
    pub(crate) in_modes: Commands,
    pub(crate) and_in: Commands,
    pub(crate) with: Values,

    pub(crate) takes: Letters,
    pub(crate) needs: Letters,
    pub(crate) needs_one: Letters,
    pub(crate) first_needs: Letters,
    pub(crate) refuses: Letters,
    pub(crate) values: Values,
    pub(crate) whole: Letters,
    pub(crate) only_in: Commands,
    pub(crate) not_in: Commands,
    pub(crate) not_after: Commands,
    pub(crate) feeds: bool,
    pub(crate) clears_feed: bool,
    pub(crate) must_move: bool,
    pub(crate) drills: bool,
}
