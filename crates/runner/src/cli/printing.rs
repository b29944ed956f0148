//! Prints the results of a sweep.

use super::console::{note, print, warn};
use crate::outcome::Outcome;
use crate::words::counted;

/// Longer lists are cut short on the terminal; the HTML page has them whole.
const MAX_LINES: usize = 40;

fn note_all(lines: &[String], prefix: &str) {
    lines.iter().take(MAX_LINES).for_each(|line| note(format_args!("{prefix}{line}")));
    if lines.len() > MAX_LINES {
        note(format_args!(
            "{prefix}{} more lines, which index.html lists",
            lines.len() - MAX_LINES
        ));
    }
}

pub(super) fn print_remarks(outcome: &Outcome) {
    note_all(outcome.notes(), "note: ");
    note_all(outcome.warnings(), "warning: ");
}

pub(super) fn print_tables(outcome: &Outcome) {
    outcome.summaries().iter().chain(outcome.tuning()).for_each(print);
    outcome.rankings().iter().filter(|ranking| ranking.rows.len() > 1).for_each(print);
    outcome.robustness().into_iter().for_each(print);
    print_remarks(outcome);
    if outcome.rankings().iter().any(|ranking| ranking.rows.len() > 1) {
        print(outcome.verdict());
    }
    note(format_args!(
        "wrote {}",
        outcome
            .folder()
            .join(if outcome.report.is_full { "index.html" } else { "runs.csv" })
            .display()
    ));
}

/// Also names the runs that are missing. Returns whether none is, and none failed.
pub(super) fn show(outcome: &Outcome) -> bool {
    print_tables(outcome);
    let (results, lines) = (&outcome.report.results, outcome.missing());
    if !lines.is_empty() {
        warn(format_args!(
            "{} of {} are missing",
            results.missing().count(),
            counted(results.sweep.runs.len(), "run")
        ));
        note_all(&lines, "warning: missing: ");
    }
    lines.is_empty() && outcome.failures() == 0
}
