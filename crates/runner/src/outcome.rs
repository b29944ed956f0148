//! What a sweep came to.

use crate::report::{Report, Table, missing_lines, summary};
use std::path::{Path, PathBuf};

/// The results of a sweep. `runs.csv`, `summary.csv` and `traces.csv` in its folder hold the numbers.
pub struct Outcome {
    pub(crate) folder: PathBuf,
    pub(crate) report: Report,
}

impl Outcome {
    /// The output folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The winner, in a sentence.
    pub fn verdict(&self) -> &str {
        &self.report.verdict
    }

    /// The ranking at the tightest tolerance that some run met, then that on the instances that the
    /// methods share, if those are fewer. Empty until every method has finished on some instance.
    pub fn rankings(&self) -> &[Table] {
        &self.report.rankings
    }

    /// A table of the runs for each tolerance, from the loosest.
    pub fn summaries(&self) -> Vec<Table> {
        self.report.results.goals.iter().map(|&goal| summary(&self.report.results, goal)).collect()
    }

    /// The choices for the tuned grids, if there are any, at the tolerance of the ranking.
    pub fn tuning(&self) -> Option<&Table> {
        self.report.tuning.as_ref()
    }

    /// Each figure's SVG file and caption, curves first. The other formats lie beside that file.
    pub fn figures(&self) -> Vec<(PathBuf, &str)> {
        self.report
            .figures
            .iter()
            .map(|(name, caption)| {
                (self.folder.join(format!("figures/{name}.svg")), caption.as_str())
            })
            .collect()
    }

    /// What may make a number wrong or a comparison unfair.
    pub fn warnings(&self) -> &[String] {
        &self.report.remarks.warnings
    }

    /// How the numbers came about.
    pub fn notes(&self) -> &[String] {
        &self.report.remarks.notes
    }

    /// The runs that are not stored, a line for each problem and method.
    pub fn missing(&self) -> Vec<String> {
        missing_lines(&self.report.results)
    }

    /// The number of runs that ended in a panic or an exception.
    pub fn failures(&self) -> usize {
        self.report.results.failed().count()
    }
}
