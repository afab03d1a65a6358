//! Replacing runs of short G1 moves with the fewest arcs and lines, and changing nothing else.
//!
//! ```
//! use arcwright::shrink::{ShrinkOptions, shrink};
//!
//! let program = "G0 X0 Y0\nG1 X1 Y1 F100\nG1 X2 Y2\nG1 X3 Y3\nM2\n";
//! let mut shrunk = Vec::new();
//! let report = shrink(std::io::Cursor::new(program), &mut shrunk, &ShrinkOptions::default())?;
//! assert_eq!(shrunk, b"G0 X0 Y0\nG1 X3 Y3 F100\nM2\n");
//! assert_eq!((report.original.moves, report.moves), (3, 1));
//! # Ok::<(), arcwright::Error>(())
//! ```

mod advice;
mod chords;
mod compact;
mod dialect;
mod expand;
mod extruder;
mod habits;
mod hindrance;
mod joined;
mod omissions;
mod options;
mod pass;
mod polyline;
mod refit;
mod report;
mod rewrite;
mod run;
mod scan;
mod straighten;
mod survey;
mod trial;
mod weld;

use std::io::{Read, Seek, Write};

pub use self::options::{Planes, ShrinkOptions};
use self::pass::Effort;
pub use self::report::ShrinkReport;
use crate::error::Result;

/// Streams `input` to `output` in bounded memory. Each replacement is read back and measured before it is
/// written. The input is read twice: first for jumps, whose targets must stay.
///
/// # Errors
/// If a setting is invalid, the input contains no G-code, a stream fails, or `no_arcs` meets an arc that cannot be
/// followed. Some output may have been written by then.
pub fn shrink(mut input: impl Read + Seek, output: impl Write, options: &ShrinkOptions) -> Result<ShrinkReport> {
    let pass::Outcome { mut report, census, untouched } = pass::run(&mut input, output, options, Effort::AsFits)?;
    let advice = advice::advice(input, options, &report, (&census, untouched))?;
    report.notices.extend(advice);
    Ok(report)
}
