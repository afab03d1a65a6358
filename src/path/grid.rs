//! Rounding a path to the points that a program can print.

use kurbo::{Affine, Point, Vec2};

use super::Segment;

/// An arc whose chord is under this many steps becomes a line: rounding could swap its ends,
/// and a controller would then cut a full circle.
const SHORTEST_ARC_STEPS: f64 = 3.0;
/// An arc that sags less than this many steps, and turns less than `STRAIGHT_BULGE`, becomes a line.
const FLATTEST_ARC_STEPS: f64 = 0.2;
/// The bulge of a one-degree sweep: straightening so slight an arc leaves no kink that affects a machine.
const STRAIGHT_BULGE: f64 = 0.004;
/// Tangents whose dot product is above this (about 2.5°) meet smoothly, so their joint may slide.
const SMOOTH_JOINT: f64 = 0.999;
/// The cost of moving a point along the path, relative to moving it the same distance across the path.
const SLIDE_COST: f64 = 0.1;
/// The cost of a mismatch between an arc's start and end radii, relative to the same error at its midpoint.
const MISMATCH_COST: f64 = 0.5;
/// The cost of one radian of kink at an arc's ends, in steps. It matters only for arcs so short that rounding rotates
/// their chords.
const KINK_COST: f64 = 10.0;

/// The printable points: multiples of `step` millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub(crate) step: f64,
    /// The range of arc radii that the controller accepts, in mm.
    pub(crate) least_radius: f64,
    pub(crate) greatest_radius: f64,
    /// The maximum sag of the lines that replace any other arc, and the maximum line length, in mm.
    pub(crate) chord_sag: f64,
    pub(crate) longest_line: f64,
}

/// One printed move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Printed {
    pub(crate) end: Point,
    /// The offset from the start to the centre, if the move is an arc.
    pub(crate) centre: Option<Vec2>,
    /// The fraction of the original segment that is complete at the end of this move, up to 1.
    pub(crate) fraction: f64,
}

impl Printed {
    pub(crate) fn line_to(end: Point) -> Self {
        Self { end, centre: None, fraction: 1.0 }
    }
}

/// Rounds to a whole number without a call into the C library; exact below 2⁵¹.
#[inline]
pub(crate) fn nearest_whole(value: f64) -> f64 {
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    (value + SHIFT) - SHIFT
}

impl Grid {
    /// Returns whether `map` takes printable points to printable points.
    pub(crate) fn is_kept_by(&self, map: Affine) -> bool {
        /// A number within this of a whole one differs from it only by rounding.
        const WHOLE: f64 = 1e-6;
        let [a, b, c, d, x, y] = map.as_coeffs();
        [a, b, c, d, x / self.step, y / self.step].into_iter().all(|value| (value - value.round()).abs() < WHOLE)
    }

    #[inline]
    pub(crate) fn has_arcs(&self) -> bool {
        self.greatest_radius > 0.0
    }

    #[inline]
    pub(crate) fn snap(&self, point: Point) -> Point {
        Point::new(nearest_whole(point.x / self.step) * self.step, nearest_whole(point.y / self.step) * self.step)
    }

    /// The four printable vectors around `vector`.
    #[inline]
    fn around(&self, vector: Vec2) -> [Vec2; 4] {
        let steps = vector / self.step;
        let near = Vec2::new(nearest_whole(steps.x), nearest_whole(steps.y));
        let far = near + Vec2::new(1f64.copysign(steps.x - near.x), 1f64.copysign(steps.y - near.y));
        [near, Vec2::new(far.x, near.y), Vec2::new(near.x, far.y), far].map(|steps| steps * self.step)
    }

    /// Returns the printed position of the joint of `before` and `after`. A smooth joint of two arcs is not a feature
    /// of the drawing, so it moves to the neighbouring grid point with the least sideways error.
    pub(crate) fn joint(&self, before: &Segment, after: Option<&Segment>) -> Point {
        let tangent = before.end_tangent;
        if before.is_line()
            || !after.is_some_and(|after| !after.is_line() && after.start_tangent.dot(tangent) > SMOOTH_JOINT)
        {
            return self.snap(before.end);
        }
        self.beside(before.end, tangent)
    }

    fn beside(&self, point: Point, tangent: Vec2) -> Point {
        let exact = point.to_vec2();
        cheapest(self.around(exact), |point| {
            (point - exact).cross(tangent).abs() + SLIDE_COST * (point - exact).dot(tangent).abs()
        })
        .to_point()
    }

