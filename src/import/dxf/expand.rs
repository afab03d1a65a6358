//! Laying out model space, with its blocks expanded.

use std::collections::HashMap;

use kurbo::{Affine, Vec2};

use super::document::{Content, Document, Entity, Ink, Insert};
use super::entities::Geometry;
use crate::curve::Curve;
use crate::drawing::{Colour, Contour, Drawing, Pen};
use crate::error::{Error, Result};
use crate::import::tally::{Remark, Tally};
use crate::import::{DEEPEST, FARTHEST, MOST_SEGMENTS, OUT_OF_RANGE, is_in_range, too_many_segments};
use crate::words::quoted;

/// What the entities of a block take from the INSERT that shows them.
#[derive(Clone, Copy)]
struct Placement {
    map: Affine,
    /// The layer that stands for layer 0, and the colour that stands for "by block".
    layer: Option<usize>,
    colour: Colour,
}

pub(super) fn expand(document: &Document, drawing: &mut Drawing) -> Result<()> {
    count(document, &document.model, 0, &mut HashMap::new())?;
    let top = Placement { map: Affine::scale(drawing.units.mm_per_unit), layer: None, colour: Colour::default() };
    let mut expander = Expander { document, drawing, tally: Tally::default() };
    document.model.iter().try_for_each(|entity| expander.place(entity, top))?;
    let notices = expander.tally.notices("line", |line| line);
    drawing.notices.extend(notices);
    Ok(())
}

/// Counts segments without making any. `known` holds each block's count and depth, or nothing while it is being counted.
fn count<'a>(
    document: &'a Document,
    entities: &'a [Entity],
    depth: usize,
    known: &mut HashMap<&'a str, Option<(u64, usize)>>,
) -> Result<(u64, usize)> {
    let (mut total, mut height) = (0u64, 0);
    for entity in entities {
        let mut segments = entity.segments();
        if let Content::Insert(insert) = &entity.content
            && let Some(block) = document.blocks.get(&insert.block)
        {
            let (each, below) = match known.get(insert.block.as_str()) {
                Some(Some(counted)) => *counted,
                Some(None) => {
                    return Err(Error::at_line(
                        entity.line,
                        format!("the block {} inserts itself, in a cycle", quoted(&insert.block)),
                    ));
                }
                None if depth >= DEEPEST => (0, 0),
                None => {
                    known.insert(&insert.block, None);
                    let counted = count(document, &block.entities, depth + 1, known)?;
                    known.insert(&insert.block, Some(counted));
                    counted
                }
            };
            height = height.max(below + 1);
            if depth + height > DEEPEST {
                return Err(Error::at_line(entity.line, format!("blocks are nested over the limit of {DEEPEST} deep")));
            }
            segments = each.max(1).saturating_mul(insert.columns).saturating_mul(insert.rows);
        }
        total = total.saturating_add(segments);
        if total > MOST_SEGMENTS {
            return Err(too_many_segments(entity.line));
        }
    }
    Ok((total, height))
}

struct Expander<'a> {
    document: &'a Document,
    drawing: &'a mut Drawing,
    tally: Tally,
}

