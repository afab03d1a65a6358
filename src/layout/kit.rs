//! The parts of a job's drawings, and finding the one at a position.

use kurbo::{Affine, Point, Rect};

use super::envelope::as_path;
use super::grouping::parts_of;
use super::part::{Duty, Element, Grouping, KitPart};
use crate::path::BoxIndex;

pub(crate) struct Kit {
    pub(crate) elements: Vec<Element>,
    pub(crate) parts: Vec<KitPart>,
    /// The part of each element.
    owners: Vec<usize>,
    boxes: BoxIndex,
    part_boxes: BoxIndex,
}

impl Kit {
    pub(crate) fn new(elements: Vec<Element>, grouping: &Grouping) -> Self {
        let parts = parts_of(&elements, grouping);
        let mut owners = vec![0; elements.len()];
        for (index, part) in parts.iter().enumerate() {
            for member in &part.members {
                owners[*member] = index;
            }
        }
        Self {
            boxes: BoxIndex::new(elements.iter().map(|element| element.path.bounds())),
            part_boxes: BoxIndex::new(parts.iter().map(|part| part.silhouette.bounds())),
            elements,
            parts,
            owners,
        }
    }

    /// Returns the part of the nearest element that is wanted, and that element's nearest point.
    pub(crate) fn nearest(&self, point: Point, is_wanted: impl Fn(&Element) -> bool) -> Option<(usize, Point)> {
        let (mut nearest, mut least) = (None, f64::INFINITY);
        self.boxes.approach(point, f64::INFINITY, |index| {
            let element = &self.elements[index];
            if is_wanted(element)
                && let Some((_, at)) = element.path.nearest(point)
                && at.distance(point) < least
            {
                (nearest, least) = (Some((self.owners[index], at)), at.distance(point));
            }
            least
        });
        nearest
    }

    /// Returns the part that has an element within `reach` of `point`, or else the part that surrounds the point.
    pub(crate) fn part_at(&self, point: Point, reach: f64) -> Option<usize> {
        let (part, at) = self.nearest(point, |_| true)?;
        if at.distance(point) <= reach {
            return Some(part);
        }
        let mut around: Vec<usize> = Vec::new();
        self.part_boxes.for_each(Rect::from_points(point, point), 0.0, |part| around.push(part));
        around.retain(|part| as_path(&self.parts[*part].silhouette.outline).winding(point) != 0);
        around.into_iter().min_by_key(|own| (*own != part, *own))
    }

    /// Returns whether all of `points` lie in one hole of a part, whether or not other parts may use it.
    pub(crate) fn is_in_hole(&self, part: usize, points: &[Point]) -> bool {
        let KitPart { members, outer, .. } = &self.parts[part];
        let mut inner = members.iter().filter(|member| !outer.contains(member)).map(|member| &self.elements[*member]);
        inner.any(|own| {
            own.duty != Duty::Marks && own.path.closed && points.iter().all(|point| own.path.winding(*point) != 0)
        })
    }

    /// Returns the bounds of a part's own geometry after `map`.
    pub(crate) fn bounds_after(&self, part: usize, map: Affine) -> Rect {
        let bounds = self.parts[part].outer.iter().map(|element| self.elements[*element].path.moved(map).bounds());
        bounds.reduce(|a, b| a.union(b)).unwrap_or_default()
    }

    /// Returns whether a part's silhouette only approximates it.
    pub(crate) fn is_curved(&self, part: usize) -> bool {
        let KitPart { outer, silhouette, .. } = &self.parts[part];
        !silhouette.holes.is_empty()
            || outer.iter().flat_map(|element| &self.elements[*element].path.segments).any(|segment| !segment.is_line())
    }
}
