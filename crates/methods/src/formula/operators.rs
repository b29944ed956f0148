//! Compiles operators and entrywise functions, for every type of operand.

use super::arithmetic::Arithmetic;
use super::code::*;
use super::compiler::{Checked, Compiler, Typed};
use super::syntax::{Operator, mistake};

impl Compiler<'_, '_, '_> {
    pub fn negate(&mut self, at: usize, value: Typed) -> Checked<Typed> {
        Ok(match value {
            Typed::Scalar(a) => Typed::Scalar(self.out.arithmetic(Arithmetic::Negate, a, a)),
            Typed::Vector(terms) => Typed::Vector(self.out.scale(MINUS_ONE, terms)),
            Typed::Matrix(sum) => Typed::Matrix(self.scale_matrix(MINUS_ONE, sum)),
            Typed::Condition(_) => return mistake(at, "negate a comparison with `not`"),
        })
    }

    /// Any binary operator but `and` and `or`.
    pub fn binary(
        &mut self,
        at: usize,
        operator: Operator,
        left: Typed,
        right: Typed,
    ) -> Checked<Typed> {
        let function = match operator {
            Operator::MatMul => {
                let left = self.operand(at, Arithmetic::Multiply, left)?;
                let right = self.operand(at, Arithmetic::Multiply, right)?;
                return self.matmul(at, left, right);
            }
            Operator::Add => Arithmetic::Add,
            Operator::Subtract => Arithmetic::Subtract,
            Operator::Multiply => Arithmetic::Multiply,
            Operator::Divide => Arithmetic::Divide,
            Operator::Power => Arithmetic::Power,
            Operator::Remainder => Arithmetic::Remainder,
            _ => return self.compare(at, operator, left, right),
        };
        self.entrywise(at, function, left, right)
    }

    /// A function of one argument, entry by entry.
    pub fn unary(&mut self, at: usize, function: Arithmetic, value: Typed) -> Checked<Typed> {
        match value {
            Typed::Vector(terms) => {
                let view = self.out.materialise(terms);
                Ok(self.out.entrywise(function, view, view).into())
            }
            other => self.entrywise(at, function, other, Typed::Scalar(ONE)),
        }
    }

    /// Where arithmetic is literal, computes `value` now, unless leaving it to the pass that applies
    /// `function` gives the same bits.
    fn operand(&mut self, at: usize, function: Arithmetic, value: Typed) -> Checked<Typed> {
        let is_sum = matches!(function, Arithmetic::Add | Arithmetic::Subtract);
        Ok(match value {
            _ if !self.out.is_literal() => value,
            Typed::Vector(terms) if !is_sum || terms.as_multiple().is_none() => {
                self.out.materialise(terms).into()
            }
            Typed::Matrix(sum) if self.is_known(&sum) && !matches!(sum.terms[..], [(ONE, _)]) => {
                Typed::Matrix(self.known_matrix(at, &sum)?.into())
            }
            _ => value,
        })
    }

    /// A function of two arguments, entry by entry. Scalars broadcast.
    pub fn entrywise(
        &mut self,
        at: usize,
        function: Arithmetic,
        left: Typed,
        right: Typed,
    ) -> Checked<Typed> {
        use {Arithmetic::*, Typed::*};
        let is_literal = self.out.is_literal();
        let left = self.operand(at, function, left)?;
        let right = self.operand(at, function, right)?;
        // A matrix cannot be divided entry by entry by a number that changes.
        let is_divided_as_written = is_literal
            && match (&left, &right) {
                (Matrix(sum), Scalar(a)) => self.is_known(sum) && self.out.value(*a).is_some(),
                _ => true,
            };
        Ok(match (function, left, right) {
            (_, Condition(_), _) | (_, _, Condition(_)) => {
                return mistake(at, "join comparisons with `and` or `or`");
            }
            (_, Scalar(a), Scalar(b)) => Scalar(self.out.arithmetic(function, a, b)),
            (Divide, dividend, Scalar(a)) if !is_divided_as_written => {
                let inverse = self.out.arithmetic(Divide, ONE, a);
                self.entrywise(at, Multiply, Scalar(inverse), dividend)?
            }
            (Multiply, Scalar(a), Vector(v)) | (Multiply, Vector(v), Scalar(a)) => {
                Vector(self.out.scale(a, v))
            }
            (Multiply, Scalar(a), Matrix(m)) | (Multiply, Matrix(m), Scalar(a)) => {
                Matrix(self.scale_matrix(a, m))
            }
            (Add | Subtract, Matrix(mut a), Matrix(b)) if a.shape == b.shape => {
                a.terms.extend(
                    self.scale_matrix(if function == Add { ONE } else { MINUS_ONE }, b).terms,
                );
                Matrix(a)
            }
            (_, Matrix(a), right) => {
                self.entrywise_matrix(at, function, a.shape, Matrix(a), right)?
            }
            (_, left, Matrix(b)) => {
                self.entrywise_matrix(at, function, b.shape, left, Matrix(b))?
            }
            (Power, Vector(v), Scalar(p))
                if self.out.value(p) == Some(2.0)
                    || (self.out.value(p) == Some(3.0) && !is_literal) =>
            {
                let v = Combination::of(self.out.materialise(v));
                let square = self.out.multiply(v.clone(), v.clone());
                Vector(if self.out.value(p) == Some(2.0) {
                    square
                } else {
                    self.out.multiply(square, v)
                })
            }
            (_, Vector(u), Scalar(b)) => {
                let v = self.out.broadcast(b, u.len);
                self.of_vectors(function, u, v)
            }
            (_, Scalar(a), Vector(v)) => {
                let u = self.out.broadcast(a, v.len);
                self.of_vectors(function, u, v)
            }
            (_, Vector(u), Vector(v)) => {
                self.require_fit(at, u.len == v.len, &Vector(u.clone()), &Vector(v.clone()))?;
                self.of_vectors(function, u, v)
            }
        })
    }

    fn of_vectors(&mut self, function: Arithmetic, u: Combination, v: Combination) -> Typed {
        Typed::Vector(match function {
            Arithmetic::Add => u.plus(v),
            Arithmetic::Subtract => u.plus(self.out.scale(MINUS_ONE, v)),
            Arithmetic::Multiply => self.out.multiply(u, v),
            _ => {
                let (u, v) = (self.out.materialise(u), self.out.materialise(v));
                Combination::of(self.out.entrywise(function, u, v))
            }
        })
    }
}
