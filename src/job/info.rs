//! Summarizes a drawing's contents, and writes a starter job file.

use super::select::choice::CONTINUOUS;
use crate::drawing::TEXT;
use std::collections::BTreeMap;
use std::fmt::Write as _;

use serde::Serialize;

use super::{Extent, Geometry};
use crate::diagnostic::Notice;
use crate::drawing::{Colour, Contour, ContourStyle, Drawing, bounds_of_all};
use crate::error::{Failure, Result};
use crate::gcode::{Machine, MachineKind};
use crate::words::count;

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
    /// The area of the contours' bounding box. A starter job uses it to order small work before large.
    #[serde(skip)]
    spread: f64,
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
}

/// Describes a drawing as a job with these settings would see it.
///
/// # Errors
/// If a setting is invalid, or selects nothing.
pub fn info(drawing: &Drawing, geometry: &Geometry) -> Result<Info> {
    let (mut placed, bounds) = match geometry.placed(drawing, false) {
        Err(Failure::NothingToCut(_)) => (drawing.clone(), kurbo::Rect::ZERO),
        other => other?,
    };
    let mut notices = std::mem::take(&mut placed.notices);
    let mut groups: BTreeMap<ContourStyle, Vec<&Contour>> =
        placed.styles().map(|style| (style.clone(), Vec::new())).collect();
    let contours = geometry.healed(placed.contours, &mut notices)?;
    notices.extend(
        contours
            .iter()
            .filter(|contour| !contour.closed && !contour.style.is_text())
            .map(|contour| contour.open_end(None)),
    );
    for contour in &contours {
        groups.entry(contour.style.clone()).or_default().push(contour);
    }
    let group = |(style, members): (ContourStyle, Vec<&Contour>)| Group {
        closed: members.iter().filter(|contour| contour.closed).count(),
        open: members.iter().filter(|contour| !contour.closed).count(),
        points: placed.points.iter().filter(|(_, own)| *own == style).count(),
        spread: bounds_of_all(members).map_or(0.0, |bounds| bounds.area()),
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
    })
}

impl Info {
    /// Returns a commented job file with one operation for each layer and colour, with the largest bounding box last.
    /// `machine_name` is the name by which the file refers to `machine`.
    pub fn starter_job(&self, machine: &Machine, machine_name: &str) -> String {
        let string = |text: &str| serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007F");
        let profile = machine.controller();
        let mut text = format!(
            "# Run it with: arcwright cut DRAWING --job THIS-FILE -o job.nc\n\
             # Every key is also a flag, and flags win: see `arcwright cut --help`.\n\
             # Lengths are in mm, or text with a unit such as \"1/8in\".\n\
             version = {}\nmachine = {}  # `arcwright machines` lists the others\n{}\n\
             [drawing]\ntolerance = 0.01\n# origin = \"bottom-left\"\n\n\
             # Operations run in this order. Keep engraving first, and cutting out last.\n",
            super::settings::file::VERSION,
            string(machine_name),
            if self.layers.iter().any(|group| group.line_type.as_deref() == Some(TEXT)) { "text = true\n" } else { "" }
        );
        let mut groups: Vec<&Group> = self
            .layers
            .iter()
            .filter(|group| group.closed + group.open > 0 || (group.points > 0 && profile.kind == MachineKind::Mill))
            .collect();
        groups.sort_by(|a, b| (a.closed > 0).cmp(&(b.closed > 0)).then(a.spread.total_cmp(&b.spread)));
        for group in groups {
            let (name, colour) = (string(&group.layer), group.colour);
            let (kind, contents) = if group.closed + group.open == 0 {
                ("drill", count(group.points, "point"))
            } else {
                ("profile", format!("{} closed and {} open contours", group.closed, group.open))
            };
            _ = write!(text, "\n[[operation]]  # {contents}\nname = {name}\nlayers = [{name}]\n");
            _ = match &group.spot {
                Some(spot) => writeln!(text, "spots = [{}]", string(spot)),
                None => writeln!(text, "colours = [\"{colour}\"]"),
            };
            if self.layers.iter().any(|group| group.line_type.is_some()) {
                _ = writeln!(text, "line-types = [{}]", string(group.line_type.as_deref().unwrap_or(CONTINUOUS)));
            }
            _ = write!(
                text,
                "operation = \"{kind}\"  # or {}\nfeed = {}\n",
                if profile.kind == MachineKind::Mill { "pocket, or drill" } else { "hatch" },
                profile.feed
            );
            text += match profile.kind {
                MachineKind::Mill => {
                    "depth = 1  # below the top of the stock: set it\n# step-down = 1\n# tool-diameter = \"1/8in\"  # cuts outside the parts; without it, on the line\n# tabs = 4\n"
                }
                MachineKind::Laser => {
                    "power = 20  # percent: set it for the material\n# passes = 2\n# kerf = 0.15  # cuts outside the parts; without it, on the line\n"
                }
                MachineKind::Plasma => "# kerf = 1.5  # cuts outside the parts; without it, on the line\n# lead = 4\n",
                MachineKind::Pen => "# tool = 2  # pauses for another pen\n",
            };
        }
        text
    }
}
