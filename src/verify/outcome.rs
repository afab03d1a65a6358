//! The results of verification.

use kurbo::Point;
use serde::Serialize;

use super::sweep::Cut;
use crate::diagnostic::{Message, NoticeKind};
use crate::distance::Verdict;
use crate::error::SettingError;
use crate::path::Segment;

/// A problem with the program's effect on the stock.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) id: NoticeKind,
    /// Whether this is wrong regardless of intent. If not, the job itself may have asked for it.
    pub(crate) is_fault: bool,
    pub(crate) operation: usize,
    pub(crate) line: Option<usize>,
    pub(crate) at: Point,
    pub(crate) message: Message,
}

impl Finding {
    pub(super) fn fault(id: NoticeKind, cut: &Cut, at: Point, message: impl Into<Message>) -> Self {
        Self { id, is_fault: true, operation: cut.operation, line: Some(cut.line), at, message: message.into() }
    }

    pub(super) fn warning(id: NoticeKind, cut: &Cut, at: Point, message: impl Into<Message>) -> Self {
        Self { is_fault: false, ..Self::fault(id, cut, at, message) }
    }
}

#[derive(Default)]
pub(crate) struct Outcome {
    /// The verdict on the path. A closer fit may fix its faults.
    pub(crate) verdict: Verdict,
    pub(crate) findings: Vec<Finding>,
    /// Refusals for those faults that no plan can avoid, because two operations conflict.
    pub(crate) conflicts: Vec<SettingError>,
    /// The loose pieces, each with the operation that frees it.
    pub(crate) loose: Vec<(usize, LoosePiece)>,
    /// The stretches of each operation's path that are left as tabs, and the number of tabs on each part.
    pub(crate) tabs: Vec<(usize, Segment)>,
    pub(crate) tab_counts: Vec<usize>,
    /// The middle of each tab, on its operation's path.
    pub(crate) tab_positions: Vec<(usize, Point)>,
    /// The operation, the line and the peak engagement in degrees, for each move of a pocket or of trochoids.
    pub(crate) engagements: Vec<(usize, usize, f64)>,
}

/// A piece of the stock that the program cuts free.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoosePiece {
    /// A point in the piece, as X and Y in millimetres.
    pub at: [f64; 2],
    /// The approximate area, in square millimetres.
    pub area: f64,
    /// The last line, counted from 1, of the cut that frees the piece.
    pub line: usize,
    /// Whether the piece is one of the drawing's parts, rather than waste. Always false with no drawing.
    pub is_part: bool,
}
