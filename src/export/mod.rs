//! Writing lines and arcs as a drawing file.

mod dxf;
mod json;
mod svg;

use kurbo::Point;

pub(crate) use self::json::{JSON_FORMAT, JSON_VERSION};
pub(crate) use self::svg::{escaped, push_path_data};
use crate::diagnostic::Notice;
use crate::drawing::ContourStyle;
use crate::error::Result;
use crate::path::ArcPath;
use crate::units::Unit;

/// An arc whose sagitta is less than this, in mm, is written as a line: its radius would be too large
/// for other programs.
const LEAST_SAG: f64 = 1e-7;

/// The kind of file that a fitted drawing is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// DXF R2000: one LWPOLYLINE with bulges for each contour.
    Dxf,
    /// DXF R12: one POLYLINE with bulges for each contour.
    DxfR12,
    /// DXF R12 with separate LINE and ARC entities, for programs that ignore bulges, such as OpenSCAD.
    DxfExploded,
    /// SVG in millimetres, with only M, L, A and Z.
    Svg,
    /// A JSON drawing.
    Json,
    /// DXF R2004: as R2000, but with true colours.
    DxfR2004,
}

impl Format {
    pub(crate) fn is_dxf(self) -> bool {
        !matches!(self, Self::Svg | Self::Json)
    }
}

pub(crate) struct Polyline {
    pub(crate) path: ArcPath,
    pub(crate) style: ContourStyle,
}

/// `unit` applies to a DXF. The other formats are in millimetres. An SVG's page is the `sheet`, if there is one.
pub(crate) fn export(
    polylines: &[Polyline],
    points: &[(Point, ContourStyle)],
    (format, unit): (Format, Unit),
    sheet: Option<[f64; 2]>,
    notices: &mut Vec<Notice>,
) -> Result<Vec<u8>> {
    match format {
        Format::Dxf | Format::DxfR12 | Format::DxfR2004 | Format::DxfExploded => {
            dxf::write(polylines, points, (format, unit), notices)
        }
        Format::Svg => Ok(svg::write(polylines, sheet).into_bytes()),
        Format::Json => Ok(json::write(polylines, points).into_bytes()),
    }
}
