//! Summarizes a drawing's contents.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Job;
use super::select::placement::PaintGroups;
use super::settings::document::Document;
use super::starter::{Shop, Survey, first_reading, improve_reading};
use super::{Extent, Geometry};
use crate::declare::table;
use crate::diagnostic::{Level, Notice};
use crate::drawing::{Colour, Contour, ContourStyle, Drawing, OpenPaths};
use crate::error::{Failure, Result};
use crate::gcode::Machine;

/// The contours and points of one layer in one colour and line type, once loose pieces are joined.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The layer's name.
    pub layer: String,
    /// The colour.
    pub colour: Colour,
    /// The name of the spot colour, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spot: Option<String>,
    /// The name of the line type, unless it is continuous.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line_type: Option<String>,
    /// The number of closed contours.
    pub closed: usize,
    /// The number of open contours.
    pub open: usize,
    /// The number of points.
    pub points: usize,
}

/// A summary of a drawing's contents.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The drawing's size and unit.
    pub size: Extent,
    /// The number of closed contours, once loose pieces are joined.
    pub closed: usize,
    /// The number of open contours.
    pub open: usize,
    /// One group for each combination of layer, colour and line type.
    pub layers: Vec<Group>,
    /// Notices of everything that is omitted, changed or assumed.
    pub notices: Vec<Notice>,
    #[serde(skip)]
    survey: Survey,
}

/// Describes a drawing as a job with these settings would see it.
///
/// # Errors
/// If a setting is invalid, or selects nothing.
pub fn info(drawing: &Drawing, geometry: &Geometry) -> Result<Info> {
    let (placed, bounds) = match geometry.placed(&drawing.or_images(), PaintGroups::ByOperation(&[])) {
        Err(Failure::NothingToCut(_)) => (drawing.clone(), kurbo::Rect::ZERO),
        other => other.map(|placed| (placed.drawing, placed.bounds))?,
    };
    let mut notices = placed.notices.clone();
    let mut groups: BTreeMap<ContourStyle, Vec<&Contour>> =
        placed.styles().map(|style| (style.clone(), Vec::new())).collect();
    let contours = &geometry.healed(placed.contours.clone(), &mut notices)?;
    notices.extend(OpenPaths::of(contours).gap_notices(Level::Note, ""));
    for contour in contours {
        groups.entry(contour.style.clone()).or_default().push(contour);
    }
    let group = |(style, members): (ContourStyle, Vec<&Contour>)| Group {
        closed: members.iter().filter(|contour| contour.closed).count(),
        open: members.iter().filter(|contour| !contour.closed).count(),
        points: placed.points.iter().filter(|(_, own)| *own == style).count(),
        layer: style.layer.to_string(),
        colour: style.colour,
        spot: style.spot.as_deref().map(str::to_owned),
        line_type: style.line_type.as_deref().map(str::to_owned),
    };
    let closed = contours.iter().filter(|contour| contour.closed).count();
    Ok(Info {
        size: Extent::new(bounds, &placed.units),
        closed,
        open: contours.len() - closed,
        layers: groups.into_iter().map(group).collect(),
        notices,
        survey: Survey::of(&placed, contours, geometry)?,
    })
}

impl Info {
    /// Returns a commented job file, with the same operations that the page starts with. `machine_name` is the name by
    /// which the file refers to `machine`.
    pub fn starter_job(&self, machine: &Machine, machine_name: &str) -> String {
        let job = Document { machine: Some(machine_name.to_owned()), ..Document::default() };
        self.survey.job_file(job, Shop { machine, material: None }, Vec::new())
    }
}

/// Returns a commented job file for the drawing in `bytes`. Unlike [`Info::starter_job`], it starts from the machine's
/// name, the drawing's settings and the material of `base`, and adds the settings that change how the file is read,
/// such as its unit.
///
/// # Errors
/// If the drawing cannot be read, or a setting is invalid.
pub fn starter_job(bytes: &[u8], base: &Job, machine: &Machine) -> Result<String> {
    let material = base.stock.material_name.as_deref().map(|name| base.materials.named(name)).transpose()?;
    let (mut read, mut drawing) = (base.read.clone(), Drawing::read(bytes, &first_reading(&base.read))?);
    let inferred = improve_reading(&mut read, &drawing, machine.controller().kind);
    if !inferred.is_empty() {
        drawing = Drawing::read(bytes, &read)?;
    }
    let job = Document {
        machine: base.machine.clone(),
        read: table::of(&read),
        drawing: table::of(&base.geometry),
        ..Document::default()
    };
    // The positions in a job leave out its pose.
    let unmoved = base.geometry.without_pose();
    Ok(info(&drawing, &unmoved)?.survey.job_file(job, Shop { machine, material }, inferred))
}
