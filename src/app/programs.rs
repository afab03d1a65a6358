//! Checking and shrinking a program that was dropped on the page.

use super::protocol::answers::Inspected;
use super::uploads::base64_of;
use super::{Answer, App, Problem};
use crate::check::{CheckReport, check};
use crate::declare::{Section, Table, table};
use crate::diagnostic::{Notice, NoticeKind};
use crate::job::Document;
use crate::preview::{Colouring, Preview};
use crate::shrink::{ShrinkOptions, shrink};
use crate::words::size;

fn inspected(preview: &Preview, report: &CheckReport) -> Inspected {
    Inspected {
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
        let upload = self.uploads.get(file)?;
        let inspection =
            check(&upload.bytes, &self.machine(job)?).map_err(|error| Problem::in_file(&upload.name, error))?;
        Ok(inspected(&inspection.preview(&upload.name), inspection.report()))
    }

    pub(super) fn shrink(
        &self,
        file: usize,
        job: &Document,
        given: &Table,
        any_controller: bool,
        tab: u64,
    ) -> Answer<Inspected> {
        let run = self.begin(tab);
        let (upload, machine) = (self.uploads.get(file)?, self.machine(job)?);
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
            let message = format!(
                "{} would refuse or misread line {} of the result: {}",
                machine.name(),
                fault.line,
                fault.message
            );
            report.notices.push(Notice::warning(NoticeKind::Refused, message).on_line(fault.line));
        }
        report.notices.extend(checked.notices.iter().cloned());
        let sizes = vec![
            ["Size".to_owned(), size(report.original.bytes), size(report.bytes)],
            ["Moves".to_owned(), report.original.moves.to_string(), report.moves.to_string()],
        ];
        let preview = Preview::of_shrunk(&upload.bytes, &shrunk, &report, &upload.name)?;
        Ok(Inspected { sizes: Some(sizes), bytes: Some(base64_of(&shrunk)), ..inspected(&preview, checked) })
    }
}
