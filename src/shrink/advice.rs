//! Saying why a program shrank little.

use super::polyline::turns_sharply;
use super::runs::{Census, Run};
use crate::notice::Notice;
use crate::words::{count, mm};

/// A program that keeps more than this share of its moves has shrunk little.
const LITTLE: f64 = 0.75;
/// A cause is named if it accounts for this share of the moves.
const NOTABLE: f64 = 0.2;
/// Tolerances that may be suggested, in mm.
const TOLERANCES: [f64; 9] = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];

/// What the vertices within runs are like.
#[derive(Clone, Copy, Default)]
pub(super) struct Vertices {
    all: usize,
    corners: usize,
    /// Those with a slope on either side.
    sloping: usize,
    /// Those that a line would pass at each of `TOLERANCES` and no finer one.
    passable: [usize; TOLERANCES.len()],
}

impl Vertices {
    pub(super) fn of(run: &Run) -> Self {
        let mut found = Self::default();
        let mut start = run.state.position;
        for pair in run.moves.windows(2).filter(|pair| pair[0].end != pair[1].end) {
            let (vertex, end) = (pair[0].end, pair[1].end);
            let (before, after) = (vertex.minus(start), end.minus(vertex));
            let height = vertex.distance(start.lerp(end, vertex.share_along(start, end)));
            found.all += 1;
            found.sloping += usize::from(before.z != 0.0 || after.z != 0.0);
            if turns_sharply(before, after) {
                found.corners += 1;
            } else if let Some(level) = TOLERANCES.iter().position(|tolerance| height <= *tolerance) {
                found.passable[level] += 1;
            }
            start = vertex;
        }
        found
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let passable = std::array::from_fn(|level| self.passable[level] + other.passable[level]);
        Self {
            all: self.all + other.all,
            corners: self.corners + other.corners,
            sloping: self.sloping + other.sloping,
            passable,
        }
    }
}

/// `untouched` is the number of lines left alone, and `kept` the number of moves in the result.
pub(super) fn advice(
    census: &Census,
    vertices: &Vertices,
    untouched: usize,
    kept: usize,
    tolerance: f64,
    has_all_planes: bool,
) -> Option<Notice> {
    if census.moves == 0 || kept as f64 <= LITTLE * census.moves as f64 {
        return None;
    }
    let is_notable = |number: usize| number as f64 >= NOTABLE * census.moves as f64;
    let alone =
        census.moves.saturating_sub(vertices.all + untouched + census.arcs + census.after_change + census.with_comment);
    let on_slopes = if has_all_planes {
        "are on slopes, where --no-arcs may find longer lines that turn harder"
    } else {
        "are on slopes, where --planes all may find arcs, or --no-arcs longer lines that turn harder"
    };
    let causes = [
        (untouched, "are on lines that must stay untouched"),
        (census.arcs, "are arcs already"),
        (census.after_change, "each change the feed or power"),
        (census.with_comment, "carry comments"),
        (alone, "follow a rapid or another command"),
        (vertices.corners, "start at sharp corners"),
        (vertices.sloping, on_slopes),
    ];
    let mut reasons: Vec<String> = causes
        .into_iter()
        .filter(|(number, _)| is_notable(*number))
        .map(|(number, cause)| format!("{} {cause}", count(number.min(census.moves), "move")))
        .collect();
    let coarser = || TOLERANCES.into_iter().zip(vertices.passable).filter(|(coarser, _)| *coarser > tolerance);
    let (all, mut passed) = (coarser().map(|(_, number)| number).sum::<usize>(), 0);
    let helpful = coarser().find(|(_, number)| {
        passed += number;
        2 * passed >= all
    });
    reasons.push(match helpful.filter(|_| is_notable(2 * all)) {
        Some((coarser, _)) => format!(
            "the curves are too coarse for {}: --tolerance {coarser} would take in up to {passed} more vertices",
            mm(tolerance)
        ),
        None => "a wider tolerance would not help".to_owned(),
    });
    Some(Notice::note("little-shrunk", format!("little could be shrunk: {}", reasons.join("; "))))
}
