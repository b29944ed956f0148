//! Monotone inclusions to run methods on, built from parts that compose: [`linear`] operators,
//! [`convex`] functions with proximal maps, [`smooth`] functions, and the [`forms`] that join them.
//!
//! ```
//! use monobench_methods::{Oracle, Settings, builtin};
//! use monobench_problems::convex::{Cone, Zero};
//! use monobench_problems::forms::ConeProgram;
//! use monobench_problems::{linear::Matrix, smooth::Quadratic};
//!
//! // Minimise x₁ + 2x₂ subject to x₁ + x₂ = 1 and x ≥ 0.
//! let rows = [[1.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];
//! let a = Matrix::from_fn(3, 2, |i, j| rows[i][j]);
//! let cones = [Cone::Zero(1), Cone::Nonnegative(2)];
//! let program = ConeProgram::cone_program(Zero, Quadratic::linear(&[1.0, 2.0]), a, &[1.0, 0.0, 0.0], &cones)?;
//!
//! let mut oracle = Oracle::new(&program);
//! let mut solver = builtin("halpern-pd").unwrap().start(&Settings::new(), &mut oracle, &[0.0; 5])?.solver;
//! (0..500).for_each(|_| solver.step(&mut oracle));
//! assert!((solver.point()[0] - 1.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalog;
pub mod convex;
mod error;
pub mod forms;
mod kind;
pub mod linear;
mod quadratic;
pub mod random;
mod read;
pub mod smooth;

pub use catalog::{builtin, builtins};
pub use error::DataError;
pub use kind::{Instance, ProblemKind, Recipe};
pub use read::text::{decode_text, is_undecoded};

/// The most rows or columns of any matrix, and the largest `n` of a generated problem.
const MAX_SIZE: usize = 20_000_000;
/// The most entries stored for one matrix.
const MAX_ENTRIES: usize = 200_000_000;
