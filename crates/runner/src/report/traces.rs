//! `traces.csv` and `points/`, written while the records are read, as they are too large to keep.

use super::escape::{FileNames, spreadsheet};
use crate::score::Results;
use crate::store::atomic::{self, Draft, cannot_write};
use crate::store::{Store, Sweep};
use crate::words::exact;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::io::Write;

/// Returns the results, and the names of the files in `points/`.
pub(super) fn load_and_write(store: &Store, sweep: Sweep) -> Result<(Results, Vec<String>)> {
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
        "epochs",
    ])?;
    let (mut names, mut points) = (FileNames::default(), BTreeMap::new());
    let results = Results::gather(sweep, |sweep, run| {
        let Some(record) = store.record(sweep, run) else { return Ok(None) };
        let (problem, method) =
            (&sweep.problems[run.problem].label, &sweep.methods[run.method].label);
        let labels = (spreadsheet(problem), spreadsheet(method), run.seed);
        for (metric, curve) in &record.trace.curves {
            for (effort, stretch) in record.trace.efforts.iter().zip(curve) {
                traces
                    .serialize((
                        &labels,
                        spreadsheet(metric),
                        effort.counts(),
                        effort.seconds,
                        stretch,
                        effort.epochs,
                    ))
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
        Ok(Some(record))
    })?;
    traces.flush().with_context(|| cannot_write(&path))?;
    drop(traces);
    draft.publish(false)?;
    Ok((results, points.into_values().flat_map(|(_, files)| files).collect()))
}
