//! Puts the runs in a fair order, and shares them out over threads.

use super::flaws::Flaw;
use super::instances::{Instances, instance_id};
use super::points;
use super::prepared::{Prepared, Workshop};
use super::queue::Batch;
use super::task::Task;
use crate::Observer;
use crate::config::Measure;
use crate::error::Interrupted;
use crate::metric::Metric;
use crate::observer::IterateSink;
use crate::plan::Plan;
use crate::registry::Origin;
use crate::store::{Machine, Record, RunRef, Store, WallTime};
use anyhow::{Result, ensure};
use monobench_methods::Halt;
use monobench_methods::kernels::with_threads;
use monobench_problems::linear::sharing::{together, with_estimate};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant, SystemTime};

const BATCHES_EACH: usize = 12;
const POLL: Duration = Duration::from_millis(20);

/// What the runs that are computed together share.
#[derive(Clone, Copy)]
pub(crate) struct Occasion {
    /// In microseconds since 1970.
    pub began: u64,
    /// For each native run.
    pub threads: usize,
}

impl Occasion {
    pub fn now(threads: usize) -> Self {
        Self {
            began: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as u64),
            threads,
        }
    }
}

struct Scheduler<'a> {
    plan: &'a Plan,
    instances: &'a Instances<'a>,
    store: &'a Store,
    observer: &'a dyn Observer,
    occasion: u64,
    stop: AtomicBool,
}

/// What a run needs from files and from the observer.
struct Ready {
    prepared: Arc<Prepared>,
    start: Vec<f64>,
    notes: Vec<String>,
    sink: Option<IterateSink>,
}

/// A run's record with what halted it, or why it has none.
type Computed = Result<Result<(Record, Option<Halt>)>, Halt>;

