//! Removing text that the machine does not need. Each new line is read back, and is used only if it has exactly the
//! effect of the old one.

use std::ops::Range;

use super::habits::{AllowedOmissions, MOVE_WORDS};
use super::joined::Joined;
use super::survey::Survey;
use crate::gcode::{AXES, Block, Code, Controller, Letters, Modality, Motion, Plane, SettingsInForce, State};
use crate::gcode::{comments, g, lines, m, starts_with_keyword, without_comments};

/// The words of a line that only moves.
const PLAIN: Letters = Letters::of(b"NGXYZIJKRFSE");
/// A motion code joins the next line only if that stays within GRBL's limit, the shortest of any controller.
const LONGEST_LINE: usize = 79;

/// A letter and its number, as written.
type Word<'a> = (u8, &'a [u8]);

/// The modal values that plain moves have set since the last line of any other kind.
#[derive(Clone, Copy, Default)]
struct InForce {
    mode: Option<Code>,
    axes: [Option<f64>; 3],
    settings: SettingsInForce,
}

pub(super) struct Compactor<'a> {
    survey: &'a Survey,
    may_drop: AllowedOmissions,
    modality: &'a Modality,
    state: State,
    in_force: InForce,
    /// Whether G90 or G91 may have been set where the reader cannot see it, as by a subroutine's caller.
    is_distance_mode_uncertain: bool,
    /// Whether RepRapFirmware's loops or branches have been seen, whose bodies are marked by their indentation.
    has_indented_blocks: bool,
    old: Block,
    new: Block,
}

impl<'a> Compactor<'a> {
    pub(super) fn new(survey: &'a Survey, machine: Option<&Controller>, modality: &'a Modality) -> Self {
        Self {
            survey,
            may_drop: AllowedOmissions::of(survey, machine),
            modality,
            state: State::default(),
            in_force: InForce::default(),
            is_distance_mode_uncertain: false,
            has_indented_blocks: false,
            old: Block::default(),
            new: Block::default(),
        }
    }

    /// Resets the known modal state, after text that the compactor has not processed.
    pub(super) fn forget(&mut self) {
        (self.in_force, self.is_distance_mode_uncertain) = (InForce::default(), self.survey.habits.is_ever_relative);
    }

    pub(super) fn compacted(&mut self, text: &[u8]) -> Vec<u8> {
        let mut out: Vec<u8> = Vec::with_capacity(text.len());
        let (mut joined, mut at) = (Joined::default(), 0);
        // The start of the last line of `out`, if that line is only a G0 or G1.
        let mut lone_code: Option<usize> = None;
        for line in lines(text) {
            let is_joined = joined.is_part_of_joined_line(text, at, line);
            at += line.len();
            self.old.read(line);
            let (before, first) = (self.state, out.len());
            let old_move = self.state.execute(&self.old, 0).motion();
            self.has_indented_blocks |= self.old.uncertainty.is_some() && starts_with_keyword(line, ["if", "while"]);
            let is_in_block = self.has_indented_blocks && matches!(line.first(), Some(b' ' | b'\t'));
            if is_joined || is_in_block || self.must_stay() {
                out.extend_from_slice(line);
                self.forget();
                lone_code = None;
                continue;
            }
            self.push_line(line, &mut out);
            self.new.read(&out[first..]);
            let mut after = before;
            let new_move = after.execute(&self.new, 0).motion();
            if !is_same((&after, new_move), (&self.state, old_move)) {
                out.truncate(first);
                out.extend_from_slice(line);
                lone_code = None;
            } else if out.len() > first {
                if let Some(start) = lone_code {
                    self.join_lone_code(start..first, &mut out);
                }
                let is_lone_code = self.new.letters == Letters::of(b"G")
                    && matches!(self.new.g_codes[..], [g::RAPID | g::LINEAR])
                    && !self.new.has_comment;
                lone_code = is_lone_code.then_some(first);
            }
        }
        out
    }

    /// Joins the lone motion code in `code_line` to the next line, if that is a plain move with no motion code.
    fn join_lone_code(&self, code_line: Range<usize>, out: &mut Vec<u8>) {
        let code_end = code_line.start + out[code_line.clone()].trim_ascii_end().len();
        let is_plain_move = self.new.letters.meets(AXES) && self.new.letters.is_within(Letters::of(b"XYZFS"));
        if is_plain_move && out.len() - code_line.start <= LONGEST_LINE {
            out.splice(code_end..code_line.end, (!self.may_drop.spaces).then_some(b' '));
        }
    }

