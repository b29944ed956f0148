//! The values of parameters that may be formulas.

use crate::error::Result;
use crate::linear::algebra;
use crate::read::Expected;
use crate::{DataError, Recipe};
use monobench_methods::{
    Constant, ConstantMatrix, FormulaError, Function, Scope, Settings, Shape, Value,
};
use std::sync::Arc;

pub(super) fn in_text(name: &str) -> impl Fn(FormulaError) -> DataError {
    move |error| DataError::new(error.message).in_param(name, error.offset)
}

pub(super) fn about(name: &str, cause: impl std::fmt::Display) -> DataError {
    DataError::new(format!("`{name}` {cause}")).in_param(name, 0)
}

pub(crate) struct Values<'a, 'r> {
    pub recipe: &'a mut Recipe<'r>,
    pub scope: Scope,
}

impl<'a, 'r> Values<'a, 'r> {
    pub fn new(recipe: &'a mut Recipe<'r>) -> Self {
        Self { recipe, scope: Scope::new(Some(algebra())) }
    }

    /// With `n` for the length of `z`.
    pub fn with_len(recipe: &'a mut Recipe<'r>, len: usize) -> Self {
        let mut values = Self::new(recipe);
        values.scope.set("n", Constant::Scalar(len as f64));
        values
    }

    /// Whether any of `settings` is a formula that draws.
    pub fn draw(settings: &Settings) -> bool {
        settings.iter().any(|(_, value)| matches!(value, Value::Text(text) if Scope::draws(text)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.recipe.settings.get(name).is_some()
    }

    /// A single row or column of a file is a vector.
    pub fn constant(&mut self, name: &str, expected: Expected) -> Result<Option<Constant>> {
        let Some(source) = self.recipe.settings.get(name) else { return Ok(None) };
        Ok(Some(match source {
            Value::Number(value) => Constant::Scalar(*value),
            Value::Text(text) => {
                self.scope.evaluate(text, &mut self.recipe.random).map_err(in_text(name))?
            }
            _ => {
                let entries = self.recipe.reader().matrix(name, source, expected)?;
                let is_written_row = matches!(source, Value::Rows(_))
                    && entries.columns > 1
                    && expected == Expected::Any;
                if entries.rows.min(entries.columns) == 1 && !is_written_row {
                    Constant::Vector(entries.to_row_major().into())
                } else {
                    let matrix = ConstantMatrix::new(entries.rows, entries.columns, entries.values);
                    Constant::Matrix(Arc::new(matrix.given_sparse(entries.is_sparse)))
                }
            }
        }))
    }

    /// A number that is at least 0.
    pub fn size(&mut self, name: &str) -> Result<Option<f64>> {
        match self.constant(name, Expected::Any)? {
            Some(Constant::Scalar(value)) if value >= 0.0 && value.is_finite() => Ok(Some(value)),
            Some(Constant::Scalar(value)) => {
                Err(about(name, format_args!("must be a finite number ≥ 0, not {value}")))
            }
            Some(other) => {
                Err(about(name, format_args!("must be a scalar, not {}", other.describe())))
            }
            None => Ok(None),
        }
    }

    /// A vector, of `len` entries if that is given, where a scalar stands for all of them.
    pub fn vector(&mut self, name: &str, len: Option<usize>) -> Result<Option<Vec<f64>>> {
        match self.constant(name, Expected::Vector(len))? {
            Some(Constant::Scalar(value)) => Ok(Some(vec![value; len.unwrap_or(1)])),
            Some(Constant::Vector(entries)) if len.is_none_or(|len| len == entries.len()) => {
                Ok(Some(entries.to_vec()))
            }
            Some(other) => {
                let wanted =
                    len.map_or("a vector".into(), |len| format!("a vector of length {len}"));
                Err(about(name, format_args!("must be {wanted}, not {}", other.describe())))
            }
            None => Ok(None),
        }
    }

    /// The formula `name`.
    pub fn text(&self, name: &str) -> Result<Option<String>> {
        match self.recipe.settings.get(name) {
            Some(Value::Text(text)) => Ok(Some(text.clone())),
            Some(Value::Number(number)) => Ok(Some(format!("{number:e}"))),
            Some(_) => Err(about(name, "must be a formula")),
            None => Ok(None),
        }
    }

    pub fn function(
        &self,
        name: &str,
        arguments: &[(&str, Shape)],
        value: Shape,
    ) -> Result<Option<Function>> {
        self.text(name)?
            .map(|text| self.scope.function(name, &text, arguments, value).map_err(in_text(name)))
            .transpose()
    }
}
