//! `traces.csv` and `points/`, written while the records are read, as they are too large to keep.

use super::escape::{FileNames, spreadsheet};
use super::results::Results;
use super::table::exact;
use crate::metric::Named;
use crate::store::atomic::{self, Draft, cannot_write};
use crate::store::{Store, Sweep};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::io::Write;

/// Returns the results, and the names of the files in `points/`.
pub(super) fn load_and_write<'a>(
    store: &Store,
    sweep: &'a Sweep,
) -> Result<(Results<'a>, Vec<String>)> {
    let path = store.folder.join("traces.csv");
    let mut draft = Draft::new(&path)?;
    let mut traces = csv::Writer::from_writer(&mut draft.writer);
    traces.write_record([
        "problem",
        "method",
        "seed",
        "metric",
        "iteration",
        "operator_calls",
        "resolvent_calls",
        "seconds",
        "value",
        "min",
        "max",
    ])?;
    let (mut names, mut points) = (FileNames::default(), BTreeMap::new());
    let results = Results::load(store, sweep, |run, record| {
        let (problem, method) =
            (&sweep.problems[run.problem].label, &sweep.methods[run.method].label);
        let labels = (spreadsheet(problem), spreadsheet(method), run.seed);
        for (metric, curve) in &record.trace.curves {
            for (effort, stretch) in record.trace.efforts.iter().zip(curve) {
                traces
                    .serialize((&labels, metric.name(), effort, stretch))
                    .with_context(|| cannot_write(&path))?;
            }
        }
        if let Some(point) = &record.point {
            let stem = points
                .entry((run.problem, run.method))
                .or_insert_with(|| (names.claim(&format!("{problem}_{method}")), Vec::new()));
            let name = format!("points/{}_seed-{}.csv", stem.0, run.seed);
            let mut text = Vec::new();
            point.iter().try_for_each(|entry| writeln!(text, "{}", exact(entry.0)))?;
            atomic::write(&store.folder.join(&name), text)?;
            stem.1.push(name);
        }
        Ok(())
    })?;
    traces.flush().with_context(|| cannot_write(&path))?;
    drop(traces);
    draft.publish(false)?;
    Ok((results, points.into_values().flat_map(|(_, files)| files).collect()))
}
