//! Keeping a job's positions on their contours, when the drawing is scaled, moved or replaced by an edited one.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect};

use super::items::Items;
use super::survey::to_micrometres;
use crate::declare::Table;
use crate::job::lay_out::assembly::{Member, drawing_at};
use crate::path::BoxIndex;

/// Two boxes whose edges agree to this, in mm, belong to one contour that has not changed.
const SAME_BOX: f64 = 0.01;
/// A contour whose width and height changed by less than this fraction was only moved, however far.
const SAME_SIZE: f64 = 0.01;
/// Any other contour is the edited form of one whose box it shares by at least this fraction of their union.
const LEAST_OVERLAP: f64 = 0.2;
/// Among such contours, a change of size counts this many times as much as a change of position, as it is the rarer edit.
const SIZE_WEIGHT: f64 = 4.0;

fn is_same_box(one: Rect, other: Rect) -> bool {
    let edges = [one.x0 - other.x0, one.y0 - other.y0, one.x1 - other.x1, one.y1 - other.y1];
    edges.into_iter().all(|difference| difference.abs() <= SAME_BOX)
}

/// Returns the transform that stretches one box onto another. A side of no length is not stretched.
fn stretch(from: Rect, to: Rect) -> Affine {
    let ratio = |new: f64, old: f64| if old > SAME_BOX { new / old } else { 1.0 };
    Affine::translate(to.center().to_vec2())
        * Affine::scale_non_uniform(ratio(to.width(), from.width()), ratio(to.height(), from.height()))
        * Affine::translate(-from.center().to_vec2())
}

/// The correspondence between the items of two versions of a drawing.
pub(crate) struct Follower<'a> {
    before: &'a Items,
    after: &'a Items,
    /// The change to each earlier drawing as a whole.
    maps: Vec<Affine>,
    /// For each earlier item, the later one that is the same but for its drawing's map.
    unchanged: Vec<Option<usize>>,
}

impl<'a> Follower<'a> {
    pub(crate) fn new(before: &'a Items, after: &'a Items) -> Self {
        // The settings may have moved the drawing, or the file may have. The map that explains most is taken.
        // A single drawing is the same one under any name.
        let is_single = before.members.len() == 1 && after.members.len() == 1;
        let successor = |old: &Member| after.members.iter().find(|new| is_single || new.name == old.name);
        let each = |map: &dyn Fn(&Member, &Member) -> Affine| {
            before.members.iter().map(|old| successor(old).map_or(Affine::IDENTITY, |new| map(old, new))).collect()
        };
        let maps: [Vec<Affine>; 3] = [
            each(&|old, new| stretch(old.bounds, new.bounds)),
            each(&|old, new| Affine::translate(new.shift - old.shift)),
            each(&|old, new| new.map * old.map.inverse()),
        ];
        let index = BoxIndex::new(after.boxes.iter().copied());
        let with_map = |maps: Vec<Affine>| {
            let twin = |(own, bounds): (usize, &Rect)| {
                let drawing = drawing_at(&before.members, bounds.center());
                successor(&before.members[drawing])?;
                let (bounds, mut twins) = (maps[drawing].transform_rect_bbox(*bounds), Vec::new());
                let corner = Rect::from_points(bounds.origin(), bounds.origin());
                index.for_each(corner, SAME_BOX, |item| {
                    twins.extend(is_same_box(bounds, after.boxes[item]).then_some(item))
                });
                twins.into_iter().min_by_key(|item| (after.styles[*item] != before.styles[own], *item))
            };
            let unchanged = before.boxes.iter().enumerate().map(twin).collect();
            Self { before, after, maps, unchanged }
        };
        let [first, second, third] = maps.map(with_map);
        // A stretch fits the outermost contour by its definition, which is no evidence.
        let explained = |follower: &Self| follower.unchanged.iter().flatten().count();
        let exact = if explained(&second) > explained(&third) { second } else { third };
        if explained(&first) > explained(&exact) + 1 { first } else { exact }
    }

    /// Returns the later item that an earlier one has become, unless it was deleted.
    fn successor(&self, item: usize) -> Option<usize> {
        if let Some(twin) = self.unchanged[item] {
            return Some(twin);
        }
        let taken: BTreeSet<usize> = self.unchanged.iter().flatten().copied().collect();
        let own = self.before.boxes[item];
        let own = self.maps[drawing_at(&self.before.members, own.center())].transform_rect_bbox(own);
        let is_successor = |other: &usize| {
            let bounds = self.after.boxes[*other];
            let is_same_size = (bounds.size() - own.size()).to_vec2().hypot() <= SAME_SIZE * own.size().max_side();
            let [own, bounds] = [own, bounds].map(|bounds| bounds.inflate(SAME_BOX, SAME_BOX));
            !taken.contains(other)
                && self.after.styles[*other] == self.before.styles[item]
                && (is_same_size || own.intersect(bounds).area() >= LEAST_OVERLAP * own.union(bounds).area())
        };
        let cost = |other: usize| {
            let bounds = self.after.boxes[other];
            SIZE_WEIGHT * (bounds.size() - own.size()).to_vec2().hypot() + bounds.center().distance(own.center())
        };
        (0..self.after.boxes.len()).filter(is_successor).min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
    }

    /// Returns where an operation's positions now are. Those whose contours were deleted are left out.
    pub(crate) fn followed(&self, operation: &Table, points: &[Point]) -> Vec<Point> {
        let (styled, before, after) = (self.before.styled(operation), self.before.picker(), self.after.picker());
        let follow = |point: &Point| {
            let item = before.nearest_of(*point, |item| styled.is_empty() || styled.contains(&item))?.item;
            let successor = self.successor(item)?;
            if is_same_box(self.before.boxes[item], self.after.boxes[successor]) {
                return Some(*point);
            }
            let stretched = stretch(self.before.boxes[item], self.after.boxes[successor]) * *point;
            let at = after.nearest_of(stretched, |other| other == successor)?.at;
            Some(Point::new(to_micrometres(at.x), to_micrometres(at.y)))
        };
        points.iter().filter_map(follow).collect()
    }
}
