//! Cutting a pocket's rings: from the inside out, level by level, and lifting only where no link is safe.

use kurbo::{Point, Rect, Vec2};

use super::entry::{self, Leg};
use super::rings::Ring;
use super::{Plan, order};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Direction, Entry, Pocket};

/// A link longer than this many tool radii is slower than lifting.
const LONGEST_LINK: f64 = 12.0;
/// The radii tried for an entry helix, as shares of the tool's. Under 1, it leaves no core.
const HELIX_RADII: [f64; 3] = [0.8, 0.5, 0.3];
/// The straight ramps tried where nothing else has room: this many directions, at each of these lengths in tool radii.
const RAMP_DIRECTIONS: usize = 16;
const RAMP_LENGTHS: [f64; 3] = [2.0, 1.0, 0.5];
/// A link ends on a ring, which the offset has eased towards the walls by less than this share of the tolerance.
const LINK_SLACK: f64 = 0.01;

pub(super) fn plan(plan: &mut Plan, mut rings: Vec<Ring>, walls: &SegmentIndex, settings: &Pocket, radius: f64) {
    let mut pockets: Vec<Vec<usize>> = vec![Vec::new(); rings.len()];
    let mut waiting_for = vec![0; rings.len()];
    for (number, ring) in rings.iter().enumerate() {
        pockets[ring.pocket].push(number);
        for outer in &ring.outer {
            waiting_for[*outer] += 1;
        }
    }
    pockets.retain(|members| !members.is_empty());
    let clearing = Clearing { walls, settings, radius, tolerance: plan.tolerance };
    let middles: Vec<Point> = pockets.iter().map(|members| rings[members[0]].path.bounds().center()).collect();
    for pocket in order::ordered_points(middles.into_iter(), plan.position()) {
        let sequence = clearing.inside_out(&pockets[pocket], &mut rings, &mut waiting_for, plan.position());
        clearing.cut(&sequence, plan);
    }
}

/// A ring that has nothing left inside it.
struct Ready {
    ring: usize,
    is_wall: bool,
    bounds: Rect,
}

impl Ready {
    fn new(ring: usize, rings: &[Ring]) -> Self {
        Self { ring, is_wall: rings[ring].role == Role::Edge, bounds: rings[ring].path.bounds() }
    }
}

/// The place in `ready` of the ring to cut next. The walls come last, so that they are finished with the least load.
fn nearest_ready(ready: &[Ready], rings: &[Ring], at: Point) -> usize {
    let only_walls = ready.iter().all(|ready| ready.is_wall);
    let (mut nearest, mut least) = (0, f64::INFINITY);
    for (place, Ready { ring, is_wall, bounds }) in ready.iter().enumerate().rev() {
        let in_box = Point::new(at.x.clamp(bounds.x0, bounds.x1), at.y.clamp(bounds.y0, bounds.y1));
        if *is_wall == only_walls && in_box.distance_squared(at) <= least {
            let distance = rings[*ring].path.nearest(at).map_or(0.0, |(_, point)| point.distance_squared(at));
            if distance <= least {
                (nearest, least) = (place, distance);
            }
        }
    }
    nearest
}

struct Clearing<'a> {
    walls: &'a SegmentIndex,
    settings: &'a Pocket,
    radius: f64,
    tolerance: f64,
}

