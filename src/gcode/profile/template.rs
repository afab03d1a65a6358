//! A profile's own lines of G-code: their placeholders, and the unit of the lengths written literally in them.

use std::ops::Range;

use serde::Deserialize;

use crate::gcode::codes::{Code, g, m};
use crate::gcode::read::block::{Block, Letters};
use crate::gcode::read::state::{AXES, State};
use crate::gcode::read::values::number;
use crate::units::MM_PER_INCH;
use crate::words::{self, quoted, suggestion};

/// The names that a profile's lines may have in braces.
const PLACEHOLDERS: [&str; 9] =
    ["units", "tolerance", "beam", "power", "tool", "safe-height", "speed", "feed", "percent"];
/// The words that are lengths or feeds, unless they belong to a dwell or an M code.
const LENGTHS: Letters = Letters::of(b"XYZUVWIJKRF");
/// The decimals of a converted length. Both keep it to a micron.
const DECIMALS_IN_MM: usize = 3;
const DECIMALS_IN_INCHES: usize = 5;

/// The unit of the literal lengths and feeds in a profile's lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LiteralUnits {
    Mm,
    In,
}

/// A literal length or feed in a template, which the controller reads in the program's unit.
struct Literal {
    letter: u8,
    /// The byte range of the number in the template.
    bytes: Range<usize>,
    /// None for an expression, which cannot be converted.
    value: Option<f64>,
}

pub(crate) fn validate(template: &str) -> Result<(), String> {
    let mut names = template.split('{').skip(1).map(|rest| rest.split('}').next().unwrap_or(rest));
    match names.find(|name| !PLACEHOLDERS.contains(name)) {
        Some(name) => Err(format!("has the unknown placeholder {}{}", quoted(name), suggestion(name, PLACEHOLDERS))),
        None => Ok(()),
    }
}

/// Returns the reason, if any, that the template cannot be printed in a program in this unit.
pub(crate) fn unit_conflict(template: &str, units: Option<LiteralUnits>, in_inches: bool) -> Option<String> {
    if is_same_unit(units, in_inches) {
        return None;
    }
    let literals = literals(template);
    if let Some(computed) = literals.iter().find(|literal| literal.value.is_none()) {
        return Some(format!(
            "computes its {} in {}, which cannot be converted",
            char::from(computed.letter),
            if in_inches { "millimetres" } else { "inches" }
        ));
    }
    let first = literals.first().filter(|_| units.is_none())?;
    Some(format!(
        "has {}{} with no unit; add literal-units = \"mm\" or \"in\" to the profile so that it can be converted",
        char::from(first.letter),
        template[first.bytes.clone()].trim()
    ))
}

/// Returns the template with its lengths and feeds in the program's unit.
pub(crate) fn converted(template: &str, units: Option<LiteralUnits>, in_inches: bool) -> String {
    let mut text = template.to_owned();
    if is_same_unit(units, in_inches) {
        return text;
    }
    let (factor, decimals) =
        if in_inches { (MM_PER_INCH.recip(), DECIMALS_IN_INCHES) } else { (MM_PER_INCH, DECIMALS_IN_MM) };
    for Literal { bytes, value, .. } in literals(template).into_iter().rev() {
        let Some(value) = value else { continue };
        let mut new = words::number(value * factor, decimals);
        if template[bytes.clone()].contains('.') && !new.contains('.') {
            new.push('.');
        }
        text.replace_range(bytes, &new);
    }
    text
}

/// Whether a header has a literal length before it sets the unit, so that the previous program's unit would apply.
pub(crate) fn has_length_before_units(header: &str) -> bool {
    let line_of = |at: usize| header[..at].matches('\n').count();
    let units_line = header.find("{units}").map_or(usize::MAX, line_of);
    literals(header).first().is_some_and(|first| line_of(first.bytes.start) < units_line)
}

