//! Removing what is drawn twice.

use std::ops::ControlFlow;

use kurbo::{Line, Point, Rect, Vec2};
use rayon::prelude::*;

use super::Contour;
use crate::curve::{Curve, Piece};
use crate::notice::Notice;
use crate::path::{BoxIndex, Segment, SegmentIndex, uncovered};
use crate::words::count;

/// Curves this share of the tolerance apart are the same. It is small because the fit spends the rest.
const SAME_CURVE: f64 = 0.02;
/// The same for lines, which stay exact and so leave more to spare.
const SAME_LINE: f64 = 0.25;
/// Points on each piece of a hatch's boundary that must lie on an outline for it to repeat that outline.
const HATCH_PROBES: usize = 8;

/// Keeps the first of each set of doubles; a closed outline counts as before any loose piece.
pub(super) fn without_doubles(contours: Vec<Contour>, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Contour> {
    let mut places: Vec<Point> = Vec::new();
    let contours = without_repeated_hatches(contours, tolerance, &mut places);
    let contours = without_repeated_rings(contours, SAME_CURVE * tolerance, &mut places);
    let contours = without_covered_pieces(contours, tolerance, &mut places);
    if let Some(first) = places.first() {
        let message =
            format!("{} drawn over others, the first here; each line is used once", count(places.len(), "piece"));
        notices.push(Notice::note("doubled", message).at(*first));
    }
    contours
}

fn without_repeated_hatches(mut contours: Vec<Contour>, tolerance: f64, places: &mut Vec<Point>) -> Vec<Contour> {
    if contours.iter().any(|contour| contour.bounds_hatch) {
        let drawn = contours.iter().filter(|contour| !contour.bounds_hatch);
        let drawn = SegmentIndex::new(drawn.flat_map(|contour| contour.reference(0.1 * tolerance)).collect());
        let is_drawn = |piece: &Piece| {
            (0..=HATCH_PROBES)
                .all(|step| drawn.any_within(piece.point(step as f64 / HATCH_PROBES as f64), tolerance).is_some())
        };
        contours.retain(|contour| {
            let repeats = contour.bounds_hatch && contour.pieces().iter().all(is_drawn);
            places.extend(repeats.then(|| contour.start()));
            !repeats
        });
    }
    contours
}

/// Whether two curves run together, `b` forwards or backwards.
fn coincide(a: &Curve, b: &Curve, backwards: bool, gap: f64) -> bool {
    let steps = 4 * a.piece_count();
    let meet = |share: f64| a.point(share).distance(b.point(if backwards { 1.0 - share } else { share })) <= gap;
    a.piece_count() == b.piece_count() && (0..=steps).all(|step| meet(step as f64 / steps as f64))
}

fn is_same_ring(a: &Contour, b: &Contour, gap: f64) -> bool {
    if let ([Curve::Arc(first)], [Curve::Arc(second)]) = (&a.curves[..], &b.curves[..])
        && let Some((radius, other)) = first.radius().zip(second.radius())
    {
        return first.centre.distance(second.centre) + (radius - other).abs() <= gap;
    }
    let length = a.curves.len();
    let follows = |first: usize, backwards: bool| {
        let partner =
            |index: usize| &b.curves[(if backwards { first + length - index } else { first + index }) % length];
        a.curves.iter().enumerate().all(|(index, curve)| coincide(curve, partner(index), backwards, gap))
    };
    length == b.curves.len() && (0..length).any(|first| follows(first, false) || follows(first, true))
}

fn without_repeated_rings(contours: Vec<Contour>, gap: f64, places: &mut Vec<Point>) -> Vec<Contour> {
    // A point that is the same wherever a ring starts and whichever way it runs, and differs between concentric rings.
    let key = |contour: &Contour| match &contour.curves[..] {
        [only] => only.bounds().origin(),
        curves => curves.iter().map(Curve::start).fold(Point::new(f64::MAX, f64::MAX), |least, point| {
            Point::new(least.x.min(point.x), least.y.min(point.y))
        }),
    };
    let keys: Vec<Point> = contours.iter().map(key).collect();
    let index = BoxIndex::of_points(keys.iter().copied());
    let repeats = |later: usize| {
        contours[later].closed
            && index.search(Rect::from_points(keys[later], keys[later]), 2.0 * gap, |earlier| {
                let is_same = earlier < later
                    && contours[earlier].closed
                    && is_same_ring(&contours[later], &contours[earlier], gap);
                if is_same { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
    };
    let repeated: Vec<bool> = (0..contours.len()).map(repeats).collect();
    places
        .extend(contours.iter().zip(&repeated).filter(|(_, repeated)| **repeated).map(|(contour, _)| contour.start()));
    contours.into_iter().zip(repeated).filter(|(_, repeated)| !repeated).map(|(contour, _)| contour).collect()
}

/// A quick test that `other` shares no stretch with `line`: long slanted lines all lie in each other's boxes.
fn keeps_apart(line: &Segment, other: &Line, gap: f64) -> bool {
    let (a, b, length) = (line.local(other.p0), line.local(other.p1), line.local(line.end).x);
    let overlap = a.x.max(b.x).min(length) - a.x.min(b.x).max(0.0);
    // Both with twice the gap, to leave every close call to the exact test.
    let is_beside = a.y.min(b.y) > 2.0 * gap || a.y.max(b.y) < -2.0 * gap;
    is_beside || overlap * (a.y - b.y).abs() > 4.0 * gap * (a.x - b.x).abs()
}

/// The stretch of `line`, as distances from its start, that `other` runs along within `gap`.
pub(crate) fn shared_stretch(line: &Segment, other: &Segment, gap: f64) -> Option<(f64, f64)> {
    let (a, b) = (line.distance_along(other.start), line.distance_along(other.end));
    let (from, to) = (a.min(b).max(0.0), a.max(b).min(line.chord()));
    let is_on = |distance: f64| other.side_distance(line.point_along(distance)).abs() <= gap;
    (to - from > 8.0 * gap && is_on(from) && is_on(to)).then_some((from, to))
}

/// Takes out of open contours what an earlier contour covers, so that the rest can join into outlines.
fn without_covered_pieces(contours: Vec<Contour>, tolerance: f64, places: &mut Vec<Point>) -> Vec<Contour> {
    if contours.iter().all(|contour| contour.closed) {
        return contours;
    }
    let curves: Vec<(usize, &Curve)> = contours
        .iter()
        .enumerate()
        .flat_map(|(owner, contour)| contour.curves.iter().map(move |curve| (owner, curve)))
        .collect();
    let extent = |curve: &Curve| match curve {
        Curve::Line(line) => Rect::from_points(line.p0, line.p1),
        _ => Rect::from_center_size(curve.point(0.5), Vec2::ZERO.to_size()),
    };
    let index = BoxIndex::new(curves.iter().map(|(_, curve)| extent(curve)));
    let (line_gap, curve_gap) = (SAME_LINE * tolerance, SAME_CURVE * tolerance);
    // What is left of a curve, if anything covers it.
    let remains = |owner: usize, curve: &Curve| -> Option<Vec<Curve>> {
        let (whole, mut covered) = (Segment::line(curve.start(), curve.end()), Vec::<(f64, f64)>::new());
        let is_double = index.search(extent(curve), line_gap, |found| {
            let (earlier, other) = curves[found];
            if !(earlier < owner || contours[earlier].closed) {
                return ControlFlow::Continue(());
            }
            if let (Curve::Line(line), Curve::Line(other)) = (curve, other) {
                if keeps_apart(&whole, other, line_gap) {
                    return ControlFlow::Continue(());
                }
                covered.extend(shared_stretch(&whole, &Segment::line(other.p0, other.p1), line_gap));
                if line.midpoint().distance_squared(other.midpoint()) > curve_gap * curve_gap {
                    return ControlFlow::Continue(());
                }
            }
            let is_same = coincide(curve, other, false, curve_gap) || coincide(curve, other, true, curve_gap);
            if is_same && curve.start().distance(curve.point(0.5)) > curve_gap {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let part = |(from, to): (f64, f64)| Curve::from(Line::new(whole.point_along(from), whole.point_along(to)));
        match (is_double, covered.is_empty()) {
            (true, _) => Some(Vec::new()),
            (_, true) => None,
            _ => Some(uncovered(whole.chord(), covered, line_gap).into_iter().map(part).collect()),
        }
    };
    let changes_of = |(owner, contour): (usize, &Contour)| -> Vec<Option<Vec<Curve>>> {
        contour.curves.iter().filter(|_| !contour.closed).map(|curve| remains(owner, curve)).collect()
    };
    let changes: Vec<_> = contours.par_iter().enumerate().with_min_len(64).map(changes_of).collect();
    let remade = |(contour, changes): (Contour, Vec<Option<Vec<Curve>>>)| -> Vec<Contour> {
        if changes.iter().all(Option::is_none) {
            return vec![contour];
        }
        let pairs = contour.curves.iter().zip(changes);
        let left = pairs.flat_map(|(curve, left)| {
            left.inspect(|_| places.push(curve.point(0.5))).unwrap_or_else(|| vec![curve.clone()])
        });
        Contour::unbroken(left.collect(), &contour.pen)
    };
    contours.into_iter().zip(changes).flat_map(remade).collect()
}
