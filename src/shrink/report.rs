//! The report on a shrunk program.

use serde::Serialize;

use crate::diagnostic::Notice;
use crate::job::{Comparison, Deviation};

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
    /// The deviation from the original, in three dimensions and in the order of travel.
    pub deviation: Deviation,
    /// Notices on the lines left untouched and, if the program shrank little, on why.
    pub notices: Vec<Notice>,
}
