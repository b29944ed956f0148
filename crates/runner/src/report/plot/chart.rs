//! A figure of one or more panels, with one legend below them all, where it hides no curve.

use super::canvas::{Canvas, LARGE, LINE_HEIGHT, MARGIN, NORMAL, SMALL, font, text_width, wrap};
use super::panel::STROKE;
use super::{Drawing, Panel, Style};
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

/// The text width of a one-column paper, 6.5 inches.
const PAGE: i32 = 4680;
const SAMPLE: i32 = 270;

pub(in crate::report) struct Series {
    pub label: String,
    pub style: Style,
}

pub(in crate::report) struct Chart {
    pub title: Option<String>,
    pub panels: Vec<Panel>,
    pub series: Vec<Series>,
    pub caption: String,
}

pub(super) fn line_attributes(series: usize, style: Style) -> String {
    format!("data-series=\"{series}\" stroke-dasharray=\"{}\"", style.dashes)
}

impl Chart {
    pub fn draw(&self) -> Result<Drawing> {
        let (columns, size) =
            if self.panels.len() == 1 { (1, (PAGE - 600, 2500)) } else { (2, (PAGE / 2, 1650)) };
        let mut canvas = Canvas::new(size.0 * columns as i32);
        canvas.paragraph(self.title.as_deref().unwrap_or(""), LARGE, HPos::Center)?;
        let mut frames = Vec::new();
        for row in self.panels.chunks(columns) {
            canvas.height += row.iter().map(|panel| panel.title_height(size.0)).max().unwrap_or(0);
            frames.extend(
                (0..)
                    .zip(row)
                    .map(|(column, panel)| panel.place(column * size.0, canvas.height, size)),
            );
            canvas.height += size.1;
        }
        frames.iter().try_for_each(|frame| frame.draw(&mut canvas, &self.series))?;
        self.draw_legend(&mut canvas)?;
        let mut caption = self.caption.clone();
        if frames.iter().any(|frame| frame.has_zeros) {
            caption += " Exact zeros lie in the grey strip below the break in the axis.";
        }
        if frames.iter().any(|frame| frame.is_cut_off) {
            caption += " A line stops where it is infinite or leaves the top.";
        }
        canvas.paragraph(&caption, SMALL, HPos::Left)?;
        Ok(Drawing {
            svg: canvas.finish(),
            series: self
                .series
                .iter()
                .map(|series| (series.label.clone(), series.style.css()))
                .collect(),
            hover: serde_json::Value::from_iter(frames.iter().map(|frame| frame.hover()))
                .to_string(),
        })
    }

    fn draw_legend(&self, canvas: &mut Canvas) -> Result<()> {
        let (room, indent) = (canvas.width - 2 * MARGIN, SAMPLE + 45);
        let widest =
            self.series.iter().map(|series| text_width(&series.label, NORMAL)).max().unwrap_or(0);
        let width = (indent + widest + 110).min(room);
        let rows = self.series.len().div_ceil((room / width) as usize).max(1);
        let columns = self.series.len().div_ceil(rows).max(1);
        let left = (canvas.width - columns as i32 * width) / 2 + 40;
        canvas.height += 60;
        for (row, entries) in self.series.chunks(columns).enumerate() {
            let (y, mut tallest) = (canvas.height + LINE_HEIGHT / 2, 1);
            for (column, Series { label, style }) in entries.iter().enumerate() {
                let (x, lines) =
                    (left + column as i32 * width, wrap(label, NORMAL, width - indent - 40));
                canvas.layer(&line_attributes(row * columns + column, *style), |area| {
                    area.draw(&PathElement::new(
                        [(x, y), (x + SAMPLE, y)],
                        style.colour().stroke_width(STROKE),
                    ))?;
                    for (below, line) in (0..).zip(&lines) {
                        area.draw_text(
                            line,
                            &font(NORMAL, HPos::Left),
                            (x + indent, y + below * LINE_HEIGHT),
                        )?;
                    }
                    Ok(())
                })?;
                tallest = tallest.max(lines.len() as i32);
            }
            canvas.height += tallest * LINE_HEIGHT + 12;
        }
        canvas.height += 50;
        Ok(())
    }
}
