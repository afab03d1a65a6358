//! The flags for a run's secondary outputs, and the delivery of all its outputs together.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::preview::{Colouring, Preview};
use arcwright::{Level, Notice};
use serde::Serialize;

use super::console;
use super::files::{Draft, has_extension};

/// The version of the report format. Within a version, fields may be added, but none is removed or changed.
const REPORT_VERSION: u32 = 1;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Results")]
pub(super) struct Results {
    /// Write the summary and every notice as JSON
    #[arg(long, value_name = "FILE.json")]
    pub(super) report: Option<PathBuf>,
    /// Draw the result over its source: a page to explore, or a still picture
    #[arg(long, value_name = "FILE.html|.svg", value_parser = preview_path)]
    pub(super) preview: Option<PathBuf>,
    /// What the preview's colours show at first
    #[arg(long, alias = "preview-color", value_name = "WHAT", default_value = "moves")]
    preview_colour: Colouring,
    /// Show the preview in the browser; without --preview, from a temporary file
    #[arg(long)]
    pub(super) open: bool,
    /// Fail, and write nothing, if there is any warning
    #[arg(long)]
    strict: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

fn preview_path(text: &str) -> Result<PathBuf> {
    let path = PathBuf::from(text);
    if !["html", "htm", "svg"].iter().any(|extension| has_extension(&path, extension)) {
        bail!("a preview's name must end in .html or .svg");
    }
    Ok(path)
}

pub(super) fn json(report: &impl Serialize) -> Result<Vec<u8>> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        version: u32,
        #[serde(flatten)]
        report: &'a T,
    }
    Ok((serde_json::to_string_pretty(&Versioned { version: REPORT_VERSION, report })? + "\n").into_bytes())
}

/// Files that are ready to commit, and the messages to print once they are committed.
#[derive(Default)]
pub(super) struct Delivery {
    drafts: Vec<Draft>,
    words: String,
    to_open: Vec<PathBuf>,
}

impl Results {
    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.report.iter().chain(&self.preview).map(PathBuf::as_path)
    }

    pub(super) fn has_preview(&self) -> bool {
        self.preview.is_some() || self.open
    }

    /// Returns the same flags for one of several results, with `label` added to the file names.
    pub(super) fn labelled(&self, label: &str) -> Self {
        Self {
            report: self.report.as_deref().map(|path| labelled(path, label)),
            preview: self.preview.as_deref().map(|path| labelled(path, label)),
            ..self.clone()
        }
    }

    /// Adds a warning about the files themselves, which is in no report.
    pub(super) fn warn(&self, delivery: &mut Delivery, warning: &str) -> Result<()> {
        if self.strict {
            bail!("{warning}; nothing was written, as --strict allows no warnings");
        }
        delivery.words += &format!("warning: {warning}\n");
        Ok(())
    }

    /// Prepares `main` and the files that the flags ask for. No target is written until `Delivery::make` runs.
    pub(super) fn prepare(
        &self,
        main: Option<Draft>,
        report: &(impl Serialize + std::fmt::Display),
        notices: &[Notice],
        preview: impl FnOnce() -> Result<Preview>,
    ) -> Result<Delivery> {
        let warnings: Vec<Notice> = notices.iter().filter(|notice| notice.level == Level::Warning).cloned().collect();
        if self.strict && !warnings.is_empty() {
            console::say(&console::digest(&warnings));
            let has_files = main.is_some() || self.paths().next().is_some();
            bail!("{}--strict allows no warnings", if has_files { "nothing was written, as " } else { "" });
        }
        let words =
            if self.quiet { console::digest(&warnings) } else { format!("{report}{}", console::digest(notices)) };
        let mut delivery = Delivery { drafts: main.into_iter().collect(), words, to_open: Vec::new() };
        if let Some(path) = &self.report {
            delivery.drafts.push(Draft::containing(path, &json(report)?)?);
        }
        let temporary = || {
            tempfile::Builder::new()
                .prefix("arcwright-")
                .suffix(".html")
                .tempfile()?
                .into_temp_path()
                .keep()
                .context("cannot keep a temporary file")
        };
        if let Some(path) = self.preview.clone().map(Ok).or_else(|| self.open.then(temporary)).transpose()? {
            let picture = if has_extension(&path, "svg") {
                preview()?.svg(self.preview_colour)
            } else {
                preview()?.html(self.preview_colour)
            };
            delivery.drafts.push(Draft::containing(&path, picture.as_bytes())?);
            delivery.to_open.extend(self.open.then_some(path));
        }
        Ok(delivery)
    }
}

/// Adds `label` to a file name: `job.nc` becomes `job-label.nc`.
pub(super) fn labelled(path: &Path, label: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{label}"));
    path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
    if super::files::is_standard(path) { path.to_owned() } else { path.with_file_name(name) }
}

impl Delivery {
    /// Appends another delivery, with its messages under `heading`.
    pub(super) fn append(&mut self, heading: Option<String>, mut other: Self) {
        self.words += &heading.filter(|_| !other.words.is_empty()).map_or(String::new(), |heading| heading + "\n");
        self.words += &other.words;
        self.drafts.append(&mut other.drafts);
        self.to_open.append(&mut other.to_open);
    }

    pub(super) fn add(&mut self, draft: Draft) {
        self.drafts.push(draft);
    }

    pub(super) fn make(self) -> Result<()> {
        self.drafts.into_iter().try_for_each(Draft::commit)?;
        console::say(&self.words);
        for path in self.to_open {
            if let Err(error) = super::browser::open(&path) {
                console::say(&format!(
                    "warning: cannot open a browser ({error}); the preview is {}\n",
                    super::files::name(&path)
                ));
            }
        }
        Ok(())
    }
}
