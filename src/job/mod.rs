//! Complete jobs, which turn a drawing into a verified program or a verified drawing.
//!
//! ```
//! use arcwright::drawing::{Drawing, ReadOptions};
//! use arcwright::job::{Job, Machine, cut};
//!
//! let svg = r#"<svg width="30mm" height="30mm" viewBox="0 0 30 30"><circle cx="15" cy="15" r="10"/></svg>"#;
//! let drawing = Drawing::read(svg.as_bytes(), &ReadOptions::default())?;
//! let mut job = Job::default();
//! job.operations[0].tool_diameter = Some(0.2);
//!
//! let program = cut(&drawing, &job, &Machine::named("grbl-laser")?)?;
//! assert_eq!(program.report().program.arcs, 2);
//! assert!(program.text().contains("I10.1"));
//! # Ok::<(), arcwright::Error>(())
//! ```

mod convert;
mod cut;
mod info;
pub(crate) mod lay_out;
mod lines_alone;
mod misfit;
pub(crate) mod paths;
mod pipeline;
mod reach;
mod report;
mod resolve;
mod select;
mod settings;
mod shaper;
#[cfg(test)]
mod spoiled;
pub(crate) mod starter;
mod test_card;
mod times;

pub use self::convert::{Converted, convert, convert_sheets};
pub use self::cut::{Program, cut, cut_by_tool, cut_sheets, lay_out};
pub use self::info::{Group, Info, info, starter_job};
pub(crate) use self::pipeline::Pipeline;
pub use self::report::{Comparison, CutReport, Deviation, Extent, FitReport, OperationTime, PlacedPart, SheetReport};
pub(crate) use self::select::placement::PaintGroups;
pub use self::settings::choices::{
    Arrange, Clearing, Corners, Direction, Entry, Inlay, LeadShape, Mirror, Origin, OutputUnits, PowerMode, Side,
    ToolShape, ZZero,
};
pub use self::settings::job::Job;
pub use self::settings::layout::{Layout, Placement, Source};
pub use self::settings::library::ToolLibrary;
pub use self::settings::materials::MaterialLibrary;
pub use self::settings::operation::Operation;
pub use self::settings::sections::{Geometry, Output, Shaping, Stock};
pub use self::test_card::{CardKind, TestCard, test_card};
#[cfg(feature = "page")]
pub(crate) use self::{
    convert::converted,
    cut::{fixed_placements, programs},
    select::pose::POSE_KEYS,
    settings::document::Document,
    settings::file::read as read_job_file,
    settings::materials::{NamedMaterial, RECIPE_KEYS},
};
pub use crate::bitmap::Dither;
pub use crate::declare::OperationKind;
pub use crate::drawing::Material;
pub use crate::export::Format;
pub use crate::gcode::{Figures, GrblProfile, Machine, TimeSplit};
pub use crate::layout::{Effort, Rotations};
pub use crate::verify::LoosePiece;
