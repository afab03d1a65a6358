//! Notices about what a check could not cover.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Listing, Obstacle};
use crate::words::count;

/// The first line and the number of lines that were not followed, for each reason.
#[derive(Default)]
pub(super) struct Unfollowed(BTreeMap<Obstacle, (usize, usize)>);

impl Unfollowed {
    pub(super) fn add(&mut self, part: &Listing) {
        for (line, obstacle) in &part.unfollowed {
            self.0.entry(*obstacle).or_insert((*line, 0)).1 += 1;
        }
    }

    pub(super) fn lines(&self) -> usize {
        self.0.values().map(|(_, lines)| lines).sum()
    }

    /// Returns a warning for each reason, and one if the `last` part tells of moves that never run.
    pub(super) fn notices(&self, last: &Listing) -> Vec<Notice> {
        let mut notices: Vec<Notice> = Vec::new();
        for (obstacle, &(first, lines)) in &self.0 {
            let which =
                if lines == 1 { format!("line {first}") } else { format!("{lines} lines, the first line {first}") };
            notices.push(Notice::warning(
                NoticeKind::Unread,
                format!("cannot interpret {which}: {}", obstacle.description()),
            ));
        }
        if let Some((end, line)) = last.move_after_end {
            let message = format!("the program ends on line {end}, so the moves from line {line} on are never run");
            notices.push(Notice::warning(NoticeKind::AfterEnd, message));
        }
        notices
    }
}

/// The origins under which a program cuts, or goes below Z0.
#[derive(Default)]
pub(super) struct WorkOffsets {
    origins: BTreeSet<u16>,
    /// The first line under a second origin.
    second: Option<usize>,
}

impl WorkOffsets {
    pub(super) fn add(&mut self, part: &Listing) {
        for motion in part.motions.iter().filter(|motion| !motion.is_rapid || motion.end.z < 0.0) {
            if self.origins.insert(motion.work_offset) && self.origins.len() == 2 {
                self.second = Some(motion.line);
            }
        }
    }

    /// Returns a notice if there are several origins. It is a warning if that has a `consequence` for the check.
    pub(super) fn notice(&self, consequence: Option<&str>) -> Option<Notice> {
        let message = format!(
            "the program uses {}, the second from line {}, and the distance between them is unknown",
            count(self.origins.len(), "work offset"),
            self.second?
        );
        Some(match consequence {
            Some(consequence) => Notice::warning(NoticeKind::WorkOffsets, format!("{message}; {consequence}")),
            None => Notice::note(NoticeKind::WorkOffsets, message),
        })
    }
}
