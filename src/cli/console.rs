//! Standard error: summaries, notices and progress.

use std::collections::HashMap;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use arcwright::{Level, Notice, Progress};
use indicatif::{ProgressBar, ProgressStyle};

/// The most notices of one kind that a summary shows. `info` and `--report` list them all.
const SHOWN_OF_A_KIND: usize = 8;
/// The delay before a progress bar appears. Work that ends sooner shows none.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Writes to standard error, ignoring failure: a closed standard error must not fail a job.
pub(super) fn say(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

pub(super) fn line(notice: &Notice) -> String {
    format!("{}: {notice}\n", if notice.level == Level::Warning { "warning" } else { "note" })
}

/// Formats the first few notices of each kind.
pub(super) fn digest(notices: &[Notice]) -> String {
    let (mut text, mut seen): (String, HashMap<&str, usize>) = Default::default();
    for notice in notices {
        let count = seen.entry(notice.kind).or_default();
        *count += 1;
        if *count <= SHOWN_OF_A_KIND {
            text += &line(notice);
        } else if *count == SHOWN_OF_A_KIND + 1 {
            let more = notices.iter().filter(|other| other.kind == notice.kind).count() - SHOWN_OF_A_KIND;
            text += &format!("  and {more} more of the kind {}; --report and --preview list them all\n", notice.kind);
        }
    }
    text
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
