//! The settings that apply to a whole job, and those for converting a drawing.

use super::choices::{Corners, Mirror, Origin, OutputUnits, Side, ZZero};
use crate::curve::Extension;
use crate::declare::table::derive_serde;
use crate::declare::{Declaration, Machines, angle, factor, length, plain, settings};
use crate::drawing::{Colour, Material};
use crate::fit::Method;
use crate::units::{Bounds, DEFAULT_TOLERANCE, Unit};

/// The plausible size of a part, in mm: from a bead to a ship's plate.
pub(super) const USUAL_SIZE: Bounds = Bounds(1.0, 20_000.0);
/// The default, as in SVG. It keeps corners of down to 29° sharp.
pub(crate) const MITRE_LIMIT: f64 = 4.0;

pub(super) fn layers() -> Declaration {
    plain().flag("layer")
}

pub(super) fn colours() -> Declaration {
    let declaration = plain().flag("colour").alias("color").alias("colors").value_named("COLOUR");
    declaration.redirects(Colour::is_spot_name, "spots")
}

pub(super) fn spots() -> Declaration {
    plain().flag("spot")
}

pub(super) fn line_types() -> Declaration {
    plain().flag("line-type").alias("linetype")
}

pub(super) fn mitre_limit() -> Declaration {
    factor(1.0, 100.0).alias("miter-limit").defaults_to(MITRE_LIMIT).needs("`corners = sharp`")
}

settings! {
    /// The selection of a drawing's geometry, its position and size, and how closely it is followed.
    #[derive(PartialEq)]
    pub struct Geometry {
        "Drawing" {
            /// The largest distance allowed between the result and the drawing, in both directions.
            tolerance: Option<f64> =
                length().range(Bounds::TOLERANCE).plausible(Bounds::USUAL_TOLERANCE).defaults_to(DEFAULT_TOLERANCE),
            /// The method for fitting arcs to curves.
            method: Option<Method> = plain().defaults_to("fewest"),
            /// Keep each of the drawing's own arcs, and merge none with its neighbours.
            keep_arcs: bool = plain(),
            /// Use only this layer. In its name, * stands for any text and ? for one character.
            layers: Vec<String> = layers(),
            /// Use only this colour, such as red or "#ff0000".
            colours: Vec<Colour> = colours(),
            /// Use only this spot colour of a PDF or AI file, such as CutContour.
            spots: Vec<String> = spots(),
            /// Use only this line type: continuous, text, or one of the drawing's, such as dashed.
            line_types: Vec<String> = line_types(),
            /// Use only the contours that lie wholly inside this rectangle, in the drawing's own coordinates.
            window: Option<[f64; 4]> = plain(),
            /// The rule that decides which side of an outline is material.
            material: Option<Material> = plain().defaults_to("auto").labelled("Fill rule"),
            /// Scale the drawing by this factor.
            scale: Option<f64> = factor(1e-9, 1e9).plausible(Bounds(0.001, 1000.0)).excludes("width"),
            /// Scale the drawing to this width.
            width: Option<f64> = length().range(Bounds::LENGTH).plausible(USUAL_SIZE),
            /// The point that becomes X0 Y0.
            origin: Option<Origin> = plain().defaults_to("drawing").labelled("X0 Y0 is at"),
            /// Mirror the drawing within its own bounds.
            mirror: Option<Mirror> = plain().value_named("AXIS"),
            /// Then turn it counter-clockwise. The `origin`, or else its bottom-left corner, keeps its position.
            rotate: Option<f64> = angle(-360.0, 360.0),
            /// Then move the job by this much in X and Y. Positions such as `tab-at` turn and move with it.
            move_by: Option<[f64; 2]> = plain().keyed("move").labelled("Move by"),
            /// Close gaps up to this wide; at a corner, by extending both ends to where they meet.
            join: Option<f64> = length().labelled("Join gaps up to"),
            /// Lengthen each end of each open path by this much.
            extend: Option<f64> = length(),
            /// The shape of those extensions.
            extend_by: Option<Extension> = plain().value_named("HOW").defaults_to("tangent"),
        }
    }
}

settings! {
    /// The sheet that is cut.
    #[derive(PartialEq)]
    pub struct Stock {
        "Stock" {
            /// A material of the `material-library`, with its thickness and this machine's settings for it.
            material_name: Option<String> = plain().value_named("NAME"),
            /// The stock's thickness. A profile or hole with no depth then goes through.
            stock_thickness: Option<f64> = length().range(Bounds::DEPTH).labelled("Thickness"),
            /// The distance that such a cut goes on into the bed.
            break_through: Option<f64> =
                length().range(Bounds(0.0, Bounds::DEPTH.1)).defaults_to(0.0).only_on(Machines::Mills),
            /// The position of Z0.
            z_zero: Option<ZZero> = plain().value_named("WHERE").defaults_to("top").labelled("Z0 is on the"),
        }
    }
}

settings! {
    /// The format and position of the program.
    #[derive(PartialEq)]
    pub struct Output {
        "Program" {
            /// The program's unit.
            output_units: Option<Unit> =
                plain().value_named("UNIT").offering(&["mm", "in"]).defaults_to("mm").labelled("Program's unit"),
            /// Leave out spaces and comments.
            compact: bool = plain(),
            /// Write the fewest lines instead of arcs.
            no_arcs: bool = plain(),
            /// Split longer lines into parts of at most this length.
            max_segment: Option<f64> = length().range(Bounds::LINE_LENGTH).plausible(Bounds::LINE_LENGTH),
            /// Move the job so that the minimum X and Y of the toolpath, leads included, are 0.
            shift_to_origin: bool = plain().labelled("Start at X0 Y0"),
            /// The height above the stock that clears clamps, at the start, the end and tool changes.
            clearance_height: Option<f64> =
                length().range(Bounds::HEIGHT).default_note("the safe height").only_on(Machines::Mills),
            /// The position at which to wait at the end and at tool changes.
            park: Option<[f64; 2]> = plain(),
        }
    }
}

settings! {
    /// Changes to a drawing's shape on its way back to CAD.
    #[derive(PartialEq)]
    pub struct Shaping {
        "Shape" {
            /// Offset closed outlines by this much; positive grows the material.
            offset: Option<f64> =
                length().value_named("D").range(Bounds::COORDINATE).plausible(Bounds(-500.0, 500.0)).excludes("slot"),
            /// Offset every path to its left or right instead, by the size of `offset`.
            side: Option<Side> = plain().requires("offset"),
            /// Outline each path at this width, with round ends; a closed path gives two walls.
            slot: Option<f64> = length().value_named("W").range(Bounds::LENGTH),
            /// Put a tangent arc of this radius at each corner.
            round: Option<f64> = length().value_named("R").range(Bounds::LENGTH),
            /// The way that an offset passes outside corners.
            corners: Option<Corners> = plain().defaults_to("round"),
            /// The longest mitre, in offsets; a sharper corner stays round.
            mitre_limit: Option<f64> = mitre_limit(),
            /// The unit of a DXF.
            output_units: Option<OutputUnits> = plain().value_named("UNIT").defaults_to("mm"),
        }
    }
}

derive_serde!(Geometry, Stock, Output);
#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(Geometry, Stock, Output, Shaping);
