//! `index.html`: one page that needs no other file and no network.

use super::figures::{Figure, Topic};
use super::results::Results;
use super::table::Table;
use crate::store::FORMAT_VERSION;
use anyhow::Result;
use minijinja::{Environment, Value, context};

pub(super) fn render(
    results: &Results,
    sections: &[(&str, Vec<Table>)],
    figures: &[Figure],
    remarks: &[String],
) -> Result<String> {
    let shown = |figure: &Figure| {
        let series: Vec<Value> = figure
            .drawing
            .series
            .iter()
            .map(|(label, colour)| context! { label, colour })
            .collect();
        // plotters has escaped the text in the SVG.
        context! { name => figure.name, svg => Value::from_safe_string(figure.drawing.svg.clone()), series, hover => figure.drawing.hover }
    };
    let about = |topic| {
        figures.iter().filter(|figure| figure.topic == topic).map(shown).collect::<Vec<_>>()
    };
    let mut environment = Environment::new();
    // The extension turns on escaping.
    environment.add_template("report.html", include_str!("../../assets/report.html"))?;
    Ok(environment.get_template("report.html")?.render(context! {
        name => results.sweep.name,
        source => results.sweep.source,
        provenance => results.sweep.provenance,
        format_version => FORMAT_VERSION,
        verdict => results.verdict(),
        planned => results.sweep.runs.len(),
        stored => results.finished().count(),
        missing => results.missing_lines(),
        remarks,
        sections,
        galleries => [("Profiles", about(Topic::Profiles)), ("Curves", about(Topic::Curves)), ("Heat maps", about(Topic::HeatMaps))],
        style => Value::from_safe_string(include_str!("../../assets/report.css").into()),
        script => Value::from_safe_string(include_str!("../../assets/report.js").into()),
    })?)
}
