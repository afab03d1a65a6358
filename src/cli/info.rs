//! `arcwright info`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::{Geometry, Job, info, starter_job};

use super::files::{self, Draft};
use super::job::{materials, remembered_materials};
use super::{console, results};

const EXAMPLES: &str = "\
Examples:
  arcwright info part.dxf
  arcwright info part.dxf --json
  arcwright info sign.svg --machine linuxcnc --job sign.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Info {
    /// An SVG, DXF, PDF, AI or JSON drawing
    drawing: PathBuf,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Write the JSON to a file as well
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// Write a commented job file to start from; without a name, print it
    #[arg(long, value_name = "FILE.toml", num_args = 0..=1, default_missing_value = "-")]
    job: Option<PathBuf>,
    /// The machine that the job file is for
    #[arg(short, long, value_name = "NAME|FILE", default_value = "grbl-laser", requires = "job")]
    machine: String,
    /// The material whose thickness and settings the job file starts with
    #[arg(long, value_name = "NAME", requires = "job")]
    material_name: Option<String>,
    /// Named materials, for --material-name (default: those that `arcwright app` remembers)
    #[arg(long, value_name = "FILE.toml", requires = "material_name")]
    material_library: Option<PathBuf>,
    #[command(flatten)]
    geometry: Geometry,
    #[command(flatten)]
    read: ReadOptions,
}

impl Info {
    pub(super) fn run(&self) -> Result<()> {
        let outputs: Vec<&Path> = self.report.iter().chain(&self.job).map(PathBuf::as_path).collect();
        files::refuse_clashes(&[&self.drawing], &outputs)?;
        let (bytes, name) = (files::read(&self.drawing, Drawing::MOST_BYTES)?, || files::name(&self.drawing));
        let found = info(&Drawing::read(&bytes, &self.read).with_context(name)?, &self.geometry).with_context(name)?;
        let mut drafts: Vec<Draft> = Vec::new();
        if let Some(path) = &self.job {
            if path.is_file() {
                bail!(
                    "{}: the file already exists and may contain your settings; choose another name",
                    files::name(path)
                );
            }
            let machine = files::machine(&self.machine, Path::new(""))?;
            let mut base = Job::default();
            (base.read, base.geometry) = (self.read.clone(), self.geometry.clone());
            base.machine = Some(self.machine.clone());
            if self.material_name.is_some() {
                base.stock.material_name.clone_from(&self.material_name);
                base.materials = materials(self.material_library.clone().or_else(remembered_materials).as_deref())?;
            }
            let job = starter_job(&bytes, &base, &machine).with_context(name)?;
            drafts.push(Draft::containing(path, job.as_bytes())?);
        }
        if let Some(path) = &self.report {
            drafts.push(Draft::containing(path, &results::json(&found)?)?);
        }
        drafts.into_iter().try_for_each(Draft::commit)?;
        match (outputs.into_iter().any(files::is_standard), self.json) {
            (true, _) => Ok(()),
            (_, true) => files::print(&results::json(&found)?),
            _ => files::print(format!("{found}{}", console::digest(&found.notices)).as_bytes()),
        }
    }
}
