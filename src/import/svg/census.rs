//! Counting segments before any is created, so that a drawing over the limits is rejected early.

use std::collections::HashMap;

use roxmltree::{Node, NodeId};

use super::walk::Walker;
use crate::error::{Error, Result};
use crate::import::{DEEPEST, GLYPH_SEGMENTS, MOST_SEGMENTS, too_many_segments};
use crate::words::line_at;

impl<'a> Walker<'a> {
    pub(super) fn refuse_excess(&self, root: Node<'a, 'a>) -> Result<()> {
        // Without references, a segment takes at least two bytes of the file.
        let is_small = (root.document().input_text().len() as u64) < MOST_SEGMENTS / GLYPH_SEGMENTS;
        if is_small && !root.descendants().any(|node| matches!(node.tag_name().name(), "use" | "clipPath" | "mask")) {
            return Ok(());
        }
        self.count(root, 0, &mut HashMap::new()).map(drop)
    }

    /// `known` contains the count of each referenced element, or `None` while the element is being counted.
    fn count(&self, node: Node<'a, 'a>, depth: usize, known: &mut HashMap<NodeId, Option<u64>>) -> Result<u64> {
        let line = || line_at(node.document().input_text(), node.range().start);
        if depth > DEEPEST {
            return Err(Error::at_line(line(), format!("clones are nested over the limit of {DEEPEST} deep")));
        }
        let mut total = 1 + match node.tag_name().name() {
            "path" => svgtypes::PathParser::from(node.attribute("d").unwrap_or_default())
                .map_while(|segment| segment.ok())
                .count() as u64,
            "polyline" | "polygon" => {
                svgtypes::PointsParser::from(node.attribute("points").unwrap_or_default()).count() as u64
            }
            "rect" => 3,
            "text" | "tspan" | "textPath" => {
                node.children().filter_map(|child| child.text()).map(|text| GLYPH_SEGMENTS * text.len() as u64).sum()
            }
            _ => 0,
        };
        let cloned = self.target(node).filter(|_| node.tag_name().name() == "use");
        let element = self.sheets.element(node);
        for target in [cloned, self.clip_path_of(&element), self.mask_of(&element)].into_iter().flatten() {
            total += match known.get(&target.id()) {
                Some(Some(count)) => *count,
                Some(None) => {
                    return Err(Error::at_line(line(), "a clone, mask or clip path refers to itself, in a cycle"));
                }
                None => {
                    known.insert(target.id(), None);
                    let count = self.count(target, depth + 1, known)?;
                    known.insert(target.id(), Some(count));
                    count
                }
            };
        }
        for child in
            node.children().filter(|child| child.is_element() && !super::walk::is_definition(child.tag_name().name()))
        {
            total += self.count(child, depth + 1, known)?;
            if total > MOST_SEGMENTS {
                break;
            }
        }
        if total > MOST_SEGMENTS { Err(too_many_segments(line())) } else { Ok(total) }
    }
}
