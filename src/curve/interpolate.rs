//! Cubic splines through given points.

use kurbo::{Point, Vec2};

use super::{Spline, require_finite};
use crate::error::{Error, Result};

/// The number of points repeated past each end of a ring. An end's influence falls by half or more at each point, so
/// this many make the seam smooth to within rounding error.
const RING_OVERLAP: usize = 48;

impl Spline {
    /// The cubic spline through `points`, with continuous curvature and chord-length parameters.
    ///
    /// `start` and `end` are derivatives with respect to the fraction. An end without one is natural:
    /// its curvature is zero.
    ///
    /// # Errors
    /// If there are not two different points, or a number is not finite.
    pub fn through(points: &[Point], start: Option<Vec2>, end: Option<Vec2>) -> Result<Self> {
        let points = distinct(points)?;
        let positions = chord_parameters(&points);
        let total = positions[positions.len() - 1];
        interpolate(&points, &positions, start.map(|slope| slope / total), end.map(|slope| slope / total))
    }

    /// The smooth closed cubic spline through a ring of points.
    pub(crate) fn through_ring(ring: &[Point]) -> Result<Self> {
        let mut ring = distinct(ring)?;
        if ring.first() == ring.last() {
            ring.pop();
        }
        let skipped = ring.len() - RING_OVERLAP % ring.len();
        let points: Vec<Point> =
            ring.iter().copied().cycle().skip(skipped).take(ring.len() + 2 * RING_OVERLAP + 1).collect();
        let positions = chord_parameters(&points);
        Ok(interpolate(&points, &positions, None, None)?
            .between_knots(positions[RING_OVERLAP], positions[RING_OVERLAP + ring.len()]))
    }
}

fn distinct(points: &[Point]) -> Result<Vec<Point>> {
    require_finite(points)?;
    let mut points = points.to_vec();
    points.dedup();
    if points.len() < 2 {
        return Err(Error::curve("a spline through points needs two different points"));
    }
    Ok(points)
}

fn chord_parameters(points: &[Point]) -> Vec<f64> {
    let mut positions = vec![0.0];
    for pair in points.windows(2) {
        positions.push(positions[positions.len() - 1] + pair[0].distance(pair[1]));
    }
    positions
}

fn interpolate(points: &[Point], positions: &[f64], start: Option<Vec2>, end: Option<Vec2>) -> Result<Spline> {
    let last = points.len() - 1;
    let width = |index: usize| positions[index + 1] - positions[index];
    let secant = |index: usize| (points[index + 1] - points[index]) / width(index);
    // Each row ties a point's slope to its neighbours': below, diagonal, above, right-hand side.
    let row = |index: usize| -> (f64, f64, f64, Vec2) {
        match (index, start, end) {
            (0, Some(slope), _) => (0.0, 1.0, 0.0, slope),
            (0, None, _) => (0.0, 2.0, 1.0, secant(0) * 3.0),
            (_, _, Some(slope)) if index == last => (0.0, 1.0, 0.0, slope),
            _ if index == last => (1.0, 2.0, 0.0, secant(last - 1) * 3.0),
            _ => {
                let (before, after) = (width(index - 1), width(index));
                (after, 2.0 * (before + after), before, (secant(index - 1) * after + secant(index) * before) * 3.0)
            }
        }
    };
    let mut reduced: Vec<(f64, Vec2)> = Vec::with_capacity(points.len());
    for (below, diagonal, above, right) in (0..=last).map(row) {
        let (carried, known) = reduced.last().copied().unwrap_or_default();
        let pivot = diagonal - below * carried;
        reduced.push((above / pivot, (right - known * below) / pivot));
    }
    let mut slopes = vec![Vec2::ZERO; last + 2];
    for index in (0..=last).rev() {
        slopes[index] = reduced[index].1 - slopes[index + 1] * reduced[index].0;
    }
    let mut controls = vec![points[0]];
    for index in 0..last {
        let third = width(index) / 3.0;
        let (first, second) = (points[index] + slopes[index] * third, points[index + 1] - slopes[index + 1] * third);
        controls.push(if index == 0 { first } else { first.lerp(second, -width(index - 1) / width(index)) });
    }
    controls.extend([points[last] - slopes[last] * (width(last - 1) / 3.0), points[last]]);
    Spline::new(4, &controls, &[&[positions[0]; 3], positions, &[positions[last]; 3]].concat())
}
