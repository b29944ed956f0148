//! A method's entry in the registry.

use crate::{Kind, Oracle, Param, ParamError, Settings, Setup, Solver, average, names, restart};
use std::fmt;
use std::sync::Arc;

type Build = dyn Fn(&mut Setup) -> Result<Box<dyn Solver>, StartError> + Send + Sync;

/// The proven range of a fixed step: below, or up to, `times_lipschitz / L`.
#[derive(Clone, Copy)]
pub(crate) struct StepBound {
    pub times_lipschitz: f64,
    pub is_inclusive: bool,
}

/// A named recurrence with its parameters.
#[derive(Clone)]
pub struct Method {
    name: String,
    about: String,
    aliases: &'static [&'static str],
    params: Vec<Param>,
    calls: Option<(u64, u64)>,
    pub(crate) step_bound: Option<StepBound>,
    pub(crate) is_restartable: bool,
    build: Arc<Build>,
}

/// A solver ready for its first step.
#[non_exhaustive]
pub struct Started {
    /// The solver.
    pub solver: Box<dyn Solver>,
    /// Numbers worked out from the settings and the problem, such as the step.
    pub derived: Vec<(String, f64)>,
    /// Settings outside their proven range.
    pub warnings: Vec<String>,
}

/// Why a method did not start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartError {
    /// The problem lacks something that the method needs.
    Unsupported(String),
    /// A setting, or the starting point, is meaningless.
    Invalid(ParamError),
}

impl fmt::Display for StartError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unsupported(reason) => f.write_str(reason),
            Self::Invalid(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for StartError {}

impl Method {
    /// A method whose solver `build` sets up. Every method has the `average` option.
    pub fn new<S: Solver + 'static>(
        name: &str,
        about: &str,
        build: impl Fn(&mut Setup) -> Result<S, StartError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            about: about.into(),
            aliases: &[],
            params: vec![average::param()],
            calls: None,
            step_bound: None,
            is_restartable: false,
            build: Arc::new(move |setup| Ok(Box::new(build(setup)?))),
        }
    }

    /// Adds a parameter.
    pub fn param(mut self, param: Param) -> Self {
        self.params.insert(self.params.len() - 1, param);
        self
    }

    /// Gives it other names.
    pub fn alias(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// States the calls of `F` and `J` in one iteration, which the conformance checks verify.
    pub fn calls(self, operator: u64, resolvent: u64) -> Self {
        Self { calls: Some((operator, resolvent)), ..self }
    }

    /// Adds `step` and `step_fraction`, for a method proven for steps below `bound / L`.
    /// `formula` is how the docs write `bound / L`.
    pub fn step_below(self, bound: f64, formula: &str) -> Self {
        let bound = StepBound { times_lipschitz: bound, is_inclusive: false };
        Self { step_bound: Some(bound), ..self.step_params(&format!("γ < {formula}")) }
    }

    /// As [`Method::step_below`], with the bound itself allowed.
    pub fn step_up_to(self, bound: f64, formula: &str) -> Self {
        let bound = StepBound { times_lipschitz: bound, is_inclusive: true };
        Self { step_bound: Some(bound), ..self.step_params(&format!("γ ≤ {formula}")) }
    }

    pub(crate) fn step_params(self, proven: &str) -> Self {
        let fraction =
            Param::new("step_fraction", Kind::POSITIVE, "the step over its proven bound");
        let step =
            Param::new("step", Kind::POSITIVE, format!("the step itself; proven for {proven}"));
        self.param(step.instead_of(&["step_fraction"])).param(fraction.or(0.99))
    }

    /// Adds the `restart` options. The solver must implement [`Solver::restart`].
    pub fn restartable(self) -> Self {
        restart::params().into_iter().fold(Self { is_restartable: true, ..self }, Self::param)
    }

    /// Its name in a config.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its other names.
    pub fn aliases(&self) -> &[&'static str] {
        self.aliases
    }

    /// Whether `name` is its name or an alias, apart from case and separators.
    pub fn is_named(&self, name: &str) -> bool {
        names::same(&self.name, name) || self.aliases.iter().any(|alias| names::same(alias, name))
    }

    /// A one-line description.
    pub fn about(&self) -> &str {
        &self.about
    }

    /// Its parameters.
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// The calls of `F` and `J` in one iteration, where they are fixed.
    pub fn calls_per_iteration(&self) -> Option<(u64, u64)> {
        self.calls
    }

    /// Sets up a solver at `start`, on the problem behind `oracle`.
    pub fn start(
        &self,
        settings: &Settings,
        oracle: &mut Oracle,
        start: &[f64],
    ) -> Result<Started, StartError> {
        let settings = settings.resolve(&self.params).map_err(StartError::Invalid)?;
        let (len, dim) = (start.len(), oracle.problem.dim());
        if len != dim {
            let message = format!("the start has {len} entries but the problem has {dim}");
            return Err(StartError::Invalid(ParamError::new("start", message)));
        }
        let mut setup = Setup::new(self, &settings, oracle, start);
        let solver = (self.build)(&mut setup)?;
        let solver = restart::wrap(solver, &mut setup);
        let solver = average::wrap(solver, &setup);
        Ok(Started { solver, derived: setup.derived, warnings: setup.warnings })
    }
}
