//! An SVG page built from layers that plotters draws.
//!
//! plotters has whole-number coordinates and no dash-dot lines. So a unit is a tenth of a point,
//! and each layer sits in a group that carries its dash pattern.

use anyhow::{Context, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::sync::Once;

pub(super) const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// Font sizes. plotters writes a size as 1/1.24 of itself, so these are just over 8 and 9 points.
pub(super) const NORMAL: i32 = 100;
pub(super) const LARGE: i32 = 112;
pub(super) const LINE_HEIGHT: i32 = 105;
pub(super) const MARGIN: i32 = 20;
pub(super) const INK: RGBColor = RGBColor(34, 34, 34);

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(super) fn font(size: i32, anchor: HPos) -> TextStyle<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        drop(plotters::style::register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()))
    });
    (FAMILY, size).into_font().color(&INK).pos(Pos::new(anchor, VPos::Center))
}

pub(super) fn rgb(colour: u32) -> RGBColor {
    let [_, red, green, blue] = colour.to_be_bytes();
    RGBColor(red, green, blue)
}

pub(super) fn text_width(text: &str, size: i32) -> i32 {
    font(size, HPos::Left)
        .font
        .box_size(text)
        .map_or(size * text.chars().count() as i32 / 2, |(width, _)| width as i32)
}

/// Breaks `text` into lines of at most `width`, at blanks where it can.
pub(super) fn wrap(text: &str, size: i32, width: i32) -> Vec<String> {
    let mut lines = vec![String::new()];
    for c in text.trim().chars() {
        let last = lines.len() - 1;
        lines[last].push(c);
        if c != ' ' && text_width(&lines[last], size) > width {
            let cut =
                lines[last].rfind(' ').map_or(lines[last].len() - c.len_utf8(), |blank| blank + 1);
            let rest = lines[last].split_off(cut);
            lines.push(rest);
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
}

pub(super) struct Canvas {
    width: i32,
    height: i32,
    body: String,
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Self {
        Self { width, height, body: String::new() }
    }

    /// `attributes` go into the SVG as they are, and so must hold no user's text.
    pub fn layer(
        &mut self,
        attributes: &str,
        draw: impl FnOnce(&Area) -> Result<()>,
    ) -> Result<()> {
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (self.width as u32, self.height as u32))
                .into_drawing_area();
            draw(&area)?;
            area.present()?;
        }
        let inner = svg
            .split_once('>')
            .and_then(|(_, rest)| rest.rsplit_once("</svg>"))
            .context("plotters wrote no SVG")?
            .0;
        self.body += &format!("<g {attributes}>{inner}</g>\n");
        Ok(())
    }

    pub fn finish(self) -> String {
        let (width, height) = (self.width, self.height);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}pt\" height=\"{}pt\" viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            f64::from(width) / 10.0,
            f64::from(height) / 10.0,
            self.body
        )
    }
}
