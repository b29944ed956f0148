//! What is stored of a sweep: all that the report needs besides the runs' records.
//! Changing these types needs a new format version and a migration.

use crate::metric::{Cost, Metric, Named};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Start {
    Normal,
    Uniform,
    Zero,
    Given(Vec<f64>),
}

/// How every run of a sweep starts, is measured and stops.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Protocol {
    pub start: Start,
    pub metric: Metric,
    /// From the loosest to the tightest.
    pub tolerances: Vec<f64>,
    pub max_iterations: u64,
    pub max_operator_calls: Option<u64>,
    pub max_seconds: Option<f64>,
    /// Further metrics that are recorded as curves.
    pub traced: Vec<Metric>,
    pub save_points: bool,
}

impl Protocol {
    /// The whole budget from a normal start, with nothing further recorded.
    pub fn new(metric: Metric, max_iterations: u64) -> Self {
        Self {
            start: Start::Normal,
            metric,
            tolerances: Vec::new(),
            max_iterations,
            max_operator_calls: None,
            max_seconds: None,
            traced: Vec::new(),
            save_points: false,
        }
    }

    /// The tolerances, or one `None` where there are none.
    pub fn levels(&self) -> Vec<Option<f64>> {
        if self.tolerances.is_empty() {
            vec![None]
        } else {
            self.tolerances.iter().copied().map(Some).collect()
        }
    }
}

/// One problem or method of a sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub label: String,
    /// The problem's kind or the method's name.
    pub name: String,
    /// Resolved, with defaults.
    pub params: BTreeMap<String, String>,
    /// A hash of its settings and data, but not of its label.
    pub identity: String,
    /// Whether every parameter is at its default.
    pub is_default: bool,
    /// Its table in the config, counted from 0, and the parameters that vary in that table.
    pub block: usize,
    pub axes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    Semilog,
    LogLog,
}

impl Named for Scale {
    const NAMES: &[(&str, Self)] = &[("semilog", Self::Semilog), ("log-log", Self::LogLog)];
}

/// What the panels of one figure run over.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Panels {
    Metrics,
    Problems,
}

impl Named for Panels {
    const NAMES: &[(&str, Self)] = &[("metrics", Self::Metrics), ("problems", Self::Problems)];
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FigureSpec {
    pub name: String,
    pub title: Option<String>,
    pub metrics: Vec<Metric>,
    pub x: Vec<Cost>,
    pub scale: Scale,
    pub panels: Panels,
    /// Draws a line proportional to `1/k^rate`.
    pub reference_rate: Option<f64>,
    /// The labels to draw; all if empty.
    pub problems: Vec<String>,
    pub methods: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReportSpec {
    /// What rankings, profiles and speed-ups compare.
    pub cost: Cost,
    pub baseline: Option<String>,
    pub figures: Vec<FigureSpec>,
}

/// A planned run. `key` hashes all that decides its result apart from the build.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunRef {
    pub problem: usize,
    pub method: usize,
    pub seed: u64,
    pub key: String,
    pub build: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub version: String,
    pub build: String,
    pub git_commit: Option<String>,
    pub cpu: String,
    pub simd: String,
    pub jobs: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub name: String,
    /// The config as it was written.
    pub source: String,
    pub protocol: Protocol,
    pub report: ReportSpec,
    pub problems: Vec<Subject>,
    pub methods: Vec<Subject>,
    pub runs: Vec<RunRef>,
    pub provenance: Provenance,
}

impl Sweep {
    pub fn describe(&self, run: &RunRef) -> String {
        format!(
            "{} / {} / seed {}",
            self.problems[run.problem].label, self.methods[run.method].label, run.seed
        )
    }
}
