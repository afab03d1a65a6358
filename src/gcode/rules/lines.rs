//! Finding what a controller would reject or misread in a line.

use std::f64::consts::PI;

use crate::diagnostic::{Message, NoticeKind, message, mm};
use crate::gcode::codes::{self, g};
use crate::gcode::motion::{Motion, Plane};
use crate::gcode::profile::controller::{Comments, Controller};
use crate::gcode::read::block::{Block, Letters, Uncertainty};
use crate::gcode::read::state::{AXES, State};
use crate::gcode::read::text::{comments, without_comments};
use crate::words::number;

/// Radii may also differ by this fraction of the radius, up to `LARGEST_MISMATCH` times the usual limit. This is GRBL's
/// and LinuxCNC's secondary test.
const MISMATCH_FRACTION: f64 = 0.001;
const LARGEST_MISMATCH: f64 = 100.0;
/// In 32-bit numbers the points of an arc of a greater radius than this, in mm, are off by 0.01 mm or more.
const GREATEST_IN_SINGLE: f64 = 0.01 / f32::EPSILON as f64;
/// An arc that goes nearly all the way round to an end this near its start, in mm, was meant to be tiny.
const SWAPPED_ENDS: f64 = 0.005;
/// A full circle with a radius under this, in mm, was also meant to be a tiny arc.
const LEAST_MEANT_CIRCLE: f64 = 0.01;

/// On a large arc, ends this fraction of the radius apart are within the rounding of 32-bit numbers.
const SINGLE_PRECISION: f64 = 1e-6;

/// The entry of `system-commands` that allows every `$` line.
const ANY_SYSTEM_COMMAND: &str = "$*";

const NOT_G_CODE: &str = "not valid G-code: a stray character, a letter with no number, or a repeated word";

/// Whether a byte is a GRBL real-time command: feed hold, status, resume, Ctrl-X, safety door, jog cancel or an
/// override.
pub(crate) fn is_live(byte: u8) -> bool {
    matches!(byte, b'!' | b'?' | b'~' | 0x18 | 0x84 | 0x85 | 0x90..=0x97 | 0x99..=0x9e | 0xa0 | 0xa1)
}

pub(crate) struct Line<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) block: &'a Block,
    /// The states before and after the line, and its last move.
    pub(crate) before: &'a State,
    pub(crate) state: &'a State,
    pub(crate) motion: Option<&'a Motion>,
}

pub(crate) type Report<'a> = &'a mut dyn FnMut(NoticeKind, Message);

pub(crate) fn check(machine: &Controller, line: &Line, report: Report) {
    check_text(machine, line, report);
    if line.block.uncertainty == Some(Uncertainty::SystemCommand) {
        return check_system_command(machine, line.text, report);
    }
    check_words(machine, line, report);
    check_letters(machine, line.block, report);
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
            report(
                NoticeKind::LongLine,
                format!("the line has {counted} characters, and the limit is {}", machine.longest_line).into(),
            );
        }
    }
    if block.is_percent && !machine.takes_percent {
        report(NoticeKind::Percent, "% is not accepted".into());
    }
    let commands = if block.has_text { &text.trim_ascii_start()[..1] } else { text };
    if machine.needs_capitals && without_comments(commands).iter().any(u8::is_ascii_lowercase) {
        report(NoticeKind::LowerCase, "commands must be in capitals".into());
    }
    if !block.has_comment && block.uncertainty.is_none() {
        return;
    }
    // GRBL picks its real-time commands out of the stream before it looks for comments.
    if machine.obeys_live_characters
        && let Some(byte) = text.iter().copied().find(|byte| is_live(*byte))
    {
        let shown =
            if byte.is_ascii_graphic() { char::from(byte).to_string() } else { format!("the byte 0x{byte:02X}") };
        report(NoticeKind::LiveComment, format!("{shown} is executed immediately, even in a comment").into());
    }
    if machine.comment_ends_line
        && let Some(start) = memchr::memchr(b'(', text)
        && !text[..start].contains(&b';')
        && !without_comments(&text[start..]).trim_ascii().is_empty()
    {
        report(NoticeKind::Comment, "text after a comment is ignored".into());
    }
    for (comment, in_parentheses) in comments(text) {
        let starts_with = |word: &&String| {
            comment
                .trim_ascii_start()
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
        };
        if let Some(word) = machine.live_comments.iter().find(starts_with).filter(|_| in_parentheses) {
            report(
                NoticeKind::LiveComment,
                format!("a comment that starts with \"{word}\" is executed as a command").into(),
            );
        }
        let is_taken = if in_parentheses {
            machine.comments != Comments::Semicolon
        } else {
            machine.comments != Comments::Parentheses
        };
        if !is_taken {
            report(
                NoticeKind::Comment,
                format!(
                    "a comment in this style, with {}, is not understood",
                    if in_parentheses { "( )" } else { ";" }
                )
                .into(),
            );
        } else if in_parentheses
            && machine.needs_closed_comments
            && (comment.contains(&b'(') || !comment.ends_with(b")"))
        {
            report(NoticeKind::Comment, "a comment is nested or not closed".into());
        }
    }
}

