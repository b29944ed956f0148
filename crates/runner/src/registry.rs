//! The methods and problems that a config can name.

use monobench_methods::{Method, names};
use monobench_problems::ProblemKind;

/// The methods and problems that a config can name.
#[derive(Clone)]
pub struct Registry {
    pub(crate) methods: Vec<Method>,
    pub(crate) problems: Vec<ProblemKind>,
}

impl Registry {
    /// All built-in methods and problems.
    pub fn builtin() -> Self {
        Self { methods: monobench_methods::builtins(), problems: monobench_problems::builtins() }
    }

    /// Adds a method, in place of any with its name. Its name and aliases win over earlier aliases.
    pub fn with_method(mut self, method: Method) -> Self {
        self.methods.retain(|old| !names::same(old.name(), method.name()));
        self.methods.push(method);
        self
    }

    /// Adds a problem family, in place of any with its name.
    pub fn with_problem(mut self, kind: ProblemKind) -> Self {
        self.problems.retain(|old| !names::same(old.name(), kind.name()));
        self.problems.push(kind);
        self
    }

    pub(crate) fn method(&self, name: &str) -> Result<&Method, String> {
        let unknown = || names::unknown("method", name, self.methods.iter().map(Method::name));
        self.methods.iter().rfind(|method| method.is_named(name)).ok_or_else(unknown)
    }

    pub(crate) fn problem(&self, name: &str) -> Result<&ProblemKind, String> {
        let unknown =
            || names::unknown("problem kind", name, self.problems.iter().map(ProblemKind::name));
        self.problems.iter().find(|kind| names::same(kind.name(), name)).ok_or_else(unknown)
    }
}
