//! Compiles `hstack` and `vstack`.

use super::compiler::{Checked, Compiler, Typed};
use super::matrices::located;
use super::matrix::ConstantMatrix;
use super::syntax::{Expr, Node, mistake};
use std::sync::Arc;

impl<'a> Compiler<'a, '_, '_> {
    pub fn stack(
        &mut self,
        at: usize,
        name: &str,
        arguments: &[Expr<'a>],
    ) -> Checked<Option<Typed>> {
        let ("hstack" | "vstack", [Expr { node: Node::List(parts), .. }]) = (name, arguments)
        else {
            return Ok(None);
        };
        let is_vertical = name == "vstack";
        let values = parts.iter().map(|part| self.expression(part)).collect::<Checked<Vec<_>>>()?;
        if !is_vertical && !values.iter().any(|value| matches!(value, Typed::Matrix(_))) {
            return self.join_values(at, parts, values).map(|view| Some(view.into()));
        }
        let mut blocks = Vec::<Arc<ConstantMatrix>>::new();
        for (part, value) in parts.iter().zip(values) {
            let block = match value {
                Typed::Matrix(sum) => self.known_matrix(part.at, &sum)?,
                Typed::Vector(terms) if is_vertical => self.known_row(part.at, terms)?,
                other => {
                    let hint = "a block of zeros is `zeros(m, n)`, and a column is `outer(v, [1])`";
                    let found = self.describe(&other);
                    return mistake(part.at, format!("`{name}` cannot stack {found} here; {hint}"));
                }
            };
            if let Some(first) = blocks.first() {
                let fit = if is_vertical {
                    first.columns == block.columns
                } else {
                    first.rows == block.rows
                };
                let [first, next] =
                    [first, &block].map(|block| Typed::Matrix(block.clone().into()));
                self.require_fit(part.at, fit, &first, &next)?;
            }
            blocks.push(block);
        }
        Ok(Some(located(at, ConstantMatrix::stacked(&blocks, is_vertical))?.into()))
    }
}
