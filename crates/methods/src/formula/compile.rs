//! Checks a formula's statements while translating them to instructions.

use super::code::*;
use super::expression::{FUNCTIONS, Typed};
use super::linear::Emitter;
use super::parser::{parse_expression, parse_statements};
use super::syntax::{Expr, Mistake, Node, Statement, mistake};
use super::{Formula, FormulaError, FormulaPart};
use std::collections::{BTreeMap, BTreeSet};

const READ_ONLY: [&str; 3] = ["k", "L", "z0"];

#[derive(Clone, Copy)]
pub(super) enum Variable {
    Scalar(Scalar),
    Vector(Slot),
}

pub(super) struct Compiler<'a> {
    pub out: Emitter,
    text: &'a str,
    pub variables: BTreeMap<&'a str, Variable>,
    /// The variables that have a value on every path to this place.
    pub set: BTreeSet<&'a str>,
    /// Every name that some statement assigns, for telling "not yet" from "never".
    pub assigned: BTreeSet<&'a str>,
    pub reads_lipschitz: bool,
    pub calls_resolvent: bool,
}

pub(super) fn compile(formula: &Formula) -> Result<Code, FormulaError> {
    let within = |part| move |Mistake { at, message }| FormulaError { part, offset: at, message };
    let init = parse_statements(&formula.init).map_err(within(FormulaPart::Init))?;
    let update = parse_statements(&formula.update).map_err(within(FormulaPart::Update))?;
    let output = parse_expression(&formula.output).map_err(within(FormulaPart::Output))?;
    if update.is_empty() {
        return mistake(0, "`update` has no statements").map_err(within(FormulaPart::Update));
    }
    let variables = BTreeMap::from([
        ("k", Variable::Scalar(ITERATION)),
        ("L", Variable::Scalar(LIPSCHITZ)),
        ("z0", Variable::Vector(START)),
        ("z", Variable::Vector(ITERATE)),
    ]);
    let mut compiler = Compiler {
        out: Emitter::new(),
        text: &formula.init,
        set: variables.keys().copied().collect(),
        variables,
        assigned: BTreeSet::new(),
        reads_lipschitz: false,
        calls_resolvent: false,
    };
    for (index, name) in formula.params.iter().enumerate() {
        compiler.declare_param(name).map_err(within(FormulaPart::Param(index)))?;
    }
    collect_assigned(&init, &mut compiler.assigned);
    collect_assigned(&update, &mut compiler.assigned);
    compiler.statements(&init).map_err(within(FormulaPart::Init))?;
    let init = std::mem::take(&mut compiler.out.instructions);
    compiler.text = &formula.update;
    compiler.statements(&update).map_err(within(FormulaPart::Update))?;
    let point = compiler.vector(&output, "`output`").map_err(within(FormulaPart::Output))?;
    let output = point.as_slot().unwrap_or_else(|| {
        compiler.out.combine(OUTPUT, point);
        OUTPUT
    });
    let Compiler { out, reads_lipschitz, calls_resolvent, .. } = compiler;
    Ok(Code {
        init,
        update: out.instructions,
        scalars: out.scalars,
        slots: out.slots,
        output,
        reads_lipschitz,
        calls_resolvent,
    })
}

fn collect_assigned<'a>(statements: &[Statement<'a>], names: &mut BTreeSet<&'a str>) {
    for statement in statements {
        match statement {
            Statement::Assign { name, .. } => drop(names.insert(name)),
            Statement::If { then, otherwise, .. } => {
                collect_assigned(then, names);
                collect_assigned(otherwise, names);
            }
            Statement::While { body, .. } => collect_assigned(body, names),
        }
    }
}

impl<'a> Compiler<'a> {
    fn declare_param(&mut self, name: &'a str) -> Result<(), Mistake> {
        if !matches!(parse_expression(name), Ok(Expr { node: Node::Name(parsed), .. }) if parsed == name)
        {
            return mistake(
                0,
                format!("`{name}` cannot name a parameter: use letters, digits and `_`"),
            );
        }
        if !self.set.insert(name) || FUNCTIONS.contains(&name) || name == "average" {
            return mistake(0, format!("`{name}` is taken; give the parameter another name"));
        }
        self.variables.insert(name, Variable::Scalar(self.out.register(0.0)));
        Ok(())
    }

    fn statements(&mut self, statements: &[Statement<'a>]) -> Result<(), Mistake> {
        for statement in statements {
            self.out.release_temporaries();
            match statement {
                Statement::Assign { at, name, value } => self.assign(*at, name, value)?,
                Statement::If { condition, then, otherwise } => {
                    let skip_then = self.jump_unless(condition)?;
                    let before = self.set.clone();
                    self.statements(then)?;
                    let after_then = std::mem::replace(&mut self.set, before);
                    let skip_otherwise = self.out.emit(Instruction::Jump { target: 0 });
                    self.out.land(skip_then);
                    self.statements(otherwise)?;
                    self.out.land(skip_otherwise);
                    self.set.retain(|name| after_then.contains(name));
                }
                Statement::While { at, condition, body } => {
                    let target = self.out.instructions.len();
                    let leave = self.jump_unless(condition)?;
                    let before = self.set.clone();
                    self.statements(body)?;
                    self.set = before;
                    let line = self.text[..*at].matches('\n').count() + 1;
                    self.out.emit(Instruction::Loop { target, line });
                    self.out.land(leave);
                }
            }
        }
        Ok(())
    }

    fn jump_unless(&mut self, expr: &Expr<'a>) -> Result<usize, Mistake> {
        let condition = self.condition(expr)?;
        Ok(self.out.emit(Instruction::JumpUnless { condition, target: 0 }))
    }

    fn assign(&mut self, at: usize, name: &'a str, value: &Expr<'a>) -> Result<(), Mistake> {
        if READ_ONLY.contains(&name) || FUNCTIONS.contains(&name) {
            return mistake(at, format!("`{name}` cannot be assigned; use a variable of your own"));
        }
        let value = self.expression(value)?;
        let variable = *self.variables.entry(name).or_insert_with(|| match value {
            Typed::Vector(_) => Variable::Vector(self.out.slot()),
            _ => Variable::Scalar(self.out.register(0.0)),
        });
        match (variable, value) {
            (Variable::Scalar(out), Typed::Scalar(value)) => self.out.set_scalar(out, value),
            (Variable::Vector(out), Typed::Vector(terms)) => self.out.set_vector(out, terms),
            (_, Typed::Condition(_)) => {
                return mistake(at, "a comparison cannot be stored; use it in `if` or `while`");
            }
            (Variable::Scalar(_), _) => {
                return mistake(
                    at,
                    format!(
                        "`{name}` is a scalar and cannot take a vector; a zero vector is `0*z0`"
                    ),
                );
            }
            (Variable::Vector(_), _) => {
                return mistake(
                    at,
                    format!(
                        "`{name}` is a vector and cannot take a scalar; a zero vector is `0*z0`"
                    ),
                );
            }
        }
        self.set.insert(name);
        Ok(())
    }
}
