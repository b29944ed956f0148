//! Optimisation problems whose Lagrangian is `f(x) + h(x) + ⟨λ, Ax − b⟩ − g*(λ)`.

use super::{Coupling, SaddleProblem};
use crate::DataError;
use crate::convex::{Cone, ConeProduct, Convex, Simplex, conjugate};
use crate::error::{Result, ensure};
use crate::linear::{Entries, LinearOperator, Output};
use crate::smooth::{Quadratic, Smooth};
use monobench_methods::kernels::{assign, dot, update, with_scratch};
use monobench_methods::{BlockConstants, Program, Vector};
use std::sync::Arc;

/// `min f(x) + g(Ax) + h(x)`. On it Fast RFB is the paper's Algorithm 3.
pub type Composite = SaddleProblem<Bilinear>;

/// `min f(x) + h(x)` subject to `Ax − b ∈ −K`. On it Fast RFB is the paper's Algorithm 4.
pub type ConeProgram = SaddleProblem<Bilinear>;

type BlockOperator = fn(&[f64], &[f64], &mut [f64]);

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Composite,
    ConeProgram,
    Game,
}

/// The coupling `h(x) + ⟨λ, Ax − b⟩` of a [`Composite`] or a [`ConeProgram`].
pub struct Bilinear {
    h: Box<dyn Smooth>,
    a: Box<dyn LinearOperator>,
    b: Vector,
    /// The function of `Ax − b` in the primal problem.
    outer: Arc<dyn Convex>,
    form: Form,
    /// Computes `∇h(x) + Aᵀλ` in one pass, for every method alike.
    pub(crate) fused_primal: Option<BlockOperator>,
}

impl SaddleProblem<Bilinear> {
    /// `min f(x) + g(Ax) + h(x)`.
    pub fn composite(
        f: impl Convex + 'static,
        g: impl Convex + 'static,
        a: impl LinearOperator + 'static,
        h: impl Smooth + 'static,
    ) -> Result<Self, DataError> {
        let b = Vector::zeros(a.shape().0);
        Self::from_parts(
            Arc::new(f),
            Bilinear {
                h: Box::new(h),
                a: Box::new(a),
                b,
                outer: Arc::new(g),
                form: Form::Composite,
                fused_primal: None,
            },
        )
    }

    /// `min f(x) + h(x)` subject to `Ax − b ∈ −K`, with `K` the product of `cones`.
    pub fn cone_program(
        f: impl Convex + 'static,
        h: impl Smooth + 'static,
        a: impl LinearOperator + 'static,
        b: &[f64],
        cones: &[Cone],
    ) -> Result<Self, DataError> {
        let (cone, rows) = (ConeProduct::new(cones).negated(), a.shape().0);
        ensure(b.len() == rows, || {
            format!("the matrix has {rows} rows but the right-hand side has {} entries", b.len())
        })?;
        ensure(cone.dim() == rows, || {
            format!("the matrix has {rows} rows but the cones cover {}", cone.dim())
        })?;
        let (h, a, outer) = (Box::new(h), Box::new(a), Arc::new(cone));
        Self::from_parts(
            Arc::new(f),
            Bilinear { h, a, b: b.into(), outer, form: Form::ConeProgram, fused_primal: None },
        )
    }

    /// `min f(x) + h(x)`: a composite problem with an empty dual block.
    pub(crate) fn unconstrained(
        f: impl Convex + 'static,
        h: impl Smooth + 'static,
    ) -> Result<Self> {
        Self::composite(f, ConeProduct::new(&[]), Entries::new(0, h.dim())?.to_matrix(), h)
    }

    /// `min_x max_λ ⟨λ, Ax⟩` over two unit simplices.
    pub(crate) fn game(a: impl LinearOperator + 'static) -> Result<Self> {
        let (rows, columns) = a.shape();
        let (h, outer) =
            (Box::new(Quadratic::linear(&vec![0.0; columns])), conjugate(Arc::new(Simplex(1.0))));
        Self::from_parts(
            Arc::new(Simplex(1.0)),
            Bilinear {
                h,
                a: Box::new(a),
                b: Vector::zeros(rows),
                outer,
                form: Form::Game,
                fused_primal: None,
            },
        )
    }

