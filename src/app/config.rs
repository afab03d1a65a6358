//! The files saved in the user's configuration folder. docs/app.md lists them.
//!
//! They use the formats that the command line reads, and may be edited by hand: comments are kept, and a file that
//! cannot be read is never overwritten.

use std::io::{ErrorKind, Write as _};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use toml_edit::{ArrayOfTables, DocumentMut, Item};

use super::protocol::answers::{Controller, Library, MachineEntry, Preferences};
use super::{Answer, Problem, assets, locked};
use crate::declare::{Table, Value};
use crate::diagnostic::Notice;
use crate::error::{Error, Result};
use crate::gcode::{GrblProfile, Machine};
use crate::job::ToolLibrary;
use crate::stored::Stored;
use crate::units::{Bounds, parse_length};
use crate::words::quoted;

/// The longest name of a machine's file, in characters.
const LONGEST_NAME: usize = 60;
const PREFERENCES: &str = "preferences.toml";
const TOOLS: &str = "tools.toml";

/// The user's machines and tools.
pub struct Config {
    folder: Option<PathBuf>,
    /// Locked from the time a file is read until it is written back.
    editing: Mutex<()>,
}

/// Converts a machine's name to a file name of letters, digits and hyphens.
fn slug(name: &str) -> String {
    let words = name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<&str>>().join("-").to_lowercase().chars().take(LONGEST_NAME).collect()
}

fn in_file(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("{}: {cause}", path.display()))
}

fn is_called(tool: &toml_edit::Table, name: &str) -> bool {
    tool.get("name").and_then(Item::as_str).is_some_and(|own| own.trim().to_lowercase() == name.trim().to_lowercase())
}

/// Removes and returns the tools of a library, however its file lays them out.
fn take_tools(library: &mut DocumentMut) -> ArrayOfTables {
    library.remove("tool").and_then(|tools| tools.into_array_of_tables().ok()).unwrap_or_default()
}

impl Config {
    /// Uses the folder that `ARCWRIGHT_CONFIG` names, or else the system's default configuration location.
    pub fn find() -> Self {
        let given = std::env::var_os("ARCWRIGHT_CONFIG").map(PathBuf::from);
        Self { folder: given.or_else(|| Some(dirs::config_dir()?.join("arcwright"))), editing: Mutex::new(()) }
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        self.folder
            .as_ref()
            .map(|folder| folder.join(name))
            .ok_or_else(|| Error::input("there is no configuration folder; set ARCWRIGHT_CONFIG"))
    }

