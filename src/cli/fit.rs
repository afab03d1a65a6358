//! `arcwright fit`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::drawing::ReadOptions;
use arcwright::job::{Format, Geometry, Layout, Shaping, convert_sheets};
use clap::ValueEnum;

use super::files::{self, Draft};
use super::job::{JobFlags, read_drawings};
use super::results::{Delivery, Results};
use super::{console, sets};

const EXAMPLES: &str = "\
Examples:
  arcwright fit logo.svg -o logo.dxf
  arcwright fit part.dxf --offset 0.1 --dxf-version r12 -o grown.dxf
  arcwright fit inches.dxf --output-units keep --dxf-version r2004 -o arcs.dxf
  arcwright fit heart.svg --slot 1.2 -o cutter.svg
  arcwright fit lid.svg base.dxf --sheet 600x400 --copies 3 -o nested.dxf";

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Dxf,
    Svg,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum DxfVersion {
    #[value(alias = "2000")]
    R2000,
    #[value(alias = "2004")]
    R2004,
    #[value(alias = "12")]
    R12,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Fit {
    /// An SVG, DXF, PDF, AI or JSON drawing; several are laid out together
    #[arg(required_unless_present = "job", value_name = "DRAWING")]
    drawings: Vec<PathBuf>,
    /// The fitted drawing
    #[arg(short, long, value_name = "FILE.dxf|.svg|.json")]
    output: PathBuf,
    /// Its format, where its name does not tell
    #[arg(long, ignore_case = true)]
    format: Option<Kind>,
    /// The version of a DXF; r2004 keeps true colours
    #[arg(long, value_name = "VERSION", default_value = "r2000", ignore_case = true)]
    dxf_version: DxfVersion,
    /// Write an R12 DXF of loose lines and arcs, for programs that ignore bulges, such as OpenSCAD
    #[arg(long)]
    explode: bool,
    /// Take the drawings, their settings and their layout from a job file, as `arcwright cut` would. Flags override it
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    #[command(flatten)]
    geometry: Geometry,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    shaping: Shaping,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    results: Results,
}

impl Fit {
    pub(super) fn run(&self) -> Result<()> {
        let by_name = || Kind::from_str(self.output.extension()?.to_str()?, true).ok();
        let format = match self.format.or_else(by_name) {
            Some(Kind::Dxf) if self.explode => Format::DxfExploded,
            Some(Kind::Dxf) if self.dxf_version == DxfVersion::R12 => Format::DxfR12,
            Some(Kind::Dxf) if self.dxf_version == DxfVersion::R2004 => Format::DxfR2004,
            Some(Kind::Dxf) => Format::Dxf,
            Some(Kind::Svg) => Format::Svg,
            Some(Kind::Json) => Format::Json,
            None => bail!("the output file name must end in .dxf, .svg or .json, unless --format is given"),
        };
        let flags = JobFlags {
            job: self.job.clone(),
            geometry: self.geometry.clone(),
            read: self.read.clone(),
            layout: self.layout.clone(),
            ..JobFlags::default()
        };
        let (mut job, machine) = flags.load()?;
        let (paths, settings) = (flags.drawings(&job, &self.drawings)?, flags.paths(&job));
        let inputs: Vec<&Path> = paths.iter().chain(&settings).map(PathBuf::as_path).collect();
        files::refuse_clashes(&inputs, &self.results.paths().chain([self.output.as_path()]).collect::<Vec<&Path>>())?;
        let progress = job.progress.clone();
        let work = || {
            let drawings = read_drawings(&mut job, &paths)?;
            convert_sheets(&drawings, &job, self.job.as_ref().map(|_| &machine), &self.shaping, format)
                .with_context(|| files::names(&paths, files::name))
        };
        let sheets = console::with_progress(&progress, work)?;
        let labels: Vec<Option<String>> =
            sheets.iter().map(|own| sets::sheet_label(own.report().sheet.as_ref())).collect();
        let outputs = sets::outputs(&labels, &self.output, &self.results, &inputs)?;
        let mut delivery = Delivery::default();
        for ((converted, label), (output, results)) in sheets.iter().zip(&labels).zip(&outputs) {
            let main = Draft::containing(output, converted.bytes())?;
            let preview = || Ok(converted.preview(&files::names(&paths, files::title)));
            let ready = results.prepare(Some(main), converted.report(), &converted.report().notices, preview)?;
            delivery.append(label.as_ref().map(|_| files::name(output)), ready);
        }
        if sheets[0].report().sheet.is_some() && job.layout.only_sheet.is_none() {
            sets::warn_of_stale(&self.output, &outputs, &self.results, &mut delivery)?;
        }
        delivery.make()
    }
}
