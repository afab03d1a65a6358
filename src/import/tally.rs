//! Counting the items that a reader leaves out, so that each kind gets one notice.

use std::collections::BTreeMap;

use kurbo::Point;

use crate::diagnostic::{Level, Message, Notice, NoticeKind, message};

/// The maximum number of the file's lines that one notice lists.
const LISTED: usize = 3;

/// A kind of omission or assumption.
#[derive(Clone, Copy)]
pub(super) struct Remark {
    pub(super) level: Level,
    pub(super) id: NoticeKind,
}

impl Remark {
    pub(super) const fn note(id: NoticeKind) -> Self {
        Self { level: Level::Note, id }
    }

    pub(super) const fn warning(id: NoticeKind) -> Self {
        Self { level: Level::Warning, id }
    }
}

struct Entry {
    remark: Remark,
    message: Message,
    count: usize,
    /// The first few positions in the file, as line numbers or as values that `notices_by_line` converts to line
    /// numbers.
    positions: Vec<usize>,
    at: Option<Point>,
}

/// The entries, each under the text of its message.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<String, Entry>);

impl Tally {
    pub(super) fn add(&mut self, remark: Remark, message: impl Into<Message>, position: usize, at: Option<Point>) {
        let message: Message = message.into();
        let entry =
            self.0.entry(message.to_string()).or_insert(Entry { remark, message, count: 0, positions: Vec::new(), at });
        entry.count += 1;
        if entry.positions.len() < LISTED && !entry.positions.contains(&position) {
            entry.positions.push(position);
        }
    }

    pub(super) fn has_warnings(&self) -> bool {
        self.0.values().any(|entry| entry.remark.level == Level::Warning)
    }

    /// Returns one notice per message, for a text file in which `line_of` gives the line of each position.
    pub(super) fn notices_by_line(self, line_of: impl Fn(usize) -> usize) -> Vec<Notice> {
        self.0.into_values().map(|entry| entry.notice("line", &line_of).on_line(line_of(entry.positions[0]))).collect()
    }

    /// Returns one notice per message, for a page of a PDF.
    pub(super) fn notices_of_page(self, page: usize) -> Vec<Notice> {
        self.0.into_values().map(|entry| entry.notice("page", |_| page)).collect()
    }
}

impl Entry {
    /// `unit` is the word for the numbers that `number_of` returns.
    fn notice(&self, unit: &str, number_of: impl Fn(usize) -> usize) -> Notice {
        let mut numbers: Vec<String> = self.positions.iter().map(|position| number_of(*position).to_string()).collect();
        numbers.dedup();
        let plural = if numbers.len() > 1 { "s" } else { "" };
        let more = if self.count > LISTED && self.positions.len() == LISTED { ", …" } else { "" };
        let total = if self.count > 1 { format!("{} in all; ", self.count) } else { String::new() };
        let numbers = numbers.join(", ");
        let message = message![&self.message, " ({total}{unit}{plural} {numbers}{more})"];
        Notice { at: self.at.map(|at| [at.x, at.y]), ..Notice::new(self.remark.level, self.remark.id, message) }
    }
}
