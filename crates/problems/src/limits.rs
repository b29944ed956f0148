//! The largest sizes that are accepted.

use crate::error::{Result, ensure};
use crate::memory::check_memory;
use monobench_methods::{Kind, Param};

/// The most rows or columns of any matrix, and the largest `n` of a generated problem.
pub(crate) const MAX_SIZE: usize = 20_000_000;
/// The most entries stored for one matrix.
pub(crate) const MAX_ENTRIES: usize = 200_000_000;

/// What building a problem takes for each unknown.
const BYTES_PER_UNKNOWN: f64 = 48.0;

/// Refuses a problem whose vectors would not fit in memory.
pub(crate) fn check_unknowns(count: usize) -> Result<()> {
    check_memory(BYTES_PER_UNKNOWN * count as f64, &format!("a problem with {count} unknowns"))
}

/// Refuses a generated dense matrix that would not fit in memory.
pub(crate) fn check_dense(rows: usize, columns: usize) -> Result<()> {
    ensure(rows.saturating_mul(columns) <= MAX_ENTRIES, || {
        format!("a dense {rows} × {columns} matrix is beyond the limit of {MAX_ENTRIES} entries")
    })?;
    check_memory(24.0 * (rows * columns) as f64, &format!("a dense {rows} × {columns} matrix"))?;
    check_unknowns(rows + columns)
}

/// A parameter that counts rows, columns or unknowns.
pub(crate) fn size(name: &str, least: u64, about: &str) -> Param {
    Param::new(name, Kind::Count(least, MAX_SIZE as u64), about)
}
