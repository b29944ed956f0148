//! Sparse products on faer's compressed-row storage.

use super::{Entries, Output};
use faer::sparse::{SparseRowMat, Triplet};
use monobench_methods::kernels::for_chunks;

/// Both `A` and `Aᵀ` by rows, so that each product only gathers and can be split over threads.
pub(super) struct Sparse {
    pub rows: Compressed,
    pub columns: Compressed,
}

impl Sparse {
    pub fn new(entries: &Entries) -> Self {
        Self { rows: Compressed::new(entries), columns: Compressed::new(&entries.transposed()) }
    }
}

pub(super) struct Compressed(SparseRowMat<u32, f64>);

impl Compressed {
    fn new(entries: &Entries) -> Self {
        let triplets: Vec<_> =
            entries.values.iter().map(|&(i, j, value)| Triplet::new(i, j, value)).collect();
        let matrix = SparseRowMat::try_new_from_triplets(entries.rows, entries.columns, &triplets);
        Self(matrix.expect("entries lie inside the matrix, whose size is within the limits"))
    }

    pub fn len(&self) -> usize {
        self.0.nrows()
    }

    pub fn multiply(&self, x: &[f64], output: Output, out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.0.shape(), "vector lengths do not fit the matrix");
        let cost = 1 + 4 * self.0.val().len() / self.len().max(1);
        for_chunks(out, cost, |offset, chunk| match output {
            Output::Set => self.each_row(offset, x, chunk, |_, _, product| product),
            Output::Add => self.each_row(offset, x, chunk, |_, old, product| old + product),
            Output::SubtractFrom(b) => {
                self.each_row(offset, x, chunk, |row, _, product| b[row] - product)
            }
        });
    }

    #[inline(always)]
    fn each_row(
        &self,
        offset: usize,
        x: &[f64],
        out: &mut [f64],
        combine: impl Fn(usize, f64, f64) -> f64,
    ) {
        let (starts, indices, values) = (self.0.row_ptr(), self.0.col_idx(), self.0.val());
        for ((row, out), span) in (offset..).zip(out).zip(starts[offset..].windows(2)) {
            let span = span[0] as usize..span[1] as usize;
            let mut product = 0.0;
            for (&index, value) in indices[span.clone()].iter().zip(&values[span]) {
                product += value * x[index as usize];
            }
            *out = combine(row, *out, product);
        }
    }
}
