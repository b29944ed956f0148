//! The solution that metrics are taken against, and how far it can be trusted.

use crate::metric::Metric;
use crate::store::{Real, Reference, ReferenceQuality};
use monobench_methods::Problem;
use monobench_methods::kernels::{norm, sum};

/// A relative error of at most this makes a solution verified.
const VERIFIED: f64 = 1e-7;
/// One of at most this is the rounding of a closed form.
const EXACT: f64 = 1e-14;

/// How nearly a point solves a problem.
pub(super) struct Defect {
    f: Vec<f64>,
    /// `z − J(z − F(z))`, and its norm.
    step: Vec<f64>,
    pub residual: f64,
    /// The KKT error where there is one, else the residual against the size of its terms.
    relative: f64,
}

impl Defect {
    pub fn at(problem: &dyn Problem, z: &[f64]) -> Self {
        let (mut f, mut step) = (vec![0.0; z.len()], vec![0.0; z.len()]);
        problem.operator(z, &mut f);
        problem.forward_backward(1.0, z, 1.0, &f, &mut step);
        step.iter_mut().zip(z).for_each(|(image, z)| *image = z - *image);
        let residual =
            Some(norm(&step)).filter(|residual| !residual.is_nan()).unwrap_or(f64::INFINITY);
        // With a small L, a small residual says less about the distance.
        let size = norm(z).max(1.0)
            * problem
                .lipschitz()
                .filter(|lipschitz| *lipschitz > 0.0)
                .map_or(1.0, |lipschitz| lipschitz.min(1.0));
        let kkt_error = problem.program().and_then(|program| program.kkt_error(z, &f));
        Self { relative: kkt_error.unwrap_or(residual / size), f, step, residual }
    }

    pub fn is_verified(&self) -> bool {
        self.relative <= VERIFIED
    }
}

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
    is_optimum_stated: bool,
}

impl Solution {
    pub(super) fn stated(problem: &dyn Problem, point: Vec<f64>) -> Self {
        let sensitivity = problem
            .lipschitz()
            .filter(|lipschitz| *lipschitz > 0.0)
            .map_or(1.0, |lipschitz| lipschitz.min(1.0).recip());
        let is_exact = Defect::at(problem, &point).residual <= EXACT * norm(&point).max(1.0);
        let solution = Self::computed(
            problem,
            Reference { point, source: "as stated".into(), sensitivity: Real(sensitivity) },
        );
        if is_exact {
            Self { quality: None, objective_error: 0.0, distance: 0.0, ..solution }
        } else {
            solution
        }
    }

    pub(super) fn computed(
        problem: &dyn Problem,
        Reference { point, source, sensitivity }: Reference,
    ) -> Self {
        let (defect, objective) = (
            Defect::at(problem, &point),
            problem.program().map(|program| program.objective(&point)),
        );
        // To first order, each entry's defect changes the objective by its product with the
        // multiplier or the slope that goes with it.
        let first_order =
            sum([&defect.step, &point, &defect.f], |[step, z, f]| step.abs() * (z.abs() + f.abs()));
        let rounding = |size: f64| 4.0 * f64::EPSILON * size.abs();
        Self {
            objective_error: 2.0 * first_order
                + defect.residual
                + rounding(objective.unwrap_or(0.0)),
            distance: sensitivity.0 * defect.residual + rounding(norm(&point)),
            quality: Some(ReferenceQuality {
                source,
                residual: Real(defect.residual),
                is_verified: defect.is_verified(),
            }),
            is_optimum_stated: false,
            f: defect.f,
            objective,
            point,
        }
    }

    pub(super) fn with_optimum(self, optimum: f64) -> Self {
        Self { objective: Some(optimum), is_optimum_stated: true, ..self }
    }

    /// The least value of `metric` that means something.
    pub(super) fn floor(&self, metric: Metric) -> f64 {
        match metric {
            Metric::ObjectiveError if self.is_optimum_stated => 0.0,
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
