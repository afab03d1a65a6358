//! Keeping a job's sources in step with its files.
//!
//! A job with one drawing has no source: its settings are at the top and under `[drawing]`. With several, each drawing's
//! own settings are in its source, so that the width of one does not scale another.

use crate::app::jobs;
use crate::app::protocol::work::Work;
use crate::declare::{Section, Table, Value};
use crate::drawing::ReadOptions;
use crate::job::{Arrange, Document, Source};

/// Moves the settings that belong to one drawing out of `job`, and returns them as a source.
pub(super) fn take_own_settings(job: &mut Document) -> Table {
    let mut own = std::mem::take(&mut job.read);
    own.extend(job.drawing.extract_if(.., |key, _| Source::has_geometry_key(key)));
    own
}

/// Returns the job's settings for one of its drawings, as a job of that drawing alone.
pub(super) fn alone(job: &Document, drawing: usize) -> Document {
    let mut alone = Document { sources: Vec::new(), placements: Vec::new(), ..job.clone() };
    for (key, value) in job.sources.get(drawing).cloned().unwrap_or_default() {
        let table = match key.as_str() {
            "file" => continue,
            "copies" => &mut alone.layout,
            key if ReadOptions::find(key).is_some() => &mut alone.read,
            _ => &mut alone.drawing,
        };
        for (own, rival) in [("width", "scale"), ("scale", "width")] {
            if key == own {
                table.remove(rival);
            }
        }
        table.insert(key, value);
    }
    alone
}

/// Gives the job a source for each of several files, and none for a single one.
pub(super) fn match_files(work: &mut Work) {
    let names: Vec<String> = work.drawings().map(|file| file.name.clone()).collect();
    let job = &mut work.job;
    if names.len() <= 1 {
        if !job.sources.is_empty() {
            *job = Document { placements: std::mem::take(&mut job.placements), ..alone(job, 0) };
            for placement in &mut job.placements {
                placement.remove("drawing");
            }
        }
        return;
    }
    if job.sources.is_empty() {
        let first = take_own_settings(job);
        job.sources.push(first);
    }
    let known = job.sources.len();
    job.sources.resize_with(names.len(), Table::new);
    // The page has a number of copies for each drawing, and a drawing that is added starts with one.
    let copies = match job.layout.remove("copies") {
        Some(Value::List(copies)) => copies,
        single => single.into_iter().collect(),
    };
    for (index, (source, name)) in job.sources.iter_mut().zip(names).enumerate() {
        source.insert("file".to_owned(), Value::Text(name));
        if let Some(copies) = copies.get(index).or(copies.first()).filter(|_| index < known) {
            source.entry("copies".to_owned()).or_insert_with(|| copies.clone());
        }
    }
}

/// Removes the `move` that a first job gave a drawing, once an arrangement decides where its parts go.
pub(super) fn drop_idle_moves(work: &mut Work) {
    let Ok(job) = jobs::read(&Document { operations: Vec::new(), ..work.job.clone() }) else { return };
    if job.arrangement(work.drawings().count()) != Arrange::Keep {
        for table in work.job.sources.iter_mut().chain([&mut work.job.drawing]) {
            table.remove("move");
        }
    }
}
