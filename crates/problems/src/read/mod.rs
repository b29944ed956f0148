//! Readers of users' files.

mod cells;
mod libsvm;
mod matrix_market;
mod mps;
mod npy;
mod table;
pub(crate) mod text;

#[cfg(test)]
mod fuzz;

use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;
use crate::quadratic::ProgramData;
use monobench_methods::Value;
use std::path::Path;
use table::Table;

fn read<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    text::read_bytes(path).and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(path))
}

/// A matrix in whichever format the content shows. `header` says whether a CSV file has one.
fn parse_table(bytes: &[u8], header: Option<bool>) -> Result<Table> {
    let unnamed = |entries| Table { names: Vec::new(), entries };
    if bytes.starts_with(npy::MAGIC) {
        return npy::parse(bytes).map(unnamed);
    }
    let text = text::decode_data(bytes)?;
    if matrix_market::has_banner(&text) {
        matrix_market::parse(&text).map(unnamed)
    } else {
        table::parse(&text, header)
    }
}

/// Adds the source of the parameter `name` to an error about its content.
pub(crate) fn blame(name: &str, source: &Value, error: DataError) -> DataError {
    match source {
        Value::File(path) => error.in_file(path),
        _ => DataError::new(format!("`{name}`: {error}")),
    }
}

/// The matrix that the parameter `name` holds or points to.
pub(crate) fn matrix(name: &str, source: &Value) -> Result<Entries> {
    let entries = match source {
        Value::File(path) => read(path, |bytes| {
            let is_market =
                [".mtx", ".mtx.gz"].iter().any(|ending| path.to_string_lossy().ends_with(ending));
            if is_market {
                matrix_market::parse(&text::decode_data(bytes)?)
            } else {
                Ok(parse_table(bytes, None)?.entries)
            }
        }),
        Value::Rows(rows) => {
            let columns = rows.first().map_or(0, Vec::len);
            ensure(rows.iter().all(|row| row.len() == columns), || {
                "its rows differ in length".into()
            })
            .and_then(|()| Entries::from_row_major(rows.len(), columns, rows.concat()))
        }
        _ => Err(DataError::new("expected a path or an array of numbers")),
    };
    let nonempty = |entries: Entries| {
        ensure(entries.rows.min(entries.columns) > 0, || "it is empty".into()).map(|()| entries)
    };
    entries.and_then(nonempty).map_err(|error| blame(name, source, error))
}

/// The vector of `len` entries that the parameter `name` holds or points to, as a row or a column.
pub(crate) fn vector(name: &str, source: &Value, len: usize) -> Result<Vec<f64>> {
    let entries = matrix(name, source)?;
    let (rows, columns) = (entries.rows, entries.columns);
    if rows.min(columns) == 1 && rows.max(columns) == len {
        return Ok(entries.to_row_major());
    }
    let hint = if (rows, columns) == (len, 2) {
        "; if its commas are decimal commas, replace them by points"
    } else {
        ""
    };
    let message = format!(
        "the matrix needs a `{name}` of {len} entries, but this is {rows} × {columns}{hint}"
    );
    Err(blame(name, source, DataError::new(message)))
}

/// An LP or QP in MPS or QPS form.
pub(crate) fn program(path: &Path, notes: &mut Vec<String>) -> Result<ProgramData> {
    read(path, |bytes| mps::parse(&text::decode_data(bytes)?, notes))
}

/// Samples in rows, and the value to predict for each.
pub(crate) struct Samples {
    pub features: Entries,
    pub targets: Vec<f64>,
}

/// Samples in LIBSVM form, or a table whose column `target` is the one to predict.
pub(crate) fn samples(
    path: &Path,
    target: Option<&str>,
    header: Option<bool>,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    read(path, |bytes| {
        if !bytes.starts_with(npy::MAGIC) {
            let text = text::decode_data(bytes)?;
            if libsvm::is_likely(&text) {
                return libsvm::parse(&text);
            }
        }
        parse_table(bytes, header)?.into_samples(target, notes)
    })
}
