//! From a setup to what the tool does: passes, entries, tabs, leads, and their order.
//!
//! The whole job is planned together, as leads and tabs must respect the cuts of every operation:
//!
//! 1. Fit and offset each profile's contours into tracks (`plan`).
//! 2. Take the operations in turn. Put a profile's tracks in order and find their leads (`routes`); plan any other
//!    operation whole.
//! 3. Place the tabs, as bridges over the whole sheet (`tabs`).
//! 4. Turn each track into passes that lift over the bridges (`passes`).

mod adaptive;
mod bridges;
mod carve;
mod clearing;
mod drill;
mod entry;
mod feeds;
mod hatch;
mod lanes;
mod leads;
mod order;
mod passes;
mod plan;
mod pocket;
mod precedence;
mod rest;
mod retry;
mod rings;
mod roughing;
mod routes;
mod shared;
mod tabs;
mod tour;
mod trails;
mod trochoids;

use kurbo::Point;

use self::leads::Leads;
pub(crate) use self::plan::Planner;
pub(crate) use self::retry::Retry;
use crate::distance::ShapedCorner;
use crate::gcode::{Role, Toolpath};
use crate::notice::Notice;
use crate::offset::Finished;
use crate::path::{ArcPath, SegmentIndex};

/// A path for the tool's centre.
#[derive(Clone, Debug)]
struct Track {
    path: ArcPath,
    role: Role,
    /// The side that is waste: 1 for the left, -1 for the right, 0 if neither is known.
    waste: f64,
    /// How many closed tracks lie around it.
    nesting: usize,
    /// Whether it is open and yet helps to free parts: a common line, or an outline that a neighbour interrupts.
    is_parting: bool,
    /// Where it must start, and where it must have tabs.
    start: Option<Point>,
    tab_places: Vec<Point>,
    leads: Option<Box<Leads>>,
}

impl Track {
    fn new(path: ArcPath, role: Role, waste: f64) -> Self {
        Self { path, role, waste, nesting: 0, is_parting: false, start: None, tab_places: Vec::new(), leads: None }
    }

    fn reverse(&mut self) {
        self.path.reverse();
        self.waste = -self.waste;
    }

    /// An open cut on the line may run either way; any other has a side to keep.
    fn is_reversible(&self) -> bool {
        !self.path.closed && self.waste == 0.0
    }

    /// Whether it is a loop with the waste inside it.
    fn is_hole(&self) -> bool {
        self.path.closed && (self.path.area() > 0.0) == (self.waste > 0.0)
    }
}

/// One operation's toolpath, and what was found in planning it.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) toolpath: Toolpath,
    /// Where the toolpath is meant to leave the plain offset.
    pub(crate) corners: Vec<ShapedCorner>,
    pub(crate) notices: Vec<Notice>,
    /// The diameter of the largest tool that would reach everywhere, if this one does not.
    pub(crate) largest_tool: Option<f64>,
    /// The loops round all that a pocket's tool has been over, with that on their right.
    cleared: Vec<ArcPath>,
    /// Where the tool comes from.
    start: Point,
    tolerance: f64,
}

impl Plan {
    /// Where the tool is after all that is planned so far.
    fn position(&self) -> Point {
        match self.toolpath.strokes.last().and_then(|stroke| stroke.last()) {
            Some(last) => last.segment.end,
            None => self.toolpath.holes.last().copied().unwrap_or(self.start),
        }
    }

    /// Takes back the notices of narrow gaps that `common_lines` cut after all.
    fn forget_gaps_near(&mut self, common_lines: &SegmentIndex, reach: f64) {
        let is_cut = |notice: &Notice| {
            notice.at.is_some_and(|[x, y]| common_lines.any_within(Point::new(x, y), reach).is_some())
        };
        self.notices.retain(|notice| !(matches!(notice.kind, "narrow-gap" | "inside-corner") && is_cut(notice)));
        if !self.notices.iter().any(|notice| matches!(notice.kind, "narrow-gap" | "vanished")) {
            self.notices.retain(|notice| notice.kind != "largest-tool");
            self.largest_tool = None;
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
