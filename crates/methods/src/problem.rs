//! What a method, and the driver that judges it, may ask of a problem.

use crate::kernels::{forward_step, with_scratch};
use crate::{Constant, Count, FiniteSum, Saddle, Shape, Structure};
use std::any::Any;
use std::sync::Arc;

/// The inclusion `0 ∈ M(z) + F(z)`. Only the first three functions are required.
pub trait Problem: Send + Sync {
    /// The length of `z`.
    fn dim(&self) -> usize;

    /// Writes `F(z)` to `out`.
    fn operator(&self, z: &[f64], out: &mut [f64]);

    /// Replaces `z` by `(I + step·M)⁻¹ z`.
    fn resolvent(&self, step: f64, z: &mut [f64]);

    /// Writes `(I + step·M)⁻¹ (from − scale·direction)` to `out`. A separable `M` can do that in
    /// one pass, with the same bits.
    fn forward_backward(
        &self,
        step: f64,
        from: &[f64],
        scale: f64,
        direction: &[f64],
        out: &mut [f64],
    ) {
        forward_step(from, scale, direction, out);
        self.resolvent(step, out);
    }

    /// Whether [`Problem::fused_step`] is quicker than `F` and [`Problem::forward_backward`] in turn.
    fn has_fused_step(&self) -> bool {
        false
    }

    /// Writes `(I + step·M)⁻¹ (from − scale·F(at))` to `out`, with the bits of those two calls.
    fn fused_step(&self, step: f64, from: &[f64], scale: f64, at: &[f64], out: &mut [f64]) {
        with_scratch(at.len(), |f| {
            self.operator(at, f);
            self.forward_backward(step, from, scale, f, out);
        });
    }

    /// An upper bound on the Lipschitz constant of `F`, if it has one.
    fn lipschitz(&self) -> Option<f64> {
        None
    }

    /// What is known about `M`.
    fn set_valued_part(&self) -> SetValuedPart {
        SetValuedPart::General
    }

    /// What else is known, such as that `F` is a gradient.
    fn structure(&self) -> Structure {
        Structure::default()
    }

    /// `F` as a mean of components.
    fn finite_sum(&self) -> Option<&dyn FiniteSum> {
        None
    }

    /// The further maps that methods may call.
    fn declared_calls(&self) -> Vec<Call> {
        Vec::new()
    }

    /// The named values that methods may read.
    fn declared_constants(&self) -> Vec<(String, Constant)> {
        Vec::new()
    }

    /// Whether `M` has a resolvent that can be computed. If not, [`Problem::resolvent`] should raise
    /// [`Halt::Unsupported`](crate::Halt::Unsupported), and methods work through the declared calls.
    fn has_resolvent(&self) -> bool {
        true
    }

    /// Whether `F` can be computed. If not, [`Problem::operator`] should raise
    /// [`Halt::Unsupported`](crate::Halt::Unsupported), and methods work through the declared calls.
    fn has_operator(&self) -> bool {
        true
    }

    /// The primal and dual blocks of a saddle problem.
    fn saddle(&self) -> Option<&dyn Saddle> {
        None
    }

    /// The objective and constraints behind the inclusion.
    fn program(&self) -> Option<&dyn Program> {
        None
    }

    /// Whether [`Problem::full_resolvent`] is available.
    fn has_full_resolvent(&self) -> bool {
        false
    }

    /// Prepares the resolvent of `M + F`, which may take a factorisation.
    fn full_resolvent(&self, _step: f64) -> Option<FullResolvent> {
        None
    }

    /// Whether `M` is a normal cone, outside whose set `F` is undefined or not monotone.
    fn operator_needs_domain(&self) -> bool {
        false
    }

    /// Moves a starting point to where `F` is defined.
    fn admit_start(&self, _z: &mut [f64]) {}

    /// Whether a start that the user chose can be taken as it is.
    fn accepts_start(&self, z: &[f64]) -> bool {
        let mut admitted = z.to_vec();
        self.admit_start(&mut admitted);
        admitted == z
    }

    /// The squares of the primal and dual parts of `dist(0, M(z) + F(z))`, given `f = F(z)`,
    /// where they have a closed form. Infinite outside the domain of `M`.
    fn tangent_residual_squared(&self, _z: &[f64], _f: &[f64]) -> Option<[f64; 2]> {
        None
    }

    /// As [`Problem::tangent_residual_squared`], where that is quicker without storing `F(z)`.
    fn fused_residual_squared(&self, _z: &[f64]) -> Option<[f64; 2]> {
        None
    }

    /// A solution known in closed form.
    fn solution(&self) -> Option<Vec<f64>> {
        None
    }

    /// The optimal value of its [`Problem::program`], where that is known.
    fn optimum(&self) -> Option<f64> {
        None
    }

    /// The start that goes with this instance, in place of the sweep's.
    fn own_start(&self) -> Option<Vec<f64>> {
        None
    }

    /// The shape of `z`, or those of `x` and `λ`, where they are arrays laid out by rows.
    fn shapes(&self) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// What the user should know about it that only its calls so far have shown.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// A solution by a direct or interior-point solver, which the caller must verify.
    fn direct_solution(&self) -> Option<Vec<f64>> {
        None
    }

