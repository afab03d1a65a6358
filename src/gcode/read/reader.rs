//! Reading a program line by line, as one controller would.

use std::mem::take;

use super::block::{Block, Letters, Uncertainty};
use super::coverage::Obstacle;
use super::listing::{LineFault, Listing};
use super::offsets::Offsets;
use super::state::{AXES, Action, State};
use super::stops::{Coolant, waits_for_standstill};
use super::text::{lines, starts_with_keyword, without_comments};
use crate::diagnostic::{Message, NoticeKind};
use crate::gcode::codes::{g, m};
use crate::gcode::motion::{Motion, Spindle};
use crate::gcode::profile::controller::Controller;
use crate::gcode::rules::grammar::{Command, Commands};
use crate::gcode::rules::interpreter::Interpreter;
use crate::gcode::rules::lines::{self as rules, Line};

/// The most plunges and turns that repeat counts may add to one program. It bounds the memory that a short file can use
/// at about 200 MB, and is far beyond a day's drilling.
const MOST_EXPANDED: usize = 500_000;

/// Reads a program a part at a time.
pub(crate) struct Reader<'a> {
    pub(crate) listing: Listing,
    rules: Option<(&'a Controller, Interpreter<'a>)>,
    block: Block,
    state: State,
    offsets: Offsets,
    coolant: Coolant,
    line: usize,
    percents: usize,
    expanded: usize,
    has_begun: bool,
    has_called: bool,
    /// The line that first ended the program.
    end: Option<usize>,
    /// Whether lines after that end may still run: it was optional or in a branch, or a subprogram has started.
    runs_past_end: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(machine: Option<&'a Controller>) -> Self {
        Self {
            listing: Listing::default(),
            rules: machine.map(|machine| (machine, Interpreter::new(machine))),
            block: Block::default(),
            state: machine.map(State::at_start).unwrap_or_default(),
            offsets: Offsets::default(),
            coolant: Coolant::default(),
            line: 0,
            percents: 0,
            expanded: 0,
            has_begun: false,
            has_called: false,
            end: None,
            runs_past_end: false,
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
        read_as(self.machine(), text, &mut self.block);
        self.listing.blocks += usize::from(self.block.is_code(text));
        if self.is_past_end() {
            return;
        }
        let before = self.state;
        // Setting a variable moves nothing, although the state alone cannot know that.
        let only_assigns = self.block.sets_variable
            && self.block.letters.is_within(Letters::of(b"N"))
            && self.block.as_it_runs().is_some();
        let action = if only_assigns { Action::None } else { self.state.execute(&self.block, self.line) };
        self.check(text, &before, action.motion());
        if !only_assigns {
            self.record(&before, action);
        }
        self.follow_structure(text);
    }

    /// Returns whether the controller never runs this line, because the program has ended.
    fn is_past_end(&mut self) -> bool {
        let Some(end) = self.end.filter(|_| self.machine().is_some_and(|machine| machine.stops_at_end)) else {
            return false;
        };
        self.runs_past_end |=
            self.has_called && (self.block.letters.has(b'O') || self.block.has_uncertainty(Uncertainty::Subroutines));
        if !self.runs_past_end && self.block.uncertainty.is_none() && self.block.letters.meets(AXES) {
            self.listing.move_after_end.get_or_insert((end, self.line));
        }
        !self.runs_past_end
    }

    /// Adds a line's moves and events to the listing.
    fn record(&mut self, before: &State, mut action: Action) {
        let machine = self.machine();
        let Self { listing, block, state, line, offsets, .. } = self;
        let mut obstacle =
            Obstacle::of(block, before, state, &action).or(offsets.execute(block, before, state, &action));
        if let Some(power) =
            state.power.filter(|power| listing.highest_power.is_none_or(|(_, highest)| *power > highest))
        {
            listing.highest_power = Some((*line, power));
        }
        let expansion = match &action {
            Action::Move(motion) => motion.turn.map_or(0, |turn| usize::from(turn.extra_turns)),
            Action::Cycle(cycle) => cycle.extra_plunges(),
            Action::None | Action::Probe | Action::Unfollowed => 0,
        };
        if expansion > MOST_EXPANDED - self.expanded
            || matches!(action, Action::Move(_) if expansion == usize::from(u16::MAX))
        {
            (action, obstacle) = (Action::None, Some(Obstacle::TooManyMoves));
        } else {
            self.expanded += expansion;
        }
        let first = listing.motions.len();
        let is_switched = self.coolant.follow(block);
        if is_switched || waits_for_standstill(machine, block, [before, state], &action) {
            listing.stops.push(*line);
        }
        match action {
            Action::Move(motion) => listing.motions.push(motion),
            Action::Cycle(cycle) => {
                cycle.push_motions(&mut listing.motions);
                if cycle.dwell_seconds() > 0.0 {
                    listing.dwells.push((*line, cycle.dwell_seconds()));
                }
            }
            Action::Probe => listing.probes.push(*line),
            Action::None | Action::Unfollowed => {}
        }
        for motion in &mut listing.motions[first..] {
            offsets.locate(motion);
        }
        if let Some(obstacle) = obstacle {
            listing.unfollowed.push((*line, obstacle));
            self.has_called |= obstacle == Obstacle::Subroutines;
        }
        if block.g_codes.contains(&g::DWELL) {
            listing.dwells.push((*line, state.dwell_seconds(block)));
        }
    }

    /// Records the lines that change the tool or end the program.
    fn follow_structure(&mut self, text: &[u8]) {
        let block = &self.block;
        self.percents += usize::from(block.is_percent);
        self.has_begun = self.has_begun || !text.trim_ascii().is_empty();
        let mut ends = self.percents > 1;
        if !block.m_codes.is_empty() {
            let is_one_of = |codes: &Commands| Command::all_in(block).any(|command| codes.0.contains(&command));
            let pauses = match self.machine() {
                Some(machine) => is_one_of(&machine.pause_codes),
                None => block.m_codes.contains(&m::PAUSE),
            };
            if pauses || block.m_codes.contains(&m::TOOL_CHANGE) {
                self.listing.tool_changes.push(self.line);
            }
            ends |= self.machine().is_some_and(|machine| is_one_of(&machine.end_codes));
        }
        if ends && self.end.is_none() {
            (self.end, self.runs_past_end) = (Some(self.line), self.block.has_uncertainty(Uncertainty::BlockDelete));
        }
    }

    fn check(&mut self, text: &[u8], before: &State, mut motion: Option<Motion>) {
        let Some((machine, interpreter)) = &mut self.rules else { return };
        let mut after = self.state;
        if let Some(block) = self.block.as_it_runs() {
            after = *before;
            motion = after.execute(&block, self.line).motion();
        }
        let line = Line { text, block: &self.block, before, state: &after, motion: motion.as_ref() };
        let mut report = |id: NoticeKind, message: Message| add_fault(&mut self.listing.faults, self.line, id, message);
        rules::check(machine, &line, &mut report);
        interpreter.check(&line, &mut report);
        if self.block.is_percent && machine.pairs_percents && self.percents == 0 && self.has_begun {
            report(NoticeKind::Percent, "a closing % needs an opening % at the start of the program".into());
        }
    }

    /// Removes and returns the moves and events so far, so that a program of any length can be read in bounded memory.
    /// The faults, and the facts about the whole program, stay for [`Self::finish`].
    pub(crate) fn take_part(&mut self) -> Listing {
        // The coordinates of the moves are not settled until the first feed move.
        let Some(origin) = self.offsets.first_shift else { return Listing::default() };
        let own = &mut self.listing;
        let mut part = Listing {
            motions: take(&mut own.motions),
            dwells: take(&mut own.dwells),
            stops: take(&mut own.stops),
            probes: take(&mut own.probes),
            unfollowed: take(&mut own.unfollowed),
            tool_changes: take(&mut own.tool_changes),
            origin,
            ..Listing::default()
        };
        part.remove_offset(origin);
        part
    }

    /// Records that the text is preceded by a UTF-8 byte-order mark.
    pub(crate) fn read_mark(&mut self) {
        if self.machine().is_some() {
            let message = "the file starts with a byte-order mark".to_owned();
            self.listing.faults.push(LineFault::new(1, NoticeKind::Encoding, message));
        }
    }

    pub(crate) fn finish(mut self) -> Listing {
        if self.machine().is_some_and(|machine| machine.needs_end) && self.end.is_none() {
            let message = "the program ends without M2, M30 or a closing %".to_owned();
            self.listing.faults.push(LineFault::new(self.line.max(1), NoticeKind::NoEnd, message));
        }
        // The moves are given in the coordinates that the program first cuts in.
        self.listing.origin = self.offsets.first_shift.unwrap_or_default();
        self.listing.remove_offset(self.listing.origin);
        self.listing.leaves_tool_on = self.state.spindle != Spindle::Off;
        self.listing
    }
}

