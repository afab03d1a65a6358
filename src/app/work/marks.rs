//! Keeping each tab and start point with its contour, whichever operation cuts that.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use crate::app::protocol::work::Work;
use crate::declare::{OperationKind, Table, Value};
use crate::job::starter::edits::kind_of;
use crate::job::starter::items::{Items, MARK_KEYS, positions, set_positions};

fn takes(operation: &Table, key: &str) -> bool {
    match kind_of(operation) {
        OperationKind::Profile => true,
        OperationKind::Score => key == "start-at",
        _ => false,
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

/// Moves each mark that an operation had `before` to one that cuts its contour, or sets it aside until one does.
/// `selected` has the items of each operation. A position that the user has just given stays where it was given.
pub(super) fn rehome(
    before: &Work,
    work: &mut Work,
    selected: &[BTreeSet<usize>],
    items: &Items,
    is_reselected: impl Fn(usize) -> bool,
) {
    let picker = items.picker();
    for key in MARK_KEYS {
        let count = work.cards.len();
        let (mut placed, mut spare): (Vec<Vec<Point>>, Vec<Vec<Point>>) =
            (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (index, (operation, card)) in work.job.operations.iter().zip(&work.cards).enumerate() {
            let own = positions(operation, key).unwrap_or_default();
            let is_settled = !is_reselected(index)
                && before.operation(card.id).is_some_and(|old| kind_of(old) == kind_of(operation));
            let (settled, moving) = if is_settled { (own, Vec::new()) } else { (Vec::new(), own) };
            placed[index].extend(settled);
            for point in moving.into_iter().chain(positions(&card.spare_marks, key).unwrap_or_default()) {
                let item = picker.nearest(point).map(|pick| pick.item);
                let cuts = |other: &usize| {
                    let operation = &work.job.operations[*other];
                    let refuses_tabs = key == "tab-at" && operation.get("tabs").and_then(Value::as_number) == Some(0.0);
                    takes(operation, key) && !refuses_tabs && item.is_some_and(|item| selected[*other].contains(&item))
                };
                match std::iter::once(index).chain((0..count).rev()).find(cuts) {
                    Some(owner) => placed[owner].push(point),
                    None => spare[index].push(point),
                }
            }
        }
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
        let is_retyped = |old: &Table| old.get("tabs") != operation.get("tabs") && kind_of(old) == kind_of(operation);
        let count = operation.get("tabs").map_or(Some(0.0), Value::as_number);
        let Some(count) = count
            .filter(|_| before.operation(card.id).is_some_and(is_retyped) && !operation.contains_key("tab-spacing"))
        else {
            continue;
        };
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
