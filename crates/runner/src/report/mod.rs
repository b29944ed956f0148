//! Tables, figures and the HTML page, made from the store alone.

mod curves;
mod data;
pub(crate) mod escape;
mod figures;
mod grids;
mod html;
mod manifest;
mod plot;
mod profiles;
mod ranking;
mod rates;
mod remarks;
mod results;
pub(crate) mod statistics;
mod summaries;
mod table;
mod traces;

pub(crate) use rates::Rate;
pub(crate) use results::Results;
pub(crate) use summaries::success;
pub(crate) use table::{Cell, Table};

use crate::store::{Store, Sweep, atomic};
use anyhow::Result;
use rayon::prelude::*;

pub(crate) struct Report<'a> {
    pub results: Results<'a>,
    pub remarks: Vec<String>,
    /// The stems of the files in `figures/`.
    pub figures: Vec<String>,
}

/// Writes the CSV files and the manifest, and with `is_full` the tables, figures and page too.
pub(crate) fn write<'a>(store: &Store, sweep: &'a Sweep, is_full: bool) -> Result<Report<'a>> {
    let (results, mut files) = traces::load_and_write(store, sweep)?;
    data::write_runs(&results, &store.folder)?;
    data::write_summary(&results, &store.folder)?;
    manifest::write(&results, &store.folder)?;
    let mut remarks = remarks::remarks(&results);
    if !is_full {
        store.replace_outputs(sweep, files, false)?;
        return Ok(Report { results, remarks, figures: Vec::new() });
    }
    let (levels, goals) =
        ((0..sweep.protocol.levels().len()).rev(), (0..sweep.protocol.tolerances.len()).rev());
    let sections = [
        ("Ranking", levels.clone().filter_map(|level| results.ranking(level)).collect::<Vec<_>>()),
        ("Speed-ups", goals.clone().filter_map(|level| results.speed_ups(level)).collect()),
        ("Summary", levels.map(|level| results.summary(level)).collect()),
        ("Statistics", goals.map(|level| results.statistics(level)).collect()),
        ("Rates", vec![results.rates()]),
    ];
    let save = |name: String, content: &[u8]| {
        atomic::write(&store.folder.join(&name), content).map(|()| name)
    };
    for table in sections.iter().flat_map(|(_, tables)| tables) {
        for (extension, content) in table.files()? {
            files.push(save(format!("tables/{}.{extension}", table.name), &content)?);
        }
    }
    let figures = figures::draw(&results, store, &mut remarks)?;
    let export = |figure: &figures::Figure| -> Result<Vec<String>> {
        let formats = figure.drawing.files()?;
        formats
            .iter()
            .map(|(extension, content)| {
                save(format!("figures/{}.{extension}", figure.name), content)
            })
            .collect()
    };
    files.extend(figures.par_iter().map(export).collect::<Result<Vec<_>>>()?.concat());
    files.push(save(
        "index.html".into(),
        html::render(&results, &sections, &figures, &remarks)?.as_bytes(),
    )?);
    store.replace_outputs(sweep, files, true)?;
    Ok(Report {
        results,
        remarks,
        figures: figures.into_iter().map(|figure| figure.name).collect(),
    })
}
