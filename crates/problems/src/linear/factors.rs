//! LU and QR factorisations of the constant matrices in formulas, by faer.

use crate::random::Random;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::lu::partial_pivoting::solve as dense;
use faer::linalg::solvers::PartialPivLu;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, MatMut, Par};
use monobench_methods::kernels::norm;
use monobench_methods::{ConstantMatrix, Inverse};
use std::cell::RefCell;
use std::sync::Arc;

/// With a larger condition number, a solution may have no correct digit.
const WORST_CONDITION: f64 = 0.25 / f64::EPSILON;
/// The factors of a matrix with more than one nonzero in this many entries fill in anyway.
const SPARSE_FROM: usize = 10;

const SINGULAR: &str = "is singular";
const TOO_LARGE: &str = "is too large to factorise in this machine's memory";

enum Factors {
    Dense(PartialPivLu<f64>),
    Sparse(Box<SymbolicLu<usize>>, NumericLu<usize, f64>),
}

/// Lends `work` a space that is kept for each thread, so that a step allocates nothing.
fn with_space(need: StackReq, work: impl FnOnce(&mut MemStack)) {
    thread_local! {
        static SPACE: RefCell<MemBuffer> = RefCell::new(MemBuffer::new(StackReq::EMPTY));
    }
    SPACE.with_borrow_mut(|space| {
        if !MemStack::new(space).can_hold(need) {
            *space = MemBuffer::new(need);
        }
        work(MemStack::new(space));
    });
}

fn to_dense(matrix: &ConstantMatrix) -> Mat<f64> {
    let (rows, columns) = matrix.shape();
    let mut dense = Mat::zeros(rows, columns);
    for &(i, j, value) in matrix.entries() {
        dense[(i as usize, j as usize)] = value;
    }
    dense
}

impl Factors {
    fn sparse(matrix: &ConstantMatrix) -> Result<Self, LuError> {
        let (order, _) = matrix.shape();
        let triplet =
            |&(i, j, value): &(u32, u32, f64)| Triplet::new(i as usize, j as usize, value);
        let triplets = Vec::from_iter(matrix.entries().iter().map(triplet));
        let matrix = SparseColMat::try_new_from_triplets(order, order, &triplets)
            .map_err(|_| faer::sparse::FaerError::OutOfMemory)?;
        let symbolic = factorize_symbolic_lu(matrix.symbolic(), Default::default())?;
        let need = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let mut space = MemBuffer::try_new(need)?;
        let mut numeric = NumericLu::new();
        symbolic.factorize_numeric_lu(
            &mut numeric,
            matrix.as_ref(),
            Par::Seq,
            MemStack::new(&mut space),
            Default::default(),
        )?;
        Ok(Self::Sparse(symbolic.into(), numeric))
    }

    fn new(matrix: &ConstantMatrix) -> Result<Self, &'static str> {
        let (order, _) = matrix.shape();
        if SPARSE_FROM * matrix.entries().len() > order * order {
            return Ok(Self::Dense(to_dense(matrix).partial_piv_lu()));
        }
        Self::sparse(matrix).map_err(|error| match error {
            LuError::SymbolicSingular { .. } => SINGULAR,
            LuError::Generic(_) => TOO_LARGE,
        })
    }

    /// Solves for each of the vectors that lie end to end in `values`.
    fn solve(&self, is_transposed: bool, values: &mut [f64]) {
        let order = match self {
            Self::Dense(lu) => lu.L().nrows(),
            Self::Sparse(symbolic, _) => symbolic.nrows(),
        };
        let count = values.len() / order;
        let right = MatMut::from_column_major_slice_mut(values, order, count);
        match self {
            Self::Dense(lu) => {
                let need = dense::solve_in_place_scratch::<usize, f64>(order, count, Par::Seq);
                with_space(need, |space| match is_transposed {
                    false => dense::solve_in_place(lu.L(), lu.U(), lu.P(), right, Par::Seq, space),
                    true => dense::solve_transpose_in_place(
                        lu.L(),
                        lu.U(),
                        lu.P(),
                        right,
                        Par::Seq,
                        space,
                    ),
                });
            }
            Self::Sparse(symbolic, numeric) => {
                let lu = LuRef::new_unchecked(symbolic, numeric);
                with_space(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq), |space| {
                    match is_transposed {
                        false => lu.solve_in_place_with_conj(Conj::No, right, Par::Seq, space),
                        true => {
                            lu.solve_transpose_in_place_with_conj(Conj::No, right, Par::Seq, space)
                        }
                    }
                });
            }
        }
    }

    /// An estimate of the condition number. One step of inverse iteration finds a null vector.
    fn condition(&self, matrix: &ConstantMatrix) -> f64 {
        let (order, _) = matrix.shape();
        let mut row_sums = vec![0.0; order];
        for &(i, _, value) in matrix.entries() {
            row_sums[i as usize] += value.abs();
        }
        let mut v = Random::for_instance(u64::MAX).direction(order);
        let mut growth = 1.0;
        for is_transposed in [false, true] {
            v.iter_mut().for_each(|entry| *entry /= growth);
            self.solve(is_transposed, &mut v);
            growth = norm(&v);
        }
        growth * row_sums.into_iter().fold(0.0, f64::max)
    }
}

