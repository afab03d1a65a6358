//! `arcwright check`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::check::{Inspection, check};
use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::{Geometry, Side};
use arcwright::{Progress, parse_length};

use super::console;
use super::files::{self, LARGEST_PROGRAM};
use super::results::Results;

const EXAMPLES: &str = "\
Examples:
  arcwright check job.nc --machine grbl-mill
  arcwright check job.nc --against part.svg --kerf 0.15 --preview job.html
  arcwright check small.nc --against big.nc

Faults go to standard output, one a line, and make the exit status 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Check {
    /// A G-code program
    program: PathBuf,
    /// The controller whose rules apply: a built-in profile or a TOML file
    #[arg(short, long, value_name = "NAME|FILE", default_value = "grbl-laser")]
    machine: String,
    /// Measure the deviation from this drawing or program
    #[arg(long, value_name = "SOURCE")]
    against: Option<PathBuf>,
    /// The width of cut that the program allows for, against a drawing
    #[arg(long, visible_alias = "kerf", value_name = "L", value_parser = parse_length, default_value = "0", requires = "against")]
    tool_diameter: f64,
    /// The side that it is on (default: outside)
    #[arg(long, requires = "against")]
    side: Option<Side>,
    #[command(flatten)]
    geometry: Geometry,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    results: Results,
}

impl Check {
    pub(super) fn run(&self) -> Result<()> {
        let inputs: Vec<&Path> = self.against.iter().chain([&self.program]).map(PathBuf::as_path).collect();
        files::refuse_clashes(&inputs, &self.results.paths().collect::<Vec<&Path>>())?;
        let inspection = console::with_progress(&Progress::default(), || self.inspect())?;
        let (report, name) = (inspection.report(), files::name(&self.program));
        let faults: String =
            report.faults.iter().map(|fault| format!("{name}: line {}: {}\n", fault.line, fault.message)).collect();
        if self.results.paths().any(files::is_standard) {
            console::say(&faults);
        } else {
            files::print(faults.as_bytes())?;
        }
        self.results
            .prepare(None, report, &report.notices, || Ok(inspection.preview(&files::title(&self.program))))?
            .make()?;
        if let Some(first) = report.faults.first() {
            bail!("{name} fails the check, first on line {}", first.line);
        }
        Ok(())
    }

    fn inspect(&self) -> Result<Inspection> {
        let machine = files::machine(&self.machine, Path::new(""))?;
        let mut inspection = check(&files::read(&self.program, LARGEST_PROGRAM)?, &machine)
            .with_context(|| files::name(&self.program))?;
        if let Some(path) = &self.against {
            let source = files::read(path, LARGEST_PROGRAM)?;
            let measured = match Drawing::is_drawing(&source) {
                true => Drawing::read(&source, &self.read).and_then(|drawing| {
                    inspection.against_drawing(&drawing, &self.geometry, self.tool_diameter, self.side)
                }),
                false => inspection.against_program(&source, self.geometry.tolerance),
            };
            measured.with_context(|| files::name(path))?;
        }
        Ok(inspection)
    }
}
