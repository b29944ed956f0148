//! Finite functions. Each holds its weight, which must not be negative.

use super::{Convex, kink_residual_squared};
use crate::conic::{Affine, ConicModel};
use monobench_methods::kernels::{assign, clip, norm_squared, sum, update};

/// The zero function.
#[derive(Clone, Copy, Debug)]
pub struct Zero;

impl Convex for Zero {
    fn prox(&self, _: f64, _: &mut [f64]) {}

    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn is_zero(&self) -> bool {
        true
    }

    fn tangent_squared(&self, _: &[f64], v: &[f64]) -> Option<f64> {
        Some(norm_squared(v))
    }
}

/// `weight·‖x‖₁`.
#[derive(Clone, Copy, Debug)]
pub struct L1(pub f64);

impl Convex for L1 {
    fn prox(&self, step: f64, x: &mut [f64]) {
        let threshold = step * self.0;
        update([x], [], move |[x], []| [x - clip(x, -threshold, threshold)]);
    }

    fn forward_prox(
        &self,
        step: f64,
        from: &[f64],
        scale: f64,
        direction: &[f64],
        out: &mut [f64],
    ) {
        let threshold = step * self.0;
        assign(out, [from, direction], move |[from, direction]| {
            let x = from - scale * direction;
            x - clip(x, -threshold, threshold)
        });
    }

    fn add_to_model(&self, model: &mut ConicModel, of: Affine) -> Option<()> {
        for i in (0..of.len).filter(|_| self.0 > 0.0) {
            let size = model.variable(self.0);
            [1.0, -1.0]
                .into_iter()
                .for_each(|sign| model.at_most(of.term(i, sign), Some(size), 0.0));
        }
        Some(())
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.0 * sum([x], |[x]| x.abs())
    }

    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }

    fn tangent_squared(&self, x: &[f64], v: &[f64]) -> Option<f64> {
        let weight = self.0;
        Some(sum([x, v], move |[x, v]| kink_residual_squared(x, v, weight)))
    }

    // Each term is nonnegative, and the terms in `at` cancel exactly, so nothing large is subtracted.
    fn bregman(&self, x: &[f64], _: &[f64], v: &[f64]) -> f64 {
        let weight = self.0;
        sum([x, v], move |[x, v]| weight * x.abs() + clip(v, -weight, weight) * x)
    }
}

/// `weight·‖x‖²/2`.
#[derive(Clone, Copy, Debug)]
pub struct SquaredL2(pub f64);

impl Convex for SquaredL2 {
    fn prox(&self, step: f64, x: &mut [f64]) {
        let shrink = 1.0 / (1.0 + step * self.0);
        update([x], [], move |[x], []| [shrink * x]);
    }

    fn convexity(&self) -> f64 {
        self.0
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.0 * norm_squared(x) / 2.0
    }

    fn conjugate_value(&self, y: &[f64]) -> f64 {
        if self.0 > 0.0 { norm_squared(y) / (2.0 * self.0) } else { 0.0 }
    }

    fn tangent_squared(&self, x: &[f64], v: &[f64]) -> Option<f64> {
        let weight = self.0;
        Some(sum([x, v], move |[x, v]| (v + weight * x).powi(2)))
    }
}

/// The sum of the Euclidean norms of consecutive groups, times a weight.
#[derive(Clone, Copy, Debug)]
pub struct GroupL2 {
    /// The factor on the sum.
    pub weight: f64,
    /// The entries in a group, at least 1; the last group may be shorter.
    pub size: usize,
}

// Groups are short, so a plain loop beats a vector kernel.
fn group_norm(group: &[f64]) -> f64 {
    group.iter().map(|x| x * x).sum::<f64>().sqrt()
}

impl Convex for GroupL2 {
    fn prox(&self, step: f64, x: &mut [f64]) {
        let threshold = step * self.weight;
        for group in x.chunks_mut(self.size) {
            let length = group_norm(group);
            let shrink = if length <= threshold { 0.0 } else { 1.0 - threshold / length };
            group.iter_mut().for_each(|x| *x *= shrink);
        }
    }

    fn add_to_model(&self, model: &mut ConicModel, of: Affine) -> Option<()> {
        for first in (0..of.len).step_by(self.size).filter(|_| self.weight > 0.0) {
            let length = model.variable(self.weight);
            model.norm_at_most(of, first..of.len.min(first + self.size), Some(length), 0.0);
        }
        Some(())
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.weight * x.chunks(self.size).map(group_norm).sum::<f64>()
    }

    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }
}