impl Clearing<'_> {
    /// A pocket's rings in cutting order, each started near the end of the last.
    fn inside_out(&self, members: &[usize], rings: &mut [Ring], waiting_for: &mut [usize], mut at: Point) -> Vec<Ring> {
        let mut ready: Vec<Ready> =
            members.iter().filter(|ring| waiting_for[**ring] == 0).map(|ring| Ready::new(*ring, rings)).collect();
        let mut sequence: Vec<Ring> = Vec::new();
        while !ready.is_empty() {
            let number = ready.swap_remove(nearest_ready(&ready, rings, at)).ring;
            let mut path = std::mem::take(&mut rings[number].path);
            if self.settings.direction == Direction::Climb {
                path.reverse();
            }
            if path.closed
                && let Some((index, point)) = path.nearest(at)
            {
                // Starting at a joint saves a move.
                let ends = [path.segments[index].start, path.segments[index].end];
                let joint = ends.into_iter().find(|joint| joint.distance(point) <= self.radius);
                path.start_at(index, joint.unwrap_or(point));
            }
            at = path.end();
            sequence.push(Ring { path, outer: Vec::new(), ..rings[number] });
            for &outer in &rings[number].outer {
                waiting_for[outer] -= 1;
                if waiting_for[outer] == 0 {
                    ready.push(Ready::new(outer, rings));
                }
            }
        }
        sequence
    }

    /// Whether `segment` keeps clear of the walls, and of the allowance unless it is `at_wall`.
    fn is_clear(&self, segment: &Segment, is_at_wall: bool) -> bool {
        let allowance = if is_at_wall { 0.0 } else { self.settings.allowance };
        self.walls.clears(segment, self.radius + allowance - LINK_SLACK * self.tolerance)
    }

    fn link(&self, from: Point, ring: &Ring) -> Option<Segment> {
        let link = Segment::line(from, ring.path.start());
        (link.chord() <= LONGEST_LINK * self.radius && self.is_clear(&link, ring.is_at_wall)).then_some(link)
    }

    /// The rings as rows of legs that the tool follows without lifting.
    fn chains(&self, sequence: &[Ring]) -> Vec<Vec<Leg>> {
        let mut chains: Vec<Vec<Leg>> = Vec::new();
        let mut end: Option<Point> = None;
        for ring in sequence {
            let legs = ring.path.segments.iter().map(|segment| (*segment, ring.role));
            match (end.and_then(|end| self.link(end, ring)), chains.last_mut()) {
                (Some(link), Some(chain)) => chain.extend([(link, Role::Clear)].into_iter().chain(legs)),
                _ => chains.push(legs.collect()),
            }
            end = Some(ring.path.end());
        }
        chains
    }

    /// A circle that touches `first` at its start and keeps clear of the walls.
    fn helix(&self, first: &Segment) -> Option<Vec<Leg>> {
        let aside = first.start_tangent.turn_90();
        for share in HELIX_RADII.into_iter().flat_map(|share| [share, -share]) {
            let centre = first.start + aside * (share * self.radius);
            let helix = entry::circle(centre, first.start, share < 0.0, Role::Clear);
            if helix.iter().all(|(arc, _)| self.is_clear(arc, false)) {
                return Some(helix);
            }
        }
        None
    }

    /// A straight line from `start` that keeps clear of the walls.
    fn straight_ramp(&self, start: Point) -> Option<Segment> {
        for length in RAMP_LENGTHS {
            for direction in 0..RAMP_DIRECTIONS {
                let heading = Vec2::from_angle(std::f64::consts::TAU * direction as f64 / RAMP_DIRECTIONS as f64);
                let ramp = Segment::line(start, start + heading * (length * self.radius));
                if self.is_clear(&ramp, false) {
                    return Some(ramp);
                }
            }
        }
        None
    }

    /// Goes down at the start of `chain`. Answers false if it had to plunge for want of room.
    fn descend(&self, stroke: &mut Stroke, chain: &[Leg], (above, z): (f64, f64)) -> bool {
        let (first, role) = chain[0];
        let Some(slope) = self.settings.entry.slope() else {
            stroke.push(Move::vertical(first.start, z, role));
            return true;
        };
        if matches!(self.settings.entry, Entry::Helix { .. })
            && let Some(helix) = self.helix(&first)
        {
            entry::spiral(stroke, &helix, (above, z), entry::laps(2.0 * helix[0].0.length(), above - z, slope));
        } else if entry::has_room(chain, self.radius) {
            entry::ramp(stroke, chain, (above, z), slope);
        } else if let Some(ramp) = self.straight_ramp(first.start) {
            entry::ramp(stroke, &[(ramp, Role::Clear)], (above, z), slope);
        } else {
            stroke.push(Move::vertical(first.start, z, role));
            return false;
        }
        true
    }

    fn cut(&self, sequence: &[Ring], plan: &mut Plan) {
        let milling = &self.settings.milling;
        let chains = self.chains(sequence);
        // From the end of one level, the tool crosses the floor to the start of the next if it can.
        let onward = self.link(sequence[sequence.len() - 1].path.end(), &sequence[0]);
        let onward = onward.filter(|_| chains.len() == 1 || entry::has_room(&chains[chains.len() - 1], self.radius));
        let levels = milling.levels(milling.depth, milling.step_down);
        let mut stroke: Stroke = Vec::new();
        let mut above = milling.top();
        for (level, &z) in levels.iter().enumerate() {
            let is_finishing = self.settings.allowance > 0.0 || level + 1 == levels.len();
            for (number, chain) in chains.iter().enumerate() {
                let start = chain[0].0.start;
                match onward {
                    _ if stroke.is_empty() => {}
                    Some(link) if number == 0 => stroke.push(Move::new(link, above, Role::Clear)),
                    _ => {
                        plan.toolpath.strokes.push(std::mem::replace(&mut stroke, entry::begin(start, above, milling)))
                    }
                }
                if !self.descend(&mut stroke, chain, (above, z)) && level == 0 {
                    plan.notices.push(entry::no_room(start, self.radius));
                }
                for &(segment, role) in chain {
                    let step = Move::new(segment, z, role);
                    stroke.push(if is_finishing && role == Role::Edge {
                        Move { feed: self.settings.finish_feed, ..step }
                    } else {
                        step
                    });
                }
            }
            above = z;
        }
        plan.toolpath.strokes.push(stroke);
    }
}