fn check_system_command(machine: &Controller, text: &[u8], report: Report) {
    let mut words = without_comments(text).to_ascii_uppercase();
    words.retain(u8::is_ascii_graphic);
    let words = String::from_utf8_lossy(&words);
    let is_command = |known: &String| {
        known == ANY_SYSTEM_COMMAND || if known.ends_with('=') { words.starts_with(known) } else { words == *known }
    };
    let is_setting = words.strip_prefix('$').and_then(|rest| rest.split_once('=')).is_some_and(|(name, value)| {
        name.parse().is_ok_and(|name: u32| machine.settings.contains(&name))
            && value.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && value.parse::<f64>().is_ok()
    });
    if !is_setting && !machine.system_commands.iter().any(is_command) {
        report(NoticeKind::Syntax, "the line is neither G-code nor one of this controller's $ commands".into());
    }
}

/// Checks a block's letters. If a profile lists the controller's letters, no others are accepted.
fn check_letters(machine: &Controller, block: &Block, report: Report) {
    if machine.most_m_codes.is_some_and(|most| block.m_codes.len() > most) {
        report(NoticeKind::Syntax, format!("the line has {} M codes, which is too many", block.m_codes.len()).into());
    }
    let may_number_spindle = machine.numbers_spindles || machine.letters.is_none();
    if block.has_spindle_number && !(may_number_spindle && (!block.m_codes.is_empty() || block.letters.has(b'S'))) {
        report(NoticeKind::Syntax, "a spindle's $ number is not accepted here".into());
    }
    let Some(known) = machine.letters else { return };
    if block.has_uncertainty(Uncertainty::Subroutines) {
        return;
    }
    if !block.letters.is_within(known) {
        report(
            NoticeKind::UnknownWord,
            format!("{} is not accepted", listed(block.letters.without(known), " or ")).into(),
        );
    }
    if block.has_flag || block.has_uncertainty(Uncertainty::Unreadable) {
        report(NoticeKind::Syntax, NOT_G_CODE.into());
    }
    if block.has_uncertainty(Uncertainty::Checksums) {
        report(NoticeKind::Syntax, "a checksum is not accepted".into());
    }
    if block.is_numbered_late && machine.needs_number_first {
        report(NoticeKind::Syntax, "the N word must come first".into());
    }
}

