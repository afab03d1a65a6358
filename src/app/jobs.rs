//! Reading the page's job, and loading the machine and tools that it names.

use std::sync::Arc;

use super::config::TOOLS;
use super::settings::hidden_twin;
use super::uploads::hash_of;
use super::{Answer, App, Problem};
use crate::choices::Choices;
use crate::declare::{OperationKind, Section, Table, Value};
use crate::gcode::Machine;
use crate::job::{Document, Job, Operation, POSE_KEYS, read_job_file};
use crate::words::quoted;

/// Reads a job file for the page, with each setting under the key of its field.
pub(super) fn from_file(text: &str) -> Answer<Document> {
    let (mut document, _) = read_job_file(text.as_bytes())?;
    for operation in &mut document.operations {
        for declaration in Operation::declarations() {
            let twin = hidden_twin::<Operation>(declaration).filter(|_| !operation.contains_key(&declaration.key));
            if let Some(value) = twin.and_then(|twin| operation.remove(twin)) {
                let number = value.as_text().map_or_else(|| value.to_string(), str::to_owned);
                let percent = format!("{}%", number.trim_end().trim_end_matches('%'));
                operation.insert(declaration.key.clone(), Value::Text(percent));
            }
        }
    }
    Ok(document)
}

pub(super) fn read(document: &Document) -> Answer<Job> {
    let mut job = Job::from_document(document).map_err(Problem::unreadable)?;
    // The server reads no path that the page names. Text whose font is then missing gets a warning.
    job.read.font_dirs.clear();
    job.sources.iter_mut().for_each(|source| source.read.font_dirs.clear());
    Ok(job)
}

/// Reads only the drawing's settings, so that a mistake on a card does not stop the drawing from showing.
pub(super) fn read_drawing_settings(document: &Document) -> Answer<Job> {
    let Document { read: options, drawing, sources, .. } = document.clone();
    read(&Document { read: options, drawing, sources, operations: bare_raster(document), ..Document::default() })
}

/// Returns a raster with no settings, if the job has any raster. That decides whether its images count.
fn bare_raster(job: &Document) -> Vec<Table> {
    let raster = Value::from(OperationKind::Raster.name());
    let has_raster = job.operations.iter().any(|operation| operation.get("operation") == Some(&raster));
    Vec::from_iter(has_raster.then(|| Table::from([("operation".to_owned(), raster)])))
}

/// Returns the part of a job that decides its drawing's contours, and the coordinates of its positions.
pub(super) fn contour_settings(job: &Document) -> Document {
    let unposed = |table: &Table| -> Table {
        table.clone().into_iter().filter(|(key, _)| key != "copies" && !POSE_KEYS.contains(&key.as_str())).collect()
    };
    Document {
        read: job.read.clone(),
        drawing: unposed(&job.drawing),
        sources: job.sources.iter().map(unposed).collect(),
        operations: bare_raster(job),
        ..Document::default()
    }
}

pub(super) fn names_tools(job: &Job) -> bool {
    job.operations.iter().any(|operation| operation.tool_name.is_some() || operation.floor_tool_name.is_some())
}

/// Returns the name under which the user's machines have the profile that a job names, perhaps by its path.
fn profile_name(wanted: &str) -> &str {
    wanted.rsplit(['/', '\\']).next().unwrap_or(wanted).trim_end_matches(".toml")
}

impl App {
    /// Returns the job, with its tools loaded, and its machine.
    pub(super) fn load(&self, given: &Document) -> Answer<(Job, Machine)> {
        let mut job = Job { nests: Arc::clone(&self.nests), ..read(given)? };
        if names_tools(&job) {
            job.tools = self.config.tools()?;
        }
        if job.stock.material_name.is_some() {
            job.materials = self.config.materials()?;
        }
        Ok((job, self.machine(given)?))
    }

    /// Returns a text that changes whenever a file that the job's result depends on does. It must be taken before those
    /// files are loaded, so that a change in between makes the result stale.
    pub(super) fn stamp(&self, job: &Document) -> String {
        let machine = self.config.machine_text(profile_name(job.machine.as_deref().unwrap_or_default()));
        let tools = read(job).is_ok_and(|job| names_tools(&job)).then(|| self.config.shelf_text(&TOOLS));
        let [machine, tools] = [machine, tools]
            .map(|text| text.map(|text| text.unwrap_or_else(|error| error.to_string())).unwrap_or_default());
        hash_of(&[machine.as_bytes(), tools.as_bytes()])
    }

    pub(super) fn machine(&self, job: &Document) -> Answer<Machine> {
        self.machine_named(job.machine.as_deref().unwrap_or("grbl-laser"))
    }

    /// Returns a machine. A job file may name a profile by path, but only the file name is used here: the path is never
    /// read.
    pub(super) fn machine_named(&self, wanted: &str) -> Answer<Machine> {
        let unknown = || format!("no machine is called {}; drop its profile here, or choose another", quoted(wanted));
        match self.config.machine(profile_name(wanted)) {
            Some(found) => found.map_err(|error| Problem::of_key("machine", None, error.to_string())),
            None => Machine::named(wanted).map_err(|_| Problem::of_key("machine", None, unknown())),
        }
    }
}
