//! Turning the boundary of an inked area into lines and arcs.

use kurbo::{Point, Vec2};

use super::corners::{Corner, ROUNDED, corners};
use super::marching::Boundary;
use super::run::{Run, align_corners, fitted};
use super::samples::{PER_BLUR, Sharpness, circle_through, distances_along, evenly_spaced, smoothed};
use crate::path::{ArcPath, turn_between, unit};

/// Across a crisp, smoothed edge, neighbouring pixels typically differ by this fraction of the contrast. A smaller jump
/// means a wider edge, which is taken to be at most `WIDEST_BLUR` pixels.
const CRISP_JUMP: f64 = 0.55;
const WIDEST_BLUR: f64 = 4.0;
/// An edge is not smoothed, but a staircase of whole pixels, if nearly all its jumps are over this.
const WHOLE_JUMP: f64 = 0.75;
const NEARLY_ALL: f64 = 0.99;
const STAIRCASE: Sharpness = Sharpness { blur: 1.6, noise: 0.56 };
/// The noise of an edge is this many blurs, plus `NOISE_PER_MEDIAN` times the median distance of its samples from their
/// smoothed positions, up to `MOST_NOISE` blurs.
const LEAST_NOISE: f64 = 0.08;
const NOISE_PER_MEDIAN: f64 = 6.0;
const MOST_NOISE: f64 = 0.3;
/// An outline may differ in area from its boundary by this fraction. A small or thin one that differs more has been
/// oversimplified, and is traced again at `FINEST`, with no corners.
const AREA_ERROR: f64 = 0.25;
const FINEST: Sharpness = Sharpness { blur: 0.5, noise: 0.05 };
/// A loop is a circle if its samples are within this multiple of the noise of one.
const ROUND: f64 = 1.5;

impl Boundary {
    /// Returns the width of the edge, in pixels.
    pub(super) fn blur(&self) -> f64 {
        (CRISP_JUMP / median(self.crispness.clone())).clamp(1.0, WIDEST_BLUR)
    }

    fn is_staircase(&self) -> bool {
        self.jumps.iter().filter(|jump| **jump >= WHOLE_JUMP).count() as f64 >= NEARLY_ALL * self.jumps.len() as f64
    }

    /// Returns the points as a closed polyline, with the right angles of whole pixels restored, and the indexes of those.
    /// Marching squares cuts such a corner with one diagonal step, between two sides that follow the grid exactly.
    fn with_square_corners(&self) -> (Vec<Point>, Vec<usize>) {
        let (count, mut polyline, mut squares) = (self.points.len(), Vec::new(), Vec::new());
        let point = |index: usize| self.points[index % count];
        let square = |index: usize| {
            let [before, from, to, after] = [count - 1, 0, 1, 2].map(|step| point(index + step));
            let corner = match (before.x == from.x, before.y == from.y) {
                (true, false) if to.y == after.y => Point::new(from.x, to.y),
                (false, true) if to.x == after.x => Point::new(to.x, from.y),
                _ => return None,
            };
            let is_whole = [0, 1].iter().all(|step| self.jumps[(index + step) % count] >= WHOLE_JUMP);
            (is_whole && corner != from && corner != to).then_some(corner)
        };
        let follows_grid = |index: usize| point(index).x == point(index + 1).x || point(index).y == point(index + 1).y;
        for index in 0..count {
            polyline.push(point(index));
            // The staircase of a curve can have a lone step of two pixels by two, which is no corner.
            let is_lone =
                || [index + count - 2, index + 2].iter().all(|next| !follows_grid(*next) && square(*next).is_none());
            if let Some(corner) = square(index).filter(|_| !is_lone()) {
                squares.push(polyline.len());
                polyline.push(corner);
            }
        }
        polyline.push(polyline[0]);
        (polyline, squares)
    }

