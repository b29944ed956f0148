//! A metric, made ready for one instance.

use super::defect::has_residual;
use crate::config::{Definition, Measure, Source};
use crate::metric::Metric;
use crate::registry::MetricFunction;
use anyhow::Result;
use monobench_methods::{Function, Problem, Scope, Shape, StartError};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Reading {
    Builtin(Metric),
    /// Of `z`, `z0`, `z_old`, `solution`, `k` and `optimum`.
    Formula(Arc<Function>),
    Registered(MetricFunction),
    Watched,
    /// The problem lacks what it needs, for this reason.
    Unavailable(String),
}

#[derive(Clone)]
pub(crate) struct Gauge {
    pub name: String,
    pub reading: Reading,
    pub needs_previous_point: bool,
    /// Values below this mean little, as the solution that they are taken against is no better.
    pub floor: f64,
}

impl Gauge {
    pub fn new(name: &str, reading: Reading) -> Self {
        Self { name: name.into(), reading, needs_previous_point: false, floor: 0.0 }
    }

    pub(super) fn builtin(&self) -> Option<Metric> {
        if let Reading::Builtin(metric) = self.reading { Some(metric) } else { None }
    }

    pub(super) fn compile(
        measure: &Measure,
        scope: &Scope,
        problem: &dyn Problem,
        source: &Source,
        label: &str,
    ) -> Result<Self> {
        // A constant of the user's wins.
        let takes_optimum = measure.reads("optimum") && scope.get("optimum").is_none();
        let reading = match &measure.definition {
            Definition::Builtin(metric) if metric.needs_resolvent() && !has_residual(problem) => {
                let lack = if problem.has_operator() { "a resolvent" } else { "an `operator`" };
                let others = "`distance`, `objective-error` or a metric of your own";
                Reading::Unavailable(format!(
                    "needs {lack}, and the problem has none; use {others}"
                ))
            }
            Definition::Builtin(metric) => Reading::Builtin(*metric),
            Definition::Registered(function, _) => Reading::Registered(function.clone()),
            Definition::Watched => Reading::Watched,
            Definition::Formula(..) if takes_optimum && problem.program().is_none() => {
                Reading::Unavailable("needs a problem with an objective, for `optimum`".into())
            }
            Definition::Formula(text, span) => {
                let point = Shape::Vector(problem.dim());
                let mut arguments = vec![
                    ("z", point),
                    ("z0", point),
                    ("z_old", point),
                    ("solution", point),
                    ("k", Shape::Scalar),
                ];
                arguments.extend(takes_optimum.then_some(("optimum", Shape::Scalar)));
                match scope.metric(&measure.name, text, &arguments, problem) {
                    Ok(function) => Reading::Formula(Arc::new(function)),
                    Err(StartError::Formula(error)) => {
                        return Err(source.error(
                            source.offset_in_string(span.clone(), error.offset),
                            format!("{error} (on `{label}`)"),
                        ));
                    }
                    Err(reason) => Reading::Unavailable(reason.to_string()),
                }
            }
        };
        Ok(Self {
            needs_previous_point: measure.needs_previous_point(),
            ..Self::new(&measure.name, reading)
        })
    }
}
