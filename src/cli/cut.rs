//! `arcwright cut`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::job::{Job, Machine, Program, cut_sheets, lay_out};
use rayon::prelude::*;

use super::files::{self, Draft};
use super::job::{JobFlags, read_drawings};
use super::results::{Delivery, Results};
use super::{console, sets};

const EXAMPLES: &str = "\
Examples:
  arcwright cut sign.svg --kerf 0.15 --power 80 --feed 600 -o sign.nc
  arcwright cut part.dxf --machine linuxcnc --tool-diameter 1/8in --depth 6 --step-down 2 --tabs 4 -o part.nc
  arcwright cut logo.svg --operation hatch --hatch-spacing 0.15 --overscan 2 -o logo.nc
  arcwright cut photo.jpg --width 80 --operation raster --power 30 --feed 2000 -o photo.nc
  arcwright cut coaster.svg --job coaster.toml -o coaster.nc --preview coaster.html --open
  arcwright cut parts/*.dxf --kerf 0.2 -o programs/
  arcwright cut lid.svg base.dxf --sheet 600x400 --copies 3,2 --kerf 0.15 -o kit.nc --save-job kit.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Cut {
    /// An SVG, DXF, PDF, AI or JSON drawing, or an image; several go into a folder, or with --sheet share sheets
    #[arg(required_unless_present = "job", value_name = "DRAWING")]
    drawings: Vec<PathBuf>,
    /// The program, or a folder for programs (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one file for each tool, numbered in the order to run them
    #[arg(long, requires = "output")]
    split_tools: bool,
    /// Also write a job file with these settings, the drawings and the position of every part
    #[arg(long, value_name = "FILE.toml")]
    save_job: Option<PathBuf>,
    #[command(flatten)]
    flags: JobFlags,
    #[command(flatten)]
    results: Results,
}

/// The drawings that share sheets, and the files that they give.
struct Task<'a> {
    drawings: &'a [PathBuf],
    job: Job,
    output: PathBuf,
    results: Results,
}

impl Cut {
    pub(super) fn run(&self) -> Result<()> {
        let (job, machine) = self.flags.load()?;
        let drawings = self.flags.drawings(&job, &self.drawings)?;
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        let share_sheets = job.layout.sheet.is_some() || job.sources.len() > 1 || drawings.len() == 1;
        let is_folder = !share_sheets || output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
        if is_folder && files::is_standard(output) {
            bail!(
                "several drawings need a folder for their programs, or one sheet to share: give -o FOLDER or --sheet WxH"
            );
        }
        if !share_sheets && self.save_job.is_some() {
            bail!("--save-job writes one job, so several drawings need a --sheet to share");
        }
        let copies = &job.layout.copies;
        if copies.len() > 1 && copies.len() != drawings.len() {
            bail!(
                "--copies has {} numbers; give one, or one for each of the drawings, of which there are {}",
                copies.len(),
                drawings.len()
            );
        }
        let mut tasks: Vec<Task> = Vec::new();
        for (index, own) in drawings.chunks(if share_sheets { drawings.len() } else { 1 }).enumerate() {
            let stem =
                if own.len() > 1 { "layout".into() } else { own[0].file_stem().unwrap_or_default().to_string_lossy() };
            let mut job = job.clone();
            if !share_sheets && copies.len() > 1 {
                job.layout.copies = vec![copies[index]];
            }
            tasks.push(Task {
                drawings: own,
                job,
                output: if is_folder { output.join(format!("{stem}.nc")) } else { output.to_owned() },
                results: if share_sheets { self.results.clone() } else { self.results.labelled(&stem) },
            });
        }
        let settings = self.flags.paths(&job);
        let inputs: Vec<&Path> = drawings.iter().chain(&settings).map(PathBuf::as_path).collect();
        let outputs = tasks.iter().flat_map(|task| task.results.paths().chain([task.output.as_path()]));
        files::refuse_clashes(&inputs, &outputs.chain(self.save_job.as_deref()).collect::<Vec<&Path>>())?;
        if is_folder {
            std::fs::create_dir_all(output)
                .with_context(|| format!("{}: cannot create the folder", files::name(output)))?;
        }
        let convert = |task: &Task| self.convert(task, &machine, &inputs, !share_sheets);
        if let [only] = &tasks[..] {
            return console::with_progress(&job.progress, || convert(only))?.make();
        }
        // Convert in batches, so that few files are open at once and the messages keep the order of the drawings.
        let mut failures = 0;
        for batch in tasks.chunks(32) {
            let outcomes: Vec<Result<Delivery>> =
                console::with_progress(&job.progress, || batch.par_iter().map(convert).collect());
            for error in outcomes.into_iter().filter_map(|outcome| outcome.and_then(Delivery::make).err()) {
                console::say(&format!("error: {error:#}\n"));
                failures += 1;
            }
        }
        if failures > 0 {
            bail!("{failures} of {} drawings were not converted", drawings.len());
        }
        Ok(())
    }

    /// Returns the label of each program's files.
    fn labels(&self, programs: &[Program]) -> Vec<Option<String>> {
        let mut labels: Vec<Option<String>> = Vec::new();
        for of_sheet in programs.chunk_by(|a, b| a.report().sheet == b.report().sheet) {
            for (index, program) in of_sheet.iter().enumerate() {
                let tool = self.split_tools.then(|| format!("{}-T{}", index + 1, program.tool().unwrap_or(1)));
                let parts: Vec<String> =
                    sets::sheet_label(program.report().sheet.as_ref()).into_iter().chain(tool).collect();
                labels.push((!parts.is_empty()).then(|| parts.join("-")));
            }
        }
        labels
    }

    fn convert(&self, task: &Task, machine: &Machine, inputs: &[&Path], is_in_batch: bool) -> Result<Delivery> {
        let mut job = task.job.clone();
        let drawings = read_drawings(&mut job, task.drawings)?;
        let (name, title) = (files::names(task.drawings, files::name), files::names(task.drawings, files::title));
        let subject =
            || self.flags.job.as_ref().map_or(name.clone(), |job| format!("{name} with {}", files::name(job)));
        let programs = cut_sheets(&drawings, &job, machine, self.split_tools).with_context(subject)?;
        let labels = self.labels(&programs);
        let outputs = sets::outputs(&labels, &task.output, &task.results, inputs)?;
        let mut delivery = Delivery::default();
        for ((program, label), (output, results)) in programs.iter().zip(&labels).zip(&outputs) {
            let main = Draft::containing(output, program.text().as_bytes())?;
            let ready = results
                .prepare(Some(main), program.report(), &program.report().notices, || Ok(program.preview(&title)));
            delivery.append(
                (label.is_some() || is_in_batch).then(|| files::name(output)),
                ready.with_context(|| name.clone())?,
            );
        }
        if (self.split_tools || programs[0].report().sheet.is_some()) && job.layout.only_sheet.is_none() {
            sets::warn_of_stale(&task.output, &outputs, &task.results, &mut delivery)?;
        }
        if let Some(path) = &self.save_job {
            let text =
                self.flags.job_text(lay_out(&drawings, &job, machine).with_context(subject)?, task.drawings, path);
            delivery.add(Draft::containing(path, text.as_bytes())?);
        }
        Ok(delivery)
    }
}
