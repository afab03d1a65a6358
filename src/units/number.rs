//! The parser for every number that a user types, in a flag, a file or the page.

use super::unit::{MM_PER_INCH, Unit};
use crate::choices::Choices;
use crate::error::{Error, Result};
use crate::words::quoted;

/// The fractions that have a character of their own, as word processors and catalogues write them.
const FRACTIONS: [(char, &str); 7] =
    [('½', " 1/2"), ('¼', " 1/4"), ('¾', " 3/4"), ('⅛', " 1/8"), ('⅜', " 3/8"), ('⅝', " 5/8"), ('⅞', " 7/8")];
/// An inch mark as typed, and as word processors replace it.
const INCH_MARKS: [char; 3] = ['"', '″', '”'];

/// The thing that a number measures, which decides the units that it may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// In millimetres.
    Length,
    /// In millimetres a minute.
    Feed,
    /// In degrees.
    Angle,
    Percent,
    /// In seconds.
    Time,
    /// In revolutions a minute.
    SpindleSpeed,
    /// In pixels an inch.
    Resolution,
    Factor,
    Count,
}

/// A number in the unit of its [`Quantity`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub(crate) value: f64,
    /// For text such as `1,500`, whose `value` takes the comma as a decimal mark: the value if it separates thousands.
    pub(crate) as_thousands: Option<f64>,
}

impl Quantity {
    /// Reads a decimal number or a fraction, with an optional unit. The error describes what was expected.
    pub(crate) fn parse(self, text: &str) -> std::result::Result<Reading, String> {
        let mut plain = text.replace('−', "-").replace(char::is_whitespace, " ");
        for (character, fraction) in FRACTIONS {
            plain = plain.replace(character, fraction);
        }
        let (amount, unit) = plain.split_at(start_of_unit(&plain));
        let reading = amount_of(amount.trim()).zip(self.size_of(&unit.replace(' ', "").to_lowercase()));
        match reading {
            Some((Reading { value, as_thousands }, size)) if (value * size).is_finite() => {
                Ok(Reading { value: value * size, as_thousands: as_thousands.map(|value| value * size) })
            }
            _ => Err(self.mismatch(&quoted(text))),
        }
    }

    /// Explains that what is `shown` is not a value of this quantity.
    pub(crate) fn mismatch(self, shown: &str) -> String {
        let (noun, examples) = match self {
            Self::Length => ("a length", "3.175, 3.175mm or 1/8in"),
            Self::Feed => ("a feed", "1200, 20mm/s or 40in/min"),
            Self::Angle => ("an angle", "45 or 22.5deg"),
            Self::Percent => ("a percentage", "80 or 80%"),
            Self::Time => ("a time", "0.5 or 500ms"),
            Self::SpindleSpeed => ("a spindle speed", "18000 or 18000rpm"),
            Self::Resolution => ("a resolution", "96 or 96dpi"),
            Self::Factor => ("a number", "2, 0.5 or 1/2"),
            Self::Count => ("a whole number", "3"),
        };
        format!("{shown} is not {noun}; write it like {examples}")
    }

    /// Returns the symbol of the quantity's own unit, or an empty string if it has none.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Length => "mm",
            Self::Feed => "mm/min",
            Self::Angle => "degrees",
            Self::Percent => "%",
            Self::Time => "s",
            Self::SpindleSpeed => "rpm",
            Self::Resolution | Self::Factor | Self::Count => "",
        }
    }

    /// Returns the size of `unit`, which is in lower case, in the quantity's own unit.
    fn size_of(self, unit: &str) -> Option<f64> {
        match (self, unit) {
            (_, "")
            | (Self::Angle, "°" | "deg" | "degree" | "degrees")
            | (Self::Percent, "%")
            | (Self::Time, "s" | "sec" | "second" | "seconds")
            | (Self::SpindleSpeed, "rpm")
            | (Self::Resolution, "dpi" | "ppi") => Some(1.0),
            (Self::Time, "ms") | (Self::Length, "um" | "µm" | "μm") => Some(0.001),
            (Self::Factor, "%") => Some(0.01),
            (Self::Length, _) if unit.strip_prefix(INCH_MARKS) == Some("") => Some(MM_PER_INCH),
            (Self::Length, _) => Unit::named(unit).map(Unit::millimetres),
            (Self::Feed, "ipm") => Some(MM_PER_INCH),
            (Self::Feed, "ips") => Some(60.0 * MM_PER_INCH),
            (Self::Feed, _) => match unit.split_once('/').unwrap_or((unit, "min")) {
                (length, "min") => Self::Length.size_of(length),
                (length, "s" | "sec") => Self::Length.size_of(length).map(|size| 60.0 * size),
                _ => None,
            },
            _ => None,
        }
    }
}

/// Returns the index at which the unit begins. The `e` of an exponent is part of the number.
fn start_of_unit(text: &str) -> usize {
    for (index, character) in text.char_indices() {
        let rest = &text[index + character.len_utf8()..];
        let is_exponent = matches!(character, 'e' | 'E')
            && rest.trim_start_matches(['+', '-']).starts_with(|next: char| next.is_ascii_digit());
        let is_symbol = matches!(character, '%' | '°') || INCH_MARKS.contains(&character);
        if is_symbol || (character.is_alphabetic() && !is_exponent) {
            return index;
        }
    }
    text.len()
}

