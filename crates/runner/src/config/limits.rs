//! The largest sweeps that are accepted, and the keys that apply to a whole one.

pub(super) const MAX_RUNS: usize = 1_000_000;
/// The most problems, and the most methods, after grids are expanded.
pub(super) const MAX_VARIANTS: usize = 100_000;
pub(super) const MAX_TOLERANCES: usize = 100;
pub(super) const MAX_COUNT: u64 = 1_000_000_000_000;
/// Larger whole numbers do not survive as `f64`.
pub(super) const MAX_SEED: u64 = (1 << 53) - 1;

/// The keys that limit a run, of a sweep or of one problem.
pub(super) const BUDGET_KEYS: [&str; 5] =
    ["max_iterations", "max_operator_calls", "max_epochs", "max_seconds", "budget"];

pub(super) const TOP_KEYS: &[&str] = &[
    "name",
    "seeds",
    "start",
    "tolerances",
    "relative",
    "guard",
    "timed",
    "metric",
    "metrics",
    "max_iterations",
    "max_operator_calls",
    "max_epochs",
    "max_seconds",
    "budget",
    "trace",
    "traces",
    "save_points",
    "cost",
    "baseline",
    "problem",
    "method",
    "figure",
    "table",
];
