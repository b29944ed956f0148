//! Cones and their products.

use super::{Convex, orthant_residual_squared, semidefinite};
use crate::conic::{Affine, ConicModel};
use monobench_methods::kernels::{assign, clip, forward_step, norm, norm_squared, sum, update};
use std::sync::Arc;

/// A closed convex cone of a given size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cone {
    /// The origin of this dimension.
    Zero(usize),
    /// The nonnegative orthant of this dimension.
    Nonnegative(usize),
    /// `{(t, v) : ‖v‖ ≤ t}` of this dimension, `t` included.
    SecondOrder(usize),
    /// The positive semidefinite matrices of this order. A matrix is its lower triangle, column by
    /// column, with the entries off the diagonal multiplied by √2.
    Semidefinite(usize),
}

impl Cone {
    /// The length of its vectors.
    pub fn dim(self) -> usize {
        match self {
            Self::Zero(dim) | Self::Nonnegative(dim) | Self::SecondOrder(dim) => dim,
            Self::Semidefinite(order) => order * (order + 1) / 2,
        }
    }
}

/// The indicator function of a product of cones `K`, or of `K*`, `−K` or `−K*`.
#[derive(Clone, Debug)]
pub struct ConeProduct {
    cones: Vec<Cone>,
    is_dual: bool,
    is_negated: bool,
}

impl ConeProduct {
    /// The product of `cones`, in order.
    pub fn new(cones: &[Cone]) -> Self {
        Self { cones: cones.to_vec(), is_dual: false, is_negated: false }
    }

    /// The dual cone.
    pub fn dual(self) -> Self {
        Self { is_dual: !self.is_dual, ..self }
    }

    /// The cone's mirror image.
    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    /// The length of its vectors.
    pub fn dim(&self) -> usize {
        self.cones.iter().map(|cone| cone.dim()).sum()
    }

    fn blocks(&self) -> impl Iterator<Item = (Cone, std::ops::Range<usize>)> {
        self.cones.iter().scan(0, |end, &cone| {
            *end += cone.dim();
            Some((cone, *end - cone.dim()..*end))
        })
    }
}

fn project_second_order(x: &mut [f64]) {
    let Some((t, v)) = x.split_first_mut() else { return };
    let length = norm(v);
    if length <= -*t {
        x.fill(0.0);
    } else if length > *t {
        *t = (*t + length) / 2.0;
        let shrink = *t / length;
        update([v], [], move |[v], []| [shrink * v]);
    }
}

impl Convex for ConeProduct {
    fn prox(&self, _: f64, x: &mut [f64]) {
        let mirror = |x: &mut [f64]| {
            if self.is_negated {
                update([x], [], |[x], []| [-x]);
            }
        };
        mirror(x);
        // Every cone here but the zero cone is its own dual.
        for (cone, range) in self.blocks() {
            let block = &mut x[range];
            match cone {
                Cone::Zero(_) if self.is_dual => {}
                Cone::Zero(_) => block.fill(0.0),
                Cone::Nonnegative(_) => {
                    update([block], [], |[x], []| [clip(x, 0.0, f64::INFINITY)])
                }
                Cone::SecondOrder(_) => project_second_order(block),
                Cone::Semidefinite(order) => semidefinite::project(order, block),
            }
        }
        mirror(x);
    }

    fn forward_prox(
        &self,
        step: f64,
        from: &[f64],
        scale: f64,
        direction: &[f64],
        out: &mut [f64],
    ) {
        if let ([Cone::Nonnegative(_)], false) = (&self.cones[..], self.is_negated) {
            return assign(out, [from, direction], move |[from, direction]| {
                clip(from - scale * direction, 0.0, f64::INFINITY)
            });
        }
        forward_step(from, scale, direction, out);
        self.prox(step, out);
    }

    fn add_to_model(&self, model: &mut ConicModel, of: Affine) -> Option<()> {
        let sign = if self.is_negated { 1.0 } else { -1.0 };
        for (cone, range) in self.blocks() {
            match cone {
                Cone::Zero(_) if self.is_dual => {}
                Cone::Zero(_) => range.for_each(|i| model.equal(of.term(i, 1.0), 0.0)),
                Cone::Nonnegative(_) => {
                    range.for_each(|i| model.at_most(of.term(i, sign), None, 0.0))
                }
                Cone::SecondOrder(_) => model.in_second_order_cone(range.map(|i| of.term(i, sign))),
                // Clarabel needs LAPACK for these.
                Cone::Semidefinite(_) => return None,
            }
        }
        Some(())
    }

    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn is_zero(&self) -> bool {
        self.cones
            .iter()
            .all(|cone| cone.dim() == 0 || (self.is_dual && matches!(cone, Cone::Zero(_))))
    }

    fn is_indicator(&self) -> bool {
        true
    }

    fn tangent_squared(&self, x: &[f64], v: &[f64]) -> Option<f64> {
        let mut total = 0.0;
        for (cone, range) in self.blocks() {
            let (x, v) = (&x[range.clone()], &v[range]);
            total += match cone {
                Cone::Zero(_) if self.is_dual => norm_squared(v),
                Cone::Nonnegative(_) if !self.is_negated => {
                    sum([x, v], |[x, v]| orthant_residual_squared(x, v))
                }
                _ => return None,
            };
        }
        Some(total)
    }

    fn closed_conjugate(&self) -> Option<Arc<dyn Convex>> {
        Some(Arc::new(self.clone().dual().negated()))
    }
}
