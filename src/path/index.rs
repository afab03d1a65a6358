//! Spatial indexes of boxes and of segments.

use std::ops::ControlFlow;

use kurbo::{Point, Rect};
use rayon::prelude::*;
use smallvec::SmallVec;
use static_aabb2d_index::{AABB, StaticAABB2DIndex, StaticAABB2DIndexBuilder};

use super::{ArcPath, Segment};

/// Children of a tree node. Small nodes prune well on the thin boxes of curves.
const NODE_SIZE: usize = 8;
/// Joined segments that share a leaf: more builds faster, fewer searches faster.
const LEAF_SIZE: usize = 4;

/// A packed R-tree, searched here without allocating.
pub(crate) struct BoxIndex(Option<StaticAABB2DIndex<f64>>);

#[inline]
fn gap_squared(node: &AABB<f64>, area: &Rect) -> f64 {
    let x = (node.min_x - area.x1).max(area.x0 - node.max_x).max(0.0);
    let y = (node.min_y - area.y1).max(area.y0 - node.max_y).max(0.0);
    x * x + y * y
}

impl BoxIndex {
    pub(crate) fn new(boxes: impl ExactSizeIterator<Item = Rect>) -> Self {
        let mut builder = StaticAABB2DIndexBuilder::new_with_node_size(boxes.len(), NODE_SIZE);
        for area in boxes {
            builder.add(area.x0, area.y0, area.x1, area.y1);
        }
        Self(builder.build().ok().filter(|tree| tree.count() > 0))
    }

    pub(crate) fn of_points(points: impl ExactSizeIterator<Item = Point>) -> Self {
        Self::new(points.map(|point| Rect::from_points(point, point)))
    }

    /// Calls `visit` with each box within `reach` of `area`, until it breaks. Returns whether it did.
    pub(crate) fn search(&self, area: Rect, reach: f64, mut visit: impl FnMut(usize) -> ControlFlow<()>) -> bool {
        fn descend(
            tree: &StaticAABB2DIndex<f64>,
            (node, level): (usize, usize),
            (area, reach_squared): (&Rect, f64),
            visit: &mut impl FnMut(usize) -> ControlFlow<()>,
        ) -> ControlFlow<()> {
            let first = tree.all_box_indices()[node];
            if level == 0 {
                return visit(first);
            }
            let last = (first + NODE_SIZE).min(tree.level_bounds()[level - 1]);
            for (child, bounds) in (first..last).zip(&tree.all_boxes()[first..last]) {
                if gap_squared(bounds, area) <= reach_squared {
                    descend(tree, (child, level - 1), (area, reach_squared), visit)?;
                }
            }
            ControlFlow::Continue(())
        }
        self.0.as_ref().is_some_and(|tree| descend(tree, root(tree), (&area, reach * reach), &mut visit).is_break())
    }

    pub(crate) fn for_each(&self, area: Rect, reach: f64, mut visit: impl FnMut(usize)) {
        self.search(area, reach, |item| {
            visit(item);
            ControlFlow::Continue(())
        });
    }

    /// Offers `visit` the boxes nearer to `point` than `bound`, roughly nearest first. It answers with the new bound.
    pub(crate) fn approach(&self, point: Point, mut bound: f64, mut visit: impl FnMut(usize) -> f64) {
        fn descend(
            tree: &StaticAABB2DIndex<f64>,
            (node, level): (usize, usize),
            (area, bound): (&Rect, &mut f64),
            visit: &mut impl FnMut(usize) -> f64,
        ) {
            let first = tree.all_box_indices()[node];
            if level == 0 {
                *bound = visit(first);
                return;
            }
            let last = (first + NODE_SIZE).min(tree.level_bounds()[level - 1]);
            let mut gaps = [f64::INFINITY; NODE_SIZE];
            for (gap, bounds) in gaps.iter_mut().zip(&tree.all_boxes()[first..last]) {
                *gap = gap_squared(bounds, area);
            }
            loop {
                let nearest = (1..NODE_SIZE).fold(0, |best, child| if gaps[child] < gaps[best] { child } else { best });
                if gaps[nearest] >= *bound * *bound || !gaps[nearest].is_finite() {
                    return;
                }
                gaps[nearest] = f64::INFINITY;
                descend(tree, (first + nearest, level - 1), (area, bound), visit);
            }
        }
        if let Some(tree) = &self.0 {
            descend(tree, root(tree), (&Rect::from_points(point, point), &mut bound), &mut visit);
        }
    }
}

fn root(tree: &StaticAABB2DIndex<f64>) -> (usize, usize) {
    (tree.all_boxes().len() - 1, tree.level_bounds().len() - 1)
}

/// Segments, findable by place.
pub(crate) struct SegmentIndex {
    pub(crate) segments: Vec<Segment>,
    /// Where each leaf starts in `segments`, and last the count of segments.
    leaves: Vec<u32>,
    boxes: BoxIndex,
}

