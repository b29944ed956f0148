//! Drawing, by plotters to SVG, and from there to PNG and PDF. Knows nothing of sweeps.

mod canvas;
mod chart;
mod export;
mod heat_map;
mod panel;
mod scale;
mod style;

pub(super) use chart::{Chart, Series};
pub(super) use heat_map::{HeatCell, HeatMap};
pub(super) use panel::{Line, Panel};
pub(super) use scale::Axis;
pub(super) use style::{Style, styles};

pub(super) struct Drawing {
    pub svg: String,
    /// The label and CSS colour of each series, which the SVG marks with `data-series`.
    pub series: Vec<(String, String)>,
    /// JSON that tells the HTML page the values under the pointer.
    pub hover: String,
}
