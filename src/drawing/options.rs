//! Options for reading a file.

use std::path::PathBuf;

use crate::choices::choices;
use crate::declare::{count, number, plain, settings};
use crate::units::{Bounds, Quantity, Unit};

choices! {
    /// The geometry that a stroke stands for.
    pub enum Strokes default Path {
        /// Its centre line, whatever its width.
        Path = "path" => "Centre lines",
        /// The area that it paints. A hairline stays a line.
        Outline = "outline" => "Outlines",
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
            /// Pixels per inch of an SVG whose size is not physical.
            dpi: Option<f64> = number(Quantity::Resolution)
                .plausible(Bounds(10.0, 10_000.0))
                .default_note("by its exporter and its page, else 96")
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
        }
    }
}

#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(ReadOptions);