    fn from_parts(f: Arc<dyn Convex>, coupling: Bilinear) -> Result<Self> {
        let (columns, variables) = (coupling.a.shape().1, coupling.h.dim());
        ensure(columns == variables, || {
            format!("the matrix has {columns} columns but the objective has {variables} variables")
        })?;
        let is_finite = coupling.constants().lipschitz().is_finite();
        ensure(is_finite, || "the data are too large to compute with; rescale them".into())?;
        let dual_function = conjugate(coupling.outer.clone());
        Ok(Self::new(f, coupling, dual_function))
    }

    /// Lends `work` the vector `Ax − b`.
    pub(crate) fn with_constraint<R>(&self, z: &[f64], work: impl FnOnce(&[f64]) -> R) -> R {
        let Bilinear { a, b, .. } = &self.coupling;
        with_scratch(b.len(), |values| {
            a.apply(self.split(z).0, Output::Set, values);
            update([values], [b], |[product], [b]| [product - b]);
            work(values)
        })
    }
}

impl Coupling for Bilinear {
    fn dims(&self) -> (usize, usize) {
        (self.h.dim(), self.b.len())
    }

    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        if let Some(fused) = self.fused_primal {
            return fused(x, dual, out);
        }
        self.h.gradient(x, out);
        if !dual.is_empty() {
            self.a.apply_transpose(dual, Output::Add, out);
        }
    }

    fn dual_operator(&self, x: &[f64], _: &[f64], out: &mut [f64]) {
        self.a.apply(x, Output::SubtractFrom(&self.b), out);
    }

    fn constants(&self) -> BlockConstants {
        BlockConstants { primal: self.h.lipschitz(), cross: self.a.norm(), dual: 0.0 }
    }

    fn linear_part(&self) -> Option<&dyn LinearOperator> {
        Some(&*self.a)
    }

    fn is_quadratic(&self) -> bool {
        self.h.is_quadratic()
    }

    fn program(problem: &SaddleProblem<Self>) -> Option<&dyn Program> {
        Some(problem)
    }
}

impl Program for SaddleProblem<Bilinear> {
    fn objective(&self, z: &[f64]) -> f64 {
        let (x, outer) = (self.split(z).0, &self.coupling.outer);
        let coupled = if outer.is_indicator() {
            0.0
        } else {
            self.with_constraint(z, |values| outer.value(values))
        };
        self.f.value(x) + self.coupling.h.value(x) + coupled
    }

    fn feasibility(&self, z: &[f64]) -> Option<f64> {
        let coupled = self.with_constraint(z, |values| self.coupling.outer.violation(values));
        Some(coupled.hypot(self.f.violation(self.split(z).0)))
    }

    fn complementarity(&self, z: &[f64]) -> Option<f64> {
        let product = || self.with_constraint(z, |values| dot(self.split(z).1, values).abs());
        (self.coupling.form == Form::ConeProgram).then(product)
    }

    // Three Bregman distances, each nonnegative; the plain difference would cancel to noise.
    fn lagrangian_gap(&self, z: &[f64], solution: &[f64], f_solution: &[f64]) -> Option<f64> {
        let [(x, dual), (x_star, dual_star), (f_x, f_dual)] =
            [z, solution, f_solution].map(|v| self.split(v));
        Some(
            self.f.bregman(x, x_star, f_x)
                + self.coupling.h.bregman(x, x_star)
                + self.g.bregman(dual, dual_star, f_dual),
        )
    }

    fn duality_gap(&self, z: &[f64], f: &[f64]) -> Option<f64> {
        if self.coupling.form != Form::Game {
            return None;
        }
        let (x, dual) = self.split(z);
        if self.f.violation(x) + self.g.violation(dual) > 1e-9 {
            return Some(f64::INFINITY);
        }
        Some(with_scratch(f.len(), |payoffs| {
            assign(payoffs, [f], |[f]| -f);
            let (of_x, of_dual) = self.split(payoffs);
            self.f.conjugate_value(of_x) + self.g.conjugate_value(of_dual)
        }))
    }
}