/// A matrix whose rows and columns are divided until their largest entries are near 1, so that their
/// units mislead neither the pivoting nor the test for singularity.
struct Scaled {
    matrix: ConstantMatrix,
    rows: Vec<f64>,
    columns: Vec<f64>,
}

/// For each line, the power of 2 nearest to its largest entry. Dividing by it rounds nothing.
fn units(order: usize, entries: impl Iterator<Item = (u32, f64)>) -> Vec<f64> {
    let mut largest = vec![f64::MIN_POSITIVE; order];
    for (line, value) in entries {
        largest[line as usize] = largest[line as usize].max(value.abs());
    }
    largest.iter().map(|size| 2f64.powi(size.log2().round().min(1023.0) as i32)).collect()
}

impl Scaled {
    fn new(matrix: &ConstantMatrix) -> Self {
        let (order, _) = matrix.shape();
        let mut entries = matrix.entries().to_vec();
        let rows = units(order, entries.iter().map(|&(i, _, value)| (i, value)));
        entries.iter_mut().for_each(|(i, _, value)| *value /= rows[*i as usize]);
        let columns = units(order, entries.iter().map(|&(_, j, value)| (j, value)));
        entries.iter_mut().for_each(|(_, j, value)| *value /= columns[*j as usize]);
        Self { matrix: ConstantMatrix::new(order, order, entries), rows, columns }
    }
}

/// Divides each of the vectors that lie end to end in `values`.
fn divide(values: &mut [f64], units: &[f64]) {
    for vector in values.chunks_exact_mut(units.len()) {
        vector.iter_mut().zip(units).for_each(|(entry, unit)| *entry /= unit);
    }
}

pub(super) fn invert(matrix: &ConstantMatrix) -> Result<Inverse, String> {
    if matrix.entries().iter().any(|entry| !entry.2.is_finite()) {
        return Err("has entries that are not finite".into());
    }
    let Scaled { matrix, rows, columns } = Scaled::new(matrix);
    let factors = Factors::new(&matrix)?;
    match factors.condition(&matrix) {
        condition if condition <= WORST_CONDITION => Ok(Arc::new(move |values| {
            divide(values, &rows);
            factors.solve(false, values);
            divide(values, &columns);
        })),
        condition if condition.is_finite() => {
            Err(format!("{SINGULAR} up to rounding: its condition number is about {condition:.0e}"))
        }
        _ => Err(SINGULAR.into()),
    }
}

pub(super) fn orthonormalise(matrix: &ConstantMatrix) -> Vec<f64> {
    let qr = to_dense(matrix).qr();
    let q = qr.compute_Q();
    let column = |j: usize| {
        let sign = qr.R()[(j, j)].signum();
        q.col_as_slice(j).iter().map(move |entry| sign * entry)
    };
    (0..q.ncols()).flat_map(column).collect()
}
