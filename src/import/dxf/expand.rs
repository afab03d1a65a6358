//! Laying out model space, with its blocks expanded.

use std::collections::HashMap;

use kurbo::{Affine, Point, Vec2};

use super::document::{Content, Document, Entity, Inherited, Insert, LineType};
use super::entities::{Geometry, polyline};
use super::lettering::Lettering;
use super::text::Text;
use crate::curve::Curve;
use crate::diagnostic::{Message, NoticeKind, fix, fix_to, message};
use crate::drawing::{Clip, Colour, Contour, ContourStyle, Dashes, Drawing, Fill, ReadOptions, Shape, TEXT};
use crate::error::{Error, Result};
use crate::import::dashes::Pattern;
use crate::import::page::contours_of;
use crate::import::strokes::{Stroker, remarks_on};
use crate::import::tally::{Remark, Tally};
use crate::import::{DEEPEST, FARTHEST, MOST_SEGMENTS, OUT_OF_RANGE, is_in_range, too_many_segments};
use crate::words::quoted;

/// The words that SolidWorks writes across every drawing that it exports under a student licence.
const WATERMARKS: [&str; 4] =
    ["solidworks student", "solidworks educational", "academic use only", "instructional use only"];
/// SolidWorks exports these annotations as blocks of plain lines, on the layer of the part that they cross.
const ANNOTATION_BLOCKS: [&str; 2] = ["SW_CENTERMARKSYMBOL", "SW_DATUMORIGIN"];

/// The properties that a block's entities inherit from the INSERT that references it.
#[derive(Clone, Copy)]
struct Placement {
    map: Affine,
    /// The layer that replaces layer 0, and the colour and line type that replace BYBLOCK.
    layer: Option<usize>,
    colour: Colour,
    line_type: usize,
}

pub(super) fn expand(
    document: &Document,
    lettering: Option<&Lettering>,
    options: &ReadOptions,
    drawing: &mut Drawing,
) -> Result<()> {
    count(document, &document.model, 0, &mut HashMap::new())?;
    let top = Placement {
        map: Affine::scale(drawing.units.mm_per_unit),
        layer: None,
        colour: Colour::default(),
        line_type: 0,
    };
    let mut expander = Expander {
        document,
        lettering,
        drawing,
        tally: Tally::default(),
        stroker: Stroker::new(options),
        dashes: options.dashes,
        letters_set: 0,
    };
    document.model.iter().try_for_each(|entity| expander.place(entity, top))?;
    let notices = expander.tally.notices_by_line(|line| line);
    drawing.notices.extend(notices);
    Ok(())
}

/// Counts segments without creating any. `known` contains each block's count and depth, or `None` while
/// the block is being counted.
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
    lettering: Option<&'a Lettering>,
    drawing: &'a mut Drawing,
    tally: Tally,
    stroker: Stroker,
    dashes: Option<Dashes>,
    letters_set: u32,
}

