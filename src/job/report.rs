//! Reports of a job's measurements.

use kurbo::Rect;
use serde::Serialize;

use crate::diagnostic::Notice;
use crate::distance::Peak;
use crate::drawing::Units;
use crate::gcode::{Figures, TimeSplit};
use crate::verify::LoosePiece;

/// The largest distance measured between a result, as read back, and its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Deviation {
    /// The distance, in millimetres.
    pub largest: f64,
    /// The X and Y at which it occurs.
    pub at: [f64; 2],
    /// The largest distance allowed.
    pub tolerance: f64,
}

impl Deviation {
    pub(crate) fn new(peak: Peak, tolerance: f64) -> Self {
        Self { largest: peak.distance, at: [peak.at.x, peak.at.y], tolerance }
    }
}

/// The size of an alternative program for the same job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The number of feed moves.
    pub moves: usize,
    /// The size of the text, in bytes.
    pub bytes: usize,
}

/// The size and position of the selected part of a drawing, in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Extent {
    /// The size along X.
    pub width: f64,
    /// The size along Y.
    pub height: f64,
    /// The minimum X and Y, then the maximum X and Y.
    pub bounds: [f64; 4],
    /// The units in which the file's numbers were interpreted.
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

/// One copy of a part on a sheet.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct PlacedPart {
    /// The index of the part's drawing, counted from 0.
    pub drawing: usize,
    /// The minimum X and Y on the sheet, then the maximum X and Y.
    pub bounds: [f64; 4],
    /// The transform from the scaled drawing to the sheet, as SVG's `matrix` lists it.
    pub transform: [f64; 6],
}

/// One sheet of a layout.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct SheetReport {
    /// The sheet's number, counted from 1.
    pub number: usize,
    /// The number of sheets that the layout takes.
    pub sheets: usize,
    /// The sheet's width and height in millimetres, if the job gives them.
    pub size: Option<[f64; 2]>,
    /// The greatest X of any part. The offcut begins there.
    pub used_length: f64,
    /// The fraction of the sheet's area that its parts take, without their holes.
    pub share: Option<f64>,
    /// The same fraction over all the sheets.
    pub total_share: Option<f64>,
    /// The parts on the sheet.
    pub parts: Vec<PlacedPart>,
}

/// The running time of one operation. A carving with a floor tool has one for each tool.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OperationTime {
    /// The index of the operation in the job, counted from 0.
    pub operation: usize,
    /// The operation's name, or else its kind and number.
    pub name: String,
    /// The number of its tool, if the tools are numbered.
    pub tool: Option<u32>,
    /// The time, with that of the moves and dwells that lead up to the operation.
    pub seconds: f64,
    /// The parts of that time.
    pub time: TimeSplit,
}

/// The report on a program made from a drawing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CutReport {
    /// The extent of the drawing.
    pub size: Extent,
    /// The sheet that the program cuts, if the job has a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<SheetReport>,
    /// The name of the machine profile.
    pub machine: String,
    /// Statistics of the program, as read back.
    #[serde(flatten)]
    pub program: Figures,
    /// The time of each operation, in running order.
    pub operations: Vec<OperationTime>,
    /// The program's deviation from the drawing, or from the drawing's exact offset.
    pub deviation: Deviation,
    /// An estimate of the same job in straight lines at the same tolerance.
    pub lines_alone: Comparison,
    /// The diameter of the largest tool that would reach every hole and gap, if the tool used does not.
    pub largest_tool: Option<f64>,
    /// The largest engagement angle of an end mill, in degrees, if the job has a pocket or trochoids.
    pub peak_engagement: Option<f64>,
    /// The pieces that come loose, in the order in which they do.
    pub loose_pieces: Vec<LoosePiece>,
    /// Notices of everything that was omitted, changed or assumed.
    pub notices: Vec<Notice>,
}

/// The report on a drawing turned into lines and arcs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitReport {
    /// The extent of the source drawing.
    pub size: Extent,
    /// The sheet that the file shows, if there is a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<SheetReport>,
    /// The number of polylines written.
    pub contours: usize,
    /// The number of lines and arcs in the polylines.
    pub moves: usize,
    /// The number of arcs alone.
    pub arcs: usize,
    /// The size of the file, in bytes.
    pub bytes: usize,
    /// The polylines' deviation from the drawing, or from its exact offset, before any corner is rounded.
    pub deviation: Deviation,
    /// Notices of everything that was omitted, changed or assumed.
    pub notices: Vec<Notice>,
}
