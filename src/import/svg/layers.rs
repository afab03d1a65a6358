//! The names of layers.

use std::sync::Arc;

use roxmltree::Node;

use super::INKSCAPE;
use crate::drawing::DEFAULT_LAYER;

pub(super) fn is_inkscape_layer(node: Node) -> bool {
    node.attribute((INKSCAPE, "groupmode")) == Some("layer")
}

/// Returns the root's layer name. Illustrator puts the name of a drawing's only layer on the root.
pub(super) fn root_layer(root: Node) -> Arc<str> {
    let is_generated = |id: &str| id.starts_with("svg") || root.has_attribute((INKSCAPE, "version"));
    name_of(root).filter(|name| !is_generated(name)).map_or(DEFAULT_LAYER.into(), Arc::from)
}

/// Returns the layer that `node` opens, if it is one: an Inkscape layer or, in other files, a named top-level group. A
/// sublayer is named `parent/child`.
pub(super) fn layer_within(node: Node, outer: &str, has_inkscape_layers: bool) -> Option<Arc<str>> {
    let mut parents = node.ancestors().skip(1).filter(|parent| parent.parent_element().is_some());
    if has_inkscape_layers {
        let name = is_inkscape_layer(node).then(|| name_of(node))??;
        return Some(if parents.any(is_inkscape_layer) { format!("{outer}/{name}") } else { name }.into());
    }
    let is_wrapper = |parent: Node| matches!(parent.tag_name().name(), "g" | "switch") && name_of(parent).is_none();
    (node.tag_name().name() == "g" && parents.all(is_wrapper)).then(|| name_of(node))?.map(Arc::from)
}

fn name_of(node: Node) -> Option<String> {
    let label = node.attribute((INKSCAPE, "label")).or_else(|| node.attribute("data-name"));
    let affinity = || node.attribute(("http://www.serif.com/", "id"));
    label.or_else(affinity).map(str::to_owned).or_else(|| node.attribute("id").map(unescaped_id))
}

/// Decodes an id. Illustrator and CorelDRAW escape a character that an id cannot contain as `_x20_` or `_x0020_`.
fn unescaped_id(id: &str) -> String {
    let mut parts = id.split("_x");
    let mut name = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let escape = part.split_once('_').filter(|(code, _)| code.len() >= 2);
        match escape.and_then(|(code, rest)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest))) {
            Some((character, rest)) => name.extend([character].into_iter().chain(rest.chars())),
            None => name.extend(["_x", part]),
        }
    }
    name
}