/// Reads a line. GRBL first strips comments and the bytes that it ignores, even from within a number.
fn read_as(machine: Option<&Controller>, text: &[u8], block: &mut Block) {
    block.read(text);
    if let Some(machine) = machine.filter(|_| !block.m_codes.is_empty()) {
        read_without_text(&machine.text_codes, text, block);
    }
    if let Some(machine) = machine.filter(|_| block.uncertainty.is_some()) {
        if starts_with_keyword(text, machine.keywords.iter().map(String::as_str)) {
            block.read_as_statement();
        } else if machine.rounds_corners {
            // Fanuc's `,R2.` rounds a corner and `,C2.` chamfers it. Both are read as the R word that rounds a corner.
            let words = without_comments(text).to_ascii_uppercase();
            if let Some(at) = words.windows(2).position(|pair| matches!(pair, b",R" | b",C")) {
                block.read(&[&words[..at], b"R", &words[at + 2..]].concat());
            }
        }
    }
    if block.has_uncertainty(Uncertainty::Unreadable) && machine.is_some_and(|machine| machine.obeys_live_characters) {
        let has_comment = block.has_comment;
        let mut kept = without_comments(text);
        kept.retain(|byte| byte.is_ascii_graphic() || rules::is_live(*byte));
        block.read(&kept);
        block.has_comment = has_comment;
    }
}

