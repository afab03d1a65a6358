//! `arcwright check`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::check::{CheckReport, Inspection, check, check_stream};
use arcwright::drawing::Drawing;
use arcwright::job::{Entry, Job, Layout, Machine, Operation, Output, Stock};

use super::console;
use super::files::{self, LARGEST_PROGRAM};
use super::job::{JobFlags, read_drawings};
use super::results::Results;

const EXAMPLES: &str = "\
Examples:
  arcwright check job.nc --machine grbl-mill
  arcwright check job.nc --against part.svg --kerf 0.15 --preview job.html
  arcwright check job.nc --machine grbl-mill --tool-diameter 6 --stock-thickness 12 --step-down 3
  arcwright check sign.nc --against sign.svg --job sign.toml
  arcwright check small.nc --against big.nc

Faults go to standard output, one per line, and set the exit status to 1. A repeated fault is listed once, with a count.
Lines that cannot be interpreted get a warning, which --strict turns into a failure.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, mut_arg("side", |side| side.requires("against")))]
pub(super) struct Check {
    /// A G-code program
    program: PathBuf,
    /// Measure the deviation from this drawing or program; repeat it for the drawings of a layout
    #[arg(long, value_name = "SOURCE")]
    against: Vec<PathBuf>,
    #[command(flatten)]
    flags: JobFlags,
    #[command(flatten)]
    results: Results,
}

impl Check {
    pub(super) fn run(&self) -> Result<()> {
        let (job, machine) = self.flags.load()?;
        let settings = self.flags.paths(&job);
        let against =
            if self.flags.job.is_some() { self.flags.drawings(&job, &self.against)? } else { self.against.clone() };
        let inputs: Vec<&Path> = against.iter().chain([&self.program]).chain(&settings).map(PathBuf::as_path).collect();
        files::refuse_clashes(&inputs, &self.results.paths().collect::<Vec<&Path>>())?;
        let progress = job.progress.clone();
        if against.is_empty()
            && !self.describes_job()
            && self.flags.operation.tool_diameter.is_none()
            && !self.results.has_preview()
        {
            let input = files::seekable(&self.program)?;
            let report = console::with_progress(&progress, || check_stream(&input, &machine));
            return self.deliver(&report.with_context(|| files::name(&self.program))?, None);
        }
        let inspection = console::with_progress(&progress, || self.inspect(job, machine, &against))?;
        self.deliver(inspection.report(), Some(&inspection))
    }

    /// Prints the faults, and writes the results. A preview needs the `inspection`.
    fn deliver(&self, report: &CheckReport, inspection: Option<&Inspection>) -> Result<()> {
        let name = files::name(&self.program);
        let faults: String = report
            .distinct_faults()
            .iter()
            .map(|fault| format!("{name}: line {}: {}\n", fault.line, fault.message))
            .collect();
        if self.results.paths().any(files::is_standard) {
            console::say(&faults);
        } else {
            files::print(faults.as_bytes())?;
        }
        let preview = || inspection.map(|own| own.preview(&files::title(&self.program))).context("there is no preview");
        self.results.prepare(None, report, &report.notices, preview)?.make()?;
        if let Some(first) = report.faults.first() {
            bail!("{name} fails the check, first on line {}", first.line);
        }
        Ok(())
    }

    /// Returns whether the flags describe more of the job than the width and side of its cut.
    fn describes_job(&self) -> bool {
        let mut operation = self.flags.operation.clone();
        (operation.tool_diameter, operation.side) = (None, None);
        let flags = &self.flags;
        flags.job.is_some()
            || operation != Operation::default()
            || self.against.len() > 1
            || flags.layout != Layout::default()
            || flags.stock != Stock::default()
            || flags.output_settings != Output::default()
    }

    fn inspect(&self, mut job: Job, mut machine: Machine, against: &[PathBuf]) -> Result<Inspection> {
        let program = files::read(&self.program, LARGEST_PROGRAM)?;
        let name = || files::name(&self.program);
        let mut inspection = check(&program, &machine).with_context(name)?;
        let source = against.first().map(|path| files::read(path, LARGEST_PROGRAM)).transpose()?;
        let has_drawing = source.as_deref().is_some_and(Drawing::is_drawing);
        let sweeps = self.describes_job() || (source.is_none() && self.flags.operation.tool_diameter.is_some());
        let [.., lowest, _, _, highest] = inspection.report().program.bounds;
        let is_unnamed = self.flags.machine.is_none() && self.flags.job.is_none();
        if sweeps && is_unnamed && lowest < highest && self.flags.operation.z_step.is_none() {
            // No machine is named and the program moves in Z, so assume a mill.
            machine = Machine::named("grbl-mill")?;
            inspection = check(&program, &machine).with_context(name)?;
        }
        // A ramp angle implies a ramp entry.
        if self.flags.job.is_none() && job.operations[0].ramp_angle.is_some() {
            job.operations[0].entry.get_or_insert(Entry::Ramp);
        }
        if sweeps && !has_drawing {
            if job.operations[0].tool_diameter.is_none() && job.operations[0].tool_name.is_none() {
                let purpose =
                    if job.layout.keep_out.is_empty() { "simulate stock removal" } else { "check the keep-outs" };
                bail!("to {purpose}, specify the tool with --tool-diameter or --tool-name");
            }
            inspection.through_stock(&job, &machine).with_context(name)?;
        }
        if let Some((path, source)) = against.first().zip(source) {
            let Operation { tool_diameter, side, .. } = self.flags.operation;
            if against.len() > 1 && !has_drawing {
                bail!("{}: a program is compared with only one other", files::name(path));
            }
            let measured = if !has_drawing {
                inspection.against_program(&source, job.geometry.tolerance)
            } else if sweeps && against.len() > 1 {
                let drawings = read_drawings(&mut job, against)?;
                inspection.against_layout(&drawings, &job, &machine)
            } else {
                let drawing = Drawing::read(&source, &job.read_options(0)).with_context(|| files::name(path))?;
                if sweeps {
                    inspection.against_job(&drawing, &job, &machine)
                } else {
                    inspection.against_drawing(&drawing, &job.geometry, tool_diameter.unwrap_or(0.0), side)
                }
            };
            measured.with_context(|| files::names(against, files::name))?;
        }
        Ok(inspection)
    }
}
