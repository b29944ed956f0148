//! Methods written as formulas: text is parsed to a tree, the tree is checked and compiled to
//! fused vector operations, and a small machine runs those as a [`Solver`](crate::Solver).

mod code;
mod compile;
mod expression;
mod lexer;
mod linear;
mod machine;
mod parser;
mod syntax;

use crate::{Kind, Method, Param, SetValuedPart};
use std::fmt;
use std::sync::Arc;

/// The text of a method. The manual's page "Compare your method" describes the language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formula {
    /// Statements run once, before the first iteration.
    pub init: String,
    /// The statements of one iteration.
    pub update: String,
    /// The point that is measured.
    pub output: String,
    /// The names of its scalar parameters.
    pub params: Vec<String>,
}

/// One of the texts in a [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormulaPart {
    /// [`Formula::init`].
    Init,
    /// [`Formula::update`].
    Update,
    /// [`Formula::output`].
    Output,
    /// The name at this index of [`Formula::params`].
    Param(usize),
}

/// A mistake in a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormulaError {
    /// The text that holds it.
    pub part: FormulaPart,
    /// Its byte offset in that text.
    pub offset: usize,
    /// The cause, with a hint.
    pub message: String,
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for FormulaError {}

impl Formula {
    /// A formula without parameters that is measured at `z`.
    pub fn new(init: &str, update: &str) -> Self {
        Self { init: init.into(), update: update.into(), output: "z".into(), params: Vec::new() }
    }

    /// Checks and compiles the formula into a method called `name`.
    pub fn compile(&self, name: &str) -> Result<Method, FormulaError> {
        let code = Arc::new(compile::compile(self)?);
        let params = self.params.clone();
        let method = Method::new(name, "A method written as formulas", move |setup| {
            let has_lipschitz = setup.lipschitz().is_some();
            let need = "`L`, but F has no global Lipschitz constant: use an explicit step, or give the problem a `lipschitz`";
            setup.require(has_lipschitz || !code.reads_lipschitz, need)?;
            let is_unconstrained = setup.set_valued_part() == SetValuedPart::Zero;
            setup
                .require(is_unconstrained || code.calls_resolvent, "M = 0, as it never calls J")?;
            let values = params.iter().map(|name| setup.settings.number(name)).collect::<Vec<_>>();
            Ok(machine::Machine::start(code.clone(), &values, setup))
        });
        let param =
            |name: &String| Param::new(name, Kind::Real, "a parameter of the formula").required();
        Ok(self.params.iter().map(param).fold(method, Method::param))
    }
}
