//! Pulling arcs that stray a little too far into the tolerance, by moving all their joints at once.
//!
//! The search chooses one arc at a time, from a few candidates, and so leaves some of the tolerance unused. Given more
//! tolerance it finds fewer arcs. Here each distance and turn that is over its limit becomes an equation, and
//! Levenberg–Marquardt steps adjust the joints and sags until none is left.

use kurbo::{Point, Vec2};

use super::boundary::Boundary;
use super::corners::{POLYGON_CORNER, TURN_GROWTH};
use super::least_squares::{BAND, Equations};
use super::stations::{Stations, Stop};
use crate::curve::MEETING_GAP;
use crate::path::{Segment, turn_between};

/// The steps aim at this fraction of each limit, so that they get below it instead of only approaching it.
const AIM: f64 = 0.995;
/// A turn under this, in radians, is smaller than the turn caused by rounding a printed arc.
const NO_TURN: f64 = 5e-4;
/// A turn that is over its limit is weighted as the deviation that it causes over this fraction of the next arc.
const LEVER_FRACTION: f64 = 0.25;
/// The finite-difference step for derivatives, as a fraction of the tolerance.
const NUDGE: f64 = 1e-4;
/// The steps per round. Tightening gives up when a round removes less than `HEADWAY` of the excess, or after
/// `MOST_ROUNDS` rounds.
const ROUND_STEPS: usize = 20;
const HEADWAY: f64 = 0.1;
const MOST_ROUNDS: usize = 40;
/// Each arc has three unknowns of its own: its start's two coordinates, and its sag. The next two are its end's.
const STRIDE: usize = 3;
const PER_ARC: usize = STRIDE + 2;

/// The arcs between two stations, and their constraints.
pub(super) struct Tightener<'a> {
    stations: &'a Stations,
    ends: [Boundary; 2],
    /// The vertices between the two stations, and the maximum turn of a joint near each.
    stops: Vec<Stop>,
    /// Whether each unknown may change. Ends and sharp vertices are fixed, and lines stay straight.
    is_free: Vec<bool>,
    chain: Chain,
}

struct Chain {
    unknowns: Vec<f64>,
    /// For each joint, including the ends, the first station that is not behind it.
    positions: Vec<usize>,
}

/// How far a chain is from its limits.
struct Excess {
    squares: f64,
    is_over: bool,
    equations: Equations,
}

impl<'a> Tightener<'a> {
    pub(super) fn new(
        stations: &'a Stations,
        (first, last): (usize, usize),
        ends: [Boundary; 2],
        arcs: &[Segment],
    ) -> Self {
        let stops = eased(stations, stations.stops_in(first + 1..last));
        let is_sharp = |point: Point| {
            stops
                .iter()
                .any(|stop| stop.kink >= POLYGON_CORNER && stations.point(stop.station).distance(point) < MEETING_GAP)
        };
        let (mut unknowns, mut is_free, mut positions) = (Vec::new(), Vec::new(), vec![first]);
        for (number, arc) in arcs.iter().enumerate() {
            let may_move = number > 0 && !is_sharp(arc.start);
            unknowns.extend([arc.start.x, arc.start.y, 0.5 * arc.bulge() * arc.chord()]);
            is_free.extend([may_move, may_move, !arc.is_line()]);
            let is_past = |station: &usize| {
                let point = stations.point(*station);
                point.distance(arc.start) >= arc.chord() - MEETING_GAP
                    || arc.start_tangent.dot(point - arc.start) < -arc.chord()
            };
            positions.push((positions[number]..last).find(is_past).filter(|_| number + 1 < arcs.len()).unwrap_or(last));
        }
        unknowns.extend([stations.point(last).x, stations.point(last).y]);
        is_free.extend([false; 2]);
        Self { stations, ends, stops, is_free, chain: Chain { unknowns, positions } }
    }

    /// The arcs, moved until they pass every station within `tolerance`; none if they cannot be.
    pub(super) fn tighten(&mut self, tolerance: f64) -> Option<Vec<Segment>> {
        let (mut excess, mut damping) = (self.excess(&self.chain, tolerance), 1e-3);
        for _ in 0..MOST_ROUNDS {
            let before = excess.squares;
            for _ in 0..ROUND_STEPS {
                if !excess.is_over {
                    return Some(self.chain.arcs().collect());
                }
                let better = |(_, new): &(Chain, Excess)| new.squares < excess.squares;
                let trial = self.step(&self.chain, &excess, damping, tolerance);
                // A joint that slides far leaves the curve along its tangent, and a second step brings it back.
                let trial = trial.and_then(|trial| {
                    if better(&trial) { Some(trial) } else { self.step(&trial.0, &trial.1, damping, tolerance) }
                });
                match trial.filter(better) {
                    Some((chain, new)) => (self.chain, excess, damping) = (chain, new, damping / 3.0),
                    None => damping *= 4.0,
                }
            }
            if excess.squares > (1.0 - HEADWAY) * before {
                break;
            }
        }
        None
    }

