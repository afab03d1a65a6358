//! The report on a checked program.

use serde::Serialize;

use crate::diagnostic::Notice;
use crate::gcode::LineFault;
use crate::job::{Deviation, Figures, LoosePiece};

/// The results of checking a program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The name of the machine profile.
    pub machine: String,
    /// The program's size, lengths and running time.
    #[serde(flatten)]
    pub program: Figures,
    /// The program's deviation from its source, if it was measured against one.
    pub deviation: Option<Deviation>,
    /// Lines that the controller would reject or misread, any deviation over the tolerance, and damage to the stock.
    pub faults: Vec<LineFault>,
    /// The number of lines whose effect could not be determined. Unless it is 0, a program with no faults may still be
    /// wrong.
    pub unchecked_lines: usize,
    /// Each piece that comes loose, if the program was swept through a stock.
    pub loose_pieces: Vec<LoosePiece>,
    /// Notices on anything that could not be checked or looks suspect.
    pub notices: Vec<Notice>,
}
