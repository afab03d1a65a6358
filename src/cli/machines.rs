//! `arcwright machines`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use arcwright::job::{GrblProfile, Machine};

use super::{console, files};

const EXAMPLES: &str = "\
Examples:
  arcwright machines
  arcwright machines grbl-mill > router.toml
  arcwright machines --from-grbl settings.txt > router.toml
  arcwright machines grbl-plasma --from-grbl settings.txt --save table
  arcwright cut part.dxf --machine router.toml --depth 3";

/// The name of a profile that is made from GRBL's settings on standard input.
const UNNAMED: &str = "my-grbl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Machines {
    /// The profile to print; with --from-grbl, the one to start from (default: a laser if $32 is 1, else a mill)
    name: Option<String>,
    /// Make a profile from a file with GRBL's answer to $$: its bed, rates, accelerations, $30 and $32
    #[arg(long, value_name = "FILE")]
    from_grbl: Option<PathBuf>,
    /// Remember that profile under this name, for --machine and the page, instead of printing it
    #[cfg(feature = "app")]
    #[arg(long, value_name = "NAME", requires = "from_grbl")]
    save: Option<String>,
}

impl Machines {
    pub(super) fn run(&self) -> Result<()> {
        match (&self.from_grbl, &self.name) {
            (Some(path), _) => self.make_from_grbl(path),
            (None, Some(name)) => files::print(profile_text(name)?.as_bytes()),
            (None, None) => files::print(listing()?.as_bytes()),
        }
    }

    fn make_from_grbl(&self, path: &Path) -> Result<()> {
        let settings = files::read_settings(path)?;
        let make = |name: &str| -> Result<String> {
            let profile = GrblProfile::from_settings(&settings, name, self.name.as_deref());
            let profile = profile.with_context(|| files::name(path))?;
            console::say(&console::digest(&profile.notices));
            Ok(profile.toml)
        };
        #[cfg(feature = "app")]
        if let Some(name) = &self.save {
            let name = arcwright::app::Config::find().save_machine(name, &make(name)?)?;
            console::say(&format!("Saved; select this machine with --machine {name}\n"));
            return Ok(());
        }
        let stem = path.file_stem().filter(|_| !files::is_standard(path));
        files::print(make(&stem.map_or(UNNAMED.into(), |stem| stem.to_string_lossy()))?.as_bytes())
    }
}

fn profile_text(name: &str) -> Result<String> {
    #[cfg(feature = "app")]
    if let Some(own) = arcwright::app::Config::find().machine_text(name) {
        return Ok(own?);
    }
    let machine = Machine::named(name)?;
    Ok(Machine::built_in().filter(|(known, _)| *known == machine.name()).map(|(_, text)| text).collect())
}

/// Lists the built-in profiles, and then the user's own. A user's profile that cannot be read gets a warning.
fn listing() -> Result<String> {
    let mut text = String::new();
    for (name, _) in Machine::built_in() {
        text += &format!("{name:<16} {}\n", Machine::named(name)?.description());
    }
    #[cfg(feature = "app")]
    {
        let config = arcwright::app::Config::find();
        for name in config.machine_names() {
            match config.machine(&name) {
                Some(Ok(machine)) => {
                    let whose = if Machine::named(&name).is_ok() { "yours, overrides the built-in" } else { "yours" };
                    let description = machine.description().replace(char::is_control, " ");
                    text += &format!("{name:<16} {}\n", format!("{description} ({whose})").trim_start());
                }
                Some(Err(error)) => console::say(&format!("warning: {error}\n")),
                None => {}
            }
        }
    }
    Ok(text)
}
