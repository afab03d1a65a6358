//! A spatial index of segments.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use kurbo::{Point, Rect};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::bundles::Bundles;
use super::loops::Loops;
use super::{ArcPath, BoxIndex, Segment};

/// The maximum number of joined segments per leaf: more builds faster, fewer searches faster.
const LEAF_SIZE: usize = 4;
/// When the leaves' boxes overlap this many deep on average, they prune poorly, and bundles are worth their slower
/// construction.
const CROWDED: f64 = 24.0;

/// Segments indexed by position.
pub(crate) struct SegmentIndex {
    pub(crate) segments: Vec<Segment>,
    /// The start of each leaf in `segments`, followed by the number of segments.
    leaves: Vec<u32>,
    boxes: BoxIndex,
    /// A second index, built only when the boxes overlap heavily.
    bundles: Option<Bundles>,
    /// Built when a winding number is first needed.
    loops: OnceLock<Option<Loops>>,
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
        let all = bounds.iter().copied().reduce(|a, b| a.union(b)).unwrap_or_default();
        let is_crowded = bounds.iter().map(Rect::area).sum::<f64>() > CROWDED * all.area();
        let bundles = is_crowded.then(|| Bundles::new(&segments));
        Self { boxes: BoxIndex::new(bounds.into_iter()), bundles, segments, leaves, loops: OnceLock::new() }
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

    /// Calls `visit` with every segment within `reach` of `segment`, and some others, until it breaks.
    fn search(&self, segment: &Segment, reach: f64, mut visit: impl FnMut(usize) -> ControlFlow<()>) {
        match &self.bundles {
            Some(bundles) => bundles.search(segment, reach, &mut visit),
            None => _ = self.boxes.search_near(segment, reach, |leaf| self.leaf(leaf).try_for_each(&mut visit)),
        }
    }

    /// Calls `visit` with every segment within `reach` of `segment`, and some others.
    pub(crate) fn for_each_near(&self, segment: &Segment, reach: f64, mut visit: impl FnMut(usize, &Segment)) {
        self.search(segment, reach, |index| {
            visit(index, &self.segments[index]);
            ControlFlow::Continue(())
        });
    }

    /// Collects the results of `test` for each pair of segments within `reach`, and possibly others, lower index first.
    /// Neighbours that meet smoothly and turn little are skipped, because they cannot meet again.
    pub(crate) fn filter_pairs<T: Send, Found: IntoIterator<Item = T>>(
        &self,
        reach: f64,
        test: impl Fn(usize, usize) -> Found + Sync,
    ) -> Vec<T> {
        let runs_on = |a: &Segment, b: &Segment| {
            a.end == b.start && a.start_tangent.dot(b.end_tangent) > 0.0 && a.end_tangent.dot(b.start_tangent) > 0.9
        };
        let crowded_pairs_of = |first: usize| {
            let mut found: Vec<T> = Vec::new();
            self.for_each_near(&self.segments[first], reach, |second, other| {
                if first < second && !runs_on(&self.segments[first], other) {
                    found.extend(test(first, second));
                }
            });
            found
        };
        if self.bundles.is_some() {
            return (0..self.segments.len()).into_par_iter().with_min_len(64).flat_map_iter(crowded_pairs_of).collect();
        }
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

    /// Finds a segment that passes `test`. Tries all those within `reach` of `segment`, and possibly others.
    pub(crate) fn find_near(
        &self,
        segment: &Segment,
        reach: f64,
        mut test: impl FnMut(usize, &Segment) -> bool,
    ) -> Option<usize> {
        let mut found = None;
        self.search(segment, reach, |index| {
            found = test(index, &self.segments[index]).then_some(index);
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    /// A segment nearer than `reach` to `point`.
    pub(crate) fn any_within(&self, point: Point, reach: f64) -> Option<usize> {
        match self.bundles {
            Some(_) => self.find_near(&Segment::point(point), reach, |_, segment| segment.distance(point) < reach),
            None => self.find(Rect::from_points(point, point), reach, |segment| segment.distance(point) < reach),
        }
    }

    /// Returns whether all of `segment` stays at least `clearance` from every indexed segment.
    pub(crate) fn clears(&self, segment: &Segment, clearance: f64) -> bool {
        self.find_near(segment, clearance, |_, other| segment.nearest_to(other).0 < clearance).is_none()
    }

    /// The segment nearest to `point` and its distance, if that is under `bound`.
    pub(crate) fn nearest(&self, point: Point, bound: f64) -> Option<(usize, f64)> {
        self.nearest_where(point, bound, |_| true)
    }

    /// Like `nearest`, but considers only the segments for which `counts` returns true.
    pub(crate) fn nearest_where(
        &self,
        point: Point,
        bound: f64,
        counts: impl Fn(&Segment) -> bool,
    ) -> Option<(usize, f64)> {
        let (mut found, mut least) = (None, bound);
        let mut try_each = |indexes: std::ops::Range<usize>| {
            for index in indexes {
                let distance = self.segments[index].distance(point);
                if distance < least && counts(&self.segments[index]) {
                    (found, least) = (Some(index), distance);
                }
            }
            least
        };
        match &self.bundles {
            Some(bundles) => bundles.approach(point, bound, |index| try_each(index..index + 1)),
            None => self.boxes.approach(point, bound, |leaf| try_each(self.leaf(leaf))),
        }
        found.map(|index| (index, least))
    }

    pub(crate) fn distance(&self, point: Point) -> f64 {
        self.nearest(point, f64::INFINITY).map_or(f64::INFINITY, |(_, distance)| distance)
    }

    /// The winding number about `point` of the closed loops that the segments form.
    pub(crate) fn winding(&self, point: Point) -> i32 {
        if let Some(loops) = self.loops.get_or_init(|| Loops::new(&self.segments)) {
            return loops.winding(&self.segments, point);
        }
        let mut winding = 0;
        self.for_each(Rect::new(point.x, point.y, f64::MAX, point.y), 0.0, |_, segment| {
            winding += segment.winding(point)
        });
        winding
    }
}
