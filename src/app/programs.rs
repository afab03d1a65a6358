//! Checking and shrinking a program that was dropped on the page.

use clap::{Args, Command, FromArgMatches};
use serde_json::{Map, Value, json};

use super::calls::base64_of;
use super::{Answer, App, Problem};
use crate::check::check;
use crate::diagnostic::{Notice, NoticeKind};
use crate::preview::{Colouring, Preview};
use crate::shrink::{ShrinkOptions, shrink};
use crate::words::size;

/// Parses the options as the command line would. Each is parsed alone first, so that an error can name its key.
fn shrink_options(given: &Map<String, Value>) -> Answer<ShrinkOptions> {
    let word = |(key, value): (&String, &Value)| match value {
        Value::Bool(_) => format!("--{key}"),
        Value::String(text) => format!("--{key}={text}"),
        _ => format!("--{key}={value}"),
    };
    let read = |words: Vec<String>| {
        let command = ShrinkOptions::augment_args(Command::new("shrink").no_binary_name(true));
        ShrinkOptions::from_arg_matches(&command.try_get_matches_from(words)?)
    };
    for entry in given {
        if let Err(error) = read(vec![word(entry)]) {
            let cause = std::error::Error::source(&error).map_or_else(|| error.kind().to_string(), ToString::to_string);
            return Err(Problem::of_key(entry.0, cause));
        }
    }
    read(given.iter().map(word).collect()).map_err(Problem::new)
}

impl App {
    pub(super) fn check(&self, file: usize, job: &Value, tab: u64) -> Answer {
        self.begin(tab);
        let upload = self.uploads.get(file)?;
        let inspection =
            check(&upload.bytes, &self.machine(job)?).map_err(|error| Problem::in_file(&upload.name, error))?;
        let report = inspection.report();
        Ok(json!({
            "data": inspection.preview(&upload.name).data(Colouring::Moves),
            "faults": report.faults.len(),
            "distinctFaults": report.distinct_faults().len(),
            "uncheckedLines": report.unchecked_lines,
        }))
    }

    pub(super) fn shrink(
        &self,
        file: usize,
        job: &Value,
        given: &Map<String, Value>,
        any_controller: bool,
        tab: u64,
    ) -> Answer {
        let run = self.begin(tab);
        let (upload, machine) = (self.uploads.get(file)?, self.machine(job)?);
        let options = ShrinkOptions {
            machine: (!any_controller).then(|| machine.clone()),
            progress: run.progress.clone(),
            ..shrink_options(given)?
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
        Ok(json!({
            "data": Preview::of_shrunk(&upload.bytes, &shrunk, &report, &upload.name)?.data(Colouring::Moves),
            "faults": checked.faults.len(),
            "distinctFaults": faults.len(),
            "uncheckedLines": checked.unchecked_lines,
            "sizes": [["Size", size(report.original.bytes), size(report.bytes)], ["Moves", report.original.moves.to_string(), report.moves.to_string()]],
            "bytes": base64_of(&shrunk),
        }))
    }
}
