//! Printing that survives a closed pipe, where `println!` would panic in the middle of a sweep.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};

/// A result, on standard output.
pub(crate) fn print(text: impl Display) {
    let _ = writeln!(stdout().lock(), "{text}");
}

/// Progress, on standard error.
pub(crate) fn note(text: impl Display) {
    let _ = stderr().write_all(format!("{text}\n").as_bytes());
}

pub(crate) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// "1 run", "2 runs".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
