//! A whole program, read into moves, events and faults.

use kurbo::Rect;
use serde::Serialize;

use super::coverage::Obstacle;
use crate::diagnostic::{Message, NoticeKind, message};
use crate::gcode::motion::{Motion, Position};
use crate::path::{Segment, bounds_of};

/// A line that a controller would refuse or misread.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LineFault {
    /// The line number, counted from 1.
    pub line: usize,
    /// An identifier for this kind of fault that is stable between releases, such as `arc-radius`.
    pub kind: &'static str,
    /// A human-readable description of the fault.
    pub message: String,
    #[serde(skip)]
    pub(crate) id: NoticeKind,
    /// The source of `message`, for front ends with their own wording.
    #[serde(skip)]
    pub(crate) parts: Message,
}

impl LineFault {
    pub(crate) fn new(line: usize, id: NoticeKind, parts: impl Into<Message>) -> Self {
        let parts: Message = parts.into();
        Self { line, kind: id.name(), message: parts.to_string(), id, parts }
    }

    /// Returns the fault with `more` added to its message.
    pub(crate) fn extended(&self, more: &str) -> Self {
        Self::new(self.line, self.id, message![&self.parts, more])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Listing {
    pub(crate) motions: Vec<Motion>,
    pub(crate) faults: Vec<LineFault>,
    /// The line and the seconds of each dwell, those of canned cycles included.
    pub(crate) dwells: Vec<(usize, f64)>,
    /// The lines that wait for the machine to stand still, in order.
    pub(crate) stops: Vec<usize>,
    /// The lines that probe.
    pub(crate) probes: Vec<usize>,
    /// The lines whose moves cannot be known by reading them.
    pub(crate) unfollowed: Vec<(usize, Obstacle)>,
    /// The line that ends the program and the first move after it, on a controller that reads no further.
    pub(crate) move_after_end: Option<(usize, usize)>,
    /// The first line that gives the highest S, and that S.
    pub(crate) highest_power: Option<(usize, f64)>,
    pub(crate) leaves_tool_on: bool,
    /// The shift that a G92 or G52 before the first feed move has given the origin of all the moves.
    pub(crate) origin: Position,
    /// The lines that change the tool, or pause as for a change.
    pub(crate) tool_changes: Vec<usize>,
    /// The number of lines that contain any word.
    pub(crate) blocks: usize,
}

impl Listing {
    /// Removes the `offset` that the program was printed with.
    pub(crate) fn remove_offset(&mut self, offset: Position) {
        if offset != Position::default() {
            for motion in &mut self.motions {
                motion.translate(Position::default().minus(offset));
            }
        }
    }

    /// Returns the feed moves of nonzero length.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = &Motion> {
        self.motions.iter().filter(|motion| !motion.is_rapid && (motion.turn.is_some() || motion.start != motion.end))
    }

    /// Returns the feed moves that move in XY, seen from above.
    pub(crate) fn segments(&self) -> Vec<Segment> {
        let mut segments: Vec<Segment> = Vec::with_capacity(self.motions.len());
        for motion in self.cuts() {
            if !motion.is_vertical() {
                motion.push_segments(&mut segments);
            }
        }
        segments
    }

    /// Returns the bounding box of the feed moves.
    pub(crate) fn bounds(&self) -> Option<Rect> {
        let mut parts: Vec<Segment> = Vec::new();
        let mut boxed = |motion: &Motion| {
            parts.clear();
            if motion.is_certain {
                motion.push_segments(&mut parts)
            } else {
                parts.push(Segment::line(motion.end.xy(), motion.end.xy()))
            }
            bounds_of(&parts)
        };
        self.cuts().filter_map(&mut boxed).reduce(|a, b| a.union(b))
    }
}
