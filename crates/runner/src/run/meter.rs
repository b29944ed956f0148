//! Evaluates metrics, outside the method's counts and time.

use crate::metric::Metric;
use crate::store::{Effort, Real, Snapshot};
use monobench_methods::kernels::{assign, distance, norm_squared, sum, with_scratch};
use monobench_methods::{Problem, Solver, Vector};
use std::ops::Range;

/// A solution, with what metrics need of it.
pub(crate) struct Solution {
    point: Vec<f64>,
    f: Vec<f64>,
    objective: Option<f64>,
}

impl Solution {
    pub fn new(problem: &dyn Problem, point: Vec<f64>) -> Self {
        let mut f = vec![0.0; point.len()];
        problem.operator(&point, &mut f);
        Self { objective: problem.program().map(|program| program.objective(&point)), point, f }
    }

    /// Whether `metric` is taken against a solution on this problem.
    pub fn is_needed(metric: Metric, problem: &dyn Problem) -> bool {
        let has_exact_gap = |program: &dyn monobench_methods::Program| {
            let zeros = vec![0.0; problem.dim()];
            program.duality_gap(&zeros, &zeros).is_some()
        };
        match metric {
            Metric::Distance => true,
            Metric::ObjectiveError => problem.program().is_some(),
            Metric::Gap => problem.program().is_some_and(|program| !has_exact_gap(program)),
            _ => false,
        }
    }
}

/// The measured point, and `F` at it if the method has that.
#[derive(Clone, Copy)]
pub(super) struct Point<'a> {
    pub z: &'a [f64],
    pub f: Option<&'a [f64]>,
}

impl<'a> Point<'a> {
    #[inline]
    pub fn of(solver: &'a dyn Solver) -> Self {
        Self { z: solver.point(), f: solver.operator_value() }
    }
}

pub(super) struct Meter<'a> {
    problem: &'a dyn Problem,
    solution: Option<&'a Solution>,
    /// The length of `x`, if there is a dual block too.
    split: Option<usize>,
    pub has_closed_form: bool,
    has_exact_gap: bool,
    has_kkt_error: bool,
    /// The point one iteration earlier; empty unless a velocity is measured.
    previous: Vector,
    f: Vector,
    /// What has been computed at the current point.
    has_f: bool,
    residual_squared: Option<[f64; 2]>,
}

impl<'a> Meter<'a> {
    pub fn new(problem: &'a dyn Problem, solution: Option<&'a Solution>, start: &[f64]) -> Self {
        let (f, program) = (Vector::zeros(start.len()), problem.program());
        Self {
            problem,
            solution,
            split: problem
                .saddle()
                .map(|saddle| saddle.primal_dim())
                .filter(|&split| split < start.len()),
            has_closed_form: problem.tangent_residual_squared(start, &f).is_some(),
            has_exact_gap: program.is_some_and(|program| program.duality_gap(start, &f).is_some()),
            has_kkt_error: program.is_some_and(|program| program.kkt_error(start, &f).is_some()),
            previous: Vector::default(),
            f,
            has_f: false,
            residual_squared: None,
        }
    }

    /// Whether the problem has `metric`.
    pub fn offers(&mut self, metric: Metric, start: &[f64]) -> bool {
        if metric.is_velocity() {
            self.previous = start.into();
        }
        self.measure(metric, Point { z: start, f: None }).is_some()
    }

    /// Call before a step after which a velocity is measured.
    pub fn remember(&mut self, z: &[f64]) {
        self.previous.copy_from_slice(z);
    }

    /// Call after each step.
    #[inline]
    pub fn forget(&mut self) {
        (self.has_f, self.residual_squared) = (false, None);
    }

    #[inline]
    fn operator<'b>(&'b mut self, point: Point<'b>) -> &'b [f64] {
        point.f.unwrap_or_else(|| {
            if !std::mem::replace(&mut self.has_f, true) {
                self.problem.operator(point.z, &mut self.f);
            }
            &self.f
        })
    }

