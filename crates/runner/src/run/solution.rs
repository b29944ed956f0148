//! The solution that metrics are taken against, and how far it can be trusted.

use super::defect::{Defect, has_residual, natural_step, operator_at};
use super::reference::VERIFIED;
use crate::metric::Metric;
use crate::store::{Real, Reference, ReferenceQuality};
use monobench_methods::Problem;
use monobench_methods::kernels::{norm, sum};

/// A relative error of at most this is the rounding of a closed form.
const EXACT: f64 = 1e-14;

#[derive(Default)]
pub(crate) struct Solution {
    /// Empty, as `F` at it is, if only the optimum is known.
    pub(super) point: Vec<f64>,
    pub(super) f: Vec<f64>,
    pub(super) objective: Option<f64>,
    /// `None` if it is exact.
    pub(super) quality: Option<ReferenceQuality>,
    /// Estimates of the errors in its objective and in the point itself.
    objective_error: f64,
    pub(super) distance: f64,
}

impl Solution {
    pub(crate) fn stated(problem: &dyn Problem, point: Vec<f64>) -> Self {
        if !has_residual(problem) {
            // There is no residual to check it by.
            return Self {
                objective: problem.program().map(|program| program.objective(&point)),
                point,
                ..Self::default()
            };
        }
        let f = operator_at(problem, &point);
        let step = natural_step(problem, &point, &f);
        let defect = Defect::given(problem, step, &point, f);
        let size = norm(&point).max(step * norm(&defect.f));
        let is_exact = defect.residual <= EXACT * size;
        let kkt_error = problem.program().and_then(|program| program.kkt_error(&point, &defect.f));
        let is_verified = kkt_error.unwrap_or(defect.residual / size) <= VERIFIED;
        let reference = Reference {
            point,
            source: ReferenceQuality::STATED.into(),
            sensitivity: Real(step),
            is_verified,
            absence: None,
        };
        let solution = Self::measured(problem, reference, step, defect);
        if is_exact {
            Self { quality: None, objective_error: 0.0, distance: 0.0, ..solution }
        } else {
            solution
        }
    }

    pub(super) fn computed(problem: &dyn Problem, reference: Reference) -> Self {
        let f = operator_at(problem, &reference.point);
        let step = natural_step(problem, &reference.point, &f);
        let defect = Defect::given(problem, step, &reference.point, f);
        Self::measured(problem, reference, step, defect)
    }

    /// `defect` is that of the reference's point, with `step`.
    fn measured(problem: &dyn Problem, reference: Reference, step: f64, defect: Defect) -> Self {
        let Reference { point, source, sensitivity, is_verified, .. } = reference;
        let objective = problem.program().map(|program| program.objective(&point));
        // To first order, each entry's defect changes the objective by its product with the
        // multiplier or the slope that goes with it.
        let first_order = sum([&defect.movement, &point, &defect.f], move |[movement, z, f]| {
            movement.abs() * (z.abs() / step + f.abs())
        });
        let rounding = |size: f64| 4.0 * f64::EPSILON * size.abs();
        let residual = Real(Defect::given(problem, 1.0, &point, defect.f.clone()).residual);
        Self {
            objective_error: 2.0 * first_order
                + defect.residual / step
                + rounding(objective.unwrap_or(0.0)),
            distance: sensitivity.0 * defect.residual / step + rounding(norm(&point)),
            quality: Some(ReferenceQuality { source, residual, is_verified }),
            f: defect.f,
            objective,
            point,
        }
    }

    /// Its point, unless a check has failed.
    pub(super) fn trusted_point(&self) -> Option<&[f64]> {
        let is_trusted =
            self.quality.as_ref().is_none_or(|quality| quality.is_verified || quality.is_stated());
        (is_trusted && !self.point.is_empty()).then_some(&self.point)
    }

    /// The least value of `metric` that means something.
    pub(super) fn floor(&self, metric: Metric) -> f64 {
        match metric {
            Metric::ObjectiveError | Metric::Gap => self.objective_error,
            Metric::Distance => self.distance,
            _ => 0.0,
        }
    }
}

pub(super) fn has_exact_gap(problem: &dyn Problem) -> bool {
    problem.program().is_some_and(|program| {
        let zeros = vec![0.0; problem.dim()];
        program.duality_gap(&zeros, &zeros).is_some()
    })
}

/// Whether `metric` is taken against a solution on this problem.
pub(super) fn is_needed(metric: Metric, problem: &dyn Problem) -> bool {
    let has_gap = || {
        let zeros = vec![0.0; problem.dim()];
        problem
            .program()
            .is_some_and(|program| program.lagrangian_gap(&zeros, &zeros, &zeros).is_some())
    };
    match metric {
        Metric::Distance => true,
        Metric::ObjectiveError => problem.program().is_some(),
        Metric::Gap => !has_exact_gap(problem) && has_gap(),
        _ => false,
    }
}