    fn step(&self, chain: &Chain, excess: &Excess, damping: f64, tolerance: f64) -> Option<(Chain, Excess)> {
        let moved = chain.moved(&excess.equations.clone().solve(damping), self.stations);
        let is_sound = moved.arcs().all(|arc| arc.chord() > tolerance && arc.bulge().abs() <= 1.0);
        is_sound.then(|| self.excess(&moved, tolerance)).map(|excess| (moved, excess))
    }

    fn excess(&self, chain: &Chain, tolerance: f64) -> Excess {
        let mut excess = Excess { squares: 0.0, is_over: false, equations: Equations::new(chain.unknowns.len()) };
        // Constrains a function of the unknowns `first..first + count` to a limit.
        let mut hold = |(first, count): (usize, usize), value: f64, limit: f64, measure: &dyn Fn(&[f64]) -> f64| {
            let over = value.abs() - AIM * limit;
            if over <= 0.0 {
                return;
            }
            let (mut nudged, mut slopes, nudge) = ([0.0; BAND], [0.0; BAND], NUDGE * tolerance);
            for index in (0..count).filter(|index| self.is_free[first + index]) {
                nudged[..count].copy_from_slice(&chain.unknowns[first..first + count]);
                nudged[index] += nudge;
                slopes[index] = (measure(&nudged) - value) / nudge;
            }
            excess.equations.add(first, &slopes[..count], -over.copysign(value));
            excess.squares += over * over;
            excess.is_over |= value.abs() > limit;
        };
        let count = chain.positions.len() - 1;
        for (number, arc) in chain.arcs().enumerate() {
            let (own, position) = ((STRIDE * number, PER_ARC), chain.positions[number]);
            for point in (position..chain.positions[number + 1]).map(|station| self.stations.point(station)) {
                hold(own, arc.side_distance(point), tolerance, &|unknowns| arc_of(unknowns).side_distance(point));
            }
            let lever = LEVER_FRACTION * arc.chord();
            let mut hold_turn = |span: (usize, usize), kink: f64, turn: &dyn Fn(&[f64]) -> f64| {
                hold(span, lever * turn(&chain.unknowns[span.0..]), lever * kink.max(NO_TURN), &|unknowns| {
                    lever * turn(unknowns)
                });
            };
            if let (0, Boundary::Tangent { heading, kink, .. }) = (number, self.ends[0]) {
                hold_turn(own, kink, &|unknowns| turn_between(heading, arc_of(unknowns).start_tangent));
            }
            if let (1, Boundary::Tangent { heading, kink, .. }) = (count - number, self.ends[1]) {
                hold_turn(own, kink, &|unknowns| turn_between(heading, arc_of(unknowns).end_tangent));
            }
            if number > 0 {
                hold_turn((own.0 - STRIDE, BAND), self.kink_near(arc.start, position), &|unknowns| {
                    turn_between(arc_of(unknowns).end_tangent, arc_of(&unknowns[STRIDE..]).start_tangent)
                });
                // A joint that turns can deviate more than the arcs do at the neighbouring stations.
                let gap = Segment::line(self.stations.point(position - 1), self.stations.point(position));
                hold((own.0, 2), gap.side_distance(arc.start), tolerance, &|joint| {
                    gap.side_distance(Point::new(joint[0], joint[1]))
                });
            }
        }
        excess
    }

    /// Returns the maximum turn of a joint at `point`, just before station `position`: that of the nearest vertex, if
    /// it is close enough.
    fn kink_near(&self, point: Point, position: usize) -> f64 {
        let next = self.stops.partition_point(|stop| stop.station < position);
        let distance = |stop: &&Stop| self.stations.point(stop.station).distance(point);
        let around = self.stops[next.saturating_sub(1)..].iter().take(2);
        match around.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(stop) if distance(&stop) < self.reach(stop) => stop.kink,
            _ => 0.0,
        }
    }

    /// How far a vertex's turn may move: not at all if it is sharp, and not far down a long line.
    fn reach(&self, stop: &Stop) -> f64 {
        let (starts, vertex) = (&self.stations.starts, self.stations.point(stop.station));
        let part = starts.partition_point(|station| *station < stop.station);
        let [before, after] = [part - 1, part + 1].map(|other| self.stations.point(starts[other]).distance(vertex));
        if stop.kink < POLYGON_CORNER { before.min(after) } else { MEETING_GAP }
    }
}

