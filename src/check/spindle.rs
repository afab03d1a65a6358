//! Finding the feed moves that a program makes without its spindle, beam or torch, and the rapids with them.

use super::LineFault;
use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Controller, FeedMode, Listing, MachineKind, Motion, Spindle};
use crate::words::{count, number};

/// Returns warnings only: without a stock it is not known which moves cut, so none of these is certainly a fault.
pub(super) fn notices(listing: &Listing, machine: &Controller) -> Vec<Notice> {
    if !machine.switches_by_code() {
        return Vec::new();
    }
    let mut notices: Vec<Notice> = Vec::new();
    let mut warn = |id: NoticeKind, applies: &dyn Fn(&Motion) -> bool, what: &str| {
        let mut moves = listing.cuts().filter(|motion| applies(motion));
        if let Some(first) = moves.next() {
            let message =
                format!("{}, the first on line {}, {what}", count(moves.count() + 1, "feed move"), first.line);
            notices.push(Notice::warning(id, message).at(first.end.xy()).on_line(first.line));
        }
    };
    let is_never_on = never_starts(listing);
    if machine.kind == MachineKind::Mill {
        if is_never_on {
            // Until the program gives a height, the tool may be anywhere above the stock.
            let has_height = |motion: &Motion| motion.knows_height()[1] || is_below_zero(motion);
            warn(
                NoticeKind::SpindleOff,
                &has_height,
                "would run with the spindle off, as all the program's feed moves do",
            );
        } else {
            let is_stalled = |motion: &Motion| is_below_zero(motion) || motion.feed_mode == FeedMode::PerRevolution;
            warn(
                NoticeKind::SpindleOff,
                &|motion| !motion.is_tool_on() && is_stalled(motion),
                "would cut with the spindle off",
            );
        }
        // A left-hand tap runs backwards, and only straight up and down.
        let is_reversed =
            |motion: &Motion| motion.spindle == Spindle::Reverse && is_below_zero(motion) && !motion.is_vertical();
        warn(NoticeKind::SpindleReversed, &is_reversed, "would cut with the spindle running backwards, under M4");
    } else if listing.cuts().any(|motion| motion.spindle == Spindle::Lapsed) {
        let what = format!(
            "would run with the beam off on {}, where the last S is no longer active; repeat the S word",
            machine.name()
        );
        warn(NoticeKind::BeamOff, &|motion| motion.spindle == Spindle::Lapsed, &what);
    } else if is_never_on {
        warn(NoticeKind::BeamOff, &|_| true, "would cut nothing: the tool is off in every feed move");
    }
    notices.extend(power_notice(listing, machine, is_never_on));
    notices.extend(lit_notices(listing, machine));
    notices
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

/// Returns warnings about a torch, or a beam that rapids do not switch off, which burns where it should not.
fn lit_notices(listing: &Listing, machine: &Controller) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    let is_plasma = machine.kind == MachineKind::Plasma;
    if is_plasma || (machine.kind == MachineKind::Laser && machine.laser_mode == Some(false)) {
        let mut lit =
            listing.motions.iter().filter(|motion| motion.is_rapid && motion.is_tool_on() && !motion.is_vertical());
        if let Some(first) = lit.next() {
            let rapids = count(lit.count() + 1, "rapid");
            let message = format!("{rapids}, the first on line {}, would travel with the tool on", first.line);
            notices.push(Notice::warning(NoticeKind::LitRapid, message).at(first.start.xy()).on_line(first.line));
        }
    }
    if is_plasma && listing.leaves_tool_on {
        notices.push(Notice::warning(NoticeKind::LeftOn, "the program ends with the torch on"));
    }
    notices
}

/// Returns a fault if a mill's program goes into the stock and never starts the spindle. Z0 is the top of the stock.
///
/// In a program that does start it, the sweep of the stock finds each move that is made with it off.
pub(super) fn fault_in_stock(listing: &Listing, machine: &Controller, notices: &mut Vec<Notice>) -> Option<LineFault> {
    if machine.kind != MachineKind::Mill || !machine.switches_by_code() || !never_starts(listing) {
        return None;
    }
    let first = listing.cuts().find(|motion| is_below_zero(motion))?;
    notices.retain(|notice| notice.id != NoticeKind::SpindleOff);
    let message = "the tool feeds into the stock, and the spindle is off in every feed move; if yours is switched by \
        hand, remove M3 from the profile's tool-on";
    Some(LineFault::new(first.line, NoticeKind::SpindleOff, message.to_owned()))
}

fn never_starts(listing: &Listing) -> bool {
    !listing.cuts().any(Motion::is_tool_on)
}

/// Whether a move ends below Z0, and is not just retracting.
fn is_below_zero(motion: &Motion) -> bool {
    let only_rises = motion.is_vertical() && motion.knows_height()[0] && motion.end.z > motion.start.z;
    motion.end.z < 0.0 && !only_rises
}
