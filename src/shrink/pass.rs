//! One pass over a program: survey it, and then scan, refit, compact and write it a chunk at a time.

use std::io::{Read, Seek, Write};

use rayon::prelude::*;

use super::chords::CoarseArcs;
use super::compact::Compactor;
use super::rewrite::{Patch, Rewriter};
use super::scan::{Census, Scanner, Task};
use super::survey::Survey;
use super::trial::Trial;
use super::{Planes, ShrinkOptions, ShrinkReport};
use crate::declare::Section;
use crate::diagnostic::{Notice, NoticeKind, message};
use crate::distance::Peak;
use crate::error::{Error, Result};
use crate::gcode::{Chunks, Machine, Modality, Plane};
use crate::job::{Comparison, Deviation};
use crate::units::{Bounds, tolerance_of};
use crate::words::count;

/// A program of up to this many bytes gets the thorough search, which then still takes only a second or two.
const SMALL_PROGRAM: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// The thorough search, if the program is small.
    AsFits,
    Quick,
}

pub(super) struct Outcome {
    pub(super) report: ShrinkReport,
    pub(super) census: Census,
    /// The number of lines left untouched.
    pub(super) untouched: usize,
}

/// A chunk, and the tasks found in it.
struct Scanned {
    text: Vec<u8>,
    tasks: Vec<Task>,
    /// False if the chunk starts or ends within a line that is longer than a chunk.
    has_whole_lines: bool,
}

/// The moves and arcs that patches have removed and added, and the deviation of the new ones.
#[derive(Default)]
struct Tally {
    removed: (usize, usize),
    added: (usize, usize),
    peak: Peak,
    coarse_arcs: CoarseArcs,
}

impl Tally {
    fn patched(&mut self, chunk: &[u8], patches: Vec<Patch>) -> Vec<u8> {
        let (mut text, mut copied): (Vec<u8>, usize) = (Vec::with_capacity(chunk.len()), 0);
        for patch in patches {
            text.extend_from_slice(&chunk[copied..patch.bytes.start]);
            text.extend_from_slice(&patch.text);
            copied = patch.bytes.end;
            self.peak = self.peak.max(patch.peak);
            self.coarse_arcs.add(patch.coarse_arcs);
            self.removed = (self.removed.0 + patch.removed.0, self.removed.1 + patch.removed.1);
            self.added = (self.added.0 + patch.added.0, self.added.1 + patch.added.1);
        }
        text.extend_from_slice(&chunk[copied..]);
        text
    }
}

