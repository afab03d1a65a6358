//! The cutting moves that a planner produces. The linking stage adds everything between them.

use kurbo::Point;

use super::scan::Scan;
use crate::path::Segment;

/// The holes, strokes and scan lines of one operation.
#[derive(Clone, Default)]
pub(crate) struct Toolpath {
    /// The holes, which are drilled first, in this order.
    pub(crate) holes: Vec<Point>,
    pub(crate) strokes: Vec<Stroke>,
    pub(crate) scans: Vec<Scan>,
}

impl Toolpath {
    pub(crate) fn is_empty(&self) -> bool {
        self.holes.is_empty() && self.strokes.is_empty() && self.scans.is_empty()
    }
}

/// The moves from switching the tool on, or from a plunge, to the next rapid. There is at least one. On a mill, a first
/// move of `Travel` is a rapid down to where the feed moves begin.
pub(crate) type Stroke = Vec<Move>;

/// A feed move. A zero-length segment is a plunge or a retract.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub(crate) segment: Segment,
    /// The height at the end of the move. Zero is the top of the stock.
    pub(crate) z: f64,
    pub(crate) role: Role,
    pub(crate) feed: f64,
    /// Whether a plasma torch is cutting a small hole, where its height control must stay off.
    pub(crate) is_in_small_hole: bool,
}

impl Move {
    /// Returns a move whose feed is not yet set.
    pub(crate) fn new(segment: Segment, z: f64, role: Role) -> Self {
        Self { segment, z, role, feed: 0.0, is_in_small_hole: false }
    }

    pub(crate) fn vertical(at: Point, z: f64, role: Role) -> Self {
        Self::new(Segment::point(at), z, role)
    }
}

/// The purpose of a move, which decides how it is verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Follows the drawing itself.
    Trace,
    /// Follows the drawing's offset.
    Edge,
    /// Cuts anywhere in the waste: roughing, a lead or a link.
    Clear,
    /// A hatch line.
    Fill,
    /// A part of a raster's line, which may be dark.
    Scan,
    Drill,
    /// Not cutting.
    Travel,
}

impl Role {
    pub(crate) const COUNT: usize = Self::Travel as usize + 1;
}
