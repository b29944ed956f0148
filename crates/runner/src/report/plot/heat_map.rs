//! A grid of coloured cells, each with its value where that fits.

use super::Drawing;
use super::canvas::{Area, Canvas, INK, LARGE, NORMAL, SMALL, font, text_width};
use crate::report::table::rounded;
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const WIDTH: i32 = 4080;
const GRID: (i32, i32) = (2700, 2000);
const LEFT: i32 = 620;
/// Viridis, from best to worst.
const SHADES: [[f64; 3]; 5] = [
    [253.0, 231.0, 37.0],
    [94.0, 201.0, 98.0],
    [33.0, 145.0, 140.0],
    [59.0, 82.0, 139.0],
    [68.0, 1.0, 84.0],
];

#[derive(Clone, Copy)]
pub(in crate::report) struct HeatCell {
    /// `None` if nothing has run, and infinite for a failure.
    pub value: Option<f64>,
    pub is_marked: bool,
}

pub(in crate::report) struct HeatMap {
    pub title: String,
    pub x_title: String,
    pub y_title: String,
    /// From the bottom up.
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    pub cells: Vec<Vec<HeatCell>>,
    pub caption: String,
}

fn shade(share: f64) -> RGBColor {
    let place = share.clamp(0.0, 1.0) * (SHADES.len() - 1) as f64;
    let lower = (place as usize).min(SHADES.len() - 2);
    let channel = |i: usize| {
        (SHADES[lower][i] + (place - lower as f64) * (SHADES[lower + 1][i] - SHADES[lower][i]))
            as u8
    };
    RGBColor(channel(0), channel(1), channel(2))
}

fn shown(value: f64) -> String {
    if (100.0..1e7).contains(&value) { format!("{value:.0}") } else { rounded(value) }
}

impl HeatMap {
    pub fn draw(&self) -> Result<Drawing> {
        let mut canvas = Canvas::new(WIDTH);
        canvas.paragraph(&self.title, LARGE, HPos::Center)?;
        let top = canvas.height + 70;
        canvas.layer("", |area| self.draw_grid(area, top))?;
        canvas.height = top + GRID.1 + 290;
        canvas.paragraph(&self.caption, SMALL, HPos::Left)?;
        Ok(Drawing { svg: canvas.finish(), series: Vec::new(), hover: "[]".into() })
    }

    fn draw_grid(&self, area: &Area, top: i32) -> Result<()> {
        let values = self
            .cells
            .iter()
            .flatten()
            .filter_map(|cell| cell.value)
            .filter(|value| value.is_normal());
        let (least, greatest) = values.fold((f64::INFINITY, 0.0f64), |(least, greatest), value| {
            (least.min(value), greatest.max(value))
        });
        let share = |value: f64| {
            if greatest > least && value > 0.0 {
                (value / least).ln() / (greatest / least).ln()
            } else {
                0.0
            }
        };
        let (width, height, bottom) =
            (GRID.0 / self.columns.len() as i32, GRID.1 / self.rows.len() as i32, top + GRID.1);
        for (i, row) in (0..).zip(&self.cells) {
            for (j, cell) in (0..).zip(row) {
                let (x, y, finite) = (
                    LEFT + j * width,
                    bottom - i * height,
                    cell.value.filter(|value| value.is_finite()),
                );
                let colour = finite.map_or(RGBColor(215, 215, 215), |value| shade(share(value)));
                area.draw(&Rectangle::new(
                    [(x + 3, y - height + 3), (x + width - 3, y - 3)],
                    colour.filled(),
                ))?;
                let text =
                    cell.value.map_or("?".into(), shown) + if cell.is_marked { " †" } else { "" };
                let ink = if finite.is_some_and(|value| share(value) > 0.45) { WHITE } else { INK };
                if text_width(&text, SMALL) < width && height > SMALL {
                    area.draw_text(
                        &text,
                        &font(SMALL, HPos::Center).color(&ink),
                        (x + width / 2, y - height / 2),
                    )?;
                }
            }
        }
        let widest = self.columns.iter().map(|label| text_width(label, SMALL)).max().unwrap_or(0);
        for (j, label) in (0..).zip(&self.columns).step_by(((widest + 40) / width) as usize + 1) {
            area.draw_text(
                label,
                &font(SMALL, HPos::Center),
                (LEFT + j * width + width / 2, bottom + 70),
            )?;
        }
        for (i, label) in (0..).zip(&self.rows).step_by((SMALL / height) as usize + 1) {
            area.draw_text(
                label,
                &font(SMALL, HPos::Right),
                (LEFT - 35, bottom - i * height - height / 2),
            )?;
        }
        area.draw_text(
            &self.x_title,
            &font(NORMAL, HPos::Center),
            (LEFT + GRID.0 / 2, bottom + 180),
        )?;
        let tallest = self.rows.iter().map(|label| text_width(label, SMALL)).max().unwrap_or(0);
        let upright = font(NORMAL, HPos::Center).transform(FontTransform::Rotate270);
        area.draw_text(
            &self.y_title,
            &upright,
            ((LEFT - tallest - 130).max(60), top + GRID.1 / 2),
        )?;
        let bar = LEFT + GRID.0 + 90;
        for step in (0..50).filter(|_| greatest > least) {
            let y = bottom - step * GRID.1 / 50;
            area.draw(&Rectangle::new(
                [(bar, y - GRID.1 / 50 - 4), (bar + 110, y)],
                shade(f64::from(step) / 49.0).filled(),
            ))?;
        }
        for quarter in (0..=4).filter(|_| greatest > least) {
            let value = least * (greatest / least).powf(f64::from(quarter) / 4.0);
            area.draw_text(
                &shown(value),
                &font(SMALL, HPos::Left),
                (bar + 140, bottom - quarter * GRID.1 / 4),
            )?;
        }
        Ok(())
    }
}
