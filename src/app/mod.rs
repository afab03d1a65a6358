//! The page in the browser, and the server behind it.
//!
//! The page holds the job, as JSON in the shape of a job file. Each call turns that into TOML and reads it as the command
//! line would, so a saved job gives the same bytes. The server holds only the files that were dropped, and the last result.

mod assets;
mod calls;
mod cards;
mod config;
mod form;
mod job_text;
mod programs;
mod server;
mod uploads;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

pub use self::config::Config;
pub use self::server::Server;
use self::uploads::Uploads;
use crate::error::{Error, SettingError};
use crate::preview::Preview;
use crate::progress::Progress;

/// The most tabs of the browser whose last run is kept.
const MOST_TABS: usize = 8;

struct App {
    config: Config,
    uploads: Uploads,
    /// The upload that the command line named.
    opened: Option<usize>,
    /// Whether the page must keep calling, for the server to go on.
    needs_calls: bool,
    /// The latest of each tab, by a number that grows with the time at which it was opened.
    runs: Mutex<BTreeMap<u64, Arc<Run>>>,
}

#[derive(Default)]
struct Run {
    progress: Progress,
    preview: std::sync::OnceLock<Preview>,
}

impl App {
    /// Cancels the tab's run, and begins another.
    fn begin(&self, tab: u64) -> Arc<Run> {
        let (run, mut runs) = (Arc::new(Run::default()), locked(&self.runs));
        if runs.len() >= MOST_TABS && !runs.contains_key(&tab) {
            runs.pop_first();
        }
        if let Some(before) = runs.insert(tab, Arc::clone(&run)) {
            before.progress.cancel();
        }
        run
    }

    fn run(&self, tab: u64) -> Option<Arc<Run>> {
        locked(&self.runs).get(&tab).cloned()
    }
}

/// A call that panics leaves nothing half done behind a lock.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Why a call has no answer, and the field or the place that it is about.
#[derive(Debug, Default, Serialize)]
struct Problem {
    message: String,
    key: Option<String>,
    operation: Option<usize>,
    at: Option<[f64; 2]>,
    /// Whether a later run has stopped this one.
    cancelled: bool,
}

type Answer<T = serde_json::Value> = Result<T, Problem>;

impl Problem {
    fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    fn of_key(key: &str, message: impl ToString) -> Self {
        Self { key: Some(key.to_owned()), ..Self::new(message) }
    }

    fn in_file(name: &str, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("{name}: {cause}"))
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let at = if let Error::Verification { at, .. } = error { Some([at.x, at.y]) } else { None };
        Self { at, cancelled: matches!(error, Error::Cancelled), ..Self::new(error) }
    }
}

impl From<SettingError> for Problem {
    fn from(error: SettingError) -> Self {
        Self { operation: error.operation, ..Self::of_key(error.key, error.message) }
    }
}