impl SegmentIndex {
    pub(crate) fn new(segments: Vec<Segment>) -> Self {
        let mut leaves: Vec<u32> = Vec::with_capacity(segments.len() / 3 + 2);
        let mut bounds: Vec<Rect> = Vec::with_capacity(leaves.capacity());
        let mut first = 0;
        for leaf in segments.chunk_by(|a, b| a.end == b.start).flat_map(|joined| joined.chunks(LEAF_SIZE)) {
            leaves.push(first);
            first += leaf.len() as u32;
            bounds.extend(super::bounds_of(leaf));
        }
        leaves.push(first);
        Self { boxes: BoxIndex::new(bounds.into_iter()), segments, leaves }
    }

    /// The segments of `paths`, in their order.
    pub(crate) fn of_paths<'a>(paths: impl IntoIterator<Item = &'a ArcPath>) -> Self {
        Self::new(paths.into_iter().flat_map(|path| &path.segments).copied().collect())
    }

    fn leaf(&self, leaf: usize) -> std::ops::Range<usize> {
        self.leaves[leaf] as usize..self.leaves[leaf + 1] as usize
    }

    /// Calls `visit` with every segment within `reach` of `area`, and some of their neighbours.
    pub(crate) fn for_each(&self, area: Rect, reach: f64, mut visit: impl FnMut(usize, &Segment)) {
        self.boxes.for_each(area, reach, |leaf| self.leaf(leaf).for_each(|index| visit(index, &self.segments[index])));
    }

    /// What `test` makes of each pair of segments whose boxes lie within `reach`, the lower index first.
    /// Neighbours that meet smoothly and turn little are passed over: they cannot meet again.
    pub(crate) fn filter_pairs<T: Send, Found: IntoIterator<Item = T>>(
        &self,
        reach: f64,
        test: impl Fn(usize, usize) -> Found + Sync,
    ) -> Vec<T> {
        let runs_on = |a: &Segment, b: &Segment| {
            a.end == b.start && a.start_tangent.dot(b.end_tangent) > 0.0 && a.end_tangent.dot(b.start_tangent) > 0.9
        };
        let pairs_of = |leaf: usize| {
            let own: SmallVec<[Rect; LEAF_SIZE]> =
                self.leaf(leaf).map(|index| self.segments[index].bounds().inflate(reach, reach)).collect();
            let all = own.iter().fold(own[0], |all, bounds| all.union(*bounds));
            let mut found: Vec<T> = Vec::new();
            self.boxes.for_each(all, 0.0, |other| {
                for second in self.leaf(other).filter(|_| other >= leaf) {
                    let bounds = self.segments[second].bounds();
                    for (first, _) in
                        self.leaf(leaf).zip(&own).filter(|(first, own)| *first < second && own.overlaps(bounds))
                    {
                        if !runs_on(&self.segments[first], &self.segments[second]) {
                            found.extend(test(first, second));
                        }
                    }
                }
            });
            found
        };
        (0..self.leaves.len() - 1).into_par_iter().with_min_len(64).flat_map_iter(pairs_of).collect()
    }

    /// A segment within `reach` of `area` that passes `test`.
    pub(crate) fn find(&self, area: Rect, reach: f64, mut test: impl FnMut(&Segment) -> bool) -> Option<usize> {
        let mut found = None;
        self.boxes.search(area, reach, |leaf| {
            found = self.leaf(leaf).find(|index| test(&self.segments[*index]));
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    /// A segment nearer than `reach` to `point`.
    pub(crate) fn any_within(&self, point: Point, reach: f64) -> Option<usize> {
        self.find(Rect::from_points(point, point), reach, |segment| segment.distance(point) < reach)
    }

    /// Whether all of `segment` keeps `clearance` from every segment here.
    pub(crate) fn clears(&self, segment: &Segment, clearance: f64) -> bool {
        self.find(segment.bounds(), clearance, |other| segment.nearest_to(other).0 < clearance).is_none()
    }

    /// The segment nearest to `point` and its distance, if that is under `bound`.
    pub(crate) fn nearest(&self, point: Point, bound: f64) -> Option<(usize, f64)> {
        let (mut found, mut least) = (None, bound);
        self.boxes.approach(point, bound, |leaf| {
            for index in self.leaf(leaf) {
                let distance = self.segments[index].distance(point);
                if distance < least {
                    (found, least) = (Some(index), distance);
                }
            }
            least
        });
        found.map(|index| (index, least))
    }

    pub(crate) fn distance(&self, point: Point) -> f64 {
        self.nearest(point, f64::INFINITY).map_or(f64::INFINITY, |(_, distance)| distance)
    }

    /// The winding number about `point` of the closed loops that the segments form.
    pub(crate) fn winding(&self, point: Point) -> i32 {
        let mut winding = 0;
        self.for_each(Rect::new(point.x, point.y, f64::MAX, point.y), 0.0, |_, segment| {
            winding += segment.winding(point)
        });
        winding
    }
}
