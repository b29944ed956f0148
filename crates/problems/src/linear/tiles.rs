//! A dense matrix in the form that is quickest for products with several vectors.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use std::ops::Range;

/// faer splits no sum that is shorter than two of these.
const TILE_COLUMNS: usize = 256;
/// As many as faer keeps in registers.
const TILE_ROWS: usize = 48;

/// Each tile is in one piece of memory, in the order of use. An entry of a product is the same sum in
/// the same order for any number of vectors, from two on.
pub(super) struct Tiles {
    shape: (usize, usize),
    /// With the row and the column at which each begins.
    tiles: Vec<(usize, usize, Mat<f64>)>,
}

/// Stretches of `len` entries in all, of `size` each. The last takes the rest, so that none is small.
fn stretches(len: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    let count = (len / size).max(1);
    (0..count).map(move |i| i * size..if i + 1 == count { len } else { (i + 1) * size })
}

impl Tiles {
    pub fn new(matrix: MatRef<f64>) -> Self {
        // A narrow matrix gets higher tiles, as faer has another routine for the smallest products.
        let height = TILE_ROWS * 64usize.div_ceil(matrix.ncols());
        let mut tiles = Vec::new();
        for columns in stretches(matrix.ncols(), TILE_COLUMNS) {
            for rows in stretches(matrix.nrows(), height) {
                tiles.push((
                    rows.start,
                    columns.start,
                    matrix.get(rows, columns.clone()).to_owned(),
                ));
            }
        }
        Self { shape: matrix.shape(), tiles }
    }

    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    pub fn multiply(&self, vectors: MatRef<f64>, mut products: MatMut<f64>) {
        for (row, column, tile) in &self.tiles {
            let accumulate = if *column == 0 { Accum::Replace } else { Accum::Add };
            let parts = vectors.subrows(*column, tile.ncols());
            let sums = products.as_mut().subrows_mut(*row, tile.nrows());
            matmul(sums, accumulate, tile, parts, 1.0, Par::Seq);
        }
    }
}