impl Expander<'_> {
    fn remark(&mut self, remark: Remark, message: impl Into<Message>, entity: &Entity) {
        self.tally.add(remark, message, entity.line, None);
    }

    fn place(&mut self, entity: &Entity, outer: Placement) -> Result<()> {
        let layers = &self.document.layers;
        let number = outer.layer.filter(|_| &*layers[entity.layer].name == "0").unwrap_or(entity.layer);
        let layer = &layers[number];
        // As in AutoCAD, an INSERT on a layer that is off but not frozen still shows its entities on other layers.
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
            self.remark(Remark::note(NoticeKind::Hidden), message, entity);
            return Ok(());
        }
        let colour = match entity.ink {
            Inherited::ByLayer => layer.colour,
            Inherited::ByBlock => outer.colour,
            Inherited::Own(colour) => colour,
        };
        let line_type = match entity.line_type {
            Inherited::ByLayer => layer.line_type,
            Inherited::ByBlock => outer.line_type,
            Inherited::Own(line_type) => line_type,
        };
        let mut style = ContourStyle::new(layer.name.clone(), colour);
        match &entity.content {
            Content::Curves(geometry) => {
                let line_type = &self.document.line_types[line_type];
                style.line_type = line_type.is_broken.then(|| line_type.name.clone());
                let first = self.drawing.contours.len();
                self.add(geometry, entity, outer.map, &style)?;
                if line_type.is_broken {
                    self.apply_line_type(line_type, entity, first)?;
                }
            }
            Content::Text(text) => {
                self.add_text(text, entity, outer.map, &ContourStyle { line_type: Some(TEXT.into()), ..style })?
            }
            Content::Hatch(geometry) => {
                self.remark(
                    Remark::note(NoticeKind::Hatch),
                    "hatches are read as their boundaries, without their pattern",
                    entity,
                );
                let first = self.drawing.contours.len();
                self.add(geometry, entity, outer.map, &style)?;
                self.drawing.contours[first..].iter_mut().for_each(|contour| contour.bounds_hatch = true);
            }
            Content::Point(point) if (outer.map * *point).to_vec2().hypot() <= FARTHEST => {
                self.drawing.points.push((outer.map * *point, style))
            }
            Content::Point(_) => return Err(Error::at_line(entity.line, OUT_OF_RANGE)),
            Content::Insert(insert) => {
                self.insert(insert, entity, Placement { layer: Some(number), colour, line_type, ..outer })?
            }
            Content::Other(name) => {
                let (remark, advice) = match name.as_str() {
                    "TEXT" | "MTEXT" | "ATTRIB" => {
                        (Remark::warning(NoticeKind::Text), message!["; ", fix_to("text", true), " engraves them"])
                    }
                    "DIMENSION" | "ARC_DIMENSION" | "LEADER" | "MULTILEADER" | "MLEADER" | "TOLERANCE" | "ATTDEF"
                    | "VIEWPORT" | "XLINE" | "RAY" => (Remark::note(NoticeKind::Annotation), Message::default()),
                    _ => (Remark::warning(NoticeKind::Unsupported), Message::default()),
                };
                self.remark(remark, message![name.escape_debug().to_string(), " entities are not cut", advice], entity);
            }
            Content::Broken { line, cause } => return Err(Error::at_line(line.unwrap_or(entity.line), cause)),
        }
        Ok(())
    }

    /// Divides the contours from `first` on into dashes, or warns that they stay solid.
    fn apply_line_type(&mut self, line_type: &LineType, entity: &Entity, first: usize) -> Result<()> {
        let scale = self.document.line_type_scale.unwrap_or(1.0) * entity.line_type_scale;
        let contours = &mut self.drawing.contours;
        let mut remark = remarks_on(&mut self.tally, &contours[first..], entity.line);
        let advice = match (self.dashes, Pattern::signed(&line_type.lengths, scale)) {
            (Some(Dashes::Solid), _) => return Ok(()),
            (_, pattern) if pattern.is_solid() => {
                message!["the file gives no pattern, and ", fix_to("line-type", "continuous"), " leaves them out"]
            }
            (None, _) => message![
                fix_to("line-type", "continuous"),
                " leaves them out, an operation of their own can score them, and ",
                fix_to("dashes", "cut"),
                " cuts each dash"
            ],
            (Some(Dashes::Cut), pattern) => {
                // The scale of a block does not apply to the patterns in it.
                let map = Affine::scale(self.drawing.units.mm_per_unit);
                let solid = contours.split_off(first);
                let dashes = self.stroker.dashed(&solid, &pattern, map, &mut remark);
                contours.extend(dashes.map_err(|error| error.on_line(entity.line))?);
                return Ok(());
            }
        };
        let message = message!["lines of the type ", quoted(&line_type.name), " are cut solid; ", advice];
        remark(Remark::warning(NoticeKind::Dashed), message);
        Ok(())
    }

    fn remark_on_tilt(&mut self, is_tilted: bool, entity: &Entity) {
        if is_tilted {
            self.remark(
                Remark::warning(NoticeKind::NotFlat),
                "entities that are not flat in XY are cut as seen from above",
                entity,
            );
        }
    }

    fn add(&mut self, geometry: &Geometry, entity: &Entity, map: Affine, style: &ContourStyle) -> Result<()> {
        self.remark_on_tilt(geometry.is_tilted, entity);
        if geometry.is_wide {
            self.remark(
                Remark::note(NoticeKind::WidePolyline),
                "polylines with a width are cut along their centreline",
                entity,
            );
        }
        if geometry.rows.iter().all(Vec::is_empty) {
            self.remark(Remark::note(NoticeKind::ZeroLength), "entities with no points are not cut", entity);
        }
        for row in &geometry.rows {
            let curves: Vec<Curve> = row.iter().map(|curve| curve.transformed(map)).collect();
            if !curves.iter().all(is_in_range) {
                return Err(Error::at_line(entity.line, OUT_OF_RANGE));
            }
            self.drawing.contours.extend(Contour::unbroken(curves, style));
        }
        Ok(())
    }

    fn add_text(&mut self, text: &Text, entity: &Entity, map: Affine, style: &ContourStyle) -> Result<()> {
        let Some(lettering) = self.lettering else { return Ok(()) };
        let words: String = text.letters.iter().map(|letter| letter.character.to_ascii_lowercase()).collect();
        if WATERMARKS.iter().any(|mark| words.contains(mark)) {
            self.remark(Remark::note(NoticeKind::Annotation), "the watermark of a student licence is not cut", entity);
            return Ok(());
        }
        self.remark_on_tilt(text.is_tilted, entity);
        let (paths, missing) = text.set(lettering);
        if let Some(first) = missing.first() {
            let letter = quoted(&first.to_string());
            let message =
                message!["the font lacks {letter}, which comes out as \"?\"; ", fix("text-font"), " chooses another"];
            self.remark(Remark::warning(NoticeKind::Text), message, entity);
        }
        let font = if matches!(lettering, Lettering::SingleLine) { "a single-line font" } else { "the requested font" };
        self.remark(
            Remark::note(NoticeKind::Lettering),
            format!("text is set in {font}, at its original height; its width may differ"),
            entity,
        );
        for path in paths {
            self.letters_set += 1;
            let contours = contours_of(&(map * path), style, Fill { shape: self.letters_set, ..Fill::default() });
            if !contours.iter().flat_map(|contour| &contour.curves).all(is_in_range) {
                return Err(Error::at_line(entity.line, OUT_OF_RANGE));
            }
            self.drawing.contours.extend(contours);
        }
        Ok(())
    }

    /// Clips the contours and points from the indices `firsts` onwards to an insert's boundary.
    fn clip(&mut self, boundary: &[Point], map: Affine, firsts: (usize, usize), entity: &Entity) -> Result<()> {
        let corners: Vec<(Point, f64)> = boundary.iter().map(|point| (map * *point, 0.0)).collect();
        let window = Contour::new(polyline(&corners, true), ContourStyle::new("", Colour::default()));
        if !window.curves.iter().all(is_in_range) {
            return Err(Error::at_line(entity.line, OUT_OF_RANGE));
        }
        let mut clip = Clip::new(vec![Shape { contours: vec![window], is_filled: true }]);
        let mut content = Shape { contours: self.drawing.contours.split_off(firsts.0), is_filled: false };
        let mut points = self.drawing.points.split_off(firsts.1);
        let all_points = points.len();
        points.retain(|(point, _)| clip.shows(*point));
        if clip.apply(&mut content)? || points.len() < all_points {
            self.tally.add(
                Remark::note(NoticeKind::Clipped),
                "blocks were trimmed to their XCLIP boundary",
                entity.line,
                Some(corners[0].0),
            );
        }
        self.drawing.contours.extend(content.contours);
        self.drawing.points.extend(points);
        Ok(())
    }

    fn insert(&mut self, insert: &Insert, entity: &Entity, outer: Placement) -> Result<()> {
        let Some(block) =
            self.document.blocks.get(&insert.block).filter(|block| !block.is_external || !block.entities.is_empty())
        else {
            self.remark(
                Remark::warning(NoticeKind::Reference),
                format!("the block {} is not in this file, and is not cut", quoted(&insert.block)),
                entity,
            );
            return Ok(());
        };
        if ANNOTATION_BLOCKS.iter().any(|prefix| insert.block.to_ascii_uppercase().starts_with(prefix)) {
            self.remark(Remark::note(NoticeKind::Annotation), "centre marks and datum symbols are not cut", entity);
            return Ok(());
        }
        self.remark_on_tilt(insert.is_tilted, entity);
        let boundary = insert.dictionary.as_ref().map(|handle| self.document.filters.of(handle)).transpose()?.flatten();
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
            let firsts = (self.drawing.contours.len(), self.drawing.points.len());
            block.entities.iter().try_for_each(|inner| self.place(inner, Placement { map, ..outer }))?;
            if let Some(boundary) = boundary {
                self.clip(boundary, map, firsts, entity)?;
            }
        }
        Ok(())
    }
}
