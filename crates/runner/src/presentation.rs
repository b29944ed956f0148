//! How a sweep is shown. None of it decides a run, so changing it recomputes nothing.
//!
//! The store keeps it as free-form JSON, and every field has a default: a new option needs no migration.

use crate::cost::Cost;
use crate::store::PlotWish;
use crate::words::Named;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    #[default]
    LogLog,
    Semilog,
    Linear,
}

impl Named for Scale {
    const NAMES: &[(&str, Self)] =
        &[("log-log", Self::LogLog), ("semilog", Self::Semilog), ("linear", Self::Linear)];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Legend {
    #[default]
    Below,
    TopRight,
    TopLeft,
    BottomLeft,
    BottomRight,
    None,
}

impl Named for Legend {
    const NAMES: &[(&str, Self)] = &[
        ("below", Self::Below),
        ("top-right", Self::TopRight),
        ("top-left", Self::TopLeft),
        ("bottom-left", Self::BottomLeft),
        ("bottom-right", Self::BottomRight),
        ("none", Self::None),
        ("upper-right", Self::TopRight),
        ("upper-left", Self::TopLeft),
        ("lower-left", Self::BottomLeft),
        ("lower-right", Self::BottomRight),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Dashes {
    #[default]
    Solid,
    Dashed,
    Dotted,
    DashDot,
}

impl Named for Dashes {
    const NAMES: &[(&str, Self)] = &[
        ("solid", Self::Solid),
        ("dashed", Self::Dashed),
        ("dotted", Self::Dotted),
        ("dash-dot", Self::DashDot),
        ("-", Self::Solid),
        ("--", Self::Dashed),
        (":", Self::Dotted),
        ("-.", Self::DashDot),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Marker {
    #[default]
    None,
    Circle,
    Square,
    Triangle,
    Diamond,
    TriangleDown,
    Cross,
    Plus,
    Star,
}

impl Named for Marker {
    const NAMES: &[(&str, Self)] = &[
        ("none", Self::None),
        ("circle", Self::Circle),
        ("square", Self::Square),
        ("triangle", Self::Triangle),
        ("diamond", Self::Diamond),
        ("triangle-down", Self::TriangleDown),
        ("cross", Self::Cross),
        ("plus", Self::Plus),
        ("star", Self::Star),
        ("o", Self::Circle),
        ("s", Self::Square),
        ("^", Self::Triangle),
        ("d", Self::Diamond),
        ("v", Self::TriangleDown),
        ("x", Self::Cross),
        ("+", Self::Plus),
        ("*", Self::Star),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FigureKind {
    #[default]
    Curves,
    Path,
    Image,
    Accuracy,
    Solution,
}

impl Named for FigureKind {
    const NAMES: &[(&str, Self)] = &[
        ("curves", Self::Curves),
        ("path", Self::Path),
        ("image", Self::Image),
        ("accuracy", Self::Accuracy),
        ("solution", Self::Solution),
    ];
}

/// How the values of several seeds become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Center {
    #[default]
    Median,
    Mean,
    GeometricMean,
}

impl Named for Center {
    const NAMES: &[(&str, Self)] =
        &[("median", Self::Median), ("mean", Self::Mean), ("geometric-mean", Self::GeometricMean)];
}

/// The runs whose curves go to `traces.csv`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Traces {
    #[default]
    All,
    /// Of a tuned grid, only those that stand for it at some tolerance.
    Chosen,
    None,
}

impl Named for Traces {
    const NAMES: &[(&str, Self)] =
        &[("all", Self::All), ("chosen", Self::Chosen), ("none", Self::None)];
}

/// A curve from a formula, which is recorded as a metric is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bound {
    pub label: String,
    pub formula: String,
}

impl Bound {
    /// The name that it is traced under.
    pub fn curve(&self) -> String {
        format!("bound: {}", Vec::from_iter(self.formula.split_whitespace()).join(" "))
    }
}

/// The width of a column, and of the text, in points: no wider than in the usual journal classes, so
/// that a figure is never scaled down.
pub(crate) const COLUMN_WIDTH: f64 = 228.0;
pub(crate) const FULL_WIDTH: f64 = 466.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FigureSpec {
    pub name: String,
    pub title: Option<String>,
    pub caption: Option<String>,
    pub metrics: Vec<String>,
    pub x: Vec<Cost>,
    /// Whether epochs replace operator calls in `x` where methods sample.
    pub has_default_x: bool,
    pub scale: Scale,
    /// `metrics`, `problems`, or the name of a parameter.
    pub panels: String,
    /// Draws a line proportional to `1/k^rate` for each.
    pub reference_rates: Vec<f64>,
    /// The labels to draw; all if empty.
    pub problems: Vec<String>,
    pub methods: Vec<String>,
    pub highlight: Vec<String>,
    /// A parameter of the methods.
    pub colour_by: Option<String>,
    /// In points, of the figure and of one panel.
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub columns: Option<usize>,
    pub x_limits: Option<(f64, f64)>,
    pub y_limits: Option<(f64, f64)>,
    pub x_label: Option<String>,
    /// One for all panels, or one for each metric.
    pub y_labels: Vec<String>,
    pub legend: Legend,
    pub bands: Option<bool>,
    pub kind: FigureKind,
    pub center: Center,
    pub bounds: Vec<Bound>,
    /// For a path, the entries of `z` that go across and up.
    pub coordinates: [usize; 2],
    /// For an image, its rows and columns, unless the problem states them.
    pub shape: Option<[usize; 2]>,
    /// For a solution, the vectors that go with it.
    pub plot: PlotWish,
}

impl FigureSpec {
    pub fn shows(&self, problem: &String) -> bool {
        self.problems.is_empty() || self.problems.contains(problem)
    }
}

/// What a column of a `[[table]]` shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Column {
    Cost(Cost),
    /// A metric at the end of each run.
    Final(String),
    /// Of the method.
    Parameter(String),
    /// The share of the runs that met the tolerance.
    Success,
    /// Where they met it, or ended: the sweep's metric, and the objective.
    Residual,
    Objective,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TableSpec {
    pub name: String,
    pub title: Option<String>,
    pub columns: Vec<Column>,
    pub center: Center,
    /// The labels to show; all if empty.
    pub problems: Vec<String>,
    pub methods: Vec<String>,
    /// By default that of the ranking.
    pub tolerance: Option<f64>,
}

/// What a `[[method]]` table says of its curves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Look {
    /// As `0xRRGGBB`.
    pub colour: Option<u32>,
    pub line: Option<Dashes>,
    pub marker: Option<Marker>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Presentation {
    /// What rankings, profiles and speed-ups compare, if the config says.
    pub cost: Option<Cost>,
    pub baseline: Option<String>,
    pub figures: Vec<FigureSpec>,
    pub tables: Vec<TableSpec>,
    pub traces: Traces,
    /// By label.
    pub looks: BTreeMap<String, Look>,
}
