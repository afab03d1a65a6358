//! Expanding one move into several lines, for `--no-arcs` and `--max-segment`.

use std::ops::Range;

use super::dialect::{Dialect, MoveWriter};
use super::refit::Leg;
use super::rewrite::{Patch, Rewriter, Verified, decimals_of, ended_like, print_leg};
use crate::budget;
use crate::error::{Error, Result};
use crate::gcode::{Block, Letters, Motion, Plane, Position, State, g, without_comments};
use crate::path::Segment;

/// The length of an expanded arc's first and last chords relative to the others. They are shorter because they start on
/// the arc, not outside it.
const END_CHORD: f64 = 0.853;
/// The words that give a move its path.
const MOVE: Letters = Letters::of(b"XYZIJKR");

impl Rewriter<'_> {
    /// Turns one move into the fewest lines. The first takes its F and S, as some controllers ignore those on a line
    /// with no G word. Its other words and its comment go on a line before them.
    pub(super) fn expand(&self, bytes: Range<usize>, before: &State, motion: &Motion) -> Result<Patch> {
        let (line, mut block) = (&self.chunk[bytes.clone()], Block::default());
        block.read(line);
        let mut after = *before;
        after.execute(&block, 0);
        let (precision, grid) = self.grid(&after, 0);
        // The lines start exactly where the move does, which may need more decimals than the move's own line has.
        let decimals = if after.is_relative { u8::MAX } else { block.decimals.max(decimals_of(motion.start, &after)) };
        let dialect = Dialect::of(line, &block, line, self.usual_line_end());
        let mut writer =
            MoveWriter::new(dialect, &State { position: motion.start, ..after }, precision, decimals, self.modality);
        // Another code on the line, such as M3, may need the S too.
        let has_other_codes =
            !block.m_codes.is_empty() || block.g_codes.iter().any(|code| *code > g::COUNTER_CLOCKWISE);
        let is_only_a_move = block.letters.is_within(MOVE.with(Letters::of(b"NGFS"))) && !has_other_codes;
        let is_number_on_move = is_only_a_move && !block.has_comment;
        let rest =
            without_words(line.trim_ascii_end(), if has_other_codes { MOVE } else { MOVE.with(Letters::of(b"FS")) });
        if !is_number_on_move && !rest.trim_ascii().is_empty() {
            writer.keep(&[rest.trim_ascii(), dialect.line_end].concat());
        }
        let (words, each_power) = (without_comments(line), self.power_of_each_move(&block));
        let mut is_first = true;
        let origin = if after.is_relative { motion.start } else { Position::default() };
        let mut start = motion.start.minus(origin);
        let corners = corners(
            motion,
            (1.0 - 3.0 * budget::REFERENCE) * self.tolerance
                - if self.longest_line.is_some() { 1.8 } else { 0.9 } * grid.step,
        );
        for (number, corner) in corners.iter().map(|corner| corner.minus(origin)).enumerate() {
            let leg = Leg {
                segment: Segment::line(start.xy(), corner.xy()),
                plane: Plane::Xy,
                end: corner,
                vertex: (number + 1 == corners.len()).then_some(0),
            };
            print_leg(&grid, &leg, None, &mut start, |end, _| {
                if writer.would_move(end.plus(origin)) {
                    if is_first && is_number_on_move {
                        writer.copy(b'N', &words);
                    }
                    writer.words(end.plus(origin), None);
                    if is_first {
                        writer.copy(b'F', &words);
                    }
                    if std::mem::take(&mut is_first) || each_power.is_some() {
                        writer.copy(b'S', &words);
                    }
                    writer.end_line();
                }
            });
        }
        let mut original = vec![motion.start];
        motion.push_path(motion.steps(0.5 * budget::REFERENCE * self.tolerance), &mut original);
        let refusal = || {
            Error::verification(
                motion.end.xy(),
                format!("the line segments that replace the move on line {} deviate from it", motion.line),
            )
        };
        let Verified { peak, counts: added, coarse_arcs } =
            self.verified(&writer.text, [before, &after], each_power, &original).ok_or_else(refusal)?;
        Ok(Patch {
            text: ended_like(writer.text, line),
            bytes,
            removed: (1, usize::from(motion.turn.is_some())),
            added,
            peak,
            coarse_arcs,
        })
    }
}

/// Returns the endpoints of the fewest lines within `error` of a move. They lie outside an arc, so that each line's sag
/// can be twice as large.
fn corners(motion: &Motion, error: f64) -> Vec<Position> {
    let Some(turn) = motion.turn.filter(|_| motion.steps(error) > 1) else { return vec![motion.end] };
    let radius = turn.radials(motion).0.hypot();
    let (outward, widest) = if radius > 4.0 * error {
        (error / radius, 2.0 * ((radius - error) / (radius + error)).acos())
    } else {
        (0.0, 1.0)
    };
    let inner = (turn.sweep(motion).abs() / widest - 2.0 * END_CHORD).ceil().max(0.0);
    let corner = |number: usize| {
        let (point, height) =
            turn.plane.split(motion.position((END_CHORD + number as f64) / (inner + 2.0 * END_CHORD)));
        turn.plane.join(point + (point - turn.centre) * outward, height)
    };
    (0..=inner as usize).map(corner).chain([motion.end]).collect()
}

/// Returns a line without its motion code and the words of these `letters`.
fn without_words(line: &[u8], letters: Letters) -> Vec<u8> {
    let (mut rest, mut at, mut block): (Vec<u8>, usize, Block) = (Vec::new(), 0, Block::default());
    while at < line.len() {
        let length = match line[at] {
            b';' => line.len() - at,
            b'(' => line[at..].iter().position(|byte| *byte == b')').map_or(line.len() - at, |close| close + 1),
            _ => {
                1 + line[at + 1..]
                    .iter()
                    .take_while(|byte| !byte.is_ascii_alphabetic() && !b"(;".contains(byte))
                    .count()
            }
        };
        block.read(&line[at..at + length]);
        if !block.letters.meets(letters) && block.g_codes.iter().all(|code| *code > g::COUNTER_CLOCKWISE) {
            rest.extend_from_slice(&line[at..at + length]);
        }
        at += length;
    }
    rest
}
