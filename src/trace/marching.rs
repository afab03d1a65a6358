//! Following the boundaries of the ink by marching squares, to a fraction of a pixel.

use kurbo::Point;

use super::ink::{Ink, Levels};

/// A pixel within this fraction of the contrast of the paper's or the ink's level is not touched by an edge.
const UNTOUCHED: f64 = 0.15;

/// The width of an edge is judged from this many pixels on each side of it.
const NEARBY: isize = 4;

/// A column and a row, or a step between pixels.
type Cell = [isize; 2];

/// A closed boundary in pixels, with the ink on its right as X and Y are usually drawn.
pub(super) struct Boundary {
    /// A point between each pair of an inked pixel and a blank neighbour.
    pub(super) points: Vec<Point>,
    /// The difference within each pair, as a fraction of the contrast.
    pub(super) jumps: Vec<f64>,
    /// That difference as a fraction of the contrast in the pixels nearby. It is small across a blurred edge.
    pub(super) crispness: Vec<f64>,
}

impl Boundary {
    pub(super) fn area(&self) -> f64 {
        let origin = self.points[0];
        0.5 * self.points.windows(2).map(|pair| (pair[0] - origin).cross(pair[1] - origin)).sum::<f64>().abs()
    }
}

struct Marcher<'a> {
    ink: &'a Ink,
    levels: Levels,
}

/// Calls `found` with each boundary.
pub(super) fn boundaries(ink: &Ink, levels: Levels, mut found: impl FnMut(Boundary)) {
    let marcher = Marcher { ink, levels };
    // Every boundary passes the left side of some inked pixel.
    let mut is_passed = vec![false; ink.amounts.len()];
    for (row, amounts) in ink.amounts.chunks(ink.width).enumerate() {
        let mut follows_ink = false;
        for (column, amount) in amounts.iter().enumerate() {
            let is_ink = f64::from(*amount) > levels.threshold;
            if is_ink && !follows_ink && !is_passed[row * ink.width + column] {
                found(marcher.follow([column as isize, row as isize], &mut is_passed));
            }
            follows_ink = is_ink;
        }
    }
}

fn plus([column, row]: Cell, [across, down]: Cell, steps: isize) -> Cell {
    [column + steps * across, row + steps * down]
}

impl Marcher<'_> {
    fn amount(&self, [column, row]: Cell) -> Option<f64> {
        let is_inside = (0..self.ink.width as isize).contains(&column) && (0..self.ink.height as isize).contains(&row);
        is_inside.then(|| f64::from(self.ink.amounts[row as usize * self.ink.width + column as usize]))
    }

    fn is_ink(&self, cell: Cell) -> bool {
        self.amount(cell).is_some_and(|amount| amount > self.levels.threshold)
    }

    fn follow(&self, start: Cell, is_passed: &mut [bool]) -> Boundary {
        const LEFT: Cell = [-1, 0];
        let mut boundary = Boundary { points: Vec::new(), jumps: Vec::new(), crispness: Vec::new() };
        let (mut cell, mut outward) = (start, LEFT);
        loop {
            if outward == LEFT {
                is_passed[cell[1] as usize * self.ink.width + cell[0] as usize] = true;
            }
            let (distance, jump) = self.crossing(cell, outward);
            let [x, y] = [0, 1].map(|axis| cell[axis] as f64 + 0.5 + distance * outward[axis] as f64);
            boundary.points.push(Point::new(x, y));
            boundary.jumps.push(jump);
            boundary.crispness.push(jump / self.contrast_across(cell, outward).max(jump));
            let forward = [outward[1], -outward[0]];
            let (ahead, diagonal) = (plus(cell, forward, 1), plus(plus(cell, forward, 1), outward, 1));
            // Pixels that meet only at a corner are joined if the ink at that corner reaches the threshold.
            let square = [cell, ahead, diagonal, plus(cell, outward, 1)];
            let is_joined =
                || square.iter().filter_map(|own| self.amount(*own)).sum::<f64>() >= 4.0 * self.levels.threshold - 2.0;
            if self.is_ink(diagonal) && (self.is_ink(ahead) || is_joined()) {
                (cell, outward) = (diagonal, forward.map(|step| -step));
            } else if self.is_ink(ahead) {
                cell = ahead;
            } else {
                outward = forward;
            }
            if (cell, outward) == (start, LEFT) {
                return boundary;
            }
        }
    }

    /// Returns the range of the pixels across an edge, as a fraction of the whole image's contrast.
    fn contrast_across(&self, cell: Cell, outward: Cell) -> f64 {
        let amounts = (1 - NEARBY..=NEARBY).filter_map(|steps| self.amount(plus(cell, outward, steps)));
        let (least, most) = amounts.fold((f64::MAX, f64::MIN), |(least, most), own| (least.min(own), most.max(own)));
        ((most - least) / self.levels.contrast()).min(1.0)
    }

    /// Returns the distance of the edge from the middle of an inked pixel, and the jump to its blank neighbour.
    fn crossing(&self, cell: Cell, outward: Cell) -> (f64, f64) {
        let Levels { paper, threshold, .. } = self.levels;
        let coverage = |amount: f64| (amount - paper) / self.levels.contrast();
        let [behind, inner, outer, beyond] =
            [-1, 0, 1, 2].map(|steps| self.amount(plus(cell, outward, steps)).map(coverage));
        let Some((inner, outer)) = inner.zip(outer) else { return (0.5, 1.0) };
        let is_half_way = (coverage(threshold) - 0.5).abs() < UNTOUCHED;
        let is_sharp =
            behind.is_some_and(|own| (own - 1.0).abs() < UNTOUCHED) && beyond.is_some_and(|own| own.abs() < UNTOUCHED);
        // Where an edge lies within these two pixels, their coverages give its position exactly. Interpolation would be
        // off by up to a twelfth of a pixel.
        let distance = if is_half_way && is_sharp && inner - outer >= 0.5 {
            inner.min(1.0) + outer.max(0.0) - 0.5
        } else {
            (inner - coverage(threshold)) / (inner - outer)
        };
        (distance.clamp(0.01, 0.99), inner - outer)
    }
}
