//! From a setup to what the tool does: passes, entries, tabs, leads, and their order.

mod drill;
mod entry;
mod feeds;
mod hatch;
mod leads;
mod order;
mod plan;
mod pocket;
mod profile;
mod retry;
mod rings;
mod shared;
mod tabs;
mod tour;

use kurbo::Point;

pub(crate) use self::plan::Planner;
pub(crate) use self::retry::Retry;
use crate::distance::ShapedCorner;
use crate::gcode::{Role, Toolpath};
use crate::notice::Notice;
use crate::offset::Finished;
use crate::path::{ArcPath, Segment};

/// A path for the tool's centre.
#[derive(Clone, Debug)]
struct Track {
    path: ArcPath,
    role: Role,
    /// The side that is waste: 1 for the left, -1 for the right, 0 if neither is known.
    waste: f64,
    /// How many closed tracks lie around it.
    nesting: usize,
}

impl Track {
    fn new(path: ArcPath, role: Role, waste: f64) -> Self {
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

/// One operation's toolpath, and what was found in planning it.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) toolpath: Toolpath,
    /// What is meant to differ from the plain offset.
    pub(crate) tabs: Vec<Segment>,
    pub(crate) corners: Vec<ShapedCorner>,
    pub(crate) notices: Vec<Notice>,
    /// The diameter of the largest tool that would reach everywhere, if this one does not.
    pub(crate) largest_tool: Option<f64>,
    start: Point,
    tolerance: f64,
}

impl Plan {
    fn new(start: Point, tolerance: f64) -> Self {
        Self { start, tolerance, ..Self::default() }
    }

    /// Where the tool is after all that is planned so far.
    pub(crate) fn position(&self) -> Point {
        match self.toolpath.strokes.last().and_then(|stroke| stroke.last()) {
            Some(last) => last.segment.end,
            None => self.toolpath.holes.last().copied().unwrap_or(self.start),
        }
    }

    /// Keeps what an offset found, and returns its paths.
    fn take_finished(&mut self, finished: Finished) -> Vec<ArcPath> {
        self.corners = finished.corners;
        self.notices.extend(finished.notices);
        self.largest_tool = finished.largest_tool;
        finished.paths
    }
}