    /// Whether the line must be kept unchanged: it is not fully understood, or its words may be text or parameters of
    /// its code.
    fn must_stay(&self) -> bool {
        let block = &self.old;
        block.uncertainty.is_some()
            || block.is_percent
            || block.has_flag
            || block.has_spindle_number
            || block.letters.has(b'O')
            // A print host reads a slicer's comments, and may skip from one label to another to cancel an object.
            || (self.survey.is_for_printer && block.has_comment && block.letters == Letters::default())
            || block
                .m_codes
                .iter()
                .any(|code| *code > m::END_AND_REWIND || (m::COOLANT_OFF + 1..m::END_AND_REWIND).contains(code))
    }

    fn push_line(&mut self, line: &[u8], out: &mut Vec<u8>) {
        let mut bare = without_comments(line);
        bare.retain(u8::is_ascii_graphic);
        let mut words: Vec<Word> =
            bare.chunk_by(|_, next| !next.is_ascii_alphabetic()).map(|word| (word[0], &word[1..])).collect();
        if !self.survey.has_jumps {
            words.retain(|(letter, _)| !letter.eq_ignore_ascii_case(&b'N'));
        }
        self.drop_repeats(&mut words);
        let first = out.len();
        let is_spaced = line.trim_ascii().contains(&b' ');
        for (letter, number) in words {
            if out.len() > first && ((is_spaced && !self.may_drop.spaces) || self.would_run_on(&out[first..], letter)) {
                out.push(b' ');
            }
            out.push(letter);
            self.push_number(letter.to_ascii_uppercase(), number, out);
        }
        if self.old.has_comment {
            for (comment, in_parentheses) in
                comments(line.trim_ascii_end()).filter(|(comment, _)| self.is_needed(comment))
            {
                out.push(if in_parentheses { b'(' } else { b';' });
                out.extend_from_slice(comment);
            }
        }
        let end = &line[line.iter().rposition(|byte| !matches!(byte, b'\r' | b'\n')).map_or(0, |last| last + 1)..];
        if out.len() > first {
            out.extend_from_slice(if self.may_drop.is_well_known && end.ends_with(b"\n") { b"\n" } else { end });
        }
    }

    /// Whether firmware that reads numbers as C does would take the letter for an exponent, or for the X of `0X1F`.
    fn would_run_on(&self, before: &[u8], letter: u8) -> bool {
        let is_zero = matches!(before, [.., first, b'0'] if first.is_ascii_alphabetic() && !first.eq_ignore_ascii_case(&b'G') || *first == b'-');
        !self.may_drop.is_well_known
            && (letter.eq_ignore_ascii_case(&b'E') || (letter.eq_ignore_ascii_case(&b'X') && is_zero))
    }

    fn is_needed(&self, comment: &[u8]) -> bool {
        // The operator is shown the comment on a pause or a tool change.
        self.survey.is_for_printer
            || self.modality.kept_comments.matches(comment)
            || self.old.m_codes.iter().any(|code| matches!(*code, m::PAUSE | m::OPTIONAL_PAUSE | m::TOOL_CHANGE))
    }

