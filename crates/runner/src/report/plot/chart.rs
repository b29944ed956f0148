//! What a figure of lines shows.

use super::style::Style;
use crate::presentation::Legend;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) enum AxisKind {
    Linear,
    Log,
    /// From 0 to 1.
    Share,
}

pub(in crate::report) struct Axis {
    pub title: String,
    pub kind: AxisKind,
    pub limits: Option<(f64, f64)>,
}

#[derive(Default)]
pub(in crate::report) struct Line {
    pub series: usize,
    /// The line breaks at a value that is not finite.
    pub points: Vec<(f64, f64)>,
    /// `(x, low, high)`, each for the stretch that ends at `x`.
    pub band: Vec<(f64, f64, f64)>,
    /// Whether it is only for comparison, and so has no say in the axes.
    pub is_guide: bool,
    /// Whether it may turn back, and so is no function of x.
    pub is_path: bool,
}

impl Line {
    pub fn new(series: usize, points: Vec<(f64, f64)>) -> Self {
        Self { series, points, ..Self::default() }
    }
}

pub(in crate::report) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
}

#[derive(Clone)]
pub(in crate::report) struct Series {
    pub label: String,
    pub style: Style,
}

#[derive(Default)]
pub(in crate::report) struct Chart {
    pub title: Option<String>,
    pub panels: Vec<Panel>,
    pub series: Vec<Series>,
    pub caption: String,
    /// In points, of the figure and of one panel.
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub columns: Option<usize>,
    pub legend: Legend,
}
