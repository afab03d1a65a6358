//! The files that were dropped on the page. A file's name is used only as a label.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex};

use super::{Answer, Problem, locked};
use crate::drawing::{Drawing, ReadOptions};
use crate::job::Document;
use crate::job::starter::items::Items;

pub(super) const LARGEST: usize = Drawing::MOST_BYTES;
/// The most files in memory, and their total size. The others are read again from the saved work.
const MOST_FILES: usize = 32;
const MOST_BYTES: usize = 2 * LARGEST;

/// The last two results of a computation, as an edit compares the drawing before it with the one after.
struct LastTwo<K, V>(Mutex<VecDeque<(K, Arc<V>)>>);

impl<K: PartialEq, V> LastTwo<K, V> {
    fn get_or(&self, key: K, make: impl FnOnce() -> Answer<V>) -> Answer<Arc<V>> {
        let mut known = locked(&self.0);
        let found = known.iter().position(|(own, _)| *own == key).and_then(|index| known.remove(index));
        let value = found.map_or_else(|| make().map(Arc::new), |(_, value)| Ok(value))?;
        known.push_front((key, Arc::clone(&value)));
        known.truncate(2);
        Ok(value)
    }
}

pub(super) struct Upload {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
    /// A hash of the bytes, under which saved work stores them.
    pub(super) key: String,
    drawings: LastTwo<ReadOptions, Drawing>,
    /// The items of jobs that have this as their first drawing, by all their files and their settings.
    items: LastTwo<(Vec<usize>, Document), Items>,
}

impl Upload {
    pub(super) fn new(name: &str, bytes: Vec<u8>) -> Self {
        let key = hash_of(&[&bytes]);
        Self {
            name: name.to_owned(),
            bytes,
            key,
            drawings: LastTwo(Mutex::default()),
            items: LastTwo(Mutex::default()),
        }
    }

    pub(super) fn drawing(&self, options: &ReadOptions) -> Answer<Arc<Drawing>> {
        let read = || Drawing::import(&self.bytes, options).map_err(|error| Problem::in_file(&self.name, error));
        self.drawings.get_or(options.clone(), read)
    }

    pub(super) fn items(
        &self,
        files: &[usize],
        settings: Document,
        make: impl FnOnce() -> Answer<Items>,
    ) -> Answer<Arc<Items>> {
        self.items.get_or((files.to_vec(), settings), make)
    }
}

/// Returns 16 hexadecimal digits that tell contents apart. They may differ between releases.
pub(super) fn hash_of(contents: &[&[u8]]) -> String {
    let mut hasher = DefaultHasher::new();
    for content in contents {
        hasher.write_usize(content.len());
        hasher.write(content);
    }
    format!("{:016x}", hasher.finish())
}

#[derive(Default)]
pub(super) struct Uploads(Mutex<Numbered>);

#[derive(Default)]
struct Numbered {
    /// The name and key of every file so far, by its number.
    labels: BTreeMap<usize, (String, String)>,
    /// The files that are in memory, with the most recently used one last.
    loaded: VecDeque<(usize, Arc<Upload>)>,
}

impl Uploads {
    /// Returns the number of the file with this name and key, which need not be in memory.
    pub(super) fn number(&self, name: &str, key: &str) -> usize {
        let labels = &mut locked(&self.0).labels;
        let known = labels.iter().find(|(_, label)| label.0 == name && label.1 == key).map(|(id, _)| *id);
        let id = known.unwrap_or(labels.len() + 1);
        labels.insert(id, (name.to_owned(), key.to_owned()));
        id
    }

    pub(super) fn add(&self, name: &str, bytes: Vec<u8>) -> usize {
        let upload = Arc::new(Upload::new(name, bytes));
        let id = self.number(name, &upload.key);
        self.load(id, upload);
        id
    }

    /// Returns the name and key of each file, in the order of their numbers.
    #[cfg(target_family = "wasm")]
    pub(super) fn labels(&self) -> Vec<(String, String)> {
        locked(&self.0).labels.values().cloned().collect()
    }

    /// Makes each file be read again when it is next used.
    #[cfg(target_family = "wasm")]
    pub(super) fn forget_drawings(&self) {
        for (_, upload) in &locked(&self.0).loaded {
            locked(&upload.drawings.0).clear();
            locked(&upload.items.0).clear();
        }
    }

    fn load(&self, id: usize, upload: Arc<Upload>) {
        let loaded = &mut locked(&self.0).loaded;
        loaded.retain(|(own, _)| *own != id);
        loaded.push_back((id, upload));
        while loaded.len() > MOST_FILES
            || loaded.iter().map(|(_, upload)| upload.bytes.len()).sum::<usize>() > MOST_BYTES
        {
            loaded.pop_front();
        }
    }

    /// Returns a file from memory, or else with the bytes that `stored` has for its key.
    pub(super) fn get(&self, id: usize, stored: impl FnOnce(&str) -> Option<Vec<u8>>) -> Answer<Arc<Upload>> {
        let (found, label) = {
            let all = locked(&self.0);
            (
                all.loaded.iter().find(|(own, _)| *own == id).map(|(_, upload)| Arc::clone(upload)),
                all.labels.get(&id).cloned(),
            )
        };
        let reread = |(name, key): (String, String)| {
            Some(Arc::new(Upload { key: key.clone(), ..Upload::new(&name, stored(&key)?) }))
        };
        let upload = found
            .or_else(|| reread(label?))
            .ok_or_else(|| Problem::new("this file is no longer in memory; open it again"))?;
        self.load(id, Arc::clone(&upload));
        Ok(upload)
    }
}

/// Encodes a file for the page to download.
pub(super) fn base64_of(bytes: &[u8]) -> String {
    base64::Engine::encode(&base64::engine::general_purpose::STANDARD, bytes)
}
