//! Builds each instance once, when its first run needs it, and frees it after its last.

use super::meter::Solution;
use super::reference;
use crate::error::{bad_input, catch_panic};
use crate::plan::{Plan, data_digests, memory_bytes};
use crate::store::{RunRef, Start, Store, digest};
use anyhow::{Result, anyhow};
use monobench_methods::Problem;
use monobench_problems::Instance;
use monobench_problems::random::Random;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

/// The vectors that a run holds at most, solver and metrics together.
const VECTORS_PER_RUN: f64 = 16.0;

/// A problem, and the seed of its instance: 0 where all seeds share one.
pub(super) type InstanceId = (usize, u64);

pub(super) struct Prepared {
    pub instance: Instance,
    pub solution: Option<Solution>,
    /// The residual of a solution that was computed.
    pub reference_residual: Option<f64>,
}

#[derive(Default)]
struct Slot {
    built: Option<Instance>,
    prepared: Option<Arc<Prepared>>,
    runs_left: usize,
}

pub(crate) struct Instances<'a> {
    plan: &'a Plan,
    slots: BTreeMap<InstanceId, Mutex<Slot>>,
    /// The dimension of each problem that has a run to do.
    pub(super) dims: BTreeMap<usize, usize>,
}

pub(super) fn instance_id(plan: &Plan, run: &RunRef) -> InstanceId {
    let spec = &plan.config.problems[run.problem];
    (run.problem, if spec.kind.is_random(&spec.variant.settings) { run.seed } else { 0 })
}

/// The start that every method gets on this problem and seed.
pub(crate) fn starting_point(start: &Start, seed: u64, problem: &dyn Problem) -> Vec<f64> {
    let (mut random, dim) = (Random::for_start(seed), problem.dim());
    let mut point = match (start, problem.original_units()) {
        (Start::Normal, _) => random.normals(dim),
        (Start::Uniform, _) => (0..dim).map(|_| random.uniform(-1.0, 1.0)).collect(),
        (Start::Zero, _) => vec![0.0; dim],
        (Start::Given(point), Some(units)) => {
            point.iter().zip(units).map(|(entry, unit)| entry / unit).collect()
        }
        (Start::Given(point), None) => point.clone(),
    };
    problem.admit_start(&mut point);
    point
}

fn build(plan: &Plan, (problem, seed): InstanceId) -> Result<Instance> {
    let (spec, source) = (&plan.config.problems[problem], &plan.config.source);
    let built = catch_panic(|| spec.kind.build(&spec.variant.settings, seed));
    let built = built.map_err(|message| anyhow!("building `{}` {message}", spec.variant.label))?;
    let instance = built.map_err(|error| source.error(spec.variant.offset, error))?;
    // Results of the new content must not be stored under the key of the old.
    if data_digests(&spec.variant.settings, &mut HashMap::new()).as_ref() != Ok(&plan.data[problem])
    {
        return Err(bad_input(format!(
            "a data file of `{}` changed while the sweep ran; run it again",
            spec.variant.label
        )));
    }
    Ok(instance)
}

fn check_fit(plan: &Plan, problem: usize, instance: &dyn Problem, workers: usize) -> Result<()> {
    let (variant, source, dim) =
        (&plan.config.problems[problem].variant, &plan.config.source, instance.dim());
    if let Start::Given(point) = &plan.sweep.protocol.start {
        let (label, error) =
            (&variant.label, |cause| Err(source.error(plan.config.start_offset, cause)));
        if point.len() != dim {
            return error(format!(
                "`start` has the wrong length: {} numbers, but `{label}` has {dim} unknowns",
                point.len()
            ));
        }
        let mut admitted = point.clone();
        instance.admit_start(&mut admitted);
        if admitted != *point {
            return error(format!("`start` is outside the set on which `{label}` is defined"));
        }
    }
    let need = 8.0 * VECTORS_PER_RUN * dim as f64 * workers as f64;
    match memory_bytes().filter(|memory| need > *memory) {
        Some(memory) => {
            let sizes = format!(
                "about {:.0} GB, beyond the limit of this machine's {:.0} GB",
                need / 1e9,
                memory / 1e9
            );
            Err(source.error(
                variant.offset,
                format!(
                    "{workers} runs of this size at once need {sizes}; lower the size or --jobs"
                ),
            ))
        }
        None => Ok(()),
    }
}

impl<'a> Instances<'a> {
    /// Builds one instance of each problem in `runs`, so that bad data is refused before anything
    /// runs. The largest, whose runs come first, is kept.
    pub fn check(plan: &'a Plan, runs: &[&RunRef], jobs: usize) -> Result<Self> {
        let mut slots = BTreeMap::<_, Slot>::new();
        for run in runs {
            slots.entry(instance_id(plan, run)).or_default().runs_left += 1;
        }
        let (mut dims, mut largest) = (BTreeMap::new(), None::<(InstanceId, Instance)>);
        for &id in slots.keys() {
            if dims.contains_key(&id.0) {
                continue;
            }
            let instance = build(plan, id)?;
            check_fit(plan, id.0, &*instance.problem, jobs.min(runs.len()))?;
            dims.insert(id.0, instance.problem.dim());
            if largest.as_ref().is_none_or(|(_, kept)| kept.problem.dim() < instance.problem.dim())
            {
                largest = Some((id, instance));
            }
        }
        if let Some((id, instance)) = largest {
            slots.entry(id).or_default().built = Some(instance);
        }
        Ok(Self {
            plan,
            slots: slots.into_iter().map(|(id, slot)| (id, Mutex::new(slot))).collect(),
            dims,
        })
    }

    /// The instance of `run`. Call once for each run.
    pub(super) fn take(&self, run: &RunRef, store: &Store) -> Result<Arc<Prepared>> {
        let id = instance_id(self.plan, run);
        let mut slot = self.slots[&id].lock().unwrap_or_else(PoisonError::into_inner);
        let prepared = match slot.prepared.take() {
            Some(prepared) => prepared,
            None => Arc::new(self.prepare(
                id,
                slot.built.take().map_or_else(|| build(self.plan, id), Ok)?,
                store,
            )?),
        };
        slot.runs_left -= 1;
        slot.prepared = (slot.runs_left > 0).then(|| prepared.clone());
        Ok(prepared)
    }

    fn prepare(
        &self,
        (index, seed): InstanceId,
        instance: Instance,
        store: &Store,
    ) -> Result<Prepared> {
        let (sweep, problem) = (&self.plan.sweep, &*instance.problem);
        let mut metrics = sweep.protocol.traced.iter().chain([&sweep.protocol.metric]);
        if !metrics.any(|&metric| Solution::is_needed(metric, problem)) {
            return Ok(Prepared { instance, solution: None, reference_residual: None });
        }
        if let Some(point) = problem.solution() {
            return Ok(Prepared {
                solution: Some(Solution::new(problem, point)),
                instance,
                reference_residual: None,
            });
        }
        let key = digest(
            format!("{} {seed} {}", sweep.problems[index].identity, sweep.provenance.build)
                .as_bytes(),
        );
        let reference = match store.reference(&key) {
            Some(stored) => stored,
            None => {
                let solved = reference::solve(problem);
                store.save_reference(&key, &solved).map(|()| solved)?
            }
        };
        Ok(Prepared {
            solution: Some(Solution::new(problem, reference.point)),
            instance,
            reference_residual: Some(reference.residual.0),
        })
    }
}
