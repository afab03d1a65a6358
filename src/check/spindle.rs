//! Finding the feed moves that a program makes without its spindle, beam or torch, and the rapids with them.

use super::LineFault;
use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Controller, FeedMode, Listing, MachineKind, Motion, Spindle};
use crate::words::{count, number};

/// The first of some moves, and their number.
#[derive(Default)]
struct Moves(Option<(Motion, usize)>);

impl Moves {
    fn add_if(&mut self, applies: bool, motion: &Motion) {
        if applies {
            self.0.get_or_insert((*motion, 0)).1 += 1;
        }
    }

    fn warning(&self, id: NoticeKind, what: &str) -> Option<Notice> {
        let (first, number) = self.0?;
        let (noun, at) = if first.is_rapid { ("rapid", first.start) } else { ("feed move", first.end) };
        let message = format!("{}, the first on line {}, {what}", count(number, noun), first.line);
        Some(Notice::warning(id, message).at(at.xy()).on_line(first.line))
    }
}

/// The moves that may deserve a warning. Which do depends on the whole program.
#[derive(Default)]
pub(super) struct Switching {
    starts_tool: bool,
    feeds: Moves,
    at_known_height: Moves,
    stalled: Moves,
    reversed: Moves,
    lapsed: Moves,
    lit_rapids: Moves,
}

impl Switching {
    pub(super) fn add(&mut self, part: &Listing) {
        for motion in part.cuts() {
            let is_low = is_below_zero(motion);
            self.starts_tool |= motion.is_tool_on();
            self.feeds.add_if(true, motion);
            // Until the program gives a height, the tool may be anywhere above the stock.
            self.at_known_height.add_if(motion.knows_height()[1] || is_low, motion);
            self.stalled
                .add_if(!motion.is_tool_on() && (is_low || motion.feed_mode == FeedMode::PerRevolution), motion);
            // A left-hand tap runs backwards, and only straight up and down.
            self.reversed.add_if(motion.spindle == Spindle::Reverse && is_low && !motion.is_vertical(), motion);
            self.lapsed.add_if(motion.spindle == Spindle::Lapsed, motion);
        }
        for motion in &part.motions {
            self.lit_rapids.add_if(motion.is_rapid && motion.is_tool_on() && !motion.is_vertical(), motion);
        }
    }

    /// Returns warnings only: without a stock it is not known which moves cut, so none of these is certainly a fault.
    pub(super) fn notices(&self, last: &Listing, machine: &Controller) -> Vec<Notice> {
        if !machine.switches_by_code() {
            return Vec::new();
        }
        let mut notices: Vec<Option<Notice>> = Vec::new();
        if machine.kind == MachineKind::Mill {
            notices.push(if self.starts_tool {
                self.stalled.warning(NoticeKind::SpindleOff, "would cut with the spindle off")
            } else {
                let what = "would run with the spindle off, as all the program's feed moves do";
                self.at_known_height.warning(NoticeKind::SpindleOff, what)
            });
            let what = "would cut with the spindle running backwards, under M4";
            notices.push(self.reversed.warning(NoticeKind::SpindleReversed, what));
        } else if self.lapsed.0.is_some() {
            let what = format!(
                "would run with the beam off on {}, where the last S is no longer active; repeat the S word",
                machine.name()
            );
            notices.push(self.lapsed.warning(NoticeKind::BeamOff, &what));
        } else if !self.starts_tool {
            notices
                .push(self.feeds.warning(NoticeKind::BeamOff, "would cut nothing: the tool is off in every feed move"));
        }
        notices.push(power_notice(last, machine, !self.starts_tool));
        // Rapids do not switch off a torch, or a beam outside laser mode.
        let is_plasma = machine.kind == MachineKind::Plasma;
        if is_plasma || (machine.kind == MachineKind::Laser && machine.laser_mode == Some(false)) {
            notices.push(self.lit_rapids.warning(NoticeKind::LitRapid, "would travel with the tool on"));
        }
        if is_plasma && last.leaves_tool_on {
            notices.push(Some(Notice::warning(NoticeKind::LeftOn, "the program ends with the torch on")));
        }
        notices.into_iter().flatten().collect()
    }
}

/// Returns a warning if a spindle is started with no speed, or a laser's S is beyond its scale.
fn power_notice(listing: &Listing, machine: &Controller, is_never_on: bool) -> Option<Notice> {
    match (machine.kind, listing.highest_power) {
        (MachineKind::Mill, None) if !is_never_on && machine.tool_on.contains("{speed}") => {
            let message =
                "the program starts the spindle with no S word, so the speed is zero or left from the last program";
            Some(Notice::warning(NoticeKind::NoSpeed, message))
        }
        (MachineKind::Laser, Some((line, power))) if power > machine.power_scale && !is_never_on => {
            let [power, scale] = [power, machine.power_scale].map(|value| number(value, 3));
            let message = format!("line {line} has S{power}, and full power on {} is S{scale}", machine.name());
            Some(Notice::warning(NoticeKind::PowerScale, message))
        }
        _ => None,
    }
}

/// Returns a fault if a mill's program goes into the stock and never starts the spindle. Z0 is the top of the stock.
///
/// In a program that does start it, the sweep of the stock finds each move that is made with it off.
pub(super) fn fault_in_stock(listing: &Listing, machine: &Controller, notices: &mut Vec<Notice>) -> Option<LineFault> {
    if machine.kind != MachineKind::Mill || !machine.switches_by_code() || listing.cuts().any(Motion::is_tool_on) {
        return None;
    }
    let first = listing.cuts().find(|motion| is_below_zero(motion))?;
    notices.retain(|notice| notice.id != NoticeKind::SpindleOff);
    let message = "the tool feeds into the stock, and the spindle is off in every feed move; if yours is switched by \
        hand, remove M3 from the profile's tool-on";
    Some(LineFault::new(first.line, NoticeKind::SpindleOff, message.to_owned()))
}

/// Whether a move ends below Z0, and is not just retracting.
fn is_below_zero(motion: &Motion) -> bool {
    let only_rises = motion.is_vertical() && motion.knows_height()[0] && motion.end.z > motion.start.z;
    motion.end.z < 0.0 && !only_rises
}
