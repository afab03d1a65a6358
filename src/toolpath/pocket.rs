//! Cutting a pocket's rings: from the inside out, level by level, and lifting only where no link is safe.

use kurbo::{Point, Rect};

use super::entry::{self, Leg};
use super::rings::Ring;
use super::{Plan, order};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::setup::{Direction, Entry, Pocket, levels};

/// A link longer than this many tool radii is slower than lifting.
const LONGEST_LINK: f64 = 12.0;
/// The radii tried for an entry helix, as shares of the tool's. Under 1, it leaves no core.
const HELIX_RADII: [f64; 3] = [0.8, 0.5, 0.3];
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
        clearing.cut(&sequence, &mut plan.toolpath.strokes);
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
    fn inside_out(
        &self,
        members: &[usize],
        rings: &mut [Ring],
        waiting_for: &mut [usize],
        mut at: Point,
    ) -> Vec<(ArcPath, Role)> {
        let mut ready: Vec<Ready> =
            members.iter().filter(|ring| waiting_for[**ring] == 0).map(|ring| Ready::new(*ring, rings)).collect();
        let mut sequence: Vec<(ArcPath, Role)> = Vec::new();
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
            sequence.push((path, rings[number].role));
            for &outer in &rings[number].outer {
                waiting_for[outer] -= 1;
                if waiting_for[outer] == 0 {
                    ready.push(Ready::new(outer, rings));
                }
            }
        }
        sequence
    }

    /// Whether `segment` keeps as far from the walls as a ring in this role does.
    fn is_clear(&self, segment: &Segment, role: Role) -> bool {
        let allowance = if role == Role::Edge { 0.0 } else { self.settings.allowance };
        self.walls.clears(segment, self.radius + allowance - LINK_SLACK * self.tolerance)
    }

    /// A circle that touches `path` at its start and keeps clear of the walls.
    fn helix(&self, path: &ArcPath) -> Option<Vec<Leg>> {
        let aside = path.segments[0].start_tangent.turn_90();
        for share in HELIX_RADII.into_iter().flat_map(|share| [share, -share]) {
            let centre = path.start() + aside * (share * self.radius);
            let helix = entry::circle(centre, path.start(), share < 0.0, Role::Clear);
            if helix.iter().all(|(arc, _)| self.is_clear(arc, Role::Clear)) {
                return Some(helix);
            }
        }
        None
    }

    fn cut(&self, sequence: &[(ArcPath, Role)], strokes: &mut Vec<Stroke>) {
        let mut stroke: Stroke = Vec::new();
        let mut above = 0.0;
        for z in levels(self.settings.milling.depth, self.settings.milling.step_down) {
            for (path, role) in sequence {
                if let Some(last) = stroke.last().copied() {
                    let link = Segment::line(last.segment.end, path.start());
                    if link.chord() <= LONGEST_LINK * self.radius && self.is_clear(&link, *role) {
                        stroke.push(Move::new(link, last.z, Role::Clear));
                    } else {
                        strokes.push(std::mem::take(&mut stroke));
                    }
                }
                let lap: Vec<Leg> = path.segments.iter().map(|segment| (*segment, *role)).collect();
                if stroke.last().is_none_or(|last| last.z > z) {
                    if let Entry::Helix { slope } = self.settings.entry
                        && let Some(helix) = self.helix(path)
                    {
                        let laps = entry::laps(2.0 * helix[0].0.length(), above - z, slope);
                        entry::spiral(&mut stroke, &helix, (above, z), laps);
                    } else {
                        entry::descend(&mut stroke, &lap, (above, z), self.settings.entry);
                    }
                }
                stroke.extend(lap.into_iter().map(|(segment, role)| Move::new(segment, z, role)));
            }
            above = z;
        }
        strokes.push(stroke);
    }
}
