//! Small problems with known solutions and `L` near 1.

use anyhow::{Context, Result};
use monobench_methods::{BlockConstants, Problem, Settings};
use monobench_problems::convex::Zero;
use monobench_problems::forms::{Coupling, SaddleProblem};
use std::sync::Arc;

const X_STAR: [f64; 3] = [1.0, -2.0, 0.5];
const DUAL_STAR: [f64; 3] = [-1.0, 0.25, 3.0];

/// With `u = x − x*` and `v = λ − λ*`, `Φ = Σ (log cosh uᵢ − log cosh vᵢ)/5 + 4⟨u, v⟩/5`.
struct LogCosh;

impl Coupling for LogCosh {
    fn dims(&self) -> (usize, usize) {
        (X_STAR.len(), DUAL_STAR.len())
    }

    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = 0.2 * (x[i] - X_STAR[i]).tanh() + 0.8 * (dual[i] - DUAL_STAR[i]);
        }
    }

    fn dual_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = 0.2 * (dual[i] - DUAL_STAR[i]).tanh() - 0.8 * (x[i] - X_STAR[i]);
        }
    }

    fn constants(&self) -> BlockConstants {
        BlockConstants { primal: 0.2, cross: 0.8, dual: 0.2 }
    }
}

pub(super) fn all() -> Result<[(&'static str, Box<dyn Problem>); 3]> {
    let builtin = |name: &str, n: f64| -> Result<Box<dyn Problem>> {
        let kind = monobench_problems::builtin(name).context("a built-in problem is missing")?;
        Ok(kind.build(&Settings::new().with("n", n), 0)?.problem)
    };
    let nonlinear = SaddleProblem::new(Arc::new(Zero), LogCosh, Arc::new(Zero))
        .with_solution([X_STAR, DUAL_STAR].concat());
    Ok([
        ("rotation", builtin("rotation", 6.0)?),
        ("constrained", builtin("paper-cone", 6.0)?),
        ("nonlinear", Box::new(nonlinear)),
    ])
}
