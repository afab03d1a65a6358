//! Reading a program and its shrunk form as the chosen machine would: what it refuses, and how long each takes.

use std::collections::BTreeMap;

use super::ShrinkReport;
use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Controller, Figures, LineFault, Reader, Statistics};
use crate::words::count;

/// One program, which is read a chunk at a time.
struct Reading<'a> {
    reader: Reader<'a>,
    statistics: Statistics<'a>,
}

impl<'a> Reading<'a> {
    fn new(machine: &'a Controller) -> Self {
        Self { reader: Reader::new(Some(machine)), statistics: Statistics::new(machine) }
    }

    fn read(&mut self, text: &[u8]) -> Vec<LineFault> {
        self.reader.read(text);
        self.statistics.add(&self.reader.take_part());
        std::mem::take(&mut self.reader.listing.faults)
    }

    fn finish(mut self) -> (Figures, Vec<LineFault>) {
        let last = self.reader.finish();
        self.statistics.add(&last);
        (self.statistics.finish(0), last.faults)
    }
}

/// The first fault of each kind, and the number of that kind.
#[derive(Default)]
struct Refusals(BTreeMap<&'static str, (LineFault, usize)>);

impl Refusals {
    fn add(&mut self, faults: Vec<LineFault>) {
        for fault in faults {
            self.0.entry(fault.kind).or_insert((fault, 0)).1 += 1;
        }
    }

    fn notices(self, name: &str) -> impl Iterator<Item = Notice> {
        self.0.into_values().map(move |(LineFault { line, message, .. }, lines)| {
            let lines = count(lines, "line");
            let message =
                format!("{name} would refuse or misread {lines} of the result, the first line {line}: {message}");
            Notice::warning(NoticeKind::Refused, message).on_line(line)
        })
    }
}

pub(super) struct Trial<'a> {
    machine: &'a Controller,
    original: Reading<'a>,
    shrunk: Reading<'a>,
    refusals: Refusals,
}

impl<'a> Trial<'a> {
    pub(super) fn new(machine: &'a Controller) -> Self {
        Self { machine, original: Reading::new(machine), shrunk: Reading::new(machine), refusals: Refusals::default() }
    }

    pub(super) fn read(&mut self, original: &[u8], shrunk: &[u8]) {
        let (_, faults) = rayon::join(|| self.original.read(original), || self.shrunk.read(shrunk));
        self.refusals.add(faults);
    }

    /// Adds the times, and a warning for each kind of fault in the result.
    pub(super) fn add_to(mut self, report: &mut ShrinkReport) {
        let ((original, _), (shrunk, faults)) = (self.original.finish(), self.shrunk.finish());
        self.refusals.add(faults);
        report.notices.extend(self.refusals.notices(self.machine.name()));
        report.machine = Some(self.machine.name().to_owned());
        (report.seconds, report.time) = (Some(shrunk.seconds), Some(shrunk.time));
        report.original_seconds = Some(original.seconds);
    }
}
