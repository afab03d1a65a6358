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
mod units;
mod xclip;

use self::document::Document;
pub(super) use self::groups::BINARY_MARK;
use self::lettering::Lettering;
pub(crate) use self::lettering::single_line_text;
use crate::diagnostic::{Notice, NoticeKind};
use crate::drawing::{Drawing, ReadOptions, Units};
use crate::error::Fallible;

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Fallible<Drawing> {
    let lettering = Lettering::of(options)?;
    let document = Document::read(bytes, lettering.is_some())?;
    let declared = document.unit_code.and_then(units::unit);
    let mut drawing = Drawing::empty(match (options.input_units, declared) {
        (Some(unit), _) => super::units_as_asked(unit),
        (None, Some((mm_per_unit, name))) => {
            Units::new(mm_per_unit, format!("{name}, from the DXF's header"), &["input-units"])
        }
        (None, None) => super::units_assumed(),
    });
    expand::expand(&document, lettering.as_ref(), options, &mut drawing)?;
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
        units::question(&mut drawing, &document, declared.is_some());
    }
    Ok(drawing)
}