pub(super) fn run(
    mut input: impl Read + Seek,
    mut output: impl Write,
    options: &ShrinkOptions,
    effort: Effort,
) -> Result<Outcome> {
    let tolerance = tolerance_of(options.tolerance)?;
    let longest_line = Bounds::longest_line(tolerance).check("max-segment", options.max_segment)?;
    options.check_ranges()?;
    let strictest = Machine::named("grbl-mill")?;
    let machine = options.machine.as_ref().map(Machine::controller);
    let modality = Modality::of(machine);
    let survey = Survey::of(&mut input, options, &modality)?;
    // Firmware without arcs skips them, so a printer's file gets none unless they are asked for.
    let withholds_arcs = survey.is_for_printer && !options.extrusion;
    let rewriter = Rewriter {
        tolerance,
        planes: match options.planes {
            Planes::Xy => &[Plane::Xy],
            Planes::All => &[Plane::Xy, Plane::Zx, Plane::Yz],
        },
        has_arcs: !options.expands_arcs() && !withholds_arcs,
        is_for_printer: survey.is_for_printer,
        is_thorough: effort == Effort::AsFits && survey.size <= SMALL_PROGRAM,
        longest_line,
        least_radius: options.least_radius.unwrap_or(0.0).max(machine.map_or(0.0, |machine| machine.least_radius)),
        greatest_radius: machine.map_or(f64::INFINITY, |machine| machine.greatest_radius),
        strictest: &strictest,
        modality: &modality,
        chunk: &[],
    };
    let mut scanner = Scanner::new(&survey, options, modality.clone(), withholds_arcs);
    let mut compactor = options.compact.then(|| Compactor::new(&survey, machine, &modality));
    // A quick pass only counts the moves that other settings would give.
    let mut trial = machine.filter(|_| effort == Effort::AsFits).map(Trial::new);
    let mut tally = Tally::default();
    let mut chunks = Chunks::new(input)?;
    output.write_all(chunks.mark())?;
    let mut bytes = chunks.mark().len();
    let mut is_mid_line = false;
    // Each chunk is scanned while the one before it is refitted.
    let mut scanned: Option<Scanned> = None;
    loop {
        options.progress.check_cancelled()?;
        let next = chunks.next()?;
        let is_last = chunks.bytes_read >= survey.size;
        let scan = |(text, is_whole): (Vec<u8>, bool)| -> Result<Scanned> {
            let starts_mid_line = std::mem::replace(&mut is_mid_line, !is_whole);
            let tasks = scanner.scan_part(&text, starts_mid_line, is_whole, is_last)?;
            Ok(Scanned { text, tasks, has_whole_lines: is_whole && !starts_mid_line })
        };
        let rewrite = |chunk: &Scanned| perform(&chunk.tasks, &Rewriter { chunk: &chunk.text, ..rewriter });
        let (next, done) = rayon::join(|| next.map(scan), || scanned.as_ref().map(rewrite));
        if let Some((chunk, patches)) = scanned.zip(done.transpose()?) {
            let mut text = tally.patched(&chunk.text, patches);
            match &mut compactor {
                Some(compactor) if chunk.has_whole_lines => text = compactor.compacted(&text),
                Some(compactor) => compactor.forget(),
                None => {}
            }
            if let Some(trial) = &mut trial {
                trial.read(&chunk.text, &text);
            }
            bytes += chunks.write(&text, &mut output)?;
            options.progress.advance(chunk.text.len());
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
            "the file contains no G-code"
        }));
    }
    let mut notices = notices(&scanner, !chunks.mark().is_empty());
    notices.extend(tally.coarse_arcs.notice(tolerance));
    let mut report = ShrinkReport {
        moves: (census.moves + tally.added.0).saturating_sub(tally.removed.0),
        arcs: census.arcs + tally.added.1 - tally.removed.1,
        bytes: bytes + chunks.odd_byte().len(),
        original: Comparison { moves: census.moves, bytes: chunks.bytes_read },
        deviation: Deviation::new(tally.peak, tolerance),
        notices,
        ..ShrinkReport::default()
    };
    if let Some(trial) = trial {
        trial.add_to(&mut report);
    }
    report.notices.extend(options.warnings());
    Ok(Outcome { report, census, untouched: scanner.untouched.values().map(|(lines, _)| lines).sum() })
}

fn notices(scanner: &Scanner, has_mark: bool) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    for (reason, (lines, first)) in &scanner.untouched {
        let message =
            message!["left ", count(*lines, "line"), " untouched, the first line {first}: ", reason.description()];
        notices.push(Notice::note(NoticeKind::Untouched, message).on_line(*first));
    }
    if has_mark {
        let message = "the file starts with a byte-order mark, which is kept; LinuxCNC refuses it, so save the file as plain text";
        notices.push(Notice::note(NoticeKind::Encoding, message));
    }
    notices
}

fn perform(tasks: &[Task], rewriter: &Rewriter) -> Result<Vec<Patch>> {
    let perform_one = |task: &Task| match task {
        Task::Refit(run) => Ok(rewriter.refit(run)),
        Task::Expand { bytes, state, motion } => Ok(vec![rewriter.expand(bytes.clone(), state, motion)?]),
    };
    let mut patches: Vec<Patch> = Vec::new();
    for done in tasks.par_iter().map(perform_one).collect::<Vec<Result<Vec<Patch>>>>() {
        patches.extend(done?);
    }
    Ok(patches)
}
