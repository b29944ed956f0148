//! The one way from a method to its problem, which counts every call.

use crate::kernels::assign;
use crate::{FullResolvent, Problem, Saddle, Vector};

/// Calls on the whole of `z`, and on each block. One call on each block makes one whole call.
#[derive(Clone, Copy, Default)]
struct Calls {
    whole: u64,
    primal: u64,
    dual: u64,
}

impl Calls {
    #[inline]
    fn total(self) -> u64 {
        self.whole + self.primal.max(self.dual)
    }
}

/// Evaluates `F` and `J` for a solver, and counts.
#[derive(Clone)]
pub struct Oracle<'a> {
    pub(crate) problem: &'a dyn Problem,
    pub(crate) lipschitz: Option<f64>,
    saddle: Option<&'a dyn Saddle>,
    operator: Calls,
    resolvent: Calls,
    failure: Option<String>,
}

impl<'a> Oracle<'a> {
    /// An oracle with all counts at zero.
    pub fn new(problem: &'a dyn Problem) -> Self {
        Self {
            problem,
            lipschitz: problem.lipschitz(),
            saddle: problem.saddle(),
            operator: Calls::default(),
            resolvent: Calls::default(),
            failure: None,
        }
    }

    /// Overrides the Lipschitz constant from which methods take their steps.
    pub fn with_lipschitz(self, lipschitz: f64) -> Self {
        Self { lipschitz: Some(lipschitz), ..self }
    }

    /// Evaluations of `F` so far. Products with `A` and `Aᵀ` and a gradient together make one.
    #[inline]
    pub fn operator_calls(&self) -> u64 {
        self.operator.total()
    }

    /// Evaluations of `J` so far. A proximal map on each block makes one.
    #[inline]
    pub fn resolvent_calls(&self) -> u64 {
        self.resolvent.total()
    }

    /// Writes `F(z)` to `out`.
    #[inline]
    pub fn operator(&mut self, z: &[f64], out: &mut [f64]) {
        self.operator.whole += 1;
        self.problem.operator(z, out);
    }

    /// `F(z)` in a new vector, for setting up a solver's state.
    pub fn operator_at(&mut self, z: &[f64]) -> Vector {
        let mut out = Vector::zeros(z.len());
        self.operator(z, &mut out);
        out
    }

    /// Replaces `z` by `(I + step·M)⁻¹ z`.
    #[inline]
    pub fn resolvent(&mut self, step: f64, z: &mut [f64]) {
        self.resolvent.whole += 1;
        self.problem.resolvent(step, z);
    }

    /// Writes `J(step, from − step·direction)` to `out`.
    pub fn forward_backward(
        &mut self,
        step: f64,
        from: &[f64],
        direction: &[f64],
        out: &mut [f64],
    ) {
        assign(out, [from, direction], move |[from, direction]| from - step * direction);
        self.resolvent(step, out);
    }

    /// Applies a resolvent of `M + F`, which counts as one call of each.
    pub(crate) fn full_resolvent(&mut self, resolvent: &FullResolvent, z: &mut [f64]) {
        self.operator.whole += 1;
        self.resolvent.whole += 1;
        resolvent(z);
    }

    fn blocks(&self) -> &'a dyn Saddle {
        self.saddle.expect("a method that works on blocks must call `Setup::saddle` first")
    }

    /// See [`Saddle::primal_operator`].
    pub fn primal_operator(&mut self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.operator.primal += 1;
        self.blocks().primal_operator(x, dual, out);
    }

    /// See [`Saddle::dual_operator`].
    pub fn dual_operator(&mut self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.operator.dual += 1;
        self.blocks().dual_operator(x, dual, out);
    }

    /// See [`Saddle::couple`].
    pub fn couple(&mut self, x: &[f64], out: &mut [f64]) {
        self.operator.dual += 1;
        self.blocks().couple(x, out);
    }

    /// See [`Saddle::primal_resolvent`].
    pub fn primal_resolvent(&mut self, step: f64, x: &mut [f64]) {
        self.resolvent.primal += 1;
        self.blocks().primal_resolvent(step, x);
    }

    /// See [`Saddle::dual_resolvent`].
    pub fn dual_resolvent(&mut self, step: f64, dual: &mut [f64]) {
        self.resolvent.dual += 1;
        self.blocks().dual_resolvent(step, dual);
    }

    /// Reports that the solver cannot go on, as when a line search does not end.
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.failure.get_or_insert(reason.into());
    }

    /// The first reason given to [`Oracle::fail`].
    #[inline]
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }
}
