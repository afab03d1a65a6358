//! Finding the keys that select some of a drawing's styles.

use std::collections::{BTreeMap, BTreeSet};

use crate::declare::{Table, Value, table};
use crate::drawing::ContourStyle;
use crate::job::Operation;
use crate::job::select::choice::CONTINUOUS;

pub(super) type Styles<'a> = BTreeSet<&'a ContourStyle>;

/// An attribute by which an operation can select contours.
pub(super) enum By {
    Layer,
    Colour,
    LineType,
}

pub(super) const BY_EVERYTHING: &[By] = &[By::Layer, By::Colour, By::LineType];
/// Every combination of those attributes, the simplest first.
const COMBINATIONS: [&[By]; 8] = [
    &[],
    &[By::Layer],
    &[By::Colour],
    &[By::LineType],
    &[By::Layer, By::Colour],
    &[By::Layer, By::LineType],
    &[By::Colour, By::LineType],
    BY_EVERYTHING,
];

/// Returns the keys that list the values which `set` has for each of `criteria`.
pub(super) fn keys(set: &Styles, criteria: &[By]) -> Table {
    let mut lists: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for ContourStyle { layer, colour, spot, line_type, .. } in set {
        for by in criteria {
            let (key, name) = match (by, spot) {
                (By::Layer, _) => ("layers", layer.to_string()),
                (By::Colour, None) => ("colours", colour.to_string()),
                (By::Colour, Some(spot)) => ("spots", spot.to_string()),
                (By::LineType, _) => ("line-types", line_type.as_deref().unwrap_or(CONTINUOUS).to_owned()),
            };
            lists.entry(key).or_default().insert(name);
        }
    }
    let list = |names: BTreeSet<String>| Value::List(names.iter().map(|name| name.as_str().into()).collect());
    lists.into_iter().map(|(key, names)| (key.to_owned(), list(names))).collect()
}

/// Returns the fewest keys that select `set` from `all`, if any do.
pub(super) fn exact_keys(set: &Styles, all: &Styles) -> Option<Table> {
    let is_exact = |keys: &Table| {
        table::read::<Operation>(keys)
            .is_ok_and(|operation| all.iter().all(|style| operation.choice().takes(style) == set.contains(style)))
    };
    COMBINATIONS.into_iter().map(|criteria| keys(set, criteria)).find(is_exact)
}