    fn drop_repeats(&mut self, words: &mut Vec<Word>) {
        let (block, state) = (&self.old, &self.state);
        let mode = state.mode.filter(|mode| *mode <= g::COUNTER_CLOCKWISE);
        let is_plain = block.letters.is_within(PLAIN)
            && block.g_codes.iter().all(|code| Some(*code) == mode)
            && !state.ends_elsewhere(block);
        let was = self.in_force;
        if !is_plain
            || mode.is_none()
            || state.is_compensating
            || state.is_warped
            || (self.survey.has_jumps && block.letters.has(b'N'))
        {
            let ends = block.m_codes.iter().any(|code| matches!(*code, m::END | m::END_AND_REWIND));
            let calls = block.g_codes.iter().any(|code| matches!(*code, g::MACRO_CALL | g::MODAL_MACRO_CALL));
            if ends || calls || (self.survey.has_jumps && block.letters.has(b'N')) {
                self.is_distance_mode_uncertain = self.survey.habits.is_ever_relative;
            }
            self.is_distance_mode_uncertain &= !block.g_codes.contains(&g::ABSOLUTE);
            self.in_force = InForce::default();
            return;
        }
        let is_absolute = !state.is_relative && !self.is_distance_mode_uncertain;
        let axes = [b'X', b'Y', b'Z'].map(|letter| block.get(letter));
        self.in_force.mode = if block.g_codes.is_empty() { was.mode } else { mode };
        self.in_force.axes = [0, 1, 2].map(|axis| axes[axis].or(was.axes[axis]).filter(|_| is_absolute));
        self.in_force.settings.update(block, mode, self.modality);
        let mut repeats = [0, 1, 2]
            .map(|axis| self.may_drop.axes && is_absolute && axes[axis].is_some() && axes[axis] == was.axes[axis]);
        // A move keeps at least one axis word, and an arc at least one in its plane.
        let is_arc = mode >= Some(g::CLOCKWISE);
        let own = &state.plane.axes()[..if is_arc { 2 } else { 3 }];
        if own.iter().all(|axis| repeats[*axis] || axes[*axis].is_none())
            && let Some(axis) = own.iter().find(|axis| repeats[**axis])
        {
            repeats[*axis] = false;
        }
        let moves = axes.iter().any(Option::is_some);
        let may_drop_centre = self.may_drop.is_well_known
            && is_arc
            && !state.has_absolute_centres
            && !self.is_distance_mode_uncertain
            && state.plane == Plane::Xy;
        let is_zero = |letter: u8, other: u8| {
            may_drop_centre && block.get(letter) == Some(0.0) && block.get(other).is_some_and(|offset| offset != 0.0)
        };
        let all_words = (!moves && !block.g_codes.is_empty()).then(|| words.clone());
        words.retain(|(letter, _)| !match letter.to_ascii_uppercase() {
            axis @ b'X'..=b'Z' => repeats[usize::from(axis - b'X')],
            b'I' => is_zero(b'I', b'J'),
            b'J' => is_zero(b'J', b'I'),
            b'F' => {
                self.may_drop.feeds
                    && !self.survey.habits.is_ever_inverse_time
                    && was.settings.repeats_feed(block, mode)
            }
            b'S' => self.may_drop.powers && was.settings.repeats_power(block, self.modality),
            _ => false,
        });
        // A line such as `G1 F900` is dropped whole or kept whole, and not left as its code alone.
        if let Some(all_words) = all_words.filter(|all| words.len() == 1 && all.len() > 1) {
            *words = if was.mode == mode { Vec::new() } else { all_words };
        }
        // Some controllers treat a line with no G word as a move only if it starts with an axis.
        let is_code = |(letter, _): &Word| letter.eq_ignore_ascii_case(&b'G');
        let starts_with_axis =
            words.iter().find(|word| !is_code(word)).is_some_and(|(letter, _)| AXES.has(letter.to_ascii_uppercase()));
        if self.may_drop.motion_codes
            && moves
            && was.mode == mode
            && (starts_with_axis || !self.modality.ignores_bare_words)
        {
            words.retain(|word| !is_code(word));
        }
    }

    fn push_number(&self, letter: u8, number: &[u8], out: &mut Vec<u8>) {
        let is_code = matches!(letter, b'G' | b'M');
        let has_point = number.contains(&b'.');
        // Without a decimal point, some controllers count the digits. Also, T0101 is a lathe's tool and offset.
        if !(is_code || self.may_drop.is_well_known || (MOVE_WORDS.has(letter) && has_point)) {
            return out.extend_from_slice(number);
        }
        let digits = number.strip_prefix(b"-").or_else(|| number.strip_prefix(b"+")).unwrap_or(number);
        let mut parts = digits.splitn(2, |byte| *byte == b'.');
        let (whole, fraction) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let whole = &whole[whole.iter().take_while(|digit| **digit == b'0').count()..];
        let fraction = &fraction[..fraction.iter().rposition(|digit| *digit != b'0').map_or(0, |last| last + 1)];
        if number.starts_with(b"-") && !(whole.is_empty() && fraction.is_empty()) {
            out.push(b'-');
        }
        if whole.is_empty() && (fraction.is_empty() || is_code || !self.may_drop.leading_zeros) {
            out.push(b'0');
        }
        out.extend_from_slice(whole);
        if !fraction.is_empty() || (has_point && !is_code && !self.may_drop.points) {
            out.push(b'.');
            out.extend_from_slice(fraction);
        }
    }
}

fn is_same((new, new_move): (&State, Option<Motion>), (old, old_move): (&State, Option<Motion>)) -> bool {
    let modes = |state: &State| State { feed: None, power: None, is_known: [false; 3], is_retracted: false, ..*state };
    let settings = |state: &State| [state.feed, state.power].map(|setting| setting.map(f64::to_bits));
    let path = |motion: Motion| (motion.end, motion.turn, motion.is_rapid);
    modes(new) == modes(old) && settings(new) == settings(old) && new_move.map(path) == old_move.map(path)
}
