//! The search for the fewest tangent arcs along one run.
//!
//! A state is a point and heading reached with some number of arcs. Each round extends the best few
//! states by one arc, to a spread of ends and curvatures, and keeps those from which the next arc goes
//! farthest. The first round in which a state can reach the run's end gives the result.

use kurbo::{Point, Vec2};

use super::aim::{Straight, aim};
use super::boundary::Boundary;
use super::finish::Goal;
use super::scan::{Probe, Scan};
use super::stations::{BLOCK, Stations, Stop};
use crate::path::{Segment, turn_between, unit};

/// Where a state's next arc may end, as a fraction of its reach, and which of the feasible curvatures to try there.
/// Along a steady spiral the best end is at 0.93, where little choice of curvature is left. The likeliest come first,
/// so that the rest can be rejected early.
const BRANCHES: [(f64, &[f64]); 9] = [
    (0.93, &[0.02, 0.98]),
    (0.89, &[0.02, 0.98]),
    (0.84, &[0.02, 0.5, 0.98]),
    (0.96, &[0.5]),
    (0.77, &[0.02, 0.5, 0.98]),
    (0.99, &[0.5]),
    (0.67, &[0.05, 0.5, 0.95]),
    (0.52, &[0.15, 0.5, 0.85]),
    (0.3, &[0.3, 0.7]),
];
/// The total number of curvatures over all branches.
const MOST_ENDS: usize = {
    let (mut branch, mut ends) = (0, 0);
    while branch < BRANCHES.len() {
        ends += BRANCHES[branch].1.len();
        branch += 1;
    }
    ends
};
/// Extra headings tried at a corner, as offsets from the best heading for one arc, in tolerances per length of that
/// arc.
const FAN: [f64; 6] = [-3.0, 3.0, -6.0, 6.0, -9.0, 9.0];
/// Where the first arc may leave a straight line, as fractions of the length over which the curve stays close to that
/// line.
const SLIDES: [f64; 6] = [-0.15, 0.15, -0.4, 0.4, -0.8, 0.8];
/// States whose reaches differ by less than this many stations are near-duplicates, and only one is kept.
const ALIKE: f64 = 0.02;
/// Rounds without progress after which the search gives up.
const PATIENCE: usize = 3;
/// The number of stops nearest to an arc's reach that it tries to end on.
const STOPS_TRIED: usize = 4;
/// An arc that sags less than this, in mm, is a line with rounding noise.
const NO_SAG: f64 = 1e-9;

/// How many of its best states each round keeps, and how many of the farthest stops that they end on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    states: usize,
    landings: usize,
}

impl Beam {
    /// Twice as many states save under 0.5 % of a drawing's moves.
    pub(super) const DRAWING: Self = Self { states: 4, landings: 1 };
    /// For programs, which may be very long.
    pub(super) const NARROW: Self = Self { states: 2, landings: 1 };
    /// Saves up to 4 % of a program's moves, in about five times the time.
    pub(super) const WIDE: Self = Self { states: 32, landings: 16 };
}

#[derive(Clone, Copy)]
struct State {
    point: Point,
    heading: Vec2,
    /// The first station ahead.
    next: usize,
    /// The state, among those kept, whose arc ends here.
    parent: Option<usize>,
    reach: f64,
}

impl State {
    /// The point and heading abreast of `target` on the circle that leaves here with this curvature. They are
    /// [`Segment::foot`] and [`Segment::tangent_near`], with one root and one division for both.
    #[inline]
    fn abreast(&self, target: Point, curvature: f64) -> (Point, Vec2) {
        let offset = target - self.point;
        let power = 2.0 * self.heading.cross(offset) - curvature * offset.hypot2();
        let along = self.heading + offset.turn_90() * curvature;
        let length = along.hypot2().sqrt();
        let scale = (length * (1.0 + length)).recip();
        (target - along.turn_90() * (power * scale), along * ((1.0 + length) * scale))
    }
}

