//! The calls and constants that the problems of a sweep declare.

use super::problem::ProblemSpec;
use super::source::Source;
use crate::registry::Origin;
use monobench_methods::Call;
use monobench_problems::Instance;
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
        let may_have_any = problems.is_empty() || source.mistakes.has_lost(&["problem"]);
        let calls = OF_BUILT_INS.into_iter().filter(|_| may_have_any).map(String::from).collect();
        Self {
            source,
            seed,
            problems,
            built: Cell::new(0),
            calls: RefCell::new(calls),
            constants: RefCell::default(),
        }
    }

    fn build_until(&self, is_found: impl Fn() -> bool) {
        while !is_found() {
            let Some(spec) = self.problems.get(self.built.replace(self.built.get() + 1)) else {
                break;
            };
            let Some(Instance { problem, .. }) =
                self.source.mistakes.pass(spec.build(self.source, self.seed))
            else {
                // Such as `calls` of "calls.lmo(d)".
                let keys =
                    spec.variant.settings.iter().filter_map(|(key, _)| key.split('.').next());
                keys.chain(["problem"]).for_each(|key| self.source.mistakes.lose(key));
                self.calls.borrow_mut().extend(OF_BUILT_INS.map(String::from));
                continue;
            };
            self.calls
                .borrow_mut()
                .extend(problem.declared_calls().iter().map(|call| call.name().into()));
            self.constants
                .borrow_mut()
                .extend(problem.declared_constants().into_iter().map(|(name, _)| name));
        }
    }

    /// Whether a problem that is left out, or has an error, may declare any name.
    pub fn is_open(&self) -> bool {
        let Source { mistakes, overrides, .. } = self.source;
        let is_from_program = !overrides.places.is_empty();
        overrides.takes_only_methods
            || mistakes.has_lost(&["calls", "constants"])
            || (is_from_program && mistakes.has_lost(&["problem"]))
    }

    /// Names that are declared, among them all of `wanted` that are.
    pub fn names(&self, wanted: &[String]) -> Vec<String> {
        let all = || Vec::from_iter(self.calls.borrow().union(&self.constants.borrow()).cloned());
        self.build_until(|| self.is_open() || wanted.iter().all(|name| all().contains(name)));
        if self.is_open() { wanted.to_vec() } else { all() }
    }

    /// The counts of declared calls, among them `wanted` if it is one.
    pub fn counts(&self, wanted: &str) -> Vec<String> {
        let all =
            || Vec::from_iter(self.calls.borrow().iter().flat_map(|name| Call::count_name(name)));
        self.build_until(|| !wanted.ends_with("_calls") || all().iter().any(|name| name == wanted));
        all()
    }

    /// Builds one problem of each table that has not been tried, for the errors in their formulas and data.
    pub fn try_the_rest(&self) {
        let untried = &self.problems[self.built.get().min(self.problems.len())..];
        for table in untried.chunk_by(|a, b| a.variant.block == b.variant.block) {
            if table[0].origin == Origin::Compiled {
                self.source.mistakes.pass(table[0].build(self.source, self.seed));
            }
        }
    }
}
