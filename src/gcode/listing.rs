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

/// Reads a program a part at a time.
pub(crate) struct Reader<'a> {
    pub(crate) listing: Listing,
    rules: Option<(&'a Controller, Interpreter<'a>)>,
    block: Block,
    state: State,
    line: usize,
    percents: usize,
    has_begun: bool,
    has_ended: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(machine: Option<&'a Controller>) -> Self {
        let returns_to_r = machine.is_some_and(|machine| machine.start_modes.0.contains(&Command::G(g::RETURN_TO_R)));
        Self {
            listing: Listing::default(),
            rules: machine.map(|machine| (machine, Interpreter::new(machine))),
            block: Block::default(),
            state: State { returns_to_r, ..State::default() },
            line: 0,
            percents: 0,
            has_begun: false,
            has_ended: false,
        }
    }

    fn machine(&self) -> Option<&'a Controller> {
        self.rules.as_ref().map(|(machine, _)| *machine)
    }

    /// Reads whole lines.
    pub(crate) fn read(&mut self, text: &[u8]) {
        if self.machine().is_some_and(|machine| machine.needs_line_feed) {
            for line in text.split_inclusive(|byte| *byte == b'\n') {
                self.read_line(line);
            }
        } else {
            for line in lines(text) {
                self.read_line(line);
            }
        }
    }

    fn read_line(&mut self, text: &[u8]) {
        self.line += 1;
        let (machine, line, before) = (self.machine(), self.line, self.state);
        read_as(machine, text, &mut self.block);
        let first = self.listing.motions.len();
        self.state.obey(&self.block, line, |motion| self.listing.motions.push(motion));
        self.check(text, &before, self.listing.motions[first..].last().copied());
        let Self { listing, block, .. } = self;
        if block.loses_track() {
            listing.doubtful.push(line);
        }
        listing.blocks += usize::from(block.is_code(text));
        if block.g_codes.contains(&g::DWELL) {
            listing.dwell += dwell_seconds(block, machine);
        }
        if block.m_codes.iter().any(|code| matches!(*code, m::PAUSE | m::TOOL_CHANGE)) {
            listing.tool_changes.push(line);
        }
        self.percents += usize::from(block.is_percent);
        self.has_begun = self.has_begun || !text.trim_ascii().is_empty();
        self.has_ended |=
            self.percents > 1 || block.m_codes.iter().any(|code| matches!(*code, m::END | m::END_AND_REWIND));
    }

    fn check(&mut self, text: &[u8], before: &State, mut motion: Option<Motion>) {
        let Some((machine, interpreter)) = &mut self.rules else { return };
        if self.has_ended && machine.stops_at_end {
            return;
        }
        let mut after = self.state;
        if let Some(block) = self.block.as_it_runs() {
            after = *before;
            after.obey(&block, self.line, |made| motion = Some(made));
        }
        let line = Line { text, block: &self.block, before, state: &after, motion: motion.as_ref() };
        let mut report =
            |kind: &'static str, message: String| add_fault(&mut self.listing.faults, self.line, kind, message);
        rules::check(machine, &line, &mut report);
        interpreter.check(&line, &mut report);
        if self.block.is_percent && machine.stops_at_end && self.percents == 0 && self.has_begun {
            report("percent", "% may close only a program that it also opens".to_owned());
        }
    }

    pub(crate) fn finish(mut self) -> Listing {
        if self.machine().is_some_and(|machine| machine.needs_end) && !self.has_ended {
            let message = "the program ends without M2, M30 or a closing %".to_owned();
            self.listing.faults.push(LineFault { line: self.line.max(1), kind: "no-end", message });
        }
        self.listing
    }
}

impl Listing {
    /// Reads `text`, and notes what `machine`, if one is given, would refuse.
    pub(crate) fn read(text: &[u8], machine: Option<&Controller>) -> Self {
        let mut reader = Reader::new(machine);
        let body = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        if machine.is_some() && body.len() < text.len() {
            let message = "the file starts with a byte-order mark".to_owned();
            reader.listing.faults.push(LineFault { line: 1, kind: "encoding", message });
        }
        reader.read(body);
        reader.finish()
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
