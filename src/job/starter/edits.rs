//! Edits that give an operation new starting values: another kind, another machine, or contours of its own.

use std::collections::BTreeSet;

use kurbo::Point;

use super::items::{Items, MARK_KEYS, only, positions, set_positions};
use super::templates::{Shop, operation_for, stock_for};
use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value, table};
use crate::gcode::{Machine, MachineKind};
use crate::job::settings::document::Document;
use crate::job::{Operation, ToolLibrary};

/// The keys that name an operation and select its geometry.
const SELECTION: [&str; 8] = ["name", "disabled", "layers", "colours", "spots", "line-types", "at", "not-at"];
/// The keys that describe a mill's tool.
const TOOL: [&str; 11] = [
    "tool",
    "tool-name",
    "tool-diameter",
    "tool-angle",
    "tip-diameter",
    "flute-length",
    "shank-diameter",
    "feed",
    "plunge-feed",
    "spindle-speed",
    "step-down",
];

/// Returns whether a key refers to the drawing, and so stays with an operation whatever its kind or machine.
pub(crate) fn is_drawing_key(key: &str) -> bool {
    SELECTION.contains(&key) || MARK_KEYS.contains(&key)
}

/// Returns the values that an operation takes from the tool that it names. It is empty if there is no such tool.
pub(crate) fn tool_values(operation: &Table, tools: &ToolLibrary) -> Table {
    match table::read::<Operation>(&only(operation, &["tool-name", "operation", "passes"])) {
        Ok(named) if named.tool_name.is_some() => {
            tools.filled_in(&named).map(|filled| table::of(&filled)).unwrap_or_default()
        }
        _ => Table::new(),
    }
}

/// Returns an operation's kind, even if its other settings cannot be read.
pub(crate) fn kind_of(operation: &Table) -> OperationKind {
    let implied = if operation.contains_key("inlay") { OperationKind::Vcarve } else { OperationKind::Profile };
    operation.get("operation").and_then(Value::as_text).and_then(OperationKind::named).unwrap_or(implied)
}

/// Returns an operation's kind, counting a profile that is too weak to cut, or a groove along the line, as a score.
pub(crate) fn intended_kind(operation: &Table) -> OperationKind {
    let is_groove = operation.get("side") == Some(&"on".into()) && operation.contains_key("depth");
    match kind_of(operation) {
        OperationKind::Profile if is_groove => OperationKind::Score,
        OperationKind::Profile => {
            let strength = table::read::<Operation>(&only(operation, &["power", "tool-diameter"]));
            strength.map_or(OperationKind::Profile, |own| own.intended_kind())
        }
        kind => kind,
    }
}

/// Converts `old` to another kind on the same machine. A mill's tool is kept if it suits the new kind.
pub(crate) fn with_kind(old: &Table, kind: OperationKind, shop: Shop) -> Table {
    let mut new = operation_for(kind, shop);
    new.extend(only(old, &SELECTION));
    let is_same_shape =
        old.contains_key("tool-angle") == new.contains_key("tool-angle") && !old.contains_key("tool-name");
    if shop.kind() == MachineKind::Mill && is_same_shape && kind_of(old) != OperationKind::Drill {
        new.extend(only(old, &TOOL));
        if new.contains_key("step-down") {
            new.remove("passes");
        }
        // A drill has only a feed going down.
        if kind == OperationKind::Drill {
            new.remove("feed");
        }
    }
    new
}

/// Adapts `job` to the machine `to`. On another kind of machine, its operations keep only their selection.
pub(crate) fn move_to(job: &mut Document, from: &Machine, to: &Machine) {
    if from.controller().kind == to.controller().kind {
        return;
    }
    let shop = Shop { machine: to, material: None };
    for operation in &mut job.operations {
        let mut new = operation_for(shop.nearest_kind(intended_kind(operation)), shop);
        new.extend(only(operation, &SELECTION));
        *operation = new;
    }
    job.stock = stock_for(shop);
    job.program = Table::new();
}

/// The result of giving some contours an operation of their own.
pub(crate) struct Separated {
    /// The new operation, and the index of the one that it is a copy of.
    pub(crate) operation: Table,
    pub(crate) source: Option<usize>,
    /// The indexes of the operations that have no contours left.
    pub(crate) emptied: Vec<usize>,
}

/// Takes the contours at `points` away from all `operations`, of which each has the items in `selected`. The new
/// operation is a copy of the first that had any of them.
pub(crate) fn separate(
    operations: &mut [Table],
    selected: &[BTreeSet<usize>],
    items: &Items,
    points: &[Point],
) -> Separated {
    let picker = items.picker();
    let picked: Vec<(Point, usize)> =
        points.iter().filter_map(|point| Some((*point, picker.nearest(*point)?.item))).collect();
    let (mut source, mut emptied) = (None, Vec::new());
    let cuts = operations.iter().zip(selected).filter(|(operation, _)| kind_of(operation) == OperationKind::Profile);
    let cut: BTreeSet<usize> = cuts.flat_map(|(_, own)| own).copied().collect();
    // An operation that cuts only holes would give the parts' tabs to the slugs.
    let has_parts = |own: &BTreeSet<usize>| own.iter().any(|item| !items.is_hole(*item, &cut));
    let taken: BTreeSet<usize> = picked.iter().map(|(_, item)| *item).collect();
    let mut new = Table::new();
    for (index, (operation, own)) in operations.iter_mut().zip(selected).enumerate() {
        let lost: Vec<(Point, usize)> = picked.iter().copied().filter(|(_, item)| own.contains(item)).collect();
        if lost.is_empty() {
            continue;
        }
        if source.is_none() {
            (source, new) = (Some(index), operation.clone());
            if has_parts(own) && !has_parts(&taken) {
                drop_tabs(&mut new);
            }
        }
        let left = own - &taken;
        if left.is_empty() {
            emptied.push(index);
        } else if has_parts(own) && !has_parts(&left) {
            drop_tabs(operation);
        }
        let mut not_at = positions(operation, "not-at").unwrap_or_default();
        not_at.extend(lost.iter().map(|(point, _)| *point));
        set_positions(operation, "not-at", &not_at);
    }
    new.retain(|key, _| !is_drawing_key(key));
    set_positions(&mut new, "at", points);
    Separated { operation: new, source, emptied }
}

/// Removes an operation's tabs, unless they are meant for slugs too.
fn drop_tabs(operation: &mut Table) {
    if !operation.contains_key("hold-slugs") {
        operation.retain(|key, _| !["tabs", "tab-spacing", "tab-width", "tab-height"].contains(&key.as_str()));
    }
}
