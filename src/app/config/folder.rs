//! Reading and writing the files of the configuration folder.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

#[cfg(target_family = "wasm")]
use super::browser::Storage;
#[cfg(not(target_family = "wasm"))]
use super::disk::Storage;
use crate::app::lock::locked;
use crate::error::{Error, Result};

/// The user's machines, tools, materials and work.
pub struct Config {
    storage: Storage,
    editing: Mutex<()>,
}

impl Config {
    /// Uses the folder that `ARCWRIGHT_CONFIG` names, or else the system's default configuration location.
    pub fn find() -> Self {
        Self { storage: Storage::find(), editing: Mutex::new(()) }
    }

    /// Returns a lock to hold from the time a file is read until it is written back.
    pub(crate) fn editing(&self) -> MutexGuard<'_, ()> {
        locked(&self.editing)
    }

    fn in_file(&self, name: &str, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: {cause}", self.storage.location(name).display()))
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.storage.has(name)
    }

    /// Returns the path of a file, if it exists.
    pub(crate) fn path(&self, name: &str) -> Option<PathBuf> {
        self.has(name).then(|| self.storage.location(name))
    }

    pub(crate) fn bytes(&self, name: &str) -> Option<Vec<u8>> {
        self.storage.read(name).ok()
    }

    /// Reads and parses a configuration file. Returns `None` if there is no such file.
    pub(crate) fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Option<Result<T>> {
        match self.storage.read(name) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => Some(Err(self.in_file(name, error))),
            Ok(bytes) => Some(parse(&crate::text::decode(&bytes, |_| None)).map_err(|error| self.in_file(name, error))),
        }
    }

    /// Writes a file whole, or not at all.
    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.storage
            .write(name, content.as_ref())
            .map_err(|error| self.in_file(name, format!("cannot write the file: {error}")))
    }

    /// Returns the names of the files in a folder that end in `ending`, without it, in order.
    pub(crate) fn names_in(&self, folder: &str, ending: &str) -> Vec<String> {
        let stem = |name: &String| Some(name.strip_suffix(ending)?.to_owned());
        let mut names: Vec<String> = self.storage.names_in(folder).iter().filter_map(stem).collect();
        names.sort();
        names
    }

    pub(crate) fn remove(&self, name: &str) -> Result<()> {
        self.storage.remove(name).map_err(|error| self.in_file(name, error))
    }
}
