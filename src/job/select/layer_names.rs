//! What a layer's name says about its contours, as in `TOP-POCKET-INSIDE_6.000MM` or `3_ANYTOOL_CUTTHROUGH_INSIDE`.

use crate::job::Side;
use crate::units::MM_PER_INCH;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Meaning {
    LeaveOut,
    Sheet,
    /// Work on the other face of the stock, which needs a job of its own.
    OtherFace,
    Pocket,
    Carve,
    Chamfer,
    Holes,
    Fill,
    Engrave,
    Cut,
}

/// Phrases that keep a layer from being cut, without their spaces.
const NOT_TO_CUT: [&str; 10] = [
    "DONOTCUT",
    "DONTCUT",
    "NOCUT",
    "NOTCUT",
    "NOPRINT",
    "NONPRINT",
    "DONOTPRINT",
    "NOPLOT",
    "TITLEBLOCK",
    "CENTERLINE",
];
/// Each meaning's words, in order of precedence.
const WORDS: [(Meaning, &[&str]); 9] = [
    (Meaning::Pocket, &["POCKET", "HALFMILL", "REBATE", "RABBET"]),
    (Meaning::Carve, &["VCARV"]),
    (Meaning::Chamfer, &["CHAMFER", "BEVEL"]),
    (Meaning::Holes, &["DRILL", "SCREW", "HOLE"]),
    (Meaning::Fill, &["FILL", "RASTER"]),
    (
        Meaning::Engrave,
        &["ENGRAV", "ETCH", "SCOR", "MARK", "FOLD", "BEND", "CREAS", "LABEL", "GRAVUR", "KISS", "KISSCUT", "HALFCUT"],
    ),
    (Meaning::Cut, &["CUT", "CUTOUT", "CUTLINE", "THRU", "THROUGH", "OUTLIN", "PROFIL", "CONTOUR"]),
    (Meaning::LeaveOut, &["IGNOR", "NOTE", "CONSTRUCTION", "GUIDE", "DIM", "DIMENSION", "ANNOTATION", "CENTRELINE"]),
    (Meaning::Sheet, &["SHEET", "STOCK", "BED"]),
];
/// The endings that a word may have.
const ENDINGS: [&str; 8] = ["", "E", "S", "ES", "ED", "ING", "INGS", "TING"];
/// A size that one of these follows is a tool's, a hole's or the stock's, and not a depth.
const NOT_A_DEPTH: [&str; 11] =
    ["DIA", "TOOL", "BIT", "ENDMILL", "DRILL", "CUTTHROUGH", "THROUGH", "HOLE", "SCREW", "PLY", "MDF"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LayerName {
    pub(crate) meaning: Option<Meaning>,
    pub(crate) side: Option<Side>,
    /// The depth in mm, or for a sheet its thickness.
    pub(crate) depth: Option<f64>,
}

impl LayerName {
    pub(crate) fn read(name: &str) -> Self {
        let name = name.to_uppercase();
        let words: Vec<&str> =
            name.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        let joined = words.concat();
        let is_form_of =
            |word: &str, stem: &str| word.strip_prefix(stem).is_some_and(|ending| ENDINGS.contains(&ending));
        // Long words are also found within others, as in MILLCUT or 2MMCUTTHROUGH.
        let has = |stem: &&str| match *stem {
            "CUT" => words.iter().any(|word| is_form_of(word, stem) || word.ends_with("CUT")),
            "HALFMILL" | "HALFCUT" | "THROUGH" | "VCARV" | "POCKET" => joined.contains(stem),
            _ => words.iter().any(|word| is_form_of(word, stem)),
        };
        let mut meaning = WORDS.iter().find(|(_, stems)| stems.iter().any(has)).map(|(meaning, _)| *meaning);
        if forbids_cutting(&name) {
            meaning = Some(Meaning::LeaveOut);
        } else if meaning == Some(Meaning::Sheet) && joined.contains("METAL") {
            meaning = None;
        }
        // A DXF of R12 cuts names short.
        let starts =
            |prefixes: &[&str]| words.iter().any(|word| prefixes.iter().any(|prefix| word.starts_with(prefix)));
        let sides: [(Side, &[&str]); 3] =
            [(Side::On, &["ONLINE"]), (Side::Inside, &["INSI", "INTERIOR"]), (Side::Outside, &["OUTSI", "EXTERIOR"])];
        let side = sides.into_iter().find(|(_, prefixes)| starts(prefixes)).map(|(side, _)| side);
        let depth = if meaning == Some(Meaning::Sheet) { third_size(&name).or(depth(&name)) } else { depth(&name) };
        let is_blind = matches!(meaning, Some(Meaning::Pocket | Meaning::Carve | Meaning::Chamfer));
        if is_blind && depth.is_some() && matches!(words[0], "BOTTOM" | "REVERSE") {
            meaning = Some(Meaning::OtherFace);
        }
        Self { meaning: meaning.or(side.map(|_| Meaning::Cut)), side, depth }
    }
}

/// Returns whether a layer's name says outright that it must not be cut.
pub(crate) fn forbids_cutting(name: &str) -> bool {
    let letters: String = name.to_uppercase().chars().filter(|letter| letter.is_alphabetic()).collect();
    NOT_TO_CUT.iter().any(|phrase| letters.contains(phrase))
}

/// Returns each number in `name`, with the text after it. A number may be a fraction, or have `_` for the point
/// after a zero, as in a DXF of R12.
fn numbers(name: &str) -> Vec<(f64, &str)> {
    let mut found: Vec<(f64, &str)> = Vec::new();
    let mut rest = name;
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        rest = &rest[start..];
        let (digits, after) =
            rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(rest.len()));
        let mut number = digits.parse::<f64>().ok();
        rest = after;
        if let Some(second) = after.strip_prefix(['/', '_']) {
            let (more, beyond) =
                second.split_at(second.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(second.len()));
            match more.parse::<f64>() {
                Ok(divisor) if after.starts_with('/') && divisor > 0.0 => {
                    (number, rest) = (number.map(|it| it / divisor), beyond)
                }
                Ok(_) if digits == "0" => (number, rest) = (format!("0.{more}").parse().ok(), beyond),
                _ => {}
            }
        }
        found.extend(number.map(|number| (number, rest)));
    }
    found
}

