//! PDF, and Illustrator files that contain one. Everything that is painted on a page is cut.
//!
//! hayro-syntax parses the file and hayro-font provides glyphs. The page's content is interpreted here rather than by
//! hayro-interpret, which drops the names of spot colours and of forms' layers, has no bound on its work, and silently
//! skips broken content.

mod colour;
mod content;
mod image;
mod layers;
mod objects;
mod paint;
mod state;
mod streams;
mod text;

use std::sync::Arc;

use hayro_syntax::object::{Array, Dict, Name};
use hayro_syntax::page::{Page, Rotation};
use hayro_syntax::{LoadPdfError, Pdf};
use kurbo::{Affine, Rect, Shape as _, Size};

use self::objects::{broken, one_or_many};
use self::state::Walker;
use super::page::{covers_page, lay_on_page};
use super::strokes::Stroker;
use crate::diagnostic::{Notice, NoticeKind, fix, message, setting_as};
use crate::drawing::{Drawing, ReadOptions, Units};
use crate::error::{Error, Fallible, SettingError};
use crate::units::MM_PER_INCH;
use crate::words::{count, number};

const POINT: f64 = MM_PER_INCH / 72.0;
/// Viewers look this far into a file for its header.
const HEAD_BYTES: usize = 1024;

pub(super) const NO_PDF_PART: &str = "this Illustrator (AI) file has no PDF part; save it again with \"Create PDF Compatible File\" ticked, or choose File > Export > Export As > SVG";

pub(super) fn is_pdf(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    // Text before the header, such as email headers, is allowed. A drawing in another format may merely
    // mention `%PDF-`.
    memchr::memmem::find(head, b"%PDF-")
        .is_some_and(|at| at == 0 || !head[..at].iter().any(|byte| b"<{[".contains(byte)))
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Fallible<Drawing> {
    let is_encrypted = streams::inspect(bytes)?;
    let read = std::panic::AssertUnwindSafe(|| {
        let bytes = Arc::new(bytes.to_vec());
        let pdf = Pdf::new(Arc::clone(&bytes)).map_err(|error| match error {
            LoadPdfError::Decryption(_) => Error::input("the PDF is encrypted with a password; save a copy without it"),
            _ => broken("its pages cannot be found"),
        })?;
        if is_encrypted {
            streams::inspect_decrypted(&pdf)?;
        }
        read_page(&pdf, bytes, options)
    });
    // The parsers are immature, and panic on some damaged files.
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(broken("it cannot be parsed").into()))
}

fn read_page(pdf: &Pdf, bytes: Arc<Vec<u8>>, options: &ReadOptions) -> Fallible<Drawing> {
    let pages = pdf.pages();
    if pages.is_empty() {
        return Err(broken("it has no pages").into());
    }
    let wanted = options.page.unwrap_or(1) as usize;
    let Some(page) = wanted.checked_sub(1).and_then(|index| pages.get(index)) else {
        let message =
            message!["there is no ", setting_as("page", wanted as f64), "; the file has ", count(pages.len(), "page")];
        return Err(SettingError::new("page", message).into());
    };
    let mut drawing = Drawing::empty(units(page, options));
    let (map, size) = placement(page, drawing.units.mm_per_unit);
    let mut walker = Walker::new((pdf.xref(), bytes), map, Stroker::new(options));
    // What lies beyond an uncropped page is kept, with a warning, but cropping shows that it is not wanted.
    let [crop, media] = [page.intersected_crop_box(), page.media_box()].map(|it| Rect::new(it.x0, it.y0, it.x1, it.y1));
    if crop != media {
        walker.clip_to(&size.to_rect().to_path(0.0), false)?;
    }
    walker.walk_page(page).map_err(|error| match error {
        Error::Input { cause, .. } => Error::input(format!("page {wanted}: {cause}")),
        other => other,
    })?;
    drawing.hints.has_ordinary_strokes = walker.stroker.has_ordinary_strokes;
    drawing.contours = walker.shapes.into_iter().flat_map(|shape| shape.contours).collect();
    super::images::set_apart(&mut drawing);
    drawing.notices = walker.tally.notices_of_page(wanted);
    lay_on_page(&mut drawing, size.to_rect());
    // An AI file saved without PDF content has only a placeholder page that says so, in Illustrator's UI language.
    let words = walker.first_words.to_lowercase();
    if !walker.has_paths
        && words.contains("illustrator")
        && words.contains("pdf")
        && page.raw().contains_key(b"PieceInfo")
        || words.contains("savedwithoutpdfcontent")
    {
        return Err(Error::input(NO_PDF_PART).into());
    }
    // A scan is often laid on a white page, which is then no more wanted than under any other artwork.
    if walker.has_images && drawing.contours.iter().all(covers_page) {
        drawing.contours.clear();
    }
    if pages.len() > 1 && options.page.is_none() {
        let message =
            message!["only the first of ", count(pages.len(), "page"), " is read; ", fix("page"), " chooses one"];
        drawing.notices.push(Notice::warning(NoticeKind::Pages, message));
    }
    if has_markup(page) {
        drawing.notices.push(Notice::note(NoticeKind::Annotation, "comments, markup and form fields are not cut"));
    }
    Ok(drawing)
}

fn units(page: &Page, options: &ReadOptions) -> Units {
    let user_unit = page.raw().get::<f64>(b"UserUnit").filter(|unit| *unit > 0.0).unwrap_or(1.0);
    let times =
        if user_unit == 1.0 { String::new() } else { format!(" times its UserUnit of {}", number(user_unit, 6)) };
    let own = Units::new(POINT * user_unit, format!("the PDF's points{times}"), &["scale", "width"]);
    options.input_units.map_or(own, super::units_as_asked)
}

/// Returns the transform to millimetres from the bottom left of the page as displayed, and the size of that page.
fn placement(page: &Page, unit: f64) -> (Affine, Size) {
    let shown = page.intersected_crop_box();
    // Clockwise rotations, with exact coefficients.
    let turn = Affine::new(match page.rotation() {
        Rotation::None => [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        Rotation::Horizontal => [0.0, -1.0, 1.0, 0.0, 0.0, 0.0],
        Rotation::Flipped => [-1.0, 0.0, 0.0, -1.0, 0.0, 0.0],
        Rotation::FlippedHorizontal => [0.0, 1.0, -1.0, 0.0, 0.0, 0.0],
    });
    let map = Affine::scale(unit) * turn;
    let bounds = map.transform_rect_bbox(Rect::new(shown.x0, shown.y0, shown.x1, shown.y1));
    (Affine::translate(-bounds.origin().to_vec2()) * map, bounds.size())
}

fn has_markup(page: &Page) -> bool {
    let is_seen = |annotation: Dict| !matches!(annotation.get::<Name>(b"Subtype").as_deref(), Some(b"Link" | b"Popup"));
    page.raw().get::<Array>(b"Annots").is_some_and(|all| all.iter::<Dict>().any(is_seen))
}
