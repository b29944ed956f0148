//! The five-firm oligopoly of Murphy, Sherali and Soyster (1982).

use crate::ProblemKind;
use crate::convex::{Cone, ConeProduct};
use crate::forms::Inclusion;
use std::sync::Arc;

const COSTS: [f64; 5] = [10.0, 8.0, 6.0, 4.0, 2.0];
const BETAS: [f64; 5] = [1.2, 1.1, 1.0, 0.9, 0.8];
const ELASTICITY: f64 = 1.1;

/// Each firm's marginal cost minus its marginal revenue.
fn operator(quantities: &[f64], out: &mut [f64]) {
    let total: f64 = quantities.iter().sum();
    let price = (5000.0 / total).powf(1.0 / ELASTICITY);
    let slope = -price / (ELASTICITY * total);
    for (i, quantity) in quantities.iter().enumerate() {
        out[i] = COSTS[i] + (quantity / 5.0).powf(1.0 / BETAS[i]) - price - quantity * slope;
    }
}

pub(super) fn kind() -> ProblemKind {
    ProblemKind::new(
        "nash-cournot",
        "A market equilibrium of five firms, q ≥ 0; no global L",
        |_| {
            Ok(Inclusion::new(
                5,
                operator,
                None,
                Arc::new(ConeProduct::new(&[Cone::Nonnegative(5)])),
            )
            .on_orthant())
        },
    )
    .random_if(|_| false)
}