impl Expander<'_> {
    fn remark(&mut self, remark: Remark, message: impl Into<String>, entity: &Entity) {
        self.tally.add(remark, message, entity.line, None);
    }

    fn place(&mut self, entity: &Entity, outer: Placement) -> Result<()> {
        let layers = &self.document.layers;
        let number = outer.layer.filter(|_| &*layers[entity.layer].name == "0").unwrap_or(entity.layer);
        let layer = &layers[number];
        // As in AutoCAD, an INSERT on a layer that is only off still shows what its block has on other layers.
        let is_insert = matches!(entity.content, Content::Insert(_));
        let hidden = match () {
            () if entity.is_on_paper => Some("entities in paper space are not cut".to_owned()),
            () if entity.is_invisible => Some("invisible entities are not cut".to_owned()),
            () if layer.is_frozen => Some(format!("entities on the frozen layer {} are not cut", quoted(&layer.name))),
            () if layer.is_off && !is_insert => Some(format!(
                "entities on the layer {}, which is off or never plotted, are not cut",
                quoted(&layer.name)
            )),
            () => None,
        };
        if let Some(message) = hidden {
            self.remark(Remark::note("hidden"), message, entity);
            return Ok(());
        }
        let colour = match entity.ink {
            Ink::ByLayer => layer.colour,
            Ink::ByBlock => outer.colour,
            Ink::Own(colour) => colour,
        };
        let pen = Pen { layer: layer.name.clone(), colour };
        match &entity.content {
            Content::Curves(geometry) => self.add(geometry, entity, outer.map, &pen)?,
            Content::Hatch(geometry) => {
                self.remark(
                    Remark::note("hatch"),
                    "hatches are read as their boundaries, without their pattern",
                    entity,
                );
                let first = self.drawing.contours.len();
                self.add(geometry, entity, outer.map, &pen)?;
                self.drawing.contours[first..].iter_mut().for_each(|contour| contour.bounds_hatch = true);
            }
            Content::Point(point) if (outer.map * *point).to_vec2().hypot() <= FARTHEST => {
                self.drawing.points.push((outer.map * *point, pen))
            }
            Content::Point(_) => return Err(Error::at_line(entity.line, OUT_OF_RANGE)),
            Content::Insert(insert) => {
                self.insert(insert, entity, Placement { layer: Some(number), colour, ..outer })?
            }
            Content::Other(name) => {
                let (remark, advice) = match name.as_str() {
                    "TEXT" | "MTEXT" | "ATTRIB" => (Remark::warning("text"), "; explode text to outlines to cut it"),
                    "DIMENSION" | "ARC_DIMENSION" | "LEADER" | "MULTILEADER" | "MLEADER" | "TOLERANCE" | "ATTDEF"
                    | "VIEWPORT" | "XLINE" | "RAY" => (Remark::note("annotation"), ""),
                    _ => (Remark::warning("unsupported"), ""),
                };
                self.remark(remark, format!("{} entities are not cut{advice}", name.escape_debug()), entity);
            }
            Content::Broken { line, cause } => return Err(Error::at_line(line.unwrap_or(entity.line), cause)),
        }
        Ok(())
    }

    fn remark_on_tilt(&mut self, is_tilted: bool, entity: &Entity) {
        if is_tilted {
            self.remark(
                Remark::warning("not-flat"),
                "entities that are not flat in XY are cut as seen from above",
                entity,
            );
        }
    }

    fn add(&mut self, geometry: &Geometry, entity: &Entity, map: Affine, pen: &Pen) -> Result<()> {
        self.remark_on_tilt(geometry.is_tilted, entity);
        if geometry.is_wide {
            self.remark(Remark::note("wide-polyline"), "polylines with a width are cut along their middle", entity);
        }
        if geometry.rows.iter().all(Vec::is_empty) {
            self.remark(Remark::note("zero-length"), "entities with no points are not cut", entity);
        }
        for row in &geometry.rows {
            let curves: Vec<Curve> = row.iter().map(|curve| curve.transformed(map)).collect();
            if !curves.iter().all(is_in_range) {
                return Err(Error::at_line(entity.line, OUT_OF_RANGE));
            }
            self.drawing.contours.extend(Contour::unbroken(curves, pen));
        }
        Ok(())
    }

    fn insert(&mut self, insert: &Insert, entity: &Entity, outer: Placement) -> Result<()> {
        let Some(block) =
            self.document.blocks.get(&insert.block).filter(|block| !block.is_external || !block.entities.is_empty())
        else {
            self.remark(
                Remark::warning("reference"),
                format!("the block {} is not in this file, and is not cut", quoted(&insert.block)),
                entity,
            );
            return Ok(());
        };
        self.remark_on_tilt(insert.is_tilted, entity);
        for cell in 0..insert.rows * insert.columns {
            let step = Vec2::new(
                (cell % insert.columns) as f64 * insert.spacing.x,
                (cell / insert.columns) as f64 * insert.spacing.y,
            );
            let map = outer.map
                * insert.frame
                * Affine::translate(step)
                * insert.scale
                * Affine::translate(-block.base.to_vec2());
            block.entities.iter().try_for_each(|inner| self.place(inner, Placement { map, ..outer }))?;
        }
        Ok(())
    }
}