impl Scheduler<'_> {
    fn make_ready(&self, run: &RunRef, is_stopped: &dyn Fn() -> bool) -> Result<Ready> {
        let Self { plan, store, observer, .. } = *self;
        let prepared = self.instances.take(run, &Workshop { plan, store, observer, is_stopped })?;
        let spec = &plan.config.problems[run.problem];
        let mut notes = prepared.instance.notes.clone();
        let problem = &*prepared.instance.problem;
        let start = points::start(&plan.config, spec, run.seed, problem, &mut notes)?;
        Ok(Ready { prepared, start, notes, sink: observer.iterate_sink() })
    }

    fn compute(&self, run: &RunRef, ready: Ready) -> (Record, Option<Halt>) {
        let Ready { prepared, start, mut notes, sink } = ready;
        let config = &self.plan.config;
        let problem = &*prepared.instance.problem;
        let spec = &config.problems[run.problem];
        let task = Task {
            problem,
            lipschitz: spec.variant.settings.optional_number("lipschitz"),
            solution: prepared.solution.as_ref(),
            gauges: &prepared.gauges,
            start: &start,
            oracle: spec.oracle(problem, run.seed),
            spec: &config.methods[run.method],
            rules: &config.rules,
            limits: spec.limits(&config.rules.limits),
            is_interpreted: self.plan.is_interpreted(run),
            is_operator_pure: spec.origin == Origin::Compiled,
            stop: &self.stop,
            sink,
            data: &prepared.data,
        };
        let (mut record, halt) = task.run();
        notes.extend(problem.remarks());
        let result = &mut record.result;
        if let Some(flaw) = prepared.flaw {
            notes.push(flaw.to_string());
            result.is_proven = false;
            result.is_random |= flaw == Flaw::OwnNoise;
        }
        result.dim = problem.dim();
        result.notes = notes;
        result.floors = prepared.floors();
        result.shapes = problem.shapes();
        result.reference = prepared.solution.as_ref().and_then(|solution| solution.quality.clone());
        (record, halt)
    }

    fn tell_of(&self, run: &RunRef, halt: &Halt) {
        let sweep = &self.plan.sweep;
        self.observer.halted_run(
            &sweep.problems[run.problem].label,
            &sweep.methods[run.method].label,
            run.seed,
            halt,
        );
    }

    /// The record of `run`, unless `is_stopped` by then.
    fn conclude(&self, run: &RunRef, computed: Computed, is_stopped: bool) -> Result<Record> {
        if let Err(halt) | Ok(Ok((_, Some(halt)))) = &computed {
            self.tell_of(run, halt);
        }
        ensure!(!is_stopped, Interrupted);
        computed.map_or_else(|halt| Ok(Record::halted(&halt)), |computed| Ok(computed?.0))
    }

    /// Makes `run` ready, and returns the rest of its work.
    fn begin(&self, run: &RunRef, is_stopped: &dyn Fn() -> bool) -> impl FnOnce() -> Computed {
        let ready = Halt::catch(|| self.make_ready(run, is_stopped));
        move || ready.and_then(|ready| Halt::catch(|| Ok(self.compute(run, ready?))))
    }

    /// The record of `run`, computed on this thread and under the interpreter's lock.
    fn attempt_alone(&self, run: &RunRef) -> Result<Record> {
        let mut outcome = Err(Interrupted.into());
        let is_stopped = || self.observer.is_interrupted();
        self.observer.interpret(&mut || {
            let computed = self.begin(run, &is_stopped)();
            outcome = self.conclude(run, computed, is_stopped());
        });
        outcome
    }

    /// Has other processes compute `runs`, in batches that are small enough to keep all busy, unless
    /// each batch may have to compute a reference solution. Leaves in `runs` those that none returned.
    fn delegate(&self, runs: &mut Vec<&RunRef>) -> Result<()> {
        let may_need_reference = |measure: &Measure| {
            matches!(
                measure.builtin(),
                Some(Metric::Distance | Metric::Gap | Metric::ObjectiveError)
            ) || measure.reads("solution")
                || measure.reads("optimum")
        };
        let each = if self.plan.config.rules.measures().any(may_need_reference) {
            1
        } else {
            BATCHES_EACH
        };
        let size = runs.len().div_ceil(each * self.observer.delegates());
        let batches = runs
            .chunks(size)
            .map(|batch| batch.iter().map(|run| run.key.clone()).collect())
            .collect();
        let mut waiting: HashMap<&str, &RunRef> =
            runs.iter().map(|run| (run.key.as_str(), *run)).collect();
        let mut outcome = Ok(());
        self.observer.delegate(batches, &mut |key, record| {
            if let Some(run) = waiting.remove(key) {
                outcome = serde_json::from_slice(record)
                    .map_err(Into::into)
                    .and_then(|record| self.keep(run, record, 1));
            }
            outcome.is_ok() && !self.observer.is_interrupted()
        });
        outcome?;
        ensure!(!self.observer.is_interrupted(), Interrupted);
        runs.retain(|run| waiting.contains_key(run.key.as_str()));
        Ok(())
    }

    fn keep(&self, run: &RunRef, mut record: Record, threads: usize) -> Result<()> {
        let provenance = &self.plan.sweep.provenance;
        record.result.machine = Machine {
            cpu: provenance.cpu.clone(),
            simd: provenance.simd.clone(),
            threads,
            jobs: provenance.jobs,
        };
        record.result.occasion = self.occasion;
        self.store.save_record(run, record)?;
        self.observer.finished_run();
        Ok(())
    }

    /// Computes and stores what other threads leave of `batch`.
    fn drain(&self, batch: &Batch, threads: usize) -> Result<()> {
        let is_stopped = || self.stop.load(Relaxed);
        while let Some(run) = batch.take() {
            let began = Instant::now();
            let (computed, saved) = with_estimate(batch.seats, self.begin(run, &is_stopped));
            let mut record = self.conclude(run, computed, is_stopped())?;
            record.result.wall_time = WallTime {
                whole: began.elapsed().as_secs_f64(),
                // Runs that sample wait for different matrices.
                saved_by_sharing: if record.result.is_sampled { 0.0 } else { saved },
            };
            self.keep(run, record, threads)?;
        }
        Ok(())
    }

    /// As [`Scheduler::drain`], with several runs under way, which share their dense products.
    fn drain_together(&self, batch: &Batch, threads: usize) -> Result<()> {
        let is_stopped = || self.stop.load(Relaxed);
        let runs = std::iter::from_fn(|| batch.take()).map(|run| {
            let work = self.begin(run, &is_stopped);
            move || (run, work())
        });
        let mut first_error = None;
        together(batch.seats, runs, |(run, computed)| {
            let record = self.conclude(run, computed, is_stopped());
            if let Err(error) = record.and_then(|record| self.keep(run, record, threads)) {
                batch.close();
                first_error.get_or_insert(error);
            }
        })?;
        first_error.map_or(Ok(()), Err)
    }

    /// Meanwhile the calling thread listens for an interruption.
    fn in_parallel(&self, runs: &[&RunRef], threads: usize) -> Result<()> {
        let batches = Batch::all(self.plan, self.instances, runs);
        let (sender, ends) = channel();
        let drain =
            if self.plan.config.rules.is_timed { Self::drain } else { Self::drain_together };
        let work = || {
            let mut open = batches.iter().filter(|batch| !batch.is_taken());
            with_threads(threads, || open.try_for_each(|batch| drain(self, batch, threads)))
        };
        std::thread::scope(|scope| {
            for sender in vec![sender; self.plan.sweep.provenance.jobs.min(runs.len())] {
                let worker =
                    std::thread::Builder::new().spawn_scoped(scope, move || sender.send(work()));
                worker.inspect_err(|_| self.stop.store(true, Relaxed))?;
            }
            let mut outcome = Ok(());
            loop {
                match ends.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Disconnected) => return outcome,
                    // The runs under way are finished and kept, but no more are begun.
                    Ok(Err(error)) if outcome.is_ok() => {
                        batches.iter().for_each(Batch::close);
                        outcome = Err(error);
                    }
                    _ if self.observer.is_interrupted() => {
                        self.stop.store(true, Relaxed);
                        outcome = Err(Interrupted.into());
                    }
                    _ => {}
                }
            }
        })
    }
}

