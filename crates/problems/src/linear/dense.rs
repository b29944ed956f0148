//! Dense products, by faer.

use super::{Once, Output, sharing};
use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, ColRef, Mat, MatRef, Par};
use monobench_methods::kernels::for_chunks;

pub(crate) struct Dense {
    /// `Aᵀ` by columns, which is `A` by rows.
    transpose: Mat<f64>,
    /// Made only for shared products.
    by_columns: Once<Mat<f64>>,
}

impl Dense {
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut transpose = Mat::zeros(columns, rows);
        for row in 0..rows {
            for column in 0..columns {
                transpose[(column, row)] = entry(row, column);
            }
        }
        Self { transpose, by_columns: Once::new() }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.transpose.ncols(), self.transpose.nrows())
    }

    pub fn triplets(&self) -> Vec<(u32, u32, f64)> {
        let row = |i: usize| {
            (0..).zip(self.transpose.col_as_slice(i)).map(move |(j, value)| (i as u32, j, *value))
        };
        (0..self.transpose.ncols()).flat_map(row).filter(|entry| entry.2 != 0.0).collect()
    }

    fn is_shared(&self) -> bool {
        sharing::is_worth_sharing(self.shape()) && sharing::is_sharing()
    }

    pub fn apply(&self, x: &[f64], output: Output, out: &mut [f64]) {
        if self.is_shared() {
            let matrix = self.by_columns.get_or_init(|| self.transpose.transpose().to_owned());
            sharing::multiply(matrix.as_ref(), x, output, out);
        } else {
            multiply(self.transpose.transpose(), x, output, out);
        }
    }

    pub fn apply_transpose(&self, y: &[f64], output: Output, out: &mut [f64]) {
        let multiply = if self.is_shared() { sharing::multiply } else { multiply };
        multiply(self.transpose.as_ref(), y, output, out);
    }
}

fn multiply(matrix: MatRef<f64>, x: &[f64], output: Output, out: &mut [f64]) {
    // A product streams its entries several times faster than a vector loop does, and narrow
    // strips of a matrix defeat the prefetcher.
    let cost = matrix.ncols() / 16;
    let fill = |offset: usize, chunk: &mut [f64]| {
        let (accumulate, sign) = match output {
            Output::Set => (Accum::Replace, 1.0),
            Output::Add => (Accum::Add, 1.0),
            Output::SubtractFrom(b) => {
                chunk.copy_from_slice(&b[offset..][..chunk.len()]);
                (Accum::Add, -1.0)
            }
        };
        let rows = matrix.subrows(offset, chunk.len());
        let chunk = ColMut::from_slice_mut(chunk).as_mat_mut();
        matmul(chunk, accumulate, rows, ColRef::from_slice(x).as_mat(), sign, Par::Seq);
    };
    sharing::alone(matrix.shape(), || for_chunks(out, cost, fill));
}
