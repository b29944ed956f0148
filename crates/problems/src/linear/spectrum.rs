//! Norm bounds and tests of definiteness, in time linear in the nonzeros.

use super::{Entries, LinearOperator, Output};
use crate::random::Random;
use faer::{Mat, Side};
use monobench_methods::kernels::{dot, norm, update};

/// Up to this order a norm comes from a full eigendecomposition.
const EXACT_NORM_ORDER: usize = 256;
/// Up to this order definiteness does.
const EXACT_DEFINITENESS_ORDER: usize = 1500;
/// The share by which Lanczos may fall short of the largest eigenvalue of `AᵀA`.
const SHORTFALL: f64 = 0.02;
/// The chance, over the random start, that it falls shorter still.
const RISK: f64 = 1e-10;

fn extremes(symmetric: &Mat<f64>) -> (f64, f64) {
    let eigenvalues = symmetric.self_adjoint_eigenvalues(Side::Lower).unwrap_or_default();
    let or_nan = |value: Option<&f64>| value.copied().unwrap_or(f64::NAN);
    (or_nan(eigenvalues.first()), or_nan(eigenvalues.last()))
}

/// The least and greatest eigenvalue of a symmetric map, from its matrix.
fn exact(order: usize, mut apply: impl FnMut(&[f64], &mut [f64])) -> (f64, f64) {
    let (mut matrix, mut unit) = (Mat::zeros(order, order), vec![0.0; order]);
    for column in 0..order {
        unit[column] = 1.0;
        apply(&unit, matrix.col_as_slice_mut(column));
        unit[column] = 0.0;
    }
    extremes(&matrix)
}

/// The least and greatest Ritz value of a symmetric map. Both lie inside its spectrum's range.
fn lanczos(order: usize, steps: usize, mut apply: impl FnMut(&[f64], &mut [f64])) -> (f64, f64) {
    let mut v = Random::for_instance(u64::MAX).direction(order);
    let (mut v_old, mut w) = (vec![0.0; order], vec![0.0; order]);
    let (mut diagonal, mut below) = (Vec::new(), vec![0.0]);
    for step in 0..steps {
        apply(&v, &mut w);
        let (alpha, beta_old) = (dot(&v, &w), below[step]);
        update([&mut w], [&v, &v_old], move |[w], [v, v_old]| [w - alpha * v - beta_old * v_old]);
        let beta = norm(&w);
        diagonal.push(alpha);
        below.push(beta);
        if beta <= 1e-12 * (alpha.abs() + beta_old) {
            break;
        }
        update([&mut v_old, &mut v], [&w], move |[_, v], [w]| [v, w / beta]);
    }
    let entry = |i, j| {
        if i == j {
            diagonal[i]
        } else if i == j + 1 {
            below[i]
        } else {
            0.0
        }
    };
    extremes(&Mat::from_fn(diagonal.len(), diagonal.len(), entry))
}

/// An upper bound on `‖A‖`: tight for small matrices, and about 1% above it for large ones.
pub(super) fn norm_bound(a: &dyn LinearOperator) -> f64 {
    let (rows, columns) = a.shape();
    let order = rows.min(columns);
    if order == 0 {
        return 0.0;
    }
    let mut between = vec![0.0; rows.max(columns)];
    let gram = |x: &[f64], out: &mut [f64]| {
        if columns <= rows {
            a.apply(x, Output::Set, &mut between);
            a.apply_transpose(&between, Output::Set, out);
        } else {
            a.apply_transpose(x, Output::Set, &mut between);
            a.apply(&between, Output::Set, out);
        }
    };
    if order <= EXACT_NORM_ORDER {
        return exact(order, gram).1.abs().sqrt() * (1.0 + 1e-12);
    }
    // Kuczyński and Woźniakowski (1992): after k steps, RISK ≤ 1.648 √n exp(−√SHORTFALL (2k − 1)).
    let exponent = (1.648 * (order as f64).sqrt() / RISK).ln();
    let steps = ((exponent / SHORTFALL.sqrt() + 1.0) / 2.0).ceil() as usize;
    (lanczos(order, steps, gram).1.abs() / (1.0 - SHORTFALL)).sqrt()
}

/// Whether `⟨x, Ax⟩ ≥ 0` for all `x`, up to the rounding of numbers printed with six digits.
///
/// Beyond [`EXACT_DEFINITENESS_ORDER`] coupled variables, a negative eigenvalue smaller than about
/// 10⁻³ of the largest can go unseen.
pub(crate) fn is_monotone(a: &Entries) -> bool {
    const TOLERANCE: f64 = 1e-5;
    let symmetric = a.symmetrised(1.0);
    // A unit diagonal makes the test blind to the variables' units. The floor absorbs what
    // rounding leaves of a skew matrix.
    let mut diagonal = vec![1e-9 * a.largest(); a.rows];
    for (i, _, value) in symmetric.iter().filter(|(i, j, _)| i == j) {
        if value < -TOLERANCE * diagonal[i] {
            return false;
        }
        diagonal[i] = diagonal[i].max(value);
    }
    let (mut place, mut order) = (vec![None; a.rows], 0);
    let mut place_of = |i: usize| {
        *place[i].get_or_insert_with(|| {
            order += 1;
            order - 1
        })
    };
    let mut coupled = Entries::default();
    for (i, j, value) in symmetric.iter().filter(|(i, j, _)| i != j) {
        coupled.push(place_of(i), place_of(j), value / (diagonal[i].sqrt() * diagonal[j].sqrt()));
    }
    if order == 0 || coupled.largest() > 1.0 + TOLERANCE {
        return order == 0;
    }
    let matrix = Entries { rows: order, columns: order, ..coupled }.to_matrix();
    let apply = |x: &[f64], out: &mut [f64]| matrix.apply(x, Output::Set, out);
    let (least, _) = if order <= EXACT_DEFINITENESS_ORDER {
        exact(order, apply)
    } else {
        lanczos(order, 200, apply)
    };
    1.0 + least >= -TOLERANCE
}
