//! Cuts a pocket's rings from the inside out, level by level, retracting only where no link is safe.

use kurbo::{Point, Rect, Vec2};

use super::rest::Rest;
use super::rings::Ring;
use crate::gcode::{Move, Role, Stroke};
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Direction, Entry, Milling, Pocket};
use crate::toolpath::Plan;
use crate::toolpath::entry::{self, Leg};
use crate::toolpath::order;

/// A link longer than this many tool radii is slower than retracting.
const LONGEST_LINK: f64 = 12.0;
/// The radii tried for an entry helix, as fractions of the tool's. Below 1, the helix leaves no core.
const HELIX_RADII: [f64; 3] = [0.8, 0.5, 0.3];
/// The straight ramps tried where nothing else has room: this many directions, at each of these lengths in tool radii.
const RAMP_DIRECTIONS: usize = 16;
const RAMP_LENGTHS: [f64; 3] = [2.0, 1.0, 0.5];
/// A link ends on a ring, which the offset has eased towards the walls by less than this fraction of the tolerance.
const LINK_SLACK: f64 = 0.01;

pub(crate) fn plan(plan: &mut Plan, mut rings: Vec<Ring>, clearing: &Clearing) {
    let mut pockets: Vec<Vec<usize>> = vec![Vec::new(); rings.len()];
    let mut waiting_for = vec![0; rings.len()];
    for (number, ring) in rings.iter().enumerate() {
        pockets[ring.pocket].push(number);
        for outer in &ring.outer {
            waiting_for[*outer] += 1;
        }
    }
    pockets.retain(|members| !members.is_empty());
    let middles: Vec<Point> = pockets.iter().map(|members| rings[members[0]].path.bounds().center()).collect();
    for pocket in order::ordered_points(middles.into_iter(), plan.position()) {
        let sequence = clearing.inside_out(&pockets[pocket], &mut rings, &mut waiting_for, plan.position());
        clearing.cut(sequence, plan);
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

/// Returns the index in `ready` of the next ring to cut. The walls come last, to be finished with the least load.
fn nearest_ready(ready: &[Ready], rings: &[Ring], at: Point) -> usize {
    let only_walls = ready.iter().all(|ready| ready.is_wall);
    let (mut nearest, mut least) = (0, f64::INFINITY);
    for (position, Ready { ring, is_wall, bounds }) in ready.iter().enumerate().rev() {
        let in_box = Point::new(at.x.clamp(bounds.x0, bounds.x1), at.y.clamp(bounds.y0, bounds.y1));
        if *is_wall == only_walls && in_box.distance_squared(at) <= least {
            let distance = rings[*ring].path.nearest(at).map_or(0.0, |(_, point)| point.distance_squared(at));
            if distance <= least {
                (nearest, least) = (position, distance);
            }
        }
    }
    nearest
}

/// Moves that the tool makes at each level without retracting. Their heights are not yet set.
#[derive(Default)]
pub(crate) struct Chain {
    /// The lap to descend on, if the chain has its own.
    pub(crate) helix: Vec<Leg>,
    /// A line to the first move, from a point at which that level is already cleared. The tool then needs no ramp.
    pub(crate) way_in: Option<Segment>,
    pub(crate) moves: Vec<Move>,
}

impl Chain {
    /// Appends a move, and makes it start exactly where the last one ends.
    pub(crate) fn push(&mut self, mut step: Move) {
        if let Some(last) = self.moves.last() {
            if step.segment.end.distance(last.segment.end) < crate::curve::MEETING_GAP {
                return;
            }
            step.segment.start = last.segment.end;
        }
        self.moves.push(step);
    }

    fn legs(&self) -> Vec<Leg> {
        self.moves.iter().map(|step| (step.segment, step.role)).collect()
    }
}

pub(crate) struct Clearing<'a> {
    pub(crate) walls: &'a SegmentIndex,
    pub(crate) settings: &'a Pocket,
    /// The tool's radius.
    pub(crate) radius: f64,
    pub(crate) standoff: f64,
    /// Every this many rings, one is cut at all levels. The others are cut only on the floor, after those.
    pub(crate) roughing_stride: usize,
    /// The areas in which earlier tools let this one come down without a ramp.
    pub(crate) rest: Option<&'a Rest>,
    pub(crate) tolerance: f64,
}

impl Clearing<'_> {
    /// Returns the distance from the walls to the finishing loops.
    pub(crate) fn distance(&self) -> f64 {
        self.radius + self.standoff
    }

    /// Returns whether a ring is cut at every level.
    pub(crate) fn is_roughing(&self, ring: &Ring) -> bool {
        ring.inset.is_multiple_of(self.roughing_stride)
    }

    /// Returns a pocket's rings in cutting order, each starting near the end of the previous one.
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

    /// Returns whether `segment` keeps clear of the walls, and also of the allowance unless `is_at_wall`.
    pub(crate) fn is_clear(&self, segment: &Segment, is_at_wall: bool) -> bool {
        let allowance = if is_at_wall { 0.0 } else { self.settings.allowance };
        self.walls.clears(segment, self.distance() + allowance - LINK_SLACK * self.tolerance)
    }

    /// Returns whether the tool's centre may be anywhere in `disc`.
    pub(crate) fn has_room_for(&self, disc: kurbo::Circle) -> bool {
        self.walls.any_within(disc.center, disc.radius + self.distance() - LINK_SLACK * self.tolerance).is_none()
    }

    fn link(&self, from: Point, ring: &Ring) -> Option<Segment> {
        let link = Segment::line(from, ring.path.start());
        (link.chord() <= LONGEST_LINK * self.radius && self.is_clear(&link, ring.is_at_wall)).then_some(link)
    }

    fn chains(&self, sequence: &[Ring]) -> Vec<Chain> {
        let mut chains: Vec<Chain> = Vec::new();
        let mut end: Option<Point> = None;
        for ring in sequence {
            let moves = ring.path.segments.iter().map(|segment| Move::new(*segment, 0.0, ring.role));
            match (end.and_then(|end| self.link(end, ring)), chains.last_mut()) {
                (Some(link), Some(chain)) => {
                    chain.moves.extend([Move::new(link, 0.0, Role::Clear)].into_iter().chain(moves))
                }
                _ => chains.push(Chain { moves: moves.collect(), ..Chain::default() }),
            }
            end = Some(ring.path.end());
        }
        chains
    }

    /// Returns a circle that touches `first` at its start and keeps clear of the walls.
    fn helix(&self, first: &Segment) -> Option<Vec<Leg>> {
        let aside = first.start_tangent.turn_90();
        for fraction in HELIX_RADII.into_iter().flat_map(|fraction| [fraction, -fraction]) {
            let centre = first.start + aside * (fraction * self.radius);
            let helix = entry::circle(centre, first.start, fraction < 0.0, Role::Clear);
            if helix.iter().all(|(arc, _)| self.is_clear(arc, false)) {
                return Some(helix);
            }
        }
        None
    }

    /// Returns a straight line from `start` that keeps clear of the walls.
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

    /// Descends at the start of `chain`. Returns false if the tool had to plunge for lack of room.
    fn descend(&self, stroke: &mut Stroke, chain: &Chain, (above, z): (f64, f64)) -> bool {
        let Move { segment: first, role, .. } = chain.moves[0];
        let Some(slope) = self.settings.entry.slope() else {
            stroke.push(Move::vertical(first.start, z, role));
            return true;
        };
        let helix = match self.settings.entry {
            _ if !chain.helix.is_empty() => Some(chain.helix.clone()),
            Entry::Helix { .. } => self.helix(&first),
            _ => None,
        };
        if let Some(helix) = helix {
            entry::spiral(stroke, &helix, (above, z), entry::laps(2.0 * helix[0].0.length(), above - z, slope));
        } else if entry::has_room(&chain.legs(), self.radius) {
            entry::ramp(stroke, &chain.legs(), (above, z), slope);
        } else if let Some(ramp) = self.straight_ramp(first.start) {
            entry::ramp(stroke, &[(ramp, Role::Clear)], (above, z), slope);
        } else {
            stroke.push(Move::vertical(first.start, z, role));
            return false;
        }
        true
    }

    /// Returns a line to the start of `chain`, from a point where earlier cuts have left nothing to ramp through.
    fn way_in(&self, chain: &Chain) -> Option<Segment> {
        let start = chain.moves[0].segment.start;
        chain.way_in.or_else(|| self.rest?.way_in(start, self.radius).filter(|way| self.is_clear(way, true)))
    }

    fn cut(&self, sequence: Vec<Ring>, plan: &mut Plan) {
        let (roughing, others): (Vec<Ring>, Vec<Ring>) = sequence.into_iter().partition(|ring| self.is_roughing(ring));
        let milling = &self.settings.milling;
        if let (Some(first), Some(last)) = (roughing.first(), roughing.last()) {
            let chains = self.chains(&roughing);
            // From the end of one level, the tool crosses the floor to the start of the next if it can.
            let onward = self.link(last.path.end(), first);
            let onward =
                onward.filter(|_| chains.len() == 1 || entry::has_room(&chains[chains.len() - 1].legs(), self.radius));
            self.cut_chains(&chains, onward, milling.top(), plan);
        }
        // The ridges between the roughing passes are no higher than one step-down.
        self.cut_chains(&self.chains(&others), None, milling.step_down - milling.depth, plan);
    }

    /// Cuts `chains` at each level below `top`. `onward` leads from the end of the last to the start of the first.
    pub(crate) fn cut_chains(&self, chains: &[Chain], onward: Option<Segment>, top: f64, plan: &mut Plan) {
        let milling = &self.settings.milling;
        let levels = Milling { start_depth: -top, ..*milling }.levels(milling.depth, milling.step_down);
        let ways_in: Vec<Option<Segment>> = chains.iter().map(|chain| self.way_in(chain)).collect();
        let mut stroke: Stroke = Vec::new();
        let mut above = top;
        for (level, &z) in levels.iter().enumerate() {
            let is_finishing = self.settings.allowance > 0.0 || level + 1 == levels.len();
            for (number, (chain, way_in)) in chains.iter().zip(&ways_in).enumerate() {
                let start = chain.moves[0].segment.start;
                match onward {
                    Some(link) if number == 0 && level > 0 && way_in.is_none() => {
                        stroke.push(Move::new(link, above, Role::Clear));
                    }
                    _ => {
                        let (at, floor) = way_in.map_or((start, above), |way| (way.start, z));
                        let finished = std::mem::replace(&mut stroke, entry::begin(at, floor, milling));
                        plan.toolpath.strokes.extend((!finished.is_empty()).then_some(finished));
                    }
                }
                if let Some(way) = way_in {
                    stroke.extend([Move::vertical(way.start, z, Role::Clear), Move::new(*way, z, Role::Clear)]);
                } else if !self.descend(&mut stroke, chain, (above, z)) && level == 0 {
                    plan.notices.push(entry::no_room(start, self.radius));
                }
                for step in &chain.moves {
                    let step = Move { z, ..*step };
                    stroke.push(if is_finishing && step.role == Role::Edge {
                        Move { feed: self.settings.finish_feed, ..step }
                    } else {
                        step
                    });
                }
            }
            above = z;
        }
        plan.toolpath.strokes.extend((!stroke.is_empty()).then_some(stroke));
    }
}
