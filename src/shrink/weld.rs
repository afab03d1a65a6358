//! Welds: single arcs and lines from one of a printer's vertices to a later one.
//!
//! A slicer has already thinned its polylines to about the tolerance, and breaks them at each change of width. That
//! leaves tangent arcs little tolerance to use, so extruding moves may also be welded:
//!
//! 1. From each vertex, find every later one that one arc or line can reach, short of the next corner.
//! 2. Take the path of the fewest moves through those welds, the old moves and the tangent fit's stretches.

use std::f64::consts::FRAC_PI_2;

use kurbo::{Point, Vec2};

use super::polyline::Polyline;
use super::refit::Leg;
use crate::gcode::Plane;
use crate::path::{Segment, turn_between, unit};

/// The most moves in a weld. Search time grows with its square, and tangent arcs fit longer curves just as well.
const LONGEST_WELD: usize = 24;
/// A weld's length is within this fraction of the old moves', so that the same filament makes the same bead.
const LENGTH_SLACK: f64 = 0.025;
/// Half the width of a common nozzle's bead, in mm. A turn beside a shorter move prints round, and is no corner.
const HALF_BEAD: f64 = 0.2;
/// The points on each old move that are tested against the tolerance. Verification covers the points between.
const PROBES: [f64; 4] = [0.25, 0.5, 0.75, 1.0];

/// The last step of the best path to a vertex.
#[derive(Clone)]
struct Arrival {
    moves: usize,
    from: usize,
    legs: Vec<Leg>,
}

impl Arrival {
    fn by(legs: Vec<Leg>, from: usize, best: &[Self]) -> Self {
        Self { moves: best[from].moves + legs.len(), from, legs }
    }
}

pub(super) struct Welder<'a> {
    pub(super) polyline: Polyline<'a>,
    /// The job's tolerance, and how much of it a weld may use.
    pub(super) tolerance: f64,
    pub(super) allowed: f64,
    pub(super) least_radius: f64,
}

impl Welder<'_> {
    /// Returns stretches from the first point to the last, with no more moves than the `fitted` ones, which win a tie.
    pub(super) fn improved(&self, fitted: Vec<Vec<Leg>>) -> Vec<Vec<Leg>> {
        let points = self.polyline.points;
        let takes_weld = self.takes_weld(&fitted);
        let mut best: Vec<Arrival> = vec![Arrival { moves: 0, from: 0, legs: Vec::new() }];
        for stretch in fitted {
            let start = best.len() - 1;
            let end = self.end_of(&stretch);
            for to in start + 1..=end {
                let old_move = Segment::line(points[to - 1].xy(), points[to].xy());
                let mut arrival = Arrival::by(vec![self.leg(old_move, to)], to - 1, &best);
                if to == end && best[start].moves + stretch.len() <= arrival.moves {
                    arrival = Arrival::by(stretch.clone(), start, &best);
                }
                for from in (to.saturating_sub(LONGEST_WELD)..to - 1).rev() {
                    let is_level = points[from].z == points[to].z && points[from + 1].z == points[to].z;
                    if !takes_weld[to] || !is_level || self.is_corner(from + 1) {
                        break;
                    }
                    if takes_weld[from]
                        && best[from].moves + 1 < arrival.moves
                        && let Some(weld) = self.weld(from, to)
                    {
                        arrival = Arrival::by(vec![self.leg(weld, to)], from, &best);
                    }
                }
                best.push(arrival);
            }
        }
        let mut stretches: Vec<Vec<Leg>> = Vec::new();
        let mut at = best.len() - 1;
        while at > 0 {
            stretches.push(std::mem::take(&mut best[at].legs));
            at = best[at].from;
        }
        stretches.reverse();
        stretches
    }

    fn end_of(&self, stretch: &[Leg]) -> usize {
        stretch[stretch.len() - 1].vertex.unwrap_or(self.polyline.points.len() - 1)
    }

    /// Returns, for each vertex, whether a weld may end on it. A weld takes half of the turn that is allowed there, so
    /// the fitted stretches must have left it that half.
    fn takes_weld(&self, fitted: &[Vec<Leg>]) -> Vec<bool> {
        let mut takes_weld = vec![true; self.polyline.points.len()];
        let mut start = 0;
        for stretch in fitted {
            let end = self.end_of(stretch);
            let (first, last) = (stretch[0].segment, stretch[stretch.len() - 1].segment);
            for (vertex, heading) in [(start, first.start_tangent()), (end, last.end_tangent())] {
                if self.polyline.would_kink(vertex, Plane::Xy.join(heading.to_point(), 0.0), self.tolerance) {
                    takes_weld[vertex] = false;
                }
            }
            start = end;
        }
        takes_weld
    }

    fn is_corner(&self, vertex: usize) -> bool {
        let [before, at, after] = [vertex - 1, vertex, vertex + 1].map(|vertex| self.polyline.points[vertex]);
        self.polyline.is_sharp(vertex) && before.distance(at).min(at.distance(after)) >= HALF_BEAD
    }

    fn leg(&self, segment: Segment, to: usize) -> Leg {
        Leg { segment, plane: Plane::Xy, end: self.polyline.points[to], vertex: Some(to) }
    }

    /// Returns one arc or line between two vertices, if any fits. The arcs between two points differ only in their half
    /// sweep angle. Each probe, and the direction at each end, limits that angle to an interval.
    fn weld(&self, from: usize, to: usize) -> Option<Segment> {
        let points = &self.polyline.points[from..=to];
        let (start, end) = (points[0].xy(), points[points.len() - 1].xy());
        if start.distance(end) < self.tolerance {
            return None;
        }
        let (mut least, mut most) = (-FRAC_PI_2, FRAC_PI_2);
        let mut allow = |middle: f64, spread: f64| {
            least = least.max(middle - spread);
            most = most.min(middle + spread);
            least <= most
        };
        for (vertex, sense) in [(from, -1.0), (to, 1.0)] {
            if let Some((heading, kink)) = self.polyline.leeway(vertex, self.tolerance) {
                allow(sense * turn_between(end - start, heading.xy().to_vec2()), kink);
            }
        }
        let mut length = 0.0;
        for pair in points.windows(2) {
            length += pair[0].distance(pair[1]);
            for fraction in PROBES {
                let (half_turn, reach) = half_turn_through(start, pair[0].xy().lerp(pair[1].xy(), fraction), end);
                if reach > self.allowed && !allow(half_turn, (self.allowed / reach).asin()) {
                    return None;
                }
            }
        }
        let weld = if least <= 0.0 && most >= 0.0 {
            Segment::line(start, end)
        } else {
            Segment::with_bulge(start, end, (0.25 * (least + most)).tan())
        };
        let is_too_tight = weld.curvature.abs() * self.least_radius > 1.0;
        (least <= most && !is_too_tight && (weld.length() - length).abs() <= LENGTH_SLACK * length).then_some(weld)
    }
}

/// Returns the half sweep of the arc from `start` through `point` to `end`, and a reach: an arc whose half sweep
/// differs by some angle misses `point` by the reach times the sine of that angle.
fn half_turn_through(start: Point, point: Point, end: Point) -> (f64, f64) {
    let inside = (point - start).dot(end - point) / start.distance(end);
    let right = (point - start).cross(unit(end - start));
    (right.atan2(inside), Vec2::new(inside, right).hypot())
}
