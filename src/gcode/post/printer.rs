//! Prints G-code lines, omitting each modal word that is already in effect on the controller.

use kurbo::Point;

use super::formatting::Formatting;
use super::numbers::{Precision, in_steps, push_number};
use crate::gcode::codes::{Code, g};
use crate::gcode::moves::Role;
use crate::gcode::profile::controller::{Comments, Controller, MachineKind, ModalPower};
use crate::gcode::read::block::{Block, Letters};
use crate::path::Printed;

/// The number of decimals in a feed, power or time.
const SETTING_DECIMALS: u32 = 3;
const SETTING_STEP: f64 = 1e-3;
/// The most characters of a user's text in a comment.
const LONGEST_COMMENT: usize = 60;

/// The source of a printed line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// A move of the operation with this number.
    Move(u16, Role),
    /// A line from one of the profile's templates.
    Template,
    ToolOn,
    ToolOff,
    /// A move of a plasma torch in Z alone.
    TorchHeight,
    /// The profile's lines that switch torch height control on and off.
    HeightControlOn,
    HeightControlOff,
    /// Any other line, which must cause no motion.
    Still,
}

pub(crate) struct Printer<'a> {
    machine: &'a Controller,
    precision: Precision,
    step: f64,
    is_compact: bool,
    /// The offset added to each axis, in steps.
    offset: [i64; 3],
    /// Whether the beam is on, so that a rapid must carry S0.
    darkens_rapids: bool,
    /// Whether the controller sets the feed itself, so that no move has an F word.
    leaves_out_feeds: bool,
    pub(crate) text: Vec<u8>,
    pub(crate) tags: Vec<Tag>,
    line_start: usize,
    /// The modal state: the motion code, each axis in steps, and F and S in thousandths.
    mode: Option<Code>,
    axes: [Option<i64>; 3],
    feed: Option<i64>,
    power: Option<i64>,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(machine: &'a Controller, formatting: &Formatting) -> Self {
        let step = formatting.precision.step();
        Self {
            machine,
            precision: formatting.precision,
            step,
            is_compact: formatting.is_compact,
            offset: formatting.offset.axes().map(|length| in_steps(length, step)),
            darkens_rapids: false,
            leaves_out_feeds: false,
            text: Vec::new(),
            tags: Vec::new(),
            line_start: 0,
            mode: None,
            axes: [None; 3],
            feed: None,
            power: None,
        }
    }

    #[inline]
    fn word(&mut self, letter: u8, steps: i64, decimals: u32) {
        if !self.is_compact && self.text.len() > self.line_start {
            self.text.push(b' ');
        }
        self.text.push(letter);
        push_number(
            &mut self.text,
            steps,
            decimals,
            self.machine.needs_decimal_point && !matches!(letter, b'G' | b'S' | b'P'),
        );
    }

    #[inline]
    fn end_line(&mut self, tag: Tag) {
        self.text.push(b'\n');
        self.tags.push(tag);
        self.line_start = self.text.len();
    }

    #[inline]
    fn g_word(&mut self, code: Code) {
        self.word(b'G', i64::from(code), 1);
    }

    fn length_word(&mut self, letter: u8, length: f64) {
        self.word(letter, in_steps(length, self.step), self.precision.decimals);
    }

    /// Returns a length as it would be printed, without its address letter.
    pub(crate) fn length_text(&self, length: f64) -> String {
        let mut text: Vec<u8> = Vec::new();
        push_number(
            &mut text,
            in_steps(length, self.step).max(1),
            self.precision.decimals,
            self.machine.needs_decimal_point,
        );
        text.into_iter().map(char::from).collect()
    }

    #[inline]
    fn feed_word(&mut self, feed: f64) {
        let thousandths = in_steps(feed / self.precision.unit(), SETTING_STEP);
        if !self.leaves_out_feeds && self.feed.replace(thousandths) != Some(thousandths) {
            self.word(b'F', thousandths, SETTING_DECIMALS);
        }
    }

    #[inline]
    fn power_word(&mut self, power: f64) {
        let thousandths = in_steps(power, SETTING_STEP);
        let lapses = self.machine.modal_power == Some(ModalPower::Never);
        if self.power.replace(thousandths) != Some(thousandths) || lapses {
            self.word(b'S', thousandths, SETTING_DECIMALS);
        }
    }

    pub(crate) fn feed_text(&self, feed: f64) -> String {
        let mut text: Vec<u8> = vec![b'F'];
        let thousandths = in_steps(feed / self.precision.unit(), SETTING_STEP);
        push_number(&mut text, thousandths, SETTING_DECIMALS, self.machine.needs_decimal_point);
        text.into_iter().map(char::from).collect()
    }

    pub(crate) fn leave_out_feeds(&mut self, leaves_out: bool) {
        self.leaves_out_feeds = leaves_out;
    }

    /// Returns the S word for `power`, or an empty string if that power is already in effect.
    pub(crate) fn power_text(&mut self, power: f64) -> String {
        let thousandths = in_steps(power, SETTING_STEP);
        if self.power.replace(thousandths) == Some(thousandths) {
            String::new()
        } else {
            format!("S{}", crate::words::number(power, SETTING_DECIMALS as usize))
        }
    }

    /// Records that the tool was switched on or off, which makes some controllers forget the power.
    pub(crate) fn note_switching(&mut self) {
        if self.machine.forgets_power {
            self.power = None;
        }
    }

    pub(crate) fn darken_rapids(&mut self, darkens: bool) {
        self.darkens_rapids = darkens;
    }

    pub(crate) fn forget_position(&mut self) {
        (self.mode, self.axes) = (None, [None; 3]);
    }

    /// Forgets F and S, which a tool change or the operator may alter, and at which a program may be restarted.
    pub(crate) fn forget_settings(&mut self) {
        (self.feed, self.power) = (None, None);
    }

    /// Makes the next rapid a full `G0 X Y`, even if the tool is already there.
    pub(crate) fn forget_xy(&mut self) {
        (self.mode, self.axes[0], self.axes[1]) = (None, None, None);
    }

    /// Starts a line with the motion code and the axes that change. Returns false, and writes nothing, if none changes.
    #[inline]
    fn start_move(&mut self, code: Code, target: [Option<f64>; 3]) -> bool {
        let target = [0, 1, 2].map(|axis| target[axis].map(|value| in_steps(value, self.step) + self.offset[axis]));
        if (0..3).all(|axis| target[axis].is_none() || target[axis] == self.axes[axis]) {
            return false;
        }
        if self.mode.replace(code) != Some(code) || !self.machine.modal_motion {
            self.g_word(code);
        }
        for (axis, steps) in target.into_iter().enumerate() {
            if let Some(steps) = steps
                && self.axes[axis].replace(steps) != Some(steps)
            {
                self.word(b'X' + axis as u8, steps, self.precision.decimals);
            }
        }
        true
    }

    pub(crate) fn rapid(&mut self, to: Option<Point>, z: Option<f64>, tag: Tag) {
        if self.start_move(g::RAPID, [to.map(|to| to.x), to.map(|to| to.y), z]) {
            if self.machine.rapids_share_feed {
                self.feed_word(self.machine.rapid_feed);
            }
            if self.darkens_rapids {
                self.power_word(0.0);
            }
            if self.machine.kind == MachineKind::Laser && self.machine.modal_power == Some(ModalPower::UntilRapid) {
                self.power.take_if(|power| *power != 0);
            }
            self.end_line(tag);
        }
    }

    /// Prints a feed move, and returns whether the position changed. `power` is for a controller that takes S on a
    /// move.
    #[inline]
    pub(crate) fn feed(
        &mut self,
        printed: Printed,
        is_clockwise: bool,
        z: Option<f64>,
        (feed, power): (f64, Option<f64>),
        tag: Tag,
    ) -> bool {
        let code = match printed.centre {
            None => g::LINEAR,
            Some(_) if is_clockwise => g::CLOCKWISE,
            Some(_) => g::COUNTER_CLOCKWISE,
        };
        if !self.start_move(code, [Some(printed.end.x), Some(printed.end.y), z]) {
            return false;
        }
        if let Some(centre) = printed.centre {
            for (letter, offset) in [(b'I', centre.x), (b'J', centre.y)] {
                if in_steps(offset, self.step) != 0 {
                    self.length_word(letter, offset);
                }
            }
        }
        self.feed_word(feed);
        if let Some(power) = power {
            self.power_word(power);
        }
        self.end_line(tag);
        true
    }

    /// Prints a feed move in Z alone.
    pub(crate) fn plunge(&mut self, z: f64, feed: f64, tag: Tag) {
        if self.start_move(g::LINEAR, [None, None, Some(z)]) {
            self.feed_word(feed);
            self.end_line(tag);
        }
    }

    /// Prints one hole of a canned cycle, which retracts to the initial height.
    pub(crate) fn cycle(&mut self, at: Point, (retract, bottom): (f64, f64), peck: Option<f64>, feed: f64, tag: Tag) {
        let code = if peck.is_some() { g::PECK_DRILLING } else { g::DRILLING };
        let is_first = self.mode != Some(code);
        if is_first {
            self.g_word(g::RETURN_TO_START);
            self.axes[0] = None;
        }
        if !self.start_move(code, [Some(at.x), Some(at.y), None]) {
            return;
        }
        if is_first || !self.machine.modal_motion {
            for (letter, z) in [(b'Z', bottom), (b'R', retract)] {
                self.word(letter, in_steps(z, self.step) + self.offset[2], self.precision.decimals);
            }
            if let Some(peck) = peck {
                self.length_word(b'Q', peck);
            }
        }
        self.feed_word(feed);
        self.end_line(tag);
    }

    pub(crate) fn end_cycle(&mut self) {
        if self.mode.take_if(|mode| matches!(*mode, g::DRILLING | g::PECK_DRILLING)).is_some() {
            self.g_word(g::CANCEL_CYCLE);
            self.end_line(Tag::Still);
        }
    }

    pub(crate) fn dwell(&mut self, seconds: f64) {
        if seconds > 0.0 {
            self.g_word(g::DWELL);
            self.word(
                b'P',
                in_steps(seconds, SETTING_STEP),
                if self.machine.dwells_in_milliseconds { 0 } else { SETTING_DECIMALS },
            );
            self.end_line(Tag::Still);
        }
    }

    /// Prints lines from the profile's templates, and forgets any modal state that they may have changed.
    pub(crate) fn template(&mut self, lines: &str, tag: Tag) {
        let mut block = Block::default();
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
            block.read(line.as_bytes());
            self.forget_what_changes(&block);
            let is_plain = !block.has_comment && block.uncertainty.is_none() && !self.machine.one_command_a_line;
            self.text.extend(line.bytes().filter(|byte| !(self.is_compact && is_plain && *byte == b' ')));
            self.end_line(tag);
        }
    }

    fn forget_what_changes(&mut self, block: &Block) {
        if block.uncertainty.is_some() || block.g_codes.iter().any(|code| *code != g::DWELL) {
            self.mode = None;
        }
        if block.letters.has(b'F') {
            self.feed = None;
        }
        if block.get(b'S').is_some_and(|power| self.power != Some(in_steps(power, SETTING_STEP))) {
            self.power = None;
        }
        let goes_home = block.g_codes.iter().any(|code| matches!(*code, g::HOME | g::SECOND_HOME));
        if goes_home || block.letters.meets(Letters::of(b"XY")) {
            self.axes = [None; 3];
        }
        if block.letters.has(b'Z') {
            self.axes[2] = None;
        }
    }

    /// Prints a comment of a fixed `label` and a user's `text`. The label keeps the text from starting the comment, and
    /// the whitelist keeps it from ending the comment or containing a character that a controller executes.
    pub(crate) fn comment(&mut self, label: &str, text: &str) {
        if self.is_compact {
            return;
        }
        let safe = |character: char| {
            if character.is_ascii_alphanumeric() || " .,-_+/:=".contains(character) { character } else { '_' }
        };
        let mut words = label.to_owned();
        for character in text.chars().map(safe) {
            // Senders look for codes without skipping comments: Candle ends the job at an M2 or M30, in either case.
            if character.is_ascii_digit() && words.ends_with(['M', 'm']) {
                words.push('_');
            }
            words.push(character);
        }
        words.truncate(LONGEST_COMMENT);
        // FluidNC acts on MSG anywhere in a comment.
        while let Some(at) = words.to_ascii_uppercase().find("MSG") {
            words.replace_range(at + 1..at + 2, "_");
        }
        if self.machine.needs_capitals {
            words.make_ascii_uppercase();
        }
        let (open, close) = if self.machine.comments == Comments::Semicolon { ("; ", "") } else { ("(", ")") };
        self.text.extend([open, words.trim_end(), close].concat().bytes());
        self.end_line(Tag::Still);
    }
}
