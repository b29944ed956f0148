//! Tests of the problems against closed forms, published values and the paper's algorithms.

mod allocation;
mod convex;
mod forms;
mod known_solutions;
mod linear;
mod paper;
mod programs;
mod readers;
mod support;
