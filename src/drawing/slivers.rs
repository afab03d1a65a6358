//! Geometry that is smaller or thinner than the tolerance.

use kurbo::{Line, Point};

use super::Contour;
use crate::budget;
use crate::curve::{Curve, Piece};
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::Hausdorff;
use crate::path::{Segment, SegmentIndex, unit};
use crate::words::count;

/// Tangents whose dot product is below this reverse direction, as at the tip of a sliver.
const TIP: f64 = -0.9;

fn is_speck(curves: &[Curve], tolerance: f64) -> bool {
    let start = curves[0].start();
    let size = || curves.iter().map(Curve::bounds).reduce(|a, b| a.union(b)).unwrap_or_default().size();
    curves.iter().all(|curve| curve.end().distance(start) < tolerance) && size().max_side() < tolerance
}

pub(super) fn without_specks(contours: Vec<Contour>, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Contour> {
    let (specks, contours): (Vec<Contour>, Vec<Contour>) =
        contours.into_iter().partition(|contour| is_speck(&contour.curves, tolerance));
    if let Some(first) = specks.first() {
        let message = format!("left out {} smaller than the tolerance, the first here", count(specks.len(), "speck"));
        notices.push(Notice::note(NoticeKind::Speck, message).at(first.start()));
    }
    contours
}

/// Turns each outline that is thinner than the tolerance into a path that goes along it once.
pub(crate) fn slivers_as_lines(contours: &mut [Contour], tolerance: f64, notices: &mut Vec<Notice>) {
    let mut positions: Vec<Point> = Vec::new();
    for contour in contours.iter_mut().filter(|contour| contour.closed) {
        if let Some(curves) = middle_line(contour, tolerance).or_else(|| one_side(contour, tolerance)) {
            *contour = contour.with_curves(curves);
            positions.push(contour.start());
        }
    }
    if let Some(first) = positions.first() {
        let message = format!(
            "slivers thinner than the tolerance are cut as single lines: {}, the first here",
            count(positions.len(), "outline")
        );
        notices.push(Notice::note(NoticeKind::Sliver, message).at(*first));
    }
}

/// Returns the centreline of a straight sliver.
fn middle_line(contour: &Contour, tolerance: f64) -> Option<Vec<Curve>> {
    // Three points rule out nearly every outline.
    let step = contour.curves.len() as f64 / 3.0;
    let [a, b, c] = [0.0, step, 2.0 * step].map(|position| contour.curves[position as usize].point(position.fract()));
    if (b - a).cross(c - a).abs() > tolerance * a.distance(b).max(b.distance(c)).max(c.distance(a)) {
        return None;
    }
    let hull: Vec<Point> = contour.pieces().iter().flat_map(Piece::polygon).collect();
    let farthest = |from: Point| hull.iter().copied().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from)));
    let start = farthest(a)?;
    // A rectangle's longest edge gives its direction, whereas its diagonal does not.
    let edges = hull.windows(2).map(|pair| pair[1] - pair[0]);
    let headings = [edges.max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()))?, farthest(start)? - start];
    for heading in headings {
        let frame = kurbo::Affine::translate(start.to_vec2()) * kurbo::Affine::rotate(unit(heading).atan2());
        let bounds = contour.curves.iter().map(|curve| curve.transformed(frame.inverse()).bounds());
        let bounds = bounds.reduce(|a, b| a.union(b))?;
        if bounds.height() < tolerance {
            let middle = bounds.center().y;
            return Some(vec![(frame * Line::new((bounds.x0, middle), (bounds.x1, middle))).into()]);
        }
    }
    None
}

/// Returns one side of a curved sliver, from tip to tip.
fn one_side(contour: &Contour, tolerance: f64) -> Option<Vec<Curve>> {
    let curves = &contour.curves;
    let long: Vec<usize> =
        (0..curves.len()).filter(|curve| !is_speck(&curves[*curve..=*curve], 2.0 * tolerance)).collect();
    let after = |position: usize| long[(position + 1) % long.len()];
    let is_tip =
        |position: &usize| curves[long[*position]].tangent(1.0).dot(curves[after(*position)].tangent(0.0)) < TIP;
    let [first, second] = (0..long.len()).filter(is_tip).collect::<Vec<usize>>()[..] else { return None };
    let side = contour.with_curves(curves[after(first)..=long[second]].to_vec());
    let accuracy = budget::REFERENCE * tolerance;
    let (index, whole): (SegmentIndex, Vec<Segment>) =
        (SegmentIndex::new(side.reference(accuracy)), contour.reference(accuracy));
    Hausdorff::to(&index, tolerance).survey(&whole).faults.is_empty().then_some(side.curves)
}
