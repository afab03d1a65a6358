//! Options for reading a file.

use std::path::PathBuf;

use crate::choices::choices;
use crate::declare::{count, number, percent, plain, settings};
use crate::units::{Bounds, Quantity, Unit};

choices! {
    /// The geometry that a stroke stands for.
    pub enum Strokes default Path {
        /// Its centre line, whatever its width.
        Path = "path" => "Centre lines",
        /// The area that it paints. A hairline stays a line.
        Outline = "outline" => "Outlines",
    }
    /// The contours that are made from an image.
    pub enum Trace {
        /// The outlines of its dark areas.
        Outline = "outline" => "Outlines",
        /// A single stroke along each line. Filled vector shapes are turned into strokes too.
        Centreline = "centreline" | "centerline" => "Centre lines",
        /// None. The image can still be engraved as a raster.
        None = "none",
    }
    /// The way that a dashed line is cut.
    pub enum Dashes default Solid {
        /// As one unbroken line.
        Solid = "solid",
        /// Dash by dash, as a perforation.
        Cut = "cut" => "As drawn",
    }
}

settings! {
    /// Options that override, or add to, what a file says of itself.
    #[derive(PartialEq)]
    pub struct ReadOptions {
        "Drawing" {
            /// Pixels per inch of a bitmap, or of an SVG whose size is not physical.
            dpi: Option<f64> = number(Quantity::Resolution)
                .plausible(Bounds(10.0, 10_000.0))
                .default_note("a bitmap's own, or by an SVG's exporter and page, else 96")
                .labelled("Pixels an inch"),
            /// The unit of the file's own coordinates, whatever the file says.
            input_units: Option<Unit> = plain().value_named("UNIT").labelled("File's unit"),
            /// A folder of fonts for text, in addition to the system's.
            font_dirs: Vec<PathBuf> = plain().flag("font-dir").value_named("FOLDER"),
            /// The page of a PDF or AI file.
            page: Option<u32> = count().defaults_to(1),
            /// The geometry that a stroke in an SVG or a PDF stands for.
            strokes: Option<Strokes> = plain().defaults_to("path"),
            /// The way that dashed lines are cut.
            dashes: Option<Dashes> = plain().defaults_to("solid"),
            /// Engrave a DXF's text and attributes, in a single-line font. Their line type is "text".
            text: bool = plain().labelled("Engrave text"),
            /// Cut a DXF's text as outlines in this installed font instead.
            text_font: Option<String> = plain().value_named("FAMILY"),
            /// Turn images into contours.
            trace: Option<Trace> =
                plain().value_named("HOW").default_note("outline for a bitmap file that no raster engraves, else none"),
            /// Trace what is darker than this brightness, in percent.
            threshold: Option<f64> = percent(0.0, 100.0).default_note("between the ink and the paper"),
            /// Leave out traced specks that are under this many pixels across.
            despeckle: Option<u32> = count().range(Bounds(0.0, 10_000.0)).default_note("by the image's size and sharpness"),
            /// Swap an image's light and dark, for tracing or engraving.
            invert: bool = plain(),
        }
    }
}

#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(ReadOptions);