    /// The printable offset from `start` to the centre of an arc to `end` that follows `ideal`;
    /// none if the move must be a line.
    fn centre_offset(&self, ideal: &Segment, start: Point, end: Point) -> Option<Vec2> {
        let chord = end - start;
        let length = chord.hypot();
        let is_flat = || ideal.sag() < FLATTEST_ARC_STEPS * self.step && ideal.bulge().abs() < STRAIGHT_BULGE;
        if ideal.is_line() || length < SHORTEST_ARC_STEPS * self.step || is_flat() {
            return None;
        }
        let (true_centre, middle, turn) = (ideal.centre()?, ideal.middle(), ideal.curvature.signum());
        let inward = chord.turn_90() * (turn / length);
        let cost = |offset: Vec2| -> f64 {
            let (from, to) = (offset.hypot(), (offset - chord).hypot());
            let missed = (0.5 * (from + to) - middle.distance(start + offset)).abs();
            let kink = (offset.dot(ideal.start_tangent).abs() + (offset - chord).dot(ideal.end_tangent).abs()) / from;
            let is_past_half_turn = offset.dot(inward) < -1e-6 * self.step;
            missed
                + MISMATCH_COST * (from - to).abs()
                + KINK_COST * self.step * kink
                + if is_past_half_turn { length } else { 0.0 }
        };
        // The drawing's own centre preserves a true arc's radius. An arc through the midpoint compensates for the
        // rounding of the ends.
        let own = self.around(true_centre - start)[0];
        let sag = (start - middle).dot(inward).min(0.5 * length);
        let rise = (0.25 * length * length - sag * sag) / (2.0 * sag);
        let best = cheapest(self.around(if sag > 0.0 { chord * 0.5 + inward * rise } else { own }), cost);
        let is_too_flat = best.hypot() > self.greatest_radius;
        let offset = if is_too_flat || cost(own) <= cost(best) + SLIDE_COST * self.step { own } else { best };
        // Rounding makes the radii at the two ends differ, and a controller tests both.
        let is_too_small = offset.hypot().min((offset - chord).hypot()) < self.least_radius;
        (!is_too_small && offset.hypot() <= self.greatest_radius).then_some(offset)
    }

    /// Emits the moves that represent `ideal` between two printed points: one move, or a sequence of lines.
    #[inline]
    pub(crate) fn print(&self, ideal: &Segment, start: Point, end: Point, mut emit: impl FnMut(Printed)) {
        let centre = if self.has_arcs() { self.centre_offset(ideal, start, end) } else { None };
        if centre.is_none() {
            let length = ideal.length();
            let for_sag = length * (ideal.curvature.abs() / (8.0 * self.chord_sag)).sqrt();
            // Rounding both ends may lengthen a line by a step and a half.
            let parts = for_sag.max(length / (self.longest_line - 1.5 * self.step)) as usize + 1;
            for fraction in (1..parts).map(|part| part as f64 / parts as f64) {
                emit(Printed { end: self.snap(ideal.point_along(length * fraction)), centre, fraction });
            }
        }
        emit(Printed { end, centre, fraction: 1.0 });
    }

    /// Joined segments as a machine would follow them once printed. `meets_arc` says whether their start and
    /// their end are smooth joints with an arc.
    pub(crate) fn printed_path(&self, segments: &[Segment], meets_arc: [bool; 2]) -> Vec<Segment> {
        let mut path: Vec<Segment> = Vec::with_capacity(segments.len() + 2);
        let tip = |last: &Segment, meets_arc: bool| {
            if meets_arc && !last.is_line() { self.beside(last.end, last.end_tangent) } else { self.snap(last.end) }
        };
        let mut start = segments.first().map_or(Point::ZERO, |first| tip(&first.reversed(), meets_arc[0]));
        for (index, segment) in segments.iter().enumerate() {
            let end = segments
                .get(index + 1)
                .map_or_else(|| tip(segment, meets_arc[1]), |next| self.joint(segment, Some(next)));
            self.print(segment, start, end, |printed| {
                let (from, to) = (std::mem::replace(&mut start, printed.end), printed.end);
                path.push(printed.centre.map_or(Segment::line(from, to), |offset| {
                    Segment::about(from, to, from + offset, segment.curvature > 0.0)
                }));
            });
        }
        path
    }
}

#[inline]
fn cheapest(candidates: [Vec2; 4], cost: impl Fn(Vec2) -> f64) -> Vec2 {
    let costs = candidates.map(cost);
    candidates[(1..4).fold(0, |best, index| if costs[index] < costs[best] { index } else { best })]
}
