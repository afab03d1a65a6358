//! Code shared by the formats that have a page: SVG and PDF.

use kurbo::{BezPath, PathEl, PathSeg, Rect};

use crate::curve::Curve;
use crate::diagnostic::{Notice, NoticeKind};
use crate::drawing::{Contour, ContourStyle, Drawing, Fill, PAGE_SLACK};
use crate::words::count;

/// A line within this of its box's edge, in mm, runs along it.
const UPRIGHT: f64 = 1e-6;

pub(super) const PATTERN_WARNING: &str =
    "shapes that are painted with a pattern are cut along their outline, without the pattern";

/// Marks the shapes that cover the page, and warns of contours that lie off it. Those are visible in an editor but not
/// in a viewer. They are kept, because losing them is worse.
pub(super) fn lay_on_page(drawing: &mut Drawing, page: Rect) {
    for shape in drawing.contours.chunk_by_mut(|a, b| a.fill == b.fill) {
        if let [only] = shape
            && only.fill.paint.is_some()
            && as_rectangle(only).is_some_and(|bounds| bounds.inflate(PAGE_SLACK, PAGE_SLACK).contains_rect(page))
            && let Some(paint) = &mut only.fill.paint
        {
            paint.covers_page = true;
        }
    }
    drawing.hints.page = Some(page);
    let is_off = |contour: &&Contour| !covers_page(contour) && drawing.hints.is_off_page(contour);
    let outside: Vec<&Contour> = drawing.contours.iter().filter(is_off).collect();
    if let Some(first) = outside.first() {
        let message = format!(
            "{} partly or wholly off the page, the first here; nothing is removed",
            count(outside.len(), "contour")
        );
        drawing.notices.push(Notice::warning(NoticeKind::OffPage, message).at(first.start()));
    }
}

/// Returns whether the contour is the page's white background.
pub(super) fn covers_page(contour: &Contour) -> bool {
    contour.fill.paint.is_some_and(|paint| paint.covers_page && paint.colour.is_white() && !paint.is_stroked)
}

/// Returns the contour's bounds if it is an axis-aligned rectangle.
pub(super) fn as_rectangle(contour: &Contour) -> Option<Rect> {
    if !contour.closed || !contour.curves.iter().all(|curve| matches!(curve, Curve::Line(_))) {
        return None;
    }
    let bounds = contour.bounds();
    let is_along_edge = |curve: &Curve| {
        let own = curve.bounds();
        [own.x1 - bounds.x0, bounds.x1 - own.x0, own.y1 - bounds.y0, bounds.y1 - own.y0]
            .iter()
            .any(|gap| *gap < UPRIGHT)
    };
    let has_corner =
        |corner: (f64, f64)| contour.curves.iter().any(|curve| curve.start().distance(corner.into()) < 2.0 * UPRIGHT);
    let corners = [(bounds.x0, bounds.y0), (bounds.x1, bounds.y0), (bounds.x1, bounds.y1), (bounds.x0, bounds.y1)];
    (contour.curves.iter().all(is_along_edge) && corners.into_iter().all(has_corner)).then_some(bounds)
}

/// Returns a contour for each subpath, leaving out zero-length lines and empty subpaths.
pub(super) fn contours_of(path: &BezPath, style: &ContourStyle, fill: Fill) -> Vec<Contour> {
    let mut contours: Vec<Contour> = Vec::new();
    for subpath in path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_))) {
        let is_still = |segment: &PathSeg| matches!(segment, PathSeg::Line(line) if line.p0 == line.p1);
        let mut curves: Vec<Curve> = Vec::with_capacity(subpath.len() - 1);
        curves.extend(kurbo::segments(subpath.iter().copied()).filter(|segment| !is_still(segment)).map(Curve::from));
        if !curves.is_empty() {
            contours.push(Contour { fill, ..Contour::new(curves, style.clone()) });
        }
    }
    contours
}
