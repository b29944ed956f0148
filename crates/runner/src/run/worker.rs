//! Computes a sweep's runs one at a time, for another process that stores them.

use super::instances::{Instances, instance_id};
use super::prepared::{InstanceId, Prepared};
use super::scheduler::compute_alone;
use crate::config::{Config, Definition, Rules};
use crate::limit::Limit;
use crate::metric::Metric;
use crate::plan::Plan;
use crate::store::{Record, RunRef, Status, Store};
use crate::words::Named;
use crate::{Error, Observer};
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

/// How many iterations [`Worker::first_steps`] takes.
const FIRST_STEPS: u64 = 5;

/// What a run is of.
pub struct RunName<'a> {
    /// As [`Observer::delegate`] has it.
    pub key: &'a str,
    /// The label of its problem, that of its method, and its seed.
    pub labels: (&'a str, &'a str, u64),
    /// The kind of its problem, and the name of its method.
    pub parts: (&'a str, &'a str),
}

/// It keeps an instance for as long as the runs that it is given share that.
pub struct Worker {
    plan: Plan,
    /// For reference solutions.
    store: Store,
    places: HashMap<String, usize>,
    kept: Option<(InstanceId, Arc<Prepared>)>,
}

impl Worker {
    /// It may write to the folder `scratch`.
    pub fn new(config: Config, scratch: &Path) -> Result<Self, Error> {
        let plan = Plan::new(config, 1)?;
        let places = plan.sweep.runs.iter().map(|run| run.key.clone()).zip(0..).collect();
        Ok(Self { plan, store: Store::open(scratch)?, places, kept: None })
    }

    /// All runs of the sweep.
    pub fn runs(&self) -> impl Iterator<Item = RunName<'_>> {
        let sweep = &self.plan.sweep;
        sweep.runs.iter().map(|run| {
            let problem = &sweep.problems[run.problem];
            let method = &sweep.methods[run.method];
            RunName {
                key: &run.key,
                labels: (&problem.label, &method.label, run.seed),
                parts: (&problem.name, &method.name),
            }
        })
    }

    fn run(&self, key: &str) -> Result<&RunRef> {
        let place =
            self.places.get(key).context("this process plans other runs than its caller")?;
        Ok(&self.plan.sweep.runs[*place])
    }

    fn record(&mut self, key: &str, observer: &dyn Observer) -> Result<Record> {
        let run = &self.run(key)?.clone();
        let id = instance_id(&self.plan, run);
        let kept = self.kept.take().filter(|(known, _)| *known == id);
        let instances = Instances::keeping(&self.plan, id, kept.map(|(_, prepared)| prepared));
        let record = compute_alone(&self.plan, run, &instances, &self.store, observer);
        self.kept = instances.into_kept().map(|prepared| (id, prepared));
        record
    }

    /// The record of a run, as [`Observer::delegate`] passes it on.
    pub fn compute(&mut self, key: &str, observer: &dyn Observer) -> Result<Vec<u8>, Error> {
        Ok(encoded(&self.record(key, observer)?)?)
    }

    /// The same for a run that could not be computed.
    pub fn failure(cause: String) -> Result<Vec<u8>, Error> {
        Ok(encoded(&Record::without_steps(Status::Failed, cause))?)
    }

    /// The point and the interpreted metrics after a few iterations, on an instance that is built
    /// anew. Two processes agree on these if they run the same code. No reference is computed.
    pub fn first_steps(
        &mut self,
        key: &str,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let own = &self.plan.config.rules;
        let interpreted = own
            .measures()
            .filter(|measure| matches!(measure.definition, Definition::Registered(..)));
        let problem = self.run(key)?.problem;
        let limits = self.plan.config.problems[problem].limits(&own.limits);
        let counted = limits.iter().filter(|limit| !limit.count.is_timed()).cloned();
        let brief = Rules {
            start: own.start.clone(),
            traced: interpreted.cloned().collect(),
            limits: counted.chain([Limit::new("iterations", FIRST_STEPS as f64)]).collect(),
            save_points: true,
            ..Rules::new(Metric::Velocity, FIRST_STEPS)
        };
        let own = std::mem::replace(&mut self.plan.config.rules, brief);
        let own_limits = std::mem::take(&mut self.plan.config.problems[problem].limits);
        self.kept = None;
        let record = self.record(key, observer);
        self.kept = None;
        self.plan.config.problems[problem].limits = own_limits;
        self.plan.config.rules = own;
        let Record { point, trace, .. } = record?;
        let point = point.iter().flatten().map(|entry| entry.0).collect();
        let metrics = trace.curves.iter().filter(|(name, _)| name != Metric::Velocity.name());
        let curves = metrics.map(|(_, curve)| curve.iter().map(|stretch| stretch.end()).collect());
        Ok([point].into_iter().chain(curves).collect())
    }
}

fn encoded(record: &Record) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(record)?)
}
