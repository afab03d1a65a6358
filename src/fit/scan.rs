//! How far one arc can go from a point and heading.
//!
//! In the frame of the point, with X ahead, an arc of curvature κ passes within ε of (x, y) exactly when
//! κ lies between 2(y ∓ ε) / (x² + y² − ε²). Intersecting these intervals, station by station, leaves
//! the arcs that pass them all.

use kurbo::{Point, Vec2};
use wide::f64x4;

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

/// A block of stations as seen from one point and heading: each one's interval, and the square of its distance.
struct Lanes {
    lows: [f64; BLOCK],
    highs: [f64; BLOCK],
    /// Negative for a station behind, which lies past half a turn.
    squares: [f64; BLOCK],
}

impl Lanes {
    /// Most of a fit's time is spent here, and the compiler does not vectorise it by itself.
    #[inline(always)]
    fn new(xs: [f64; BLOCK], ys: [f64; BLOCK], (point, heading): (Point, Vec2), tolerance: f64) -> Self {
        let square = f64x4::splat(tolerance * tolerance);
        let infinity = f64x4::splat(f64::INFINITY);
        let (dx, dy) = (f64x4::from_array(xs) - point.x, f64x4::from_array(ys) - point.y);
        let (ahead, aside) = (dx * heading.x + dy * heading.y, dy * heading.x - dx * heading.y);
        let distance_squared = dx * dx + dy * dy;
        let is_near = distance_squared.simd_le(square);
        let is_behind = ahead.simd_lt(f64x4::splat(-BACKTRACK * tolerance));
        let scale = 2.0 / (distance_squared - square);
        Self {
            lows: is_near.select(-infinity, (aside - tolerance) * scale).to_array(),
            highs: is_near.select(infinity, (aside + tolerance) * scale).to_array(),
            squares: is_near.select(square, is_behind.select(-infinity, distance_squared)).to_array(),
        }
    }
}

/// One block of stations, spread over a stretch. If no arc passes these, no scan gets through the stretch.
pub(super) struct Probe {
    xs: [f64; BLOCK],
    ys: [f64; BLOCK],
}

impl Probe {
    #[inline]
    pub(super) fn new(stations: &Stations, first: usize, last: usize) -> Self {
        /// In sixteenths of the way: where a good arc touches the edges of the band.
        const SPREAD: [usize; BLOCK] = [3, 7, 12, 16];
        let picked = SPREAD.map(|share| first + (last - first) * share / 16);
        Self { xs: picked.map(|station| stations.xs[station]), ys: picked.map(|station| stations.ys[station]) }
    }

    /// Whether any arc from this point and heading passes them all.
    #[inline]
    pub(super) fn may_pass(&self, from: (Point, Vec2), tolerance: f64) -> bool {
        let Lanes { lows, highs, .. } = Lanes::new(self.xs, self.ys, from, tolerance);
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        greater(greater(lows[0], lows[2]), greater(lows[1], lows[3]))
            <= lesser(lesser(highs[0], highs[2]), lesser(highs[1], highs[3]))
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
        let slack = BACKTRACK * tolerance;
        let tightest = (LEAST_RADIUS * tolerance).recip();
        let (mut low, mut high) = (-tightest, tightest);
        let mut farthest_square: f64 = 0.0;
        for block in (first..=last).step_by(BLOCK) {
            let (xs, ys) = (&stations.xs[block..block + BLOCK], &stations.ys[block..block + BLOCK]);
            let Lanes { lows, highs, squares } = Lanes::new(
                std::array::from_fn(|lane| xs[lane]),
                std::array::from_fn(|lane| ys[lane]),
                (point, heading),
                tolerance,
            );
            for lane in 0..BLOCK.min(last + 1 - block) {
                if squares[lane] >= farthest_square {
                    farthest_square = squares[lane];
                } else if squares[lane] < 0.0 || squares[lane].sqrt() < farthest_square.sqrt() - slack {
                    return;
                }
                let width = high - low;
                low = if lows[lane] > low { lows[lane] } else { low };
                high = if highs[lane] < high { highs[lane] } else { high };
                if low > high {
                    self.overshoot = width / (width + low - high);
                    return;
                }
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
