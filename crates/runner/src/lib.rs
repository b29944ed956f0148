//! A benchmark harness for first-order methods that solve monotone inclusions `0 ∈ M(z) + F(z)`.
//!
//! A program that adds its own methods or problems to a [`Registry`] gets the whole command line:
//!
//! ```no_run
//! use monobench::Registry;
//! use monobench::methods::Formula;
//!
//! fn main() -> std::process::ExitCode {
//!     let forward_backward = Formula::new("", "z = J(1/L, z - F(z)/L)").compile("fb").unwrap();
//!     monobench::main(&Registry::builtin().with_method(forward_backward))
//! }
//! ```

mod check;
mod cli;
mod config;
mod console;
mod error;
mod metric;
mod plan;
mod registry;
mod report;
mod run;
mod store;

pub use cli::{main, main_with};
pub use monobench_methods as methods;
pub use monobench_problems as problems;
pub use registry::Registry;
