//! One pair of axes with its lines.

use super::canvas::{Area, Canvas, INK, LINE_HEIGHT, NORMAL, SMALL, font, text_width, wrap};
use super::scale::{Axis, Scale};
use super::{Series, Style};
use crate::report::table::rounded;
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

pub(super) const STROKE: u32 = 9;
/// Room for tick labels and axis titles.
const LEFT: i32 = 400;
const RIGHT: i32 = 130;
const BELOW: i32 = 270;
/// The strip under a log axis that holds exact zeros.
const ZERO_STRIP: i32 = 150;
/// A curve is cut off this far above where the curves start, so that it does not flatten the others.
const HEADROOM: f64 = 1e8;

pub(in crate::report) struct Line {
    pub series: usize,
    pub points: Vec<(f64, f64)>,
    /// `(x, low, high)`, each for the stretch that ends at `x`.
    pub band: Vec<(f64, f64, f64)>,
}

pub(in crate::report) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
}

/// A panel placed on the page.
pub(super) struct Frame<'a> {
    panel: &'a Panel,
    x: Scale,
    y: Scale,
    /// Where the panel begins, left of its labels.
    edge: i32,
    left: i32,
    right: i32,
    top: i32,
    bottom: i32,
    pub has_zeros: bool,
    pub is_cut_off: bool,
}

fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|value| *value > 0.0 && value.is_finite())
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Panel {
    fn title_lines(&self, width: i32) -> Vec<String> {
        wrap(&self.title, NORMAL, width - LEFT - RIGHT)
    }

    pub(super) fn title_height(&self, width: i32) -> i32 {
        self.title_lines(width).len() as i32 * LINE_HEIGHT + 50
    }

    /// `top` is that of the axes, below the title.
    pub(super) fn place(&self, left: i32, top: i32, (width, height): (i32, i32)) -> Frame<'_> {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let (x_least, x_greatest) = range(points().map(|point| point.0)).unwrap_or((1.0, 10.0));
        let (least, greatest) = range(points().map(|point| point.1)).unwrap_or((0.1, 1.0));
        let firsts = self
            .lines
            .iter()
            .filter_map(|line| range(line.points.iter().take(3).map(|point| point.1)));
        let ceiling = firsts.fold(least, |ceiling, first| first.1.max(ceiling)) * HEADROOM;
        let band =
            range(self.lines.iter().flat_map(|line| &line.band).flat_map(|band| [band.1, band.2]))
                .unwrap_or((least, greatest));
        // A band dips to almost nothing wherever an error changes sign; the axis follows it only a little way.
        let (low, high) = (
            band.0.clamp(least / 10.0, least).max(1e-300),
            band.1.max(greatest).min(ceiling).clamp(1e-299, 1e290),
        );
        let padding = (high.log10() - low.log10()).max(1.0) * 0.03;
        let is_log = matches!(self.y, Axis::Log(_));
        let y = Scale::new(
            &self.y,
            (low / 10f64.powf(padding)).max(1e-305),
            (high * 10f64.powf(padding)).min(1e305),
        );
        let widest = y
            .ticks
            .iter()
            .filter_map(|(_, label)| Some(text_width(label.as_ref()?, SMALL)))
            .max()
            .unwrap_or(0);
        Frame {
            panel: self,
            x: Scale::new(&self.x, x_least, x_greatest),
            y,
            edge: left,
            left: left + LEFT.max(widest + 170),
            right: left + width - RIGHT,
            top,
            bottom: top + height - BELOW,
            has_zeros: is_log && points().any(|point| point.1 == 0.0),
            is_cut_off: is_log && points().any(|point| point.1 > high),
        }
    }
}

