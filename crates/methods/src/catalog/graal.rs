//! Golden ratio algorithm (Malitsky 2020), with `φ` the golden ratio.
//!
//! ```text
//! z̄  = ((φ − 1) z + z̄⁻)/φ
//! z⁺ = J(γ, z̄ − γ F(z))
//! ```

use crate::kernels::update;
use crate::{Method, Oracle, Solver, Vector};
use std::f64::consts::GOLDEN_RATIO;

pub(super) fn method() -> Method {
    Method::new("graal", "Golden ratio algorithm", |setup| {
        let (step, f) = (setup.step()?, setup.operator_at_start());
        Ok(Graal { step, z: setup.at_start(), z_bar: setup.at_start(), f })
    })
    .step_up_to(GOLDEN_RATIO / 2.0, "φ/(2L)")
    .calls(1, 1)
}

#[derive(Clone)]
struct Graal {
    step: f64,
    z: Vector,
    z_bar: Vector,
    f: Vector,
}

impl Solver for Graal {
    fn step(&mut self, oracle: &mut Oracle) {
        let gamma = self.step;
        update([&mut self.z_bar, &mut self.z], [&self.f], move |[z_bar, z], [f]| {
            let z_bar = z + (z_bar - z) * (1.0 / GOLDEN_RATIO);
            [z_bar, z_bar - gamma * f]
        });
        oracle.resolvent(gamma, &mut self.z);
        oracle.operator(&self.z, &mut self.f);
    }

    fn point(&self) -> &[f64] {
        &self.z
    }

    fn operator_value(&self) -> Option<&[f64]> {
        Some(&self.f)
    }
}
