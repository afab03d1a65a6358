//! A sheet of stock as a grid of heights, with a flat tool swept over it.

use arcwright::kurbo::Rect;

use super::machine::{Place, moves};

pub const CELL: f64 = 0.1;

pub struct Stock {
    area: Rect,
    columns: usize,
    heights: Vec<f64>,
}

impl Stock {
    /// The stock after a program, or the line of a rapid that goes through it or a cut with the spindle off.
    pub fn milled(text: &str, area: Rect, radius: f64) -> Result<Self, String> {
        let columns = (area.width() / CELL) as usize;
        let mut stock = Self { area, columns, heights: vec![0.0; columns * (area.height() / CELL) as usize] };
        for step in moves(text).iter().filter(|step| step.from[2].min(step.to[2]) < 0.0) {
            for place in step.places(0.5 * CELL, 0.001) {
                let removed = stock.stamp(place, if step.code == 0 { radius - 0.02 } else { radius });
                crate::require!(!removed || (step.code > 0 && step.is_on), "line {} hits the stock", step.line);
            }
        }
        Ok(stock)
    }

    fn stamp(&mut self, [x, y, z]: Place, radius: f64) -> bool {
        let (rows, mut removed) = (self.heights.len() / self.columns, false);
        let first = |edge: f64, origin: f64| ((edge - origin) / CELL - 0.5).ceil().max(0.0) as usize;
        for row in first(y - radius, self.area.y0)..first(y + radius, self.area.y0).min(rows) {
            let half = (radius * radius - (self.area.y0 + (row as f64 + 0.5) * CELL - y).powi(2)).max(0.0).sqrt();
            let [from, to] =
                [x - half, x + half].map(|edge| row * self.columns + first(edge, self.area.x0).min(self.columns));
            for height in &mut self.heights[from..to] {
                removed |= *height > z + 1e-6;
                *height = height.min(z);
            }
        }
        removed
    }

    /// The middle of each cell, at Z0, and its height.
    pub fn cells(&self) -> impl Iterator<Item = (Place, f64)> {
        let middle = |index: usize| {
            [
                self.area.x0 + ((index % self.columns) as f64 + 0.5) * CELL,
                self.area.y0 + ((index / self.columns) as f64 + 0.5) * CELL,
                0.0,
            ]
        };
        self.heights.iter().enumerate().map(move |(index, height)| (middle(index), *height))
    }

    pub fn height(&self, x: f64, y: f64) -> f64 {
        self.heights[((y - self.area.y0) / CELL) as usize * self.columns + ((x - self.area.x0) / CELL) as usize]
    }
}
