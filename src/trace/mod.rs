//! Tracing images into lines and arcs.
//!
//! 1. Find the levels of the ink and the paper (`ink`, `lighting`), and follow the boundaries between them (`marching`).
//! 2. Drop the specks.
//! 3. On each boundary (`outline`), recover a circle, or the corners (`corners`) and the straight edges (`straights`).
//!    Smooth the rest, and fit it with arcs (`run`).
//! 4. For centre lines, turn the medial axis of those outlines into strokes (`centreline`).

mod centreline;
mod corners;
mod ink;
mod lighting;
mod marching;
mod outline;
mod run;
mod samples;
mod shapes;
mod straights;

use kurbo::{Affine, Point};
use rayon::prelude::*;

use self::ink::{Ink, Levels};
use self::marching::Boundary;
use self::shapes::contour_of;
pub(crate) use self::shapes::shapes_to_centrelines;
use crate::bitmap::Image;
use crate::diagnostic::{Notice, NoticeKind, fix, fix_to, message};
use crate::drawing::{Colour, Contour, ContourStyle, Drawing, Fill, Paint, ReadOptions, STROKE, Trace};
use crate::error::{Fallible, SettingError};
use crate::path::ArcPath;
use crate::words::{count, number};

/// By default, an area is a speck if it is smaller than a square of this fraction of the image's longer side, kept within
/// `SPECK_BLURS` times the width of its edge. Blurring leaves nothing real that is smaller than the lower limit.
const SPECK_SHARE: f64 = 0.0025;
const SPECK_BLURS: [f64; 2] = [1.5, 4.0];
/// Among centre lines, an area is a dot if it is at least this fraction of the strokes' mean width across.
const LEAST_DOT: f64 = 0.6;
/// The accuracy of the medial axis, in pixels.
const AXIS_ACCURACY: f64 = 0.2;
/// The most points on the boundaries of one image. They make about two million moves.
const MOST_POINTS: usize = 10_000_000;

/// Adds the outlines or the centre lines of each of a drawing's images to its contours.
pub(crate) fn images(drawing: &mut Drawing, kind: Trace, options: &ReadOptions) -> Fallible<()> {
    drawing.withdraw_image_warning();
    let first_shape = drawing.contours.iter().map(|contour| contour.fill.shape).max().unwrap_or(0) + 1;
    for (frame, shape) in drawing.images.iter().zip(first_shape..) {
        let Some(image) = &frame.image else { continue };
        let (paths, map) = traced(image, kind, options, &mut drawing.notices)?;
        let line_type = (kind == Trace::Centreline).then(|| STROKE.into());
        let style = ContourStyle { line_type, ..ContourStyle::new(frame.style.layer.clone(), Colour::default()) };
        // Among other shapes, the outlines are a filled shape. Alone, they need no paint, and nesting is quicker without.
        let paint = Paint { colour: style.colour, is_stroked: false, is_opaque: true, covers_page: false };
        let paint = Some(paint).filter(|_| kind == Trace::Outline && !drawing.hints.is_bitmap);
        let fill = if kind == Trace::Outline { Fill { shape, even_odd: true, paint } } else { Fill::default() };
        drawing.contours.par_extend(paths.par_iter().map(|path| Contour { fill, ..contour_of(path, map, &style) }));
    }
    Ok(())
}

