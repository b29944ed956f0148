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
    Sparse(SymbolicLu<usize>, NumericLu<usize, f64>),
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
        Ok(Self::Sparse(symbolic, numeric))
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

    /// An estimate of the condition number once rows and columns are scaled to entries of at most 1,
    /// as their units make no system harder. One step of inverse iteration finds a null vector.
    fn condition(&self, matrix: &ConstantMatrix) -> f64 {
        let (order, _) = matrix.shape();
        let entries =
            || matrix.entries().iter().map(|&(i, j, value)| (i as usize, j as usize, value.abs()));
        let mut rows = vec![0.0f64; order];
        entries().for_each(|(i, _, size)| rows[i] = rows[i].max(size));
        let mut columns = vec![0.0f64; order];
        entries().for_each(|(i, j, size)| columns[j] = columns[j].max(size / rows[i]));
        let mut row_sums = vec![0.0; order];
        entries().for_each(|(i, j, size)| row_sums[i] += size / rows[i] / columns[j]);

        let scale = |v: &mut [f64], by: &[f64]| v.iter_mut().zip(by).for_each(|(v, by)| *v *= by);
        let mut v = Random::for_instance(u64::MAX).direction(order);
        let mut growth = 1.0;
        for (is_transposed, before, after) in [(false, &rows, &columns), (true, &columns, &rows)] {
            v.iter_mut().for_each(|entry| *entry /= growth);
            scale(&mut v, before);
            self.solve(is_transposed, &mut v);
            scale(&mut v, after);
            growth = norm(&v);
        }
        growth * row_sums.into_iter().fold(0.0, f64::max)
    }
}

pub(super) fn invert(matrix: &ConstantMatrix) -> Result<Inverse, String> {
    if matrix.entries().iter().any(|entry| !entry.2.is_finite()) {
        return Err("has entries that are not finite".into());
    }
    let factors = Factors::new(matrix)?;
    match factors.condition(matrix) {
        condition if condition <= WORST_CONDITION => {
            Ok(Arc::new(move |values| factors.solve(false, values)))
        }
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
