//! Conformance checks of methods.

mod problems;
mod trial;
mod verdict;

pub use verdict::{Checked, check};
