//! A dense matrix in the form that is quickest for products with several vectors.

use super::pages::Pages;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use std::ops::Range;

/// faer splits no sum that is shorter than two of these.
const TILE_COLUMNS: usize = 256;
/// Twice as many as faer keeps in registers. With fewer it waits longer for memory.
const TILE_ROWS: usize = 96;

/// Each tile is in one piece of memory, in the order of use. An entry of a product is the same sum in
/// the same order for any number of vectors, from two on.
pub(super) struct Tiles {
    shape: (usize, usize),
    /// Tile by tile, and in a tile column by column.
    entries: Pages<f64>,
}

/// Stretches of `len` entries in all, of `size` each. The last takes the rest, so that none is small.
fn stretches(len: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    let count = (len / size).max(1);
    (0..count).map(move |i| i * size..if i + 1 == count { len } else { (i + 1) * size })
}

/// The rows and the columns of each tile.
fn places((rows, columns): (usize, usize)) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    // A narrow matrix gets higher tiles, as faer has another routine for the smallest products.
    let height = TILE_ROWS * 32usize.div_ceil(columns);
    stretches(columns, TILE_COLUMNS)
        .flat_map(move |columns| stretches(rows, height).map(move |rows| (rows, columns.clone())))
}

impl Tiles {
    pub fn new(matrix: MatRef<f64>) -> Self {
        let mut entries = Vec::with_capacity(matrix.nrows() * matrix.ncols());
        for (rows, columns) in places(matrix.shape()) {
            for column in columns {
                entries.extend(rows.clone().map(|row| matrix[(row, column)]));
            }
        }
        Self { shape: matrix.shape(), entries: entries.into() }
    }

    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    pub fn multiply(&self, vectors: MatRef<f64>, mut products: MatMut<f64>) {
        let mut rest = &self.entries[..];
        for (rows, columns) in places(self.shape) {
            let entries;
            (entries, rest) = rest.split_at(rows.len() * columns.len());
            let tile = MatRef::from_column_major_slice(entries, rows.len(), columns.len());
            let accumulate = if columns.start == 0 { Accum::Replace } else { Accum::Add };
            let sums = products.as_mut().get_mut(rows, ..);
            matmul(sums, accumulate, tile, vectors.get(columns, ..), 1.0, Par::Seq);
        }
    }
}
