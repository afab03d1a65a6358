//! The images that a reader has found, and the tracing that the options ask for.
//!
//! A reader gives each image as a rectangular contour, which its clip paths then trim like any filled shape.

use kurbo::{Affine, Point};

use crate::bitmap::Image;
use crate::diagnostic::{Message, Notice, NoticeKind, fix_to, message, setting};
use crate::drawing::{Contour, Drawing, ReadOptions, Trace, bounds_of_all};
use crate::error::Fallible;
use crate::path::ArcPath;
use crate::trace;

/// The accuracy of a clipped image's edge, as a fraction of its size. That is a small part of a pixel.
const EDGE_ACCURACY: f64 = 1e-5;

/// Returns the warning for an image in a drawing, which applies unless a job uses it.
pub(super) fn left_out() -> Message {
    message![
        "images are not cut; ",
        fix_to("trace", "outline"),
        " traces them, and an ",
        setting("operation"),
        " of raster engraves them"
    ]
}

/// Moves the frames of images out of a drawing's contours, and into its images.
pub(super) fn set_apart(drawing: &mut Drawing) {
    let pieces: Vec<Contour> = drawing.contours.extract_if(.., |contour| contour.image.is_some()).collect();
    drawing.images.extend(pieces.chunk_by(|a, b| a.fill.shape == b.fill.shape).filter_map(frame_of));
}

/// Returns one frame for the visible `pieces` of an image.
fn frame_of(pieces: &[Contour]) -> Option<Contour> {
    let (bounds, image) = (bounds_of_all(pieces)?, pieces[0].image.as_deref()?);
    let (accuracy, to_own) = (EDGE_ACCURACY * bounds.size().max_side(), image.map.inverse());
    if !to_own.is_finite() {
        return None;
    }
    let ring = |piece: &Contour| -> Vec<Point> {
        ArcPath::ring(piece.reference(accuracy)).flattened(accuracy).into_iter().map(|point| to_own * point).collect()
    };
    let image = Image { visible: pieces.iter().map(ring).collect(), ..image.clone() };
    let outline = match pieces {
        [only] => only.clone(),
        _ => {
            let map = Affine::new([bounds.width(), 0.0, 0.0, bounds.height(), bounds.x0, bounds.y0]);
            Contour::frame(Image { map, ..image.clone() }, pieces[0].style.layer.clone())
        }
    };
    Some(Contour { image: Some(Box::new(image)), ..outline })
}

/// Traces the drawing's images, and its filled shapes, as the options ask.
pub(super) fn apply_options(drawing: &mut Drawing, options: &ReadOptions) -> Fallible<()> {
    for image in drawing.images.iter_mut().filter_map(|frame| frame.image.as_mut()) {
        image.is_inverted = options.invert;
    }
    let kind = options.trace.unwrap_or(if drawing.hints.is_bitmap { Trace::Outline } else { Trace::None });
    drawing.hints.is_traced_by_default = drawing.hints.is_bitmap && options.trace.is_none();
    drawing.hints.has_centrelines = kind == Trace::Centreline;
    let had_shapes = kind == Trace::Centreline && trace::shapes_to_centrelines(drawing)?;
    let traces_images = kind != Trace::None && !drawing.images.is_empty();
    if traces_images {
        trace::images(drawing, kind, options)?;
    }
    // A bitmap that is traced on request is no longer there for the job's rasters.
    if drawing.hints.is_bitmap && traces_images && options.trace.is_some() {
        drawing.images.clear();
    }
    if drawing.hints.is_bitmap && !traces_images {
        drawing.notices.push(Notice::warning(NoticeKind::Image, left_out()));
    }
    let unused = [
        ("trace", kind != Trace::None && !traces_images && !had_shapes, "an image, or filled shapes for centre lines"),
        (
            "threshold",
            options.threshold.is_some() && !traces_images,
            "an image that is traced; a raster has its brightness",
        ),
        ("despeckle", options.despeckle.is_some() && !traces_images, "an image that is traced"),
        ("invert", options.invert && drawing.images.is_empty(), "an image"),
    ];
    for (key, _, need) in unused.into_iter().filter(|(_, is_unused, _)| *is_unused) {
        let message = message![setting(key), " has no effect: it needs {need}"];
        drawing.notices.push(Notice::warning(NoticeKind::UnusedSetting, message));
    }
    Ok(())
}
