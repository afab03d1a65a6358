//! The contours and points of a drawing, and which of them each operation of a job selects.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Rect};

use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value, table};
use crate::drawing::{Contour, ContourStyle, Drawing};
use crate::error::Fallible;
use crate::job::lay_out::assembly::{Assembly, Member, drawing_at};
use crate::job::select::picks::{Picker, identity};
use crate::job::{Job, Operation, PaintGroups};
use crate::path::{ArcPath, Segment};
use crate::units::tolerance_of;

/// The keys that select by style, and those that select by position.
pub(crate) const STYLE_KEYS: [&str; 4] = ["layers", "colours", "spots", "line-types"];
pub(crate) const PICK_KEYS: [&str; 2] = ["at", "not-at"];
/// The keys whose positions mark a point of a contour.
pub(crate) const MARK_KEYS: [&str; 2] = ["tab-at", "start-at"];

/// Returns the entries of `table` that have one of `keys`.
pub(crate) fn only(table: &Table, keys: &[&str]) -> Table {
    table
        .iter()
        .filter(|(key, _)| keys.contains(&key.as_str()))
        .map(|(key, value)| (key.clone(), value.clone()))
        .collect()
}

/// Returns the positions that an operation has under `key`, or `None` if they cannot be read.
pub(crate) fn positions(operation: &Table, key: &str) -> Option<Vec<Point>> {
    let mut read: Operation = table::read(&only(operation, &[key])).ok()?;
    Some(read.positions_mut().map(|[x, y]| Point::new(*x, *y)).collect())
}

/// Sets an operation's positions, unless it has these already, perhaps in another unit.
pub(crate) fn set_positions(operation: &mut Table, key: &str, points: &[Point]) {
    if points.is_empty() {
        operation.remove(key);
    } else if positions(operation, key).as_deref() != Some(points) {
        operation.insert(key.to_owned(), Value::List(points.iter().map(|point| [point.x, point.y].into()).collect()));
    }
}

/// Returns the settings with which a table selects by style. One that cannot be read selects everything.
pub(super) fn style_choice(keys: &Table) -> Operation {
    let kind = keys.get("operation").and_then(Value::as_text).and_then(OperationKind::named);
    Operation { operation: kind, ..table::read(&only(keys, &STYLE_KEYS)).unwrap_or_default() }
}

/// A job's drawings, healed, in the coordinates of its positions: side by side, and not yet mirrored, turned or moved.
/// The items are numbered as a [`Picker`] does.
pub(crate) struct Items {
    pub(crate) drawing: Drawing,
    pub(crate) tolerance: f64,
    pub(crate) members: Vec<Member>,
    pub(super) styles: Vec<ContourStyle>,
    pub(super) boxes: Vec<Rect>,
    /// For each outline that repeats one of another style, that one.
    originals: BTreeMap<usize, usize>,
}

impl Items {
    pub(crate) fn new(drawings: &[&Drawing], job: &Job) -> Fallible<Self> {
        let (Assembly { mut drawing, members, .. }, geometry) =
            (job.assembly(drawings, PaintGroups::ByStyle)?, &job.geometry);
        let outlines: Vec<Contour> = drawing.contours.iter().filter(|contour| contour.closed).cloned().collect();
        drawing.contours = geometry.healed(drawing.contours, &mut drawing.notices)?;
        // Healing removes an outline that repeats one of another style, but an operation on its own style still has it.
        let mut present: BTreeSet<([u64; 4], ContourStyle)> =
            drawing.contours.iter().map(|own| (identity(own), own.style.clone())).collect();
        let firsts: BTreeMap<[u64; 4], usize> = drawing.contours.iter().map(identity).zip(0..).collect();
        let mut originals: BTreeMap<usize, usize> = BTreeMap::new();
        for outline in outlines {
            if let Some(original) = firsts.get(&identity(&outline))
                && present.insert((identity(&outline), outline.style.clone()))
            {
                originals.insert(drawing.contours.len(), *original);
                drawing.contours.push(outline);
            }
        }
        let points = drawing.points.iter().map(|(at, _)| Rect::from_points(*at, *at));
        Ok(Self {
            styles: drawing.styles().cloned().collect(),
            boxes: drawing.contours.iter().map(|contour| contour.bounds()).chain(points).collect(),
            tolerance: tolerance_of(geometry.tolerance)?,
            members,
            originals,
            drawing,
        })
    }

