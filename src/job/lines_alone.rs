//! Estimates the size of a program without arcs.

use super::Comparison;
use crate::fit::estimate_lines;
use crate::gcode::{Controller, Figures, Formatting, Listing, lines};
use crate::path::Segment;

/// Estimates the program's size with each run of arcs replaced by lines. Each line is assumed to take as many bytes as
/// this program's average arc would if written as a line.
pub(super) fn estimate(
    text: &[u8],
    listing: &Listing,
    figures: &Figures,
    machine: &Controller,
    formatting: &Formatting,
) -> Comparison {
    let mut arcs: Vec<Segment> = Vec::new();
    let mut arc_bytes = 0;
    let mut line_bytes = 0;
    let mut lines = lines(text).zip(1..);
    for motion in listing.cuts().filter(|motion| motion.turn.is_some()) {
        motion.push_segments(&mut arcs);
        if let Some((text, _)) = lines.find(|(_, line)| *line == motion.line) {
            // Written as a line, the move keeps its X and Y, and its G word only if every move needs one.
            let first_of = |letters: [u8; 2]| text.iter().position(|byte| letters.contains(byte));
            let from = if machine.modal_motion { first_of(*b"XY").unwrap_or(0) } else { 0 };
            let to = first_of(*b"IJ").unwrap_or(text.len());
            arc_bytes += text.len();
            line_bytes += to - from + usize::from(formatting.is_compact);
        }
    }
    let instead = estimate_lines(&arcs, formatting.tolerance).max(figures.arcs);
    Comparison {
        moves: figures.moves - figures.arcs + instead,
        bytes: figures.bytes - arc_bytes + instead * line_bytes / figures.arcs.max(1),
    }
}
