//! One formula language for methods, problems and metrics.
//!
//! Text is parsed to a tree. The compiler checks the tree, computes at once whatever is constant,
//! and leaves the rest as fused vector operations for a small machine. In `init` everything is
//! constant, so compiling it is running it.

mod adaptivity;
mod arithmetic;
mod code;
mod comparisons;
mod compiler;
mod declared;
mod delicate;
mod emitter;
mod expression;
mod function;
mod indexing;
mod lexer;
mod library;
mod linear_form;
mod lines;
mod lint;
mod machine;
mod matrices;
mod matrix;
mod memory;
mod method;
mod operators;
mod oracle_calls;
mod parser;
mod recycling;
mod scope;
mod solver;
mod stacks;
mod statements;
mod steps;
mod syntax;
mod systems;

pub use function::{Function, Shape};
pub use matrix::{Algebra, Constant, ConstantMatrix, Factorisations, Inverse};
pub use method::Formula;
pub use scope::Scope;
pub(crate) use steps::{Steps, constants_of_steps};
