//! Linear maps, as formulas and problems see them.

/// What to do with a product `p`. Folding this into the product saves a pass over memory.
#[derive(Clone, Copy)]
pub enum Output<'a> {
    /// `out = p`.
    Set,
    /// `out += p`.
    Add,
    /// `out = b − p`.
    SubtractFrom(&'a [f64]),
}

/// A linear map `A` with its adjoint.
pub trait LinearOperator: Send + Sync {
    /// The numbers of rows and columns.
    fn shape(&self) -> (usize, usize);

    /// Computes `Ax`.
    fn apply(&self, x: &[f64], output: Output, out: &mut [f64]);

    /// Computes `Aᵀy`.
    fn apply_transpose(&self, y: &[f64], output: Output, out: &mut [f64]);

    /// An upper bound on the spectral norm.
    fn norm(&self) -> f64;

    /// The factor by which [`LinearOperator::norm`] may exceed the true norm.
    fn padding(&self) -> f64 {
        1.0
    }

    /// The nonzeros as `(row, column, value)`, if the map is stored as a matrix.
    fn triplets(&self) -> Option<Vec<(u32, u32, f64)>> {
        None
    }
}

/// Sorts `(row, column, value)` row by row, adds up the values at one place, and drops the zeros.
pub fn merge_triplets(entries: &mut Vec<(u32, u32, f64)>) {
    entries.sort_by_key(|&(row, column, _)| (row, column));
    entries.dedup_by(|next, kept| {
        let is_same_place = (next.0, next.1) == (kept.0, kept.1);
        if is_same_place {
            kept.2 += next.2;
        }
        is_same_place
    });
    entries.retain(|entry| entry.2 != 0.0);
}
