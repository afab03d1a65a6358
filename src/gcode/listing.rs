//! A whole program, read into moves and held to a controller's rules.

use super::grammar::Command;
use kurbo::Rect;
use serde::Serialize;

use super::block::{Block, Doubt};
use super::codes::{g, m};
use super::interpreter::Interpreter;
use super::machine::Controller;
use super::motion::{Motion, Position};
use super::rules::{self, Line};
use super::state::State;
use super::text::{lines, without_comments};
use crate::path::{Segment, bounds_of};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// A line that a controller would refuse or misread.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LineFault {
    /// The line, from 1.
    pub line: usize,
    /// A name for this sort of fault that stays the same between releases, such as `arc-radius`.
    pub kind: &'static str,
    /// What is wrong, for people.
    pub message: String,
}

#[derive(Clone, Default)]
pub(crate) struct Listing {
    pub(crate) motions: Vec<Motion>,
    pub(crate) faults: Vec<LineFault>,
    /// All dwells, in seconds.
    pub(crate) dwell: f64,
    /// The lines whose moves cannot be known by reading them.
    pub(crate) doubtful: Vec<usize>,
    /// The lines that change the tool, or pause as for a change.
    pub(crate) tool_changes: Vec<usize>,
    /// The lines that hold any word.
    pub(crate) blocks: usize,
}

impl Listing {
    /// Reads `text`, and notes what `machine`, if one is given, would refuse.
    pub(crate) fn read(text: &[u8], machine: Option<&Controller>) -> Self {
        let mut listing = Self::default();
        let mut block = Block::default();
        let returns_to_r = machine.is_some_and(|machine| machine.start_modes.0.contains(&Command::G(g::RETURN_TO_R)));
        let mut state = State { returns_to_r, ..State::default() };
        let body = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        if machine.is_some() && body.len() < text.len() {
            listing.faults.push(LineFault {
                line: 1,
                kind: "encoding",
                message: "the file starts with a byte-order mark".to_owned(),
            });
        }
        let mut interpreter = machine.map(Interpreter::new);
        let mut percents = 0;
        let mut has_ended = false;
        let mut has_begun = false;
        let mut last = 1;
        let all_lines: Box<dyn Iterator<Item = &[u8]>> = if machine.is_some_and(|machine| machine.needs_line_feed) {
            Box::new(body.split_inclusive(|byte| *byte == b'\n'))
        } else {
            Box::new(lines(body))
        };
        for (text, line) in all_lines.zip(1..) {
            read_as(machine, text, &mut block);
            let first = listing.motions.len();
            let before = state;
            state.obey(&block, line, |motion| listing.motions.push(motion));
            if block.loses_track() {
                listing.doubtful.push(line);
            }
            if let Some((machine, interpreter)) = machine.zip(interpreter.as_mut())
                && !(has_ended && machine.stops_at_end)
            {
                let mut motion = listing.motions[first..].last().copied();
                let mut after = state;
                if let Some(block) = block.as_it_runs() {
                    after = before;
                    after.obey(&block, line, |made| motion = Some(made));
                }
                let read = Line { text, block: &block, before: &before, state: &after, motion: motion.as_ref() };
                let mut report =
                    |kind: &'static str, message: String| add_fault(&mut listing.faults, line, kind, message);
                rules::check(machine, &read, &mut report);
                interpreter.check(&read, &mut report);
                if block.is_percent && machine.stops_at_end && percents == 0 && has_begun {
                    report("percent", "% may close only a program that it also opens".to_owned());
                }
            }
            has_begun = has_begun || !text.trim_ascii().is_empty();
            listing.blocks += usize::from(block.is_code(text));
            if block.g_codes.contains(&g::DWELL) {
                listing.dwell += dwell_seconds(&block, machine);
            }
            if block.m_codes.iter().any(|code| matches!(*code, m::PAUSE | m::TOOL_CHANGE)) {
                listing.tool_changes.push(line);
            }
            percents += usize::from(block.is_percent);
            has_ended |= percents > 1 || block.m_codes.iter().any(|code| matches!(*code, m::END | m::END_AND_REWIND));
            last = line;
        }
        if machine.is_some_and(|machine| machine.needs_end) && !has_ended {
            listing.faults.push(LineFault {
                line: last,
                kind: "no-end",
                message: "the program ends without M2, M30 or a closing %".to_owned(),
            });
        }
        listing
    }

    /// Takes back the `offset` that the program was printed with.
    pub(crate) fn remove_offset(&mut self, offset: Position) {
        if offset != Position::default() {
            for motion in &mut self.motions {
                motion.translate(Position::default().minus(offset));
            }
        }
    }

    /// The feed moves that go somewhere.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = &Motion> {
        self.motions.iter().filter(|motion| !motion.is_rapid && (motion.turn.is_some() || motion.start != motion.end))
    }

    /// The feed moves that start at a known place and go somewhere in XY, seen from above.
    pub(crate) fn segments(&self) -> Vec<Segment> {
        let mut segments: Vec<Segment> = Vec::with_capacity(self.motions.len());
        for motion in self.cuts() {
            if !motion.is_vertical() {
                motion.push_segments(&mut segments);
            }
        }
        segments
    }

    /// The box around every feed move, and the lowest and highest Z of any move.
    pub(crate) fn bounds(&self) -> (Rect, [f64; 2]) {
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
        let heights = || self.motions.iter().map(|motion| motion.end.z);
        let range = [heights().reduce(f64::min), heights().reduce(f64::max)].map(Option::unwrap_or_default);
        (self.cuts().filter_map(&mut boxed).reduce(|a, b| a.union(b)).unwrap_or_default(), range)
    }
}

/// Reads a line. GRBL first takes out its comments, and the bytes that mean nothing to it, even from within a number.
fn read_as(machine: Option<&Controller>, text: &[u8], block: &mut Block) {
    block.read(text);
    if block.has_doubt(Doubt::Unreadable) && machine.is_some_and(|machine| machine.obeys_live_characters) {
        let has_comment = block.has_comment;
        let mut kept = without_comments(text);
        kept.retain(|byte| byte.is_ascii_graphic() || rules::is_live(*byte));
        block.read(&kept);
        block.has_comment = has_comment;
    }
}

/// One slip may break several rules, so a line has one fault of a kind, and none on its words once it is not understood.
fn add_fault(faults: &mut Vec<LineFault>, line: usize, kind: &'static str, message: String) {
    let follows_from = |earlier: &LineFault| {
        earlier.kind == kind
            || (matches!(kind, "modal-group" | "unused-word" | "missing-word" | "value" | "mode")
                && !matches!(earlier.kind, "long-line" | "comment" | "live-comment" | "no-feed"))
    };
    let mut on_this_line = faults.iter().rev().take_while(|fault| fault.line == line);
    if !on_this_line.any(follows_from) {
        faults.push(LineFault { line, kind, message });
    }
}

fn dwell_seconds(block: &Block, machine: Option<&Controller>) -> f64 {
    let is_milliseconds = machine.is_some_and(|machine| machine.dwells_in_milliseconds) && !block.pointed.has(b'P');
    match block.get(b'P') {
        Some(time) if is_milliseconds => time / 1000.0,
        Some(time) => time,
        None => block.get(b'S').unwrap_or(0.0),
    }
}
