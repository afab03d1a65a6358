//! A spatial index of boxes.

use std::ops::ControlFlow;

use kurbo::{Point, Rect};
use static_aabb2d_index::{AABB, StaticAABB2DIndex, StaticAABB2DIndexBuilder};

use super::{NOISE_LENGTH, Segment};

/// Children of a tree node. Small nodes prune well on the thin boxes of curves.
const NODE_SIZE: usize = 8;
/// A search tests against the segment itself, not just its box, once the box is wider and taller than this multiple of
/// the search distance.
const LONG: f64 = 8.0;

/// A packed R-tree, searched here without allocating.
pub(crate) struct BoxIndex(Option<StaticAABB2DIndex<f64>>);

#[inline]
fn gap_squared(node: &AABB<f64>, area: &Rect) -> f64 {
    // This compiles to one instruction, whereas `f64::max` must also handle NaN.
    let max = |a: f64, b: f64| if a > b { a } else { b };
    let x = max(max(node.min_x - area.x1, area.x0 - node.max_x), 0.0);
    let y = max(max(node.min_y - area.y1, area.y0 - node.max_y), 0.0);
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
    pub(crate) fn search(&self, area: Rect, reach: f64, visit: impl FnMut(usize) -> ControlFlow<()>) -> bool {
        self.search_where(|bounds| gap_squared(bounds, &area) <= reach * reach, visit)
    }

    /// Like `search`, but visits each box within `reach` of `segment`, and possibly others.
    pub(crate) fn search_near(
        &self,
        segment: &Segment,
        reach: f64,
        visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> bool {
        let area = segment.bounds();
        if area.size().min_side() <= LONG * reach {
            return self.search(area, reach, visit);
        }
        let is_near = |bounds: &AABB<f64>| {
            let own = Rect::new(bounds.min_x, bounds.min_y, bounds.max_x, bounds.max_y);
            gap_squared(bounds, &area) <= reach * reach
                && segment.side_distance(own.center()).abs()
                    <= reach + own.center().distance(own.origin()) + NOISE_LENGTH
        };
        self.search_where(is_near, visit)
    }

    fn search_where(
        &self,
        is_near: impl Fn(&AABB<f64>) -> bool,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> bool {
        fn descend(
            tree: &StaticAABB2DIndex<f64>,
            (node, level): (usize, usize),
            is_near: &impl Fn(&AABB<f64>) -> bool,
            visit: &mut impl FnMut(usize) -> ControlFlow<()>,
        ) -> ControlFlow<()> {
            let first = tree.all_box_indices()[node];
            if level == 0 {
                return visit(first);
            }
            let last = (first + NODE_SIZE).min(tree.level_bounds()[level - 1]);
            for (child, bounds) in (first..last).zip(&tree.all_boxes()[first..last]) {
                if is_near(bounds) {
                    descend(tree, (child, level - 1), is_near, visit)?;
                }
            }
            ControlFlow::Continue(())
        }
        self.0.as_ref().is_some_and(|tree| descend(tree, root(tree), &is_near, &mut visit).is_break())
    }

    pub(crate) fn for_each(&self, area: Rect, reach: f64, mut visit: impl FnMut(usize)) {
        self.search(area, reach, |item| {
            visit(item);
            ControlFlow::Continue(())
        });
    }

    /// Calls `visit` with the boxes nearer to `point` than `bound`, roughly nearest first. `visit` returns the new
    /// bound.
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
            // The children that are near enough, each with its squared distance.
            let (mut near, mut count) = ([(0.0, 0); NODE_SIZE], 0);
            for (child, bounds) in (first..last).zip(&tree.all_boxes()[first..last]) {
                let gap = gap_squared(bounds, area);
                near[count % NODE_SIZE] = (gap, child);
                count += usize::from(gap < *bound * *bound);
            }
            while count > 0 {
                let nearest = (1..count).fold(0, |best, own| if near[own].0 < near[best].0 { own } else { best });
                let (gap, child) = near[nearest];
                if gap >= *bound * *bound {
                    return;
                }
                count -= 1;
                near[nearest] = near[count];
                descend(tree, (child, level - 1), (area, bound), visit);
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
