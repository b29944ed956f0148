//! A figure of a report.

use super::plot::Drawing;

/// Of curves, and of heat maps.
pub(super) const MAX_FIGURES: usize = 60;

pub(super) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub drawing: Drawing,
    /// What it is about, if only one, by which the HTML page filters.
    pub tolerance: Option<f64>,
    pub problem: Option<usize>,
}
