//! The material that a tool removes. Planning, verification and previews all use this one model.
//!
//! A [`Cutter`] is any tool of revolution, and a [`Swath`] is the volume that it sweeps in one move. A [`History`] of
//! swaths gives the stock at any moment of a program, and [`Pieces`] finds what through cuts set free.

mod cone;
mod cutter;
mod engagement;
mod history;
mod pieces;
mod swath;

pub(crate) use self::cone::Cone;
pub(crate) use self::cutter::{Cutter, Shank};
pub(crate) use self::engagement::engagements;
pub(crate) use self::history::{History, Sweeps};
pub(crate) use self::pieces::{Holding, Kerf, NEVER, Pieces, SHEET};
pub(crate) use self::swath::Swath;

/// A wall or floor that is shaved by less than this, in mm, does not count as cut. It is below the runout of a spindle.
const GRAZE: f64 = 0.02;

/// Returns the thickness of stock that a move may shave without counting as a cut. Two passes along one wall may each
/// be a tolerance off.
pub(crate) fn graze(tolerance: f64) -> f64 {
    GRAZE.max(2.0 * tolerance)
}
