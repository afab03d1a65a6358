//! Previews of a result as read back, over its source: a static SVG, or an interactive page.
//!
//! ```
//! use arcwright::check::check;
//! use arcwright::job::Machine;
//! use arcwright::preview::Colouring;
//!
//! let inspection = check(b"G0 X0 Y0\nG2 X10 Y0 I5 F100\n", &Machine::named("grbl-mill")?)?;
//! let page = inspection.preview("half circle").html(Colouring::Order);
//! assert!(page.contains("<title>half circle"));
//! # Ok::<(), arcwright::Error>(())
//! ```

mod burns;
mod colours;
mod data;
mod gather;
mod grooves;
mod marks;
pub(crate) mod page;
mod relief;
mod remains;
mod still;

use kurbo::{BezPath, Rect};

pub use self::colours::Colouring;
#[cfg(feature = "page")]
pub(crate) use self::data::{PreviewData, ShownNotice, flat};
use crate::diagnostic::{Message, Notice};
use crate::job::{Deviation, TimeSplit};
use crate::path::{Segment, bounds_of};

/// A move, or a part of an arc of over a quarter turn, seen from above.
struct Drawn {
    segment: Segment,
    is_cut: bool,
    /// Whether this is a raster's line, which the picture of its burn stands for.
    is_scan: bool,
    operation: usize,
    /// The move's line in the text, counted from 1.
    line: usize,
    z: f64,
    /// The move's deviation from its intended path, if it follows a source.
    deviation: Option<f64>,
    /// The tool engagement in degrees, if it was measured.
    engagement: Option<f64>,
    /// The seconds that the machine stands still before the move, and that the move takes.
    wait: f64,
    seconds: f64,
    /// The move's mean speed, in mm per minute, if it was timed.
    speed: Option<f64>,
}

/// An operation, or a layer of a drawing.
#[derive(Clone, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct NamedTool {
    name: String,
    radius: f64,
    time: Option<TimeSplit>,
}

impl NamedTool {
    fn new(name: &str, radius: f64, time: Option<TimeSplit>) -> Self {
        Self { name: name.to_owned(), radius, time }
    }
}

/// A point that a setting can move: a tab, or the start of a loop.
#[derive(Clone, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Handle {
    key: &'static str,
    /// The operation's number in the job.
    operation: usize,
    at: [f64; 2],
}

/// The data that a preview shows.
#[derive(Default)]
pub struct Preview {
    title: String,
    /// The source: a drawing's curves, and another program's moves.
    curves: BezPath,
    source: Vec<Segment>,
    moves: Vec<Drawn>,
    operations: Vec<NamedTool>,
    tabs: Vec<Segment>,
    /// The outer boundaries and holes of the parts, which are shaded by the even-odd rule.
    parts: Vec<Segment>,
    sheet: Option<Rect>,
    keep_outs: Vec<Rect>,
    /// The job's cuts in its stock.
    grooves: Option<grooves::Grooves>,
    burns: Vec<burns::Burn>,
    handles: Vec<Handle>,
    notices: Vec<Notice>,
    figures: Vec<(&'static str, Message)>,
    deviation: Option<Deviation>,
    text: String,
}

impl Preview {
    /// Returns the bounding box of the cuts, and that of the cuts, the source and the sheet together.
    fn bounds(&self) -> (Rect, Rect) {
        let cuts = bounds_of(self.moves.iter().filter(|drawn| drawn.is_cut).map(|drawn| &drawn.segment));
        let curves = (!self.curves.is_empty()).then(|| kurbo::Shape::bounding_box(&self.curves));
        let widest = self.operations.iter().map(|operation| operation.radius).fold(0.0, f64::max);
        let all = [cuts.map(|cuts| cuts.inflate(widest, widest)), curves, bounds_of(&self.source), self.sheet]
            .into_iter()
            .flatten()
            .chain(self.burns.iter().map(burns::Burn::bounds))
            .chain(self.keep_outs.iter().copied().filter(|_| self.sheet.is_none()))
            .reduce(|a, b| a.union(b));
        (cuts.unwrap_or_default(), all.unwrap_or(Rect::new(0.0, 0.0, 1.0, 1.0)))
    }
}
