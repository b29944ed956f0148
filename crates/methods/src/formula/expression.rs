//! Checks the names and types in an expression while translating it.

use super::code::*;
use super::compile::{Compiler, Variable};
use super::syntax::{Expr, Mistake, Node, Operator, mistake};
use crate::names;

const MAX_VECTORS: usize = 128;
pub(super) const FUNCTIONS: [&str; 10] =
    ["F", "J", "norm", "dot", "sqrt", "exp", "log", "abs", "min", "max"];

pub(super) enum Typed {
    Scalar(Scalar),
    Vector(Combination),
    Condition(Scalar),
}

impl Typed {
    fn kind(&self) -> &'static str {
        match self {
            Self::Scalar(_) => "a scalar",
            Self::Vector(_) => "a vector",
            Self::Condition(_) => "a comparison",
        }
    }
}

impl<'a> Compiler<'a> {
    fn read(&mut self, at: usize, name: &str) -> Result<Typed, Mistake> {
        self.reads_lipschitz |= name == "L";
        match self.variables.get(name).filter(|_| self.set.contains(name)) {
            Some(Variable::Scalar(register)) => Ok(Typed::Scalar(*register)),
            Some(Variable::Vector(slot)) => Ok(Typed::Vector(Combination::of(*slot))),
            None if self.assigned.contains(name) => mistake(
                at,
                format!("`{name}` is read before it is set; give it a first value in `init`"),
            ),
            None if FUNCTIONS.contains(&name) => {
                mistake(at, format!("`{name}` is a function; call it as `{name}(...)`"))
            }
            None => {
                let hint = match names::closest(name, self.set.iter().copied()) {
                    Some(guess) => format!("did you mean `{guess}`?"),
                    None => "set it in `init` or `params`".into(),
                };
                mistake(at, format!("unknown variable `{name}`, read before it is set; {hint}"))
            }
        }
    }

    fn scalar(&mut self, expr: &Expr<'a>, what: &str) -> Result<Scalar, Mistake> {
        match self.expression(expr)? {
            Typed::Scalar(register) => Ok(register),
            other => mistake(
                expr.at,
                format!(
                    "{what} must be a scalar, not {}; `norm(v)` and `dot(u, v)` give scalars",
                    other.kind()
                ),
            ),
        }
    }

    pub fn vector(&mut self, expr: &Expr<'a>, what: &str) -> Result<Combination, Mistake> {
        match self.expression(expr)? {
            Typed::Vector(terms) => Ok(terms),
            other => mistake(expr.at, format!("{what} must be a vector, not {}", other.kind())),
        }
    }

    pub fn condition(&mut self, expr: &Expr<'a>) -> Result<Scalar, Mistake> {
        match self.expression(expr)? {
            Typed::Condition(register) => Ok(register),
            other => mistake(
                expr.at,
                format!("expected a comparison such as `a < b`, found {}", other.kind()),
            ),
        }
    }

