//! Checking and shrinking a program that was dropped on the page.

use super::protocol::answers::Inspected;
use super::uploads::base64_of;
use super::{Answer, App, Problem};
use crate::check::{CheckReport, check};
use crate::declare::{Section, Table, table};
use crate::diagnostic::{Notice, NoticeKind, message};
use crate::job::Document;
use crate::preview::{Colouring, Preview};
use crate::shrink::{ShrinkOptions, shrink};
use crate::words::{duration, size};

fn inspected(preview: &Preview, report: &CheckReport, stamp: String) -> Inspected {
    Inspected {
        stamp,
        data: preview.data(Colouring::Moves),
        faults: report.faults.len(),
        distinct_faults: report.distinct_faults().len(),
        unchecked_lines: report.unchecked_lines,
        sizes: None,
        bytes: None,
    }
}

impl App {
    pub(super) fn check(&self, file: usize, job: &Document, tab: u64) -> Answer<Inspected> {
        self.begin(tab);
        let stamp = self.stamp(job);
        let upload = self.upload(file)?;
        let inspection =
            check(&upload.bytes, &self.machine(job)?).map_err(|error| Problem::in_file(&upload.name, error))?;
        Ok(inspected(&inspection.preview(&upload.name), inspection.report(), stamp))
    }

    pub(super) fn shrink(
        &self,
        file: usize,
        job: &Document,
        given: &Table,
        any_controller: bool,
        tab: u64,
    ) -> Answer<Inspected> {
        let (run, stamp) = (self.begin(tab), self.stamp(job));
        let (upload, machine) = (self.upload(file)?, self.machine(job)?);
        let given: ShrinkOptions = table::read(given).map_err(|unreadable| Problem::unreadable((None, unreadable)))?;
        given.check_ranges()?;
        let options = ShrinkOptions {
            machine: (!any_controller).then(|| machine.clone()),
            progress: run.progress.clone(),
            ..given
        };
        let mut shrunk: Vec<u8> = Vec::new();
        let mut report = shrink(std::io::Cursor::new(&upload.bytes), &mut shrunk, &options)?;
        run.progress.check_cancelled()?;
        // The verdict covers the whole result, so the check's findings replace the shrinker's "refused" notices.
        let inspection = check(&shrunk, &machine)?;
        let (checked, faults) = (inspection.report(), inspection.report().distinct_faults());
        report.notices.retain(|notice| notice.id != NoticeKind::Refused);
        for fault in &faults {
            let line = fault.line;
            let message =
                message![machine.name(), " would refuse or misread line {line} of the result: ", &fault.parts];
            report.notices.push(Notice::warning(NoticeKind::Refused, message).on_line(line).in_program());
        }
        report.notices.extend(checked.notices.iter().cloned());
        let seconds = check(&upload.bytes, &machine)?.report().program.seconds;
        let sizes = vec![
            ["Size".to_owned(), size(report.original.bytes), size(report.bytes)],
            ["Moves".to_owned(), report.original.moves.to_string(), report.moves.to_string()],
            ["Time".to_owned(), duration(seconds), duration(checked.program.seconds)],
        ];
        let preview = Preview::of_shrunk_on(&upload.bytes, &shrunk, &report, &upload.name, &machine)?;
        Ok(Inspected { sizes: Some(sizes), bytes: Some(base64_of(&shrunk)), ..inspected(&preview, checked, stamp) })
    }
}
