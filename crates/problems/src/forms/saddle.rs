//! `min_x max_λ f(x) + Φ(x, λ) − g(λ)`.

use super::{affine_resolvent, set_valued_part};
use crate::convex::{Convex, Zero};
use crate::linear::{LinearOperator, Output};
use monobench_methods::{BlockConstants, FullResolvent, Problem, Program, Saddle, SetValuedPart};
use std::sync::Arc;

/// A smooth function `Φ(x, λ)`, convex in `x` and concave in `λ`.
pub trait Coupling: Send + Sync + Sized {
    /// The lengths of `x` and `λ`.
    fn dims(&self) -> (usize, usize);

    /// Writes `∇ₓΦ(x, λ)`.
    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]);

    /// Writes `−∇_λΦ(x, λ)`.
    fn dual_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]);

    /// The Lipschitz constants of the partial gradients.
    fn constants(&self) -> BlockConstants;

    /// The `A` of a coupling `h(x) + ⟨λ, Ax − b⟩`.
    fn linear_part(&self) -> Option<&dyn LinearOperator> {
        None
    }

    /// Whether the gradient of `Φ` is affine.
    fn is_quadratic(&self) -> bool {
        false
    }

    /// The optimisation problem that a saddle problem with this coupling stands for.
    fn program(_problem: &SaddleProblem<Self>) -> Option<&dyn Program> {
        None
    }
}

type FusedResidual = fn(&[f64], &[f64]) -> [f64; 2];

/// A convex-concave saddle problem with smooth coupling. On it Fast RFB is the paper's Algorithm 2.
pub struct SaddleProblem<C> {
    pub(crate) f: Arc<dyn Convex>,
    pub(crate) coupling: C,
    pub(crate) g: Arc<dyn Convex>,
    primal_dim: usize,
    lipschitz: f64,
    solution: Option<Vec<f64>>,
    /// The tangent residual straight from `x` and `λ`.
    pub(crate) fused_residual: Option<FusedResidual>,
}

impl<C: Coupling> SaddleProblem<C> {
    /// `min_x max_λ f(x) + Φ(x, λ) − g(λ)`.
    pub fn new(f: Arc<dyn Convex>, coupling: C, g: Arc<dyn Convex>) -> Self {
        let (primal_dim, lipschitz) = (coupling.dims().0, coupling.constants().lipschitz());
        // The plain zero function is the quickest of its spellings.
        let [f, g] =
            [f, g].map(|function| if function.is_zero() { Arc::new(Zero) } else { function });
        Self { f, coupling, g, primal_dim, lipschitz, solution: None, fused_residual: None }
    }

    /// States a saddle point `(x*, λ*)`.
    pub fn with_solution(self, solution: Vec<f64>) -> Self {
        Self { solution: Some(solution), ..self }
    }

    /// Replaces the Lipschitz constant that follows from the block constants.
    pub fn with_lipschitz(self, lipschitz: f64) -> Self {
        Self { lipschitz, ..self }
    }

    pub(crate) fn split<'a>(&self, z: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        z.split_at(self.primal_dim)
    }
}

impl<C: Coupling> Problem for SaddleProblem<C> {
    fn dim(&self) -> usize {
        self.primal_dim + self.coupling.dims().1
    }

    fn operator(&self, z: &[f64], out: &mut [f64]) {
        let (x, dual) = self.split(z);
        let (out_x, out_dual) = out.split_at_mut(self.primal_dim);
        self.coupling.primal_operator(x, dual, out_x);
        self.coupling.dual_operator(x, dual, out_dual);
    }

    fn resolvent(&self, step: f64, z: &mut [f64]) {
        let (x, dual) = z.split_at_mut(self.primal_dim);
        self.f.prox(step, x);
        self.g.prox(step, dual);
    }

    fn lipschitz(&self) -> Option<f64> {
        Some(self.lipschitz)
    }

    fn set_valued_part(&self) -> SetValuedPart {
        set_valued_part(self.f.is_zero() && self.g.is_zero())
    }

    fn saddle(&self) -> Option<&dyn Saddle> {
        Some(self)
    }

    fn program(&self) -> Option<&dyn Program> {
        C::program(self)
    }

    fn has_full_resolvent(&self) -> bool {
        self.coupling.is_quadratic() && affine_resolvent::applies(self)
    }

    fn full_resolvent(&self, step: f64) -> Option<FullResolvent> {
        self.has_full_resolvent().then(|| affine_resolvent::build(self, step))
    }

    fn tangent_residual_squared(&self, z: &[f64], f: &[f64]) -> Option<[f64; 2]> {
        let ((x, dual), (f_x, f_dual)) = (self.split(z), self.split(f));
        Some([self.f.tangent_squared(x, f_x)?, self.g.tangent_squared(dual, f_dual)?])
    }

    fn fused_residual_squared(&self, z: &[f64]) -> Option<[f64; 2]> {
        let (x, dual) = self.split(z);
        self.fused_residual.map(|residual| residual(x, dual))
    }

    fn solution(&self) -> Option<Vec<f64>> {
        self.solution.clone()
    }
}

impl<C: Coupling> Saddle for SaddleProblem<C> {
    fn primal_dim(&self) -> usize {
        self.primal_dim
    }

    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.coupling.primal_operator(x, dual, out);
    }

    fn dual_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.coupling.dual_operator(x, dual, out);
    }

    fn primal_resolvent(&self, step: f64, x: &mut [f64]) {
        self.f.prox(step, x);
    }

    fn dual_resolvent(&self, step: f64, dual: &mut [f64]) {
        self.g.prox(step, dual);
    }

    fn constants(&self) -> BlockConstants {
        self.coupling.constants()
    }

    fn is_bilinear(&self) -> bool {
        self.coupling.linear_part().is_some()
    }

    fn couple(&self, x: &[f64], out: &mut [f64]) {
        let a = self.coupling.linear_part().expect("only a bilinear coupling has an `A`");
        a.apply(x, Output::Set, out);
    }
}