    pub fn expression(&mut self, expr: &Expr<'a>) -> Result<Typed, Mistake> {
        if self.out.slots > MAX_VECTORS {
            return mistake(
                expr.at,
                format!("the formula needs more than the limit of {MAX_VECTORS} vectors"),
            );
        }
        match &expr.node {
            Node::Number(value) => Ok(Typed::Scalar(self.out.register(*value))),
            Node::Name(name) => self.read(expr.at, name),
            Node::Negate(inner) => match self.expression(inner)? {
                Typed::Scalar(a) => {
                    Ok(Typed::Scalar(self.out.arithmetic(Arithmetic::Negate, a, a)))
                }
                Typed::Vector(terms) => Ok(Typed::Vector(self.out.scale(MINUS_ONE, terms))),
                Typed::Condition(_) => mistake(expr.at, "negate a comparison with `not`"),
            },
            Node::Not(inner) => {
                let a = self.condition(inner)?;
                Ok(Typed::Condition(self.out.arithmetic(Arithmetic::Not, a, a)))
            }
            Node::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                self.logic(*operator, left, right)
            }
            Node::Binary(operator, left, right) => {
                let operands = (self.expression(left)?, self.expression(right)?);
                self.binary(*operator, operands).or_else(|message| mistake(expr.at, message))
            }
            Node::Call(name, arguments) => self.call(expr.at, name, arguments),
        }
    }

    /// The right side runs only if it matters, so that it is not charged for calls otherwise.
    fn logic(
        &mut self,
        operator: Operator,
        left: &Expr<'a>,
        right: &Expr<'a>,
    ) -> Result<Typed, Mistake> {
        let result = self.condition(left)?;
        let condition = match operator {
            Operator::And => result,
            _ => self.out.arithmetic(Arithmetic::Not, result, result),
        };
        let skip = self.out.emit(Instruction::JumpUnless { condition, target: 0 });
        let right = self.condition(right)?;
        self.out.set_scalar(result, right);
        self.out.land(skip);
        Ok(Typed::Condition(result))
    }

    fn binary(
        &mut self,
        operator: Operator,
        operands: (Typed, Typed),
    ) -> Result<Typed, &'static str> {
        use {Operator::*, Typed::*};
        let out = &mut self.out;
        Ok(match (operator, operands) {
            (Add, (Scalar(a), Scalar(b))) => Scalar(out.arithmetic(Arithmetic::Add, a, b)),
            (Subtract, (Scalar(a), Scalar(b))) => {
                Scalar(out.arithmetic(Arithmetic::Subtract, a, b))
            }
            (Multiply, (Scalar(a), Scalar(b))) => {
                Scalar(out.arithmetic(Arithmetic::Multiply, a, b))
            }
            (Divide, (Scalar(a), Scalar(b))) => Scalar(out.arithmetic(Arithmetic::Divide, a, b)),
            (Power, (Scalar(a), Scalar(b))) => Scalar(out.arithmetic(Arithmetic::Power, a, b)),
            (Less, (Scalar(a), Scalar(b))) | (Greater, (Scalar(b), Scalar(a))) => {
                Condition(out.arithmetic(Arithmetic::Less, a, b))
            }
            (LessOrEqual, (Scalar(a), Scalar(b))) | (GreaterOrEqual, (Scalar(b), Scalar(a))) => {
                Condition(out.arithmetic(Arithmetic::LessOrEqual, a, b))
            }
            (Equal, (Scalar(a), Scalar(b))) => Condition(out.arithmetic(Arithmetic::Equal, a, b)),
            (NotEqual, (Scalar(a), Scalar(b))) => {
                let equal = out.arithmetic(Arithmetic::Equal, a, b);
                Condition(out.arithmetic(Arithmetic::Not, equal, equal))
            }
            (Add, (Vector(u), Vector(v))) => Vector(u.plus(v)),
            (Subtract, (Vector(u), Vector(v))) => Vector(u.plus(out.scale(MINUS_ONE, v))),
            (Multiply, (Scalar(a), Vector(v)) | (Vector(v), Scalar(a))) => Vector(out.scale(a, v)),
            (Divide, (Vector(v), Scalar(a))) => {
                let inverse = out.arithmetic(Arithmetic::Divide, ONE, a);
                Vector(out.scale(inverse, v))
            }
            (_, (Condition(_), _) | (_, Condition(_))) => {
                return Err("join comparisons with `and` or `or`");
            }
            (Multiply, _) => {
                return Err(
                    "cannot multiply a vector by a vector; the inner product is `dot(u, v)`",
                );
            }
            (Add | Subtract, _) => {
                return Err(
                    "cannot add a scalar and a vector; is a factor or a pair of parentheses missing?",
                );
            }
            (Divide, _) => return Err("cannot divide by a vector; did you mean `norm(v)`?"),
            (Power, _) => return Err("powers are for scalars; the squared norm is `norm(v)^2`"),
            _ => return Err("cannot compare vectors; compare `norm(v)` or `dot(u, v)`"),
        })
    }

    fn call(&mut self, at: usize, name: &str, arguments: &[Expr<'a>]) -> Result<Typed, Mistake> {
        let what = format!("the argument of `{name}`");
        Ok(match (name, arguments) {
            ("F", [point]) => {
                let point = self.vector(point, &what)?;
                let (point, out) = (self.out.materialise(point), self.out.temporary());
                self.out.emit(Instruction::Operator { out, point });
                Typed::Vector(Combination::of(out))
            }
            ("J", [step, point]) => {
                let step = self.scalar(step, "the step in `J(step, v)`")?;
                let (point, slot) =
                    (self.vector(point, "the point in `J(step, v)`")?, self.out.temporary());
                self.out.combine(slot, point);
                self.out.emit(Instruction::Resolvent { slot, step });
                self.calls_resolvent = true;
                Typed::Vector(Combination::of(slot))
            }
            ("norm", [v]) => {
                let (terms, out) = (self.vector(v, &what)?, self.out.register(0.0));
                if let Some((u, v)) = terms.as_difference() {
                    self.out.emit(Instruction::Distance { out, u, v });
                    return Ok(Typed::Scalar(out));
                }
                let v = self.out.materialise(terms);
                self.out.emit(Instruction::Dot { out, u: v, v });
                Typed::Scalar(self.out.arithmetic(Arithmetic::Sqrt, out, out))
            }
            ("dot", [u, v]) => {
                let (u, v) = (self.vector(u, &what)?, self.vector(v, &what)?);
                let (u, v, out) =
                    (self.out.materialise(u), self.out.materialise(v), self.out.register(0.0));
                self.out.emit(Instruction::Dot { out, u, v });
                Typed::Scalar(out)
            }
            ("sqrt" | "exp" | "log" | "abs", [a]) => {
                let function = match name {
                    "sqrt" => Arithmetic::Sqrt,
                    "exp" => Arithmetic::Exp,
                    "log" => Arithmetic::Log,
                    _ => Arithmetic::Abs,
                };
                let a = self.scalar(a, &what)?;
                Typed::Scalar(self.out.arithmetic(function, a, a))
            }
            ("min" | "max", [first, rest @ ..]) if !rest.is_empty() => {
                let function = if name == "min" { Arithmetic::Min } else { Arithmetic::Max };
                let mut result = self.scalar(first, &what)?;
                for next in rest {
                    let next = self.scalar(next, &what)?;
                    result = self.out.arithmetic(function, result, next);
                }
                Typed::Scalar(result)
            }
            ("J", _) => return mistake(at, "`J` takes a step and a vector, as in `J(gamma, v)`"),
            ("dot" | "min" | "max", _) => {
                return mistake(at, format!("`{name}` takes two arguments"));
            }
            _ if FUNCTIONS.contains(&name) => {
                return mistake(at, format!("`{name}` takes one argument"));
            }
            _ if self.variables.contains_key(name) => {
                return mistake(
                    at,
                    format!("`{name}` is not a function; write a product as `{name}*(...)`"),
                );
            }
            _ => return mistake(at, names::unknown("function", name, FUNCTIONS)),
        })
    }
}