    pub(super) fn outline(&self) -> ArcPath {
        let (polyline, squares) = self.with_square_corners();
        // Marching squares cuts about half a pixel's area from the corners of any shape.
        let (outline, area) = (self.simplified(&polyline, &squares), self.area() + 0.5);
        if (outline.area().abs() - area).abs() <= AREA_ERROR * area {
            return outline;
        }
        fitted(vec![Run::new(&polyline, FINEST, true)], true)
    }

    fn simplified(&self, polyline: &[Point], squares: &[usize]) -> ArcPath {
        let along = distances_along(polyline);
        let length = along[along.len() - 1];
        // A loop needs a few samples, however small it is.
        let blur = if self.is_staircase() { STAIRCASE.blur } else { self.blur() }.min(length / 4.0);
        let mut samples = evenly_spaced(polyline, blur / PER_BLUR as f64);
        let noise = if self.is_staircase() { STAIRCASE.noise } else { noise_of(&samples, blur) };
        let sharpness = Sharpness { blur, noise };
        samples.pop();
        let count = samples.len();
        let known = |index: &usize| Corner {
            sample: (along[*index] / length * count as f64).round() as usize % count,
            at: polyline[*index],
        };
        let mut known: Vec<Corner> = squares.iter().map(known).collect();
        known.sort_by_key(|corner| corner.sample);
        if let Some(circle) = as_circle(&samples, noise).filter(|_| known.is_empty()) {
            return circle;
        }
        let corners = corners(&samples, sharpness, &known);
        if corners.is_empty() {
            // The seam goes in the tightest bend, so that it divides no straight edge.
            let seam = tightest_bend(&samples);
            samples.rotate_left(seam);
            samples.push(samples[0]);
            return fitted(vec![Run::new(&samples, sharpness, true)], true);
        }
        let run = |(from, to): (&Corner, &Corner)| {
            let span = (to.sample + count - from.sample - 1) % count + 1;
            let between = (ROUNDED..=span.saturating_sub(ROUNDED)).map(|step| samples[(from.sample + step) % count]);
            Run::new(&std::iter::once(from.at).chain(between).chain([to.at]).collect::<Vec<Point>>(), sharpness, false)
        };
        let mut runs: Vec<Run> = corners.iter().zip(corners.iter().cycle().skip(1)).map(run).collect();
        align_corners(&mut runs);
        fitted(runs, true)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

fn noise_of(samples: &[Point], blur: f64) -> f64 {
    let smooth = smoothed(samples, 1.5 * PER_BLUR as f64, true);
    let offset = |(sample, around): (&Point, &[Point])| unit(around[2] - around[0]).cross(*sample - around[1]).abs();
    let typical = median(samples[1..].iter().zip(smooth.windows(3)).map(offset).collect());
    (LEAST_NOISE * blur + NOISE_PER_MEDIAN * typical).min(MOST_NOISE * blur)
}

fn as_circle(samples: &[Point], noise: f64) -> Option<ArcPath> {
    let circle = circle_through(samples);
    let is_round = samples.iter().all(|sample| (sample.distance(circle.center) - circle.radius).abs() <= ROUND * noise);
    let area: f64 = samples.windows(2).map(|pair| (pair[0] - circle.center).cross(pair[1] - circle.center)).sum();
    // A sliver can lie along a huge circle without going round it.
    let goes_round = area.abs() > std::f64::consts::PI * circle.radius.powi(2);
    let path = (is_round && goes_round).then(|| ArcPath::circle(circle.center, Vec2::new(circle.radius, 0.0)))?;
    Some(if area > 0.0 { path } else { path.reversed() })
}

fn tightest_bend(samples: &[Point]) -> usize {
    let (count, reach) = (samples.len(), (4 * PER_BLUR).min(samples.len() / 4));
    let turn = |index: &usize| {
        let [before, own, after] = [count - reach, 0, reach].map(|step| samples[(index + step) % count]);
        turn_between(own - before, after - own).abs().to_bits()
    };
    (0..count).max_by_key(turn).unwrap_or(0)
}
