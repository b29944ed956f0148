//! A matrix while it is read or assembled.

use crate::error::{Result, ensure};
use crate::limits::{MAX_SIZE, check_unknowns};
use crate::memory::check_growth;
use monobench_methods::merge_triplets;

/// The nonzeros of a matrix, in any order. Values at one place add up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entries {
    pub rows: usize,
    pub columns: usize,
    pub values: Vec<(u32, u32, f64)>,
    /// Whether it was read from a sparse format.
    pub is_sparse: bool,
}

impl Entries {
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        ensure(rows.max(columns) <= MAX_SIZE, || {
            format!("a {rows} × {columns} matrix is beyond the limit of {MAX_SIZE} rows or columns")
        })?;
        check_unknowns(rows + columns)?;
        Ok(Self { rows, columns, ..Self::default() })
    }

    pub fn into_sparse(self) -> Self {
        Self { is_sparse: true, ..self }
    }

    /// From places and values that a file claims, which may lie outside or be NaN.
    pub fn checked(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = ((usize, usize), f64)>,
    ) -> Result<Self> {
        let mut checked = Self::new(rows, columns)?;
        for ((row, column), value) in entries {
            ensure(row < rows && column < columns, || {
                format!("entry [{row}, {column}] is outside a {rows} × {columns} matrix")
            })?;
            ensure(!value.is_nan(), || {
                format!("entry [{row}, {column}] is NaN, not a finite number")
            })?;
            checked.append(row, column, value)?;
        }
        Ok(checked)
    }

    /// From values listed row by row.
    pub fn from_row_major(
        rows: usize,
        columns: usize,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self> {
        let mut entries = Self::new(rows, columns)?;
        for (index, value) in values.into_iter().enumerate() {
            entries.push(index / columns, index % columns, value);
        }
        Ok(entries)
    }

    pub fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.values.push((row as u32, column as u32, value));
        }
    }

    /// As [`Entries::push`], for as many as a file may hold.
    pub fn append(&mut self, row: usize, column: usize, value: f64) -> Result<()> {
        self.push(row, column, value);
        if value == 0.0 { Ok(()) } else { check_growth(self.values.len(), 64.0, "entries") }
    }

    pub fn finite(self) -> Result<Self> {
        let Some((row, column, value)) = self.iter().find(|entry| entry.2.is_infinite()) else {
            return Ok(self);
        };
        Err(crate::DataError::new(format!(
            "entry [{row}, {column}] is {value}, not a finite number"
        )))
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.values.iter().map(|&(row, column, value)| (row as usize, column as usize, value))
    }

    pub fn transposed(&self) -> Self {
        let values = self.values.iter().map(|&(row, column, value)| (column, row, value)).collect();
        Self { rows: self.columns, columns: self.rows, values, ..*self }
    }

    /// `(A + sign·Aᵀ)/2`, with one value for each place.
    pub fn symmetrised(&self, sign: f64) -> Self {
        let both =
            |&(i, j, value): &(u32, u32, f64)| [(i, j, value / 2.0), (j, i, sign * value / 2.0)];
        Self { values: self.values.iter().flat_map(both).collect(), ..*self }.merged()
    }

    /// The same matrix, row by row and with one value for each place.
    pub fn merged(mut self) -> Self {
        merge_triplets(&mut self.values);
        self
    }

    pub fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |largest, entry| entry.2.abs().max(largest))
    }

    /// A place where a square matrix differs from its transpose by more than rounding.
    pub fn asymmetry(&self) -> Option<(usize, usize)> {
        self.asymmetry_beyond(1e-10)
    }

    /// As [`Entries::asymmetry`], for a difference above this share of the largest entry.
    pub fn asymmetry_beyond(&self, share: f64) -> Option<(usize, usize)> {
        let tolerance = share * self.largest();
        self.symmetrised(-1.0)
            .iter()
            .find(|entry| entry.2.abs() > tolerance)
            .map(|(i, j, _)| (i, j))
    }

    /// All values, row by row.
    pub fn to_row_major(&self) -> Vec<f64> {
        let mut dense = vec![0.0; self.rows * self.columns];
        for (row, column, value) in self.iter() {
            dense[row * self.columns + column] += value;
        }
        dense
    }
}
