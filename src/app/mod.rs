//! The page in the browser, and the server behind it.
//!
//! The page stores the job, as JSON in the shape of a job file. Each call reads its values as the command line reads a
//! file's, so a saved job produces identical output. The server stores only the dropped files and the last result.

mod assets;
mod calls;
mod config;
mod drawings;
mod form;
mod jobs;
mod lock;
mod open;
mod problem;
mod programs;
mod protocol;
mod server;
mod settings;
mod uploads;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

pub use self::config::Config;
use self::lock::locked;
use self::problem::{Answer, Problem};
pub use self::server::Server;
use self::uploads::Uploads;
use crate::preview::Preview;
use crate::progress::Progress;

/// The most browser tabs whose last run is kept.
const MOST_TABS: usize = 8;

struct App {
    config: Config,
    uploads: Uploads,
    /// The upload that the command line named.
    opened: Option<usize>,
    /// Whether the page must keep calling to keep the server running.
    needs_calls: bool,
    /// The latest run of each tab, keyed by a number that increases with the time at which the tab was opened.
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
