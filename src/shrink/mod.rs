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
mod dialect;
mod joined;
mod polyline;
mod refit;
mod rewrite;
mod runs;
mod straighten;
mod stream;

use std::io::{Read, Seek, Write};

use rayon::prelude::*;
use serde::Serialize;

use self::advice::Vertices;
use self::rewrite::{Patch, Rewriter};
use self::runs::{Scanner, Task};
use self::stream::Chunks;
use crate::distance::Peak;
use crate::error::{Error, Result};
use crate::gcode::{Machine, Plane};
use crate::job::{Comparison, Deviation};
use crate::notice::Notice;
use crate::progress::Progress;
use crate::units::{Bounds, tolerance_of};
use crate::words::count;

/// A program of up to this many bytes gets the thorough search, which then still takes only a second or two.
const SMALL_PROGRAM: usize = 1 << 20;

/// The planes that new arcs may lie in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Planes {
    /// G17 only, which every controller with arcs has.
    #[default]
    Xy,
    /// G18 and G19 too, for surfacing jobs.
    All,
}

/// How a program is shrunk.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(about = None, long_about = None))]
#[non_exhaustive]
pub struct ShrinkOptions {
    /// The farthest that the result may be from the original, both ways (default: 0.01 mm).
    #[cfg_attr(feature = "cli", arg(long, value_name = "L", value_parser = crate::parse_length))]
    pub tolerance: Option<f64>,
    /// The planes that new arcs may lie in.
    #[cfg_attr(feature = "cli", arg(long, default_value = "xy"))]
    pub planes: Planes,
    /// Write the fewest lines instead of arcs, and turn the arcs that are there into lines.
    #[cfg_attr(feature = "cli", arg(long))]
    pub no_arcs: bool,
    /// Cut longer lines into parts of at most this length.
    #[cfg_attr(feature = "cli", arg(long, value_name = "L", value_parser = crate::parse_length))]
    pub max_segment: Option<f64>,
    /// Advances as the program is read.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub progress: Progress,
}

/// The report on a shrunk program.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShrinkReport {
    /// Its feed moves.
    pub moves: usize,
    /// The feed moves that are arcs.
    pub arcs: usize,
    /// Its size.
    pub bytes: usize,
    /// The program that it was made from.
    pub original: Comparison,
    /// How far it is from that, in three dimensions and in the order of travel.
    pub deviation: Deviation,
    /// What was left untouched, and why little shrank if so.
    pub notices: Vec<Notice>,
}

