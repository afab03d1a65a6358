//! `arcwright fit`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::Progress;
use arcwright::drawing::ReadOptions;
use arcwright::job::{Format, Geometry, Shaping, convert};
use clap::ValueEnum;

use super::console;
use super::files::{self, Draft};
use super::results::Results;

const EXAMPLES: &str = "\
Examples:
  arcwright fit logo.svg -o logo.dxf
  arcwright fit part.dxf --offset 0.1 --dxf-version r12 -o grown.dxf
  arcwright fit inches.dxf --output-units keep --dxf-version r2004 -o arcs.dxf
  arcwright fit heart.svg --slot 1.2 -o cutter.svg";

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
    /// An SVG, DXF, PDF, AI or JSON drawing
    drawing: PathBuf,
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
    #[command(flatten)]
    geometry: Geometry,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    shaping: Shaping,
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
        files::refuse_clashes(
            &[&self.drawing],
            &self.results.paths().chain([self.output.as_path()]).collect::<Vec<&Path>>(),
        )?;
        let progress = Progress::default();
        let work = || {
            convert(&files::read_drawing(&self.drawing, &self.read)?, &self.geometry, &self.shaping, format, &progress)
                .with_context(|| files::name(&self.drawing))
        };
        let converted = console::with_progress(&progress, work)?;
        let main = Draft::containing(&self.output, converted.bytes())?;
        self.results
            .prepare(Some(main), converted.report(), &converted.report().notices, || {
                Ok(converted.preview(&files::title(&self.drawing)))
            })?
            .make()
    }
}