/// Computes one run, and stores nothing but a reference solution.
pub(super) fn compute_alone(
    plan: &Plan,
    run: &RunRef,
    instances: &Instances,
    store: &Store,
    observer: &dyn Observer,
) -> Result<Record> {
    let stop = AtomicBool::new(false);
    Scheduler { plan, instances, store, observer, occasion: 0, stop }.attempt_alone(run)
}

/// Computes and stores `runs`. Stops early only if a result cannot be
/// stored, data cannot be read, or the observer asks to.
pub(crate) fn execute(
    plan: &Plan,
    mut runs: Vec<&RunRef>,
    instances: &Instances,
    store: &Store,
    occasion: Occasion,
    observer: &dyn Observer,
) -> Result<()> {
    // Large problems come first, so that none is left to finish alone, and an instance's runs stay
    // together, so that few are in memory at once. Within a seed the order is that of the keys.
    // These are hashes, so the methods are shuffled anew for each seed, and a machine that is slow
    // for a while is slow for all of them alike.
    runs.sort_by_cached_key(|run| {
        (Reverse(instances.dims[&run.problem]), instance_id(plan, run), run.seed, &run.key)
    });
    let scheduler = Scheduler {
        plan,
        instances,
        store,
        observer,
        occasion: occasion.began,
        stop: AtomicBool::new(false),
    };
    // An interpreter runs one thread at a time, so runs that shared it would time each other.
    let is_alone = |run: &&RunRef| plan.is_interpreted(run) || observer.iterate_sink().is_some();
    let (mut interpreted, compiled): (Vec<_>, Vec<_>) = runs.into_iter().partition(is_alone);
    if observer.delegates() > 0 && !interpreted.is_empty() {
        scheduler.delegate(&mut interpreted)?;
    }
    for run in interpreted {
        scheduler.keep(run, scheduler.attempt_alone(run)?, 1)?;
    }
    scheduler.in_parallel(&compiled, occasion.threads)
}
