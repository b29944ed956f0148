//! A linear or quadratic program as a file states it.

use crate::error::{Result, ensure};
use crate::linear::Entries;

/// Minimise or maximise `⟨x, Qx⟩/2 + ⟨cost, x⟩ + constant` over `lower ≤ (x, Ax) ≤ upper`.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ProgramData {
    pub a: Entries,
    /// Both triangles.
    pub q: Entries,
    pub cost: Vec<f64>,
    pub constant: f64,
    pub is_maximisation: bool,
    /// The bounds on `x`, then those on `Ax`.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl ProgramData {
    /// Adds a variable. All come before the bounds of the first row.
    pub fn push_column(&mut self, name: &str, cost: f64, lower: f64, upper: f64) -> Result<()> {
        ensure(lower <= upper, || {
            format!(
                "the program is infeasible: the column {name} has the bounds {lower} and {upper}"
            )
        })?;
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        Ok(())
    }
}
