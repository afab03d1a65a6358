//! How far one arc can go from a point and heading.
//!
//! In the frame of the point, with X ahead, an arc of curvature κ passes within ε of (x, y) exactly when
//! κ lies between 2(y ∓ ε) / (x² + y² − ε²). Intersecting these intervals, station by station, leaves
//! the arcs that pass them all.

use kurbo::{Point, Vec2};
use wide::f64x4;

use super::stations::{BLOCK, Stations};

/// A station may lie this fraction of the tolerance behind the one before it, as seen from the arc's start. Any more is
/// a hairpin, which one arc must not cut across.
const BACKTRACK: f64 = 0.1;
/// The minimum arc radius, as a fraction of the tolerance: a smaller arc would print as a point.
const LEAST_RADIUS: f64 = 0.5;
/// Few arcs pass more stations than this.
const USUAL_REACH: usize = 60;

/// The curvatures, from `low` to `high`, that pass every station so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) fn contains(&self, curvature: f64) -> bool {
        self.low <= curvature && curvature <= self.high
    }

    pub(super) fn at(&self, fraction: f64) -> f64 {
        self.low + (self.high - self.low) * fraction
    }

    /// Intersects two intervals. Avoids `f64::max` and `min`, whose NaN checks double the time this takes.
    #[inline(always)]
    fn intersect(self, other: Self) -> Self {
        Self {
            low: if other.low > self.low { other.low } else { self.low },
            high: if other.high < self.high { other.high } else { self.high },
        }
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.low > self.high
    }
}

/// A block of stations as seen from one point and heading.
struct Lanes {
    /// Each station's interval. It is meaningless for a station within the tolerance of the point, which every arc
    /// passes.
    lows: [f64; BLOCK],
    highs: [f64; BLOCK],
    /// Each station's squared distance, and how far ahead it lies.
    squares: f64x4,
    ahead: f64x4,
}

impl Lanes {
    /// Most of a fit's time is spent here, and the compiler does not vectorise it by itself.
    #[inline(always)]
    fn new(xs: [f64; BLOCK], ys: [f64; BLOCK], (point, heading): (Point, Vec2), tolerance: f64) -> Self {
        let (dx, dy) = (f64x4::from_array(xs) - point.x, f64x4::from_array(ys) - point.y);
        let (ahead, aside) = (dx * heading.x + dy * heading.y, dy * heading.x - dx * heading.y);
        let squares = dx * dx + dy * dy;
        let scale = 2.0 / (squares - tolerance * tolerance);
        let (lows, highs) = ((aside - tolerance) * scale, (aside + tolerance) * scale);
        Self { lows: lows.to_array(), highs: highs.to_array(), squares, ahead }
    }

    #[inline(always)]
    fn interval(&self, lane: usize) -> Interval {
        Interval { low: self.lows[lane], high: self.highs[lane] }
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
        let picked = SPREAD.map(|fraction| first + (last - first) * fraction / 16);
        Self { xs: picked.map(|station| stations.xs[station]), ys: picked.map(|station| stations.ys[station]) }
    }

    /// False only if no arc from this point and heading passes them all.
    #[inline]
    pub(super) fn may_pass(&self, from: (Point, Vec2), tolerance: f64) -> bool {
        let lanes = Lanes::new(self.xs, self.ys, from, tolerance);
        let even = lanes.interval(0).intersect(lanes.interval(2));
        let odd = lanes.interval(1).intersect(lanes.interval(3));
        // A station within the tolerance of the point has no interval, so the probe cannot tell.
        !even.intersect(odd).is_empty() || lanes.squares.simd_le(f64x4::splat(tolerance * tolerance)).any()
    }
}

/// The intervals of one scan.
#[derive(Default)]
pub(super) struct Scan {
    /// The first station ahead.
    pub(super) first: usize,
    /// One interval for each station passed.
    intervals: Vec<Interval>,
    /// The fraction of the way that an arc still gets towards the first station that it cannot pass.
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
        let near_square = tolerance * tolerance;
        let mut passing = Interval { low: -tightest, high: tightest };
        let mut farthest_square: f64 = 0.0;
        self.intervals.reserve(USUAL_REACH);
        let blocks =
            stations.xs[first..].as_chunks::<BLOCK>().0.iter().zip(stations.ys[first..].as_chunks::<BLOCK>().0);
        for (xs, ys) in blocks {
            let remaining = (last + 1).saturating_sub(self.end());
            let lanes = Lanes::new(*xs, *ys, (point, heading), tolerance);
            let (squares, ahead) = (lanes.squares.to_array(), lanes.ahead.to_array());
            // Nearly always each station lies ahead and beyond the last, and one test serves for the whole block.
            let before = f64x4::from_array([farthest_square, squares[0], squares[1], squares[2]]);
            let runs_on = lanes.squares.simd_ge(before) & lanes.ahead.simd_ge(f64x4::splat(-slack));
            if remaining >= BLOCK && squares[0] > near_square && runs_on.all() {
                let mut narrowed = [passing; BLOCK];
                for lane in 0..BLOCK {
                    narrowed[lane] = narrowed[lane.saturating_sub(1)].intersect(lanes.interval(lane));
                }
                if !narrowed[BLOCK - 1].is_empty() {
                    self.intervals.extend(narrowed);
                    (passing, farthest_square) = (narrowed[BLOCK - 1], squares[BLOCK - 1]);
                    continue;
                }
            }
            for lane in 0..BLOCK {
                let is_near = squares[lane] <= near_square;
                let square = if is_near { near_square } else { squares[lane] };
                // A station behind lies past half a turn.
                if lane == remaining || (!is_near && ahead[lane] < -slack) {
                    return;
                }
                if square >= farthest_square {
                    farthest_square = square;
                } else if square.sqrt() < farthest_square.sqrt() - slack {
                    return;
                }
                if !is_near {
                    let width = passing.high - passing.low;
                    passing = passing.intersect(lanes.interval(lane));
                    if passing.is_empty() {
                        self.overshoot = width / (width + passing.low - passing.high);
                        return;
                    }
                }
                self.intervals.push(passing);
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