/// Streams `input` to `output` in bounded memory. Each replacement is read back and measured before it is
/// written. The input is read twice: first for jumps, whose targets must stay.
///
/// # Errors
/// If a setting is senseless, the input holds no G-code, a stream fails, or `no_arcs` meets an arc that
/// cannot be followed. Some output may have been written by then.
pub fn shrink(mut input: impl Read + Seek, mut output: impl Write, options: &ShrinkOptions) -> Result<ShrinkReport> {
    let tolerance = tolerance_of(options.tolerance)?;
    let longest_line = Bounds::longest_line(tolerance).check("max-segment", options.max_segment)?;
    let planes: &[Plane] =
        if options.planes == Planes::All { &[Plane::Xy, Plane::Zx, Plane::Yz] } else { &[Plane::Xy] };
    let strictest = Machine::named("grbl-mill")?;
    let (size, has_jumps) = survey(&mut input, &options.progress)?;
    let mut scanner = Scanner::new(has_jumps, options.no_arcs, longest_line);
    let mut chunks = Chunks::new(input)?;
    output.write_all(chunks.mark())?;
    let (mut report, mut peak, mut vertices) =
        (ShrinkReport { bytes: chunks.mark().len(), ..ShrinkReport::default() }, Peak::default(), Vertices::default());
    let (mut removed, mut is_mid_line) = ((0, 0), false);
    // Each chunk is scanned while the one before it is refitted.
    let mut scanned: Option<(Vec<u8>, Vec<Task>)> = None;
    loop {
        options.progress.go_on()?;
        let next = chunks.next()?;
        let is_last = chunks.bytes_read >= size;
        let scan = || {
            next.map(|(chunk, is_whole)| {
                scanner
                    .scan_part(&chunk, std::mem::replace(&mut is_mid_line, !is_whole), is_whole, is_last)
                    .map(|tasks| (chunk, tasks))
            })
        };
        let rewrite = |(chunk, tasks): &(Vec<u8>, Vec<Task>)| {
            perform(
                tasks,
                &Rewriter {
                    tolerance,
                    planes,
                    has_arcs: !options.no_arcs,
                    is_thorough: size <= SMALL_PROGRAM,
                    longest_line,
                    strictest: &strictest,
                    chunk,
                },
            )
        };
        let (next, done) = rayon::join(scan, || scanned.as_ref().map(rewrite));
        if let Some(((chunk, _), (patches, found))) = scanned.zip(done.transpose()?) {
            let (mut text, mut copied) = (Vec::with_capacity(chunk.len()), 0);
            for patch in patches {
                text.extend([&chunk[copied..patch.bytes.start], &patch.text].into_iter().flatten());
                (copied, peak) = (patch.bytes.end, peak.max(patch.peak));
                (report.moves, report.arcs) = (report.moves + patch.added.0, report.arcs + patch.added.1);
                removed = (removed.0 + patch.removed.0, removed.1 + patch.removed.1);
            }
            text.extend_from_slice(&chunk[copied..]);
            report.bytes += chunks.write(&text, &mut output)?;
            vertices = vertices.plus(found);
            options.progress.advance(chunk.len());
        }
        scanned = next.transpose()?;
        if scanned.is_none() {
            break;
        }
    }
    output.write_all(chunks.odd_byte())?;
    output.flush()?;
    let census = scanner.census;
    if census.words == 0 || (census.moves == 0 && census.unreadable > census.words) {
        return Err(Error::input(if chunks.bytes_read == 0 {
            "the file is empty"
        } else {
            "the file holds no G-code"
        }));
    }
    (report.moves, report.arcs) =
        ((census.moves + report.moves).saturating_sub(removed.0), census.arcs + report.arcs - removed.1);
    report.bytes += chunks.odd_byte().len();
    report.original = Comparison { moves: census.moves, bytes: chunks.bytes_read };
    report.deviation = Deviation::new(peak, tolerance);
    let left = |(reason, (lines, first)): (&&str, &(usize, usize))| {
        Notice::note("untouched", format!("left {} untouched, the first line {first}: {reason}", count(*lines, "line")))
    };
    report.notices = scanner.untouched.iter().map(left).collect();
    if !chunks.mark().is_empty() {
        let message = "the file starts with a byte-order mark, which is kept; LinuxCNC refuses it, so save the file as plain text";
        report.notices.push(Notice::note("encoding", message));
    }
    let untouched = scanner.untouched.values().map(|(lines, _)| lines).sum();
    report.notices.extend(
        advice::advice(&census, &vertices, untouched, report.moves, tolerance, planes.len() > 1)
            .filter(|_| !options.no_arcs && longest_line.is_none()),
    );
    Ok(report)
}

/// The first reading: how much there is, and whether it has jumps.
fn survey(input: &mut (impl Read + Seek), progress: &Progress) -> Result<(usize, bool)> {
    let (mut chunks, mut has_jumps) = (Chunks::new(input)?, false);
    while let Some((chunk, _)) = chunks.next()? {
        has_jumps = has_jumps || runs::has_jumps(&chunk);
        progress.go_on()?;
        progress.expect(chunk.len());
    }
    Ok((chunks.bytes_read, has_jumps))
}

fn perform(tasks: &[Task], rewriter: &Rewriter) -> Result<(Vec<Patch>, Vertices)> {
    let perform_one = |task: &Task| match task {
        Task::Refit(run) => Ok((rewriter.refit(run), Vertices::of(run))),
        Task::Expand { bytes, state, motion } => {
            Ok((vec![rewriter.expand(bytes.clone(), state, motion)?], Vertices::default()))
        }
    };
    let done: Vec<Result<(Vec<Patch>, Vertices)>> = tasks.par_iter().map(perform_one).collect();
    done.into_iter().try_fold((Vec::new(), Vertices::default()), |(mut patches, vertices), one| {
        let (more, found) = one?;
        patches.extend(more);
        Ok((patches, vertices.plus(found)))
    })
}
