//! Keeping each tab and start point with its contour, whichever operation cuts that.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use crate::app::protocol::work::{Card, Work};
use crate::declare::{OperationKind, Table, Value};
use crate::job::starter::edits::kind_of;
use crate::job::starter::items::{Items, MARK_KEYS, PICK_KEYS, STYLE_KEYS, only, positions, set_positions};

/// Returns the number of marks that an operation can take on one contour, so that its number of tabs stays true.
fn room(operation: &Table, card: &Card, key: &str) -> f64 {
    match (kind_of(operation), operation.get("tabs")) {
        (OperationKind::Profile | OperationKind::Score, _) if key == "start-at" => 1.0,
        (OperationKind::Profile, Some(count)) => count.as_number().unwrap_or(f64::INFINITY),
        (OperationKind::Profile, None) if card.has_uncounted_tabs || operation.contains_key("tab-spacing") => {
            f64::INFINITY
        }
        _ => 0.0,
    }
}

/// Notes which operations have tabs only by their positions. `before` is the work before the edit.
pub(super) fn note_uncounted_tabs(before: &Work, work: &mut Work) {
    for card in &mut work.cards {
        let is_uncounted =
            |old: &Table| old.contains_key("tab-at") && !old.contains_key("tabs") && !old.contains_key("tab-spacing");
        card.has_uncounted_tabs |= before.operation(card.id).is_some_and(is_uncounted);
    }
}

/// Gives the marks of each removed operation to the first card, from which they find their contour's next one.
pub(super) fn rescue(before: &Work, work: &mut Work) {
    for (operation, card) in before.job.operations.iter().zip(&before.cards) {
        if work.operation(card.id).is_some() {
            continue;
        }
        let Some(first) = work.cards.first_mut() else { return };
        for key in MARK_KEYS {
            let all = [&first.spare_marks, operation, &card.spare_marks]
                .map(|table| positions(table, key).unwrap_or_default());
            set_positions(&mut first.spare_marks, key, &all.concat());
        }
    }
}

/// Returns whether an operation has the same contours, kind and kind of machine as it had `before`.
fn is_unchanged(before: &Work, work: &Work, operation: &Table, card: &Card) -> bool {
    let Some(old) = before.operation(card.id) else { return false };
    let keys = [&STYLE_KEYS[..], &PICK_KEYS].concat();
    card.pause.is_none()
        && before.machine_kind == work.machine_kind
        && kind_of(old) == kind_of(operation)
        && only(old, &keys) == only(operation, &keys)
}

/// Moves each mark that an operation had `before` to one that cuts its contour, or sets it aside until one does.
/// `selected` has the items of each operation. A position that the user has just given stays where it was given.
pub(super) fn rehome(before: &Work, work: &mut Work, selected: &[BTreeSet<usize>], items: &Items) {
    let picker = items.picker();
    let with_item = |point: Point| (point, picker.nearest(point).map(|pick| items.original(pick.item)));
    let selected: Vec<BTreeSet<usize>> =
        selected.iter().map(|own| own.iter().map(|item| items.original(*item)).collect()).collect();
    for key in MARK_KEYS {
        let count = work.cards.len();
        let mut placed: Vec<Vec<(Point, Option<usize>)>> = vec![Vec::new(); count];
        let mut moving: Vec<(usize, Point)> = Vec::new();
        for (index, (operation, card)) in work.job.operations.iter().zip(&work.cards).enumerate() {
            let mut own = positions(operation, key).unwrap_or_default();
            if is_unchanged(before, work, operation, card) {
                placed[index].extend(own.drain(..).map(with_item));
            }
            let spare = positions(&card.spare_marks, key).unwrap_or_default();
            moving.extend(own.into_iter().chain(spare).map(|point| (index, point)));
        }
        let mut spare: Vec<Vec<Point>> = vec![Vec::new(); count];
        for (index, point) in moving {
            let (point, item) = with_item(point);
            let has_room = |other: &usize| {
                let on_contour = placed[*other].iter().filter(|(_, own)| *own == item).count();
                item.is_some_and(|item| selected[*other].contains(&item))
                    && (on_contour as f64) < room(&work.job.operations[*other], &work.cards[*other], key)
            };
            match std::iter::once(index).chain((0..count).rev()).find(has_room) {
                Some(owner) => placed[owner].push((point, item)),
                None => spare[index].push(point),
            }
        }
        let placed: Vec<Vec<Point>> =
            placed.into_iter().map(|own| own.into_iter().map(|(point, _)| point).collect()).collect();
        for ((operation, card), (placed, spare)) in work.operations_mut().zip(placed.iter().zip(&spare)) {
            // Text that is no position stays, for its error to show.
            if positions(operation, key).is_some() {
                set_positions(operation, key, placed);
            }
            set_positions(&mut card.spare_marks, key, spare);
        }
    }
}

/// Where the user has changed the number of tabs, keeps at most that many positions on each contour: the latest ones.
pub(super) fn trim_to_counts(before: &Work, work: &mut Work, items: &Items) {
    for (operation, card) in work.operations_mut() {
        let Some(old) = before.operation(card.id) else { continue };
        let is_retyped = old.get("tabs") != operation.get("tabs") && kind_of(old) == kind_of(operation);
        if !is_retyped || operation.contains_key("tab-spacing") {
            continue;
        }
        let Some(count) = operation.get("tabs").map_or(Some(0.0), Value::as_number) else { continue };
        card.has_uncounted_tabs = false;
        let Some(mut points) = positions(operation, "tab-at") else { continue };
        let (picker, mut seen) = (items.picker(), BTreeMap::<Option<usize>, u32>::new());
        points.reverse();
        points.retain(|point| {
            let seen = seen.entry(picker.nearest(*point).map(|pick| pick.item)).or_default();
            *seen += 1;
            f64::from(*seen) <= count
        });
        points.reverse();
        set_positions(operation, "tab-at", &points);
    }
}
