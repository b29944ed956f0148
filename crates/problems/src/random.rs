//! Random numbers that depend on the seed alone.

pub use monobench_methods::Random;
