//! Clearing an area with nested offsets, from the inside out.

use kurbo::{Point, Rect};

use super::{Step, Stroke, Toolpath, entry, levels, order};
use crate::error::Result;
use crate::gcode::Role;
use crate::job::{Direction, Entry};
use crate::offset::Source;
use crate::path::{ArcPath, Groups, Segment, SegmentIndex, depths, parents};

/// A link longer than this many tool radii is slower than lifting.
const LONGEST_LINK: f64 = 12.0;
/// The radii tried for an entry helix, as shares of the tool's. Under 1, it leaves no core.
const HELIX_RADII: [f64; 3] = [0.8, 0.5, 0.3];

/// A path at one distance from the walls.
struct Ring {
    path: ArcPath,
    role: Role,
    /// The rings next outside it, which must wait for it.
    outer: Vec<usize>,
}

/// Plans the pocket whose finishing loops are `edges`. `inset` gives the loops at any distance from the walls;
/// all loops have the walls on their left.
pub(crate) fn pocket(
    toolpath: &mut Toolpath,
    edges: Vec<ArcPath>,
    walls: &Source,
    inset: impl Fn(f64) -> Result<Vec<ArcPath>>,
) -> Result<()> {
    let (radius, step, allowance) = (toolpath.cutting.radius, toolpath.cutting.step_over, toolpath.cutting.allowance);
    let mut pockets = Groups::new(edges.len());
    let around = parents(&edges.iter().collect::<Vec<_>>(), toolpath.tolerance);
    for (island, depth) in depths(&around).into_iter().enumerate() {
        around[island].filter(|_| depth % 2 == 1).into_iter().for_each(|outline| pockets.unite(island, outline));
    }
    let mut pocket_of: Vec<usize> = (0..edges.len()).map(|edge| pockets.leader(edge)).collect();
    let mut rings: Vec<Ring> =
        edges.into_iter().map(|path| Ring { path, role: Role::Edge, outer: Vec::new() }).collect();
    let (mut first, mut distance) = (0, radius);
    while first < rings.len() {
        let gap = if first == 0 && allowance > 0.0 { allowance } else { step };
        let mut inner = inset(distance + gap)?;
        if gap > radius {
            inner.extend(leftovers(inset(distance + radius)?, &inner, radius, gap));
        }
        let closed: Vec<usize> = (first..rings.len()).filter(|ring| rings[*ring].path.closed).collect();
        let owners: Vec<usize> =
            closed.iter().flat_map(|ring| std::iter::repeat_n(*ring, rings[*ring].path.segments.len())).collect();
        let index = SegmentIndex::of_paths(closed.iter().map(|ring| &rings[*ring].path));
        (first, distance) = (rings.len(), distance + gap);
        for path in inner {
            let mut outer: Vec<usize> = path
                .segments
                .iter()
                .filter_map(|segment| index.nearest(segment.middle(), f64::INFINITY))
                .map(|(nearest, _)| owners[nearest])
                .collect();
            outer.sort_unstable();
            outer.dedup();
            pocket_of.push(outer.first().map_or(0, |ring| pocket_of[*ring]));
            rings.push(Ring { path, role: Role::Clear, outer });
        }
    }
    let mut members: Vec<Vec<usize>> = vec![Vec::new(); rings.len()];
    pocket_of.into_iter().enumerate().for_each(|(ring, pocket)| members[pocket].push(ring));
    members.retain(|pocket| !pocket.is_empty());
    let mut waiting_for = vec![0; rings.len()];
    rings.iter().flat_map(|ring| &ring.outer).for_each(|outer| waiting_for[*outer] += 1);
    let middles: Vec<Point> = members.iter().map(|pocket| rings[pocket[0]].path.bounds().center()).collect();
    for pocket in order::ordered_points(middles.into_iter(), toolpath.position()) {
        let sequence = inside_out(&members[pocket], &mut rings, &mut waiting_for, toolpath);
        clear(toolpath, &sequence, walls);
    }
    Ok(())
}

/// With a step of over a radius, corners and ridges stay between two rings. These are the parts of the ring
/// one radius in that pass them: where the next ring is farther off than it is along a straight wall.
fn leftovers(between: Vec<ArcPath>, inner: &[ArcPath], radius: f64, step: f64) -> Vec<ArcPath> {
    let inner = SegmentIndex::of_paths(inner);
    let covered = (2.0 * radius - step).max(step - 0.95 * radius);
    let mut rows: Vec<ArcPath> = Vec::new();
    for ring in between {
        let length = ring.length();
        let samples = (8.0 * length / radius) as usize + 1;
        let place = |sample: usize| length * sample.min(samples) as f64 / samples as f64;
        let (mut marks, mut passed): (Vec<usize>, f64) = (Vec::new(), 0.0);
        for segment in &ring.segments {
            let end = passed + segment.length();
            let own = ((passed / length * samples as f64) as usize..=samples)
                .take_while(|sample| place(sample.saturating_sub(1)) <= end);
            marks.extend(own.filter(|sample| {
                inner.any_within(segment.point_along(place(*sample).clamp(passed, end) - passed), covered).is_none()
            }));
            passed = end;
        }
        marks.sort_unstable();
        let stretches = marks
            .chunk_by(|a, b| b - a <= 8)
            .map(|row| ring.stretch(place(row[0].saturating_sub(1)), place(row[row.len() - 1] + 1)));
        rows.extend(stretches.filter(|segments| !segments.is_empty()).map(ArcPath::open));
    }
    rows
}

