//! A part, and the elements that it is made of.

use kurbo::Point;

use super::silhouette::Silhouette;
use crate::path::{ArcPath, Segment};

/// The largest distance between an outline and its polygon, in mm.
pub(crate) const ACCURACY: f64 = 0.005;

/// The effect of a path on the stock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    /// It is cut through, to free a part or a slug.
    Cuts,
    /// It bounds an area or has a side, so it matters which other such paths surround it.
    Bounds,
    /// It only marks the surface along itself.
    Marks,
}

/// A contour, or a point as a path of no length.
pub(crate) struct Element {
    pub(crate) path: ArcPath,
    pub(crate) duty: Duty,
    /// The index of the operation that works on it, in running order.
    pub(crate) operation: usize,
    pub(crate) drawing: usize,
}

/// The rules for gathering elements into parts.
pub(crate) struct Grouping<'a> {
    /// Lines across the gaps of outlines that are meant to be closed.
    pub(crate) gaps: &'a [Segment],
    /// The operation whose holes may take parts that the same operation cuts out. It cuts those first.
    pub(crate) hosting_operation: Option<usize>,
    pub(crate) keeps_drawings_whole: bool,
}

pub(crate) struct KitPart {
    pub(crate) drawing: usize,
    /// The indexes of its elements, and of those among them that form its boundary.
    pub(crate) members: Vec<usize>,
    pub(super) outer: Vec<usize>,
    pub(crate) silhouette: Silhouette,
    /// The area of its material, in mm².
    pub(crate) area: f64,
    /// A point on its boundary, by which a placement names it.
    pub(crate) anchor: Point,
    pub(crate) is_cut_out: bool,
    pub(crate) may_enter_holes: bool,
}
