//! The first pass over a program, which finds what must be known before any line is changed.

use std::io::{Read, Seek};

use super::ShrinkOptions;
use super::habits::Habits;
use crate::error::Result;
use crate::gcode::Chunks;
use crate::gcode::{Block, Modality, g, m};
use crate::progress::Stage;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) size: usize,
    /// Whether any line may be jumped to, so that N labels must stay.
    pub(super) has_jumps: bool,
    /// Whether a lathe's cycle runs a range of lines, out of order and in modes of its own.
    pub(super) has_contour_cycles: bool,
    /// Whether the program extrudes or heats, and so is for a 3D printer.
    pub(super) is_for_printer: bool,
    /// Whether any line has a Y. A program with none may be a lathe's.
    pub(super) has_y: bool,
    /// Used only by `compact`.
    pub(super) habits: Habits,
}

impl Survey {
    pub(super) fn of(input: &mut (impl Read + Seek), options: &ShrinkOptions, modality: &Modality) -> Result<Self> {
        let (mut chunks, mut survey) = (Chunks::new(input)?, Self::default());
        while let Some((chunk, _)) = chunks.next()? {
            let names_labels = |block: &Block| modality.names_labels(block);
            survey.has_contour_cycles = survey.has_contour_cycles || any_line_with(b'Q', &chunk, names_labels);
            survey.has_jumps = survey.has_jumps || survey.has_contour_cycles || has_jumps(&chunk);
            survey.is_for_printer = survey.is_for_printer
                || any_line_with(b'E', &chunk, extrudes)
                || any_line_with(b'M', &chunk, is_printer_setting);
            survey.has_y = survey.has_y || any_line_with(b'Y', &chunk, |block| block.letters.has(b'Y'));
            if options.compact {
                survey.habits.learn(&chunk);
            }
            options.progress.begin(Stage::Shrinking)?;
            options.progress.expect(chunk.len());
        }
        Ok(Self { size: chunks.bytes_read, ..survey })
    }
}

/// Whether any line that has `letter`, in either case, passes `test`. Parsing only those lines keeps the survey fast.
fn any_line_with(letter: u8, text: &[u8], test: impl Fn(&Block) -> bool) -> bool {
    let (mut block, mut done) = (Block::default(), 0);
    while let Some(found) = memchr::memchr2(letter, letter.to_ascii_lowercase(), &text[done..]).map(|at| done + at) {
        let start = memchr::memrchr2(b'\n', b'\r', &text[done..found]).map_or(done, |at| done + at + 1);
        done = memchr::memchr2(b'\n', b'\r', &text[found..]).map_or(text.len(), |at| found + at);
        block.read(&text[start..done]);
        if test(&block) {
            return true;
        }
    }
    false
}

/// Whether a block is an extruding move. The E of an M code, as in LinuxCNC's `M67 E0`, is not filament.
fn extrudes(block: &Block) -> bool {
    block.get(b'E').is_some()
        && block.m_codes.is_empty()
        && matches!(block.g_codes[..], [g::RAPID | g::LINEAR | g::CLOCKWISE | g::COUNTER_CLOCKWISE])
}

fn is_printer_setting(block: &Block) -> bool {
    matches!(block.m_codes[..], [m::SET_NOZZLE_HEAT | m::AWAIT_NOZZLE_HEAT | m::SET_BED_HEAT])
        && block.get(b'S').is_some()
}

/// Whether `text` has a jump to a line number, or a subprogram.
fn has_jumps(text: &[u8]) -> bool {
    let is_call = |at: usize| matches!(text[at + 1..].trim_ascii_start(), [b'9', b'7'..=b'9', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit));
    let is_goto = |at: usize| at > 0 && text[at - 1..].get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"goto"));
    memchr::memchr2_iter(b'M', b'm', text).any(is_call) || memchr::memchr2_iter(b'O', b'o', text).any(is_goto)
}
