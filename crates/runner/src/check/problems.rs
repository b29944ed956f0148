//! Small problems with known solutions.

use crate::config::Config;
use crate::registry::Registry;
use anyhow::Result;
use monobench_methods::{BlockConstants, Problem};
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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Every method must solve it, or not apply.
    General,
    /// For methods that assume more.
    Special,
    /// A finite sum whose components all vanish at its solution, 0. The others state theirs.
    Interpolating,
}

pub(super) struct Case {
    pub name: String,
    pub problem: Box<dyn Problem>,
    pub role: Role,
    /// Whether `L` is far from 1.
    pub is_scaled: bool,
}

/// The general ones first.
pub(super) fn all() -> Result<Vec<Case>> {
    let config =
        Config::parse("check.toml", include_str!("../../assets/check.toml"), &Registry::builtin())?;
    let mut cases = Vec::new();
    for spec in &config.problems {
        let role = match spec.variant.block {
            0..3 => Role::General,
            _ if spec.kind.name() == "quadratic-game" => Role::Interpolating,
            _ => Role::Special,
        };
        let is_scaled =
            spec.variant.settings.optional_number("scale").is_some_and(|scale| scale != 1.0);
        cases.push(Case {
            name: spec.variant.label.clone(),
            problem: spec.kind.build(&spec.own_settings(), 0)?.problem,
            role,
            is_scaled,
        });
    }
    let nonlinear = SaddleProblem::new(Arc::new(Zero), LogCosh, Arc::new(Zero))
        .with_solution([X_STAR, DUAL_STAR].concat());
    cases.insert(
        2,
        Case {
            name: "nonlinear".into(),
            problem: Box::new(nonlinear),
            role: Role::General,
            is_scaled: false,
        },
    );
    Ok(cases)
}
