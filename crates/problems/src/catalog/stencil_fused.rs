//! Parts of the paper's problems in one pass each. They serve every method alike.

use super::stencil::{LAST_RHS, RHS, hessian_row, last_gradient, row};
use crate::convex::{bound_residual_squared, kink_residual_squared};
use monobench_methods::kernels::{sum, sum_mirrored, update_mirrored};

/// Writing a head of one cache line apart leaves the other stores aligned.
const LINE: usize = 8;
/// The least `n` that these functions take.
pub(super) const MIN_SIZE: usize = LINE + 1;

/// An entry of `∇h(x) + Aᵀλ`. A difference, as the compiler vectorises a sum of like terms badly.
#[inline(always)]
fn primal_row(neighbours: [f64; 3], [upper, lower]: [f64; 2]) -> f64 {
    hessian_row(neighbours) - row([lower, upper])
}

#[inline(always)]
fn head_rows<const HEAD: usize>(x: &[f64], dual: &[f64]) -> [f64; HEAD] {
    let (x, end) = (&x[..=HEAD], &dual[dual.len() - 1 - HEAD..][..=HEAD]);
    let mut rows = [0.0; HEAD];
    for i in 0..HEAD {
        let before = if i > 0 { x[i - 1] } else { 0.0 };
        rows[i] = primal_row([before, x[i], x[i + 1]], [end[HEAD - i], end[HEAD - 1 - i]]);
    }
    rows
}

/// The inputs of [`primal_row`] for the entries between the head and the last.
#[inline(always)]
fn middle_inputs<'a, const HEAD: usize>(
    x: &'a [f64],
    dual: &'a [f64],
) -> ([&'a [f64]; 3], [&'a [f64]; 2]) {
    let last = x.len() - 1;
    (
        [&x[HEAD - 1..last - 1], &x[HEAD..last], &x[HEAD + 1..]],
        [&dual[1..=last - HEAD], &dual[..last - HEAD]],
    )
}

#[inline(always)]
fn last_row(x: &[f64], dual: &[f64]) -> f64 {
    last_gradient(x) + row([dual[0], 0.0])
}

/// Writes `∇h(x) + Aᵀλ`.
pub(super) fn primal_operator(x: &[f64], dual: &[f64], out: &mut [f64]) {
    let (last, (neighbours, pairs)) = (x.len() - 1, middle_inputs::<LINE>(x, dual));
    out[..LINE].copy_from_slice(&head_rows::<LINE>(x, dual));
    update_mirrored([&mut out[LINE..last]], neighbours, pairs, |_, neighbours, pair| {
        [primal_row(neighbours, pair)]
    });
    out[last] = last_row(x, dual);
}

#[inline(always)]
fn primal_residual(x: &[f64], dual: &[f64]) -> f64 {
    let (last, (neighbours, pairs)) = (x.len() - 1, middle_inputs::<1>(x, dual));
    let middle = sum_mirrored(neighbours, pairs, |neighbours, pair| {
        kink_residual_squared(neighbours[1], primal_row(neighbours, pair), 1.0)
    });
    kink_residual_squared(x[0], head_rows::<1>(x, dual)[0], 1.0)
        + kink_residual_squared(x[last], last_row(x, dual), 1.0)
        + middle
}

/// The last entry of `b − Ax`.
fn last_slack(x: &[f64]) -> f64 {
    LAST_RHS - row([x[0], 0.0])
}

/// Any other entry of `b − Ax`.
#[inline(always)]
fn slack(pair: [f64; 2]) -> f64 {
    RHS - row(pair)
}

/// The squared primal and dual tangent residuals of `paper-equality`.
pub(super) fn equality_residual(x: &[f64], dual: &[f64]) -> [f64; 2] {
    let others = sum([&x[1..], &x[..x.len() - 1]], |pair| slack(pair).powi(2));
    [primal_residual(x, dual), others + last_slack(x).powi(2)]
}

/// Those of `paper-cone`.
pub(super) fn cone_residual(x: &[f64], dual: &[f64]) -> [f64; 2] {
    let (last, term) =
        (x.len() - 1, |dual, slack| bound_residual_squared(dual, slack, 0.0, f64::INFINITY));
    let others = sum_mirrored([&dual[..last]], [&x[1..], &x[..last]], move |[dual], pair| {
        term(dual, slack(pair))
    });
    [primal_residual(x, dual), others + term(dual[last], last_slack(x))]
}
