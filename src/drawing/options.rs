//! Options for reading a file.

use std::path::PathBuf;

use crate::declare::{count, number, plain, settings};
use crate::units::{Bounds, Quantity, Unit};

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
            /// Engrave a DXF's text and attributes, in a single-line font. Their line type is "text".
            text: bool = plain().labelled("Engrave text"),
            /// Cut a DXF's text as outlines in this installed font instead.
            text_font: Option<String> = plain().value_named("FAMILY"),
        }
    }
}

#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(ReadOptions);
