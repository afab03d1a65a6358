//! The rings that clear a pocket: contour-parallel offsets of its walls.
//!
//! 1. Start from the finishing loops.
//! 2. Offset the walls by one more step-over, until nothing is left.
//! 3. Where the step-over exceeds the radius, add the stretches that remove the corners and ridges between two rings.
//! 4. Record for each ring the rings just outside it, which must wait for it.

use crate::error::Result;
use crate::gcode::Role;
use crate::path::{ArcPath, Groups, SegmentIndex, depths, parents};
use crate::setup::Pocket;
use crate::toolpath::profile::roughing;

/// Samples per tool radius along a ring, in the search for leftovers. Hits less than a radius apart form one stretch.
const SAMPLES_IN_RADIUS: usize = 8;
/// The next ring is assumed to clear only this fraction of a radius, so that a ridge of zero width is cut too.
const SURE_REACH: f64 = 0.95;

/// A path at one distance from the walls, which lie on its left.
pub(crate) struct Ring {
    pub(crate) path: ArcPath,
    pub(crate) role: Role,
    /// Whether the ring comes as close to the walls as the finishing loops do.
    pub(crate) is_at_wall: bool,
    /// The number of offsets between the finishing loops and this ring.
    pub(crate) inset: usize,
    /// The rings just outside this one.
    pub(crate) outer: Vec<usize>,
    /// The index of one ring of the same connected pocket, which identifies that pocket.
    pub(crate) pocket: usize,
}

/// Returns the rings whose finishing loops are `edges`. `inset` gives the loops at any distance from the walls.
pub(crate) fn rings(
    edges: Vec<ArcPath>,
    settings: &Pocket,
    radius: f64,
    tolerance: f64,
    mut inset: impl FnMut(f64) -> Result<Vec<ArcPath>>,
) -> Result<Vec<Ring>> {
    let mut rings = finishing_rings(edges, tolerance);
    let mut first = 0;
    let mut distance = radius;
    while first < rings.len() {
        let step = if first == 0 && settings.allowance > 0.0 { settings.allowance } else { settings.step_over };
        let mut inner = inset(distance + step)?;
        let roughed = (first == 0 && settings.allowance > 0.0).then(|| SegmentIndex::of_paths(&inner));
        if step > radius {
            inner.extend(leftovers(inset(distance + radius)?, &inner, radius, step));
        }
        let last_loops: Vec<usize> = (first..rings.len()).filter(|ring| rings[*ring].path.closed).collect();
        if let Some(roughed) = roughed {
            for &edge in &last_loops {
                for path in roughing::left_over(&rings[edge].path, &[], &roughed, settings.allowance, radius) {
                    rings.push(Ring {
                        path,
                        role: Role::Clear,
                        is_at_wall: true,
                        inset: 0,
                        outer: vec![edge],
                        pocket: rings[edge].pocket,
                    });
                }
            }
        }
        first = rings.len();
        distance += step;
        add_inside(&mut rings, &last_loops, inner);
    }
    Ok(rings)
}

pub(crate) fn finishing_rings(edges: Vec<ArcPath>, tolerance: f64) -> Vec<Ring> {
    let mut pockets = Groups::new(edges.len());
    let around = parents(&edges.iter().collect::<Vec<&ArcPath>>(), tolerance);
    for (island, depth) in depths(&around).into_iter().enumerate() {
        let is_island = depth % 2 == 1;
        if is_island && let Some(outline) = around[island] {
            pockets.unite(island, outline);
        }
    }
    let ring = |(number, path): (usize, ArcPath)| Ring {
        path,
        role: Role::Edge,
        is_at_wall: true,
        inset: 0,
        outer: Vec::new(),
        pocket: pockets.leader(number),
    };
    edges.into_iter().enumerate().map(ring).collect()
}

/// Adds `paths`, which lie just inside the rings `loops`.
fn add_inside(rings: &mut Vec<Ring>, loops: &[usize], paths: Vec<ArcPath>) {
    let owners: Vec<usize> =
        loops.iter().flat_map(|ring| std::iter::repeat_n(*ring, rings[*ring].path.segments.len())).collect();
    let inset = loops.first().map_or(0, |ring| rings[*ring].inset) + 1;
    let index = SegmentIndex::of_paths(loops.iter().map(|ring| &rings[*ring].path));
    for path in paths {
        let mut outer: Vec<usize> = Vec::new();
        for segment in &path.segments {
            if let Some((nearest, _)) = index.nearest(segment.middle(), f64::INFINITY) {
                outer.push(owners[nearest]);
            }
        }
        outer.sort_unstable();
        outer.dedup();
        let pocket = outer.first().map_or(0, |ring| rings[*ring].pocket);
        rings.push(Ring { path, role: Role::Clear, is_at_wall: false, inset, outer, pocket });
    }
}

/// Returns the paths that remove the corners and ridges which a step-over above the radius leaves between two rings.
/// They are the parts of the offset one radius further in where the next ring is farther away than along a straight
/// wall.
fn leftovers(between: Vec<ArcPath>, inner: &[ArcPath], radius: f64, step: f64) -> Vec<ArcPath> {
    let inner = SegmentIndex::of_paths(inner);
    let covered = (2.0 * radius - step).max(step - SURE_REACH * radius);
    let mut rows: Vec<ArcPath> = Vec::new();
    for ring in between {
        let length = ring.length();
        let samples = (SAMPLES_IN_RADIUS as f64 * length / radius) as usize + 1;
        let position = |sample: usize| length * sample.min(samples) as f64 / samples as f64;
        let mut marks: Vec<usize> = Vec::new();
        let mut passed = 0.0;
        for segment in &ring.segments {
            let end = passed + segment.length();
            for sample in (passed / length * samples as f64) as usize..=samples {
                if position(sample.saturating_sub(1)) > end {
                    break;
                }
                let point = segment.point_along(position(sample).clamp(passed, end) - passed);
                if inner.any_within(point, covered).is_none() {
                    marks.push(sample);
                }
            }
            passed = end;
        }
        marks.sort_unstable();
        for row in marks.chunk_by(|a, b| b - a <= SAMPLES_IN_RADIUS) {
            let segments = ring.stretch(position(row[0].saturating_sub(1)), position(row[row.len() - 1] + 1));
            if !segments.is_empty() {
                rows.push(ArcPath::open(segments));
            }
        }
    }
    rows
}