    pub(crate) fn picker(&self) -> Picker<'_> {
        Picker::new(&self.drawing, self.tolerance)
    }

    pub(crate) fn style(&self, item: usize) -> &ContourStyle {
        &self.styles[item]
    }

    /// Returns the items of the drawing with this index.
    pub(crate) fn of_drawing(&self, drawing: usize) -> impl Iterator<Item = usize> {
        (0..self.boxes.len()).filter(move |item| drawing_at(&self.members, self.boxes[*item].center()) == drawing)
    }

    /// Returns a position that picks each item: one where no other contour runs, if it has any.
    pub(crate) fn points_on(&self, items: &[usize]) -> Vec<Point> {
        let picker = self.picker();
        let point_on = |item: &usize| {
            let Some(contour) = self.drawing.contours.get(*item) else { return self.boxes[*item].center() };
            let is_alone = |point: &Point| {
                let other = picker.nearest_of(*point, |other| self.original(other) != self.original(*item));
                other.is_none_or(|other| other.at.distance(*point) > 2.0 * self.tolerance)
            };
            contour.reference(self.tolerance).iter().map(Segment::middle).find(is_alone).unwrap_or(contour.start())
        };
        items.iter().map(point_on).collect()
    }

    /// Returns the first of the items that lie on this one.
    pub(crate) fn original(&self, item: usize) -> usize {
        self.originals.get(&item).copied().unwrap_or(item)
    }

    pub(super) fn is_closed(&self, item: usize) -> bool {
        self.drawing.contours.get(item).is_some_and(|contour| contour.closed)
    }

    /// Returns whether an item lies in an odd number of the closed contours `among`.
    pub(super) fn is_hole(&self, item: usize, among: &BTreeSet<usize>) -> bool {
        let Some(contour) = self.drawing.contours.get(item) else { return true };
        let surrounds = |other: &&usize| {
            let outline =
                || ArcPath { segments: self.drawing.contours[**other].reference(self.tolerance), closed: true };
            self.original(**other) != self.original(item)
                && self.is_closed(**other)
                && self.boxes[**other].contains_rect(self.boxes[item])
                && outline().winding(contour.start()) != 0
        };
        among.iter().filter(surrounds).count() % 2 == 1
    }

    /// Returns the items that an operation's layers, colours and line types select.
    pub(super) fn styled(&self, operation: &Table) -> BTreeSet<usize> {
        let choice = style_choice(operation);
        let taken: BTreeSet<&ContourStyle> =
            BTreeSet::from_iter(&self.styles).into_iter().filter(|style| choice.choice().takes(style)).collect();
        (0..self.styles.len()).filter(|item| taken.contains(&self.styles[*item])).collect()
    }

    /// Takes the item at `point` out of an operation, if the operation's styles select it.
    pub(crate) fn exclude(&self, operation: &mut Table, point: Point) {
        let is_styled = self.picker().nearest(point).is_some_and(|pick| self.styled(operation).contains(&pick.item));
        if let Some(known) = positions(operation, "not-at").filter(|_| is_styled && !operation.contains_key("at")) {
            set_positions(operation, "not-at", &[known, vec![point]].concat());
        }
    }

    /// Returns the items that an operation works on.
    pub(crate) fn selected(&self, operation: &Table) -> BTreeSet<usize> {
        let styled = self.styled(operation);
        if !PICK_KEYS.iter().any(|key| operation.contains_key(*key)) {
            return styled;
        }
        let picker = self.picker();
        let [at, not_at] = PICK_KEYS.map(|key| -> BTreeSet<usize> {
            let points = positions(operation, key).unwrap_or_default().into_iter();
            points.filter_map(|point| Some(picker.nearest_of(point, |item| styled.contains(&item))?.item)).collect()
        });
        &(if at.is_empty() { styled } else { at }) - &not_at
    }
}
