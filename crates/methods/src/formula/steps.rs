//! Steps that are given as formulas, such as `0.9/L`.

use super::compiler::{Compiler, Role};
use super::emitter::Mode;
use super::parser::parse_expression;
use super::syntax::Mistake;
use crate::{FormulaPart, Kind, Oracle, Param, ParamError, Sampling, Settings, StartError, Value};

fn evaluate(text: &str, settings: &Settings, oracle: &Oracle) -> Result<f64, Mistake> {
    // A copy, so that nothing is counted.
    let mut oracle = oracle.clone();
    oracle.sampling = Sampling::of(settings);
    let mut compiler = Compiler::new(Role::Metric, Mode::Run, None, &mut oracle);
    let register = compiler.scalar(&parse_expression(text)?, "a step")?;
    compiler.check_fault().map(|()| compiler.out.memory.scalars[register])
}

/// `settings`, with each step that is a formula replaced by its value on the oracle's problem.
pub(crate) fn evaluate_steps(
    mut settings: Settings,
    params: &[Param],
    oracle: &Oracle,
) -> Result<Settings, StartError> {
    for Param { name, .. } in params.iter().filter(|param| param.kind == Kind::Step) {
        let Some(text) = settings.text(name) else { continue };
        let invalid = |cause| {
            StartError::Invalid(ParamError::new(name, format!("`{name} = \"{text}\"`: {cause}")))
        };
        let step = evaluate(text, &settings, oracle).map_err(|mistake| {
            match mistake.start_error(FormulaPart::Whole) {
                StartError::Formula(error) => invalid(error.message.replace(
                    "set it in `init` or `params`",
                    "a step can use `L`, `norm_A`, `L_h`, `L_max` and `mu`",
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
        settings = settings.with(name, step);
    }
    Ok(settings)
}
