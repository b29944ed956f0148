//! A grid of runs on one instance, against a script that makes them the columns of one array.

use super::harness::{Harness, median_pair, number, numbers, repeated};
use super::{Row, Target};
use crate::python::with_packages;
use anyhow::{Result, ensure};

struct Workload {
    /// In `batched.py`, which writes the data.
    name: &'static str,
    size: usize,
    about: &'static str,
    iterations: usize,
    largest_step: f64,
    /// With `SIZE` for its size.
    problem: &'static str,
    /// Against NumPy.
    target: Target,
}

const DENSE: Workload = Workload {
    name: "dense",
    size: 1000,
    about: "complementarity, dense 1000 × 1000",
    iterations: 200,
    largest_step: 0.8,
    problem: "data.K = 'K.npz'\ndim = SIZE\noperator = 'K @ z - 1'\nconstraint = 'nonnegative'",
    target: Target::AtLeast(1.2),
};

const LOGISTIC: Workload = Workload {
    name: "logistic",
    size: 2000,
    about: "logistic loss, dense 2000 × 100",
    iterations: 300,
    problem: "data.K = 'K.npz'\ndim = 100\npenalty = 0.001\noperator = 'K.T @ (1/(1 + exp(-(K @ z))))/SIZE'",
    ..DENSE
};

const WORKLOADS: [Workload; 7] = [
    DENSE,
    Workload { size: 300, about: "complementarity, dense 300 × 300", iterations: 2000, ..DENSE },
    Workload { size: 2500, about: "complementarity, dense 2500 × 2500", ..DENSE },
    LOGISTIC,
    Workload { size: 20_000, about: "logistic loss, dense 20,000 × 100", ..LOGISTIC },
    Workload {
        name: "scattered",
        size: 5000,
        about: "complementarity, 5,000 rows of ten entries",
        iterations: 300,
        target: Target::None,
        ..DENSE
    },
    Workload {
        name: "plane",
        size: 2,
        about: "two variables",
        iterations: 100_000,
        largest_step: 0.008,
        problem: "dim = 2\noperator = '[z[1] + z[0]^3/1e5, -z[0]]'\nlower = -10\nupper = 10",
        target: Target::None,
    },
];

/// The seconds of the whole grid.
struct Round {
    numpy: f64,
    /// NaN for a sparse matrix.
    jax: f64,
    untimed: f64,
}

impl Workload {
    fn config(&self, is_timed: bool) -> String {
        let steps = Vec::from_iter((1..=8).map(|i| self.largest_step * f64::from(i) / 8.0));
        format!(
            "timed = {is_timed}\nseeds = 6\nstart = 'sin(1 + arange(dim))'\nmetric = 'fixed-point-residual'
            max_iterations = {}\nmethod = {{ name = 'eg', step = {steps:?} }}
            [[problem]]\nkind = 'formula'\n{}",
            self.iterations,
            self.problem.replace("SIZE", &self.size.to_string()),
        )
    }

    fn round(&self, harness: &Harness) -> Result<Round> {
        let arguments = [self.name, &self.size.to_string(), &self.iterations.to_string()];
        let [expected, numpy, jax] = numbers(&harness.script("batched.py", &arguments)?)?;
        let (usage, runs) = harness.sweep(&self.config(false), 1)?;
        let largest = runs.iter().map(|run| number(run, "residual")).fold(0.0, f64::max);
        let is_same = (largest - expected).abs() <= 1e-6 * expected + 1e-12;
        ensure!(is_same, "{}: the script computes something else", self.name);
        Ok(Round { numpy, jax, untimed: usage.seconds })
    }
}

pub(super) fn against_scripts(harness: &Harness) -> Result<Vec<Row>> {
    with_packages(&["jax"])?;
    let mut rows = Vec::new();
    for workload in &WORKLOADS {
        let rounds = repeated(3, || workload.round(harness))?;
        let row = |script: &str, seconds: fn(&Round) -> f64, target| {
            let what = format!("48 runs, {script} against `timed = false`: {}", workload.about);
            let times = median_pair(rounds.iter().map(|round| [seconds(round), round.untimed]));
            Row::new(what, times, "s", target)
        };
        rows.push(row("batched NumPy", |round| round.numpy, workload.target));
        if !rounds[0].jax.is_nan() {
            rows.push(row("JAX", |round| round.jax, Target::None));
        }
    }
    for workload in [DENSE, LOGISTIC] {
        let untimed = workload.round(harness)?.untimed;
        let timed = harness.sweep(&workload.config(true), 1)?.0.seconds;
        let what = format!("48 runs, timed against `timed = false`: {}", workload.about);
        rows.push(Row::new(what, [timed, untimed], "s", Target::None));
    }
    Ok(rows)
}
