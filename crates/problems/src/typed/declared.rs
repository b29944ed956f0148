//! The calls and constants that a typed problem declares.

use super::values::{Values, about, in_text};
use crate::error::Result;
use monobench_methods::{Call, Constant, Kind, Param, Value, names};

const PREFIX: &str = "calls.";

/// The parameter of a [`formula_kind`](super::formula_kind) that holds the formula of a call, whose
/// `signature` is such as `lmo(d)`.
pub fn call_param(signature: &str) -> Param {
    Param::new(format!("{PREFIX}{signature}"), Kind::Formula, "a declared call")
}

impl Values<'_, '_> {
    pub(super) fn has_calls(&self) -> bool {
        self.recipe.settings.iter().any(|(key, _)| key.starts_with(PREFIX))
    }

    pub(super) fn calls(&self) -> Result<Vec<Call>> {
        let mut calls = Vec::<Call>::new();
        for (key, _) in self.recipe.settings.iter() {
            let Some(signature) = key.strip_prefix(PREFIX) else { continue };
            let call = self
                .scope
                .declare(signature, &self.text(key)?.unwrap_or_default())
                .map_err(in_text(key))?;
            if calls.iter().any(|earlier| earlier.name() == call.name()) {
                return Err(about(key, "has the name of another call"));
            }
            calls.push(call);
        }
        Ok(calls)
    }

    pub(super) fn constants(&self) -> Result<Vec<(String, Constant)>> {
        let Some(Value::Names(listed)) = self.recipe.settings.get("constants") else {
            return Ok(Vec::new());
        };
        let constant = |name: &String| match self.scope.get(name) {
            _ if ["k", "z", "z0", "L"].contains(&name.as_str()) => Err(about(
                "constants",
                format_args!("has `{name}`, which means something else to a method; rename it"),
            )),
            Some(constant) => Ok((name.clone(), constant.clone())),
            None => Err(about(
                "constants",
                format_args!(
                    "has an {}",
                    names::unknown("variable", name, self.scope.names_defined())
                ),
            )),
        };
        listed.iter().map(constant).collect()
    }
}
