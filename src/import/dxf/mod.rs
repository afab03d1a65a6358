//! DXF, R12 to 2018, as text or binary.
//!
//! Entities are read directly from their group codes. The dxf crate, which writes arcwright's own DXF, drops hatches
//! and frozen flags and cannot report line numbers, so the codes would have to be read here anyway.

mod document;
mod entities;
mod expand;
mod groups;
mod hatch;
mod lettering;
mod markup;
mod text;
mod xclip;

use self::document::Document;
pub(super) use self::groups::BINARY_MARK;
use self::lettering::Lettering;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message};
use crate::drawing::{Drawing, ReadOptions, Units};
use crate::error::Fallible;
use crate::units::MM_PER_INCH;
use crate::words::mm;

/// A drawing larger than this, in mm, exceeds a sheet, and is suspect if its unit is not the millimetre.
const LARGEST_SHEET: f64 = 2500.0;
/// The limit that applies instead if the header contradicts itself, with inches in a metric drawing: a
/// laser's bed size.
const LARGEST_BED: f64 = 600.0;
/// A drawing larger than this, in mm, is suspect in any unit.
const LARGEST_MACHINE: f64 = 10_000.0;
/// A whole drawing smaller than this, in mm, is also suspect.
const SMALLEST_PART: f64 = 3.0;

/// Returns the length in mm and the name of the unit with this `$INSUNITS` code.
fn unit(code: i64) -> Option<(f64, &'static str)> {
    Some(match code {
        1 => (MM_PER_INCH, "inches"),
        2 => (12.0 * MM_PER_INCH, "feet"),
        3 => (63_360.0 * MM_PER_INCH, "miles"),
        4 => (1.0, "millimetres"),
        5 => (10.0, "centimetres"),
        6 => (1e3, "metres"),
        7 => (1e6, "kilometres"),
        8 => (1e-6 * MM_PER_INCH, "microinches"),
        9 => (1e-3 * MM_PER_INCH, "mils"),
        10 => (36.0 * MM_PER_INCH, "yards"),
        11 => (1e-7, "ångströms"),
        12 => (1e-6, "nanometres"),
        13 => (1e-3, "micrometres"),
        14 => (100.0, "decimetres"),
        15 => (1e4, "decametres"),
        16 => (1e5, "hectometres"),
        21 => (1.2e6 / 3937.0, "US survey feet"),
        22 => (1e5 / 3937.0, "US survey inches"),
        _ => return None,
    })
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Fallible<Drawing> {
    let lettering = Lettering::of(options)?;
    let document = Document::read(bytes, lettering.is_some())?;
    let declared = document.unit_code.and_then(unit);
    let mut drawing = Drawing::empty(match (options.input_units, declared) {
        (Some(unit), _) => super::units_as_asked(unit),
        (None, Some((mm_per_unit, name))) => {
            Units::new(mm_per_unit, format!("{name}, from the DXF's header"), &["input-units"])
        }
        (None, None) => super::units_assumed(),
    });
    expand::expand(&document, lettering.as_ref(), &mut drawing)?;
    if let Some(line) = document.first_comma {
        drawing.notices.push(
            Notice::note(
                NoticeKind::DecimalComma,
                format!("decimal commas were read as points, the first on line {line}"),
            )
            .on_line(line),
        );
    }
    if options.input_units.is_none() && !drawing.contours.is_empty() {
        drawing.notices.extend(declared.is_none().then(super::no_unit_notice));
        let uncertainty = implausible_size(&drawing, document.is_metric == Some(true));
        let is_imperial = declared.is_none() && document.is_metric == Some(false);
        drawing.notices.extend(uncertainty.or_else(|| likely_inches(&drawing).filter(|_| is_imperial)));
    }
    Ok(drawing)
}

/// Returns a warning that the unit may be inches. Many programs mark every drawing as imperial, so that flag is a hint
/// only if the size in inches would fit a sheet.
fn likely_inches(drawing: &Drawing) -> Option<Notice> {
    let size = drawing.bounds().size().max_side();
    let message = message!["the drawing is ", mm(size), " across, but its header says imperial; ", if_inches(size)];
    (size * MM_PER_INCH <= LARGEST_SHEET).then(|| Notice::warning(NoticeKind::GuessedUnits, message))
}

fn implausible_size(drawing: &Drawing, is_metric: bool) -> Option<Notice> {
    let (size, unit) = (drawing.bounds().size().max_side(), drawing.units.mm_per_unit);
    let largest = match unit {
        1.0 => LARGEST_MACHINE,
        MM_PER_INCH if is_metric => LARGEST_BED,
        _ => LARGEST_SHEET,
    };
    let advice = if size > largest && unit == 1.0 {
        message!["check its unit, and give ", fix("input-units"), " or ", fix("scale")]
    } else if size > largest || (size < SMALLEST_PART && unit < 1.0) {
        let in_mm = mm(size / unit);
        message![
            "if its numbers are millimetres, as in Illustrator's DXF, give ",
            fix_to("input-units", "mm"),
            " for {in_mm}"
        ]
    } else if size < SMALLEST_PART && unit == 1.0 {
        if_inches(size)
    } else {
        return None;
    };
    Some(Notice::warning(NoticeKind::ImplausibleSize, message!["the drawing is ", mm(size), " across; ", advice]))
}

fn if_inches(size: f64) -> Message {
    message!["if its numbers are inches, give ", fix_to("input-units", "in"), " for ", mm(size * MM_PER_INCH)]
}
