//! Extragradient (Korpelevich 1976, Antipin 1976), with Tran-Dinh's (2023) scaling `η`.
//!
//! ```text
//! w  = J(γ/η, z − (γ/η) F(z))
//! z⁺ = J(γ, z − γ F(w))
//! ```

use crate::kernels::update;
use crate::{Kind, Method, Oracle, Param, Setup, Solver, Vector};

pub(super) fn method() -> Method {
    Method::new("eg", "Extragradient", |setup| {
        let (step, trial_step) = steps(setup)?;
        Ok(Eg { step, trial_step, z: setup.at_start(), w: setup.at_start(), f: setup.zeros() })
    })
    .step_below(1.0, "η/L")
    .param(eta_param())
    .calls(2, 2)
}

pub(super) fn eta_param() -> Param {
    Param::new("eta", Kind::POSITIVE, "η: the first half-step is γ/η; proven for η ≤ 1").or(1.0)
}

/// `γ` and `γ/η`. The bound applies to the longer of the two.
pub(super) fn steps(setup: &mut Setup) -> Result<(f64, f64), crate::StartError> {
    let eta = setup.settings.number("eta");
    setup.warn_unless(eta <= 1.0, "eta > 1");
    let step = setup.scaled_step(eta.min(1.0))?;
    Ok((step, step / eta))
}

#[derive(Clone)]
struct Eg {
    step: f64,
    trial_step: f64,
    z: Vector,
    w: Vector,
    f: Vector,
}

impl Solver for Eg {
    fn step(&mut self, oracle: &mut Oracle) {
        let gamma = self.step;
        oracle.operator(&self.z, &mut self.f);
        oracle.forward_backward(self.trial_step, &self.z, &self.f, &mut self.w);
        oracle.operator(&self.w, &mut self.f);
        update([&mut self.z], [&self.f], move |[z], [f]| [z - gamma * f]);
        oracle.resolvent(gamma, &mut self.z);
    }

    fn point(&self) -> &[f64] {
        &self.z
    }

    // Mirror-Prox averages the trial points.
    fn ergodic_term(&self) -> (&[f64], f64) {
        (&self.w, 1.0)
    }
}