/// Whether the last unit that the template sets explicitly is inches.
pub(crate) fn sets_inches(template: &str) -> bool {
    let (mut block, mut state) = (Block::default(), State::default());
    for line in template.lines() {
        block.read(&without_placeholders_and_comments(line));
        state.execute(&block, 0);
    }
    state.in_inches
}

fn is_same_unit(units: Option<LiteralUnits>, in_inches: bool) -> bool {
    (units == Some(LiteralUnits::In)) == in_inches
}

/// Finds the literals other than zero. Those that follow the template's own G20 or G21 are already unambiguous.
fn literals(template: &str) -> Vec<Literal> {
    let mut found: Vec<Literal> = Vec::new();
    let mut block = Block::default();
    let mut has_own_unit = false;
    let mut line_start = 0;
    for line in template.split_inclusive('\n') {
        let words = without_placeholders_and_comments(line);
        block.read(&words);
        if line.contains("{units}") {
            has_own_unit = false;
        }
        has_own_unit |= block.g_codes.iter().any(|code| matches!(*code, g::INCHES | g::MILLIMETRES));
        let letters = if has_own_unit { Letters::default() } else { length_words(&block) };
        for (at, letter) in words.iter().map(u8::to_ascii_uppercase).enumerate() {
            if !letter.is_ascii_uppercase() || !letters.has(letter) {
                continue;
            }
            let mut end = at + 1;
            let value = number(&words, &mut end).map(|(value, _)| value);
            let end = at + words[at..end].trim_ascii_end().len();
            // A feed that comes from a variable is the controller's own, and so is its unit.
            let is_computed = block.computed.has(letter) && letter != b'F';
            if is_computed || (!block.computed.has(letter) && value.is_some_and(|value| value != 0.0)) {
                let value = value.filter(|_| !is_computed);
                found.push(Literal { letter, bytes: line_start + at + 1..line_start + end, value });
            }
        }
        line_start += line.len();
    }
    found
}

/// Returns the letters of a line that are lengths or feeds.
fn length_words(block: &Block) -> Letters {
    let has = |codes: &[Code]| block.g_codes.iter().any(|code| codes.contains(code));
    let is_move = has(&[g::RAPID, g::LINEAR, g::CLOCKWISE, g::COUNTER_CLOCKWISE]);
    if has(&[g::DWELL]) || (!block.m_codes.is_empty() && block.g_codes.is_empty()) {
        // The X of a dwell is a time, and an M code's words are its own.
        let is_setting = block.m_codes.iter().any(|code| *code >= m::FIRST_PRINTER_SETTING);
        if is_setting { Letters::default() } else { Letters::of(b"F") }
    } else if block.letters.meets(Letters::of(b"ABC")) && !block.letters.meets(AXES) {
        // The feed of a rotary move is in degrees.
        Letters::default()
    } else if has(&[g::BLENDING]) && !is_move {
        LENGTHS.with(Letters::of(b"PQ"))
    } else if has(&[g::PECK_DRILLING, g::CHIP_BREAKING]) {
        LENGTHS.with(Letters::of(b"Q"))
    } else if has(&[g::SET_OFFSETS]) {
        // The R of a G10 may be an angle.
        LENGTHS.without(Letters::of(b"R"))
    } else {
        LENGTHS
    }
}

/// Returns the line with each placeholder, its letter, and each comment or quoted text turned into spaces.
fn without_placeholders_and_comments(line: &str) -> Vec<u8> {
    let mut words = line.as_bytes().to_vec();
    let mut closer: Option<u8> = None;
    for at in 0..words.len() {
        let byte = words[at];
        if let Some(wanted) = closer {
            closer = closer.filter(|_| byte != wanted);
        } else {
            closer = match byte {
                b'{' => Some(b'}'),
                b'(' => Some(b')'),
                b'"' => Some(b'"'),
                b';' => Some(b'\n'),
                _ => continue,
            };
            if byte == b'{' && at > 0 && words[at - 1].is_ascii_alphabetic() {
                words[at - 1] = b' ';
            }
        }
        words[at] = b' ';
    }
    words
}
