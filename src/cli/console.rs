//! Standard error: summaries, notices and progress.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use arcwright::{Level, Notice, Progress};
use indicatif::{ProgressBar, ProgressStyle};

/// The delay before a progress bar appears. Work that ends sooner shows none.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Writes to standard error, ignoring failure: a closed standard error must not fail a job.
pub(super) fn say(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// Formats each cause once, as its worst instance and the number of others.
pub(super) fn digest(notices: &[Notice]) -> String {
    let line = |cause: Vec<&Notice>| {
        let level = if cause[0].level == Level::Warning { "warning" } else { "note" };
        match cause.len() - 1 {
            0 => format!("{level}: {}\n", cause[0]),
            others => format!("{level}: {} (and {others} more like it, which --report lists)\n", cause[0]),
        }
    };
    Notice::by_cause(notices).into_iter().map(line).collect()
}

/// Runs `work`, showing a progress bar on a terminal once it has taken a second.
pub(super) fn with_progress<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let is_running = |time: Duration| waiting.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !is_running(PATIENCE) {
                return;
            }
            let style = ProgressStyle::with_template("{spinner} {bar:40} {percent:>3}% {elapsed} {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(1000).with_style(style).with_elapsed(PATIENCE);
            loop {
                let (stage, fraction) = progress.stage();
                bar.set_position((fraction * 1000.0) as u64);
                bar.set_message(stage);
                bar.tick();
                if !is_running(TICK) {
                    return bar.finish_and_clear();
                }
            }
        });
        let result = work();
        drop(finished);
        result
    })
}