impl Chain {
    fn arcs(&self) -> impl Iterator<Item = Segment> {
        self.unknowns.windows(PER_ARC).step_by(STRIDE).map(arc_of)
    }

    fn moved(&self, step: &[f64], stations: &Stations) -> Self {
        let unknowns = self.unknowns.iter().zip(step).map(|(value, change)| value + change).collect();
        let mut moved = Self { unknowns, positions: self.positions.clone() };
        for joint in 1..self.positions.len() - 1 {
            let arc = arc_of(&moved.unknowns[STRIDE * joint..]);
            let ahead = |station: usize| arc.start_tangent.dot(stations.point(station) - arc.start);
            let (least, mut position) = (moved.positions[joint - 1] + 1, self.positions[joint]);
            while position > least && ahead(position - 1) > MEETING_GAP {
                position -= 1;
            }
            while position < self.positions[joint + 1] && ahead(position) < -MEETING_GAP {
                position += 1;
            }
            moved.positions[joint] = position;
        }
        moved
    }
}

/// Returns the arc defined by the first five unknowns.
fn arc_of(unknowns: &[f64]) -> Segment {
    let (start, end) = (Point::new(unknowns[0], unknowns[1]), Point::new(unknowns[3], unknowns[4]));
    Segment::with_bulge(start, end, 2.0 * unknowns[2] / start.distance(end))
}

/// Relaxes the stops' turn limits. Rounded coordinates distribute a curve's turning unevenly among its vertices, so a
/// joint may turn somewhat more than its own vertex did, but no more than the sharpest vertex that is not a corner.
fn eased(stations: &Stations, stops: &[Stop]) -> Vec<Stop> {
    let step = |station: usize| -> Vec2 { stations.point(station) - stations.point(station - 1) };
    let turn = |stop: &Stop| turn_between(step(stop.station), step(stop.station + 1)).abs();
    let sharpest =
        stops.iter().filter(|stop| stop.kink <= turn(stop) + NO_TURN).map(|stop| stop.kink).fold(0.0, f64::max);
    stops.iter().map(|stop| Stop { kink: stop.kink.max(sharpest.min(TURN_GROWTH * turn(stop))), ..*stop }).collect()
}

#[cfg(test)]
mod tests {
    use kurbo::Line;

    use super::super::corners::{Joint, Part};
    use super::*;
    use crate::curve::Piece;
    use crate::distance::frechet_bound;

    /// Facets along an arc of radius 10 that runs into one of radius 3 at the origin.
    fn facets() -> Vec<Segment> {
        let point = |step: i32| {
            let radius = if step < 0 { 10.0 } else { 3.0 };
            let angle = 0.05 * f64::from(step) / radius;
            Point::new(radius * angle.sin(), radius * (1.0 - angle.cos()))
        };
        (-100..80).map(|step| Segment::line(point(step), point(step + 1))).collect()
    }

    /// Tightens arcs that each go through three of the facets' starts.
    fn tightened(through: &[[usize; 3]]) -> Option<Vec<Segment>> {
        let part = |facet: &Segment| Part {
            piece: Piece::Line(Line::new(facet.start, facet.end)),
            joint: Joint::Smooth,
            exact: false,
        };
        let stations = Stations::new(&facets().iter().map(part).collect::<Vec<Part>>(), 0.002, 20.0);
        let point = |facet: usize| stations.point(stations.starts[facet]);
        let arcs: Vec<Segment> =
            through.iter().map(|[a, b, c]| Segment::through(point(*a), point(*b), point(*c))).collect();
        assert!(frechet_bound(facets(), &arcs, 0.02) > 0.02);
        Tightener::new(&stations, (0, stations.starts[180]), [Boundary::Free; 2], &arcs).tighten(0.002)
    }

    #[test]
    fn a_misplaced_joint_goes_to_where_the_curvature_changes() {
        let arcs = tightened(&[[0, 60, 120], [120, 150, 180]]).unwrap();
        assert!(arcs[0].end.distance(Point::ZERO) < 0.1 && frechet_bound(facets(), &arcs, 0.0021) <= 0.0021);
        assert!(turn_between(arcs[0].end_tangent, arcs[1].start_tangent).abs() <= NO_TURN);
    }

    #[test]
    fn too_few_arcs_are_given_up() {
        assert_eq!(tightened(&[[0, 90, 180]]), None);
    }
}
