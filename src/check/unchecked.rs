//! Notices about what a check could not cover.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Listing, Obstacle};
use crate::words::count;

/// Returns a warning for each reason that lines were not followed, and one for moves that never run.
pub(super) fn notices(listing: &Listing) -> Vec<Notice> {
    let mut by_obstacle: BTreeMap<Obstacle, (usize, usize)> = BTreeMap::new();
    for (line, obstacle) in &listing.unfollowed {
        by_obstacle.entry(*obstacle).or_insert((*line, 0)).1 += 1;
    }
    let mut notices: Vec<Notice> = Vec::new();
    for (obstacle, (first, lines)) in by_obstacle {
        let which = if lines == 1 { format!("line {first}") } else { format!("{lines} lines, the first line {first}") };
        notices
            .push(Notice::warning(NoticeKind::Unread, format!("cannot interpret {which}: {}", obstacle.description())));
    }
    if let Some((end, line)) = listing.move_after_end {
        let message = format!("the program ends on line {end}, so the moves from line {line} on are never run");
        notices.push(Notice::warning(NoticeKind::AfterEnd, message));
    }
    notices
}

/// Returns a notice if the program cuts, or goes below Z0, under several origins. It is a warning if that has a
/// `consequence` for the check.
pub(super) fn work_offsets(listing: &Listing, consequence: Option<&str>) -> Option<Notice> {
    let at_work = || listing.motions.iter().filter(|motion| !motion.is_rapid || motion.end.z < 0.0);
    let first = at_work().next()?.work_offset;
    let other = at_work().find(|motion| motion.work_offset != first)?;
    let origins: BTreeSet<u16> = at_work().map(|motion| motion.work_offset).collect();
    let message = format!(
        "the program uses {}, the second from line {}, and the distance between them is unknown",
        count(origins.len(), "work offset"),
        other.line
    );
    Some(match consequence {
        Some(consequence) => Notice::warning(NoticeKind::WorkOffsets, format!("{message}; {consequence}")),
        None => Notice::note(NoticeKind::WorkOffsets, message),
    })
}