/// Reads only the code of a line such as `M117 Change the tool`, whose rest is text and not words.
fn read_without_text(text_codes: &Commands, text: &[u8], block: &mut Block) {
    let text = text.trim_ascii_start();
    if text_codes.0.contains(&Command::M(block.m_codes[0])) && matches!(text.first(), Some(b'M' | b'm')) {
        let digits = text[1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        block.read(&text[..=digits]);
        block.has_text = true;
    }
}

/// Adds a fault unless it follows from an earlier one. One mistake may break several rules, so a line gets at most one
/// fault of each kind, and none about its words once the line is not understood.
fn add_fault(faults: &mut Vec<LineFault>, line: usize, id: NoticeKind, message: Message) {
    let follows_from = |earlier: &LineFault| {
        earlier.id == id
            || (matches!(
                id,
                NoticeKind::ModalGroup
                    | NoticeKind::UnusedWord
                    | NoticeKind::MissingWord
                    | NoticeKind::Value
                    | NoticeKind::Mode
            ) && !matches!(
                earlier.id,
                NoticeKind::LongLine | NoticeKind::Comment | NoticeKind::LiveComment | NoticeKind::NoFeed
            ))
    };
    let mut on_this_line = faults.iter().rev().take_while(|fault| fault.line == line);
    if !on_this_line.any(follows_from) {
        faults.push(LineFault::new(line, id, message));
    }
}

impl Listing {
    /// Reads `text`, and records the lines that `machine`, if given, would reject.
    pub(crate) fn read(text: &[u8], machine: Option<&Controller>) -> Self {
        let mut reader = Reader::new(machine);
        let body = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        if body.len() < text.len() {
            reader.read_mark();
        }
        reader.read(body);
        reader.finish()
    }
}

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
