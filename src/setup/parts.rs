//! The parts that the job cuts out of the stock.

use std::sync::{Arc, OnceLock};

use kurbo::{Point, Rect};

use crate::drawing::Outline;
use crate::path::{ArcPath, BoxIndex, SegmentIndex, depths, parents};

/// One part that the job makes. Its paths are reference paths, with the material on their left.
pub(crate) struct Part {
    pub(crate) rim: ArcPath,
    pub(crate) holes: Vec<ArcPath>,
    pub(crate) bounds: Rect,
    /// The last operation that cuts the rim.
    pub(crate) operation: usize,
    /// Whether the tool runs on the rim, rather than beside it.
    pub(crate) is_on_the_line: bool,
    index: OnceLock<SegmentIndex>,
}

impl Part {
    fn new(rim: ArcPath, operation: usize, is_on_the_line: bool) -> Self {
        let rim = if rim.area() < 0.0 { rim.reversed() } else { rim };
        Self { bounds: rim.bounds(), rim, holes: Vec::new(), operation, is_on_the_line, index: OnceLock::new() }
    }

    pub(crate) fn rim_index(&self) -> &SegmentIndex {
        self.index.get_or_init(|| SegmentIndex::of_paths([&self.rim]))
    }

    /// Returns whether `point` is within the rim: in the part's material, or in a hole.
    pub(crate) fn surrounds(&self, point: Point) -> bool {
        self.bounds.contains(point) && self.rim_index().winding(point) != 0
    }
}

#[derive(Default)]
pub(crate) struct Parts {
    pub(crate) all: Vec<Part>,
    walls: OnceLock<SegmentIndex>,
    boxes: OnceLock<BoxIndex>,
}

impl Parts {
    /// Builds the parts that `outlines` bound. Each outline comes with the last operation that cuts it.
    pub(super) fn of_outlines(outlines: Vec<(Outline, usize)>, tolerance: f64) -> Self {
        let mut all: Vec<Part> = Vec::new();
        let mut holes: Vec<ArcPath> = Vec::new();
        let mut last_group: Option<Arc<[ArcPath]>> = None;
        for (outline, operation) in outlines {
            match outline.touching {
                _ if outline.is_hole => holes.push(outline.reference),
                None => all.push(Part::new(outline.reference, operation, false)),
                // Outlines that only touch are profiled as one, but remain separate parts.
                Some(group) => {
                    if !last_group.as_ref().is_some_and(|last| Arc::ptr_eq(last, &group)) {
                        all.extend(group.iter().map(|rim| Part::new(rim.clone(), operation, false)));
                    }
                    last_group = Some(group);
                }
            }
        }
        let paths: Vec<&ArcPath> = all.iter().map(|part| &part.rim).chain(&holes).collect();
        let around = parents(&paths, tolerance).split_off(all.len());
        for (hole, around) in holes.into_iter().zip(around) {
            if let Some(part) = around.and_then(|part| all.get_mut(part)) {
                part.holes.push(hole);
            }
        }
        Self { all, ..Self::default() }
    }

    /// Adds the parts that an operation frees by cutting through on these `loops`.
    pub(super) fn add_on_the_line(&mut self, loops: Vec<ArcPath>, operation: usize, tolerance: f64) {
        let depths = depths(&parents(&loops.iter().collect::<Vec<&ArcPath>>(), tolerance));
        for (rim, depth) in loops.into_iter().zip(depths) {
            if depth % 2 == 0 && !self.is_material(rim.segments[0].middle()) {
                self.all.push(Part::new(rim, operation, true));
            }
        }
    }

    /// Returns the rims and holes of all parts that are not cut on the line.
    pub(crate) fn walls(&self) -> &SegmentIndex {
        self.walls.get_or_init(|| {
            let parts = self.all.iter().filter(|part| !part.is_on_the_line);
            SegmentIndex::of_paths(parts.flat_map(|part| [&part.rim].into_iter().chain(&part.holes)))
        })
    }

    pub(crate) fn is_material(&self, point: Point) -> bool {
        self.walls().winding(point) != 0
    }

    /// Returns the index of the parts' bounds. It must not be used until all parts are added.
    pub(crate) fn boxes(&self) -> &BoxIndex {
        self.boxes.get_or_init(|| BoxIndex::new(self.all.iter().map(|part| part.bounds)))
    }

    /// Returns the parts that are cut on the line and may overlap `area`.
    pub(super) fn on_the_line_near(&self, area: Rect) -> impl Iterator<Item = &Part> {
        let mut near: Vec<&Part> = Vec::new();
        self.boxes().for_each(area, 0.0, |part| near.extend(Some(&self.all[part]).filter(|part| part.is_on_the_line)));
        near.into_iter()
    }

    /// Returns the innermost part that has material all round `point` for a distance of `margin`. Parts that are cut
    /// on the line count only if `counts_on_the_line`.
    pub(super) fn at(&self, point: Point, margin: f64, counts_on_the_line: bool) -> Option<usize> {
        let mut innermost: Option<usize> = None;
        self.boxes().for_each(Rect::from_points(point, point), 0.0, |number| {
            let part = &self.all[number];
            let is_inner = innermost.is_none_or(|outer| part.bounds.area() < self.all[outer].bounds.area());
            if is_inner && (counts_on_the_line || !part.is_on_the_line) && part.surrounds(point) {
                innermost = Some(number);
            }
        });
        innermost.filter(|part| match &self.all[*part] {
            part if part.is_on_the_line => part.rim_index().any_within(point, margin).is_none(),
            _ => self.is_material(point) && self.walls().any_within(point, margin).is_none(),
        })
    }
}
