//! A raster's scan line. It refers to its row of the engraving, and so takes little memory however many moves it has.

use std::ops::Range;
use std::sync::Arc;

use kurbo::Point;

use crate::setup::Engraving;

#[derive(Clone)]
pub(crate) struct Scan {
    pub(crate) engraving: Arc<Engraving>,
    pub(crate) row: usize,
    /// The first and the last of these cells are burnt.
    pub(crate) columns: Range<usize>,
    pub(crate) is_backwards: bool,
    pub(crate) z: f64,
}

impl Scan {
    /// Returns the position to program for a burn at this many cells from the line's start.
    #[inline]
    fn position(&self, cells: f64) -> Point {
        let settings = &self.engraving.settings;
        let along = cells - settings.scan_offset / settings.interval;
        let x = if self.is_backwards { self.columns.end as f64 - along } else { self.columns.start as f64 + along };
        self.engraving.map * Point::new(x, self.row as f64 + 0.5)
    }

    /// Returns the start of the run-up, the start of the burn, and the end of the run-out.
    pub(crate) fn stations(&self) -> [Point; 3] {
        let overscan = self.engraving.settings.overscan / self.engraving.settings.interval;
        [-overscan, 0.0, self.columns.len() as f64 + overscan].map(|cells| self.position(cells))
    }

    pub(crate) fn levels(&self) -> &[u8] {
        &self.engraving.row(self.row)[self.columns.clone()]
    }

    /// Calls `visit` with the end and the power of each run of equal power, in order.
    pub(crate) fn for_each_run(&self, mut visit: impl FnMut(Point, f64)) {
        let (mut runs, mut cells) = (self.levels().chunk_by(|a, b| a == b), 0);
        while let Some(run) = if self.is_backwards { runs.next_back() } else { runs.next() } {
            cells += run.len();
            visit(self.position(cells as f64), self.engraving.powers[usize::from(run[0])]);
        }
    }
}

impl std::fmt::Debug for Scan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scan").field("row", &self.row).field("columns", &self.columns).finish_non_exhaustive()
    }
}
