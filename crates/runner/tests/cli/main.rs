//! Tests of the command line, as a user meets it.
//!
//! The ignored ones need Chromium, pdfLaTeX, Slurm or `MONOBENCH_DATA`; `.ci/run` runs them.

mod config;
mod counts;
mod declared;
mod documents;
mod extending;
mod fairness;
mod figures;
mod files;
mod guards;
mod literature;
mod literature_calls;
mod numbers;
mod programs;
mod references;
mod released_api;
mod released_api_2;
mod released_api_3;
mod report;
mod results;
mod scenes;
mod slurm;
mod stochastic;
mod store;
mod support;
mod tuning;
mod verdicts;
