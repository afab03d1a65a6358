//! The reference that results are measured against: lines and true arcs unchanged, other curves as many short arcs.
//!
//! Each short arc passes through three points of the curve and is tested at two more. The method uses no tangents and
//! does not minimise the arc count, so it repeats none of the fitter's mistakes.

use kurbo::Point;

use crate::curve::Piece;
use crate::path::Segment;

/// The error at the quarter points is a little under an arc's greatest error; this covers the rest.
const QUARTER_POINT_FRACTION: f64 = 0.75;
/// The error falls with the cube of the width. Parts are made narrower than that predicts by this factor, so that most
/// pass.
const SPARE: f64 = 1.1;
/// The most parts that one interval is cut into before the error is measured again.
const MOST_PARTS: f64 = 32.0;
/// Most curves of a drawing take no more arcs than this.
const USUAL_ARCS: usize = 16;

/// Segments within `accuracy` of `pieces`, each starting exactly where the last ended.
pub(crate) fn reference(pieces: &[Piece], accuracy: f64) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::with_capacity(room_for(pieces));
    for piece in pieces {
        let first = segments.len();
        push_reference(piece, accuracy, &mut segments);
        if first > 0 && segments[first - 1].end != segments[first].start {
            segments[first] = segments[first].with_ends(segments[first - 1].end, segments[first].end);
        }
    }
    segments
}

/// How many segments these pieces are likely to take.
pub(crate) fn room_for<'a>(pieces: impl IntoIterator<Item = &'a Piece>) -> usize {
    pieces.into_iter().map(|piece| if matches!(piece, Piece::Line(_) | Piece::Arc(_)) { 1 } else { USUAL_ARCS }).sum()
}

pub(crate) fn push_reference(piece: &Piece, accuracy: f64, out: &mut Vec<Segment>) {
    if !piece.push_exact(out) {
        Sampler { piece, bend: piece.bend(), accuracy }.cover((0.0, piece.start()), (1.0, piece.end()), out);
    }
}

struct Sampler<'a> {
    piece: &'a Piece,
    bend: f64,
    accuracy: f64,
}

impl Sampler<'_> {
    fn cover(&self, (from, start): (f64, Point), (to, end): (f64, Point), out: &mut Vec<Segment>) {
        let width = to - from;
        // Eight times the most that the curve can stray from its chord here.
        let slack = self.bend * width * width;
        if slack <= 8.0 * self.accuracy || !slack.is_finite() {
            return out.push(Segment::line(start, end));
        }
        let at = |fraction: f64| self.piece.point(from + width * fraction);
        let mut parts = 2;
        // With a chord this long, the curve moves too fast to stop and turn back between the samples.
        if start.distance(end) >= slack {
            let arc = Segment::through(start, at(0.5), end);
            let error = arc.side_distance(at(0.25)).abs().max(arc.side_distance(at(0.75)).abs());
            let excess = error / (QUARTER_POINT_FRACTION * self.accuracy);
            if excess <= 1.0 {
                return out.push(arc);
            }
            parts = (SPARE * excess.cbrt()).min(MOST_PARTS) as usize + 1;
        }
        let mut last = (from, start);
        for part in 1..=parts {
            let fraction = part as f64 / parts as f64;
            let next = if part == parts { (to, end) } else { (from + width * fraction, at(fraction)) };
            self.cover(last, next, out);
            last = next;
        }
    }
}
