//! How far a job has got, and stopping it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::error::{Error, Result};

/// A counter that a job advances, and that another thread may watch or cancel. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    done: AtomicUsize,
    expected: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// The share of the work known so far that is done, from 0 to 1.
    pub fn share(&self) -> f64 {
        (self.0.done.load(Ordering::Relaxed) as f64 / self.0.expected.load(Ordering::Relaxed).max(1) as f64).min(1.0)
    }

    /// Makes each job that has this counter end in [`Error::Cancelled`], once the step in hand is done.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::Relaxed)
    }

    /// An error, if the job is cancelled.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn expect(&self, work: usize) {
        self.0.expected.fetch_add(work, Ordering::Relaxed);
    }

    pub(crate) fn advance(&self, work: usize) {
        self.0.done.fetch_add(work, Ordering::Relaxed);
    }
}
