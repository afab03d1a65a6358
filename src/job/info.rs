//! Summarizes a drawing's contents.

use std::collections::BTreeMap;

use serde::Serialize;

use super::select::placement::PaintGroups;
use super::starter::Survey;
use super::{Extent, Geometry};
use crate::diagnostic::Notice;
use crate::drawing::{Colour, Contour, ContourStyle, Drawing};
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
    let (mut placed, bounds) = match geometry.placed(drawing, PaintGroups::ByOperation(&[])) {
        Err(Failure::NothingToCut(_)) => (drawing.clone(), kurbo::Rect::ZERO),
        other => other.map(|placed| (placed.drawing, placed.bounds))?,
    };
    let mut notices = std::mem::take(&mut placed.notices);
    let mut groups: BTreeMap<ContourStyle, Vec<&Contour>> =
        placed.styles().map(|style| (style.clone(), Vec::new())).collect();
    placed.contours = geometry.healed(placed.contours, &mut notices)?;
    let contours = &placed.contours;
    notices.extend(
        contours
            .iter()
            .filter(|contour| !contour.closed && !contour.style.is_text())
            .map(|contour| contour.open_end(None)),
    );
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
        survey: Survey::of(&placed),
    })
}

impl Info {
    /// Returns a commented job file, with the same operations that the page starts with. `machine_name` is the name by
    /// which the file refers to `machine`.
    pub fn starter_job(&self, machine: &Machine, machine_name: &str) -> String {
        self.survey.job_file(machine, machine_name)
    }
}
