//! Bringing a job's selections into line with a drawing whose layers, colours or line types have changed.

use std::collections::BTreeSet;

use super::edits::kind_of;
use super::items::{STYLE_KEYS, style_choice};
use super::selection::{BY_EVERYTHING, Styles, exact_keys, keys};
use crate::declare::{Table, Value};
use crate::drawing::{ContourStyle, Drawing};

fn taken<'a>(keys: &Table, styles: &Styles<'a>) -> Styles<'a> {
    let choice = style_choice(keys);
    styles.iter().copied().filter(|style| choice.choice().takes(style)).collect()
}

fn select(table: &mut Table, selection: Table) {
    table.retain(|key, _| !STYLE_KEYS.contains(&key.as_str()));
    table.extend(selection);
}

/// Removes the names that the drawing no longer has from a selection, which would otherwise be refused. Returns whether
/// anything is still selected; if not, the selection is left as it is.
pub(crate) fn prune(table: &mut Table, drawing: &Drawing) -> bool {
    let styles: Styles = drawing.styles().collect();
    if taken(table, &styles).is_empty() {
        return false;
    }
    for key in STYLE_KEYS {
        if let Some(Value::List(names)) = table.get_mut(key) {
            names.retain(|name| !taken(&Table::from([(key.to_owned(), name.clone())]), &styles).is_empty());
            if names.is_empty() {
                table.remove(key);
            }
        }
    }
    true
}

/// Updates the selection of the job as a whole. The styles that the drawing had `before` stay in or out, and its new
/// ones are in if a `first` job has them.
pub(crate) fn reselect_drawing(own: &mut Table, first: &Table, before: &Drawing, after: &Drawing) {
    let (old, all): (Styles, Styles) = (before.styles().collect(), after.styles().collect());
    let (kept, proposed) = (taken(own, &all), taken(first, &all));
    let is_wanted = |style: &&ContourStyle| if old.contains(style) { &kept } else { &proposed }.contains(style);
    let wanted: Styles = all.iter().copied().filter(is_wanted).collect();
    if let Some(selection) = exact_keys(&wanted, &all).filter(|_| wanted != kept) {
        select(own, selection);
    }
    if !prune(own, after) {
        select(own, super::items::only(first, &STYLE_KEYS));
    }
}

/// Finds an operation for the styles that are new in a drawing, and that a first job for it gives to `proposal`.
///
/// One of `operations` may have a new style by default, as one that takes everything does. It keeps the style only if
/// it does the proposed kind of work, because new lettering must not be cut through. Returns the proposal if it is
/// needed, with its selection narrowed to the new styles.
pub(crate) fn for_new_styles(
    operations: &mut [&mut Table],
    proposal: &Table,
    before: &Drawing,
    after: &Drawing,
) -> Option<Table> {
    let (old, all): (Styles, Styles) = (before.styles().collect(), after.styles().collect());
    let mut new: Styles = &taken(proposal, &all) - &old;
    let mut settled = BTreeSet::new();
    for operation in operations.iter_mut().filter(|operation| !operation.contains_key("at")) {
        let own = taken(operation, &all);
        // An operation with none of the old styles was made for these, when the drawing last had them.
        let is_made_for_them = own.is_disjoint(&old) && STYLE_KEYS.iter().any(|key| operation.contains_key(*key));
        let is_suited = kind_of(operation) == kind_of(proposal) && !proposal.contains_key("disabled");
        if own.is_disjoint(&new) {
            continue;
        } else if is_made_for_them || is_suited || own.is_subset(&new) {
            settled.extend(own);
        } else {
            let rest = &own - &new;
            select(operation, exact_keys(&rest, &all).unwrap_or_else(|| keys(&rest, BY_EVERYTHING)));
        }
    }
    new.retain(|style| !settled.contains(style));
    if new.is_empty() {
        return None;
    }
    let mut operation = proposal.clone();
    if taken(proposal, &all) != new {
        select(&mut operation, exact_keys(&new, &all).unwrap_or_else(|| keys(&new, BY_EVERYTHING)));
    }
    Some(operation)
}
