//! Finds the values whose last bit matters, as they are rounded, compared or used as an index.
//!
//! Elsewhere the compiler may regroup vector arithmetic, which moves a result by a few ulps.

use super::library::is_function;
use super::syntax::{Expr, Node, Operator, Statement, Subscript, expressions, flattened, names_in};
use std::collections::BTreeSet;

/// The functions that jump with an argument, or need a whole number.
const JUMPING: [&str; 6] = ["floor", "sign", "zeros", "ones", "arange", "eye"];

/// The operands of `expr` in which a change of the last bit can change it by more.
fn delicate_operands<'e, 'a>(expr: &'e Expr<'a>) -> Vec<&'e Expr<'a>> {
    use Operator::*;
    match &expr.node {
        Node::Binary(Add | Subtract | Multiply | Divide | MatMul | Power, ..) => Vec::new(),
        Node::Binary(_, left, right) => vec![left, right],
        // A declared call may do anything with its arguments.
        Node::Call(name, arguments) if JUMPING.contains(name) || !is_function(name) => {
            arguments.iter().collect()
        }
        Node::Call("F", point_and_component) => point_and_component.iter().skip(1).collect(),
        Node::Index(_, subscripts) => subscripts.iter().flat_map(Subscript::parts).collect(),
        _ => Vec::new(),
    }
}

/// Those of some texts that share their variables.
#[derive(Default)]
pub(super) struct Delicate<'a> {
    variables: BTreeSet<&'a str>,
}

impl<'a> Delicate<'a> {
    pub fn new(statements: &[Statement<'a>], results: &[&Expr<'a>]) -> Self {
        let mut operands = Vec::new();
        for expr in expressions(statements).into_iter().chain(results.iter().copied()) {
            expr.walk(&mut |part| operands.extend(delicate_operands(part)));
        }
        let [mut variables, _] = names_in(operands);
        // So is all that such a variable is computed from.
        loop {
            let sources =
                flattened(statements).into_iter().filter_map(|statement| match statement {
                    Statement::Assign { name, value, .. }
                    | Statement::AssignPart { name, value, .. }
                        if variables.contains(name) =>
                    {
                        Some(value)
                    }
                    _ => None,
                });
            let [read, _] = names_in(sources);
            if read.is_subset(&variables) {
                return Self { variables };
            }
            variables.extend(read);
        }
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.contains(name)
    }

    /// Whether `expr` is to be computed as written, for the sake of an operand.
    pub fn has_operand(expr: &Expr) -> bool {
        !delicate_operands(expr).is_empty()
    }
}
