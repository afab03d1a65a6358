//! The safe order of a job's operations: a piece is worked on before it is cut loose.

use std::collections::BTreeSet;

use kurbo::Rect;

use super::edits::intended_kind;
use super::items::Items;
use super::roles::surrounded;
use crate::declare::{OperationKind, Table};

/// Returns the indexes of `operations` in a safe order that changes as little as possible. `selected` has the items of
/// each. Everything else comes before the cuts, and a cut comes before one that surrounds some of its contours.
pub(crate) fn safe_order(operations: &[Table], selected: &[BTreeSet<usize>], items: &Items) -> Vec<usize> {
    let is_cut: Vec<bool> =
        operations.iter().map(|operation| intended_kind(operation) == OperationKind::Profile).collect();
    let outlines = |own: &BTreeSet<usize>| -> Vec<Rect> {
        own.iter().filter(|item| items.is_closed(**item)).map(|item| items.boxes[*item]).collect()
    };
    let count = operations.len();
    let lies_in = |inner: usize| -> Vec<bool> {
        let is_around = |outer: usize| {
            let others = || selected[inner].difference(&selected[outer]).map(|item| items.boxes[*item]);
            is_cut[inner] && is_cut[outer] && surrounded(&outlines(&selected[outer]), others()) > 0
        };
        (0..count).map(is_around).collect()
    };
    let lies_in: Vec<Vec<bool>> = (0..count).map(lies_in).collect();
    let runs = |index: usize| !operations[index].contains_key("disabled");
    let precedes = |one: usize, other: usize| {
        runs(one) && runs(other) && is_cut[other] && (!is_cut[one] || (lies_in[one][other] && !lies_in[other][one]))
    };
    let mut waiting: Vec<usize> = (0..count).collect();
    let mut order: Vec<usize> = Vec::new();
    while !waiting.is_empty() {
        let is_ready = |next: &usize| !waiting.iter().any(|other| precedes(*other, *next));
        // Three cuts can surround each other in a ring. No order suits them, so theirs stays.
        order.push(waiting.remove(waiting.iter().position(is_ready).unwrap_or(0)));
    }
    order
}