    /// The same step for every method, so that all are judged alike.
    fn certificate_squared(&mut self, point: Point) -> [f64; 2] {
        let (problem, z, split) = (self.problem, point.z, self.split.unwrap_or(point.z.len()));
        let step = problem
            .lipschitz()
            .filter(|lipschitz| *lipschitz > 0.0)
            .map_or(1.0, |lipschitz| 0.5 / lipschitz);
        let (f, inverse) = (self.operator(point), 1.0 / step);
        with_scratch(z.len(), |p| {
            assign(p, [z, f], move |[z, f]| z - step * f);
            problem.resolvent(step, p);
            with_scratch(z.len(), |f_p| {
                problem.operator(p, f_p);
                let block = |range: Range<usize>| {
                    sum([z, f, p, f_p].map(|v| &v[range.clone()]), move |[z, f, p, f_p]| {
                        ((z - step * f - p) * inverse + f_p).powi(2)
                    })
                };
                [block(0..split), block(split..z.len())]
            })
        })
    }

    #[inline(always)]
    fn residual_squared(&mut self, point: Point) -> [f64; 2] {
        if let Some(known) = self.residual_squared {
            return known;
        }
        let problem = self.problem;
        let fused = if point.f.is_none() { problem.fused_residual_squared(point.z) } else { None };
        let closed = match fused {
            None if self.has_closed_form => {
                problem.tangent_residual_squared(point.z, self.operator(point))
            }
            _ => fused,
        };
        let parts = closed.unwrap_or_else(|| self.certificate_squared(point));
        *self.residual_squared.insert(parts)
    }

    /// `None` if the problem does not have the metric.
    #[inline(always)]
    pub fn measure(&mut self, metric: Metric, point: Point) -> Option<f64> {
        if metric == Metric::TangentResidual {
            let [primal, dual] = self.residual_squared(point);
            return Some((primal + dual).sqrt());
        }
        self.measure_other(metric, point)
    }

    fn measure_other(&mut self, metric: Metric, point: Point) -> Option<f64> {
        let (problem, z) = (self.problem, point.z);
        let primal = self.split.unwrap_or(z.len());
        Some(match metric {
            Metric::TangentResidual => self.residual_squared(point).iter().sum::<f64>().sqrt(),
            Metric::PrimalResidual => self.residual_squared(point)[0].sqrt(),
            Metric::DualResidual => self.split.map(|_| self.residual_squared(point)[1].sqrt())?,
            Metric::Certificate => self.certificate_squared(point).iter().sum::<f64>().sqrt(),
            Metric::FixedPointResidual => with_scratch(z.len(), |image| {
                assign(image, [z, self.operator(point)], |[z, f]| z - f);
                problem.resolvent(1.0, image);
                distance(z, image)
            }),
            Metric::Velocity => distance(z, &self.previous),
            Metric::PrimalVelocity => distance(&z[..primal], &self.previous[..primal]),
            Metric::DualVelocity => distance(&z[self.split?..], &self.previous[primal..]),
            // Rounding, or an inexact reference, can make a gap slightly negative.
            Metric::Gap if self.has_exact_gap => {
                problem.program()?.duality_gap(z, self.operator(point))?.abs()
            }
            Metric::Gap => problem
                .program()?
                .lagrangian_gap(z, &self.solution?.point, &self.solution?.f)?
                .abs(),
            Metric::ObjectiveError => {
                (problem.program()?.objective(z) - self.solution?.objective?).abs()
            }
            Metric::Feasibility => problem.program()?.feasibility(z)?,
            Metric::Complementarity => problem.program()?.complementarity(z)?,
            Metric::Distance => distance(z, &self.solution?.point),
            Metric::KktError => problem.program()?.kkt_error(z, self.operator(point))?,
        })
    }

    /// Whether the point or `F` at it has overflowed or turned NaN.
    pub fn has_blown_up(&mut self, point: Point) -> bool {
        !(norm_squared(point.z).is_finite() && norm_squared(self.operator(point)).is_finite())
    }

    /// Whether a point whose metric meets `tolerance` may count as converged.
    pub fn confirms(&mut self, tolerance: f64, point: Point) -> bool {
        let passes_guard = !self.has_kkt_error
            || self.measure(Metric::KktError, point).is_some_and(|error| error <= tolerance);
        passes_guard && !self.has_blown_up(point)
    }

    pub fn snapshot(&self, effort: Effort, residual: f64, z: &[f64]) -> Snapshot {
        let program = self.problem.program();
        Snapshot {
            effort,
            residual: Real(residual),
            objective: program.map(|program| Real(program.objective(z))),
            feasibility: program.and_then(|program| program.feasibility(z)).map(Real),
        }
    }
}
