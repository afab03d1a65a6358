//! What a controller would refuse or misread in a line.

use std::f64::consts::PI;

use super::block::{Block, Doubt, Letters, comments, without_comments};
use super::codes::{self, g};
use super::machine::{Comments, Controller};
use super::motion::{Motion, Plane};
use super::state::{AXES, State};
use crate::words::{mm, number};

/// Radii may also differ by this share of the radius, up to `LARGEST_MISMATCH` mm: GRBL's and LinuxCNC's second chance.
const MISMATCH_SHARE: f64 = 0.001;
const LARGEST_MISMATCH: f64 = 0.5;
/// An arc that goes nearly all the way round to an end this near its start, in mm, was meant to be tiny.
const SWAPPED_ENDS: f64 = 0.005;
/// A full circle of a smaller radius, in mm, is such an arc too.
const LEAST_MEANT_CIRCLE: f64 = 0.01;

/// On a large arc, ends this share of the radius apart are within the rounding of 32-bit numbers.
const SINGLE_PRECISION: f64 = 1e-6;
/// GRBL's real-time commands that are no printable characters: Ctrl-X, and those from the safety door's on.
const SOFT_RESET: u8 = 0x18;
const FIRST_OVERRIDE: u8 = 0x84;

pub(super) struct Line<'a> {
    pub(super) text: &'a [u8],
    pub(super) block: &'a Block,
    /// The state after it, and its last move.
    pub(super) state: &'a State,
    pub(super) motion: Option<&'a Motion>,
}

