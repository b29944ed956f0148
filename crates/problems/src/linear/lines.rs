//! A matrix's rows, one at a time.

/// Compressed rows.
pub(crate) struct Lines {
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Lines {
    /// From `(row, column, value)`, with one value for each place.
    pub fn new(rows: usize, mut triplets: Vec<(u32, u32, f64)>) -> Self {
        triplets.sort_by_key(|&(row, column, _)| (row, column));
        let starts =
            (0..=rows).map(|row| triplets.partition_point(|entry| (entry.0 as usize) < row));
        Self {
            starts: starts.collect(),
            entries: triplets.iter().map(|&(_, j, value)| (j, value)).collect(),
        }
    }

    /// The columns and values of a row's nonzeros.
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    pub fn squared_norms(&self) -> Vec<f64> {
        (1..self.starts.len())
            .map(|end| self.row(end - 1).iter().map(|(_, value)| value * value).sum())
            .collect()
    }

    pub fn dot(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row).iter().map(|&(j, value)| value * x[j as usize]).sum()
    }

    /// Writes `factor` times a row.
    pub fn scatter(&self, row: usize, factor: f64, out: &mut [f64]) {
        out.fill(0.0);
        self.row(row).iter().for_each(|&(j, value)| out[j as usize] = factor * value);
    }
}
