//! `arcwright cut`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::job::{Job, Machine, cut, cut_by_tool};
use rayon::prelude::*;

use super::console;
use super::files::{self, Draft};
use super::job::JobFlags;
use super::results::{Delivery, Results, labelled};

const EXAMPLES: &str = "\
Examples:
  arcwright cut sign.svg --kerf 0.15 --power 80 --feed 600 -o sign.nc
  arcwright cut part.dxf --machine linuxcnc --tool-diameter 1/8in --depth 6 --step-down 2 --tabs 4 -o part.nc
  arcwright cut logo.svg --operation hatch --hatch-spacing 0.15 --overscan 2 -o logo.nc
  arcwright cut coaster.svg --job coaster.toml -o coaster.nc --preview coaster.html --open
  arcwright cut parts/*.dxf --kerf 0.2 -o programs/";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Cut {
    /// An SVG, DXF, PDF, AI or JSON drawing; several convert in parallel into a folder
    #[arg(required = true, value_name = "DRAWING")]
    drawings: Vec<PathBuf>,
    /// The program, or a folder for programs (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one file for each tool, numbered in the order to run them
    #[arg(long, requires = "output")]
    split_tools: bool,
    #[command(flatten)]
    flags: JobFlags,
    #[command(flatten)]
    results: Results,
}

impl Cut {
    pub(super) fn run(&self) -> Result<()> {
        let (job, machine) = self.flags.load()?;
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        let is_folder =
            self.drawings.len() > 1 || output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
        if is_folder && files::is_standard(output) {
            bail!("several drawings need a folder for their programs: give -o FOLDER");
        }
        let plan = |drawing: &PathBuf| {
            let stem = drawing.file_stem().unwrap_or_default().to_string_lossy();
            let results = if self.drawings.len() > 1 { self.results.labelled(&stem) } else { self.results.clone() };
            (if is_folder { output.join(format!("{stem}.nc")) } else { output.to_owned() }, results)
        };
        let plans: Vec<(PathBuf, Results)> = self.drawings.iter().map(plan).collect();
        let settings = self.flags.paths(&job);
        let inputs: Vec<&Path> = self.drawings.iter().chain(&settings).map(PathBuf::as_path).collect();
        files::refuse_clashes(
            &inputs,
            &plans
                .iter()
                .flat_map(|(output, results)| results.paths().chain([output.as_path()]))
                .collect::<Vec<&Path>>(),
        )?;
        if is_folder {
            std::fs::create_dir_all(output)
                .with_context(|| format!("{}: cannot create the folder", files::name(output)))?;
        }
        let convert = |(drawing, (output, results)): (&PathBuf, &(PathBuf, Results))| {
            self.convert(drawing, output, results, &job, &machine)
        };
        if let [only] = &self.drawings[..] {
            return console::with_progress(&job.progress, || convert((only, &plans[0])))?.make();
        }
        // Convert in batches, so that few files are open at once and the messages keep the order of the drawings.
        let mut failures = 0;
        for (drawings, plans) in self.drawings.chunks(32).zip(plans.chunks(32)) {
            let outcomes: Vec<Result<Delivery>> =
                console::with_progress(&job.progress, || drawings.par_iter().zip(plans).map(convert).collect());
            for error in outcomes.into_iter().filter_map(|outcome| outcome.and_then(Delivery::make).err()) {
                console::say(&format!("error: {error:#}\n"));
                failures += 1;
            }
        }
        if failures > 0 {
            bail!("{failures} of {} drawings were not converted", self.drawings.len());
        }
        Ok(())
    }

    fn convert(&self, path: &Path, output: &Path, results: &Results, job: &Job, machine: &Machine) -> Result<Delivery> {
        let drawing = files::read_drawing(path, &job.read)?;
        let programs = if self.split_tools {
            cut_by_tool(&drawing, job, machine)
        } else {
            cut(&drawing, job, machine).map(|only| vec![only])
        };
        let subject = || {
            self.flags
                .job
                .as_ref()
                .map_or(files::name(path), |job| format!("{} with {}", files::name(path), files::name(job)))
        };
        let mut delivery = Delivery::default();
        let mut written: Vec<PathBuf> = Vec::new();
        for (number, program) in programs.with_context(subject)?.iter().enumerate() {
            let label = format!("{}-T{}", number + 1, program.tool().unwrap_or(1));
            let (output, results) = if self.split_tools {
                (labelled(output, &label), results.labelled(&label))
            } else {
                (output.to_owned(), results.clone())
            };
            written.push(output.clone());
            let main = Draft::containing(&output, program.text().as_bytes())?;
            let ready = results.prepare(Some(main), program.report(), &program.report().notices, || {
                Ok(program.preview(&files::title(path)))
            });
            delivery.append(
                (self.split_tools || self.drawings.len() > 1).then(|| files::name(&output)),
                ready.with_context(|| files::name(path))?,
            );
        }
        if self.split_tools {
            for stale in tool_files(output).into_iter().filter(|path| !written.contains(path)) {
                let warning =
                    format!("{} is from an earlier run, and is not part of this job; delete it", files::name(&stale));
                results.warn(&mut delivery, &warning)?;
            }
        }
        Ok(delivery)
    }
}

/// Returns the existing files whose names are those that `--split-tools` gives to `output`, such as `job-3-T5.nc`.
fn tool_files(output: &Path) -> Vec<PathBuf> {
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let prefix = format!("{}-", output.file_stem().unwrap_or_default().to_string_lossy());
    let mut found: Vec<PathBuf> = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let path = output.with_file_name(entry.file_name());
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let label = stem.strip_prefix(&prefix).and_then(|label| label.split_once("-T"));
        let is_numbered =
            label.is_some_and(|(order, tool)| order.parse::<u32>().is_ok() && tool.parse::<u32>().is_ok());
        if is_numbered && path.extension() == output.extension() {
            found.push(path);
        }
    }
    found.sort();
    found
}