pub(super) struct Search<'a> {
    stations: &'a Stations,
    goal: Goal<'a>,
    last: usize,
    tolerance: f64,
    /// Every state that was extended or that ends an arc on a stop.
    kept: Vec<State>,
    /// The best states of this round with their scans, the best first.
    found: Vec<(State, Scan)>,
    beam: Beam,
    /// The farthest stops that arcs from this round's states end on, the farthest first.
    landings: Vec<(State, Stop)>,
    /// The shortest way to the end from this round's states.
    ending: Option<(State, Vec<Segment>)>,
    /// The scan of the candidate state, and spare scans for reuse.
    scan: Scan,
    spare: Vec<Scan>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        stations: &'a Stations,
        (first, last): (usize, usize),
        end: Boundary,
        tolerance: f64,
        beam: Beam,
    ) -> Self {
        let goal = Goal::new(stations, (first, last), end, tolerance);
        Self {
            stations,
            goal,
            last,
            tolerance,
            kept: Vec::new(),
            found: Vec::new(),
            beam,
            landings: Vec::new(),
            ending: None,
            scan: Scan::default(),
            spare: Vec::new(),
        }
    }

    /// Returns the arcs from station `first`. On failure, returns the station where the search got stuck.
    pub(super) fn run(mut self, first: usize, start: Boundary) -> Result<Vec<Segment>, usize> {
        match start {
            Boundary::Free => self.fan_out(first, None, None),
            Boundary::Tangent { heading, kink, slide } => {
                if kink > 0.0 {
                    self.fan_out(first, None, Some((heading, kink)));
                }
                self.slide_out(first, heading, slide);
            }
        }
        let (mut farthest, mut idle, mut best) = (0.0, 0, Vec::new());
        loop {
            if let Some((state, ending)) = self.ending.take() {
                return Ok(self.arcs_to(state, ending));
            }
            std::mem::swap(&mut best, &mut self.found);
            let reach = best.first().map_or(0.0, |(state, _)| state.reach);
            idle = if reach >= farthest + 0.5 { 0 } else { idle + 1 };
            farthest = reach.max(farthest);
            if idle > PATIENCE {
                return Err(farthest as usize);
            }
            for (state, stop) in std::mem::take(&mut self.landings) {
                let arrival =
                    Segment::leaving(state.point, state.heading, self.stations.point(stop.station)).end_tangent;
                self.kept.push(state);
                self.fan_out(stop.station, Some(self.kept.len() - 1), Some((arrival, stop.kink)));
            }
            for (state, scan) in best.drain(..) {
                self.extend(state, &scan);
                self.spare.push(scan);
            }
        }
    }

    fn arcs_to(&self, state: State, ending: Vec<Segment>) -> Vec<Segment> {
        let mut arcs: Vec<Segment> = Vec::new();
        let mut later = state;
        while let Some(earlier) = later.parent.map(|parent| self.kept[parent]) {
            arcs.push(Segment::leaving(earlier.point, earlier.heading, later.point));
            later = earlier;
        }
        arcs.reverse();
        arcs.extend(ending);
        arcs.into_iter().map(|arc| if arc.sag() < NO_SAG { Segment::line(arc.start, arc.end) } else { arc }).collect()
    }

    fn is_done(&self) -> bool {
        self.ending.as_ref().is_some_and(|(_, arcs)| arcs.len() == 1)
    }

    /// Adds a state to this round, and notes where its arc can end. Returns the last station that it passes.
    fn offer(&mut self, point: Point, heading: Vec2, next: usize, parent: Option<usize>) -> usize {
        if self.is_done() {
            return next;
        }
        self.scan.run(self.stations, (point, heading), (next, self.last), self.tolerance);
        let state = State { point, heading, next, parent, reach: self.scan.reach() };
        if let Some(arcs) = self.goal.reach(point, heading, &self.scan, self.ending.is_none()) {
            self.ending = Some((state, arcs));
        }
        let beyond = self.first_useful_stop(next);
        if beyond < self.scan.end() && !self.stations.stops.is_empty() {
            let lands = |stop: &&Stop| {
                let offset = self.stations.point(stop.station) - point;
                let curvature = 2.0 * heading.cross(offset) / offset.hypot2();
                heading.dot(offset) >= 0.0
                    && self.scan.interval(stop.station).is_some_and(|interval| interval.contains(curvature))
            };
            let stops = self.stations.stops_in(beyond..self.scan.end().min(self.last));
            if let Some(stop) = stops.iter().rev().take(STOPS_TRIED).find(lands) {
                let position = self.landings.partition_point(|(_, other)| other.station >= stop.station);
                self.landings.insert(position, (state, *stop));
                self.landings.truncate(self.beam.landings);
            }
        }
        let passed = self.scan.end().max(1) - 1;
        self.rank(state);
        passed
    }

    /// The first station, from `next` on, at which a stop would be among this round's farthest.
    fn first_useful_stop(&self, next: usize) -> usize {
        self.landings.get(self.beam.landings - 1).map_or(next, |(_, stop)| next.max(stop.station + 1))
    }

    /// Inserts the candidate state among the best, in rank order, if it qualifies.
    fn rank(&mut self, state: State) {
        let is_alike =
            |(other, _): &(State, Scan)| other.next == state.next && (other.reach - state.reach).abs() < ALIKE;
        let position = self.found.iter().take_while(|(other, _)| other.reach >= state.reach).count();
        if position == self.beam.states || self.found[..position].iter().any(is_alike) {
            return;
        }
        while let Some(worse) = self.found[position..].iter().position(is_alike) {
            self.spare.push(self.found.remove(position + worse).1);
        }
        if self.found.len() == self.beam.states {
            self.spare.extend(self.found.pop().map(|(_, scan)| scan));
        }
        let scan = std::mem::replace(&mut self.scan, self.spare.pop().unwrap_or_default());
        self.found.insert(position, (state, scan));
    }

    /// Returns the nearest station that a new state must pass to be useful: to enter the beam, to end on a farther
    /// stop, or to finish. Most states fail a quick test against it.
    fn least_useful(&self, next: usize) -> usize {
        let for_beam =
            self.found.get(self.beam.states - 1).map_or(0, |(worst, _)| worst.reach as usize).saturating_sub(1);
        let useful = for_beam.min(self.goal.nearest_approach());
        let beyond = self.first_useful_stop(next);
        self.stations.stops_in(beyond..useful).first().map_or(useful, |stop| stop.station)
    }

    fn extend(&mut self, state: State, scan: &Scan) {
        if self.is_done() {
            return;
        }
        self.kept.push(state);
        let parent = Some(self.kept.len() - 1);
        // Each end is the station ahead, with a point and heading.
        // All are worked out before any is judged, so that the processor overlaps their roots and divisions.
        let mut ends = [(0, (Point::ZERO, Vec2::ZERO)); MOST_ENDS];
        let mut count = 0;
        let passed = (scan.end() - state.next) as f64;
        for (fraction, curvatures) in BRANCHES {
            let position = passed * fraction;
            let whole = position as u32;
            let station = state.next + whole as usize;
            let Some(interval) = scan.interval(station) else { continue };
            let behind = if station == state.next { state.point } else { self.stations.point(station - 1) };
            let target = behind.lerp(self.stations.point(station), position - f64::from(whole));
            for fraction in curvatures {
                ends[count] = (station, state.abreast(target, interval.at(*fraction)));
                count += 1;
            }
        }
        for ends_here in ends[..count].chunk_by(|a, b| a.0 == b.0) {
            let station = ends_here[0].0;
            let useful = self.least_useful(station);
            let probe = (useful >= station + BLOCK).then(|| Probe::new(self.stations, station, useful));
            for &(_, (point, heading)) in ends_here {
                let is_promising = probe.as_ref().is_none_or(|probe| probe.may_pass((point, heading), self.tolerance));
                if is_promising && (point - state.point).dot(state.heading) > 0.5 * self.tolerance {
                    self.offer(point, heading, station, parent);
                }
            }
        }
    }

    /// Adds the states at a smooth start. The joint itself comes first, so that it moves only if that saves an arc.
    fn slide_out(&mut self, first: usize, heading: Vec2, slide: f64) {
        let start = self.stations.point(first);
        self.offer(start, heading, first + 1, None);
        if slide == 0.0 {
            return;
        }
        let (stations, tolerance) = (self.stations, self.tolerance);
        let ahead = |station: usize| heading.dot(stations.point(station) - start);
        let hugs = |station: &usize| {
            heading.cross(stations.point(*station) - start).abs() <= tolerance && ahead(*station) >= ahead(station - 1)
        };
        let hugged = (first + 1..self.last).take_while(hugs).last().unwrap_or(first);
        for distance in
            SLIDES.map(|fraction| fraction * ahead(hugged).min(slide)).into_iter().filter(|distance| *distance != 0.0)
        {
            let next = (first..=hugged).find(|station| ahead(*station) > distance).unwrap_or(hugged);
            self.offer(start + heading * distance, heading, next, None);
        }
    }

    /// Adds the states at a corner. `limit` is the heading on arrival, and the maximum turn from it.
    fn fan_out(&mut self, from: usize, parent: Option<usize>, limit: Option<(Vec2, f64)>) {
        let (stations, tolerance, last) = (self.stations, self.tolerance, self.last);
        let start = stations.point(from);
        let offer = |search: &mut Self, heading: Vec2| -> usize {
            let heading = match limit {
                Some((arrival, kink)) if kink.is_finite() && turn_between(arrival, heading).abs() > kink => {
                    arrival.rotate_scale(Vec2::from_angle(kink.copysign(arrival.cross(heading))))
                }
                _ => heading,
            };
            search.offer(start, heading, from + 1, parent)
        };
        // A straight line goes first, so that it wins a tie.
        let Straight { end: straight, passed, .. } = Straight::from(stations, start, (from + 1, last), tolerance);
        let mut reach = passed.max(from + 1);
        if let Some(station) = straight {
            offer(self, unit(stations.point(station) - start));
        }
        // Aiming at the previous arc's reach gives a longer arc, until the tolerance is used up.
        let mut best = unit(stations.point(reach) - start);
        let mut target = (2 * reach - from).min(last);
        for _ in 0..8 {
            let heading = aim(stations, from, target, tolerance);
            let passed = offer(self, heading);
            if passed > reach {
                (best, reach) = (heading, passed);
            }
            let next = if passed >= target { (passed + (passed - from) / 8).min(last) } else { (reach + target) / 2 };
            if next == target || (passed < target && next <= reach) || self.is_done() {
                break;
            }
            target = next;
        }
        let near = stations.stops_in(from + 1..(reach + (reach - from) / 4 + 2).min(last));
        let ends = near.iter().rev().take(STOPS_TRIED).map(|stop| stop.station);
        for end in ends.chain((last - from <= 2 * (reach - from)).then_some(last)) {
            offer(self, aim(stations, from, end, tolerance));
        }
        let step = tolerance / start.distance(stations.point(reach)).max(10.0 * tolerance);
        for turn in FAN {
            offer(self, unit(best.rotate_scale(Vec2::new(1.0, turn * step))));
        }
    }
}
