//! A finished figure and its files. PNG and PDF use a bundled font, so that a bare machine draws the same.

use anyhow::{Context, Result, anyhow};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

/// SVG's own resolution.
const SVG_DPI: f32 = 96.0;
const PNG_DPI: f32 = 200.0;
/// A small figure gets more dots an inch.
const MIN_PIXELS: f32 = 950.0;

pub(in crate::report) struct Drawing {
    pub svg: String,
    pub pgfplots: String,
    /// It goes beside the image, not in it.
    pub caption: String,
    /// The label and CSS colour of each series, which the SVG marks with `data-series`.
    pub series: Vec<(String, String)>,
    /// JSON that tells the HTML page the values under the pointer.
    pub hover: String,
}

impl Drawing {
    /// Each file's extension and content.
    pub fn files(&self) -> Result<[(&'static str, Vec<u8>); 5]> {
        let mut options = Options::default();
        options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
        let tree = Tree::from_str(&self.svg, &options)?;
        let zoom = (PNG_DPI / SVG_DPI).max(MIN_PIXELS / tree.size().width());
        let [width, height] =
            [tree.size().width(), tree.size().height()].map(|side| (side * zoom) as u32);
        let mut image = Pixmap::new(width, height).context("the figure is too large for a PNG")?;
        resvg::render(&tree, Transform::from_scale(zoom, zoom), &mut image.as_mut());
        let pdf = svg2pdf::to_pdf(&tree, Default::default(), svg2pdf::PageOptions { dpi: SVG_DPI });
        let pdf = pdf.map_err(|error| anyhow!("cannot make a PDF: {error}"))?;
        let caption = format!("{}\n", self.caption);
        Ok([
            ("svg", self.svg.clone().into()),
            ("png", image.encode_png()?),
            ("pdf", pdf),
            ("tex", self.pgfplots.clone().into()),
            ("txt", caption.into()),
        ])
    }
}
