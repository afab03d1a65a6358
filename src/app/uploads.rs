//! The files that were dropped on the page. They stay in memory, and a file's name is used only as a label.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::{Answer, Problem, locked};
use crate::drawing::{Drawing, ReadOptions};

pub(super) const LARGEST: usize = Drawing::MOST_BYTES;
/// Older files are kept for undo, up to this count and `MOST_BYTES` in total.
const MOST_FILES: usize = 32;
const MOST_BYTES: usize = 2 * LARGEST;

pub(super) struct Upload {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
    /// The most recently parsed drawing, with the options that it was read with.
    drawing: Mutex<Option<(ReadOptions, Arc<Drawing>)>>,
}

impl Upload {
    pub(super) fn drawing(&self, options: &ReadOptions) -> Answer<Arc<Drawing>> {
        let mut last = locked(&self.drawing);
        if let Some((_, drawing)) = last.as_ref().filter(|(known, _)| known == options) {
            return Ok(Arc::clone(drawing));
        }
        let drawing =
            Arc::new(Drawing::import(&self.bytes, options).map_err(|error| Problem::in_file(&self.name, error))?);
        *last = Some((options.clone(), Arc::clone(&drawing)));
        Ok(drawing)
    }
}

#[derive(Default)]
pub(super) struct Uploads(Mutex<BTreeMap<usize, Arc<Upload>>>);

impl Uploads {
    pub(super) fn add(&self, name: &str, bytes: Vec<u8>) -> usize {
        let mut all = locked(&self.0);
        let id = all.last_key_value().map_or(1, |(last, _)| last + 1);
        all.insert(id, Arc::new(Upload { name: name.to_owned(), bytes, drawing: Mutex::default() }));
        while all.len() > MOST_FILES || all.values().map(|upload| upload.bytes.len()).sum::<usize>() > MOST_BYTES {
            all.pop_first();
        }
        id
    }

    pub(super) fn get(&self, id: usize) -> Answer<Arc<Upload>> {
        locked(&self.0).get(&id).cloned().ok_or_else(|| Problem::new("this file is no longer in memory; open it again"))
    }
}

/// Encodes a file for the page to download.
pub(super) fn base64_of(bytes: &[u8]) -> String {
    base64::Engine::encode(&base64::engine::general_purpose::STANDARD, bytes)
}
