//! What may be left out of a program: by its controller's profile, or else by what the file itself shows to be safe.

use crate::gcode::{AXES, Block, Controller, Letters, State, g, lines, without_comments};

/// The words of a move, whose numbers every controller reads alike but for the point.
pub(super) const MOVE_WORDS: Letters = Letters::of(b"XYZIJKRFSE");
const LENGTHS: Letters = Letters::of(b"XYZ");

#[derive(Clone, Copy, Default)]
pub(super) struct Liberties {
    pub(super) spaces: bool,
    pub(super) motion_codes: bool,
    pub(super) axes: bool,
    pub(super) feeds: bool,
    pub(super) powers: bool,
    /// The point of a whole number, and the zero before a point.
    pub(super) points: bool,
    pub(super) leading_zeros: bool,
    /// Whether its grammar is known, so that all numbers are plain ones, a zero I or J is needless, and LF ends a line.
    pub(super) is_well_known: bool,
}

/// What the first reading finds.
#[derive(Default)]
pub(super) struct Habits {
    shown: Liberties,
    /// Whether it uses these anywhere, so that a subroutine may be called under them.
    pub(super) is_ever_relative: bool,
    pub(super) is_ever_inverse_time: bool,
    pub(super) extrudes: bool,
    block: Block,
    state: State,
    has_power_on_moves: bool,
}

impl Habits {
    pub(super) fn learn(&mut self, chunk: &[u8]) {
        for line in lines(chunk) {
            let Self { block, state, shown, .. } = self;
            block.read(line);
            let mut is_feed = false;
            state.obey(block, 0, |motion| is_feed = !motion.is_rapid);
            self.is_ever_relative |= state.is_relative;
            self.is_ever_inverse_time |= state.is_inverse_time;
            if !is_feed || block.doubt.is_some() || state.mode.is_none_or(|mode| mode > g::COUNTER_CLOCKWISE) {
                continue;
            }
            let has = |letter: u8| block.letters.has(letter);
            self.extrudes |= has(b'E');
            shown.motion_codes |= block.g_codes.is_empty();
            shown.axes |= has(b'X') != has(b'Y');
            shown.feeds |= !has(b'F') && state.feed.is_some();
            shown.powers |= self.has_power_on_moves && !has(b'S');
            self.has_power_on_moves |= has(b'S');
            shown.points = shown.points
                || block
                    .letters
                    .without(block.pointed)
                    .iter()
                    .any(|letter| LENGTHS.has(letter) && block.get(letter) != Some(0.0));
            if !(shown.spaces && shown.leading_zeros) && block.letters.meets(AXES) {
                let words = without_comments(line);
                shown.spaces |=
                    words.windows(2).any(|pair| matches!(pair[0], b'0'..=b'9' | b'.') && pair[1].is_ascii_alphabetic());
                shown.leading_zeros |= words.windows(2).any(|pair| pair[1] == b'.' && !pair[0].is_ascii_digit());
            }
        }
    }

    pub(super) fn liberties(&self, machine: Option<&Controller>) -> Liberties {
        let Some(machine) = machine else { return self.shown };
        Liberties {
            spaces: true,
            motion_codes: machine.modal_motion,
            axes: true,
            feeds: true,
            powers: true,
            points: !machine.needs_decimal_point,
            leading_zeros: true,
            is_well_known: machine.letters.is_some(),
        }
    }
}
