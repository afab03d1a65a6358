//! The page in the browser, and what answers its calls: a server, or on the static site a worker.
//!
//! The page stores the job, as JSON in the shape of a job file. Each call reads its values as the command line reads a
//! file's, so a saved job produces identical output. The server keeps the dropped files and each tab's last
//! result in memory, and saves the work in the configuration folder.

#[cfg(feature = "app")]
mod assets;
mod calls;
mod config;
mod drawings;
mod first_job;
mod fonts;
mod form;
mod jobs;
mod layouts;
mod lock;
mod open;
mod problem;
mod programs;
mod protocol;
mod samples;
#[cfg(feature = "app")]
mod server;
mod settings;
mod test_card;
mod uploads;
mod work;
#[cfg(target_family = "wasm")]
mod worker;

use std::sync::{Arc, Mutex, OnceLock};

pub use self::config::Config;
use self::lock::locked;
use self::problem::{Answer, Problem};
#[cfg(feature = "app")]
pub use self::server::Server;
use self::uploads::Uploads;
use crate::job::Program;
use crate::layout::NestCache;
use crate::preview::Preview;
use crate::progress::{Progress, Watcher};
use crate::toolpath::PlanCache;

/// The most browser tabs whose last run is kept.
const MOST_TABS: usize = 8;

struct App {
    config: Config,
    uploads: Uploads,
    /// The upload that the command line named.
    opened: Option<usize>,
    /// Whether the page must keep calling to keep the server running.
    needs_calls: bool,
    /// The latest run of each tab, with the most recent run last.
    runs: Mutex<Vec<(u64, Arc<Run>)>>,
    nests: Arc<NestCache>,
    /// What is told of each run's progress, where no other thread can ask for it.
    watcher: Option<Watcher>,
}

struct Run {
    progress: Progress,
    plans: Arc<PlanCache>,
    /// The program of each sheet, and the picture of the one that is on show.
    programs: OnceLock<Vec<Program>>,
    preview: Mutex<Option<Arc<Preview>>>,
}

impl App {
    fn new(watcher: Option<Watcher>) -> Self {
        Self {
            config: Config::find(),
            uploads: Uploads::default(),
            opened: None,
            needs_calls: false,
            runs: Mutex::default(),
            nests: Arc::default(),
            watcher,
        }
    }

    /// Cancels the tab's run, and begins another.
    fn begin(&self, tab: u64) -> Arc<Run> {
        let mut runs = locked(&self.runs);
        let before = runs.iter().position(|(own, _)| *own == tab).map(|index| runs.remove(index).1);
        let plans = before.map(|before| {
            before.progress.cancel();
            before.plans.next()
        });
        let run = Arc::new(Run {
            progress: Progress::watched_by(self.watcher),
            plans: Arc::new(plans.unwrap_or_default()),
            programs: OnceLock::new(),
            preview: Mutex::default(),
        });
        if runs.len() >= MOST_TABS {
            runs.remove(0);
        }
        runs.push((tab, Arc::clone(&run)));
        run
    }

    fn run(&self, tab: u64) -> Option<Arc<Run>> {
        locked(&self.runs).iter().find(|(own, _)| *own == tab).map(|(_, run)| Arc::clone(run))
    }
}
