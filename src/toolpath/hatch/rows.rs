//! Scan conversion: the lines that fill some outlines, in coordinates that are rotated to make the rows horizontal.
//!
//! The outlines are flattened, and each row's crossings with them are paired from left to right (even-odd).

use kurbo::{Affine, Point};

use crate::budget;
use crate::path::ArcPath;
use crate::setup::Hatch;

/// A line along one row. Row n lies at (n + ½) spacings, so that all areas use the same rows.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) row: i64,
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Line {
    pub(super) fn ends(&self, spacing: f64) -> [Point; 2] {
        [self.from, self.to].map(|x| Point::new(x, (self.row as f64 + 0.5) * spacing))
    }

    pub(super) fn reversed(&self) -> Self {
        Self { from: self.to, to: self.from, ..*self }
    }
}

pub(super) struct Scan {
    /// The lines, row by row and from left to right.
    pub(super) lines: Vec<Line>,
    /// The outlines that no row crosses.
    pub(super) missed: Vec<usize>,
}

/// The crossing of an edge and a row.
struct Crossing {
    row: i64,
    x: f64,
}

/// Scans the `outlines` whose indexes are in `group`.
pub(super) fn scan(outlines: &[ArcPath], group: &[usize], settings: &Hatch, tolerance: f64) -> Scan {
    let to_rows = Affine::rotate(-settings.angle);
    let mut scan = Scan { lines: Vec::new(), missed: Vec::new() };
    let mut crossings: Vec<Crossing> = Vec::new();
    for &outline in group {
        let before = crossings.len();
        for edge in outlines[outline].flattened(budget::HATCH_CHORDS * tolerance).windows(2) {
            push_crossings(to_rows * edge[0], to_rows * edge[1], settings.spacing, &mut crossings);
        }
        if crossings.len() == before {
            scan.missed.push(outline);
        }
    }
    crossings.sort_unstable_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));
    for pair in crossings.chunk_by(|a, b| a.row == b.row).flat_map(|row| row.chunks_exact(2)) {
        if pair[1].x - pair[0].x > tolerance {
            scan.lines.push(Line { row: pair[0].row, from: pair[0].x, to: pair[1].x });
        }
    }
    scan
}

/// Appends an edge's crossings. An edge includes its lower end but not its upper, so each row's crossings pair up.
fn push_crossings(from: Point, to: Point, spacing: f64, crossings: &mut Vec<Crossing>) {
    let row_above = |y: f64| (y / spacing - 0.5).ceil() as i64;
    for row in row_above(from.y.min(to.y))..row_above(from.y.max(to.y)) {
        let fraction = ((row as f64 + 0.5) * spacing - from.y) / (to.y - from.y);
        crossings.push(Crossing { row, x: from.lerp(to, fraction.clamp(0.0, 1.0)).x });
    }
}
