//! Printing that survives a closed pipe, where `println!` would panic in the middle of a sweep.

use crate::observer::Observer;
use crate::words::counted;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{Write, stderr, stdout};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A result, on standard output.
pub(super) fn print(text: impl Display) {
    let _ = writeln!(stdout().lock(), "{text}");
}

/// Progress, on standard error.
pub(super) fn note(text: impl Display) {
    let _ = stderr().write_all(format!("{text}\n").as_bytes());
}

pub(super) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Shows a sweep's progress on standard error.
#[derive(Default)]
pub(super) struct Progress(Mutex<Option<ProgressBar>>);

impl Progress {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Progress {
    fn planned(&self, name: &str, total: usize, stored: usize, pending: usize) {
        note(format_args!("{name}: {}, {stored} stored, {pending} to run", counted(total, "run")));
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len} runs, {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        self.bar()
            .insert(
                ProgressBar::new(pending as u64).with_style(style).with_prefix(name.to_string()),
            )
            .tick();
    }

    fn finished_run(&self) {
        self.bar().iter().for_each(|bar| bar.inc(1));
    }

    fn finished_runs(&self) {
        self.bar().take().iter().for_each(ProgressBar::finish_and_clear);
    }

    fn warn(&self, text: &str) {
        warn(text);
    }
}
