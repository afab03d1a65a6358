//! Detects the kind of a file that was dropped on the page.

use super::protocol::answers::{FileKind, OpenFile, Opened};
use super::{Answer, App, Problem, assets, jobs};
use crate::drawing::{Drawing, ReadOptions};
use crate::gcode::Machine;

/// Files with these extensions are read as drawings whatever they contain, so that the error says what is wrong with
/// them.
const DRAWINGS: [&str; 12] = ["svg", "svgz", "dxf", "pdf", "ai", "json", "dwg", "eps", "cdr", "png", "jpg", "jpeg"];

fn opened(kind: FileKind) -> Opened {
    Opened { kind, file: None, job: None, machine: None }
}

impl App {
    pub(super) fn sample(&self, name: &str) -> Answer<Opened> {
        let text = assets::sample(name).ok_or_else(|| Problem::new("there is no such sample"))?;
        let drawing = self.describe(self.uploads.add(name, text.into()))?;
        match name.strip_suffix(".svg").and_then(|stem| assets::sample(&format!("{stem}.toml"))) {
            Some(job) => Ok(Opened { job: Some(jobs::from_file(job)?), ..drawing }),
            None => Ok(drawing),
        }
    }

    /// Identifies an upload. A machine profile or a tool library is saved immediately.
    pub(super) fn describe(&self, id: usize) -> Answer<Opened> {
        let upload = self.uploads.get(id)?;
        let (name, bytes) = (&upload.name, &upload.bytes);
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
        let ending = ending.to_lowercase();
        let in_file = |problem: Box<Problem>| Problem::in_file(name, problem);
        if ending == "toml" {
            return self.describe_settings(stem, bytes).map_err(in_file);
        }
        let kind = if DRAWINGS.contains(&ending.as_str()) || Drawing::is_drawing(bytes) {
            upload.drawing(&ReadOptions::default())?;
            FileKind::Drawing
        } else {
            crate::check::listed(bytes, None::<&Machine>).map_err(|error| in_file(error.into()))?;
            FileKind::Program
        };
        Ok(Opened { file: Some(OpenFile { id, name: name.clone(), kind }), ..opened(kind) })
    }

    fn describe_settings(&self, stem: &str, bytes: &[u8]) -> Answer<Opened> {
        let text = crate::text::decode(bytes, |_| None);
        // Invalid TOML falls through to the job file reader, which reports the error.
        let keys: toml::Table = text.parse().unwrap_or_default();
        if keys.contains_key("kind") {
            Ok(Opened { machine: Some(self.config.save_machine(stem, &text)?), ..opened(FileKind::Machine) })
        } else if keys.contains_key("tool") {
            self.config.add_tools(&text)?;
            Ok(opened(FileKind::Tools))
        } else {
            Ok(Opened { job: Some(jobs::from_file(&text)?), ..opened(FileKind::Job) })
        }
    }
}