/// Returns an image's paths in pixels, and the transform from those to the drawing.
fn traced(
    image: &Image,
    kind: Trace,
    options: &ReadOptions,
    notices: &mut Vec<Notice>,
) -> Fallible<(Vec<ArcPath>, Affine)> {
    let bitmap = image.source.bitmap()?;
    let mut ink = Ink::of(image, bitmap);
    let evened = if options.threshold.is_none() { lighting::evened(&ink) } else { None };
    let is_evened = evened.is_some();
    ink.amounts = evened.unwrap_or(ink.amounts);
    let mut levels = ink.levels();
    if let Some(percent) = options.threshold {
        let grey = (2.55 * percent).min(254.0).floor() + 0.5;
        levels.threshold = if image.is_inverted { grey } else { 255.0 - grey };
    }
    ink.remove_grain(levels.contrast());
    let map = image.map * Affine::scale_non_uniform((ink.width as f64).recip(), (ink.height as f64).recip());
    let speck = options.despeckle.map(|pixels| f64::from(pixels) * ink.width as f64 / bitmap.width as f64);
    let (boundaries, specks) = boundaries(&ink, levels, kind, speck)?;
    let mut paths: Vec<ArcPath> = boundaries.par_iter().map(Boundary::outline).collect();
    if kind == Trace::Centreline {
        paths = centreline::centrelines(&paths, AXIS_ACCURACY);
    }

    let grey = if image.is_inverted { levels.threshold } else { 255.0 - levels.threshold };
    let found = count(paths.len(), if kind == Trace::Centreline { "centre line" } else { "outline" });
    let (side, level) = (if image.is_inverted { "lighter" } else { "darker" }, number(grey / 2.55, 0));
    let mut message = message!["the image is traced as {found}, of what is "];
    if ink.is_from_opacity {
        message.append("not transparent");
    } else if is_evened {
        message.append(message![
            "{side} than the unevenly lit paper around it; a ",
            fix("threshold"),
            " applies one level to all"
        ]);
    } else {
        message.append(message!["{side} than a ", fix("threshold"), " of {level} %"]);
    }
    let is_photo = bitmap.is_photo();
    if !image.is_inverted && !ink.is_from_opacity && !is_photo && ink.has_inked_border(levels.threshold) {
        message.append(message![
            "; its background is dark, and ",
            fix_to("invert", true),
            " traces the light shapes instead"
        ]);
    }
    if options.trace.is_none() && is_photo {
        message.append(message!["; it looks like a photo, which a laser engraves by ", fix_to("operation", "raster")]);
    }
    notices.push(Notice::note(NoticeKind::Traced, message));
    if let Some(first) = specks.first() {
        let message = message![
            "left out ",
            count(specks.len(), "speck"),
            " of the image, the first here; ",
            fix_to("despeckle", 0.0),
            " keeps them"
        ];
        notices.push(Notice::note(NoticeKind::Speck, message).at(map * *first));
    }
    Ok((paths, map))
}

/// Returns the boundaries that are no specks, and a point on each that is. A speck is under `given` pixels across.
fn boundaries(ink: &Ink, levels: Levels, kind: Trace, given: Option<f64>) -> Fallible<(Vec<Boundary>, Vec<Point>)> {
    let (mut all, mut points): (Vec<Boundary>, usize) = (Vec::new(), 0);
    marching::boundaries(ink, levels, |boundary| {
        points += boundary.points.len();
        if points <= MOST_POINTS {
            all.push(boundary);
        }
    });
    if points > MOST_POINTS {
        let message = message![
            "the image has too much fine detail to trace, as a dithered or very noisy one has; blur it or scale it down, or \
            engrave it with ",
            fix_to("operation", "raster")
        ];
        return Err(SettingError::new("trace", message).into());
    }
    let inked = ink.amounts.iter().filter(|amount| f64::from(**amount) > levels.threshold).count();
    let stroke_width = 2.0 * inked as f64 / points as f64;
    let is_speck = |boundary: &mut Boundary| {
        let usual = || {
            let [least, most] = SPECK_BLURS.map(|blurs| blurs * boundary.blur());
            let side = (SPECK_SHARE * ink.width.max(ink.height) as f64).clamp(least, most);
            if kind == Trace::Centreline { side.min(LEAST_DOT * stroke_width) } else { side }
        };
        // Marching squares cuts half a pixel's area from the corners of any shape.
        boundary.area() + 0.5 < given.unwrap_or_else(usual).powi(2)
    };
    let specks: Vec<Point> = all.extract_if(.., is_speck).map(|speck| speck.points[0]).collect();
    Ok((all, specks))
}
