//! Gathering a program's report from its parts.

use std::io::{Read, Seek};

use super::other_machines;
use super::report::CheckReport;
use super::spindle::Switching;
use super::unchecked::{Unfollowed, WorkOffsets};
use super::work_area::Reach;
use crate::diagnostic::Notice;
use crate::error::Result;
use crate::gcode::{Controller, LineFault, Listing, Statistics};

pub(super) struct Findings<'a> {
    machine: &'a Controller,
    statistics: Statistics<'a>,
    unfollowed: Unfollowed,
    work_offsets: WorkOffsets,
    switching: Switching,
    reach: Reach<'a>,
}

impl<'a> Findings<'a> {
    pub(super) fn new(machine: &'a Controller) -> Self {
        Self {
            machine,
            statistics: Statistics::new(machine),
            unfollowed: Unfollowed::default(),
            work_offsets: WorkOffsets::default(),
            switching: Switching::default(),
            reach: Reach::new(machine),
        }
    }

    pub(super) fn add(&mut self, part: &Listing) {
        self.statistics.add(part);
        self.unfollowed.add(part);
        self.work_offsets.add(part);
        self.switching.add(part);
        self.reach.add(part);
    }

    /// Returns the report. `last` is the part that was added last, whose faults it takes. The `input` is read again if
    /// the program may be for another controller.
    pub(super) fn report(self, last: &mut Listing, bytes: usize, input: impl Read + Seek) -> Result<CheckReport> {
        let mut faults: Vec<LineFault> = std::mem::take(&mut last.faults);
        let mut notices = self.unfollowed.notices(last);
        notices.extend(self.switching.notices(last, self.machine));
        notices.extend(other_machines::notice(input, self.machine, &faults)?);
        faults.extend(self.reach.fault());
        let consequence = self.machine.work_area.map(|_| "the work area is checked as if they coincided");
        notices.extend(self.work_offsets.notice(consequence));
        Ok(CheckReport {
            machine: self.machine.name().to_owned(),
            program: self.statistics.finish(bytes),
            deviation: None,
            unchecked_lines: self.unfollowed.lines(),
            loose_pieces: Vec::new(),
            faults,
            notices: notices.into_iter().map(Notice::in_program).collect(),
        })
    }
}
