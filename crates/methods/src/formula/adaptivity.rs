//! Decides from a method's text whether its coefficients are fixed before it runs.

use super::library::{DRAWS, is_function};
use super::syntax::{Expr, Node, Operator, Statement, Subscript, flattened};
use std::collections::BTreeMap;

/// How a value depends on the problem, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    /// It follows from `k`, the parameters and the constants, as a table of steps does.
    Fixed,
    /// A combination of the start and of values of `F` and `J`, with fixed coefficients.
    Linear,
    Other,
}

use Dependence::*;

/// The most that each variable depends on, wherever it is set.
struct Variables<'a>(BTreeMap<&'a str, Dependence>);

impl<'a> Variables<'a> {
    fn is_fixed(&self, expr: &Expr) -> bool {
        self.of(expr) == Fixed
    }

    fn of_call(&self, name: &str, arguments: &[Expr]) -> Dependence {
        let is_plain = is_function(name) && !DRAWS.contains(&name);
        match (name, arguments) {
            ("zeros", _) => Fixed,
            ("F", [point]) => self.of(point).max(Linear),
            ("J", [step, point]) if self.is_fixed(step) => self.of(point).max(Linear),
            ("len" | "sample", _) => Other,
            _ if is_plain && arguments.iter().all(|argument| self.is_fixed(argument)) => Fixed,
            _ => Other,
        }
    }

    fn of(&self, expr: &Expr) -> Dependence {
        match &expr.node {
            Node::Number(_) => Fixed,
            Node::Name(name) => self.0.get(name).copied().unwrap_or(Fixed),
            Node::Negate(inner) | Node::Not(inner) => self.of(inner),
            Node::Binary(operator, left, right) => {
                match (operator, self.of(left), self.of(right)) {
                    (_, Fixed, Fixed) => Fixed,
                    (Operator::Add | Operator::Subtract, left, right) => left.max(right),
                    (Operator::Multiply, Fixed, other)
                    | (Operator::Multiply | Operator::Divide, other, Fixed) => other,
                    _ => Other,
                }
            }
            Node::Call(name, arguments) => self.of_call(name, arguments),
            Node::List(parts) if parts.iter().all(|part| self.is_fixed(part)) => Fixed,
            Node::Index(table, subscripts) => {
                let mut parts = subscripts.iter().flat_map(Subscript::parts);
                if self.is_fixed(table) && parts.all(|part| self.is_fixed(part)) {
                    Fixed
                } else {
                    Other
                }
            }
            Node::List(_) | Node::Transpose(_) => Other,
        }
    }

    /// Whether the iterates can decide if a loop with this `body` is left.
    fn can_be_left(&self, body: &[Statement]) -> bool {
        let breaks =
            |branch| flattened(branch).iter().any(|inner| matches!(inner, Statement::Break { .. }));
        flattened(body).into_iter().any(|statement| {
            matches!(statement, Statement::If { condition, then, otherwise }
                if !self.is_fixed(condition) && (breaks(then) || breaks(otherwise)))
        })
    }

    fn raise(&mut self, name: &'a str, found: Dependence) {
        self.0.entry(name).and_modify(|known| *known = found.max(*known)).or_insert(found);
    }

    /// What `statements` set depends at `least` on this much, as that decides whether they run.
    fn absorb(&mut self, statements: &[Statement<'a>], least: Dependence) {
        for statement in statements {
            match statement {
                Statement::Assign { name, value, .. } => {
                    self.raise(name, self.of(value).max(least))
                }
                Statement::AssignPart { name, target, value, .. } => {
                    let is_table = self.is_fixed(target) && self.is_fixed(value);
                    self.raise(name, if is_table { least } else { Other });
                }
                Statement::If { condition, then, otherwise } => {
                    let least = if self.is_fixed(condition) { least } else { Other };
                    self.absorb(then, least);
                    self.absorb(otherwise, least);
                }
                Statement::While { condition, body, .. } => {
                    let is_counted = self.is_fixed(condition) && !self.can_be_left(body);
                    self.absorb(body, if is_counted { least } else { Other });
                }
                Statement::Break { .. } => {}
            }
        }
    }
}

/// Whether `points` are [linear](Dependence::Linear) after the `texts`, and `weight` is fixed.
pub(super) fn has_fixed_coefficients<'a>(
    texts: [&[Statement<'a>]; 2],
    points: &[&Expr],
    weight: Option<&Expr>,
) -> bool {
    // A bound is about all dimensions.
    let mut variables = Variables([("z", Linear), ("z0", Linear), ("dim", Other)].into());
    loop {
        let before = variables.0.clone();
        texts.iter().for_each(|statements| variables.absorb(statements, Fixed));
        if variables.0 == before {
            return points.iter().all(|point| variables.of(point) <= Linear)
                && weight.is_none_or(|weight| variables.is_fixed(weight));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Formula;

    #[test]
    fn only_what_reaches_the_output_makes_a_method_adaptive() {
        let is_fixed =
            |update| Formula::new("g = 1; old = zeros(dim)", update).has_fixed_coefficients();
        for fixed in [
            "z = J(g/L, z - g*F(z)/sqrt(k + 1) + (z - old)*min(k, 3)); old = z",
            "size = norm(F(z)); if k % 2 == 0 { z = z - F(z) } else { z = -(F(z) - z) }",
            "h = [1.4, 2, 1.4]; z = z - h[k % 3]*sum([0.5, 0.5])*F(z)",
            "i = 0; while true { z = z - F(z); i = i + 1; if i > k { break } }",
        ] {
            assert!(is_fixed(fixed), "{fixed}");
        }
        for adaptive in [
            "z = z - g*F(z); if dot(z, old) > 1e300 { g = 2 }",
            "z = z - F(z)*min(1, 1e4/norm(F(z)))",
            "z = J(g, z); g = h; h = norm(z)",
            "while true { z = z - F(z); if norm(z) < 1 { break } }",
            "while norm(z) > 1 { z = z/2 }",
            "z = z - F(z)*rand()",
            "z = z - F(z)/dim",
            "z = z - F(z)*arange(dim)",
            "z = max(z - F(z), 0)",
            "z = z - F(z)*z",
            "z = z - F(z); z[0] = 0",
        ] {
            assert!(!is_fixed(adaptive), "{adaptive}");
        }
    }
}
