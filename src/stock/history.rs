//! The stock as a sequence of moves leaves it at any moment.
//!
//! There is no grid of heights. The height at a point is that of the lowest earlier swath that covers it, which an
//! index of the swaths finds exactly, for a sheet of any size.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use kurbo::{Point, Rect};

use super::Swath;
use crate::path::BoxIndex;

/// A move that may remove stock.
pub(crate) trait Sweeps {
    fn swath(&self) -> &Swath;
    /// Returns false for a move that is not meant to change the stock's shape, such as a rapid.
    fn removes_stock(&self) -> bool;
}

pub(crate) struct History<'a, Move> {
    moves: &'a [Move],
    /// The amount by which each swath is widened. Two passes may each be a tolerance off, and leave a negligible ridge
    /// between them.
    margin: f64,
    /// The moves that remove stock, and their boxes. Many jobs never need them.
    index: OnceLock<(Vec<usize>, BoxIndex)>,
}

impl<'a, Move: Sweeps> History<'a, Move> {
    pub(crate) fn new(moves: &'a [Move], tolerance: f64) -> Self {
        Self { moves, margin: 2.0 * tolerance, index: OnceLock::new() }
    }

    /// Calls `visit` with each move whose swath may come within `reach` of `area`, until `visit` breaks. Returns
    /// whether it broke.
    pub(crate) fn search(
        &self,
        area: Rect,
        reach: f64,
        mut visit: impl FnMut(usize, &Move) -> ControlFlow<()>,
    ) -> bool {
        let (numbers, boxes) = self.index.get_or_init(|| {
            let numbers: Vec<usize> =
                (0..self.moves.len()).filter(|number| self.moves[*number].removes_stock()).collect();
            let boxes = BoxIndex::new(numbers.iter().map(|number| self.moves[*number].swath().bounds()));
            (numbers, boxes)
        });
        boxes.search(area, reach, |item| visit(numbers[item], &self.moves[numbers[item]]))
    }

    /// Returns whether the moves before index `before` have taken the stock at `point` down to `z`.
    pub(crate) fn is_cleared(&self, point: Point, z: f64, before: usize) -> bool {
        self.search(Rect::from_points(point, point), self.margin, |number, earlier| {
            let swath = earlier.swath();
            let clears = number < before
                && swath.low() <= z
                && swath.floor_at(point, self.margin).is_some_and(|floor| floor <= z);
            if clears { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// Returns the height at `point`, just before the move at index `before`, of stock that began at `top`.
    pub(crate) fn height(&self, point: Point, top: f64, before: usize) -> f64 {
        let mut height = top;
        self.search(Rect::from_points(point, point), self.margin, |number, earlier| {
            if number < before
                && let Some(floor) = earlier.swath().floor_at(point, self.margin)
            {
                height = height.min(floor);
            }
            ControlFlow::Continue(())
        });
        height
    }
}
