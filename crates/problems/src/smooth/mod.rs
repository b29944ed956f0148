//! Convex functions with Lipschitz gradients.

mod function;
mod loss;
mod quadratic;

pub use function::Smooth;
pub use loss::Loss;
pub use quadratic::Quadratic;

pub(crate) use quadratic::SquaredDistance;
