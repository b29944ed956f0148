//! The paper's matrix `A` and function `h`, in O(n).

use crate::linear::{LinearOperator, Output};
use crate::smooth::Smooth;
use monobench_methods::kernels::{assign, for_chunks, sum, vectorized, with_scratch};
use std::f64::consts::PI;

/// The symmetric matrix with `(Ax)ᵢ = (x[n−1−i] − x[n−2−i])/4`, where `x[−1] = 0`.
#[derive(Clone, Copy)]
pub(super) struct Stencil(pub usize);

impl Stencil {
    /// The `x` with `Ax = y`.
    pub fn solve(y: &[f64]) -> Vec<f64> {
        let running_sum = |total: &mut f64, y: &f64| {
            *total += 4.0 * y;
            Some(*total)
        };
        y.iter().rev().scan(0.0, running_sum).collect()
    }
}

/// Sets each entry of `out` to `combine` of itself, its entry of `other` and its row of `Ax`,
/// for rows that read the end of `x`.
#[inline(always)]
fn rows(x: &[f64], other: &[f64], out: &mut [f64], combine: impl Fn(f64, f64, f64) -> f64) {
    vectorized(
        #[inline(always)]
        move || {
            let len = out.len().min(x.len() - 1);
            let (upper, lower) = (&x[x.len() - len..], &x[x.len() - len - 1..x.len() - 1]);
            let differences = upper.iter().rev().zip(lower.iter().rev());
            for ((out, other), (upper, lower)) in out.iter_mut().zip(other).zip(differences) {
                *out = combine(*out, *other, 0.25 * (upper - lower));
            }
            if let Some(last) = out.get_mut(len) {
                *last = combine(*last, other[len], 0.25 * x[0]);
            }
        },
    );
}

impl LinearOperator for Stencil {
    fn shape(&self) -> (usize, usize) {
        (self.0, self.0)
    }

    fn apply(&self, x: &[f64], output: Output, out: &mut [f64]) {
        for_chunks(out, 1, |offset, chunk| {
            let x = &x[..x.len() - offset];
            match output {
                Output::Set => rows(x, x, chunk, |_, _, product| product),
                Output::Add => rows(x, x, chunk, |old, _, product| old + product),
                Output::SubtractFrom(b) => {
                    rows(x, &b[offset..], chunk, |_, b, product| b - product)
                }
            }
        });
    }

    fn apply_transpose(&self, y: &[f64], output: Output, out: &mut [f64]) {
        self.apply(y, output, out);
    }

    fn norm(&self) -> f64 {
        0.5 * (PI / (2 * self.0 + 1) as f64).cos()
    }
}

/// `‖Ax‖² − x[n−1]/4`, whose Hessian `H = 2AᵀA` is tridiagonal.
pub(super) struct StencilEnergy(pub Stencil);

fn squared_product(x: &[f64]) -> f64 {
    (x[0] * x[0] + sum([&x[1..], &x[..x.len() - 1]], |[next, x]| (next - x) * (next - x))) / 16.0
}

impl Smooth for StencilEnergy {
    fn dim(&self) -> usize {
        self.0.0
    }

    fn value(&self, x: &[f64]) -> f64 {
        squared_product(x) - 0.25 * x[x.len() - 1]
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let last = x.len() - 1;
        let row = |[before, x, after]: [f64; 3]| 0.125 * ((x - before) - (after - x));
        out[0] = row([0.0, x[0], x[1]]);
        assign(&mut out[1..last], [&x[..last - 1], &x[1..last], &x[2..]], row);
        out[last] = 0.125 * (x[last] - x[last - 1]) - 0.25;
    }

    fn lipschitz(&self) -> f64 {
        2.0 * self.0.norm().powi(2)
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn bregman(&self, x: &[f64], at: &[f64]) -> f64 {
        with_scratch(x.len(), |difference| {
            assign(difference, [x, at], |[x, at]| x - at);
            squared_product(difference)
        })
    }
}
