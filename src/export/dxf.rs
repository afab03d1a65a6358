//! DXF: one polyline with bulges for each contour.

use std::collections::BTreeMap;

use dxf::entities::{self, Entity, EntityType, LwPolyline, ModelPoint, Vertex};
use dxf::enums::{AcadVersion, DrawingUnits, Units};
use dxf::{Color, LwPolylineVertex};
use kurbo::Point;

use super::{Format, LEAST_SAG, Polyline};
use crate::diagnostic::{Notice, NoticeKind};
use crate::drawing::{Colour, ContourStyle};
use crate::error::{Error, Result};
use crate::path::Segment;
use crate::units::Unit;
use crate::words::quoted;

/// The maximum length of a layer name in R2000 and in R12.
const LONGEST_NAME: (usize, usize) = (240, 31);

/// The number of handles reserved for table headers.
const TABLE_HANDLES: u64 = 16;

pub(super) fn write(
    polylines: &[Polyline],
    points: &[(Point, ContourStyle)],
    (format, unit): (Format, Unit),
    notices: &mut Vec<Notice>,
) -> Result<Vec<u8>> {
    let (mut drawing, is_r12) = (dxf::Drawing::new(), matches!(format, Format::DxfR12 | Format::DxfExploded));
    let flat = |point: Point| flat(point, unit);
    set_header(&mut drawing.header, polylines, format, unit);
    let has_true_colours = format == Format::DxfR2004;
    let mut layers = Layers { names: BTreeMap::new(), is_r12, has_true_colours, unit, notices };
    for Polyline { path, style } in polylines {
        if format == Format::DxfExploded {
            path.segments.iter().for_each(|segment| layers.add(&mut drawing, loose(segment, unit), style));
            continue;
        }
        let last = (!path.closed).then(|| (path.end(), 0.0));
        let vertices = path.segments.iter().map(|segment| (segment.start, segment.bulge())).chain(last);
        let geometry = if is_r12 {
            let mut polyline = entities::Polyline::default();
            polyline.set_is_closed(path.closed);
            vertices.for_each(|(point, bulge)| {
                polyline.add_vertex(&mut drawing, Vertex { bulge, ..Vertex::new(flat(point)) })
            });
            EntityType::Polyline(polyline)
        } else {
            let vertices = vertices.map(|(point, bulge)| LwPolylineVertex {
                x: flat(point).x,
                y: flat(point).y,
                bulge,
                ..LwPolylineVertex::default()
            });
            let mut polyline = LwPolyline { vertices: vertices.collect(), ..LwPolyline::default() };
            polyline.set_is_closed(path.closed);
            EntityType::LwPolyline(polyline)
        };
        layers.add(&mut drawing, geometry, style);
    }
    points.iter().for_each(|(point, style)| {
        layers.add(&mut drawing, EntityType::ModelPoint(ModelPoint::new(flat(*point))), style)
    });
    // The crate writes dimension styles that other programs cannot read, and nothing here needs one.
    while drawing.remove_dim_style(0).is_some() {}
    let first_handle = drawing.header.next_available_handle.0;
    drawing.header.next_available_handle.0 += TABLE_HANDLES;
    let mut bytes: Vec<u8> = Vec::new();
    drawing.save(&mut bytes).map_err(|error| Error::Io(std::io::Error::other(error.to_string())))?;
    Ok(fixed(&String::from_utf8_lossy(&bytes), is_r12, first_handle).into_bytes())
}

/// Fixes the dxf crate's output. The crate writes subclass markers, which R12 does not have, and omits table handles,
/// which R2000 requires. In R2004 it gives every entity an empty colour name and an invalid transparency.
fn fixed(text: &str, is_r12: bool, mut handle: u64) -> String {
    let lines: Vec<&str> = text.lines().collect();
    let (mut fixed, mut last): (String, &[&str]) = (String::with_capacity(text.len()), &[]);
    let is_wanted = |group: &&[&str]| match group[0].trim() {
        "100" => !is_r12,
        code => !matches!(code, "430" | "440"),
    };
    for group in lines.chunks_exact(2).filter(is_wanted) {
        fixed.extend([group[0], "\r\n", group[1], "\r\n"]);
        if !is_r12 && last == ["  0", "TABLE"] {
            fixed += &format!("  5\r\n{handle:X}\r\n");
            handle += 1;
        }
        last = group;
    }
    fixed
}

fn loose(segment: &Segment, unit: Unit) -> EntityType {
    let flat = |point: Point| flat(point, unit);
    let Some(centre) = segment.centre().filter(|_| segment.sag() > LEAST_SAG) else {
        return EntityType::Line(entities::Line::new(flat(segment.start), flat(segment.end)));
    };
    let ends = if segment.curvature > 0.0 { [segment.start, segment.end] } else { [segment.end, segment.start] };
    let [from, to] = ends.map(|end| (end - centre).atan2().to_degrees().rem_euclid(360.0));
    EntityType::Arc(entities::Arc::new(flat(centre), segment.radius() / unit.millimetres(), from, to))
}

fn flat(point: Point, unit: Unit) -> dxf::Point {
    dxf::Point::new(point.x / unit.millimetres(), point.y / unit.millimetres(), 0.0)
}

