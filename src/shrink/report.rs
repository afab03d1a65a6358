//! The report on a shrunk program.

use serde::Serialize;

use crate::diagnostic::Notice;
use crate::job::{Comparison, Deviation, TimeSplit};

/// The report on a shrunk program.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShrinkReport {
    /// The number of feed moves.
    pub moves: usize,
    /// The number of feed moves that are arcs.
    pub arcs: usize,
    /// The size of the result.
    pub bytes: usize,
    /// The size of the original program.
    pub original: Comparison,
    /// The name of the machine profile, if one was chosen. The times are for that machine.
    pub machine: Option<String>,
    /// An estimate of the result's running time.
    pub seconds: Option<f64>,
    /// The parts of that time.
    pub time: Option<TimeSplit>,
    /// The same estimate for the original program.
    pub original_seconds: Option<f64>,
    /// The deviation from the original, in three dimensions and in the order of travel.
    pub deviation: Deviation,
    /// Notices on the lines left untouched and, if the program shrank little, on why.
    pub notices: Vec<Notice>,
}