/// A pocket's rings in cutting order, each started near the end of the last: always the nearest one that has
/// nothing left inside it.
fn inside_out(
    members: &[usize],
    rings: &mut [Ring],
    waiting_for: &mut [usize],
    toolpath: &Toolpath,
) -> Vec<(ArcPath, Role)> {
    let boxed = |ring: usize, rings: &[Ring]| (ring, rings[ring].role == Role::Edge, rings[ring].path.bounds());
    let mut ready: Vec<(usize, bool, Rect)> =
        members.iter().filter(|ring| waiting_for[**ring] == 0).map(|ring| boxed(*ring, rings)).collect();
    let (mut sequence, mut at): (Vec<(ArcPath, Role)>, Point) = (Vec::new(), toolpath.position());
    while !ready.is_empty() {
        // The walls come last, so that they are finished with the least load on the tool.
        let only_walls = ready.iter().all(|(_, is_wall, _)| *is_wall);
        let (mut nearest, mut least): (usize, f64) = (0, f64::INFINITY);
        for (place, (ring, is_wall, bounds)) in ready.iter().enumerate().rev() {
            let in_box = Point::new(at.x.clamp(bounds.x0, bounds.x1), at.y.clamp(bounds.y0, bounds.y1));
            if *is_wall == only_walls && in_box.distance_squared(at) <= least {
                let distance = rings[*ring].path.nearest(at).map_or(0.0, |(_, point)| point.distance_squared(at));
                if distance <= least {
                    (nearest, least) = (place, distance);
                }
            }
        }
        let number = ready.swap_remove(nearest).0;
        let ring = &mut rings[number];
        let mut path = std::mem::take(&mut ring.path);
        if toolpath.cutting.direction != Some(Direction::Conventional) {
            path.reverse();
        }
        if let Some((index, point)) = path.nearest(at).filter(|_| path.closed) {
            let joint = [path.segments[index].start, path.segments[index].end]
                .into_iter()
                .find(|joint| joint.distance(point) <= toolpath.cutting.radius);
            path.start_at(index, joint.unwrap_or(point));
        }
        at = path.end();
        sequence.push((path, ring.role));
        for outer in &rings[number].outer {
            waiting_for[*outer] -= 1;
            ready.extend((waiting_for[*outer] == 0).then(|| boxed(*outer, rings)));
        }
    }
    sequence
}

/// Cuts `sequence` at each level, linking without lifting wherever a straight move keeps clear of the walls.
fn clear(toolpath: &mut Toolpath, sequence: &[(ArcPath, Role)], walls: &Source) {
    let cutting = &toolpath.cutting;
    let clearance = |role: Role| {
        cutting.radius + if role == Role::Edge { 0.0 } else { cutting.allowance } - 0.01 * toolpath.tolerance
    };
    let (mut stroke, mut above): (Stroke, f64) = (Vec::new(), 0.0);
    for z in levels(cutting.depth, cutting.step_down) {
        for (path, role) in sequence {
            let lap: Vec<(Segment, Role)> = path.segments.iter().map(|segment| (*segment, *role)).collect();
            let link = stroke.last().map(|last| Step {
                segment: Segment::line(last.segment.end, path.start()),
                role: Role::Clear,
                ..*last
            });
            let is_safe = |link: &Step| {
                link.segment.chord() <= LONGEST_LINK * cutting.radius
                    && walls.index.clears(&link.segment, clearance(*role))
            };
            match link.filter(is_safe) {
                Some(link) => stroke.push(link),
                None if stroke.is_empty() => {}
                None => toolpath.strokes.push(std::mem::take(&mut stroke)),
            }
            if stroke.last().is_none_or(|last| last.z > z) {
                let has_room = |helix: &Vec<(Segment, Role)>| {
                    helix.iter().all(|(arc, _)| walls.index.clears(arc, clearance(Role::Clear)))
                };
                let aside = path.segments[0].start_tangent.turn_90();
                let helices =
                    HELIX_RADII.into_iter().flat_map(|share| [share, -share]).filter(|_| cutting.entry == Entry::Helix);
                match helices
                    .map(|share| {
                        entry::circle(
                            path.start() + aside * (share * cutting.radius),
                            path.start(),
                            share < 0.0,
                            Role::Clear,
                        )
                    })
                    .find(has_room)
                {
                    Some(helix) => entry::spiral(
                        &mut stroke,
                        &helix,
                        (above, z),
                        entry::laps(2.0 * helix[0].0.length(), above - z, cutting),
                    ),
                    None => entry::descend(&mut stroke, &lap, (above, z), cutting),
                }
            }
            stroke.extend(lap.into_iter().map(|(segment, role)| Step { segment, z, role }));
        }
        above = z;
    }
    toolpath.strokes.push(stroke);
}
