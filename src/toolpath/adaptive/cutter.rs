//! The state of the tool while it clears one pocket: its position, the cleared area, and the links between cuts.
//!
//! The cleared discs form a tree. A link turns out of one cut and into the next on small circles within their discs,
//! joined by a tangent (a Dubins path). Where that would leave the cleared area, the link follows the tree.

use std::f64::consts::TAU;

use kurbo::{Circle, Point, Vec2};

use super::front::Cap;
use super::lifts::Lifts;
use crate::gcode::{Move, Role};
use crate::path::{ArcPath, Segment, uncovered, unit};
use crate::toolpath::entry::{self, SIDE_CLEARANCE};
use crate::toolpath::pocket::levels::{Chain, Clearing};

/// The radius of a link's turns, and the largest helix radius, in tool radii. Below 1, the helix leaves no core.
const TURN: f64 = 0.4;
const HELIX: f64 = 0.8;
/// A spiral's half circles are not quite concentric, so they grow by only this fraction of what circles could.
const SPIRAL: f64 = 0.97;
/// A circle whose radius is below this many skin thicknesses is cut at the slow feed.
const TINY: f64 = 25.0;
/// A finishing move shorter than this many tolerances, as at the tip of a taper, is not worth a block of its own. The
/// walls are fitted closely enough to spare that much.
const STUB: f64 = 0.5;
/// A landing point is sought in this many discs before the one that is to be cut.
const NEAREST_STOPS: usize = 4;
/// A move shorter than this, in mm, is a rounding error.
const NOISE: f64 = 1e-6;

/// A cleared disc.
struct Stop {
    disc: Circle,
    parent: Option<usize>,
    depth: usize,
    /// The path from the parent's centre, if it runs through a neck.
    way: Option<Segment>,
}

#[derive(Clone, Copy)]
struct Pose {
    point: Point,
    /// The disc that the tool is running around, if any.
    disc: Option<Circle>,
    stop: usize,
}

