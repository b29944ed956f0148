//! Tests of the command line, as a user meets it.
//!
//! The ignored ones need Chromium, pdfLaTeX, Slurm or `MONOBENCH_DATA`; `.ci/run` runs them.

mod config;
mod documents;
mod extending;
mod programs;
mod released_api;
mod report;
mod results;
mod slurm;
mod store;
mod support;
