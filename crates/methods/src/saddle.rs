//! The blocks and terms of a saddle problem.

/// The blocks of `min_x max_λ f(x) + Φ(x, λ) − g(λ)`, with `z = (x, λ)`.
pub trait Saddle: Send + Sync {
    /// The length of `x`.
    fn primal_dim(&self) -> usize;

    /// Writes `∇ₓΦ(x, λ)`, the first block of `F`.
    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]);

    /// Writes `−∇_λΦ(x, λ)`, the second block of `F`.
    fn dual_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]);

    /// Applies the proximal map of `step·f`.
    fn primal_resolvent(&self, step: f64, x: &mut [f64]);

    /// Applies the proximal map of `step·g`.
    fn dual_resolvent(&self, step: f64, dual: &mut [f64]);

    /// The Lipschitz constants of the blocks.
    fn constants(&self) -> BlockConstants;

    /// Whether `Φ(x, λ) = h(x) + ⟨λ, Ax − b⟩`.
    fn is_bilinear(&self) -> bool;

    /// Writes `Ax`. Called only if [`Saddle::is_bilinear`].
    fn couple(&self, x: &[f64], out: &mut [f64]);

    /// Whether `Φ` is affine in `λ`, as a Lagrangian is.
    fn is_linear_in_dual(&self) -> bool {
        self.is_bilinear()
    }

    /// The terms of a bilinear `Φ`, one by one.
    fn terms(&self) -> Option<&dyn BilinearTerms> {
        None
    }
}

/// The terms of `Φ(x, λ) = h(x) + ⟨λ, Ax − b⟩`, beside [`Saddle::couple`].
pub trait BilinearTerms: Send + Sync {
    /// Writes `Aᵀλ`.
    fn couple_transpose(&self, dual: &[f64], out: &mut [f64]);

    /// Writes `∇h(x)`.
    fn gradient(&self, x: &[f64], out: &mut [f64]);

    /// `h(x)`, unless only its gradient is known.
    fn value(&self, x: &[f64]) -> Option<f64>;

    /// `b`, unless it is zero.
    fn offset(&self) -> Option<&[f64]>;

    /// The Frobenius norm of `A`, where it is at hand.
    fn frobenius_norm(&self) -> Option<f64> {
        None
    }
}

/// Upper bounds on the Lipschitz constants of the partial gradients of `Φ`; infinite where there
/// is none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockConstants {
    /// Of `∇ₓΦ` in `x`: `L_h` in the bilinear case.
    pub primal: f64,
    /// Of `∇_λΦ` in `x`, and of `∇ₓΦ` in `λ`: `‖A‖` in the bilinear case.
    pub cross: f64,
    /// Of `∇_λΦ` in `λ`: zero in the bilinear case.
    pub dual: f64,
}

impl BlockConstants {
    /// A Lipschitz constant of `F`: the norm of the 2 × 2 matrix of the block constants.
    pub fn lipschitz(self) -> f64 {
        (self.primal + self.dual + (self.primal - self.dual).hypot(2.0 * self.cross)) / 2.0
    }
}
