//! Explaining why a program shrank little, and finding options that would help by trying them.

use std::io::{Cursor, Read, Seek};

use super::pass::{Effort, run};
use super::scan::Census;
use super::{Planes, ShrinkOptions, ShrinkReport};
use crate::diagnostic::{Message, Notice, NoticeKind, fix_to, message, mm};
use crate::error::{Error, Result};
use crate::words::count;

/// A program that keeps more than this fraction of its moves has shrunk little.
const LITTLE: f64 = 0.75;
/// A cause is named if it accounts for this fraction of the moves, and a change helps if it saves this fraction.
const NOTABLE: f64 = 0.2;
const HELPFUL: f64 = 0.1;
/// Tolerances that may be suggested, in mm. The suggestion is the finest one that saves the fraction `ENOUGH` of what
/// the coarsest saves.
const TOLERANCES: [f64; 12] = [0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5];
const ENOUGH: f64 = 0.6;
/// Trials use at most this many bytes of the program.
const SAMPLE_BYTES: u64 = 4 << 20;

/// A change of the options, and its flag.
type Change = (Message, ShrinkOptions);

pub(super) fn advice(
    mut input: impl Read + Seek,
    options: &ShrinkOptions,
    report: &ShrinkReport,
    (census, untouched): (&Census, usize),
) -> Result<Option<Notice>> {
    if census.moves == 0
        || report.moves as f64 <= LITTLE * census.moves as f64
        || options.expands_arcs()
        || options.max_segment.is_some()
    {
        return Ok(None);
    }
    let mut sample: Vec<u8> = Vec::new();
    input.rewind()?;
    input.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    let causes = [
        (untouched, "are on lines that must stay untouched"),
        (census.arcs, "are arcs already"),
        (census.after_change, "each change the feed, power or flow"),
        (census.with_comment, "carry comments"),
        (census.sloping, "are sloped in Z"),
    ];
    let notable = causes.into_iter().filter(|(number, _)| *number as f64 >= NOTABLE * census.moves as f64);
    let mut reasons: Vec<Message> =
        notable.map(|(number, cause)| message![count(number.min(census.moves), "move"), " {cause}"]).collect();
    let trials = Trials { sample: &sample, options, is_whole: sample.len() == report.original.bytes };
    reasons.push(trials.best(census, report.deviation.tolerance)?);
    Ok(Some(Notice::note(
        NoticeKind::LittleShrunk,
        message!["the program shrank very little: ", Message::joined(reasons, "; ")],
    )))
}

struct Trials<'a> {
    sample: &'a [u8],
    options: &'a ShrinkOptions,
    is_whole: bool,
}

impl Trials<'_> {
    /// Returns none if the program cannot be shrunk with these options.
    fn result(&self, options: &ShrinkOptions, effort: Effort) -> Result<Option<ShrinkReport>> {
        match run(Cursor::new(self.sample), std::io::sink(), options, effort) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(result.ok().map(|outcome| outcome.report)),
        }
    }

    fn moves(&self, options: &ShrinkOptions) -> Result<usize> {
        let options = ShrinkOptions { compact: false, machine: None, ..options.clone() };
        Ok(self.result(&options, Effort::Quick)?.map_or(usize::MAX, |report| report.moves))
    }

    fn changed(&self, flag: Message, change: impl FnOnce(&mut ShrinkOptions)) -> Change {
        let mut options = self.options.clone();
        change(&mut options);
        (flag, options)
    }

    /// Describes the changes of options that help most.
    fn best(&self, census: &Census, tolerance: f64) -> Result<Message> {
        let now = self.moves(self.options)?;
        let helps = |moves: usize| (moves as f64) < (1.0 - HELPFUL) * now as f64;
        let flags = [
            (
                census.extruding > 0 && !self.options.extrusion,
                self.changed(fix_to("extrusion", true), |options| options.extrusion = true),
            ),
            (
                census.arcs > 0 && self.options.keep_arcs,
                self.changed(message!["turning off ", fix_to("keep-arcs", false)], |options| options.keep_arcs = false),
            ),
            (
                census.sloping > 0 && self.options.planes == Planes::Xy,
                self.changed(fix_to("planes", "all"), |options| options.planes = Planes::All),
            ),
            (census.sloping > 0, self.changed(fix_to("no-arcs", true), |options| options.no_arcs = true)),
        ];
        let mut best: Option<(usize, Change)> = None;
        for (_, change) in flags.into_iter().filter(|(applies, _)| *applies) {
            let moves = self.moves(&change.1)?;
            if helps(moves) && best.as_ref().is_none_or(|(fewest, _)| moves < *fewest) {
                best = Some((moves, change));
            }
        }
        // A flag costs no accuracy, so it comes first.
        let mut changes: Vec<Change> = best.iter().map(|(_, change)| change.clone()).collect();
        if best.is_none_or(|(moves, _)| moves as f64 > LITTLE * now as f64) {
            changes.extend(self.coarser(tolerance, now, helps)?);
        }
        let mut words: Vec<Message> = Vec::new();
        for (flag, options) in changes {
            if let Some(report) = self.result(&options, Effort::AsFits)? {
                let (left, all) = (report.moves, count(report.original.moves, "move"));
                words.push(message![flag, " would leave {left} of {all}"]);
            }
        }
        if words.is_empty() {
            let coarsest = TOLERANCES[TOLERANCES.len() - 1];
            words.push(message![
                "no setting, and no tolerance up to ",
                mm(coarsest),
                ", would save a tenth of the moves"
            ]);
            let (flag, options) = self.changed(fix_to("compact", true), |options| options.compact = true);
            if let Some(report) = self.result(&options, Effort::Quick)?.filter(|_| !self.options.compact) {
                let percent = 100.0 * report.bytes as f64 / report.original.bytes as f64;
                words.push(message![flag, " would leave {percent:.0} % of the bytes"]);
            }
        }
        Ok(message![Message::joined(words, "; "), if self.is_whole { "" } else { ", in its first 4 MB" }])
    }

    /// Returns the finest tolerance that saves enough, found by bisecting the list.
    fn coarser(&self, tolerance: f64, now: usize, helps: impl Fn(usize) -> bool) -> Result<Option<Change>> {
        let at = |tolerance: f64| {
            self.changed(fix_to("tolerance", tolerance), |options| options.tolerance = Some(tolerance))
        };
        let coarser = &TOLERANCES[TOLERANCES.partition_point(|listed| *listed <= tolerance)..];
        let Some(coarsest) = coarser.last() else { return Ok(None) };
        let fewest = self.moves(&at(*coarsest).1)?;
        if !helps(fewest) {
            return Ok(None);
        }
        let (mut low, mut high) = (0, coarser.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            let moves = self.moves(&at(coarser[middle]).1)?;
            if helps(moves) && (now - moves) as f64 >= ENOUGH * (now - fewest) as f64 {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Ok(Some(at(coarser[high])))
    }
}
