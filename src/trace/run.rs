//! A traced edge from one corner to the next, as straight lines and smooth curves for the fitter.

use kurbo::{CubicBez, Line, Point, Vec2};

use super::samples::{PER_BLUR, Ray, Sharpness, evenly_spaced, smoothed};
use super::straights::{Straight, straights};
use crate::curve::Piece;
use crate::fit::{Fitter, Style};
use crate::path::{ArcPath, unit};

/// The smoothing's standard deviation, in samples: this many, and `SMOOTHING_PER_NOISE` for each sample's length of noise.
const SMOOTHING: f64 = 2.0;
const SMOOTHING_PER_NOISE: f64 = 3.0;
/// A cubic spans this many samples of the smoothed row.
const CUBIC: usize = 2 * PER_BLUR;
/// Arcs are fitted within this many blurs, or within the noise if that is more. A looser fit has fewer moves, and a mean
/// error of about half its tolerance.
const TOLERANCE: f64 = 0.2;
/// Two straight edges are continued to their crossing if that is within this many blurs of the corner found between them.
const CORNER_SHIFT: f64 = 2.0;

pub(super) struct Run {
    points: Vec<Point>,
    straights: Vec<Straight>,
    /// Whether the run is a whole loop with no corner.
    is_smooth_loop: bool,
    sharpness: Sharpness,
}

impl Run {
    pub(super) fn new(polyline: &[Point], sharpness: Sharpness, is_smooth_loop: bool) -> Self {
        let points = evenly_spaced(polyline, sharpness.spacing());
        Self { straights: straights(&points, sharpness), points, is_smooth_loop, sharpness }
    }

    fn first_ray(&self) -> Option<Ray> {
        self.straights.first().filter(|own| own.samples.start == 0).map(|own| own.ray)
    }

    fn last_ray(&self) -> Option<Ray> {
        self.straights.last().filter(|own| own.samples.end == self.points.len()).map(|own| own.ray)
    }

    /// Appends the run's lines and curves.
    fn push_pieces(mut self, pieces: &mut Vec<Piece>) {
        let last = self.points.len() - 1;
        for Straight { samples, ray } in &self.straights {
            for index in samples.start.max(1)..samples.end.min(last) {
                self.points[index] = ray.foot(self.points[index]);
            }
        }
        let sigma = SMOOTHING + SMOOTHING_PER_NOISE * self.sharpness.noise / self.sharpness.spacing();
        let smooth = smoothed(&self.points, sigma, self.is_smooth_loop);
        let seam = self.is_smooth_loop.then(|| unit(smooth[1] - smooth[last - 1]));
        let end = |index: usize| {
            if self.is_smooth_loop && self.first_ray().or(self.last_ray()).is_none() {
                smooth[0]
            } else {
                self.points[index]
            }
        };
        let mut from = Knot { index: 0, at: end(0), tangent: seam };
        for (number, own) in self.straights.iter().enumerate() {
            let knot = |index: usize| Knot { index, at: self.points[index], tangent: Some(own.ray.direction) };
            let (mut start, finish) = (knot(own.samples.start), knot(own.samples.end - 1));
            let before = number.checked_sub(1).map(|before| &self.straights[before]);
            match (before.and_then(|before| self.blunt_corner(before, own)), pieces.last_mut()) {
                (Some(corner), Some(Piece::Line(line))) => (line.p1, start.at) = (corner, corner),
                _ => push_curve(&smooth, from, start, pieces),
            }
            pieces.push(Piece::Line(Line::new(start.at, finish.at)));
            from = finish;
        }
        push_curve(&smooth, from, Knot { index: last, at: end(last), tangent: seam }, pieces);
    }

    /// Returns the crossing of two straight edges, if the samples between them follow them to it.
    fn blunt_corner(&self, before: &Straight, after: &Straight) -> Option<Point> {
        let (corner, between) =
            (before.ray.crossing(&after.ray)?, &self.points[before.samples.end - 1..=after.samples.start]);
        let reach = self.sharpness.noise + TOLERANCE * self.sharpness.blur;
        let follows = between.iter().all(|point| before.ray.distance(*point).min(after.ray.distance(*point)) <= reach);
        (follows && between.iter().any(|point| point.distance(corner) <= CORNER_SHIFT * self.sharpness.blur))
            .then_some(corner)
    }
}

/// A sample that a curve passes through, in a given direction or else in that of the row.
#[derive(Clone, Copy)]
struct Knot {
    index: usize,
    at: Point,
    tangent: Option<Vec2>,
}

/// Appends cubics that follow the samples between two knots.
fn push_curve(samples: &[Point], from: Knot, to: Knot, pieces: &mut Vec<Piece>) {
    let (span, last) = (to.index - from.index, samples.len() - 1);
    let count = span.div_ceil(CUBIC);
    let knot = |number: usize| {
        let index = from.index + number * span / count;
        let own = if number == 0 {
            from
        } else if number == count {
            to
        } else {
            Knot { index, at: samples[index], tangent: None }
        };
        (own.at, own.tangent.unwrap_or_else(|| unit(samples[(index + 1).min(last)] - samples[index.saturating_sub(1)])))
    };
    for number in 0..count {
        let ((start, leaving), (end, arriving)) = (knot(number), knot(number + 1));
        let handle = start.distance(end) / 3.0;
        pieces.push(Piece::Cubic(CubicBez::new(start, start + leaving * handle, end - arriving * handle, end)));
    }
}

/// Moves each corner of a loop onto the straight edges that end there.
pub(super) fn align_corners(runs: &mut [Run]) {
    let (blur, count) = (runs[0].sharpness.blur, runs.len());
    for number in 0..count {
        let next = (number + 1) % count;
        let corner = runs[next].points[0];
        let moved = match (runs[number].last_ray(), runs[next].first_ray()) {
            (Some(before), Some(after)) => before.crossing(&after),
            (Some(only), None) | (None, Some(only)) => Some(only.foot(corner)),
            (None, None) => None,
        };
        let corner = moved.filter(|moved| moved.distance(corner) <= CORNER_SHIFT * blur).unwrap_or(corner);
        let last = runs[number].points.len() - 1;
        runs[number].points[last] = corner;
        runs[next].points[0] = corner;
    }
}

/// Fits arcs to consecutive runs.
pub(super) fn fitted(runs: Vec<Run>, is_closed: bool) -> ArcPath {
    let Sharpness { blur, noise } = runs[0].sharpness;
    let mut pieces: Vec<Piece> = Vec::new();
    for run in runs {
        run.push_pieces(&mut pieces);
    }
    Fitter::new((TOLERANCE * blur).max(noise), Style::Arcs, None).fit(pieces, is_closed)
}
