//! Removes temporary files on Ctrl-C.
//!
//! Until a draft exists, the signal simply ends the process. From then on, a thread waits for the signal and removes
//! the drafts before the process ends.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Locks the list of files to remove. No signal is acted on while the guard exists.
pub(super) fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static WATCHER: std::sync::Once = std::sync::Once::new();
    WATCHER.call_once(watch);
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _drafts = remove_drafts();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(windows)]
fn watch() {
    /// The exit status of a process that Ctrl-C has ended.
    const CONTROL_C_EXIT: u32 = 0xC000_013A;
    _ = ctrlc::set_handler(|| {
        let _drafts = remove_drafts();
        std::process::exit(CONTROL_C_EXIT.cast_signed());
    });
}

#[cfg(not(any(unix, windows)))]
fn watch() {}

/// Removes the drafts, and returns the lock that keeps new ones from being made.
#[cfg(any(unix, windows))]
fn remove_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    let drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    for draft in drafts.iter() {
        _ = std::fs::remove_file(draft);
    }
    drafts
}
