//! From paths to what the tool does: passes, entries, tabs, leads, and their order.

mod cutting;
mod drill;
mod entry;
mod hatch;
mod leads;
mod order;
mod pocket;
mod profile;
mod shared;
mod tabs;
mod tour;

use kurbo::Point;

pub(crate) use self::cutting::{Cutting, Hatching, Tabs};
pub(crate) use self::drill::drill;
pub(crate) use self::hatch::hatch;
pub(crate) use self::pocket::pocket;
pub(crate) use self::profile::profile;
use crate::distance::ShapedCorner;
use crate::gcode::Role;
use crate::notice::Notice;
use crate::path::{ArcPath, Segment};

/// One move. A segment of no length is a plunge or a lift.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) segment: Segment,
    /// Where it ends; zero is the top of the stock, and all that a laser has.
    pub(crate) z: f64,
    pub(crate) role: Role,
}

impl Step {
    fn vertical(at: Point, z: f64, role: Role) -> Self {
        Self { segment: Segment::point(at), z, role }
    }
}

/// The moves from one switching on, or one plunge, to the next rapid.
pub(crate) type Stroke = Vec<Step>;

/// A path for the tool's centre.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub(crate) path: ArcPath,
    pub(crate) role: Role,
    /// The side that is waste: 1 for the left, -1 for the right, 0 if neither is known.
    pub(crate) waste: f64,
    /// How many closed tracks lie around it.
    nesting: usize,
}

impl Track {
    pub(crate) fn new(path: ArcPath, role: Role, waste: f64) -> Self {
        Self { path, role, waste, nesting: 0 }
    }

    fn reverse(&mut self) {
        self.path.reverse();
        self.waste = -self.waste;
    }

    /// An open cut on the line may run either way; any other has a side to keep.
    fn is_reversible(&self) -> bool {
        !self.path.closed && self.waste == 0.0
    }
}

/// All that one operation does.
pub(crate) struct Toolpath {
    pub(crate) cutting: Cutting,
    pub(crate) tolerance: f64,
    /// Drilled first, in this order.
    pub(crate) holes: Vec<Point>,
    pub(crate) strokes: Vec<Stroke>,
    /// What is meant to differ from the plain offset.
    pub(crate) tabs: Vec<Segment>,
    pub(crate) corners: Vec<ShapedCorner>,
    pub(crate) notices: Vec<Notice>,
    start: Point,
}

impl Toolpath {
    pub(crate) fn new(cutting: Cutting, tolerance: f64, start: Point) -> Self {
        Self {
            cutting,
            tolerance,
            holes: Vec::new(),
            strokes: Vec::new(),
            tabs: Vec::new(),
            corners: Vec::new(),
            notices: Vec::new(),
            start,
        }
    }

    /// Where the tool is after all that is planned so far.
    pub(crate) fn position(&self) -> Point {
        let last_step = self.strokes.last().and_then(|stroke| stroke.last());
        last_step.map(|step| step.segment.end).or(self.holes.last().copied()).unwrap_or(self.start)
    }
}

/// The Z of each pass down to `depth`.
pub(crate) fn levels(depth: f64, step: Option<f64>) -> Vec<f64> {
    /// A last pass under this share of a step is rounding, as in 0.3 / 0.1.
    const ROUNDING: f64 = 1e-6;
    let step = step.unwrap_or(depth);
    let passes = (depth / step - ROUNDING).ceil().max(1.0) as usize;
    (1..=passes).map(|pass| if pass == passes { -depth } else { -step * pass as f64 }).collect()
}
