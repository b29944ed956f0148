//! Dense products, by faer.

use super::tiles::Tiles;
use super::{Once, Output, sharing};
use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, ColRef, Mat, MatRef, Par};
use monobench_methods::kernels::for_chunks;

pub(crate) struct Dense {
    /// `Aᵀ` by columns, which is `A` by rows.
    transpose: Mat<f64>,
    /// Of `A` and of `Aᵀ`, each made at its first shared product.
    tiles: [Once<Tiles>; 2],
}

impl Dense {
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        sharing::note_built((rows, columns));
        let mut transpose = Mat::zeros(columns, rows);
        for row in 0..rows {
            for column in 0..columns {
                transpose[(column, row)] = entry(row, column);
            }
        }
        Self { transpose, tiles: [Once::new(), Once::new()] }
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

    pub fn apply(&self, x: &[f64], output: Output, out: &mut [f64]) {
        product(self.transpose.transpose(), &self.tiles[0], x, output, out);
    }

    pub fn apply_transpose(&self, y: &[f64], output: Output, out: &mut [f64]) {
        product(self.transpose.as_ref(), &self.tiles[1], y, output, out);
    }
}

#[inline]
fn product(matrix: MatRef<f64>, tiles: &Once<Tiles>, x: &[f64], output: Output, out: &mut [f64]) {
    if sharing::is_worth_sharing(matrix.shape()) && sharing::is_sharing() {
        sharing::multiply(tiles.get_or_init(|| Tiles::new(matrix)), x, output, out);
    } else {
        sharing::alone(matrix.shape(), || multiply(matrix, x, output, out));
    }
}

fn multiply(matrix: MatRef<f64>, x: &[f64], output: Output, out: &mut [f64]) {
    // A product streams its entries several times faster than a vector loop does, and narrow
    // strips of a matrix defeat the prefetcher.
    let cost = matrix.ncols() / 16;
    for_chunks(out, cost, |offset, chunk| {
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
    });
}
