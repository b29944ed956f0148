//! The one loop that steps, counts, times, measures and stops every method.

use super::clock::Clock;
use super::meter::{Meter, Point, Solution};
use super::tracer::Tracer;
use crate::metric::{Metric, Named};
use crate::store::{Effort, Protocol, Real, Record, Snapshot, Status};
use monobench_methods::{Method, Oracle, Problem, Settings, Solver, StartError};

/// One run: a method on an instance, from a start.
pub(crate) struct Task<'a> {
    pub problem: &'a dyn Problem,
    /// Overrides the problem's own constant.
    pub lipschitz: Option<f64>,
    pub solution: Option<&'a Solution>,
    pub start: &'a [f64],
    pub method: &'a Method,
    pub settings: &'a Settings,
    pub protocol: &'a Protocol,
}

impl Task<'_> {
    pub fn run(&self) -> Record {
        let Self { problem, protocol, start, .. } = *self;
        let mut meter = Meter::new(problem, self.solution, start);
        if !meter.offers(protocol.metric, start) {
            return Record::without_steps(
                Status::Unsupported,
                format!("the problem has no metric `{}`", protocol.metric.name()),
            );
        }
        let mut metrics = vec![protocol.metric];
        metrics.extend(protocol.traced.iter().filter(|&&metric| meter.offers(metric, start)));
        let oracle = Oracle::new(problem);
        let mut oracle =
            self.lipschitz.map_or(oracle.clone(), |lipschitz| oracle.with_lipschitz(lipschitz));
        let started = match self.method.start(self.settings, &mut oracle, start) {
            Ok(started) => started,
            Err(StartError::Unsupported(reason)) => {
                return Record::without_steps(Status::Unsupported, reason);
            }
            Err(error) => return Record::without_steps(Status::Failed, error.to_string()),
        };
        let mut run = Run {
            protocol,
            // The least that a step can cost, so that a fixed-cost method stops within its budget.
            step_calls: self.method.calls_per_iteration().map_or(1, |(operator, _)| operator),
            solver: started.solver,
            oracle,
            clock: Clock::default(),
            tracer: Tracer::new(&metrics),
            meter,
            metrics,
            hits: Vec::new(),
        };
        let (status, last) = run.iterate();
        let Run { solver, oracle, tracer, meter, metrics, hits, .. } = run;
        let mut record = Record::without_steps(status, String::new());
        let result = &mut record.result;
        result.message = oracle.failure().filter(|_| status == Status::Failed).map(String::from);
        (result.hits, result.last, result.warnings) = (hits, Some(last), started.warnings);
        result.derived =
            started.derived.into_iter().map(|(name, value)| (name, Real(value))).collect();
        result.derived.extend(
            self.lipschitz
                .or(problem.lipschitz())
                .map(|lipschitz| ("lipschitz".into(), Real(lipschitz))),
        );
        result.uses_certificate =
            !meter.has_closed_form && metrics.iter().any(|metric| metric.is_residual());
        let unit = |i: usize| problem.original_units().map_or(1.0, |units| units[i]);
        record.point = protocol
            .save_points
            .then(|| solver.point().iter().enumerate().map(|(i, z)| Real(z * unit(i))).collect());
        record.trace = tracer.finish();
        record
    }
}

struct Run<'a> {
    protocol: &'a Protocol,
    step_calls: u64,
    solver: Box<dyn Solver>,
    oracle: Oracle<'a>,
    clock: Clock,
    meter: Meter<'a>,
    tracer: Tracer,
    /// The config's metric, then the others that are traced.
    metrics: Vec<Metric>,
    hits: Vec<Snapshot>,
}

impl Run<'_> {
    fn effort(&self, k: u64) -> Effort {
        Effort(
            k,
            self.oracle.operator_calls(),
            self.oracle.resolvent_calls(),
            self.clock.seconds(k, &self.oracle),
        )
    }

    /// The budget that is spent after `k` iterations, and whether the last one went beyond it.
    #[inline]
    fn spent_budget(&self, k: u64) -> Option<(Status, bool)> {
        let (protocol, calls) = (self.protocol, || self.oracle.operator_calls());
        if let Some(limit) =
            protocol.max_operator_calls.filter(|&limit| calls() + self.step_calls > limit)
        {
            return Some((Status::MaxOperatorCalls, calls() > limit));
        }
        if protocol.max_seconds.is_some_and(|limit| self.clock.seconds(k, &self.oracle) > limit) {
            return Some((Status::MaxSeconds, true));
        }
        (k >= protocol.max_iterations).then_some((Status::MaxIterations, false))
    }

    fn iterate(&mut self) -> (Status, Snapshot) {
        let (metric, tolerances) = (self.protocol.metric, &self.protocol.tolerances[..]);
        let traces_velocity = self.metrics.iter().any(|metric| metric.is_velocity());
        // The last step's velocity is recorded too, and only an iteration budget says which that is.
        let has_other_budget =
            self.protocol.max_operator_calls.is_some() || self.protocol.max_seconds.is_some();
        let may_be_measured_next =
            metric.is_velocity() || has_other_budget || !tolerances.is_empty();
        let mut k = 0;
        loop {
            if traces_velocity
                && (may_be_measured_next
                    || k + 1 == self.tracer.next_sample.min(self.protocol.max_iterations))
            {
                self.meter.remember(self.solver.point());
            }
            self.clock.step(k, &mut *self.solver, &mut self.oracle);
            k += 1;
            self.meter.forget();
            let point = Point::of(&*self.solver);
            let value = self.meter.measure(metric, point).unwrap_or(f64::NAN);
            self.tracer.observe(0, value);

            // An infinite value alone is no divergence: the point may be outside the domain of M.
            let is_suspect =
                !value.is_finite() || k == self.tracer.next_end || self.oracle.failure().is_some();
            let budget = self.spent_budget(k);
            let mut end = budget.map(|(status, _)| status);
            if (is_suspect || end.is_some()) && (value.is_nan() || self.meter.has_blown_up(point)) {
                end = Some(Status::Diverged);
            } else if is_suspect && self.oracle.failure().is_some() {
                end = Some(Status::Failed);
            } else if budget.is_none_or(|(_, is_exceeded)| !is_exceeded) {
                while tolerances.get(self.hits.len()).is_some_and(|&tolerance| {
                    value <= tolerance && self.meter.confirms(tolerance, point)
                }) {
                    self.hits.push(self.meter.snapshot(self.effort(k), value, point.z));
                    if self.hits.len() == tolerances.len() {
                        end = Some(Status::Converged);
                    }
                }
            }
            if k == self.tracer.next_sample || end.is_some() {
                self.sample(k, end.is_some());
            }
            if let Some(status) = end {
                return (status, self.meter.snapshot(self.effort(k), value, self.solver.point()));
            }
        }
    }

    fn sample(&mut self, k: u64, is_last: bool) {
        let point = Point::of(&*self.solver);
        for (curve, &metric) in self.metrics.iter().enumerate().skip(1) {
            self.tracer.observe(curve, self.meter.measure(metric, point).unwrap_or(f64::NAN));
        }
        if k == self.tracer.next_end || is_last {
            self.tracer.close(self.effort(k));
        }
        self.tracer.schedule(k);
    }
}
