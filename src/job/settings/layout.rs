//! The settings that put parts on sheets: the sheet itself, the drawings, and the placements of single parts.

use super::choices::{Arrange, Mirror};
use super::sections::Geometry;
use crate::declare::table::{self, derive_serde};
use crate::declare::{Section, Table, Unreadable, angle, count, length, plain, settings, size};
use crate::drawing::ReadOptions;
use crate::layout::{Effort, Rotations};
use crate::units::Bounds;

/// The most parts in a layout, and the most sheets. Planning takes about a second for each hundred parts.
pub(crate) const MOST_PARTS: usize = 10_000;
pub(crate) const MOST_SHEETS: usize = 1000;
/// The keys of `[drawing]` that apply after the drawings are put together, so that one drawing cannot have its own.
const SHARED_KEYS: [&str; 6] = ["tolerance", "method", "keep-arcs", "join", "extend", "extend-by"];
const COPIES: Bounds = Bounds(0.0, MOST_PARTS as f64);
const SHEET_NUMBER: Bounds = Bounds(1.0, MOST_SHEETS as f64);

settings! {
    /// The sheets that are cut, and the arrangement of the parts on them.
    #[derive(PartialEq)]
    pub struct Layout {
        "Layout" {
            /// The size of the stock, whose bottom-left corner is X0 Y0. All drawings then share sheets.
            sheet: Option<[f64; 2]> = size(),
            /// The number of copies of every drawing, or one number for each.
            copies: Vec<u32> = count().range(COPIES).comma_separated().value_named("N[,N…]").defaults_to(1),
            /// The way that the parts get their positions.
            arrange: Option<Arrange> = plain()
                .value_named("HOW")
                .default_note("keep for one copy of one drawing; otherwise nest, or grid with no `sheet`"),
            /// The least distance between the parts' own outlines.
            gap: Option<f64> = length().default_note("room for the tool, leads and tabs"),
            /// The least distance from the parts to the sheet's edges.
            margin: Option<f64> = length().default_note("room for the tool, leads and tabs"),
            /// The angles by which parts may be turned. A grid turns only a part that would not fit.
            rotations: Option<Rotations> = plain().value_named("ANGLES").defaults_to("90"),
            /// The amount of work that nesting does.
            effort: Option<Effort> = plain().defaults_to("normal"),
            /// Move each drawing as one piece, as for lettering.
            keep_together: bool = plain().labelled("Keep each drawing whole"),
            /// A clamp or a used area, which the tool stays out of.
            keep_out: Vec<[f64; 4]> = plain().labelled("Keep-outs"),
            /// Use only this sheet of the layout.
            only_sheet: Option<u32> = count().range(SHEET_NUMBER),
        }
    }
}

settings! {
    /// One of a job's drawings.
    #[derive(PartialEq)]
    pub struct Source {
        "Source" {
            /// The drawing's file, relative to the job file. Drawings on the command line replace the files, in order.
            file: Option<String> = plain().without_flag(),
            /// The number of copies of each of its parts.
            copies: Option<u32> = count().range(COPIES).without_flag().default_note("the layout's"),
        }
    }
    with {
        /// Options for reading this drawing, which override the job's.
        read: ReadOptions,
        /// Settings for selecting, scaling and turning this drawing, which override the job's.
        geometry: Geometry,
    }
}

settings! {
    /// A copy of one part. A part that has placements gets no other copies.
    #[derive(PartialEq)]
    pub struct Placement {
        "Placement" {
            /// The number of the part's drawing.
            drawing: Option<u32> = count().range(Bounds(1.0, MOST_PARTS as f64)).without_flag().defaults_to(1),
            /// A point on the part, in its drawing's coordinates before any turn or move.
            from: Option<[f64; 2]> = plain().without_flag(),
            /// The position of that point on the sheet. Without it, the copy is arranged around those that have one.
            to: Option<[f64; 2]> = plain().without_flag(),
            /// Mirror the part about that point.
            mirror: Option<Mirror> = plain().without_flag(),
            /// Then turn it counter-clockwise about that point.
            rotate: Option<f64> = angle(-360.0, 360.0).without_flag().defaults_to(0.0),
            /// The number of its sheet.
            sheet: Option<u32> = count().range(SHEET_NUMBER).without_flag().defaults_to(1),
            /// The number of copies to arrange. With 0, the part is left out.
            copies: Option<u32> = count().range(COPIES).without_flag().defaults_to(1).excludes("to"),
        }
    }
}

derive_serde!(Layout);
#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(Layout);

impl Source {
    /// Returns whether a key belongs to the drawing's [`Geometry`], and may differ between drawings.
    pub(crate) fn has_geometry_key(key: &str) -> bool {
        Geometry::find(key).is_some_and(|declaration| !SHARED_KEYS.contains(&declaration.key.as_str()))
    }

    /// Reads a table that mixes the source's own keys with those of its overrides.
    pub(crate) fn from_table(keys: &Table) -> Result<Self, Unreadable> {
        let (read, others): (Table, Table) =
            keys.clone().into_iter().partition(|(key, _)| ReadOptions::find(key).is_some());
        let (geometry, own): (Table, Table) = others.into_iter().partition(|(key, _)| Self::has_geometry_key(key));
        Ok(Self { read: table::read(&read)?, geometry: table::read(&geometry)?, ..table::read(&own)? })
    }

    pub(crate) fn to_table(&self) -> Table {
        let read = ReadOptions { font_dirs: Vec::new(), ..self.read.clone() };
        [table::of(self), table::of(&read), table::of(&self.geometry)].into_iter().flatten().collect()
    }
}
