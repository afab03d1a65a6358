//! The contents of a DXF, section by section, before blocks are expanded.

use super::text::Text;
use super::xclip::{self, Filters};
use std::collections::HashMap;
use std::sync::Arc;

use kurbo::{Affine, Point, Vec2};

use super::entities::{Geometry, Plane, Polyline, geometry};
use super::groups::{Groups, for_each_record, unescaped};
use crate::drawing::Colour;
use crate::error::{Error, Result};
use crate::import::{GLYPH_SEGMENTS, MOST_SEGMENTS, too_many_segments};

/// The maximum number of entities. With their curves, they take about 700 MB.
const MOST_ENTITIES: usize = 2_000_000;
/// Substrings of the names of the usual non-continuous line types, for files that do not define them.
const BROKEN_LINES: [&str; 8] = ["DASH", "DOT", "CENTER", "HIDDEN", "PHANTOM", "DIVIDE", "BORDER", "ACAD_ISO"];

/// Where an entity's colour or line type comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inherited<T> {
    ByLayer,
    ByBlock,
    Own(T),
}

#[derive(Clone)]
pub(super) struct Layer {
    pub(super) name: Arc<str>,
    pub(super) colour: Colour,
    pub(super) line_type: usize,
    /// Switched off, or never plotted.
    pub(super) is_off: bool,
    pub(super) is_frozen: bool,
}

pub(super) struct LineType {
    pub(super) name: Arc<str>,
    pub(super) is_broken: bool,
    /// The lengths of its dashes and gaps, the gaps negative.
    pub(super) lengths: Vec<f64>,
}

pub(super) struct Insert {
    /// The block's name, in upper case.
    pub(super) block: String,
    /// The transform from the rotated frame at the insertion point, in which an array is laid out.
    pub(super) frame: Affine,
    pub(super) scale: Affine,
    pub(super) columns: u64,
    pub(super) rows: u64,
    pub(super) spacing: Vec2,
    pub(super) is_tilted: bool,
    /// The handle of the insert's extension dictionary.
    pub(super) dictionary: Option<String>,
}

pub(super) enum Content {
    Curves(Geometry),
    Hatch(Geometry),
    Point(Point),
    Insert(Box<Insert>),
    Text(Box<Text>),
    /// An entity of a type that is not cut, with the type's name.
    Other(String),
    /// An entity that could not be read. This is an error only if the entity would be cut.
    Broken {
        line: Option<usize>,
        cause: String,
    },
}

pub(super) struct Entity {
    pub(super) content: Content,
    /// An index into `Document::layers`.
    pub(super) layer: usize,
    pub(super) ink: Inherited<Colour>,
    /// An index into `Document::line_types`.
    pub(super) line_type: Inherited<usize>,
    pub(super) line_type_scale: f64,
    pub(super) is_invisible: bool,
    pub(super) is_on_paper: bool,
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) base: Point,
    pub(super) is_external: bool,
    pub(super) entities: Vec<Entity>,
}

#[derive(Default)]
pub(super) struct Document {
    /// `$INSUNITS` and `$MEASUREMENT`.
    pub(super) unit_code: Option<i64>,
    pub(super) is_metric: Option<bool>,
    /// `$LTSCALE`, and the corner of the drawing area in `$LIMMAX`.
    pub(super) line_type_scale: Option<f64>,
    pub(super) limits: Option<Point>,
    /// Whether text entities are parsed, or only recorded by type.
    reads_text: bool,
    pub(super) line_types: Vec<LineType>,
    line_type_numbers: HashMap<String, usize>,
    pub(super) filters: Filters,
    pub(super) layers: Vec<Layer>,
    layer_numbers: HashMap<String, usize>,
    /// Keyed by upper-case name.
    pub(super) blocks: HashMap<String, Block>,
    pub(super) model: Vec<Entity>,
    pub(super) first_comma: Option<usize>,
    section: Option<String>,
    block: Option<(String, Block)>,
    polyline: Option<(Entity, Result<Polyline>)>,
    entities_read: usize,
    segments_read: u64,
}

impl Document {
    pub(super) fn read(bytes: &[u8], reads_text: bool) -> Result<Self> {
        let (mut document, mut last_line, mut has_entities) = (Self { reads_text, ..Self::default() }, 1, false);
        document.line_type_number("CONTINUOUS");
        document.first_comma = for_each_record(bytes, |name, groups| {
            last_line = groups.0.last().map_or(last_line, |group| group.line);
            has_entities |= document.section.as_deref() == Some("ENTITIES");
            document.add_record(name, groups)
        })?;
        match document.section.as_deref() {
            // Some minor exporters write EOF without closing the section, but none omits EOF as well.
            Some("ENTITIES") if ends_with_eof(bytes) => document.finish_polyline().map(|()| document),
            Some(section) if section == "ENTITIES" || !has_entities => Err(Error::at_line(
                last_line,
                format!(
                    "the DXF ends in the middle of its {} section; the file may be truncated",
                    section.escape_debug()
                ),
            )),
            _ if !has_entities => Err(Error::at_line(last_line, "the DXF has no ENTITIES section")),
            _ => Ok(document),
        }
    }

