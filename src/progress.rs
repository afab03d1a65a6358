//! How far a job has got.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A counter that a job advances and another thread may watch. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<(AtomicUsize, AtomicUsize)>);

impl Progress {
    /// The share of the work known so far that is done, from 0 to 1.
    pub fn share(&self) -> f64 {
        (self.0.0.load(Ordering::Relaxed) as f64 / self.0.1.load(Ordering::Relaxed).max(1) as f64).min(1.0)
    }

    pub(crate) fn expect(&self, work: usize) {
        self.0.1.fetch_add(work, Ordering::Relaxed);
    }

    pub(crate) fn advance(&self, work: usize) {
        self.0.0.fetch_add(work, Ordering::Relaxed);
    }
}
