//! `arcwright shrink`.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::preview::Preview;
use arcwright::shrink::{ShrinkOptions, shrink};

use super::console;
use super::files::{self, Draft, LARGEST_PROGRAM};
use super::results::Results;

const EXAMPLES: &str = "\
Examples:
  arcwright shrink big.nc -o small.nc
  arcwright shrink relief.nc --planes all --tolerance 0.02 --in-place
  arcwright shrink job.nc --compact --machine linuxcnc -o small.nc
  arcwright shrink boat.gcode --extrusion --tolerance 0.025 -o arcs.gcode
  arcwright shrink job.nc --no-arcs --max-segment 1 -o lines.nc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Shrink {
    /// A G-code program
    program: PathBuf,
    /// The shrunk program (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the program, once all of the new one is safely on disk
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// The controller, as a built-in profile or a TOML file: words are dropped as far as it allows, and what it would
    /// refuse is named (default: keep the meaning on any controller)
    #[arg(short, long, value_name = "NAME|FILE")]
    machine: Option<String>,
    #[command(flatten)]
    options: ShrinkOptions,
    #[command(flatten)]
    results: Results,
}

impl Shrink {
    pub(super) fn run(&self) -> Result<()> {
        if self.in_place && !self.program.is_file() && (files::is_standard(&self.program) || self.program.exists()) {
            bail!("--in-place needs a regular file");
        }
        let output = if self.in_place { &self.program } else { self.output.as_deref().unwrap_or(Path::new("-")) };
        files::refuse_clashes(
            &[self.program.as_path()]
                .into_iter()
                .chain(self.machine.as_deref().map(Path::new).filter(|path| path.is_file()))
                .collect::<Vec<&Path>>(),
            &self.results.paths().chain((!self.in_place).then_some(output)).collect::<Vec<&Path>>(),
        )?;
        let mut options = self.options.clone();
        options.machine = self.machine.as_deref().map(|name| files::machine(name, Path::new(""))).transpose()?;
        let (input, draft) = (files::seekable(&self.program)?, Draft::new(output)?);
        let report = console::with_progress(&options.progress, || shrink(&input, draft.file.as_file(), &options))
            .with_context(|| files::name(&self.program))?;
        if self.in_place {
            draft
                .file
                .as_file()
                .sync_all()
                .with_context(|| format!("{}: cannot write the file", files::name(output)))?;
        }
        let shrunk = draft.file.as_file().try_clone()?;
        let preview = || {
            let (original, shrunk, title) = (whole(&input)?, whole(&shrunk)?, files::title(&self.program));
            Ok(match &options.machine {
                Some(machine) => Preview::of_shrunk_on(&original, &shrunk, &report, &title, machine)?,
                None => Preview::of_shrunk(&original, &shrunk, &report, &title)?,
            })
        };
        let delivery = self.results.prepare(Some(draft), &report, &report.notices, preview)?;
        // Windows cannot replace a file that is open.
        drop((input, shrunk));
        delivery.make()
    }
}

fn whole(mut file: &File) -> Result<Vec<u8>> {
    if file.metadata()?.len() > LARGEST_PROGRAM as u64 {
        bail!("the program is too large for a preview");
    }
    let mut bytes: Vec<u8> = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
