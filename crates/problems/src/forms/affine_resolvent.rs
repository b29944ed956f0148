//! The resolvent of an affine `F`, by one dense factorisation.

use crate::linear::{Dense, Output};
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use monobench_methods::kernels::{assign, with_scratch};
use monobench_methods::{FullResolvent, Problem, SetValuedPart};
use std::sync::Arc;

/// At this size the factorisation takes seconds and the inverse 128 MB.
const MAX_DIM: usize = 4096;

/// Whether [`build`] suits a problem whose `F` is affine.
pub(super) fn applies(problem: &dyn Problem) -> bool {
    problem.set_valued_part() == SetValuedPart::Zero && problem.dim() <= MAX_DIM
}

/// With `F(z) = Bz + q`, the map `v ↦ (I + step·B)⁻¹ (v − step·q)`.
pub(super) fn build(problem: &dyn Problem, step: f64) -> FullResolvent {
    let dim = problem.dim();
    let (mut point, mut q, mut value) = (vec![0.0; dim], vec![0.0; dim], vec![0.0; dim]);
    problem.operator(&point, &mut q);
    // A long probe, and a power of two, so that subtracting q costs no digits of B.
    let length = 2.0f64.powi(60);
    let mut matrix = Mat::<f64>::identity(dim, dim);
    for column in 0..dim {
        point[column] = length;
        problem.operator(&point, &mut value);
        point[column] = 0.0;
        for row in 0..dim {
            matrix[(row, column)] += step * (value[row] - q[row]) / length;
        }
    }
    let inverse = matrix.partial_piv_lu().inverse();
    let inverse = Dense::from_fn(dim, dim, |i, j| inverse[(i, j)]);
    Arc::new(move |z| {
        with_scratch(dim, |shifted| {
            assign(shifted, [z, &q], move |[z, q]| z - step * q);
            inverse.apply(shifted, Output::Set, z);
        });
    })
}
