//! A bitmap file, as a drawing of one image.

mod decode;
mod headers;

use std::sync::Arc;

use kurbo::Affine;

pub(super) use self::decode::{Header, format_of};
use crate::bitmap::{Image, Source};
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm, setting};
use crate::drawing::{Contour, DEFAULT_LAYER, Drawing, ReadOptions, Units};
use crate::error::Result;
use crate::units::MM_PER_INCH;
use crate::words::number;

/// The resolution of an image that states none, as in a browser.
const ASSUMED_DPI: f64 = 96.0;
/// Cameras and screens state such resolutions whatever the image is for. An image that they make larger than
/// `LARGEST_PRINT`, in mm, was not meant to be that size.
const SCREEN_DPI: f64 = 96.0;
const LARGEST_PRINT: f64 = 500.0;

/// Returns a source that decodes an image file.
pub(super) fn source_of(bytes: Vec<u8>) -> Arc<Source> {
    Source::new(move || Header::read(&bytes)?.decoded())
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Drawing> {
    let header = Header::read(bytes)?;
    let stated = headers::resolution(bytes, header.exif.as_deref()).map(|stored| header.oriented(stored));
    let dpi = options.dpi.map(|dpi| [dpi; 2]).or(stated).unwrap_or([ASSUMED_DPI; 2]);
    let given = options.input_units.map(super::units_as_asked);
    let pitch = given.as_ref().map_or(dpi.map(|dpi| MM_PER_INCH / dpi), |units| [units.mm_per_unit; 2]);
    let (pixels, shown) = (header.size(), number(dpi[0], 2));
    let units = given.unwrap_or_else(|| match (options.dpi, stated) {
        (Some(_), _) => Units::new(pitch[0], message!["{shown} pixels an inch, as ", setting("dpi"), " asks"], &[]),
        (None, Some(_)) => Units::new(pitch[0], format!("the image's own {shown} pixels an inch"), &["dpi", "width"]),
        (None, None) => Units::new(pitch[0], format!("{shown} pixels an inch, assumed"), &["dpi", "width"]),
    });
    let (width, height) = (pixels[0] * pitch[0], pixels[1] * pitch[1]);
    let mut drawing = Drawing::empty(units);
    if options.dpi.is_none() && options.input_units.is_none() {
        let advice = message!["; ", fix("width"), " or ", fix("dpi"), " sets its size"];
        if dpi[0] <= SCREEN_DPI && width.max(height) > LARGEST_PRINT {
            let message = message!["at {shown} pixels an inch, the image is ", mm(width), " wide", advice];
            drawing.notices.push(Notice::warning(NoticeKind::ImplausibleSize, message));
        } else if stated.is_none() {
            let message = message!["the image states no resolution, so it is read at {shown} pixels an inch", advice];
            drawing.notices.push(Notice::note(NoticeKind::GuessedUnits, message));
        }
    }
    let image = Image::new(source_of(bytes.to_vec()), Affine::new([width, 0.0, 0.0, -height, 0.0, height]));
    image.source.bitmap()?;
    drawing.hints.is_bitmap = true;
    drawing.contours.push(Contour::frame(image, DEFAULT_LAYER));
    Ok(drawing)
}
