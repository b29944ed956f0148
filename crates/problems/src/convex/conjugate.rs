//! Conjugates by Moreau's identity.

use super::Convex;
use crate::conic::{Affine, ConicModel};
use monobench_methods::kernels::{assign, update, with_scratch};
use std::sync::Arc;

/// The convex conjugate of `function`.
pub fn conjugate(function: Arc<dyn Convex>) -> Arc<dyn Convex> {
    function.closed_conjugate().unwrap_or_else(|| Arc::new(Moreau(function)))
}

/// `prox(γf*, v) = v − γ prox(f/γ, v/γ)`.
struct Moreau(Arc<dyn Convex>);

impl Convex for Moreau {
    fn prox(&self, step: f64, x: &mut [f64]) {
        let inverse = 1.0 / step;
        with_scratch(x.len(), |inner| {
            assign(inner, [x], move |[x]| inverse * x);
            self.0.prox(inverse, inner);
            update([x], [inner], move |[x], [inner]| [x - step * inner]);
        });
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.0.conjugate_value(x)
    }

    fn conjugate_value(&self, y: &[f64]) -> f64 {
        self.0.value(y)
    }

    fn add_to_model(&self, model: &mut ConicModel, of: Affine) -> Option<()> {
        self.0.add_conjugate_to_model(model, of)
    }

    fn closed_conjugate(&self) -> Option<Arc<dyn Convex>> {
        Some(self.0.clone())
    }
}
