//! What methods are tried on: small problems with known solutions, or else the config's own.

use crate::config::{Config, ProblemSpec};
use crate::registry::Registry;
use crate::run::{self, Solution, has_residual};
use anyhow::Result;
use monobench_methods::{BlockConstants, Problem, Random};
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
    /// One of the config's, for a method that applies to none of the others.
    Own,
}

pub(super) struct Case {
    pub name: String,
    pub problem: Box<dyn Problem>,
    pub role: Role,
    /// Whether `L` is far from 1.
    pub is_scaled: bool,
    pub start: Vec<f64>,
    /// Overrides the problem's own constant.
    pub lipschitz: Option<f64>,
    /// Only where there is no residual to go by.
    pub solution: Option<Solution>,
}

impl Case {
    fn new(name: &str, problem: Box<dyn Problem>, role: Role) -> Self {
        let mut start = Random::for_start(0).normals(problem.dim());
        // Inside the simplices, where entropic methods take it as it is.
        let mut rest = &mut start[..];
        for (len, total) in problem.structure().simplices {
            let block = rest.split_off_mut(..len).unwrap_or_default();
            let sum: f64 = block.iter().map(|entry| entry.exp()).sum();
            block.iter_mut().for_each(|entry| *entry = total * entry.exp() / sum);
        }
        Self {
            name: name.into(),
            problem,
            role,
            is_scaled: false,
            start,
            lipschitz: None,
            solution: None,
        }
    }
}

/// The first problem of each table in `config`, with its first seed.
pub(super) fn own(config: &Config) -> Result<Vec<Case>> {
    let seed = config.seeds[0];
    let case = |table: &[ProblemSpec]| {
        let spec = &table[0];
        let problem = spec.build(&config.source, seed)?.problem;
        let stated = run::solution(config, spec, &*problem)?.filter(|_| !has_residual(&*problem));
        Ok(Case {
            start: run::start(config, spec, seed, &*problem, &mut Vec::new())?,
            lipschitz: spec.variant.settings.optional_number("lipschitz"),
            solution: stated.map(|point| Solution::stated(&*problem, point)),
            ..Case::new(&spec.variant.label, problem, Role::Own)
        })
    };
    config.problems.chunk_by(|a, b| a.variant.block == b.variant.block).map(case).collect()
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
        let problem = spec.kind.build(&spec.own_settings(), 0)?.problem;
        cases.push(Case { is_scaled, ..Case::new(&spec.variant.label, problem, role) });
    }
    let nonlinear = SaddleProblem::new(Arc::new(Zero), LogCosh, Arc::new(Zero))
        .with_solution([X_STAR, DUAL_STAR].concat());
    cases.insert(2, Case::new("nonlinear", Box::new(nonlinear), Role::General));
    Ok(cases)
}
