//! Removing duplicate geometry.

use std::ops::ControlFlow;

use kurbo::{Line, Point, Rect};
use rayon::prelude::*;

use super::Contour;
use crate::curve::{Curve, Piece};
use crate::diagnostic::{Notice, NoticeKind};
use crate::path::{BoxIndex, Lines, Segment, SegmentIndex, shared_stretch, uncovered};
use crate::words::count;

/// Curves within this fraction of the tolerance are duplicates. The fraction is small because fitting uses the rest.
const SAME_CURVE: f64 = 0.02;
/// The corresponding fraction for lines, which stay exact and so leave more of the tolerance unused.
const SAME_LINE: f64 = 0.25;
/// The number of intervals at which each piece of a hatch boundary is sampled. The boundary duplicates an outline if
/// every sample lies on one.
const HATCH_PROBES: usize = 8;

/// Keeps the first of each set of duplicates. A closed outline takes precedence over any open piece.
pub(super) fn without_doubles(contours: Vec<Contour>, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Contour> {
    let mut positions: Vec<Point> = Vec::new();
    let contours = without_repeated_hatches(contours, tolerance, &mut positions);
    let contours = without_repeated_rings(contours, SAME_CURVE * tolerance, &mut positions);
    let contours = without_covered_pieces(contours, tolerance, &mut positions);
    if let Some(first) = positions.first() {
        let message =
            format!("{} drawn over others, the first here; duplicates are removed", count(positions.len(), "piece"));
        notices.push(Notice::note(NoticeKind::Doubled, message).at(*first));
    }
    contours
}

fn without_repeated_hatches(mut contours: Vec<Contour>, tolerance: f64, positions: &mut Vec<Point>) -> Vec<Contour> {
    if contours.iter().any(|contour| contour.bounds_hatch) {
        let drawn = contours.iter().filter(|contour| !contour.bounds_hatch);
        let drawn = SegmentIndex::new(drawn.flat_map(|contour| contour.reference(0.1 * tolerance)).collect());
        let is_drawn = |piece: &Piece| {
            (0..=HATCH_PROBES)
                .all(|step| drawn.any_within(piece.point(step as f64 / HATCH_PROBES as f64), tolerance).is_some())
        };
        contours.retain(|contour| {
            let repeats = contour.bounds_hatch && contour.pieces().iter().all(is_drawn);
            positions.extend(repeats.then(|| contour.start()));
            !repeats
        });
    }
    contours
}

/// Returns whether two curves coincide within `gap`, with `b` traversed forwards or backwards.
fn coincide(a: &Curve, b: &Curve, backwards: bool, gap: f64) -> bool {
    let steps = 4 * a.piece_count();
    let meet =
        |fraction: f64| a.point(fraction).distance(b.point(if backwards { 1.0 - fraction } else { fraction })) <= gap;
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

fn without_repeated_rings(contours: Vec<Contour>, gap: f64, positions: &mut Vec<Point>) -> Vec<Contour> {
    // The key is a point that is independent of a ring's start and direction, and differs between concentric rings.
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
    positions
        .extend(contours.iter().zip(&repeated).filter(|(_, repeated)| **repeated).map(|(contour, _)| contour.start()));
    contours.into_iter().zip(repeated).filter(|(_, repeated)| !repeated).map(|(contour, _)| contour).collect()
}

/// Replaces each line string by its lines, which can be compared one by one.
fn explode_line_strings(contour: &mut Contour) {
    if contour.curves.iter().any(|curve| matches!(curve, Curve::LineString(_))) {
        let lines_of = |curve: Curve| match curve {
            Curve::LineString(string) => {
                string.points().windows(2).map(|ends| Line::new(ends[0], ends[1]).into()).collect()
            }
            other => vec![other],
        };
        contour.curves = std::mem::take(&mut contour.curves).into_iter().flat_map(lines_of).collect();
    }
}

/// Removes the parts of open contours that an earlier or closed contour covers, so that the rest can
/// join into outlines.
fn without_covered_pieces(mut contours: Vec<Contour>, tolerance: f64, positions: &mut Vec<Point>) -> Vec<Contour> {
    if contours.iter().all(|contour| contour.closed) {
        return contours;
    }
    contours.iter_mut().for_each(explode_line_strings);
    let curves: Vec<(usize, &Curve)> = contours
        .iter()
        .enumerate()
        .flat_map(|(owner, contour)| contour.curves.iter().map(move |curve| (owner, curve)))
        .collect();
    let (line_gap, curve_gap) = (SAME_LINE * tolerance, SAME_CURVE * tolerance);
    let middles = BoxIndex::of_points(curves.iter().map(|(_, curve)| curve.point(0.5)));
    let mut lines: Vec<(usize, Line)> = Vec::new();
    for (number, (_, curve)) in curves.iter().enumerate() {
        if let Curve::Line(line) = curve {
            lines.push((number, *line));
        }
    }
    let has_curves = lines.len() < curves.len();
    let lines = Lines::new(&lines, line_gap);
    // Returns the uncovered parts of a curve, or `None` if nothing covers it.
    let remains = |owner: usize, curve: &Curve| -> Option<Vec<Curve>> {
        let (whole, mut covered) = (Segment::line(curve.start(), curve.end()), Vec::<(f64, f64)>::new());
        let middle = curve.point(0.5);
        let mut repeats = |found: usize| {
            let (earlier, other) = curves[found];
            if !(earlier < owner || contours[earlier].closed) {
                return false;
            }
            if let (Curve::Line(_), Curve::Line(other)) = (curve, other) {
                covered.extend(shared_stretch(&whole, &Segment::line(other.p0, other.p1), line_gap));
                if middle.distance(other.midpoint()) > curve_gap {
                    return false;
                }
            }
            let is_same = coincide(curve, other, false, curve_gap) || coincide(curve, other, true, curve_gap);
            is_same && curve.start().distance(middle) > curve_gap
        };
        let is_line = |curve: &Curve| matches!(curve, Curve::Line(_));
        let among_lines = matches!(curve, Curve::Line(line) if lines.any(line, &mut repeats));
        let is_double = among_lines
            || (has_curves
                && middles.search(Rect::from_points(middle, middle), line_gap, |found| {
                    let is_tried = is_line(curve) && is_line(curves[found].1);
                    if !is_tried && repeats(found) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                }));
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
            left.inspect(|_| positions.push(curve.point(0.5))).unwrap_or_else(|| vec![curve.clone()])
        });
        Contour::unbroken(left.collect(), &contour.style)
    };
    contours.into_iter().zip(changes).flat_map(remade).collect()
}