/// Returns the last size in `name` that has a unit and may be a depth.
fn depth(name: &str) -> Option<f64> {
    let as_depth = |(number, after): (f64, &str)| {
        let in_inches = || {
            after
                .strip_prefix("INCH")
                .or(after.strip_prefix("IN"))
                .or(after.strip_prefix('"'))
                .filter(|rest| !rest.starts_with(char::is_alphabetic))
        };
        let (unit, rest) = match after.trim_start().strip_prefix("MM") {
            Some(rest) => (1.0, rest),
            None => (MM_PER_INCH, in_inches()?),
        };
        let rest = rest.trim_start_matches(['_', '-', ' ']);
        (number > 0.0 && !NOT_A_DEPTH.iter().any(|word| rest.starts_with(word)))
            .then_some((number * unit * 1e4).round() / 1e4)
    };
    numbers(name).into_iter().rev().find_map(as_depth)
}

/// Returns the thickness in a size such as 2440X1220X18.
fn third_size(name: &str) -> Option<f64> {
    let numbers = numbers(name);
    let mut sizes = numbers.windows(3).filter(|sizes| sizes[..2].iter().all(|(_, after)| after.starts_with('X')));
    sizes.next().map(|sizes| sizes[2].0).filter(|thickness| *thickness > 0.0)
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    #[test]
    fn names_in_use_give_their_operation_side_and_depth() {
        let cases = [
            ("TOP-POCKET-INSIDE_6.000MM", Some(Pocket), Some(Side::Inside), Some(6.0)),
            ("TOP-CUT-OUTSIDE_18.000MM", Some(Cut), Some(Side::Outside), Some(18.0)),
            ("TOP-HOLE-8MM-DIAM_12.000MM", Some(Holes), None, Some(12.0)),
            ("BOTTOM-POCKET-INSIDE_6.000MM", Some(OtherFace), Some(Side::Inside), Some(6.0)),
            ("3_ANYTOOL_CUTTHROUGH_INSID", Some(Cut), Some(Side::Inside), None),
            ("2_ANYTOOL_2MMCUTTHROUGH_SC", Some(Cut), None, None),
            ("5_ANYTOOL_HALF_MILL_9MM_IN", Some(Pocket), None, Some(9.0)),
            ("1_ANYTOOL_1MMDEEP_LABELS", Some(Engrave), None, Some(1.0)),
            ("0_SHEET_SPRUCEPLY_2440X1220X18", Some(Sheet), None, Some(18.0)),
            ("pocket 0.25in", Some(Pocket), None, Some(6.35)),
            ("POCKET_1/4IN", Some(Pocket), None, Some(6.35)),
            ("POCKET 0.75\"", Some(Pocket), None, Some(19.05)),
            ("POCKET_0_25IN", Some(Pocket), None, Some(6.35)),
            ("Kiss cut", Some(Engrave), None, None),
            ("HALF-CUT", Some(Engrave), None, None),
            ("Do not cut", Some(LeaveOut), None, None),
            ("NOPRINT", Some(LeaveOut), None, None),
            ("MillCut", Some(Cut), None, None),
            ("Sheet metal", None, None, None),
            ("Bookmark folder, notebook", None, None, None),
            ("", None, None, None),
        ];
        for (name, meaning, side, depth) in cases {
            assert_eq!(LayerName::read(name), LayerName { meaning, side, depth }, "{name}");
        }
    }
}
