//! A program's size, lengths and running time.

use serde::Serialize;

use super::profile::controller::Controller;
use super::read::listing::Listing;
use super::timing::running_time;

/// Statistics of a program, as read from its text. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The number of feed moves: arcs and lines.
    pub moves: usize,
    /// The number of feed moves that are arcs.
    pub arcs: usize,
    /// The size of the program's text.
    pub bytes: usize,
    /// The minimum X, Y and Z, then the maximum. X and Y cover only the feed moves.
    pub bounds: [f64; 6],
    /// The length of the feed moves.
    pub cut_length: f64,
    /// The length of the rapids.
    pub rapid_length: f64,
    /// An estimate of the running time, by a model of the controller's planner with the profile's limits.
    pub seconds: f64,
}

impl Figures {
    pub(crate) fn of(listing: &Listing, bytes: usize, machine: &Controller) -> Self {
        let length = |is_rapid: bool| {
            let lengths = listing.motions.iter().filter(|own| own.is_rapid == is_rapid).map(|own| own.length());
            lengths.filter(|length| length.is_finite()).fold(0.0, |sum, length| sum + length)
        };
        let (((area, [low, high]), [cut_length, rapid_length]), seconds) =
            rayon::join(|| (listing.bounds(), [false, true].map(length)), || running_time(listing, machine));
        Self {
            moves: listing.cuts().count(),
            arcs: listing.cuts().filter(|motion| motion.turn.is_some()).count(),
            bytes,
            bounds: [area.x0, area.y0, low, area.x1, area.y1, high],
            cut_length,
            rapid_length,
            seconds,
        }
    }
}
