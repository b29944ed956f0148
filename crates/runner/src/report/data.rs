//! `runs.csv` and `summary.csv`.

use super::escape::spreadsheet;
use super::results::{Finished, Results};
use super::statistics::{deviation, mean, median};
use super::summaries::{median_residual, success};
use super::table::exact;
use crate::metric::{Cost, Named};
use crate::store::atomic::{Draft, cannot_write};
use crate::store::{Real, Subject};
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::path::Path;

const RUN_COLUMNS: [&str; 11] = [
    "problem",
    "method",
    "seed",
    "tolerance",
    "status",
    "iterations",
    "operator_calls",
    "resolvent_calls",
    "seconds",
    "residual",
    "objective",
];
const MORE_RUN_COLUMNS: [&str; 9] = [
    "problem_kind",
    "method_name",
    "dimension",
    "metric",
    "feasibility",
    "reference_residual",
    "proven",
    "threads",
    "message",
];
const SUMMARY_COLUMNS: [&str; 18] = [
    "problem",
    "method",
    "tolerance",
    "runs",
    "success",
    "iterations_mean",
    "iterations_std",
    "seconds_mean",
    "seconds_std",
    "operator_calls_mean",
    "operator_calls_std",
    "resolvent_calls_mean",
    "resolvent_calls_std",
    "iterations_median",
    "operator_calls_sgm",
    "residual_median",
    "missing",
    "notes",
];

fn optional(value: Option<f64>) -> String {
    value.map(exact).unwrap_or_default()
}

fn write_csv(
    path: &Path,
    header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<()> {
    let mut draft = Draft::new(path)?;
    let mut writer = csv::Writer::from_writer(&mut draft.writer);
    for row in std::iter::once(header).chain(rows) {
        writer
            .write_record(row.iter().map(|cell| spreadsheet(cell).into_owned()))
            .with_context(|| cannot_write(path))?;
    }
    writer.flush().with_context(|| cannot_write(path))?;
    drop(writer);
    draft.publish(false)
}

/// A column for each parameter of the problems, then of the methods.
struct ParamColumns {
    names: [BTreeSet<String>; 2],
}

impl ParamColumns {
    fn new(results: &Results, with_derived: bool) -> Self {
        let keys = |subjects: &[Subject]| {
            subjects
                .iter()
                .flat_map(|subject| subject.params.keys().cloned())
                .collect::<BTreeSet<_>>()
        };
        let mut names = [keys(&results.sweep.problems), keys(&results.sweep.methods)];
        for (name, _) in results
            .finished()
            .filter(|_| with_derived)
            .flat_map(|finished| &finished.result.derived)
        {
            names[usize::from(name != "lipschitz")].insert(name.clone());
        }
        Self { names }
    }

    /// `fixed`, then the parameters, with a prefix on any whose name is taken.
    fn header(&self, fixed: &[&str]) -> Vec<String> {
        let mut header: Vec<String> = fixed.iter().map(|&name| name.into()).collect();
        for (names, prefix) in self.names.iter().zip(["problem_", "method_"]) {
            for mut name in names.iter().cloned() {
                while header.contains(&name) {
                    name.insert_str(0, prefix);
                }
                header.push(name);
            }
        }
        header
    }

    fn cells(&self, subjects: [&Subject; 2], derived: &[(String, Real)]) -> Vec<String> {
        let cell = |subject: &Subject, name: &String| {
            let worked_out =
                || derived.iter().find(|(other, _)| other == name).map(|(_, value)| exact(value.0));
            subject.params.get(name).cloned().or_else(worked_out).unwrap_or_default()
        };
        let of_problem = self.names[0].iter().map(|name| {
            if name == "lipschitz" {
                cell(subjects[0], name)
            } else {
                subjects[0].params.get(name).cloned().unwrap_or_default()
            }
        });
        of_problem.chain(self.names[1].iter().map(|name| cell(subjects[1], name))).collect()
    }
}

pub(super) fn write_runs(results: &Results, folder: &Path) -> Result<()> {
    let (sweep, params, levels) =
        (results.sweep, ParamColumns::new(results, true), results.sweep.protocol.levels());
    let row = |Finished { run, result, .. }: &Finished, level: usize| {
        let (problem, method, (status, at)) =
            (&sweep.problems[run.problem], &sweep.methods[run.method], result.outcome(level));
        let mut row = vec![
            problem.label.clone(),
            method.label.clone(),
            run.seed.to_string(),
            optional(levels[level]),
            status.name().into(),
        ];
        let costs = Cost::ALL.map(|cost| at.map(|at| at.effort.cost(cost)));
        let values = [at.map(|at| at.residual), at.and_then(|at| at.objective)]
            .map(|value| value.map(|value| value.0));
        row.extend(costs.into_iter().chain(values).map(optional));
        let metric = sweep.protocol.metric;
        row.extend([
            problem.name.clone(),
            method.name.clone(),
            optional((result.dim > 0).then_some(result.dim as f64)),
            if result.uses_certificate && metric.is_residual() {
                metric.name().replace("tangent-", "").replace("residual", "certificate")
            } else {
                metric.name().into()
            },
            optional(at.and_then(|at| at.feasibility).map(|value| value.0)),
            optional(result.reference_residual.map(|value| value.0)),
            result.warnings.is_empty().to_string(),
            result.machine.threads.to_string(),
            result.message.iter().chain(&result.warnings).cloned().collect::<Vec<_>>().join("; "),
        ]);
        row.extend(params.cells([problem, method], &result.derived));
        row
    };
    let rows = results
        .finished()
        .flat_map(|finished| (0..levels.len()).map(move |level| (finished, level)));
    let header = params.header(&[&RUN_COLUMNS[..], &MORE_RUN_COLUMNS].concat());
    write_csv(&folder.join("runs.csv"), header, rows.map(|(finished, level)| row(finished, level)))
}

pub(super) fn write_summary(results: &Results, folder: &Path) -> Result<()> {
    let (sweep, params, levels) =
        (results.sweep, ParamColumns::new(results, false), results.sweep.protocol.levels());
    let rows = results
        .groups
        .iter()
        .flat_map(|group| (0..levels.len()).map(move |level| (group, level)))
        .map(|(group, level)| {
            let (problem, method) = (&sweep.problems[group.problem], &sweep.methods[group.method]);
            let mut values =
                vec![levels[level], Some(group.finished.len() as f64), success(group, level)];
            for cost in [Cost::Iterations, Cost::Seconds, Cost::OperatorCalls, Cost::ResolventCalls]
            {
                let costs = group.successes(level, cost);
                values.extend([mean(&costs), deviation(&costs)]);
            }
            values.push(levels[level].and(median(&group.costs(level, Cost::Iterations))));
            values.push(levels[level].and(results.charged_mean(group, level, Cost::OperatorCalls)));
            values.extend([median_residual(group, level), Some(group.missing.len() as f64)]);
            let labels = [problem.label.clone(), method.label.clone()].into_iter();
            labels
                .chain(values.into_iter().map(optional))
                .chain([group.tally(level, |_| true)])
                .chain(params.cells([problem, method], &[]))
                .collect()
        });
    write_csv(&folder.join("summary.csv"), params.header(&SUMMARY_COLUMNS), rows)
}
