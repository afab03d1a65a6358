//! Progress reporting and cancellation for jobs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::error::{Error, Result};

/// A counter that a job advances, and that another thread may watch or cancel. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

/// A function that is given the stage and the completed fraction whenever they change.
pub(crate) type Watcher = fn(&str, f64);

#[derive(Debug, Default)]
struct Shared {
    watcher: Option<Watcher>,
    done: AtomicUsize,
    expected: AtomicUsize,
    is_cancelled: AtomicBool,
    stage: AtomicUsize,
    /// The completed percentage of the present nest.
    nested: AtomicUsize,
}

/// A stage of a job. Each value is an index into `STAGES`.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    Parts = 1,
    Fitting,
    Offsetting,
    Planning,
    Printing,
    Verifying,
    Shrinking,
    Nesting,
}

/// Each stage's name, and the approximate fraction of a slow job that is done at its start and at its end.
const STAGES: [(&str, f64, f64); 9] = [
    ("reading", 0.0, 0.1),
    ("finding the parts", 0.1, 0.2),
    ("fitting", 0.2, 0.55),
    ("offsetting", 0.55, 0.65),
    ("planning", 0.65, 0.75),
    ("printing", 0.75, 0.8),
    ("verifying", 0.8, 1.0),
    ("shrinking", 0.0, 1.0),
    ("nesting", 0.0, 1.0),
];

impl Progress {
    #[cfg(feature = "page")]
    pub(crate) fn watched_by(watcher: Option<Watcher>) -> Self {
        Self(Arc::new(Shared { watcher, ..Shared::default() }))
    }

    fn tell_watcher(&self) {
        if let Some(watcher) = self.0.watcher {
            let (stage, share) = self.stage();
            watcher(stage, share);
        }
    }

    /// Returns the completed fraction of the work known so far, from 0 to 1.
    pub fn share(&self) -> f64 {
        (self.0.done.load(Ordering::Relaxed) as f64 / self.0.expected.load(Ordering::Relaxed).max(1) as f64).min(1.0)
    }

    /// Returns the short name of the current stage, and an estimate of the completed fraction of the whole job.
    pub fn stage(&self) -> (&'static str, f64) {
        let (name, from, to) = STAGES[self.0.stage.load(Ordering::Relaxed)];
        let within = match name {
            "fitting" | "shrinking" => self.share(),
            "nesting" => self.0.nested.load(Ordering::Relaxed) as f64 / 100.0,
            _ => 0.0,
        };
        (name, from + (to - from) * within)
    }

    /// Begins a stage, unless the job is cancelled.
    pub(crate) fn begin(&self, stage: Stage) -> Result<()> {
        self.0.stage.store(stage as usize, Ordering::Relaxed);
        self.tell_watcher();
        self.check_cancelled()
    }

    /// Makes each job that has this counter end in [`Error::Cancelled`], once the current step is done.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::Relaxed)
    }

    /// Returns an error if the job is cancelled.
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Records the completed fraction of the present nest.
    pub(crate) fn nested(&self, fraction: f64) {
        self.0.nested.store((100.0 * fraction) as usize, Ordering::Relaxed);
        self.tell_watcher();
    }

    pub(crate) fn expect(&self, work: usize) {
        self.0.expected.fetch_add(work, Ordering::Relaxed);
    }

    pub(crate) fn advance(&self, work: usize) {
        self.0.done.fetch_add(work, Ordering::Relaxed);
        self.tell_watcher();
    }
}