pub(super) struct Cutter<'a> {
    cap: Cap,
    clearing: &'a Clearing<'a>,
    lifts: Lifts,
    stops: Vec<Stop>,
    /// The root of the tree that the tool is in.
    root: usize,
    /// `None` until the tool has entered the stock.
    at: Option<Pose>,
    chains: Vec<Chain>,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(cap: Cap, clearing: &'a Clearing<'a>, lifts: Lifts) -> Self {
        Self { cap, clearing, lifts, stops: Vec::new(), root: 0, at: None, chains: Vec::new() }
    }

    /// Starts a new tree of stops at `disc`, with the tool lifted. Returns its stop.
    pub(super) fn begin(&mut self, disc: Circle) -> usize {
        self.root = self.stops.len();
        self.stops.push(Stop { disc, parent: None, depth: 0, way: None });
        self.at = None;
        self.root
    }

    /// Adds moves that were planned elsewhere. The tool is lifted before and after each chain.
    pub(super) fn add_chains(&mut self, chains: Vec<Chain>) {
        self.chains.extend(chains);
        self.at = None;
    }

    /// Comes down at the centre of `disc`, which this tool has cleared. Returns its stop.
    pub(super) fn land(&mut self, disc: Circle) -> usize {
        let stop = self.begin(disc);
        self.lift_to(disc.center);
        self.at = Some(Pose { point: disc.center, disc: None, stop });
        stop
    }

    fn lift_to(&mut self, landing: Point) {
        self.chains.push(Chain { way_in: Some(Segment::point(landing)), ..Chain::default() });
    }

    /// Descends in `disc` and spirals out to its rim. An earlier tool has left this one `room` around the centre, which
    /// may be negative. Returns the disc's stop.
    pub(super) fn enter(&mut self, disc: Circle, room: f64) -> usize {
        self.begin(disc);
        let needs_helix = room < SIDE_CLEARANCE;
        let first = disc.radius.min(if needs_helix { HELIX * self.cap.radius } else { room });
        let start = disc.center + Vec2::new(first, 0.0);
        self.chains.push(if needs_helix {
            Chain { helix: entry::circle(disc.center, start, self.cap.hand < 0.0, Role::Clear), ..Chain::default() }
        } else {
            let landing = start - Vec2::new(first.min(SIDE_CLEARANCE), 0.0);
            Chain { way_in: Some(Segment::line(landing, start)), ..Chain::default() }
        });
        // The distances from the centre at which the half circles end, on alternate sides. The first two level the floor
        // that the helix leaves.
        let mut ends = vec![first; 3];
        while ends[ends.len() - 3] < disc.radius {
            let growth = SPIRAL * self.cap.growth(ends[ends.len() - 2]);
            ends.push((ends[ends.len() - 1] + 0.5 * growth).min(ends[ends.len() - 2] + growth).min(disc.radius));
        }
        let end =
            |half: usize| disc.center + Vec2::new(if half.is_multiple_of(2) { ends[half] } else { -ends[half] }, 0.0);
        for half in if needs_helix { 1 } else { 3 }..ends.len() {
            self.push(Segment::with_bulge(end(half - 1), end(half), self.cap.hand), Role::Clear, 0.0);
        }
        self.at = Some(Pose { point: end(ends.len() - 1), disc: Some(disc), stop: self.root });
        self.root
    }

    /// Records a newly cleared disc. If the tool is running around it, it becomes the tool's current stop.
    pub(super) fn add_stop(&mut self, parent: usize, disc: Circle, way: Option<Segment>) -> usize {
        self.stops.push(Stop { disc, parent: Some(parent), depth: self.stops[parent].depth + 1, way });
        if self.at.is_some_and(|at| at.disc == Some(disc)) {
            self.rest_at(self.stops.len() - 1);
        }
        self.stops.len() - 1
    }

    /// Records that the tool can go straight to the centre of `stop`.
    pub(super) fn rest_at(&mut self, stop: usize) {
        if let Some(at) = &mut self.at {
            at.stop = stop;
        }
    }

    /// Appends a move. A feed of zero means the operation's feed.
    fn push(&mut self, segment: Segment, role: Role, feed: f64) {
        if let Some(chain) = self.chains.last_mut() {
            chain.push(Move { feed, ..Move::new(segment, 0.0, role) });
        }
    }

    /// Follows `way` through the cleared area towards `stop`, or lifts over its middle if that is quicker.
    fn link(&mut self, stop: usize, mut way: Vec<Segment>) {
        let is_turn = |segment: &&Segment| !segment.is_line();
        let first = way.iter().take_while(is_turn).count();
        let end = way.len() - way[first..].iter().rev().take_while(is_turn).count();
        let cleared = std::iter::successors(Some(stop), |stop| self.stops[*stop].parent).take(NEAREST_STOPS);
        if let Some(landing) = self.lifts.landing(&way[first..end], cleared.map(|stop| self.stops[stop].disc)) {
            let onward = way.split_off(end - 1);
            way.truncate(first);
            self.feed_along(way);
            self.lift_to(landing);
            way = [&[onward[0].split_at(landing).1], &onward[1..]].concat();
            way.retain(|segment| segment.chord() > NOISE);
        }
        self.feed_along(way);
    }

    fn feed_along(&mut self, way: Vec<Segment>) {
        for segment in way {
            self.push(segment, Role::Clear, self.lifts.link_feed);
        }
    }

    /// Cuts `arcs`, which run around `disc` and start in the disc of `stop`.
    pub(super) fn cut(&mut self, stop: usize, disc: Circle, arcs: Vec<Segment>) {
        self.approach(stop, disc, arcs[0].start);
        let point = arcs[arcs.len() - 1].end;
        // Around so small a disc, one output step turns the tool's heading by more than the cap's margin.
        let is_tiny = disc.radius < TINY * self.cap.skin && arcs.len() > 1;
        let feed = self.clearing.settings.load.filter(|_| is_tiny).map_or(0.0, |load| load.slow_feed);
        for arc in arcs {
            self.push(arc, Role::Clear, feed);
        }
        self.at = Some(Pose { point, disc: Some(disc), stop });
    }

    /// Cuts a slot along `way`, from the centre of `stop`. Returns the stop at its end.
    pub(super) fn slot(&mut self, stop: usize, way: Segment) -> usize {
        self.go_to(stop);
        self.push(way, Role::Clear, self.clearing.settings.load.map_or(0.0, |load| load.slow_feed));
        let stop = self.add_stop(stop, Circle::new(way.end, 0.0), Some(way));
        self.at = Some(Pose { point: way.end, disc: None, stop });
        stop
    }

    /// Goes to the centre of `stop`.
    fn go_to(&mut self, stop: usize) {
        let centre = self.stops[stop].disc.center;
        if self.at.is_none() {
            self.chains.push(Chain::default());
            self.at = Some(Pose { point: self.stops[self.root].disc.center, disc: None, stop: self.root });
        }
        let way = self.way(stop, centre);
        self.link(stop, way);
        self.at = Some(Pose { point: centre, disc: None, stop });
    }

    /// Returns the small circle within `disc` that touches it at `point`.
    fn turn(disc: Circle, point: Point, radius: f64) -> Circle {
        Circle::new(point + unit(disc.center - point) * radius, radius)
    }

    /// Returns the arcs around `circle` from one of its points to another.
    fn round(&self, circle: Circle, from: Point, to: Point) -> Vec<Segment> {
        let sweep = self.cap.sweep(circle.center, from, to);
        if sweep.min(TAU - sweep) * circle.radius < NOISE {
            Vec::new()
        } else {
            self.cap.arcs(circle, unit(from - circle.center), sweep)
        }
    }

    /// Links to `entry` on the rim of `disc`, arriving in the direction of the cut.
    fn approach(&mut self, stop: usize, disc: Circle, entry: Point) {
        let Some(at) = self.at else {
            return self.chains.push(Chain::default());
        };
        let radius = (TURN * self.cap.radius).min(disc.radius);
        if let Some(own) = at.disc
            && radius.min(own.radius) < TINY * self.cap.skin
        {
            // Turns this small would be moves that are too short to run, so the link is straight.
            let line = Segment::line(at.point, entry);
            let cleared = self.between(at.stop, stop).into_iter().map(|(stop, _)| self.stops[stop].disc);
            if is_covered(&line, cleared.chain([own, disc])) {
                return self.link(stop, vec![line]);
            }
        } else if let Some(own) = at.disc {
            let radius = radius.min(own.radius);
            let (out, into) = (Self::turn(own, at.point, radius), Self::turn(disc, entry, radius));
            let aside = unit(into.center - out.center).turn_90() * (-self.cap.hand * radius);
            let line = Segment::line(out.center + aside, into.center + aside);
            let cleared = self.between(at.stop, stop).into_iter().map(|(stop, _)| self.stops[stop].disc);
            if is_covered(&line, cleared.chain([own, disc])) {
                let is_one = out.center.distance(into.center) < NOISE;
                let way = match is_one {
                    true => self.round(into, at.point, entry),
                    false => {
                        [self.round(out, at.point, line.start), vec![line], self.round(into, line.end, entry)].concat()
                    }
                };
                return self.link(stop, way);
            }
        }
        let into = Self::turn(disc, entry, radius);
        let mut way = self.way(stop, into.center);
        let last = way.pop().map_or(at.point, |last| last.start);
        let outward = last - into.center;
        let tangent = into.center
            + unit(outward).rotate_scale(Vec2::from_angle(self.cap.hand * (radius / outward.hypot()).min(1.0).acos()))
                * radius;
        let cleared =
            self.between(at.stop, stop).into_iter().map(|(stop, _)| self.stops[stop].disc).chain(at.disc).chain([disc]);
        if outward.hypot() > radius && is_covered(&Segment::line(last, tangent), cleared) {
            way.push(Segment::line(last, tangent));
            way.extend(self.round(into, tangent, entry));
        } else {
            way.extend([Segment::line(last, into.center), Segment::line(into.center, entry)]);
        }
        self.link(stop, way);
    }

    /// Returns the stops from one to another, each with the path from the previous stop if that runs through a neck.
    fn between(&self, mut from: usize, mut to: usize) -> Vec<(usize, Option<Segment>)> {
        let mut up: Vec<(usize, Option<Segment>)> = vec![(from, None)];
        let mut down: Vec<(usize, Option<Segment>)> = Vec::new();
        while from != to {
            if self.stops[from].depth > self.stops[to].depth {
                let way = self.stops[from].way.map(|way| way.reversed());
                from = self.stops[from].parent.unwrap_or(to);
                up.push((from, way));
            } else {
                down.push((to, self.stops[to].way));
                to = self.stops[to].parent.unwrap_or(from);
            }
        }
        up.extend(down.into_iter().rev());
        up
    }

    /// Returns a path from the tool's position to `goal`, which must be reachable in a straight line from the centre of
    /// `stop`. The path ends in a line.
    fn way(&self, stop: usize, goal: Point) -> Vec<Segment> {
        let Some(at) = self.at else { return Vec::new() };
        let mut positions: Vec<(Circle, Option<Segment>)> = vec![(Circle::new(at.point, 0.0), None)];
        positions.extend(self.between(at.stop, stop).into_iter().map(|(stop, way)| (self.stops[stop].disc, way)));
        positions.push((Circle::new(goal, 0.0), None));
        let mut way: Vec<Segment> = Vec::new();
        let mut from = 0;
        while from + 1 < positions.len() {
            let line = |to: usize| Segment::line(positions[from].0.center, positions[to].0.center);
            let is_open = |to: usize| {
                is_covered(&line(to), positions[from..=to].iter().map(|position| position.0).chain(at.disc))
            };
            // Double the reach until it fails, then bisect.
            let (mut to, mut beyond) = (from + 1, positions.len());
            while to + 1 < beyond {
                let tried = if beyond == positions.len() { (2 * to - from).min(beyond - 1) } else { (to + beyond) / 2 };
                if is_open(tried) { to = tried } else { beyond = tried }
            }
            way.push(positions[to].1.filter(|_| to == from + 1).unwrap_or(line(to)));
            from = to;
        }
        way
    }

    /// Cuts the finishing `paths`, and returns all of the tool's moves.
    pub(super) fn finish(mut self, mut paths: Vec<ArcPath>) -> Vec<Chain> {
        while !paths.is_empty() {
            let here = self.at.map_or(paths[0].start(), |at| at.point);
            let distance = |path: &usize| paths[*path].start().distance_squared(here);
            let nearest = (0..paths.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
            let mut path = paths.swap_remove(nearest);
            let stop = self.stop_beside(&mut path, here).filter(|_| self.at.is_some());
            match stop {
                Some(stop) => {
                    let centre = self.stops[stop].disc.center;
                    let disc = Circle::new(centre, centre.distance(path.start()));
                    if self.clearing.has_room_for(disc) {
                        self.approach(stop, disc, path.start());
                    } else {
                        self.go_to(stop);
                        self.push(Segment::line(centre, path.start()), Role::Clear, 0.0);
                    }
                }
                None => self.chains.push(Chain::default()),
            }
            for segment in without_stubs(&path.segments, STUB * self.clearing.tolerance) {
                self.push(segment, Role::Edge, 0.0);
            }
            let stop = self.stop_near(path.end());
            self.at = stop.map(|stop| Pose { point: path.end(), disc: None, stop });
        }
        self.chains.retain(|chain| !chain.moves.is_empty());
        self.chains
    }

    /// Returns the stop whose disc is nearest to `point`, if the tool can go straight between the two.
    fn stop_near(&self, point: Point) -> Option<usize> {
        let gap = |stop: &usize| point.distance(self.stops[*stop].disc.center) - self.stops[*stop].disc.radius;
        let stop = (self.root..self.stops.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        self.clearing.is_clear(&Segment::line(point, self.stops[stop].disc.center), true).then_some(stop)
    }

    /// Starts a loop near `here`, where a disc touches it. Returns the stop from which the path can be reached.
    fn stop_beside(&self, path: &mut ArcPath, here: Point) -> Option<usize> {
        if path.closed {
            // Start away from the corners, which only small discs reach.
            let longest = path.segments.iter().map(Segment::chord).fold(0.0, f64::max);
            let long = path.segments.iter().filter(|segment| segment.chord() >= 0.25 * longest).map(Segment::middle);
            let position = long.min_by(|a, b| a.distance(here).total_cmp(&b.distance(here)))?;
            let centre = self.stops[self.stop_near(position)?].disc.center;
            let (index, point) = path
                .nearest(centre)
                .filter(|(_, point)| self.clearing.has_room_for(Circle::new(centre, centre.distance(*point))))
                .or(path.nearest(position))?;
            path.start_at(index, point);
        }
        self.stop_near(path.start())
    }
}

/// Returns `segments`, with each one that is shorter than `least` absorbed into the line after it.
fn without_stubs(segments: &[Segment], least: f64) -> Vec<Segment> {
    let mut kept: Vec<Segment> = Vec::with_capacity(segments.len());
    for segment in segments {
        match kept.last_mut() {
            Some(stub) if stub.chord() < least && segment.is_line() => *stub = Segment::line(stub.start, segment.end),
            _ => kept.push(*segment),
        }
    }
    kept
}

fn is_covered(line: &Segment, discs: impl Iterator<Item = Circle>) -> bool {
    let spans = discs.flat_map(|disc| line.spans_near(&Segment::point(disc.center), disc.radius + NOISE));
    uncovered(line.chord(), spans.collect(), NOISE).is_empty()
}