    /// Reads and parses a configuration file. Returns `None` if there is no such file.
    fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Option<Result<T>> {
        let path = self.path(name).ok()?;
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => Some(Err(in_file(&path, error))),
            Ok(bytes) => Some(parse(&crate::text::decode(&bytes, |_| None)).map_err(|error| in_file(&path, error))),
        }
    }

    /// Writes a temporary file beside the target and renames it, so that the target is always complete. A symbolic link
    /// is written through.
    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path(name)?;
        let path = path.canonicalize().unwrap_or(path);
        let folder = path.parent().unwrap_or(Path::new("."));
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(text.as_bytes())?;
            draft.as_file().sync_all()?;
            draft.persist(&path).map(drop).map_err(|error| error.error)
        };
        write().map_err(|error| in_file(&path, format!("cannot write the file: {error}")))
    }

    /// Returns the machine saved under this name, if there is one.
    pub fn machine(&self, name: &str) -> Option<Result<Machine>> {
        self.read_machine(name, |text| Machine::from_toml(text.as_bytes()))
    }

    /// Returns the profile text of the machine saved under this name.
    pub fn machine_text(&self, name: &str) -> Option<Result<String>> {
        self.read_machine(name, |text| Ok(text.to_owned()))
    }

    fn read_machine<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Option<Result<T>> {
        if Machine::is_reserved(name) {
            return None;
        }
        self.read(&format!("machines/{}.toml", slug(name)), parse)
    }

    /// Returns the names of the saved machines.
    pub fn machine_names(&self) -> Vec<String> {
        let entries =
            self.path("machines").ok().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
        let name = |entry: std::fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".toml")?.to_owned());
        let mut names: Vec<String> = entries.filter_map(name).filter(|name| *name == slug(name)).collect();
        names.sort();
        names
    }

    /// Saves a profile, and returns its name. Another profile of that name is never replaced.
    ///
    /// # Errors
    /// If the profile is invalid, the name is empty or taken, or the file cannot be written.
    pub fn save_machine(&self, name: &str, text: &str) -> Result<String> {
        let (name, machine) = (slug(name), Machine::from_toml(text.as_bytes())?);
        let _editing = locked(&self.editing);
        if name.is_empty() {
            return Err(Error::setting("a machine needs a name"));
        }
        let reserved = || Machine::is_reserved(&name).then(|| Machine::named(&name));
        match self.machine(&name).or_else(reserved) {
            None if Machine::named(&name).is_ok_and(|built_in| built_in == machine) => {}
            None => self.write(&format!("machines/{name}.toml"), text)?,
            Some(Ok(known)) if known == machine => {}
            Some(_) => return Err(Error::setting(format!("there is a machine called {} already", quoted(&name)))),
        }
        Ok(name)
    }

    /// Saves a built-in profile under another name, with a bed of this width and depth. Given the output of GRBL's
    /// `$$`, the bed may be left empty. Returns the name, and the warnings about the GRBL settings.
    pub(super) fn add_machine_like(
        &self,
        name: &str,
        like: &str,
        bed: &[Value; 2],
        grbl_settings: &str,
    ) -> Answer<(String, Vec<Notice>)> {
        let (_, text) =
            Machine::built_in().find(|(known, _)| *known == like).ok_or_else(|| Problem::new("choose a controller"))?;
        let has_settings = !grbl_settings.trim().is_empty();
        let (text, notices) = if has_settings {
            let profile = GrblProfile::from_settings(grbl_settings.as_bytes(), name, Some(like))?;
            (profile.toml, profile.notices)
        } else {
            (text.to_owned(), Vec::new())
        };
        let mut profile: DocumentMut = text.parse().map_err(Problem::new)?;
        if !has_settings || bed.iter().any(|side| side.as_text() != Some("")) {
            let mut area = toml_edit::Array::from_iter([0.0, 0.0]);
            for side in bed {
                let missing = || Problem::new("the bed needs a width and a depth");
                let text = side.as_text().filter(|text| !text.is_empty());
                let length = side.as_number().map(Ok).or(text.map(parse_length)).ok_or_else(missing)??;
                Bounds::LENGTH.check("bed", Some(length)).map_err(|_| missing())?;
                area.push(length);
            }
            profile["work-area"] = toml_edit::value(area);
        }
        profile["name"] = toml_edit::value(slug(name));
        profile["description"] = toml_edit::value(name.trim());
        Ok((self.save_machine(name, &profile.to_string())?, notices))
    }

    pub(super) fn forget_machine(&self, name: &str) -> Answer<()> {
        let path = self.path(&format!("machines/{}.toml", slug(name)))?;
        Ok(std::fs::remove_file(&path).map_err(|error| in_file(&path, error))?)
    }

    /// Returns the text of the tool library, which is the sample library until the user changes it.
    fn tools_text(&self) -> Result<String> {
        let checked = |text: &str| ToolLibrary::from_toml(text.as_bytes()).map(|_| text.to_owned());
        self.read(TOOLS, checked).unwrap_or_else(|| Ok(assets::sample(TOOLS).unwrap_or_default().to_owned()))
    }

    pub(super) fn tools(&self) -> Result<ToolLibrary> {
        ToolLibrary::from_toml(self.tools_text()?.as_bytes())
    }

    /// Returns the path of the tool library, if the user has one.
    pub fn tool_library(&self) -> Option<PathBuf> {
        self.path(TOOLS).ok().filter(|path| path.is_file())
    }

    fn edit_tools(&self, edit: impl FnOnce(&mut ArrayOfTables)) -> Answer<()> {
        let _editing = locked(&self.editing);
        let mut library: DocumentMut = self.tools_text()?.parse().map_err(Problem::new)?;
        let mut tools = take_tools(&mut library);
        edit(&mut tools);
        for (position, tool) in (1..).zip(tools.iter_mut()) {
            tool.set_position(Some(position));
        }
        library["tool"] = Item::ArrayOfTables(tools);
        Ok(self.write(TOOLS, &library.to_string())?)
    }

    pub(super) fn add_tool(&self, tool: &Table) -> Answer<()> {
        self.add_tools(&format!("version = 1\n[[tool]]\n{}", toml::to_string(tool).map_err(Problem::new)?))
    }

    /// Adds the tools of a library, replacing any existing tool of the same name.
    pub(super) fn add_tools(&self, text: &str) -> Answer<()> {
        ToolLibrary::from_toml(text.as_bytes())?;
        let added = take_tools(&mut text.parse().map_err(Problem::new)?);
        self.edit_tools(|tools| {
            for mut tool in added {
                tools.retain(|known| !is_called(known, tool["name"].as_str().unwrap_or_default()));
                tool.decor_mut().set_prefix("\n");
                tools.push(tool);
            }
        })
    }

    pub(super) fn forget_tool(&self, name: &str) -> Answer<()> {
        self.edit_tools(|tools| tools.retain(|tool| !is_called(tool, name)))
    }

    /// Returns every machine and tool that the page offers, and the errors for files that could not be read.
    pub(super) fn listing(&self) -> Library {
        let mut problems: Vec<String> = Vec::new();
        let mut machines: Vec<MachineEntry> = Vec::new();
        let own = self.machine_names().into_iter().filter_map(|name| Some((self.machine(&name)?, name, true)));
        let built_in = Machine::built_in().filter(|(name, _)| self.machine_text(name).is_none());
        for (machine, name, is_own) in
            own.chain(built_in.map(|(name, _)| (Machine::named(name), name.to_owned(), false)))
        {
            match machine {
                Ok(machine) => {
                    machines.push(MachineEntry { name, description: machine.description().to_owned(), is_own })
                }
                Err(error) => problems.push(error.to_string()),
            }
        }
        let text = self.tools_text().map_err(|error| problems.push(error.to_string())).unwrap_or_default();
        let tools = text.parse::<toml::Table>().ok().and_then(|mut library| library.remove("tool"));
        let controller = |(name, _): (&'static str, &str)| {
            Some(Controller { name, description: Machine::named(name).ok()?.description().to_owned() })
        };
        Library {
            machines,
            controllers: Machine::built_in().filter_map(controller).collect(),
            tools: tools.and_then(|tools| tools.try_into().ok()).unwrap_or_default(),
            problems,
        }
    }

    fn stored_preferences(&self) -> Option<Result<Preferences>> {
        self.read(PREFERENCES, |text| Stored::parse(text, 1)?.read())
    }

    pub(super) fn preferences(&self) -> Option<Preferences> {
        self.stored_preferences()?.ok()
    }

    pub(super) fn prefer(&self, machine: String, inches: bool) -> Answer<()> {
        self.stored_preferences().transpose()?;
        Ok(self.write(
            PREFERENCES,
            &toml::to_string(&Preferences { version: 1, machine, inches }).map_err(Problem::new)?,
        )?)
    }
}
