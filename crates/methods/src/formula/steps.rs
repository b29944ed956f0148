//! Steps that are given as formulas, such as `0.9/L`.

use super::compiler::{Compiler, Role};
use super::emitter::Mode;
use super::matrix::Constant;
use super::oracle_calls::{CONSTANTS, SUM_CONSTANTS};
use super::parser::parse_expression;
use super::scope::Scope;
use super::syntax::Mistake;
use crate::{FormulaPart, Kind, Oracle, Param, ParamError, Sampling, Settings, StartError, Value};
use std::collections::BTreeMap;

fn is_built_in(name: &str) -> bool {
    CONSTANTS.contains(&name) || SUM_CONSTANTS.contains(&name)
}

/// The name and the text of each step that is a formula.
fn formulas<'a>(
    settings: &'a Settings,
    params: &'a [Param],
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let steps = params.iter().filter(|param| param.kind == Kind::Step);
    steps.filter_map(|param| Some((param.name.as_str(), settings.text(&param.name)?)))
}

fn inputs(text: &str) -> Vec<String> {
    Scope::inputs(text).unwrap_or_default()
}

/// The constants that the steps read, and that a problem would have to declare.
pub(crate) fn constants_of_steps(settings: &Settings, params: &[Param]) -> Vec<String> {
    let read = formulas(settings, params).flat_map(|(_, text)| inputs(text));
    read.filter(|name| !is_built_in(name)).collect()
}

/// Works out the steps of one run.
pub(crate) struct Steps<'a, 'p> {
    pub oracle: &'a Oracle<'p>,
    /// The constants that some problem declares. A step that reads one is unsupported on the others.
    pub declared: &'a [String],
    pub notes: Vec<String>,
}

impl Steps<'_, '_> {
    /// The problem's constants that `text` reads.
    fn constants(&mut self, text: &str) -> Result<BTreeMap<String, Constant>, Mistake> {
        let mut offered = BTreeMap::from_iter(self.oracle.problem.declared_constants());
        let mut constants = BTreeMap::new();
        for name in inputs(text) {
            match offered.remove(&name) {
                Some(_) if is_built_in(&name) => self.notes.push(format!(
                    "in a step, `{name}` is the built-in constant, and not the problem's own of that name"
                )),
                Some(constant) => _ = constants.insert(name, constant),
                None if self.declared.contains(&name) => {
                    return Err(Mistake::Needs(format!("the constant `{name}`")));
                }
                None => {}
            }
        }
        Ok(constants)
    }

    fn value(&mut self, text: &str, settings: &Settings) -> Result<f64, Mistake> {
        let constants = self.constants(text)?;
        // A copy, so that nothing is counted.
        let mut oracle = self.oracle.clone();
        oracle.sampling = Sampling::of(settings);
        let mut compiler = Compiler::new(Role::Metric, Mode::Run, self.oracle.algebra, &mut oracle);
        compiler.constants = Some(&constants);
        let register = compiler.scalar(&parse_expression(text)?, "a step")?;
        compiler.check_fault().map(|()| compiler.out.memory.scalars[register])
    }

    /// `settings`, with each step that is a formula replaced by its value on the oracle's problem.
    pub fn evaluate(
        &mut self,
        settings: &Settings,
        params: &[Param],
    ) -> Result<Settings, StartError> {
        let mut evaluated = settings.clone();
        for (name, text) in formulas(settings, params) {
            let invalid = |cause| {
                StartError::Invalid(ParamError::new(
                    name,
                    format!("`{name} = \"{text}\"`: {cause}"),
                ))
            };
            let step = self.value(text, settings).map_err(|mistake| {
                match mistake.start_error(FormulaPart::Whole) {
                    StartError::Formula(error) => invalid(error.message.replace(
                        super::expression::SET_IT,
                        "a step can use `L`, `norm_A`, `L_h`, `L_max`, `mu` and the problem's `constants`",
                    )),
                    other => other,
                }
            })?;
            // As `1/norm_A` is where nothing is coupled, which must not end a sweep over other problems too.
            if step == f64::INFINITY {
                return Err(StartError::Unsupported(format!(
                    "`{name} = \"{text}\"` is infinite on this problem"
                )));
            }
            let step = Kind::POSITIVE
                .accept(&Value::Number(step))
                .map_err(|cause| invalid(format!("it {cause}")))?;
            evaluated = evaluated.with(name, step);
        }
        Ok(evaluated)
    }
}
