//! Diagonal equilibration of the matrix `[Q Aᵀ; A 0]`.

use super::data::ProgramData;

const RUIZ_PASSES: usize = 10;

/// The factors for the columns, then for the rows: Ruiz passes, then one of Pock and Chambolle.
pub(super) fn equilibrate(data: &ProgramData) -> Vec<f64> {
    let columns = data.cost.len();
    let mut units = vec![1.0; data.lower.len()];
    for pass in 0..=RUIZ_PASSES {
        let mut sizes = vec![0.0; units.len()];
        let mut add = |line: usize, other: usize, value: f64| {
            let size = value.abs() * units[line] * units[other];
            sizes[line] =
                if pass < RUIZ_PASSES { size.max(sizes[line]) } else { size + sizes[line] };
        };
        for (row, column, value) in data.a.iter() {
            add(columns + row, column, value);
            add(column, columns + row, value);
        }
        for (row, column, value) in data.q.iter() {
            add(row, column, value);
        }
        for (unit, size) in units.iter_mut().zip(sizes).filter(|(_, size)| *size > 0.0) {
            *unit /= size.sqrt();
        }
    }
    units
}

/// Rewrites the program in the variables `z / units`. The objective keeps its values.
pub(super) fn apply(data: &mut ProgramData, units: &[f64]) {
    let (of_columns, of_rows) = units.split_at(data.cost.len());
    for (matrix, of_rows) in [(&mut data.a, of_rows), (&mut data.q, of_columns)] {
        for (row, column, value) in &mut matrix.values {
            *value *= of_rows[*row as usize] * of_columns[*column as usize];
        }
    }
    data.cost.iter_mut().zip(of_columns).for_each(|(cost, unit)| *cost *= unit);
    for bounds in [&mut data.lower, &mut data.upper] {
        let (on_x, on_rows) = bounds.split_at_mut(of_columns.len());
        on_x.iter_mut().zip(of_columns).for_each(|(bound, unit)| *bound /= unit);
        on_rows.iter_mut().zip(of_rows).for_each(|(bound, unit)| *bound *= unit);
    }
}
