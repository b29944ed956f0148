//! Tests of definiteness.

use super::norm::{AFFORDABLE_ORDER, exact, lanczos};
use super::{Entries, LinearOperator, Output};

/// A modulus of strong monotonicity of a small square matrix; 0 for a larger one.
pub(crate) fn modulus(a: &Entries) -> f64 {
    const MAX_ORDER: usize = 256;
    if a.rows > MAX_ORDER {
        return 0.0;
    }
    let symmetric = a.symmetrised(1.0).to_matrix();
    let (least, _) = exact(a.rows, |x, out| symmetric.apply(x, Output::Set, out));
    if least > 1e-10 * a.largest() { least } else { 0.0 }
}

/// Whether `⟨x, Ax⟩ ≥ 0` for all `x`, up to the rounding of numbers printed with six digits.
///
/// Beyond [`AFFORDABLE_ORDER`] coupled variables, a negative eigenvalue smaller than about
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
    let (least, _) =
        if order <= AFFORDABLE_ORDER { exact(order, apply) } else { lanczos(order, 200, apply) };
    1.0 + least >= -TOLERANCE
}
