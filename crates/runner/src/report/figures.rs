//! Chooses and draws a report's figures.

use super::escape::FileNames;
use super::plot::{Drawing, styles};
use super::results::Results;
use super::{curves, grids, profiles};
use crate::store::Store;
use anyhow::Result;
use rayon::prelude::*;

/// More lines than this cannot be told apart.
const MAX_SERIES: usize = 32;
/// Of curves, and of heat maps.
const MAX_FIGURES: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Topic {
    Profiles,
    Curves,
    HeatMaps,
}

pub(crate) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub(super) topic: Topic,
    pub(super) drawing: Drawing,
}

/// Adds to `remarks` whatever had to be left out.
pub(super) fn draw(
    results: &Results,
    store: &Store,
    remarks: &mut Vec<String>,
) -> Result<Vec<Figure>> {
    let (sweep, styles) = (results.sweep, styles(&results.sweep.methods));
    let last_level = sweep.protocol.levels().len() - 1;
    let standings = results.standings(&results.contests().0, results.decisive_level());
    let choose = |wanted: &[String]| {
        let mut methods: Vec<usize> = standings.iter().map(|standing| standing.method).collect();
        methods
            .retain(|&method| wanted.is_empty() || wanted.contains(&sweep.methods[method].label));
        let omitted = if methods.len() > MAX_SERIES {
            format!(" Only the best {MAX_SERIES} of {} methods are drawn.", methods.len())
        } else {
            String::new()
        };
        methods.truncate(MAX_SERIES);
        methods.sort_unstable();
        (methods, omitted)
    };
    let mut drawings = Vec::new();
    let (methods, omitted) = choose(&[]);
    for level in (0..sweep.protocol.tolerances.len()).rev().filter(|_| sweep.methods.len() > 1) {
        for (name, chart) in profiles::charts(results, level, &methods, &styles, &omitted) {
            drawings.push((name, Topic::Profiles, chart.draw()?));
        }
    }
    let mut layouts: Vec<_> =
        sweep.report.figures.iter().flat_map(|spec| curves::layouts(results, spec)).collect();
    if layouts.len() > MAX_FIGURES {
        remarks.push(format!("only the first {MAX_FIGURES} of {} figures of curves are drawn; choose with `problems` in a [[figure]]", layouts.len()));
        layouts.truncate(MAX_FIGURES);
    }
    let charts: Vec<_> = layouts
        .par_iter()
        .map(|layout| {
            let (methods, omitted) = choose(layout.wanted_methods());
            layout
                .chart(results, store, &methods, &styles, &omitted)
                .map(|chart| chart.draw())
                .transpose()
        })
        .collect::<Result<_>>()?;
    for (layout, drawing) in layouts.into_iter().zip(charts) {
        match drawing {
            Some(drawing) => drawings.push((layout.name, Topic::Curves, drawing)),
            None => remarks.push(format!(
                "the figure `{}` is not drawn, as no stored run has its curves",
                layout.name
            )),
        }
    }
    let mut maps = (0..=last_level).rev().flat_map(|level| grids::heat_maps(results, level));
    for (name, map) in maps.by_ref().take(MAX_FIGURES) {
        drawings.push((name, Topic::HeatMaps, map.draw()?));
    }
    remarks
        .extend(maps.next().map(|_| format!("only the first {MAX_FIGURES} heat maps are drawn")));
    let mut names = FileNames::default();
    Ok(drawings
        .into_iter()
        .map(|(name, topic, drawing)| Figure { name: names.claim(&name), topic, drawing })
        .collect())
}
