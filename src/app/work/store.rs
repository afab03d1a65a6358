//! Saved work: `work/ID.json` for each piece of work, and `work/files/KEY` for each file that one of them uses.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::app::protocol::answers::{History, Kept, Recent, RecentWork};
use crate::app::protocol::work::Work;
use crate::app::uploads::Upload;
use crate::app::{Answer, App, Problem};
use crate::error::{Error, Result};

const VERSION: u64 = 1;
/// The most pieces of work that are kept although the user never edited them. Edited work stays until it is deleted.
const MOST_UNEDITED: usize = 20;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u64,
    /// A tag that the page chose for this save, by which it knows that nobody else has saved since.
    revision: String,
    /// The time of the save, in milliseconds since 1970.
    time: u64,
    steps: Vec<Work>,
    /// The index of the present step. Later ones were undone.
    now: usize,
}

impl Saved {
    fn parse(text: &str) -> Result<Self> {
        let json: serde_json::Value = serde_json::from_str(text).map_err(|error| Error::input(error.to_string()))?;
        match json["version"].as_u64() {
            Some(VERSION) => {}
            Some(version) => {
                return Err(Error::input(format!(
                    "its format version is {version}, and this arcwright reads version {VERSION}"
                )));
            }
            None => return Err(Error::input("it has no format version")),
        }
        let saved: Self = serde_json::from_value(json).map_err(|error| Error::input(error.to_string()))?;
        let is_whole = |step: &Work| step.file.is_some() && step.cards.len() == step.job.operations.len();
        if saved.now >= saved.steps.len() || !saved.steps.iter().all(is_whole) {
            return Err(Error::input("its steps are incomplete"));
        }
        Ok(saved)
    }
}

/// Whether `name` is safe as the name of a file. The page and saved files give these names, so they are not trusted.
fn is_plain(name: &str) -> bool {
    (1..=64).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

fn file_name(id: &str) -> Answer<String> {
    if is_plain(id) { Ok(format!("work/{id}.json")) } else { Err(Problem::new("there is no such work")) }
}

fn new_id() -> Answer<String> {
    Ok(format!("{:016x}", getrandom::u64().map_err(Problem::new)?))
}

#[cfg(not(target_family = "wasm"))]
fn milliseconds_since_1970() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as u64)
}

#[cfg(target_family = "wasm")]
fn milliseconds_since_1970() -> u64 {
    #[wasm_bindgen::prelude::wasm_bindgen(js_namespace = Date)]
    extern "C" {
        fn now() -> f64;
    }
    now() as u64
}

impl App {
    /// Returns a file that was dropped, or that saved work uses.
    pub(in crate::app) fn upload(&self, id: usize) -> Answer<Arc<Upload>> {
        self.uploads.get(id, |key| if is_plain(key) { self.config.bytes(&format!("work/files/{key}")) } else { None })
    }

    fn saved(&self, id: &str) -> Answer<Option<Saved>> {
        Ok(self.config.read(&file_name(id)?, Saved::parse).transpose()?)
    }

    /// Saves a history. If another tab has saved this work since any of the `known` revisions, it is saved as new work.
    pub(in crate::app) fn keep(
        &self,
        id: Option<String>,
        known: &[String],
        revision: String,
        History { mut steps, now }: History,
    ) -> Answer<Kept> {
        if now >= steps.len() || steps.iter().any(|step| step.file.is_none()) {
            return Err(Problem::new("there is no work to keep"));
        }
        let _editing = self.config.editing();
        let is_ours =
            |id: &String| self.saved(id).is_ok_and(|saved| saved.is_none_or(|saved| known.contains(&saved.revision)));
        let (is_new, id) = match id.filter(is_ours) {
            Some(id) => (false, id),
            None => (true, new_id()?),
        };
        for file in steps.iter_mut().flat_map(Work::files_mut) {
            let name = format!("work/files/{}", file.key);
            if is_plain(&file.key) && !self.config.has(&name) {
                // An old step may have lost its file, which must not stop the present one from being saved.
                if let Some(upload) = self.upload(file.id).ok().filter(|upload| upload.key == file.key) {
                    self.config.write(&name, &upload.bytes)?;
                }
            }
        }
        let saved = Saved { version: VERSION, revision, time: milliseconds_since_1970(), steps, now };
        self.config.write(&file_name(&id)?, serde_json::to_vec(&saved).map_err(Problem::new)?)?;
        if is_new {
            self.tidy();
        }
        Ok(Kept { id, revision: saved.revision, history: None })
    }

    /// Returns saved work, with its files numbered for this server.
    pub(in crate::app) fn resume(&self, id: String) -> Answer<Kept> {
        let Saved { revision, mut steps, now, .. } =
            self.saved(&id)?.ok_or_else(|| Problem::new("that work has been deleted"))?;
        for file in steps.iter_mut().flat_map(Work::files_mut) {
            file.id = self.uploads.number(&file.name, &file.key);
        }
        Ok(Kept { id, revision, history: Some(History { steps, now }) })
    }

    /// Returns all saved work, the latest first, and the errors for files that cannot be read.
    fn all_saved(&self) -> (Vec<(String, Saved)>, Vec<String>) {
        let (mut all, mut problems) = (Vec::new(), Vec::new());
        for id in self.config.names_in("work", ".json").into_iter().filter(|id| is_plain(id)) {
            match self.config.read(&format!("work/{id}.json"), Saved::parse) {
                Some(Ok(saved)) => all.push((id, saved)),
                Some(Err(error)) => problems.push(error.to_string()),
                None => {}
            }
        }
        all.sort_by_key(|(_, saved)| std::cmp::Reverse(saved.time));
        (all, problems)
    }

    pub(in crate::app) fn recent(&self) -> Recent {
        let (all, problems) = self.all_saved();
        let entry = |(id, mut saved): (String, Saved)| {
            let is_edited = saved.steps.len() > 1;
            let Work { file, job, material, .. } = saved.steps.swap_remove(saved.now);
            let file = file?;
            Some(RecentWork {
                id,
                name: file.name,
                kind: file.kind,
                machine: job.machine,
                material,
                operations: job.operations.len(),
                time: saved.time,
                is_edited,
            })
        };
        Recent { work: all.into_iter().filter_map(entry).collect(), problems }
    }

    pub(in crate::app) fn forget_work(&self, id: &str) -> Answer<Recent> {
        let _editing = self.config.editing();
        let name = file_name(id)?;
        if self.config.has(&name) {
            self.config.remove(&name)?;
        }
        self.tidy();
        Ok(self.recent())
    }

    /// Deletes the oldest unedited work, and the files that no work uses. A failure only leaves a file behind.
    fn tidy(&self) {
        let (mut all, problems) = self.all_saved();
        let mut unedited = 0;
        all.retain(|(id, saved)| {
            unedited += usize::from(saved.steps.len() == 1);
            saved.steps.len() > 1
                || unedited <= MOST_UNEDITED
                || self.config.remove(&format!("work/{id}.json")).is_err()
        });
        // Work that cannot be read, such as a later release's, may use any of the files.
        if !problems.is_empty() {
            return;
        }
        let steps = all.iter_mut().flat_map(|(_, saved)| &mut saved.steps);
        let used: BTreeSet<String> = steps.flat_map(Work::files_mut).map(|file| file.key.clone()).collect();
        for key in self.config.names_in("work/files", "").into_iter().filter(|key| is_plain(key) && !used.contains(key))
        {
            _ = self.config.remove(&format!("work/files/{key}"));
        }
    }
}
