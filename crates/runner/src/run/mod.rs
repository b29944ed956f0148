//! Runs the runs of a plan in parallel, and stores each as it ends.

mod clock;
mod driver;
mod instances;
mod meter;
mod reference;
mod tracer;

pub(crate) use driver::Task;
pub(crate) use instances::{Instances, starting_point};

use crate::error::catch_panic;
use crate::plan::Plan;
use crate::store::{Machine, Real, Record, RunRef, Status, Store};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use monobench_methods::kernels::with_threads;
use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How the cores are shared out.
#[derive(Clone, Copy)]
pub(crate) struct Cores {
    pub jobs: usize,
    pub threads_per_run: usize,
}

fn compute(
    plan: &Plan,
    run: &RunRef,
    instances: &Instances,
    store: &Store,
    threads: usize,
) -> Result<Record> {
    let prepared = instances.take(run, store)?;
    let (problem, method, protocol) =
        (&*prepared.instance.problem, &plan.config.methods[run.method], &plan.sweep.protocol);
    let task = Task {
        problem,
        lipschitz: plan.config.problems[run.problem].variant.settings.optional_number("lipschitz"),
        solution: prepared.solution.as_ref(),
        start: &starting_point(&protocol.start, run.seed, problem),
        method: &method.method,
        settings: &method.variant.settings,
        protocol,
    };
    let mut record = with_threads(threads, || task.run());
    let result = &mut record.result;
    (result.dim, result.reference_residual) =
        (problem.dim(), prepared.reference_residual.map(Real));
    result.notes.clone_from(&prepared.instance.notes);
    if task.lipschitz.zip(problem.lipschitz()).is_some_and(|(given, own)| given < own) {
        result.notes.push("`lipschitz` is below the problem's own bound, so steps are proven only if it is a true constant".into());
    }
    Ok(record)
}

/// Computes and stores `runs`. Stops early only if a result cannot be stored or data cannot be read.
pub(crate) fn execute(
    plan: &Plan,
    mut runs: Vec<&RunRef>,
    instances: &Instances,
    store: &Store,
    cores: Cores,
) -> Result<()> {
    // Long runs first, so that none is left to finish alone; an instance's runs stay together, so
    // that few instances are in memory at once.
    runs.sort_by_cached_key(|run| {
        let calls = plan.config.methods[run.method]
            .method
            .calls_per_iteration()
            .map_or(4, |(f, j)| 2 * f + j);
        (Reverse(instances.dims[&run.problem]), instances::instance_id(plan, run), Reverse(calls))
    });
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len} runs, {elapsed}")?;
    let progress =
        ProgressBar::new(runs.len() as u64).with_style(style).with_prefix(plan.sweep.name.clone());
    progress.tick();
    let provenance = &plan.sweep.provenance;
    let machine = Machine {
        cpu: provenance.cpu.clone(),
        simd: provenance.simd.clone(),
        threads: cores.threads_per_run,
    };
    let next = AtomicUsize::new(0);
    let work = || -> Result<()> {
        while let Some(run) = runs.get(next.fetch_add(1, Relaxed)) {
            let computed =
                catch_panic(|| compute(plan, run, instances, store, cores.threads_per_run));
            let mut record = computed
                .unwrap_or_else(|message| Ok(Record::without_steps(Status::Failed, message)))?;
            record.result.machine = machine.clone();
            store.save_record(run, &record)?;
            progress.inc(1);
        }
        Ok(())
    };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(cores.jobs.min(runs.len()).max(1)).build()?;
    let outcomes = pool.broadcast(|_| work().inspect_err(|_| next.store(runs.len(), Relaxed)));
    progress.finish_and_clear();
    outcomes.into_iter().collect()
}
