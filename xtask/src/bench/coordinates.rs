//! A coordinate method written as a formula: against NumPy, and against the entries that it touches.

use super::harness::{Harness, median_round, number, numbers};
use super::{Row, Target};
use anyhow::{Result, ensure};

const CONFIG: &str = "start = 'zero'
metric = 'length'
metrics.length = 'norm(z)'
max_iterations = 10
[[problem]]
kind = 'formula'
data = { X = 'X.npz', b = 'b.npz' }
dim = 'len(X.T @ b)'
operator = 'X.T @ (X @ z - b)'
penalty = 0.1
constants = ['X', 'b']
[[method]]
name = 'coordinates'
max_passes = 1e6
init = 'r = b; squares = ones(len(b)) @ X^2'
update = '''
j = 0
while j < len(z) {
    new = soft_threshold(z[j] + dot(X[:, j], r)/squares[j], 0.1/squares[j])
    r = r - (new - z[j])*X[:, j]
    z[j] = new
    j = j + 1
}'''";

struct Lasso {
    rows: usize,
    columns: usize,
    /// In each column.
    entries: usize,
}

const DENSE: Lasso = Lasso { rows: 200, columns: 8000, entries: 200 };
const SPARSE: Lasso = Lasso { rows: 1000, columns: 8000, entries: 10 };

/// The milliseconds of a pass in NumPy and in monobench.
fn pass(harness: &Harness, lasso: &Lasso) -> Result<[f64; 2]> {
    let sizes = [lasso.rows, lasso.columns, lasso.entries].map(|size| size.to_string());
    let printed = harness.script("coordinates.py", &sizes.each_ref().map(String::as_str))?;
    let [length, nanoseconds] = numbers(&printed)?;
    let (_, runs) = harness.sweep(CONFIG, 1)?;
    let error = number(&runs[0], "residual") / length - 1.0;
    ensure!(error.abs() < 1e-9, "the script's coordinate descent computes something else");
    Ok([nanoseconds / 1e6, 1e3 * number(&runs[0], "seconds") / number(&runs[0], "iterations")])
}

pub(super) fn passes(harness: &Harness) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (about, lasso) in [("dense, 200 rows", DENSE), ("ten entries a column", SPARSE)] {
        let what =
            format!("Coordinate pass over 8,000 variables, NumPy against a formula: {about}");
        let times = median_round(3, || pass(harness, &lasso))?;
        rows.push(Row::new(what, times, "ms", Target::AtLeast(1.0)));
    }
    for (about, larger, most) in [
        ("ten times the columns", Lasso { columns: 80_000, ..SPARSE }, 13.0),
        ("ten times the rows, and no more entries", Lasso { rows: 10_000, ..SPARSE }, 1.3),
    ] {
        let times =
            median_round(3, || Ok([pass(harness, &larger)?[1], pass(harness, &SPARSE)?[1]]))?;
        let what = format!("Sparse coordinate pass with {about}, against the one above");
        rows.push(Row::new(what, times, "ms", Target::AtMost(most)));
    }
    Ok(rows)
}