pub(crate) type Report<'a> = &'a mut dyn FnMut(&'static str, String);

pub(super) fn check(machine: &Controller, line: &Line, report: Report) {
    check_text(machine, line, report);
    check_words(machine, line, report);
    if let Some(motion) = line.motion {
        check_motion(machine, line.block, line.state, motion, report);
    }
}

fn check_text(machine: &Controller, Line { text, block, .. }: &Line, report: Report) {
    let text = text.trim_ascii_end();
    if text.len() > machine.longest_line {
        // GRBL drops spaces and comments before it counts (error 11).
        let in_comments: usize =
            comments(text).map(|(comment, _)| comment.iter().filter(|byte| **byte != b' ').count() + 1).sum();
        let counted = if machine.counts_only_words {
            text.iter().filter(|byte| **byte != b' ').count() - in_comments
        } else {
            text.len()
        };
        if counted > machine.longest_line {
            report("long-line", format!("it has {counted} characters, and the limit is {}", machine.longest_line));
        }
    }
    if block.is_percent && !machine.takes_percent {
        report("percent", "% is not accepted".to_owned());
    }
    if machine.needs_capitals && without_comments(text).iter().any(u8::is_ascii_lowercase) {
        report("lower-case", "commands must be in capitals".to_owned());
    }
    if !block.has_comment {
        return;
    }
    for (comment, in_parentheses) in comments(text) {
        // GRBL picks its real-time commands out of the stream before it looks for comments.
        if let Some(byte) = comment.iter().find(|byte| {
            machine.obeys_live_characters && matches!(**byte, b'!' | b'?' | b'~' | SOFT_RESET | FIRST_OVERRIDE..)
        }) {
            let shown =
                if byte.is_ascii_graphic() { char::from(*byte).to_string() } else { format!("the byte 0x{byte:02X}") };
            report("live-comment", format!("{shown} is obeyed at once, even in a comment"));
        }
        let starts_with = |word: &&String| {
            comment
                .trim_ascii_start()
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
        };
        if let Some(word) = machine.live_comments.iter().find(starts_with).filter(|_| in_parentheses) {
            report("live-comment", format!("a comment that starts with \"{word}\" is obeyed as a command"));
        }
        let is_taken = if in_parentheses {
            machine.comments != Comments::Semicolon
        } else {
            machine.comments != Comments::Parentheses
        };
        if !is_taken {
            report(
                "comment",
                format!(
                    "a comment in this style, with {}, is not understood",
                    if in_parentheses { "( )" } else { ";" }
                ),
            );
        } else if in_parentheses
            && machine.needs_closed_comments
            && (comment.contains(&b'(') || !comment.ends_with(b")"))
        {
            report("comment", "a comment is nested or not closed".to_owned());
        }
    }
}

fn check_words(machine: &Controller, Line { block, state, motion, .. }: &Line, report: Report) {
    for (letter, codes, known) in [('G', &block.g_codes, &machine.g_codes), ('M', &block.m_codes, &machine.m_codes)] {
        for code in
            codes.iter().map(|code| codes::number(*code)).filter(|code| !known.is_empty() && !known.contains(code))
        {
            report("unknown-code", format!("{letter}{} is not accepted, or does something else here", number(code, 1)));
        }
    }
    match block.doubt {
        Some(Doubt::Variables | Doubt::Subroutines) if !machine.takes_macros => {
            report("unknown-code", "variables, expressions and subroutines are not accepted".to_owned())
        }
        Some(Doubt::Unreadable) => report(
            "syntax",
            "it is not G-code: a stray character, a letter with no number, or a repeated word".to_owned(),
        ),
        _ => {}
    }
    if block.g_codes.iter().filter(|code| **code <= g::COUNTER_CLOCKWISE).count() > 1 {
        report("syntax", "it has two motion codes".to_owned());
    }
    if machine.one_command_a_line && block.g_codes.len() + block.m_codes.len() > 1 {
        report("syntax", "only the first command of a line is obeyed".to_owned());
    }
    if motion.is_some() && !machine.modal_motion && block.g_codes.is_empty() && machine.one_command_a_line {
        report("syntax", "a move with no G word is ignored".to_owned());
    }
    if motion.is_some() && state.mode.is_none() && machine.takes_macros && machine.needs_end {
        report("syntax", "it has axis words, and no motion code is in force".to_owned());
    }
    if machine.needs_decimal_point && !block.g_codes.contains(&g::DWELL) {
        let is_bare = |letter: &u8| {
            Letters::of(b"XYZIJKRQF").has(*letter) && !block.pointed.has(*letter) && block.get(*letter) != Some(0.0)
        };
        if let Some(letter) = block.letters.iter().find(is_bare) {
            report(
                "decimal-point",
                format!("{} has no decimal point, and is read in the smallest increment", char::from(letter)),
            );
        }
    }
}

pub(crate) fn check_motion(machine: &Controller, block: &Block, state: &State, motion: &Motion, report: Report) {
    // GRBL's error 22. Marlin and Smoothieware have a default.
    if state.feed.is_none_or(|feed| feed <= 0.0)
        && state.mode.is_some_and(|mode| mode >= g::LINEAR)
        && !machine.has_default_feed
    {
        report("no-feed", "it feeds before any F is given".to_owned());
    }
    if !matches!(state.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE)) {
        return;
    }
    if !machine.arcs {
        return report("unknown-code", "arcs are not accepted".to_owned());
    }
    // GRBL's errors 32, 34 and 35.
    let [u, v, _] = state.plane.axes().map(|axis| b'X' + axis as u8);
    if machine.needs_arc_end && !(block.letters.has(u) || block.letters.has(v)) {
        report("arc-end", format!("an arc needs {} or {}", char::from(u), char::from(v)));
    }
    if !motion.is_certain {
        return;
    }
    let Some(turn) = motion.turn else {
        return report(
            "arc-centre",
            "the arc has no centre in its plane, or a radius too short to reach its end".to_owned(),
        );
    };
    let (from, to) = turn.radials(motion);
    let (radius, mismatch) = (from.hypot(), (from.hypot() - to.hypot()).abs());
    // GRBL's error 33.
    if mismatch > machine.radius_mismatch && (mismatch > MISMATCH_SHARE * radius || mismatch > LARGEST_MISMATCH) {
        report(
            "arc-radius",
            format!(
                "the arc's start and end radii differ by {}, and the limit is {}",
                mm(mismatch),
                mm(machine.radius_mismatch)
            ),
        );
    } else if radius < machine.least_radius {
        report(
            "arc-radius",
            format!("the arc's radius is {}, and the least is {}", mm(radius), mm(machine.least_radius)),
        );
    }
    let chord = (to - from).hypot();
    if chord < SWAPPED_ENDS.max(SINGLE_PRECISION * radius)
        && turn.sweep(motion).abs() > 1.5 * PI
        && (chord > 0.0 || radius < LEAST_MEANT_CIRCLE || is_lone_circle(block, turn.plane))
    {
        report(
            "full-circle",
            format!("the arc's ends meet or have swapped, so it is cut as a full circle {} across", mm(2.0 * radius)),
        );
    }
}

/// A circle that is meant starts at a quadrant, or leaves its end out. One with an end and a slanted centre is a
/// short arc whose ends were rounded together.
fn is_lone_circle(block: &Block, plane: Plane) -> bool {
    let [u, v, _] = plane.axes().map(|axis| block.get(b'I' + axis as u8).unwrap_or(0.0));
    block.letters.meets(AXES) && u != 0.0 && v != 0.0
}
