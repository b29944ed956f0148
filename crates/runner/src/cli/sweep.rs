//! `monobench run`, and the printing of results that other commands share.

use super::arguments::{Execution, RunArguments};
use crate::Registry;
use crate::config::{Config, Source};
use crate::console::{counted, note, print, warn};
use crate::plan::{Plan, Shard, default_jobs};
use crate::report::{self, Cell, Report, Table, escape};
use crate::run::{self, Cores, Instances};
use crate::store::{RunRef, Store, Sweep};
use anyhow::Result;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Longer lists are cut short on the terminal; the HTML page has them whole.
const MAX_LINES: usize = 40;

pub(super) fn output_folder(out: Option<&Path>, config: &Config) -> PathBuf {
    let is_plain = config.name.chars().all(|c| c.is_alphanumeric() || " ._-+=".contains(c))
        && !config.name.starts_with('.')
        && config.name.len() < 200;
    out.map_or_else(
        || {
            Path::new("results").join(if is_plain {
                config.name.clone()
            } else {
                escape::file_name(&config.name)
            })
        },
        PathBuf::from,
    )
}

/// Makes the plan, and limits the report's threads to its jobs too.
pub(super) fn plan(config: Config, execution: Execution) -> Result<Plan> {
    let jobs = execution.jobs.unwrap_or_else(default_jobs);
    // This fails only if the pool exists already, as in a second sweep of one process.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(default_jobs())).build_global();
    Plan::new(config, jobs)
}

/// The runs to compute. Two labels for the same settings share theirs.
pub(super) fn pending<'a>(survey: &[(&'a RunRef, bool)], force: bool) -> Vec<&'a RunRef> {
    let mut keys = HashSet::new();
    survey
        .iter()
        .filter(|(run, is_stored)| (force || !is_stored) && keys.insert(&run.key))
        .map(|(run, _)| *run)
        .collect()
}

/// Computes what `store` lacks of `shard`. With `describes`, first makes this the store's sweep.
pub(super) fn compute(
    plan: &Plan,
    store: &Store,
    shard: Shard,
    force: bool,
    describes: bool,
) -> Result<()> {
    let (survey, jobs) = (plan.survey(store, shard), plan.sweep.provenance.jobs);
    let runs = pending(&survey, force);
    let instances = Instances::check(plan, &runs, jobs)?;
    if describes {
        store.save_sweep(&plan.sweep)?;
    }
    note(format_args!(
        "{}: {}, {} stored, {} to run",
        plan.sweep.name,
        counted(survey.len(), "run"),
        survey.len() - runs.len(),
        runs.len()
    ));
    // By the whole shard, not by what is left of it, so that a resumed sweep's times compare.
    let cores =
        Cores { jobs, threads_per_run: (jobs.min(default_jobs()) / survey.len().max(1)).max(1) };
    run::execute(plan, runs, &instances, store, cores)
}

fn list_runs(plan: &Plan, store: &Store, shard: Shard, force: bool) -> Result<()> {
    let (survey, sweep) = (plan.survey(store, shard), &plan.sweep);
    let runs = pending(&survey, force);
    Instances::check(plan, &runs, sweep.provenance.jobs)?;
    let title = format!(
        "{}, {} stored, {} to run",
        counted(survey.len(), "run"),
        survey.iter().filter(|(_, is_stored)| *is_stored).count(),
        runs.len()
    );
    let mut table = Table::new("plan", title, "", &["Problem", "Method", "Seed", "State"]);
    for (run, is_stored) in survey {
        let (problem, method) =
            (&sweep.problems[run.problem].label, &sweep.methods[run.method].label);
        table.rows.push(
            [
                problem.as_str(),
                method,
                &run.seed.to_string(),
                if is_stored { "stored" } else { "pending" },
            ]
            .map(Cell::text)
            .into(),
        );
    }
    print(table.terminal().trim_end());
    Ok(())
}

pub(super) fn warn_all(lines: &[String], prefix: &str) {
    lines.iter().take(MAX_LINES).for_each(|line| warn(format_args!("{prefix}{line}")));
    if lines.len() > MAX_LINES {
        warn(format_args!(
            "{prefix}{} more lines, which index.html lists",
            lines.len() - MAX_LINES
        ));
    }
}

fn print_tables(report: &Report, store: &Store, is_full: bool) {
    let (results, sweep) = (&report.results, report.results.sweep);
    let levels = sweep.protocol.levels().len();
    (0..levels).for_each(|level| print(results.summary(level).terminal()));
    if let Some(ranking) =
        results.ranking(results.decisive_level()).filter(|_| sweep.methods.len() > 1)
    {
        print(ranking.terminal());
    }
    warn_all(&report.remarks, "");
    note(format_args!(
        "wrote {}",
        store.folder.join(if is_full { "index.html" } else { "runs.csv" }).display()
    ));
}

/// Writes and prints the report, naming the runs that are missing. Returns whether none is, and none failed.
pub(super) fn show(store: &Store, sweep: &Sweep, is_full: bool) -> Result<bool> {
    let report = report::write(store, sweep, is_full)?;
    print_tables(&report, store, is_full);
    let missing = report.results.missing().count();
    if missing > 0 {
        warn(format_args!("{missing} of {} are missing", counted(sweep.runs.len(), "run")));
        warn_all(&report.results.missing_lines(), "missing: ");
    }
    Ok(missing == 0 && report.results.failed().next().is_none())
}

/// Writes the report of a sweep that has just run, which another process may have displaced as
/// the folder's sweep in the meantime.
pub(super) fn conclude<'a>(store: &Store, sweep: &'a Sweep, is_full: bool) -> Result<Report<'a>> {
    let _lock = store.lock();
    store.save_sweep(sweep)?;
    report::write(store, sweep, is_full)
}

pub(super) fn run(arguments: &RunArguments, registry: &Registry) -> Result<bool> {
    let mut source = Source::read(&arguments.config)?;
    if let Some(original) = &arguments.task_of {
        source.path.clone_from(original);
    }
    let config = Config::parse(source, registry)?;
    let store = Store::open(&output_folder(arguments.out.as_deref(), &config))?;
    let (plan, shard, force) = (
        plan(config, arguments.execution)?,
        arguments.shard.unwrap_or(Shard::WHOLE),
        arguments.execution.force,
    );
    if arguments.dry_run {
        return list_runs(&plan, &store, shard, force).map(|()| true);
    }
    if arguments.task_of.is_some() {
        super::submit::check_unchanged(&plan, &arguments.config)?;
        compute(&plan, &store, shard, force, false)?;
        return Ok(plan.survey(&store, shard).iter().all(|(_, is_done)| *is_done));
    }
    compute(&plan, &store, shard, force, true)?;
    let report = conclude(&store, &plan.sweep, !arguments.no_report)?;
    print_tables(&report, &store, !arguments.no_report);
    let own: HashSet<&String> = shard.select(&plan.sweep.runs).map(|run| &run.key).collect();
    let unfinished = report.results.failed().chain(report.results.missing());
    let failures = unfinished.filter(|run| own.contains(&run.key)).count();
    if failures > 0 {
        note(format_args!("error: {} failed", counted(failures, "run")));
    }
    Ok(failures == 0)
}
