//! Layers: optional content, and Illustrator's own marked content for files that are saved without it.

use std::collections::HashSet;
use std::sync::Arc;

use hayro_syntax::object::{self, Array, Dict, Name, Object, ObjectIdentifier};

use super::one_or_many;
use crate::drawing::DEFAULT_LAYER;

/// The maximum depth to which a visibility expression is evaluated, which also stops one that refers to itself.
const DEEPEST_EXPRESSION: usize = 8;
/// The maximum number of terms in an expression, so that it cannot fan out without bound.
const MOST_TERMS: usize = 6;

#[derive(Clone)]
pub(super) struct Layer {
    /// None outside all layers.
    name: Option<Arc<str>>,
    pub(super) is_seen: bool,
}

impl Layer {
    pub(super) const NONE: Self = Self { name: None, is_seen: true };

    pub(super) fn name(&self) -> Arc<str> {
        self.name.clone().unwrap_or_else(|| DEFAULT_LAYER.into())
    }
}

/// The optional content groups that a viewer shows or hides on opening the file.
pub(super) struct Visibility {
    shows_all: bool,
    exceptions: HashSet<ObjectIdentifier>,
}

impl Visibility {
    pub(super) fn of(catalogue: &Dict) -> Self {
        let settings: Dict = catalogue.get::<Dict>(b"OCProperties").and_then(|all| all.get(b"D")).unwrap_or_default();
        let shows_all = settings.get::<Name>(b"BaseState").as_deref() != Some(b"OFF");
        let listed: Option<Array> = settings.get(if shows_all { &b"OFF"[..] } else { b"ON" });
        let exceptions = listed.iter().flat_map(Array::raw_iter).filter_map(|item| item.as_obj_ref()).map(Into::into);
        Self { shows_all, exceptions: exceptions.collect() }
    }

    /// Returns the layer that these `properties` open within `outer`.
    pub(super) fn within(&self, outer: &Layer, properties: &Dict) -> Layer {
        let groups = groups_of(properties);
        let own = [properties]
            .into_iter()
            .chain(&groups)
            .find_map(|group| text(group, b"Name").or_else(|| text(group, b"Title")));
        let name = match (&outer.name, own) {
            (Some(outer), Some(own)) if outer.rsplit('/').next() != Some(&own) => Some(format!("{outer}/{own}").into()),
            (None, Some(own)) => Some(own.into()),
            (outer, _) => outer.clone(),
        };
        Layer { name, is_seen: outer.is_seen && self.shows(properties, &groups) }
    }

    fn is_on(&self, group: &Dict) -> bool {
        self.shows_all != group.obj_id().is_some_and(|id| self.exceptions.contains(&id))
    }

    fn shows(&self, properties: &Dict, groups: &[Dict]) -> bool {
        match properties.get::<Name>(b"Type").as_deref() {
            Some(b"OCG") => return self.is_on(properties),
            Some(b"OCMD") => {}
            _ => return properties.get::<bool>(b"Visible") != Some(false),
        }
        if let Some(expression) = properties.get::<Object>(b"VE") {
            return self.evaluate(expression, 0);
        }
        let on = groups.iter().filter(|group| self.is_on(group)).count();
        match properties.get::<Name>(b"P").as_deref() {
            _ if groups.is_empty() => true,
            Some(b"AllOn") => on == groups.len(),
            Some(b"AnyOff") => on < groups.len(),
            Some(b"AllOff") => on == 0,
            _ => on > 0,
        }
    }

    fn evaluate(&self, expression: Object, depth: usize) -> bool {
        let terms = match expression {
            Object::Dict(group) => return self.is_on(&group),
            Object::Array(terms) if depth < DEEPEST_EXPRESSION => terms,
            _ => return true,
        };
        let operator = terms.iter::<Name>().next();
        let mut values = terms.iter::<Object>().skip(1).take(MOST_TERMS).map(|term| self.evaluate(term, depth + 1));
        match operator.as_deref() {
            Some(b"And") => values.all(|value| value),
            Some(b"Not") => !values.any(|value| value),
            _ => values.any(|value| value),
        }
    }
}

/// Returns the groups of an optional content membership dictionary.
fn groups_of<'a>(properties: &Dict<'a>) -> Vec<Dict<'a>> {
    properties
        .get::<Object>(b"OCGs")
        .map_or_else(Vec::new, one_or_many)
        .into_iter()
        .filter_map(Object::into_dict)
        .collect()
}

fn text(dictionary: &Dict, key: &[u8]) -> Option<String> {
    let string: object::String = dictionary.get(key)?;
    Some(crate::text::decode(string.as_bytes(), |_| None).into_owned())
}