impl Frame<'_> {
    fn axis_bottom(&self) -> i32 {
        self.bottom - if self.has_zeros { ZERO_STRIP } else { 0 }
    }

    fn across(&self, x: f64) -> i32 {
        self.left
            + (self.x.position(x).clamp(0.0, 1.0) * f64::from(self.right - self.left)).round()
                as i32
    }

    fn down(&self, y: f64) -> i32 {
        if y == 0.0 && self.has_zeros {
            return self.bottom - ZERO_STRIP / 3;
        }
        self.axis_bottom()
            - (self.y.position(y).clamp(0.0, 1.0) * f64::from(self.axis_bottom() - self.top))
                .round() as i32
    }

    fn draw_axes(&self, area: &Area) -> Result<()> {
        let Self { left, right, top, bottom, .. } = *self;
        let (grid, ink) = (RGBColor(228, 228, 228).stroke_width(4), INK.stroke_width(5));
        let line = |from, to, style| area.draw(&PathElement::new([from, to], style));
        let tick_length = |label: &Option<String>| if label.is_some() { 28 } else { 15 };
        if self.has_zeros {
            area.draw(&Rectangle::new(
                [(left, self.axis_bottom() + 35), (right, bottom)],
                RGBColor(240, 240, 240).filled(),
            ))?;
        }
        for (value, label) in &self.x.ticks {
            let x = self.across(*value);
            line((x, bottom), (x, bottom + tick_length(label)), ink)?;
            if let Some(label) = label {
                line((x, top), (x, bottom), grid)?;
                area.draw_text(label, &font(SMALL, HPos::Center), (x, bottom + 85))?;
            }
        }
        let zero = self.has_zeros.then(|| (0.0, Some("0".to_string())));
        for (value, label) in self.y.ticks.iter().chain(&zero) {
            let y = self.down(*value);
            line((left - tick_length(label), y), (left, y), ink)?;
            if let Some(label) = label {
                line((left, y), (right, y), grid)?;
                area.draw_text(label, &font(SMALL, HPos::Right), (left - 42, y))?;
            }
        }
        area.draw(&PathElement::new(
            [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
            ink,
        ))?;
        for (x, y) in [left, right]
            .into_iter()
            .flat_map(|x| [8, 32].map(|y| (x, self.axis_bottom() + y)))
            .filter(|_| self.has_zeros)
        {
            line((x - 22, y + 9), (x + 22, y - 9), ink)?;
        }
        let centre = ((left + right) / 2, (top + bottom) / 2);
        area.draw_text(&self.x.title, &font(NORMAL, HPos::Center), (centre.0, bottom + 195))?;
        area.draw_text(
            &self.y.title,
            &font(NORMAL, HPos::Center).transform(FontTransform::Rotate270),
            (self.edge + 65, centre.1),
        )?;
        for (above, text) in
            (1..).zip(self.panel.title_lines(right + RIGHT - self.edge).iter().rev())
        {
            area.draw_text(
                text,
                &font(NORMAL, HPos::Center),
                (centre.0, top + 30 - above * LINE_HEIGHT),
            )?;
        }
        Ok(())
    }

    /// The unbroken pieces of a line. It breaks where it is infinite, and leaves at the top edge.
    fn pieces(&self, line: &Line) -> Vec<Vec<(i32, i32)>> {
        let is_inside = |point: &(f64, f64)| self.y.position(point.1) <= 1.0;
        let mut pieces = vec![Vec::new()];
        for (i, &(x, y)) in line.points.iter().enumerate() {
            let is_near_inside = line.points[i.saturating_sub(1)..(i + 2).min(line.points.len())]
                .iter()
                .any(is_inside);
            let last = pieces.len() - 1;
            if !y.is_finite() || !is_near_inside {
                pieces.push(Vec::new());
                continue;
            }
            let corner = pieces[last]
                .last()
                .filter(|_| matches!(self.panel.y, Axis::Share(_)))
                .map(|&(_, level)| (self.across(x), level));
            pieces[last].extend(corner.into_iter().chain([(self.across(x), self.down(y))]));
        }
        pieces.iter_mut().for_each(Vec::dedup);
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }

    fn draw_band(&self, area: &Area, line: &Line, style: Style) -> Result<()> {
        let edge = |x: f64, y: f64| (self.across(x), self.down(y).min(self.axis_bottom()));
        // On a falling curve a stretch is highest where it begins and lowest where it ends.
        let begins = line.band.iter().take(1).chain(&line.band).map(|band| band.0);
        let upper =
            begins.zip(line.band.iter().chain(line.band.last())).map(|(x, band)| edge(x, band.2));
        let outline: Vec<_> =
            upper.chain(line.band.iter().rev().map(|band| edge(band.0, band.1))).collect();
        if outline.len() > 2 {
            area.draw(&Polygon::new(outline, style.colour().mix(0.14)))?;
        }
        Ok(())
    }

    pub fn draw(&self, canvas: &mut Canvas, series: &[Series]) -> Result<()> {
        canvas.layer("", |area| self.draw_axes(area))?;
        for line in &self.panel.lines {
            canvas.layer(&format!("data-series=\"{}\"", line.series), |area| {
                self.draw_band(area, line, series[line.series].style)
            })?;
        }
        for line in &self.panel.lines {
            let style = series[line.series].style;
            canvas.layer(&super::chart::line_attributes(line.series, style), |area| {
                for piece in self.pieces(line) {
                    match piece[..] {
                        [only] => {
                            area.draw(&Circle::new(only, 2 * STROKE, style.colour().filled()))?
                        }
                        _ => area
                            .draw(&PathElement::new(piece, style.colour().stroke_width(STROKE)))?,
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// For each line, its series, then the place and the values of each point.
    pub fn hover(&self) -> serde_json::Value {
        let show = |x: f64| if x.fract() == 0.0 && x < 1e12 { x.to_string() } else { rounded(x) };
        let points = |line: &Line| {
            line.points
                .iter()
                .map(|&(x, y)| format!("{} {} {}", self.across(x), show(x), rounded(y)))
                .collect::<Vec<_>>()
                .join(",")
        };
        let lines: Vec<_> =
            self.panel.lines.iter().map(|line| (line.series, points(line))).collect();
        serde_json::json!([[self.left, self.right, self.top, self.bottom], lines])
    }
}