    fn add_record(&mut self, name: &str, groups: Groups) -> Result<()> {
        if name == "VERTEX"
            && let Some((_, polyline)) = &mut self.polyline
        {
            if let Ok(Err(error)) = polyline.as_mut().map(|polyline| polyline.add_vertex(groups)) {
                *polyline = Err(error);
            }
            let segments = self.segments_read + polyline.as_ref().map_or(0, Polyline::segments);
            return if segments > MOST_SEGMENTS { Err(too_many_segments(groups.line())) } else { Ok(()) };
        }
        self.finish_polyline()?;
        match (name, self.section.as_deref()) {
            ("SECTION", _) => {
                self.section = groups.text(2).map(str::to_ascii_uppercase);
                self.read_variables(groups)?;
            }
            ("ENDSEC", _) => self.section = None,
            ("LAYER", Some("TABLES")) => self.define_layer(groups)?,
            ("LTYPE", Some("TABLES")) => {
                let number = self.line_type_number(groups.text(2).unwrap_or_default());
                let lengths = groups.numbers(49).unwrap_or_default();
                let line_type = &mut self.line_types[number];
                // Some programs define a line type by name only, with no pattern.
                line_type.is_broken =
                    lengths.iter().any(|length| *length < 0.0) || (line_type.is_broken && lengths.is_empty());
                line_type.lengths = lengths;
            }
            ("DICTIONARY", Some("OBJECTS")) => self.filters.add_dictionary(groups),
            ("SPATIAL_FILTER", Some("OBJECTS")) => self.filters.add_filter(groups),
            ("BLOCK", Some("BLOCKS")) => {
                let block = Block {
                    base: groups.point(10)?,
                    is_external: groups.integer(70, 0)? & 4 != 0,
                    entities: Vec::new(),
                };
                self.blocks.extend(self.block.replace((groups.text(2).unwrap_or_default().to_uppercase(), block)));
            }
            ("ENDBLK", _) => self.blocks.extend(self.block.take()),
            ("SEQEND", _) => {}
            ("POLYLINE", Some("BLOCKS" | "ENTITIES")) => {
                self.polyline =
                    Some((self.entity(Ok(Content::Other("polygon mesh".to_owned())), groups), Polyline::new(groups)))
            }
            (_, Some("BLOCKS" | "ENTITIES")) => {
                let mut entity = self.entity(content(name, groups, self.reads_text), groups);
                entity.is_invisible |=
                    matches!(name, "ATTRIB" | "ATTDEF") && groups.integer(70, 0).is_ok_and(|flags| flags & 1 != 0);
                self.push(entity)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn read_variables(&mut self, header: Groups) -> Result<()> {
        for variable in header.each(9) {
            match variable.text(9).unwrap_or_default().to_ascii_uppercase().as_str() {
                "$INSUNITS" => self.unit_code = Some(variable.integer(70, 0)?),
                "$LTSCALE" => self.line_type_scale = variable.number(40, 1.0).ok(),
                "$LIMMAX" => self.limits = variable.point(10).ok(),
                "$MEASUREMENT" => self.is_metric = variable.integer(70, 0).ok().map(|system| system == 1),
                _ => {}
            }
        }
        Ok(())
    }

    /// Returns the index of the named layer, adding the layer if it is new. Names are case-insensitive.
    fn layer_number(&mut self, name: &str) -> usize {
        let name = unescaped(if name.is_empty() { "0" } else { name });
        *self.layer_numbers.entry(name.to_uppercase()).or_insert_with(|| {
            self.layers.push(Layer {
                is_off: name.eq_ignore_ascii_case("defpoints"),
                name: name.into(),
                colour: Colour::default(),
                line_type: 0,
                is_frozen: false,
            });
            self.layers.len() - 1
        })
    }

    fn line_type_number(&mut self, name: &str) -> usize {
        let (name, upper) = (unescaped(name), name.to_uppercase());
        let is_broken = BROKEN_LINES.iter().any(|part| upper.contains(part));
        *self.line_type_numbers.entry(upper).or_insert_with(|| {
            self.line_types.push(LineType { name: name.into(), is_broken, lengths: Vec::new() });
            self.line_types.len() - 1
        })
    }

    fn define_layer(&mut self, groups: Groups) -> Result<()> {
        let number = self.layer_number(groups.text(2).unwrap_or_default());
        let line_type = groups.text(6).map_or(0, |name| self.line_type_number(name));
        let layer = &mut self.layers[number];
        layer.line_type = line_type;
        layer.is_off |= groups.integer(62, 7)? < 0 || matches!(groups.integer(290, 1), Ok(0));
        layer.is_frozen = groups.integer(70, 0)? & 1 != 0;
        if let Inherited::Own(colour) = ink(groups) {
            layer.colour = colour;
        }
        Ok(())
    }

    fn entity(&mut self, content: Result<Content>, groups: Groups) -> Entity {
        let is_set = |code: i32| groups.integer(code, 0).is_ok_and(|flag| flag == 1);
        let layer = self.layer_number(groups.text(8).unwrap_or_default());
        Entity {
            content: content.unwrap_or_else(broken),
            layer,
            ink: ink(groups),
            line_type: match groups.text(6).filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("bylayer")) {
                None => Inherited::ByLayer,
                Some(name) if name.eq_ignore_ascii_case("byblock") => Inherited::ByBlock,
                Some(name) => Inherited::Own(self.line_type_number(name)),
            },
            line_type_scale: groups.number(48, 1.0).unwrap_or(1.0),
            is_invisible: is_set(60),
            is_on_paper: is_set(67),
            line: groups.line(),
        }
    }

    fn finish_polyline(&mut self) -> Result<()> {
        let Some((mut entity, polyline)) = self.polyline.take() else { return Ok(()) };
        entity.content =
            polyline.map_or_else(broken, |polyline| polyline.geometry().map_or(entity.content, Content::Curves));
        self.push(entity)
    }

    fn push(&mut self, entity: Entity) -> Result<()> {
        self.entities_read += 1;
        self.segments_read += entity.segments();
        if self.entities_read > MOST_ENTITIES {
            return Err(Error::at_line(entity.line, "the DXF is over the limit of 2 million entities"));
        }
        if self.segments_read > MOST_SEGMENTS {
            return Err(too_many_segments(entity.line));
        }
        match &mut self.block {
            Some((_, block)) => block.entities.push(entity),
            None if self.section.as_deref() == Some("ENTITIES") => self.model.push(entity),
            None => {}
        }
        Ok(())
    }
}

impl Entity {
    /// Returns the entity's own segment count. This is at least one, because even an empty insert takes time.
    pub(super) fn segments(&self) -> u64 {
        match &self.content {
            Content::Curves(geometry) | Content::Hatch(geometry) => {
                geometry.rows.iter().flatten().map(|curve| curve.piece_count() as u64).sum::<u64>().max(1)
            }
            Content::Text(text) => 1 + GLYPH_SEGMENTS * text.letters.len() as u64,
            _ => 1,
        }
    }
}

fn ends_with_eof(bytes: &[u8]) -> bool {
    let letters = bytes.iter().rev().filter(|byte| byte.is_ascii_graphic()).take(3);
    letters.map(u8::to_ascii_uppercase).eq(*b"FOE")
}

fn broken(error: Error) -> Content {
    match error {
        Error::Input { line, cause } => Content::Broken { line, cause },
        other => Content::Broken { line: None, cause: other.to_string() },
    }
}

fn ink(groups: Groups) -> Inherited<Colour> {
    if let Ok(rgb @ 0..) = groups.integer(420, -1) {
        return Inherited::Own(Colour([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8]));
    }
    match groups.integer(62, 256).unwrap_or(256).unsigned_abs() {
        0 => Inherited::ByBlock,
        index => u8::try_from(index).map_or(Inherited::ByLayer, |index| Inherited::Own(Colour::indexed(index))),
    }
}

fn content(name: &str, groups: Groups, reads_text: bool) -> Result<Content> {
    // An attribute definition is only a template, unless its value is constant.
    let is_constant = name == "ATTDEF" && groups.integer(70, 0)? & 2 != 0;
    Ok(match name {
        _ if reads_text && (is_constant || matches!(name, "TEXT" | "MTEXT" | "ATTRIB")) => {
            Content::Text(Box::new(Text::read(name, groups)?))
        }
        "POINT" => Content::Point(groups.point(10)?),
        "HATCH" => Content::Hatch(super::hatch::boundaries(groups)?),
        "INSERT" | "MINSERT" => {
            let plane = Plane::of(groups, 30)?;
            Content::Insert(Box::new(Insert {
                block: groups.text(2).unwrap_or_default().to_uppercase(),
                frame: plane.map
                    * Affine::translate(groups.point(10)?.to_vec2())
                    * Affine::rotate(groups.number(50, 0.0)?.to_radians()),
                scale: Affine::scale_non_uniform(groups.number(41, 1.0)?, groups.number(42, 1.0)?),
                columns: groups.integer(70, 1)?.max(1) as u64,
                rows: groups.integer(71, 1)?.max(1) as u64,
                spacing: Vec2::new(groups.number(44, 0.0)?, groups.number(45, 0.0)?),
                is_tilted: plane.is_tilted,
                dictionary: xclip::handle(groups, 360),
            }))
        }
        _ => geometry(name, groups)?.map_or_else(|| Content::Other(name.to_owned()), Content::Curves),
    })
}