fn set_header(header: &mut dxf::Header, polylines: &[Polyline], format: Format, unit: Unit) {
    let flat = |point: Point| flat(point, unit);
    header.version = match format {
        Format::Dxf => AcadVersion::R2000,
        Format::DxfR2004 => AcadVersion::R2004,
        _ => AcadVersion::R12,
    };
    (header.default_drawing_units, header.drawing_units) = match unit {
        Unit::Mm => (Units::Millimeters, DrawingUnits::Metric),
        Unit::Cm => (Units::Centimeters, DrawingUnits::Metric),
        Unit::M => (Units::Meters, DrawingUnits::Metric),
        Unit::In => (Units::Inches, DrawingUnits::English),
        Unit::Ft => (Units::Feet, DrawingUnits::English),
        Unit::Mil => (Units::Mils, DrawingUnits::English),
        Unit::Pt => (Units::Unitless, DrawingUnits::English),
    };
    let bounds = polylines.iter().map(|polyline| polyline.path.bounds()).reduce(|a, b| a.union(b)).unwrap_or_default();
    (header.minimum_drawing_extents, header.maximum_drawing_extents) =
        (flat(bounds.origin()), flat(Point::new(bounds.x1, bounds.y1)));
    // A4, because the crate's default of 12 by 9 is meant for inches.
    header.paperspace_maximum_drawing_limits = flat(Point::new(297.0, 210.0));
    // The same input must give the same bytes, so no date or random identifier goes in.
    (header.creation_date, header.update_date) = Default::default();
    (header.creation_date_universal, header.update_date_universal) = Default::default();
    (header.fingerprint_guid, header.version_guid) = Default::default();
}

struct Layers<'a> {
    /// Each layer's name in the file, and its colour's index.
    names: BTreeMap<&'a str, (String, u8)>,
    is_r12: bool,
    has_true_colours: bool,
    unit: Unit,
    notices: &'a mut Vec<Notice>,
}

impl<'a> Layers<'a> {
    fn add(&mut self, drawing: &mut dxf::Drawing, geometry: EntityType, style: &'a ContourStyle) {
        let index = style.colour.nearest_index();
        if !self.names.contains_key(&*style.layer) {
            let name = self.legal_name(&style.layer);
            if name != *style.layer {
                self.notices.push(Notice::note(
                    NoticeKind::Renamed,
                    format!("the layer {} is renamed {} to meet DXF naming rules", quoted(&style.layer), quoted(&name)),
                ));
            }
            // Layer 0 already exists.
            if drawing.layers().all(|layer| layer.name != name) {
                drawing.add_layer(dxf::tables::Layer { name: name.clone(), ..Default::default() });
            }
            drawing
                .layers_mut()
                .filter(|layer| layer.name == name)
                .for_each(|layer| layer.color = Color::from_index(index));
            self.names.insert(&style.layer, (name, index));
        }
        let message = format!(
            "{} is written as {}, the nearest colour that this DXF version has; R2004 has every colour",
            style.colour,
            Colour::indexed(index)
        );
        let (mut entity, (name, layer_index)) = (Entity::new(geometry), &self.names[&*style.layer]);
        let is_exact = Colour::indexed(index) == style.colour;
        if !is_exact && self.has_true_colours {
            let [red, green, blue] = style.colour.0;
            entity.common.color_24_bit = i32::from_be_bytes([0, red, green, blue]);
        } else if !is_exact && !self.notices.iter().any(|notice| notice.message == message) {
            let difference = f64::from(style.colour.difference(Colour::indexed(index)));
            self.notices.push(Notice::note(NoticeKind::Colour, message).of_size(difference));
        }
        entity.common.layer.clone_from(name);
        entity.common.color = if index == *layer_index && entity.common.color_24_bit == 0 {
            Color::by_layer()
        } else {
            Color::from_index(index)
        };
        if let Some(name) = style.line_type.as_deref().filter(|_| style.is_dashed()) {
            entity.common.line_type_name = defined_line_type(drawing, name, self.unit);
        }
        drawing.add_entity(entity);
    }

    /// Returns a layer name that is valid in DXF and unique. A line break in a name would end its group.
    fn legal_name(&self, name: &str) -> String {
        let is_legal = |character: char| match self.is_r12 {
            true => character.is_ascii_alphanumeric() || "$-_".contains(character),
            false => {
                !character.is_control() && u32::from(character) <= 0xffff && !"<>/\\\":;?*|=`,^".contains(character)
            }
        };
        let longest = if self.is_r12 { LONGEST_NAME.1 } else { LONGEST_NAME.0 };
        let stem: String = name
            .trim()
            .chars()
            .map(|character| if is_legal(character) { character } else { '_' })
            .take(longest - 4)
            .collect();
        let is_free = |name: &String| {
            !name.is_empty()
                && !name.eq_ignore_ascii_case("defpoints")
                && self.names.values().all(|(other, _)| other.to_uppercase() != name.to_uppercase())
        };
        std::iter::once(stem.clone())
            .chain((2..).map(|number| format!("{stem}-{number}")))
            .find(is_free)
            .unwrap_or(stem)
    }
}

/// Returns the DXF name of a dashed line type, and adds it to the LTYPE table if it is new. All get the same pattern.
fn defined_line_type(drawing: &mut dxf::Drawing, name: &str, unit: Unit) -> String {
    /// A dash and a gap, in mm.
    const DASHES: [f64; 2] = [2.0, -1.0];
    let legal = |character: char| {
        if character.is_ascii_alphanumeric() || character == '-' { character.to_ascii_uppercase() } else { '_' }
    };
    let name: String = name.chars().map(legal).take(LONGEST_NAME.1).collect();
    if drawing.line_types().all(|known| !known.name.eq_ignore_ascii_case(&name)) {
        drawing.add_line_type(dxf::tables::LineType {
            name: name.clone(),
            element_count: DASHES.len() as i32,
            total_pattern_length: (DASHES[0] - DASHES[1]) / unit.millimetres(),
            dash_dot_space_lengths: DASHES.map(|length| length / unit.millimetres()).to_vec(),
            complex_line_type_element_types: vec![0; DASHES.len()],
            ..Default::default()
        });
    }
    name
}
