//! The result of planning one operation.

use kurbo::Point;

use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::ShapedCorner;
use crate::gcode::Toolpath;
use crate::offset::Finished;
use crate::path::{ArcPath, SegmentIndex};

/// One operation's toolpath, and the findings from planning it.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub(crate) toolpath: Toolpath,
    /// The corners at which the toolpath deliberately leaves the plain offset.
    pub(crate) corners: Vec<ShapedCorner>,
    pub(crate) notices: Vec<Notice>,
    /// The diameter of the largest tool that would reach everywhere, if this one does not.
    pub(crate) largest_tool: Option<f64>,
    /// The loops around the area that a pocket's tool centre has covered, which lies on their right.
    pub(super) cleared: Vec<ArcPath>,
    /// The tool's position before this operation.
    pub(super) start: Point,
    pub(super) tolerance: f64,
    /// Each point at which the planner asked whether another operation cuts there, and the answer.
    pub(super) questions: Vec<(Point, bool)>,
}

impl Plan {
    /// Returns the tool's position after the moves planned so far.
    pub(super) fn position(&self) -> Point {
        if let Some(scan) = self.toolpath.scans.last() {
            return scan.stations()[2];
        }
        match self.toolpath.strokes.last().and_then(|stroke| stroke.last()) {
            Some(last) => last.segment.end,
            None => self.toolpath.holes.last().copied().unwrap_or(self.start),
        }
    }

    /// Withdraws the notices about narrow gaps that `common_lines` cut after all.
    pub(super) fn forget_gaps_near(&mut self, common_lines: &SegmentIndex, reach: f64) {
        let is_cut = |notice: &Notice| {
            notice.at.is_some_and(|[x, y]| common_lines.any_within(Point::new(x, y), reach).is_some())
        };
        self.notices.retain(|notice| {
            !(matches!(notice.id, NoticeKind::NarrowGap | NoticeKind::InsideCorner) && is_cut(notice))
        });
        if !self.notices.iter().any(|notice| matches!(notice.id, NoticeKind::NarrowGap | NoticeKind::Vanished)) {
            self.notices.retain(|notice| notice.id != NoticeKind::LargestTool);
            self.largest_tool = None;
        }
    }

    /// Stores an offset's corners, notices and largest tool, and returns its paths.
    pub(super) fn take_finished(&mut self, finished: Finished) -> Vec<ArcPath> {
        self.corners = finished.corners;
        self.notices.extend(finished.notices);
        self.largest_tool = finished.largest_tool;
        finished.paths
    }
}
