//! A sweep's stored runs, grouped by problem and method.

use super::rates::Rate;

use crate::metric::Cost;
use crate::store::{Record, RunRef, RunResult, Snapshot, Status, Store, Sweep};
use anyhow::Result;
use std::collections::BTreeMap;

pub(crate) struct Finished<'a> {
    pub run: &'a RunRef,
    pub result: RunResult,
    pub rate: Option<Rate>,
}

/// The seeds of one problem and method.
pub(crate) struct Group<'a> {
    pub problem: usize,
    pub method: usize,
    pub finished: Vec<Finished<'a>>,
    pub missing: Vec<&'a RunRef>,
}

impl Group<'_> {
    pub fn outcomes(&self, level: usize) -> impl Iterator<Item = (Status, Option<Snapshot>)> {
        self.finished.iter().map(move |finished| finished.result.outcome(level))
    }

    /// Each run's cost to reach the tolerance at `level`; infinite if it did not.
    pub fn costs(&self, level: usize, cost: Cost) -> Vec<f64> {
        self.finished.iter().map(|finished| cost_to_reach(&finished.result, level, cost)).collect()
    }

    /// The costs of the runs that reached the tolerance at `level`.
    pub fn successes(&self, level: usize, cost: Cost) -> Vec<f64> {
        self.costs(level, cost).into_iter().filter(|cost| cost.is_finite()).collect()
    }

    pub fn is_unproven(&self) -> bool {
        self.finished.iter().any(|finished| !finished.result.warnings.is_empty())
    }

    /// Such as "2 diverged, 1 missing": the runs that did not converge and are `of_interest`.
    pub fn tally(&self, level: usize, of_interest: fn(Status) -> bool) -> String {
        let mut counts = BTreeMap::new();
        for (status, _) in self
            .outcomes(level)
            .filter(|&(status, _)| status != Status::Converged && of_interest(status))
        {
            *counts.entry(status.name()).or_insert(0) += 1;
        }
        counts.extend((!self.missing.is_empty()).then_some(("missing", self.missing.len())));
        counts.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
    }
}

pub(super) fn cost_to_reach(result: &RunResult, level: usize, cost: Cost) -> f64 {
    result.hits.get(level).map_or(f64::INFINITY, |hit| hit.effort.cost(cost))
}

/// The metric at `level`; infinite for a run that broke down.
pub(super) fn residual(result: &RunResult, level: usize) -> f64 {
    match result.outcome(level) {
        (status, Some(snapshot)) if !status.is_broken() => snapshot.residual.0,
        _ => f64::INFINITY,
    }
}

/// A problem and seed on which every method has finished.
pub(super) struct Contest<'a> {
    pub problem: usize,
    pub results: Vec<&'a RunResult>,
}

pub(crate) struct Results<'a> {
    pub sweep: &'a Sweep,
    /// Ordered by problem, then by method.
    pub groups: Vec<Group<'a>>,
    /// For each problem and cost, the most that any run spent.
    most_spent: Vec<[f64; 4]>,
}

impl<'a> Results<'a> {
    /// Reads every record once. Curves and points go to `visit` and are not kept, as a large
    /// sweep's would not fit in memory.
    pub fn load(
        store: &Store,
        sweep: &'a Sweep,
        mut visit: impl FnMut(&RunRef, &Record) -> Result<()>,
    ) -> Result<Self> {
        let (mut groups, mut most_spent) = (Vec::new(), vec![[0.0f64; 4]; sweep.problems.len()]);
        for runs in sweep.runs.chunk_by(|a, b| (a.problem, a.method) == (b.problem, b.method)) {
            let mut group = Group {
                problem: runs[0].problem,
                method: runs[0].method,
                finished: Vec::new(),
                missing: Vec::new(),
            };
            for run in runs {
                let Some(record) = store.record(sweep, run) else {
                    group.missing.push(run);
                    continue;
                };
                visit(run, &record)?;
                for (most, cost) in most_spent[run.problem].iter_mut().zip(Cost::ALL) {
                    *most =
                        record.result.last.map_or(0.0, |last| last.effort.cost(cost)).max(*most);
                }
                let rate = Rate::fit(&record, sweep.protocol.metric);
                group.finished.push(Finished { run, result: record.result, rate });
            }
            groups.push(group);
        }
        Ok(Self { sweep, groups, most_spent })
    }

    pub fn finished(&self) -> impl Iterator<Item = &Finished<'a>> {
        self.groups.iter().flat_map(|group| &group.finished)
    }

    pub fn failed(&self) -> impl Iterator<Item = &'a RunRef> {
        self.finished()
            .filter(|finished| finished.result.status == Status::Failed)
            .map(|finished| finished.run)
    }

    pub fn missing(&self) -> impl Iterator<Item = &'a RunRef> {
        self.groups.iter().flat_map(|group| group.missing.iter().copied())
    }

    pub fn group(&self, problem: usize, method: usize) -> Option<&Group<'a>> {
        let index = self
            .groups
            .binary_search_by_key(&(problem, method), |group| (group.problem, group.method));
        index.ok().map(|index| &self.groups[index])
    }

    /// `value`, or for a failure twice the most that any run spent on `problem`. That is worse
    /// than any success, however early the failure came.
    pub(super) fn charged(&self, problem: usize, cost: Cost, value: f64) -> f64 {
        let most = self.most_spent[problem][cost as usize];
        if value.is_finite() { value } else { 2.0 * most.max(super::statistics::resolution(cost)) }
    }

    /// The instances on which all methods can be compared, and the number of others.
    pub(super) fn contests(&self) -> (Vec<Contest<'_>>, usize) {
        let mut entrants: BTreeMap<_, Vec<&RunResult>> =
            self.sweep.runs.iter().map(|run| ((run.problem, run.seed), Vec::new())).collect();
        for finished in self.finished() {
            entrants
                .entry((finished.run.problem, finished.run.seed))
                .or_default()
                .push(&finished.result);
        }
        let planned = entrants.len();
        entrants.retain(|_, results| results.len() == self.sweep.methods.len());
        let left_out = planned - entrants.len();
        (
            entrants
                .into_iter()
                .map(|((problem, _), results)| Contest { problem, results })
                .collect(),
            left_out,
        )
    }

    /// The runs that are not stored, a line for each problem and method.
    pub fn missing_lines(&self) -> Vec<String> {
        let line = |group: &Group| {
            let seeds: Vec<String> = group.missing.iter().map(|run| run.seed.to_string()).collect();
            let (problem, method) = (
                &self.sweep.problems[group.problem].label,
                &self.sweep.methods[group.method].label,
            );
            format!("{problem} / {method} / seed {}", seeds.join(", "))
        };
        self.groups.iter().filter(|group| !group.missing.is_empty()).map(line).collect()
    }
}
