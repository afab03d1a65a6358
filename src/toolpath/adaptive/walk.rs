//! Walks the branches of the medial axis, from disc to disc.

use kurbo::{Circle, Vec2};

use super::cutter::Cutter;
use super::front::{Cap, Front};
use crate::budget;
use crate::medial::{Axis, Disc, tapers};
use crate::path::unit;
use crate::toolpath::pocket::levels::Clearing;
use crate::toolpath::pocket::rest::Rest;

/// Bisection steps in the search for the farthest disc between two of the axis's own discs.
const HALVINGS: usize = 8;
/// The fraction of the cap that a corner may leave to the finishing pass, which also cuts the scallops beside it.
const LEFT_IN_CORNER: f64 = 0.85;
/// In a neck, the tool may deviate from the axis by this fraction of its clearance.
const OFF_AXIS: f64 = 0.5;
/// Along a branch that laps have cleared, stops are about this fraction of their radius apart, so that they overlap well.
const STOP_SPACING: f64 = 0.5;

/// Which part of each front is cut.
#[derive(Clone, Copy)]
enum Part {
    Whole,
    /// The part before, or after, a disc that is already cleared.
    Before(Circle),
    After(Circle),
}

pub(super) struct Walk<'a> {
    axis: &'a Axis,
    clearing: &'a Clearing<'a>,
    cap: Cap,
    rest: &'a Rest,
    /// Whether the tips of corners are left to the finishing pass.
    leaves_tips: bool,
    /// Whether laps have cleared each branch.
    is_lapped: Vec<bool>,
    is_walked: Vec<bool>,
    is_cleared: Vec<bool>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(axis: &'a Axis, clearing: &'a Clearing<'a>, cap: Cap, rest: &'a Rest, leaves_tips: bool) -> Self {
        Self {
            axis,
            clearing,
            cap,
            rest,
            leaves_tips,
            is_lapped: vec![false; axis.branches.len()],
            is_walked: vec![false; axis.branches.len()],
            is_cleared: vec![false; axis.nodes.len()],
        }
    }

    /// Records that laps have cleared these branches.
    pub(super) fn skip(&mut self, branches: &[usize]) {
        for &branch in branches {
            self.is_lapped[branch] = true;
            for node in self.axis.branches[branch].nodes {
                self.is_cleared[node] = true;
            }
        }
    }

    /// Returns the area for the tool's centre within a disc of the axis. In a corner, the allowance shrinks with it.
    fn room(&self, disc: &Disc) -> Circle {
        let room = (disc.radius - self.clearing.distance() - budget::AXIS * self.clearing.tolerance).max(0.0);
        Circle::new(disc.centre, (room - self.clearing.settings.allowance).max(0.5 * room))
    }

    fn is_gone(&self, room: Circle) -> bool {
        self.rest.has_cleared(self.swept(room))
    }

    fn swept(&self, room: Circle) -> Circle {
        Circle::new(room.center, room.radius + self.cap.radius)
    }

    /// Clears all that is connected to `seeds`.
    pub(super) fn clear(&mut self, seeds: &[usize], cutter: &mut Cutter) {
        let mut pending: Vec<(usize, usize)> = Vec::new();
        for &seed in seeds.iter().rev() {
            let room = self.room(&self.axis.nodes[seed].disc);
            let stop = if std::mem::replace(&mut self.is_cleared[seed], true) {
                cutter.land(room)
            } else if self.is_gone(room) {
                cutter.begin(room)
            } else {
                cutter.enter(room, self.rest.cleared_radius(room.center) - self.cap.radius)
            };
            pending = vec![(seed, stop)];
        }
        while let Some(&(node, stop)) = pending.last() {
            let unwalked = self.axis.nodes[node].branches.iter().copied().filter(|branch| !self.is_walked[*branch]);
            // Take dead ends first, so that there is less to come back for.
            let Some(number) =
                unwalked.min_by_key(|branch| self.axis.nodes[self.axis.branches[*branch].beyond(node)].branches.len())
            else {
                pending.pop();
                continue;
            };
            self.is_walked[number] = true;
            let branch = &self.axis.branches[number];
            let end = branch.beyond(node);
            let stop = if self.is_lapped[number] {
                self.pass(&branch.from(node), stop, cutter)
            } else {
                self.branch(&branch.from(node), stop, end, cutter)
            };
            self.is_cleared[end] = true;
            pending.push((end, stop));
        }
    }

    /// Records stops along `discs`, which are already cleared, for links to follow. Returns the last.
    fn pass(&self, discs: &[Disc], mut stop: usize, cutter: &mut Cutter) -> usize {
        let mut last = self.room(&discs[0]);
        for pair in discs.windows(2) {
            let spacing = STOP_SPACING * self.room(&pair[0]).radius.min(self.room(&pair[1]).radius);
            let steps = (pair[0].centre.distance(pair[1].centre) / spacing) as usize + 1;
            for step in 1..=steps {
                let room = self.room(&pair[0].lerp(&pair[1], step as f64 / steps as f64));
                if room.center.distance(last.center) > 0.5 * spacing {
                    (stop, last) = (cutter.add_stop(stop, room, None), room);
                }
            }
        }
        cutter.add_stop(stop, self.room(&discs[discs.len() - 1]), None)
    }

    /// Clears along `discs`, from the first, which is the cutter's `stop`, to the node `end`. Returns the last stop.
    fn branch(&self, discs: &[Disc], mut stop: usize, end: usize, cutter: &mut Cutter) -> usize {
        let rooms: Vec<Circle> = discs.iter().map(|disc| self.room(disc)).collect();
        let (last, (neck, longest_corner)) = (rooms[rooms.len() - 1], self.cap.neck());
        let is_dead_end = self.axis.nodes[end].branches.len() == 1 && !self.is_cleared[end];
        // Discs clear a corner to its tip. A dead end that closes gradually is slotted, as any other neck is,
        // because its discs would shrink so slowly that thousands of moves are too short to run.
        let mouth = *rooms.iter().rfind(|room| room.radius >= neck).unwrap_or(&rooms[0]);
        let corner_length = mouth.center.distance(last.center);
        let is_corner = is_dead_end && corner_length < longest_corner * (mouth.radius / neck).max(1.0);
        let is_neck =
            |room: &Circle| room.radius < neck && !(is_corner && room.center.distance(last.center) <= corner_length);
        // From `closing` on, each disc overlaps the final one.
        let overlaps = |room: &Circle| {
            room.radius > self.cap.radius && room.center.distance(last.center) < room.radius + last.radius
        };
        let closing = if self.is_cleared[end] {
            rooms.iter().rposition(|room| !overlaps(room)).map_or(1, |apart| apart + 1)
        } else {
            rooms.len()
        };
        let (mut at, mut next) = (rooms[0], 1);
        while next < rooms.len() {
            let tip = discs[discs.len() - 1].radius - self.clearing.distance();
            let excess = at.center.distance(last.center) + tip - at.radius;
            if is_dead_end && self.leaves_tips && self.cap.finishes(at.radius, excess, LEFT_IN_CORNER) {
                break;
            }
            if next > closing && next + 1 < rooms.len() && self.rest.earlier.is_empty() {
                return self.close(&rooms, (at, next), stop, cutter);
            }
            if is_neck(&at) && is_neck(&rooms[next]) {
                let wide = (next..rooms.len()).find(|room| !is_neck(&rooms[*room])).unwrap_or(rooms.len() - 1);
                stop = self.through_neck([&[at], &rooms[next..=wide]].concat(), stop, cutter);
                (at, next) = (rooms[wide], wide + 1);
                continue;
            }
            let from = at;
            (at, next) = self.farthest(&rooms, (from, next), Part::Whole);
            if let Some(front) = Cap::front(from, at).filter(|_| !self.is_gone(at)) {
                cutter.cut(stop, at, self.arcs(from, at, front));
            }
            stop = cutter.add_stop(stop, at, None);
        }
        stop
    }

    /// Clears the two corners between the disc in `start` and the last of `rooms`, which is already cleared.
    fn close(&self, rooms: &[Circle], start: (Circle, usize), stop: usize, cutter: &mut Cutter) -> usize {
        let last = rooms[rooms.len() - 1];
        let beyond = cutter.add_stop(stop, last, None);
        for part in [Part::Before(last), Part::After(last)] {
            let (mut at, mut next) = start;
            let mut from_stop = stop;
            while next < rooms.len() {
                let from = at;
                (at, next) = self.farthest(rooms, (from, next), part);
                if let Some(front) = self.front(from, at, part) {
                    cutter.cut(from_stop, at, self.arcs(from, at, front));
                    cutter.rest_at(beyond);
                    from_stop = beyond;
                }
            }
        }
        beyond
    }

    fn through_neck(&self, rooms: Vec<Circle>, mut stop: usize, cutter: &mut Cutter) -> usize {
        let discs: Vec<Disc> =
            rooms.iter().map(|room| Disc { centre: room.center, radius: 0.0, pruned: -room.radius }).collect();
        let least = budget::AXIS * self.clearing.tolerance;
        for taper in tapers(&discs, |disc| least - OFF_AXIS * disc.pruned) {
            stop = cutter.slot(stop, taper.segment);
        }
        let wide = rooms[rooms.len() - 1];
        if wide.radius > self.cap.skin {
            cutter.cut(stop, wide, self.cap.arcs(wide, Vec2::new(1.0, 0.0), std::f64::consts::TAU));
            stop = cutter.add_stop(stop, wide, None);
        }
        stop
    }

    fn arcs(&self, cleared: Circle, next: Circle, (from, to): Front) -> Vec<crate::path::Segment> {
        let first = unit(next.center - cleared.center).rotate_scale(Vec2::from_angle(self.cap.hand * from));
        self.cap.arcs(next, first, to - from)
    }

    fn front(&self, cleared: Circle, next: Circle, part: Part) -> Option<Front> {
        let (from, to) = Cap::front(cleared, next)?;
        let (Part::Before(other) | Part::After(other)) = part else { return Some((from, to)) };
        let towards = self.cap.angle(cleared, next, other.center - next.center);
        let inside = std::f64::consts::PI - Cap::half_outside(self.swept(other), self.swept(next));
        let front = match part {
            Part::Before(_) => (from, to.min(towards - inside)),
            // The tool's rim meets the stock before its centre is level with it.
            _ => (from.max(towards + inside - self.cap.radius / next.radius), to),
        };
        (front.0 < front.1 && other.center != next.center).then_some(front)
    }

    /// Returns the farthest disc along `rooms` that can follow `at`, and the index after it. `at` lies before `next`.
    fn farthest(&self, rooms: &[Circle], (at, mut next): (Circle, usize), part: Part) -> (Circle, usize) {
        // Limit the distance, so that the scallop between two discs is at most a quarter of a step deep.
        let longest = (2.0 * (at.radius + self.cap.radius) * self.cap.growth(at.radius)).sqrt();
        let follows = |room: Circle| {
            room.center.distance(at.center) <= longest
                && self.front(at, room, part).is_none_or(|front| self.cap.is_within_cap(at, room, front))
        };
        let mut good = at;
        while next < rooms.len() && follows(rooms[next]) {
            good = rooms[next];
            next += 1;
        }
        let Some(mut bad) = rooms.get(next).copied() else { return (good, next) };
        for _ in 0..HALVINGS {
            let middle = Circle::new(good.center.midpoint(bad.center), 0.5 * (good.radius + bad.radius));
            if follows(middle) { good = middle } else { bad = middle }
        }
        // With almost no clearance, no step stays within the cap. The feed is lowered for it later.
        let is_stuck = good.center.distance(at.center) + (good.radius - at.radius).abs() < 0.1 * self.cap.skin;
        if is_stuck { (rooms[next], next + 1) } else { (good, next) }
    }
}
