//! `arcwright inkscape`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use arcwright::app::Config;
use arcwright::job::Machine;

use super::console;
use super::files::{self, Draft};

const FILES: [(&str, &str); 3] = [
    ("arcwright_inkscape.py", include_str!("inkscape/arcwright_inkscape.py")),
    ("arcwright_gcode.inx", include_str!("inkscape/arcwright_gcode.inx")),
    ("arcwright_open.inx", include_str!("inkscape/arcwright_open.inx")),
];
/// The file that tells the script where this program is. Inkscape's PATH is seldom the shell's.
const PROGRAM: &str = "arcwright_program.txt";

#[derive(clap::Args)]
pub(super) struct Inkscape {
    /// Inkscape's folder of user extensions, which its Preferences show under System (default: the usual one)
    #[arg(long, value_name = "FOLDER")]
    folder: Option<PathBuf>,
    /// Take the extension out again
    #[arg(long)]
    remove: bool,
}

fn usual_folder() -> Option<PathBuf> {
    let profile = if cfg!(target_os = "macos") { "org.inkscape.Inkscape/config/inkscape" } else { "inkscape" };
    let given = std::env::var_os("INKSCAPE_PROFILE_DIR").map(PathBuf::from);
    Some(given.or_else(|| Some(dirs::config_dir()?.join(profile)))?.join("extensions"))
}

impl Inkscape {
    pub(super) fn run(&self) -> Result<()> {
        let folder =
            self.folder.clone().or_else(usual_folder).context("cannot find Inkscape's folder; give --folder")?;
        if self.remove { remove(&folder) } else { install(&folder) }
    }
}

fn install(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot create the folder", files::name(folder)))?;
    // The names contain only letters, digits and hyphens, so they need no XML escaping.
    let names = Machine::built_in().map(|(name, _)| name.to_owned()).chain(Config::find().machine_names());
    let options: String = names.map(|name| format!("    <option value=\"{name}\">{name}</option>\n")).collect();
    let program = std::env::current_exe().context("cannot find the path of this executable")?;
    let mut drafts = vec![Draft::containing(&folder.join(PROGRAM), program.to_string_lossy().as_bytes())?];
    for (name, text) in FILES {
        drafts
            .push(Draft::containing(&folder.join(name), text.replace("{{machines}}", options.trim_end()).as_bytes())?);
    }
    drafts.into_iter().try_for_each(Draft::commit)?;
    console::say(&format!(
        "Installed in {}. Restart Inkscape, then look for\n  File > Save a Copy > G-code by arcwright\n  Extensions > Export > Open in arcwright\n",
        files::name(folder)
    ));
    Ok(())
}

fn remove(folder: &Path) -> Result<()> {
    for path in
        FILES.iter().map(|(name, _)| *name).chain([PROGRAM]).map(|name| folder.join(name)).filter(|path| path.exists())
    {
        std::fs::remove_file(&path).with_context(|| format!("{}: cannot remove the file", files::name(&path)))?;
    }
    console::say(&format!("The extension is no longer in {}.\n", files::name(folder)));
    Ok(())
}
