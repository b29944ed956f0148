//! `0 ∈ ∂f(z) + F(z)`, with no saddle structure.

use super::{affine_resolvent, set_valued_part};
use crate::DataError;
use crate::convex::Convex;
use crate::error::{Result, ensure};
use crate::linear::{LinearOperator, Output};
use monobench_methods::kernels::{assign, update};
use monobench_methods::{FullResolvent, Problem, SetValuedPart, Vector};
use std::sync::Arc;

type Operator = dyn Fn(&[f64], &mut [f64]) + Send + Sync;

/// A variational inequality, or more generally `0 ∈ ∂f(z) + F(z)`.
pub struct Inclusion {
    dim: usize,
    operator: Box<Operator>,
    f: Arc<dyn Convex>,
    lipschitz: Option<f64>,
    is_affine: bool,
    needs_orthant: bool,
    solution: Option<Vec<f64>>,
}

impl Inclusion {
    /// `operator` writes `F(z)`; `lipschitz` is its constant, if it has a global one.
    pub fn new(
        dim: usize,
        operator: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static,
        lipschitz: Option<f64>,
        f: Arc<dyn Convex>,
    ) -> Self {
        Self {
            dim,
            operator: Box::new(operator),
            f,
            lipschitz,
            is_affine: false,
            needs_orthant: false,
            solution: None,
        }
    }

    /// `F(z) = Bz + q`. The caller vouches that `B` is monotone.
    pub fn affine(
        b: impl LinearOperator + 'static,
        q: &[f64],
        f: Arc<dyn Convex>,
    ) -> Result<Self, DataError> {
        let ((rows, columns), dim) = (b.shape(), q.len());
        ensure((rows, columns) == (dim, dim), || {
            format!("the matrix is {rows} × {columns} but the vector has {dim} entries")
        })?;
        let (lipschitz, q) = (b.norm(), Vector::from(q));
        ensure(lipschitz.is_finite(), || {
            "the matrix is too large to compute with; rescale it".into()
        })?;
        let operator = move |z: &[f64], out: &mut [f64]| {
            assign(out, [&q], |[q]| q);
            b.apply(z, Output::Add, out);
        };
        Ok(Self { is_affine: true, ..Self::new(dim, operator, Some(lipschitz), f) })
    }

    /// States a solution.
    pub fn with_solution(self, solution: Vec<f64>) -> Self {
        Self { solution: Some(solution), ..self }
    }

    /// States that `F` is defined or monotone only on the nonnegative orthant, away from 0.
    pub(crate) fn on_orthant(self) -> Self {
        Self { needs_orthant: true, ..self }
    }

    fn is_constant(&self) -> bool {
        self.is_affine && self.lipschitz == Some(0.0)
    }
}

impl Problem for Inclusion {
    fn dim(&self) -> usize {
        self.dim
    }

    fn operator(&self, z: &[f64], out: &mut [f64]) {
        (self.operator)(z, out);
    }

    fn resolvent(&self, step: f64, z: &mut [f64]) {
        self.f.prox(step, z);
    }

    fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    fn set_valued_part(&self) -> SetValuedPart {
        set_valued_part(self.f.is_zero())
    }

    fn has_full_resolvent(&self) -> bool {
        self.is_constant() || (self.is_affine && affine_resolvent::applies(self))
    }

    fn full_resolvent(&self, step: f64) -> Option<FullResolvent> {
        if !self.is_constant() {
            return self.has_full_resolvent().then(|| affine_resolvent::build(self, step));
        }
        let (f, mut q) = (self.f.clone(), vec![0.0; self.dim]);
        self.operator(&vec![0.0; self.dim], &mut q);
        Some(Arc::new(move |z| {
            update([z], [&q], move |[z], [q]| [z - step * q]);
            f.prox(step, z);
        }))
    }

    fn operator_needs_domain(&self) -> bool {
        self.needs_orthant
    }

    fn admit_start(&self, z: &mut [f64]) {
        if !self.needs_orthant {
            return;
        }
        z.iter_mut().for_each(|z| *z = z.abs());
        let mut value = vec![0.0; self.dim];
        self.operator(z, &mut value);
        if value.iter().any(|entry| !entry.is_finite()) {
            z.fill(1.0);
        }
    }

    fn tangent_residual_squared(&self, z: &[f64], f: &[f64]) -> Option<[f64; 2]> {
        Some([self.f.tangent_squared(z, f)?, 0.0])
    }

    fn solution(&self) -> Option<Vec<f64>> {
        self.solution.clone()
    }
}
