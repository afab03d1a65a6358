//! Detects the kind of a file that was dropped on the page.

use super::config::{MATERIALS, TOOLS};
use super::protocol::answers::Opened;
use super::protocol::work::{FileKind, OpenFile};
use super::{Answer, App, Problem, jobs, samples};
use crate::drawing::{Drawing, ReadOptions};
use crate::gcode::Machine;
use crate::job::starter::first_reading;

/// Files with these extensions are read as drawings whatever they contain, so that the error says what is wrong with
/// them.
pub(super) const DRAWINGS: [&str; 15] =
    ["svg", "svgz", "dxf", "pdf", "ai", "json", "dwg", "eps", "cdr", "png", "jpg", "jpeg", "bmp", "gif", "webp"];

/// The size of the largest program that the page takes, in bytes. Its picture and listing need about 30 times as much
/// memory, whereas `arcwright shrink` streams a file of any size.
pub(super) const LARGEST_PROGRAM: usize = 16 << 20;

/// Returns whether the start of a file has too many control characters to be text. Random bytes have 11 %. Tape leaders
/// and UTF-16 are full of NULs, which therefore do not count.
fn is_binary(bytes: &[u8]) -> bool {
    const SAMPLE_BYTES: usize = 64 << 10;
    const MOST_PERCENT: usize = 3;
    /// A short program may have this many, such as an end-of-file mark, whatever its length.
    const ALWAYS_ALLOWED: usize = 2;
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let controls =
        sample.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace() && **byte != 0).count();
    controls > ALWAYS_ALLOWED && 100 * controls > MOST_PERCENT * sample.len()
}

fn opened(kind: FileKind) -> Opened {
    Opened { kind, file: None, job: None, machine: None }
}

impl App {
    pub(super) fn sample(&self, name: &str) -> Answer<Opened> {
        let bytes = samples::bytes(name).ok_or_else(|| Problem::new("there is no such sample"))?;
        let drawing = self.describe(self.uploads.add(name, bytes.into()))?;
        match name.strip_suffix(".svg").and_then(|stem| samples::text(&format!("{stem}.toml"))) {
            Some(job) => Ok(Opened { job: Some(jobs::from_file(job)?), ..drawing }),
            None => Ok(drawing),
        }
    }

    /// Identifies an upload. A machine profile or a library is saved immediately.
    pub(super) fn describe(&self, id: usize) -> Answer<Opened> {
        let upload = self.upload(id)?;
        let (name, bytes) = (&upload.name, &upload.bytes);
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
        let ending = ending.to_lowercase();
        let in_file = |problem: Box<Problem>| Problem::in_file(name, problem);
        if ending == "toml" {
            return self.describe_settings(stem, bytes).map_err(in_file);
        }
        if super::fonts::is_font(&ending) {
            return self.config.add_font(&upload).map(|()| opened(FileKind::Font)).map_err(in_file);
        }
        let kind = if DRAWINGS.contains(&ending.as_str()) || Drawing::is_drawing(bytes) {
            upload.drawing(&first_reading(&ReadOptions::default()))?;
            FileKind::Drawing
        } else if is_binary(bytes) {
            return Err(in_file(Problem::new("this is neither a drawing nor a G-code program")));
        } else if bytes.len() > LARGEST_PROGRAM {
            let limit = LARGEST_PROGRAM >> 20;
            let cause = format!(
                "the page takes programs of up to {limit} MB; for this one, run: arcwright shrink FILE -o SMALLER.nc"
            );
            return Err(in_file(Problem::new(cause)));
        } else {
            crate::check::listed(bytes, None::<&Machine>).map_err(|error| in_file(error.into()))?;
            FileKind::Program
        };
        Ok(Opened { file: Some(OpenFile { id, name: name.clone(), kind, key: upload.key.clone() }), ..opened(kind) })
    }

    fn describe_settings(&self, stem: &str, bytes: &[u8]) -> Answer<Opened> {
        let text = crate::text::decode(bytes, |_| None);
        // Invalid TOML falls through to the job file reader, which reports the error.
        let keys: toml::Table = text.parse().unwrap_or_default();
        if keys.contains_key("kind") {
            Ok(Opened { machine: Some(self.config.save_machine(stem, &text)?), ..opened(FileKind::Machine) })
        } else if keys.contains_key("tool") {
            self.config.import(&TOOLS, &text)?;
            Ok(opened(FileKind::Tools))
        } else if keys.contains_key("material") && !keys.contains_key("operation") {
            self.config.import(&MATERIALS, &text)?;
            Ok(opened(FileKind::Materials))
        } else {
            Ok(Opened { job: Some(jobs::from_file(&text)?), ..opened(FileKind::Job) })
        }
    }
}