/// Reads `1.25`, `5/4`, `1 1/4` or `1-1/4`.
fn amount_of(text: &str) -> Option<Reading> {
    let Some((before, denominator)) = text.split_once('/') else { return decimal(text) };
    let before = before.trim();
    let (whole, numerator) = match before.rsplit_once([' ', '-']) {
        None | Some(("", _)) => ("0", before),
        Some(("-", numerator)) if before.starts_with("- ") => ("-0", numerator),
        Some(parts) => parts,
    };
    let [whole, numerator, denominator] = [whole, numerator, denominator].map(|part| decimal(part.trim()));
    let whole = whole?.value;
    Some(Reading { value: whole + whole.signum() * numerator?.value / denominator?.value, as_thousands: None })
}

/// Reads a number with a decimal point or comma, whose thousands may be separated.
fn decimal(text: &str) -> Option<Reading> {
    if let Ok(value) = text.replace(',', ".").parse::<f64>() {
        return Some(Reading { value, as_thousands: grouped(text, ',') });
    }
    let value = [',', '.', ' ', '\'', '’'].into_iter().find_map(|separator| grouped(text, separator))?;
    Some(Reading { value, as_thousands: None })
}

/// Reads a number whose thousands `separator` separates, or returns `None` if its digits are not grouped in threes.
fn grouped(text: &str, separator: char) -> Option<f64> {
    let is_decimal_mark = |character: char| character != separator && matches!(character, '.' | ',');
    let (whole, decimals) = text.split_once(is_decimal_mark).unwrap_or((text, "0"));
    let (first, rest) = whole.trim_start_matches(['+', '-']).split_once(separator)?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_first_group = (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first);
    if !is_first_group || !rest.split(separator).all(|group| group.len() == 3 && is_digits(group)) {
        return None;
    }
    format!("{}.{decimals}", whole.replace(separator, "")).parse().ok()
}

/// Returns whether `text` is a fraction with no unit.
pub(crate) fn is_bare_fraction(text: &str) -> bool {
    let is_fraction = |next: char| next == '/' || FRACTIONS.iter().any(|(character, _)| *character == next);
    start_of_unit(text) == text.len() && text.contains(is_fraction)
}

/// Splits a point, `X,Y`, or a rectangle into its lengths. If they have decimal commas, semicolons separate them.
pub(crate) fn coordinates<const N: usize>(text: &str) -> Option<[&str; N]> {
    text.split(if text.contains(';') { ';' } else { ',' }).collect::<Vec<&str>>().try_into().ok()
}

/// Splits a size, such as `600x400`, into its two lengths. A unit that only the second has applies to both.
pub(crate) fn sides(text: &str) -> Option<[String; 2]> {
    let [width, height] =
        text.split_once(['x', 'X', '×']).map(Into::into).or_else(|| coordinates(text))?.map(str::trim);
    let unit = if start_of_unit(width) == width.len() { &height[start_of_unit(height)..] } else { "" };
    Some([format!("{width}{unit}"), height.to_owned()])
}

/// Reads `3.175`, `3.175mm`, `1/8in`, `1 1/4"` or `0,5` as millimetres. A single comma is a decimal mark.
///
/// ```
/// assert_eq!(arcwright::parse_length("1/8in")?, 3.175);
/// # Ok::<(), arcwright::Error>(())
/// ```
///
/// # Errors
/// If the text is not a finite length.
pub fn parse_length(text: &str) -> Result<f64> {
    Quantity::Length.parse(text).map(|reading| reading.value).map_err(Error::setting)
}

#[cfg(test)]
mod tests {
    use super::Quantity::{self, Angle, Factor, Feed, Length, Percent, SpindleSpeed, Time};

    #[test]
    fn numbers_are_read_as_people_type_them() {
        let known: &[(Quantity, &str, f64)] = &[
            (Length, "3.175", 3.175),
            (Length, "0,5", 0.5),
            (Length, " 2 CM ", 20.0),
            (Length, "1/8in", 3.175),
            (Length, "1 1/4\"", 31.75),
            (Length, "1-1/4 ”", 31.75),
            (Length, "1¼in", 31.75),
            (Length, "-1/2", -0.5),
            (Length, "−½", -0.5),
            (Length, "-1 1/2", -1.5),
            (Length, "1e-3", 0.001),
            (Length, "1,000.5", 1000.5),
            (Length, "1.000,5", 1000.5),
            (Length, "50µm", 0.05),
            (Feed, "20mm/s", 1200.0),
            (Feed, "40in", 1016.0),
            (Feed, "40 IPM", 1016.0),
            (Feed, "1/2 in/s", 762.0),
            (Feed, "1.5 m/min", 1500.0),
            (SpindleSpeed, "18\u{202f}000 rpm", 18000.0),
            (SpindleSpeed, "18'000", 18000.0),
            (Angle, "22,5°", 22.5),
            (Percent, "80 %", 80.0),
            (Time, "500ms", 0.5),
            (Factor, "50%", 0.5),
        ];
        for (quantity, text, value) in known {
            assert!((quantity.parse(text).unwrap().value - value).abs() < 1e-9, "{text}");
        }
        for text in
            ["", "mm", "nan", "inf", "1e999", "1/0", "3 parsecs", "1,00.5", "1 2", "2mm/s", "40%", "1/2/3", "--1/2"]
        {
            assert!(Length.parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn only_a_comma_before_three_digits_may_separate_thousands() {
        let cases = [("1,500", Some(1500.0)), ("-12,345", Some(-12345.0)), ("1,500cm", Some(15000.0))];
        let decimals = ["0,150", "1,50", "1,5000", "1234,567", "1.500", ",500"].map(|text| (text, None));
        for (text, as_thousands) in cases.into_iter().chain(decimals) {
            assert_eq!(Length.parse(text).unwrap().as_thousands, as_thousands, "{text}");
        }
    }
}