    /// As [`Problem::direct_solution`], with the solver's verdict where it finds none. A long
    /// solve asks `is_stopped` now and then, on the calling thread.
    fn solve_directly(&self, _is_stopped: &dyn Fn() -> bool) -> Direct {
        self.direct_solution().map_or(Direct::Unknown, Direct::Solution)
    }

    /// What the problem was defined from, for code that knows its type: the
    /// [`Scope`](crate::Scope) of a problem written as formulas.
    fn definition(&self) -> Option<&dyn Any> {
        None
    }

    /// For a rescaled problem, the factors that take each entry of `z` to the original units.
    fn original_units(&self) -> Option<&[f64]> {
        None
    }
}

type Apply = dyn Fn(&dyn Problem, &[&[f64]], &[f64], &mut [f64]) + Send + Sync;
type Bind = dyn Fn(&dyn Problem, &[Shape]) -> Result<Routine, String> + Send + Sync;

/// A map that a problem declares. A method's calls of it are the count `NAME_calls`.
///
/// ```
/// use monobench_methods::{Call, Shape};
///
/// // The point of the box [−1, 1]³ that is lowest along d.
/// let lmo = Call::new("lmo", &[Shape::Vector(3)], Shape::Vector(3), |_problem, vectors, _scalars, out| {
///     out.iter_mut().zip(vectors[0]).for_each(|(out, d)| *out = -d.signum());
/// });
/// assert_eq!(lmo.name(), "lmo");
/// ```
#[derive(Clone)]
pub struct Call {
    pub(crate) name: String,
    pub(crate) bind: Arc<Bind>,
}

/// A declared call, ready for arguments of certain shapes.
#[derive(Clone)]
pub struct Routine {
    pub(crate) value: Shape,
    pub(crate) apply: Arc<Apply>,
    pub(crate) count: Option<Count>,
}

/// What a direct or interior-point solver found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Direct {
    /// A point that the caller must verify.
    Solution(Vec<f64>),
    /// No point meets the constraints.
    Infeasible,
    /// The objective has no lower bound.
    Unbounded,
    /// Points grow without bound as they near the optimum.
    Unattained,
    /// The solver does not apply, or gave up.
    Unknown,
}

impl Direct {
    /// The point, if there is one.
    pub fn solution(self) -> Option<Vec<f64>> {
        if let Self::Solution(point) = self { Some(point) } else { None }
    }
}

/// Replaces its argument `z` by `(I + step·(M + F))⁻¹ z`.
pub type FullResolvent = Arc<dyn Fn(&mut [f64]) + Send + Sync>;

/// What is known about `M`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetValuedPart {
    /// `M = 0`.
    Zero,
    /// `M` is the subdifferential of a convex function.
    Subdifferential,
    /// `M` is maximally monotone.
    General,
}

/// Measures of an optimisation problem, in its original units. All take the whole `z`.
pub trait Program: Send + Sync {
    /// The objective, without the indicator functions of constraints.
    fn objective(&self, z: &[f64]) -> f64;

    /// The Euclidean norm of the constraint violations.
    fn feasibility(&self, _z: &[f64]) -> Option<f64> {
        None
    }

    /// `|⟨λ, Ax − b⟩|`.
    fn complementarity(&self, _z: &[f64]) -> Option<f64> {
        None
    }

    /// `L(x, λ*) − L(x*, λ)`, given a solution and `F` at it.
    fn lagrangian_gap(&self, _z: &[f64], _solution: &[f64], _f_solution: &[f64]) -> Option<f64> {
        None
    }

    /// The primal minus the dual objective, where both are always finite; `f = F(z)`.
    fn duality_gap(&self, _z: &[f64], _f: &[f64]) -> Option<f64> {
        None
    }

    /// A relative error that must meet the tolerance too before a run counts as converged.
    fn kkt_error(&self, _z: &[f64], _f: &[f64]) -> Option<f64> {
        None
    }
}

/// A problem made of two closures.
pub struct FnProblem<F, J> {
    dim: usize,
    operator: F,
    resolvent: J,
    lipschitz: Option<f64>,
    set_valued_part: SetValuedPart,
}

impl<F: Fn(&[f64], &mut [f64]), J: Fn(f64, &mut [f64])> FnProblem<F, J> {
    /// Takes closures that act as [`Problem::operator`] and [`Problem::resolvent`].
    pub fn new(dim: usize, operator: F, resolvent: J) -> Self {
        Self { dim, operator, resolvent, lipschitz: None, set_valued_part: SetValuedPart::General }
    }

    /// States a Lipschitz constant of `F`.
    pub fn with_lipschitz(self, lipschitz: f64) -> Self {
        Self { lipschitz: Some(lipschitz), ..self }
    }

    /// States what `M` is, which some methods need to know.
    pub fn with_set_valued_part(self, set_valued_part: SetValuedPart) -> Self {
        Self { set_valued_part, ..self }
    }
}

impl<F, J> Problem for FnProblem<F, J>
where
    F: Fn(&[f64], &mut [f64]) + Send + Sync,
    J: Fn(f64, &mut [f64]) + Send + Sync,
{
    fn dim(&self) -> usize {
        self.dim
    }

    fn operator(&self, z: &[f64], out: &mut [f64]) {
        (self.operator)(z, out);
    }

    fn resolvent(&self, step: f64, z: &mut [f64]) {
        (self.resolvent)(step, z);
    }

    fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    fn set_valued_part(&self) -> SetValuedPart {
        self.set_valued_part
    }
}
