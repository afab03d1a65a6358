//! The settings that say how a program is printed.

use kurbo::Point;

use super::numbers::Precision;
use crate::gcode::motion::Position;
use crate::path::Grid;
use crate::setup::Milling;

/// How a program is printed.
#[derive(Clone, Copy)]
pub(crate) struct Formatting {
    pub(crate) precision: Precision,
    pub(crate) grid: Grid,
    pub(crate) tolerance: f64,
    pub(crate) is_compact: bool,
    /// The offset that is added to each position: the shift of the toolpath, and the stock's top above Z0.
    pub(crate) offset: Position,
    /// The height above the stock that clears clamps, and the position to wait at, in the program's own coordinates.
    pub(crate) clearance_height: Option<f64>,
    pub(crate) park: Option<Point>,
}

impl Formatting {
    /// Returns the height above the stock at which a mill clears the clamps.
    pub(crate) fn clearance(&self, milling: &Milling) -> f64 {
        self.clearance_height.map_or(milling.safe_height, |height| height.max(milling.safe_height))
    }
}
