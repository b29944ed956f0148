//! Convex functions with their proximal maps.

mod cone;
mod conjugate;
mod function;
mod norms;
mod residuals;
mod semidefinite;
mod sets;

pub use cone::{Cone, ConeProduct};
pub use conjugate::conjugate;
pub use function::Convex;
pub use norms::{GroupL2, L1, SquaredL2, Zero};
pub use sets::{Ball, Bounds, Simplex};

pub(crate) use residuals::{
    bound_residual_squared, interval_residual_squared, kink_residual_squared,
    orthant_residual_squared,
};
pub(crate) use sets::Simplices;
