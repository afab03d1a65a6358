//! What a job measured.

use kurbo::Rect;
use serde::Serialize;

use crate::distance::Peak;
use crate::drawing::Units;
use crate::gcode::Figures;
use crate::notice::Notice;
use crate::verify::LoosePiece;

/// The largest distance measured between a result, as read back, and its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Deviation {
    /// In millimetres.
    pub largest: f64,
    /// Its X and Y.
    pub at: [f64; 2],
    /// What was allowed.
    pub tolerance: f64,
}

impl Deviation {
    pub(crate) fn new(peak: Peak, tolerance: f64) -> Self {
        Self { largest: peak.distance, at: [peak.at.x, peak.at.y], tolerance }
    }
}

/// The size of another program for the same job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Its feed moves.
    pub moves: usize,
    /// The size of its text.
    pub bytes: usize,
}

/// The size and place of what is used of a drawing, in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Extent {
    /// Along X.
    pub width: f64,
    /// Along Y.
    pub height: f64,
    /// The least X and Y, then the greatest.
    pub bounds: [f64; 4],
    /// How the file's numbers were read.
    pub units: Units,
}

impl Extent {
    pub(super) fn new(bounds: Rect, units: &Units) -> Self {
        Self {
            width: bounds.width(),
            height: bounds.height(),
            bounds: [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
            units: units.clone(),
        }
    }
}

/// The report on a program made from a drawing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CutReport {
    /// The drawing.
    pub size: Extent,
    /// The name of the machine profile.
    pub machine: String,
    /// The program, as read back.
    #[serde(flatten)]
    pub program: Figures,
    /// How far it is from the drawing, or from the drawing's exact offset.
    pub deviation: Deviation,
    /// An estimate of the same job in straight lines at the same tolerance.
    pub lines_alone: Comparison,
    /// The diameter of the largest tool that would reach every hole and gap, if the tool used does not.
    pub largest_tool: Option<f64>,
    /// The most of an end mill's rim that is in the stock, in degrees, if the job has a pocket or trochoids.
    pub peak_engagement: Option<f64>,
    /// Each piece that comes loose, in the order that they do.
    pub loose_pieces: Vec<LoosePiece>,
    /// All that was left out, changed or assumed.
    pub notices: Vec<Notice>,
}

/// The report on a drawing turned into lines and arcs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitReport {
    /// The source drawing.
    pub size: Extent,
    /// The polylines written.
    pub contours: usize,
    /// Their lines and arcs.
    pub moves: usize,
    /// The arcs among them.
    pub arcs: usize,
    /// The size of the file.
    pub bytes: usize,
    /// How far they are from the drawing, or from its exact offset, before any corner is rounded.
    pub deviation: Deviation,
    /// All that was left out, changed or assumed.
    pub notices: Vec<Notice>,
}
