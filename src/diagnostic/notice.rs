//! The notes and warnings that accompany a job's result.

use std::fmt;

use kurbo::{Affine, Point};
use serde::Serialize;

use super::{Fix, Message, NoticeKind, message};

/// The severity of a [`Notice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Level {
    /// The result is very likely what was meant.
    Note,
    /// The result may not be what was meant. `--strict` fails on these.
    Warning,
}

/// Something that was left out, changed or assumed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Notice {
    /// The notice's severity.
    pub level: Level,
    /// An identifier for this kind of notice that is stable between releases, such as `open-end`. docs/notices.md lists
    /// them.
    pub kind: &'static str,
    /// A human-readable description of what happened, which names settings by their flags.
    pub message: String,
    /// The position in the drawing, as X and Y in millimetres.
    pub at: Option<[f64; 2]>,
    /// The index of the job's operation that the notice is about, counted from 0.
    pub operation: Option<usize>,
    /// The first line that the notice is about, counted from 1: of the drawing for a notice from reading it, and
    /// otherwise of the program.
    pub line: Option<usize>,
    /// Changes of settings, any of which may resolve the notice.
    pub fixes: Vec<Fix>,
    #[serde(skip)]
    pub(crate) id: NoticeKind,
    /// The source of `message` and `fixes`, for front ends with their own wording.
    #[serde(skip)]
    pub(crate) parts: Message,
    /// Whether `line` is known to be of the program that is shown with the notice.
    #[serde(skip)]
    pub(crate) is_in_program: bool,
    /// The size of the problem, which ranks the notices of one cause; zero if it has none.
    #[serde(skip)]
    pub(crate) size: f64,
}

impl Notice {
    pub(crate) fn new(level: Level, id: NoticeKind, parts: impl Into<Message>) -> Self {
        let parts: Message = parts.into();
        let (message, fixes) = (parts.to_string(), parts.fixes());
        Self {
            level,
            kind: id.name(),
            message,
            at: None,
            operation: None,
            line: None,
            fixes,
            id,
            parts,
            is_in_program: false,
            size: 0.0,
        }
    }

    pub(crate) fn note(id: NoticeKind, message: impl Into<Message>) -> Self {
        Self::new(Level::Note, id, message)
    }

    pub(crate) fn warning(id: NoticeKind, message: impl Into<Message>) -> Self {
        Self::new(Level::Warning, id, message)
    }

    pub(crate) fn at(self, point: Point) -> Self {
        Self { at: point.is_finite().then_some([point.x, point.y]), ..self }
    }

    pub(crate) fn of_size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// Groups `notices` by their cause, for a summary that gives each cause once. Warnings come before notes, and the
    /// worst instance of each cause comes first.
    pub fn by_cause(notices: &[Self]) -> Vec<Vec<&Self>> {
        let mut causes: Vec<Vec<&Self>> = Vec::new();
        for notice in notices {
            match causes.iter_mut().find(|cause| cause[0].has_same_cause(notice)) {
                Some(cause) => cause.push(notice),
                None => causes.push(vec![notice]),
            }
        }
        causes.sort_by_key(|cause| cause[0].level != Level::Warning);
        for cause in &mut causes {
            cause.sort_by(|a, b| b.size.total_cmp(&a.size));
        }
        causes
    }

    /// Notices of one kind that offer the same settings have one cause, if they are about parts of a file. Those about
    /// settings do only if they say the same.
    fn has_same_cause(&self, other: &Self) -> bool {
        let is_placed = |notice: &Self| notice.at.is_some() || notice.line.is_some() || notice.size > 0.0;
        (self.level, self.id) == (other.level, other.id)
            && self.fixes.iter().map(|fix| fix.key).eq(other.fixes.iter().map(|fix| fix.key))
            && ((is_placed(self) && is_placed(other)) || self.parts == other.parts)
    }

    pub(crate) fn in_operation(self, operation: usize) -> Self {
        Self { operation: Some(operation), ..self }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn in_program(self) -> Self {
        Self { is_in_program: true, ..self }
    }

    pub(crate) fn reword(&mut self, parts: impl Into<Message>) {
        self.parts = parts.into();
        (self.message, self.fixes) = (self.parts.to_string(), self.parts.fixes());
    }

    /// Returns whether the two notices say the same, even if of different operations.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        (self.level, self.id, self.at) == (other.level, other.id, other.at) && self.parts == other.parts
    }

    /// Returns the message with its position in front.
    pub(crate) fn with_position(&self) -> Message {
        message![self.position(), &self.parts]
    }

    fn position(&self) -> Message {
        self.at.map(|[x, y]| message!["at ", super::position(Point::new(x, y)), ": "]).unwrap_or_default()
    }

    pub(crate) fn transform(&mut self, map: Affine) {
        self.at = self.at.map(|[x, y]| map * Point::new(x, y)).map(|point| [point.x, point.y]);
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.position(), self.message)
    }
}
