//! Tests of the methods against theorems, identities and naive implementations.

mod bounds;
mod formula_errors;
mod formula_properties;
mod identities;
mod kernels;
mod support;
