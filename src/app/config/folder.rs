//! Reading and writing the files of the configuration folder.

use std::io::{ErrorKind, Write as _};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use crate::app::lock::locked;
use crate::error::{Error, Result};

/// The user's machines, tools, materials and work.
pub struct Config {
    folder: Option<PathBuf>,
    editing: Mutex<()>,
}

fn in_file(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("{}: {cause}", path.display()))
}

impl Config {
    /// Uses the folder that `ARCWRIGHT_CONFIG` names, or else the system's default configuration location.
    pub fn find() -> Self {
        let given = std::env::var_os("ARCWRIGHT_CONFIG").map(PathBuf::from);
        Self { folder: given.or_else(|| Some(dirs::config_dir()?.join("arcwright"))), editing: Mutex::new(()) }
    }

    /// Returns a lock to hold from the time a file is read until it is written back.
    pub(crate) fn editing(&self) -> MutexGuard<'_, ()> {
        locked(&self.editing)
    }

    pub(crate) fn path(&self, name: &str) -> Result<PathBuf> {
        self.folder
            .as_ref()
            .map(|folder| folder.join(name))
            .ok_or_else(|| Error::input("there is no configuration folder; set ARCWRIGHT_CONFIG"))
    }

    /// Reads and parses a configuration file. Returns `None` if there is no such file.
    pub(crate) fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Option<Result<T>> {
        let path = self.path(name).ok()?;
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => Some(Err(in_file(&path, error))),
            Ok(bytes) => Some(parse(&crate::text::decode(&bytes, |_| None)).map_err(|error| in_file(&path, error))),
        }
    }

    /// Writes a temporary file beside the target and renames it, so that the target is always complete. A symbolic link
    /// is written through.
    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path(name)?;
        let path = path.canonicalize().unwrap_or(path);
        let folder = path.parent().unwrap_or(Path::new("."));
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(content.as_ref())?;
            draft.as_file().sync_all()?;
            draft.persist(&path).map(drop).map_err(|error| error.error)
        };
        write().map_err(|error| in_file(&path, format!("cannot write the file: {error}")))
    }

    /// Returns the names of the files in a folder that end in `ending`, without it, in order.
    pub(crate) fn names_in(&self, folder: &str, ending: &str) -> Vec<String> {
        let entries = self.path(folder).ok().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
        let name = |entry: std::fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(ending)?.to_owned());
        let mut names: Vec<String> = entries.filter_map(name).collect();
        names.sort();
        names
    }

    pub(crate) fn remove(&self, name: &str) -> Result<()> {
        let path = self.path(name)?;
        std::fs::remove_file(&path).map_err(|error| in_file(&path, error))
    }
}
