//! Edits that give an operation new starting values: another kind, another machine, or contours of its own.

use std::collections::BTreeSet;

use kurbo::Point;

use super::templates::{Task, operation_for, stock_for};
use crate::choices::Choices;
use crate::declare::{Form, OperationKind, Section, Table, Value};
use crate::drawing::{ContourStyle, Drawing};
use crate::gcode::{Machine, MachineKind};
use crate::job::Operation;
use crate::job::select::picks::Picker;
use crate::job::settings::document::Document;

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
/// A laser operation with no kerf and less than this power, in percent, only scores.
const SCORING_POWER: f64 = 50.0;

fn copy(keys: &[&str], from: &Table, to: &mut Table) {
    to.extend(from.clone().into_iter().filter(|(key, _)| keys.contains(&key.as_str())));
}

/// Returns an operation's kind, even if its other settings cannot be read.
pub(crate) fn kind_of(operation: &Table) -> OperationKind {
    let name = operation.get("operation").and_then(Value::as_text);
    name.and_then(OperationKind::named).unwrap_or(OperationKind::Profile)
}

/// Converts `old` to another task on the same machine. A mill's tool is kept if it suits the new task.
pub(crate) fn with_task(old: &Table, task: Task, machine: &Machine) -> Table {
    let mut new = operation_for(task, machine);
    copy(&SELECTION, old, &mut new);
    let is_same_shape = old.contains_key("tool-angle") == new.contains_key("tool-angle");
    if machine.controller().kind == MachineKind::Mill && is_same_shape && kind_of(old) != OperationKind::Drill {
        copy(&TOOL, old, &mut new);
    }
    new
}

/// Adapts `job` to the machine `to`. On another kind of machine, its operations keep only their selection.
pub(crate) fn move_to(job: &mut Document, from: &Machine, to: &Machine) {
    if from.controller().kind == to.controller().kind {
        return;
    }
    for operation in &mut job.operations {
        let is_faint = operation.get("power").and_then(Value::as_number).is_some_and(|power| power < SCORING_POWER);
        let is_on_the_line =
            operation.get("side") == Some(&"on".into()) || (is_faint && !operation.contains_key("tool-diameter"));
        let task = match kind_of(operation) {
            OperationKind::Profile if is_on_the_line => Task::Score,
            kind => Task::Do(kind),
        };
        let mut new = operation_for(task.adapted_to(to), to);
        copy(&SELECTION, operation, &mut new);
        *operation = new;
    }
    job.stock = stock_for(to);
    job.program = Table::new();
}

fn point_list(points: &[[f64; 2]]) -> Value {
    Value::List(points.iter().copied().map(Value::from).collect())
}

/// Moves the contours at `points` from all `tables` to a new one, copied from the first that had any of them, and
/// returns its index. `operations` are the tables as read, and `drawing` must be positioned and healed.
pub(crate) fn split_off(
    tables: &mut Vec<Table>,
    operations: &[Operation],
    drawing: &Drawing,
    points: &[[f64; 2]],
    tolerance: f64,
) -> usize {
    let picker = Picker::new(drawing, tolerance);
    let item_at = |[x, y]: &[f64; 2]| picker.nearest(Point::new(*x, *y)).map(|pick| pick.item);
    let styles: Vec<&ContourStyle> = drawing.styles().collect();
    let mut first: Option<(usize, Table)> = None;
    for (mut table, operation) in std::mem::take(tables).into_iter().zip(operations) {
        let mut items: BTreeSet<usize> =
            (0..styles.len()).filter(|item| operation.choice().takes(styles[*item])).collect();
        let [at, not_at] = [&operation.at, &operation.not_at]
            .map(|points| points.iter().filter_map(item_at).collect::<BTreeSet<usize>>());
        items.retain(|item| (at.is_empty() || at.contains(item)) && !not_at.contains(item));
        let lost: Vec<[f64; 2]> =
            points.iter().copied().filter(|point| item_at(point).is_some_and(|item| items.remove(&item))).collect();
        if !lost.is_empty() {
            first.get_or_insert((tables.len(), table.clone()));
            table.insert("not-at".to_owned(), point_list(&[&operation.not_at[..], &lost].concat()));
        }
        if lost.is_empty() || !items.is_empty() {
            tables.push(table);
        }
    }
    let (index, mut table) = first.unwrap_or((0, tables.last().cloned().unwrap_or_default()));
    let is_point = |key: &str| Operation::find(key).is_some_and(|own| matches!(own.form, Form::Point));
    table.retain(|key, _| !SELECTION.contains(&key.as_str()) && !is_point(key));
    table.insert("at".to_owned(), point_list(points));
    tables.insert(index, table);
    index
}
