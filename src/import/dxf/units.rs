//! A DXF's unit, and the doubts about it.

use kurbo::Point;

use super::document::Document;
use crate::choices::Choices;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message, mm};
use crate::drawing::{Drawing, LARGEST_MACHINE};
use crate::units::{MM_PER_INCH, Unit};

/// A drawing larger than this, in mm, exceeds a sheet, and is suspect if its unit is not the millimetre.
const LARGEST_SHEET: f64 = 2500.0;
/// The limit that applies instead if the header contradicts itself, with inches in a metric drawing: a
/// laser's bed size.
const LARGEST_BED: f64 = 600.0;
/// A whole drawing smaller than this, in mm, is also suspect.
const SMALLEST_PART: f64 = 3.0;
/// The sides of the paper sizes A4 to A0, in mm. SolidWorks names no unit, but gives its sheet's size in that unit.
const PAPER_SIDES: [f64; 6] = [210.0, 297.0, 420.0, 594.0, 841.0, 1189.0];
/// The rounding of those sizes, in mm.
const PAPER_SLACK: f64 = 0.5;
/// An imperial drawing that is under this many of its units across is not in millimetres.
const EVIDENTLY_INCHES: f64 = 10.0;

/// Returns the length in mm and the name of the unit with this `$INSUNITS` code.
pub(super) fn unit(code: i64) -> Option<(f64, &'static str)> {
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

/// Adds a warning if the drawing's size suggests another unit, and records that unit if it is evident.
pub(super) fn question(drawing: &mut Drawing, document: &Document, is_declared: bool) {
    let size = drawing.bounds().size().max_side();
    let is_imperial = !is_declared && document.is_metric == Some(false);
    let fits_in_inches = (SMALLEST_PART..=LARGEST_SHEET).contains(&(size * MM_PER_INCH));
    if !is_declared {
        let by_size = (is_imperial && fits_in_inches && size < EVIDENTLY_INCHES).then_some(Unit::In);
        drawing.hints.evident_unit = document.limits.and_then(unit_of_paper).or(by_size);
    }
    // Many programs mark every drawing as imperial, so that flag is a hint only if the size in inches fits a sheet.
    let likely_inches = (fits_in_inches && is_imperial).then(|| {
        let advice = alternatives(size, &[Unit::In]);
        let message = message!["the drawing is ", mm(size), " across, but its header says imperial; ", advice];
        Notice::warning(NoticeKind::GuessedUnits, message)
    });
    drawing.notices.extend(implausible_size(drawing, document.is_metric == Some(true)).or(likely_inches));
}

/// Returns the unit, other than the millimetre, in which `limits` are the size of a sheet of paper.
fn unit_of_paper(limits: Point) -> Option<Unit> {
    [Unit::M, Unit::Cm].into_iter().find(|unit| {
        let is_side = |length: f64, side: f64| (length * unit.millimetres() - side).abs() <= PAPER_SLACK;
        PAPER_SIDES
            .windows(2)
            .any(|sides| is_side(limits.x.min(limits.y), sides[0]) && is_side(limits.x.max(limits.y), sides[1]))
    })
}

fn implausible_size(drawing: &Drawing, is_metric: bool) -> Option<Notice> {
    let (size, unit) = (drawing.bounds().size().max_side(), drawing.units.mm_per_unit);
    let largest = match unit {
        1.0 => LARGEST_MACHINE,
        MM_PER_INCH if is_metric => LARGEST_BED,
        _ => LARGEST_SHEET,
    };
    if size <= largest && (size >= SMALLEST_PART || unit > 1.0) {
        return None;
    }
    let extent = size / unit;
    // Millimetres come first, as Illustrator writes them under any name.
    let mut units = vec![Unit::Mm, Unit::In, Unit::Cm, Unit::M, Unit::Pt];
    units.retain(|other| {
        let largest = if *other == Unit::Mm { LARGEST_MACHINE } else { LARGEST_SHEET };
        (SMALLEST_PART..=largest).contains(&(extent * other.millimetres()))
    });
    let advice = match &units[..] {
        [] => message!["check its unit, and give ", fix("input-units"), " or ", fix("scale")],
        units => alternatives(extent, units),
    };
    Some(Notice::warning(NoticeKind::ImplausibleSize, message!["the drawing is ", mm(size), " across; ", advice]))
}

/// Offers each of `units` for a drawing that is `extent` of its own units across.
fn alternatives(extent: f64, units: &[Unit]) -> Message {
    let mut advice = message!["if it was drawn in another unit, give "];
    for (index, unit) in units.iter().enumerate() {
        let separator = match index {
            0 => "",
            _ if index + 1 == units.len() => " or ",
            _ => ", ",
        };
        let size = mm(extent * unit.millimetres());
        advice = message![advice, separator, fix_to("input-units", unit.name()), " for ", size];
    }
    advice
}
