//! How nearly a point solves a problem, in a way that does not depend on the scale of `F`.

use monobench_methods::Problem;
use monobench_methods::kernels::{distance, norm, update};

/// Whether `problem` has the `F` and the `J` that a residual is made of.
pub(crate) fn has_residual(problem: &dyn Problem) -> bool {
    problem.has_operator() && problem.has_resolvent()
}

pub(super) fn operator_at(problem: &dyn Problem, z: &[f64]) -> Vec<f64> {
    let mut f = vec![0.0; z.len()];
    problem.operator(z, &mut f);
    f
}

/// `1/L`, with the slope of `F` near `z` in place of an `L` that is not known.
///
/// Where `F` is nearly constant on a bounded set, that step overshoots the set by far and makes
/// every point look close. It is then cut to about the set's size.
pub(super) fn natural_step(problem: &dyn Problem, z: &[f64], f: &[f64]) -> f64 {
    let moved = |step: f64| {
        let mut image = vec![0.0; z.len()];
        problem.forward_backward(step, z, step, f, &mut image);
        image
    };
    let size = norm(z).max(1.0);
    let crossing = size / norm(f);
    let local_slope = || {
        let near = moved(1e-6 * crossing);
        distance(f, &operator_at(problem, &near)) / distance(z, &near)
    };
    let slope = problem.lipschitz().or_else(|| crossing.is_normal().then(local_slope));
    match slope.filter(|slope| slope.is_normal()).map(f64::recip) {
        Some(step) if step > crossing => step.min(size.max(distance(z, &moved(step))) / norm(f)),
        Some(step) => step,
        None if crossing.is_normal() => crossing,
        None => 1.0,
    }
}

/// A point, and how far a forward-backward step moves it.
#[derive(Clone)]
pub(super) struct Defect {
    pub point: Vec<f64>,
    pub f: Vec<f64>,
    /// `z − J(γ, z − γF(z))`.
    pub movement: Vec<f64>,
    /// Its norm; infinite in place of NaN.
    pub residual: f64,
}

impl Defect {
    pub fn at(problem: &dyn Problem, step: f64, point: &[f64]) -> Self {
        Self::given(problem, step, point, operator_at(problem, point))
    }

    /// `f` is `F(point)`.
    pub fn given(problem: &dyn Problem, step: f64, point: &[f64], f: Vec<f64>) -> Self {
        let mut movement = vec![0.0; point.len()];
        problem.forward_backward(step, point, step, &f, &mut movement);
        update([&mut movement], [point], |[image], [z]| [z - image]);
        let length = norm(&movement);
        let residual = if length.is_nan() { f64::INFINITY } else { length };
        Self { point: point.into(), f, movement, residual }
    }

    /// The movement that the rounding of the point can hide.
    pub fn rounding(&self) -> f64 {
        f64::EPSILON * norm(&self.point)
    }

    /// How far the residual would vanish, along the secant from `earlier`.
    pub fn distance_left(&self, earlier: &Self) -> f64 {
        let change = distance(&self.movement, &earlier.movement) + self.rounding();
        let travelled = distance(&self.point, &earlier.point);
        if travelled == 0.0 {
            self.residual
        } else {
            (self.residual + self.rounding()) * travelled / change
        }
    }
}
