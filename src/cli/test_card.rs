//! `arcwright test-card`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use arcwright::job::{TestCard, test_card};

use super::files::{self, Draft};
use super::results::Results;

const EXAMPLES: &str = "\
Examples:
  arcwright test-card -o card.nc --preview card.svg
  arcwright test-card --kind fill --powers 10,20,30,40 --feeds 2000,3000,4000 -o card.nc
  arcwright test-card --kind kerf --power 90 --feed 400 -o gauge.nc

Stay with the machine. The weakest cell runs first, so stop it once cells begin to flame.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Card {
    /// A built-in profile or a TOML file, for a laser; `arcwright machines` lists them
    #[arg(short, long, value_name = "NAME|FILE", default_value = "grbl-laser")]
    machine: String,
    /// The program (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    card: TestCard,
    #[command(flatten)]
    results: Results,
}

impl Card {
    pub(super) fn run(&self) -> Result<()> {
        let (machine, output) =
            (files::machine(&self.machine, Path::new(""))?, self.output.as_deref().unwrap_or(Path::new("-")));
        files::refuse_clashes(
            &[Path::new(&self.machine)],
            &self.results.paths().chain([output]).collect::<Vec<&Path>>(),
        )?;
        let program = test_card(&self.card, &machine)?;
        let (main, report) = (Draft::containing(output, program.text().as_bytes())?, program.report());
        self.results.prepare(Some(main), report, &report.notices, || Ok(program.preview("Test card")))?.make()
    }
}