fn check_words(machine: &Controller, Line { block, state, motion, .. }: &Line, report: Report) {
    for (letter, codes, known) in [('G', &block.g_codes, &machine.g_codes), ('M', &block.m_codes, &machine.m_codes)] {
        for code in
            codes.iter().map(|code| codes::number(*code)).filter(|code| !known.is_empty() && !known.contains(code))
        {
            report(
                NoticeKind::UnknownCode,
                format!("{letter}{} is not accepted, or has another meaning on this controller", number(code, 1))
                    .into(),
            );
        }
    }
    match block.uncertainty {
        Some(Uncertainty::Variables | Uncertainty::Subroutines) if !machine.takes_macros => {
            report(NoticeKind::UnknownCode, "variables, expressions and subroutines are not accepted".into())
        }
        Some(Uncertainty::Unreadable) => report(NoticeKind::Syntax, NOT_G_CODE.into()),
        _ => {}
    }
    if block.g_codes.iter().filter(|code| **code <= g::COUNTER_CLOCKWISE).count() > 1 {
        report(NoticeKind::Syntax, "the line has two motion codes".into());
    }
    if machine.one_command_a_line && block.g_codes.len() + block.m_codes.len() > 1 {
        report(NoticeKind::Syntax, "only the first command of a line is executed".into());
    }
    let has_no_code = block.g_codes.is_empty() && block.m_codes.is_empty() && block.uncertainty.is_none();
    let is_bare_setting = has_no_code && motion.is_none() && block.letters.meets(Letters::of(b"FS"));
    if is_bare_setting && (machine.one_command_a_line || machine.motion_lapses) {
        report(NoticeKind::Syntax, "an F or S with no G word is ignored".into());
    }
    if let Some((tool, highest)) =
        block.get(b'T').zip(machine.highest_tool).filter(|(tool, highest)| *tool > f64::from(*highest))
    {
        report(NoticeKind::Value, format!("T must be 0 to {highest}, not {tool}").into());
    }
    if motion.is_some() && !machine.modal_motion && block.g_codes.is_empty() && machine.one_command_a_line {
        report(NoticeKind::Syntax, "a move with no G word is ignored".into());
    }
    // Where a profile lists its `free-words`, the interpreter reports these axes as unused.
    if motion.is_some() && state.is_motion_cancelled && machine.free_words.is_none() {
        report(NoticeKind::Syntax, "the line has axis words, but no motion mode is active".into());
    }
    if machine.needs_decimal_point && !block.g_codes.contains(&g::DWELL) {
        // A cycle's K counts its repeats, and a line with no move may use R and Q for numbers that are not lengths.
        let lengths = match motion {
            None => Letters::of(b"XYZIJF"),
            Some(_) if state.is_in_cycle() => Letters::of(b"XYZIJRQF"),
            Some(_) => Letters::of(b"XYZIJKRF"),
        };
        let is_bare = |letter: &u8| {
            lengths.has(*letter) && !block.pointed.has(*letter) && block.get(*letter).is_some_and(|value| value != 0.0)
        };
        if let Some(letter) = block.letters.iter().find(is_bare) {
            report(
                NoticeKind::DecimalPoint,
                format!("{} has no decimal point, and is read in the smallest increment", char::from(letter)).into(),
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
        report(NoticeKind::NoFeed, "a feed move comes before any F word".into());
    }
    if !matches!(state.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE)) {
        return;
    }
    if !machine.arcs {
        return report(NoticeKind::UnknownCode, "arcs are not accepted".into());
    }
    // GRBL's errors 32, 34 and 35.
    let [u, v, _] = state.plane.axes().map(|axis| b'X' + axis as u8);
    if machine.needs_arc_end && !(block.letters.has(u) || block.letters.has(v)) {
        report(NoticeKind::ArcEnd, format!("an arc needs {} or {}", char::from(u), char::from(v)).into());
    }
    if !machine.radius_arcs && block.letters.has(b'R') {
        return report(NoticeKind::ArcCentre, "an arc with R is silently ignored; use I and J".into());
    }
    if !motion.is_certain {
        return;
    }
    if is_radius_short(machine, block, state, motion) {
        return report(NoticeKind::ArcCentre, "the arc's R is less than half the distance to its end point".into());
    }
    let Some(turn) = motion.turn else {
        return report(
            NoticeKind::ArcCentre,
            "the arc has no centre in its plane, or a radius too short to reach its end".into(),
        );
    };
    let (from, to) = turn.radials(motion);
    let (radius, mismatch) = (from.hypot(), (from.hypot() - to.hypot()).abs());
    let limit = machine.radius_mismatch_in_inches.filter(|_| state.in_inches).unwrap_or(machine.radius_mismatch);
    // GRBL's error 33.
    if mismatch > limit && (mismatch > MISMATCH_FRACTION * radius || mismatch > LARGEST_MISMATCH * limit) {
        report(
            NoticeKind::ArcRadius,
            message!["the arc's start and end radii differ by ", mm(mismatch), ", and the limit is ", mm(limit)],
        );
    } else if machine.single_precision && radius > GREATEST_IN_SINGLE {
        let error = mm(radius * f64::from(f32::EPSILON));
        report(
            NoticeKind::ArcRadius,
            message!["the arc's radius is ", mm(radius), ", so 32-bit rounding causes an error of up to ", error],
        );
    } else if radius.min(to.hypot()) < machine.least_radius {
        let radius = radius.min(to.hypot());
        report(
            NoticeKind::ArcRadius,
            message!["the arc's radius is ", mm(radius), ", and the minimum is ", mm(machine.least_radius)],
        );
    }
    let chord = (to - from).hypot();
    if chord < SWAPPED_ENDS.max(SINGLE_PRECISION * radius)
        && turn.sweep(motion).abs() > 1.5 * PI
        && (chord > 0.0 || radius < LEAST_MEANT_CIRCLE || is_unintended_circle(block, turn.plane))
    {
        report(
            NoticeKind::FullCircle,
            message![
                "the arc's ends meet or have swapped, so it is cut as a full circle ",
                mm(2.0 * radius),
                " across"
            ],
        );
    }
}

/// Tests for GRBL's error 34, in GRBL's own arithmetic: an exact half circle may or may not pass.
fn is_radius_short(machine: &Controller, block: &Block, state: &State, motion: &Motion) -> bool {
    let Some(radius) = block.get(b'R').map(|radius| radius.abs() * state.unit()) else { return false };
    let [start, end] = [motion.start, motion.end].map(|position| state.plane.split(position).0);
    if machine.single_precision && machine.radius_shortfall == 0.0 {
        let (radius, x, y) = (radius as f32, end.x as f32 - start.x as f32, end.y as f32 - start.y as f32);
        return 4.0 * radius * radius - x * x - y * y < 0.0;
    }
    radius + machine.radius_shortfall < 0.5 * start.distance(end)
}

/// Whether a full circle looks unintended. An intended circle starts at a quadrant point or omits its end. One with an
/// end and a diagonal centre offset is a short arc whose ends were rounded to the same point.
fn is_unintended_circle(block: &Block, plane: Plane) -> bool {
    let [u, v, _] = plane.axes().map(|axis| block.get(b'I' + axis as u8).unwrap_or(0.0));
    block.letters.meets(AXES) && u != 0.0 && v != 0.0
}

pub(crate) fn listed(letters: Letters, between: &str) -> String {
    letters.iter().map(|letter| char::from(letter).to_string()).collect::<Vec<String>>().join(between)
}
