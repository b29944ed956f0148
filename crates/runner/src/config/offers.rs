//! The calls and constants that the problems of a sweep declare.

use super::problem::ProblemSpec;
use super::source::Source;
use anyhow::Result;
use monobench_methods::Call;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// What built-in problems declare, for a config without problems, which `check` runs on its own.
const OF_BUILT_INS: [&str; 3] = ["lmo", "jvp", "vjp"];

/// Only a built problem knows, so they are built one by one, until what is asked for is found.
pub(super) struct Offers<'a> {
    source: &'a Source,
    seed: u64,
    problems: &'a [ProblemSpec],
    built: Cell<usize>,
    calls: RefCell<BTreeSet<String>>,
    constants: RefCell<BTreeSet<String>>,
}

impl<'a> Offers<'a> {
    pub fn new(source: &'a Source, problems: &'a [ProblemSpec], seed: u64) -> Self {
        let calls =
            OF_BUILT_INS.into_iter().filter(|_| problems.is_empty()).map(String::from).collect();
        Self {
            source,
            seed,
            problems,
            built: Cell::new(0),
            calls: RefCell::new(calls),
            constants: RefCell::default(),
        }
    }

    fn build_until(&self, is_found: impl Fn() -> bool) -> Result<()> {
        while !is_found() {
            let Some(spec) = self.problems.get(self.built.replace(self.built.get() + 1)) else {
                break;
            };
            let problem = spec.build(self.source, self.seed)?.problem;
            self.calls
                .borrow_mut()
                .extend(problem.declared_calls().iter().map(|call| call.name().into()));
            self.constants
                .borrow_mut()
                .extend(problem.declared_constants().into_iter().map(|(name, _)| name));
        }
        Ok(())
    }

    /// Names that are declared, among them all of `wanted` that are.
    pub fn names(&self, wanted: &[String]) -> Result<Vec<String>> {
        // The file's own problems, which are left out, may declare any name.
        if self.source.overrides.takes_only_methods {
            return Ok(wanted.to_vec());
        }
        let all = || Vec::from_iter(self.calls.borrow().union(&self.constants.borrow()).cloned());
        self.build_until(|| wanted.iter().all(|name| all().contains(name)))?;
        Ok(all())
    }

    /// The counts of declared calls, among them `wanted` if it is one.
    pub fn counts(&self, wanted: &str) -> Result<Vec<String>> {
        let all =
            || Vec::from_iter(self.calls.borrow().iter().flat_map(|name| Call::count_name(name)));
        self.build_until(|| {
            !wanted.ends_with("_calls") || all().iter().any(|name| name == wanted)
        })?;
        Ok(all())
    }
}
