//! The configuration folder on disk.

use std::io::{ErrorKind, Result, Write as _};
use std::path::{Path, PathBuf};

pub(super) struct Storage {
    folder: Option<PathBuf>,
}

impl Storage {
    /// Uses the folder that `ARCWRIGHT_CONFIG` names, or else the system's default configuration location.
    pub(super) fn find() -> Self {
        let given = std::env::var_os("ARCWRIGHT_CONFIG").map(PathBuf::from);
        Self { folder: given.or_else(|| Some(dirs::config_dir()?.join("arcwright"))) }
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        let missing =
            || std::io::Error::new(ErrorKind::NotFound, "there is no configuration folder; set ARCWRIGHT_CONFIG");
        self.folder.as_ref().map(|folder| folder.join(name)).ok_or_else(missing)
    }

    /// Returns the path of a file, or only its name if there is no configuration folder.
    pub(super) fn location(&self, name: &str) -> PathBuf {
        self.path(name).unwrap_or_else(|_| name.into())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.path(name).is_ok_and(|path| path.is_file())
    }

    pub(super) fn read(&self, name: &str) -> Result<Vec<u8>> {
        std::fs::read(self.path(name)?)
    }

    /// Writes a temporary file beside the target and renames it, so that the target is always complete. A symbolic link
    /// is written through.
    pub(super) fn write(&self, name: &str, content: &[u8]) -> Result<()> {
        let path = self.path(name)?;
        let path = path.canonicalize().unwrap_or(path);
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(content)?;
        draft.as_file().sync_all()?;
        draft.persist(&path).map(drop).map_err(|error| error.error)
    }

    pub(super) fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).and_then(|folder| folder.read_dir()).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        std::fs::remove_file(self.path(name)?)
    }
}
