//! How far one arc can go from a point and heading.
//!
//! In the frame of the point, with X ahead, an arc of curvature κ passes within ε of (x, y) exactly when
//! κ lies between 2(y ∓ ε) / (x² + y² − ε²). Intersecting these intervals, station by station, leaves
//! the arcs that pass them all.

use kurbo::{Point, Vec2};

use super::stations::{BLOCK, Stations};

/// A station may lie this share of the tolerance behind the one before it, as seen from the arc's start.
/// Any more is a hairpin, which one arc must not cut across.
const BACKTRACK: f64 = 0.1;
/// No arc has a radius under this share of the tolerance: it would print as a point.
const LEAST_RADIUS: f64 = 0.5;

/// The curvatures, from `low` to `high`, that pass every station so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) fn holds(&self, curvature: f64) -> bool {
        self.low <= curvature && curvature <= self.high
    }

    pub(super) fn at(&self, share: f64) -> f64 {
        self.low + (self.high - self.low) * share
    }
}

/// The intervals of one scan.
#[derive(Default)]
pub(super) struct Scan {
    /// The first station ahead.
    pub(super) first: usize,
    /// One for each station passed.
    intervals: Vec<Interval>,
    /// How much of the way to the first station that cannot be passed an arc still gets.
    overshoot: f64,
}

impl Scan {
    /// Scans stations `first..=last` from `point` along the unit vector `heading`.
    pub(super) fn run(
        &mut self,
        stations: &Stations,
        (point, heading): (Point, Vec2),
        (first, last): (usize, usize),
        tolerance: f64,
    ) {
        self.first = first;
        self.overshoot = 0.0;
        self.intervals.clear();
        let (square, slack) = (tolerance * tolerance, BACKTRACK * tolerance);
        let tightest = (LEAST_RADIUS * tolerance).recip();
        let (mut low, mut high, mut farthest) = (-tightest, tightest, 0.0);
        for block in (first..=last).step_by(BLOCK) {
            let (xs, ys) = (&stations.xs[block..block + BLOCK], &stations.ys[block..block + BLOCK]);
            let (mut lows, mut highs, mut distances) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
            for lane in 0..BLOCK {
                let (dx, dy) = (xs[lane] - point.x, ys[lane] - point.y);
                let (ahead, aside) = (dx * heading.x + dy * heading.y, dy * heading.x - dx * heading.y);
                let distance_squared = dx * dx + dy * dy;
                let is_near = distance_squared <= square;
                let scale = 2.0 / (distance_squared - square);
                lows[lane] = if is_near { f64::NEG_INFINITY } else { (aside - tolerance) * scale };
                highs[lane] = if is_near { f64::INFINITY } else { (aside + tolerance) * scale };
                // A station behind lies past half a turn.
                let distance = if ahead < -slack { f64::NEG_INFINITY } else { distance_squared.sqrt() };
                distances[lane] = if is_near { tolerance } else { distance };
            }
            for lane in 0..BLOCK.min(last + 1 - block) {
                if distances[lane] < farthest - slack {
                    return;
                }
                let width = high - low;
                low = if lows[lane] > low { lows[lane] } else { low };
                high = if highs[lane] < high { highs[lane] } else { high };
                if low > high {
                    self.overshoot = width / (width + low - high);
                    return;
                }
                farthest = if distances[lane] > farthest { distances[lane] } else { farthest };
                self.intervals.push(Interval { low, high });
            }
        }
    }

    /// The first station that no arc passes.
    pub(super) fn end(&self) -> usize {
        self.first + self.intervals.len()
    }

    /// How far an arc gets, in stations.
    pub(super) fn reach(&self) -> f64 {
        self.end() as f64 + self.overshoot
    }

    /// The curvatures that pass every station up to and including this one.
    pub(super) fn interval(&self, station: usize) -> Option<Interval> {
        self.intervals.get(station.checked_sub(self.first)?).copied()
    }
}
