//! Sun's (1994) nonlinear complementarity problem.

use super::size;
use crate::ProblemKind;
use crate::convex::{Cone, ConeProduct};
use crate::forms::Inclusion;
use monobench_methods::kernels::assign;
use std::sync::Arc;

fn operator(x: &[f64], out: &mut [f64]) {
    let row = |[before, x, after]: [f64; 3]| {
        before * before + x * x + before * x + x * after + 4.0 * x + before - 2.0 * after - 1.0
    };
    let last = x.len() - 1;
    out[0] = row([0.0, x[0], x[1]]);
    assign(&mut out[1..last], [&x[..last - 1], &x[1..last], &x[2..]], row);
    out[last] = row([x[last - 1], x[last], 0.0]);
}

pub(super) fn kind() -> ProblemKind {
    ProblemKind::new(
        "sun",
        "A complementarity problem with a quadratic, tridiagonal F, x ≥ 0; no global L",
        |recipe| {
            let n = recipe.settings.count("n");
            Ok(Inclusion::new(
                n,
                operator,
                None,
                Arc::new(ConeProduct::new(&[Cone::Nonnegative(n)])),
            )
            .on_orthant())
        },
    )
    .param(size("n", 2, "the length of x").or(100.0))
    .random_if(|_| false)
}
