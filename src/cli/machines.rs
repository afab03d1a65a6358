//! `arcwright machines`.

use anyhow::Result;
use arcwright::job::Machine;

use super::files;

const EXAMPLES: &str = "\
Examples:
  arcwright machines
  arcwright machines grbl-mill > router.toml
  arcwright cut part.dxf --machine router.toml --depth 3";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Machines {
    /// The profile to print
    name: Option<String>,
}

impl Machines {
    pub(super) fn run(&self) -> Result<()> {
        let wanted = self.name.as_deref().map(Machine::named).transpose()?;
        let mut text = String::new();
        for (name, profile) in Machine::built_in() {
            match &wanted {
                None => text += &format!("{name:<17}{}\n", Machine::named(name)?.description()),
                Some(machine) if machine.name() == name => text += profile,
                Some(_) => {}
            }
        }
        files::print(text.as_bytes())
    }
}
