//! Primal-dual with convex combination and a line search (Chang, Yang and Zhang 2024), for `Φ`
//! affine in `λ`. It needs no constant. With `ψ = 2` and `ξ = ω = 0.4`, from `u = x₀` and `δ = 1`,
//! trying `τ⁺ = 1.2τ` first:
//!
//! ```text
//! u  = ((ψ − 1) x + u⁻)/ψ
//! x⁺ = prox(τf, u − τ ∇ₓΦ(x, λ))
//! λ⁺ = prox(βτ⁺g, λ + βτ⁺ ∇_λΦ(x⁺)),  with τ⁺ such that
//!      τ⁺τ ‖∇ₓΦ(x⁺, λ⁺) − ∇ₓΦ(x, λ)‖²/ξ ≤ 0.9 r + 0.09 (the mean of the last five r),
//!      where r = ωδ ‖x⁺ − x‖² + ‖λ⁺ − λ‖²/β
//! δ⁺ = τ⁺/τ
//! ```

use super::line_search::{backtrack, max_step_param, shrink_param};
use super::pdal::beta_param;
use crate::kernels::{distance, forward_step, update};
use crate::{Kind, Method, Oracle, Param, Solver, Vector};
use std::mem::swap;

const PSI: f64 = 2.0;
const XI: f64 = 0.4;
const OMEGA: f64 = 0.4;
const GROW: f64 = 1.2;
const MEMORY: usize = 5;

pub(super) fn method() -> Method {
    let about = "Primal-dual with convex combination and line search; Φ affine in λ, needs no L";
    Method::new("pdac-linesearch", about, |setup| {
        let (primal_dim, _) = setup.saddle()?;
        setup.require(setup.is_linear_in_dual(), "a coupling that is affine in λ")?;
        let [tau, beta, shrink, max_step] =
            ["step", "beta", "shrink", "max_step"].map(|name| setup.settings.number(name));
        let ((x, dual), mut f) = (setup.start.split_at(primal_dim), Vector::zeros(primal_dim));
        setup.oracle.primal_operator(x, dual, &mut f);
        Ok(Pdac {
            tau,
            delta: 1.0,
            beta,
            shrink,
            max_step,
            k: 0,
            recent: [0.0; MEMORY],
            z: setup.at_start(),
            z_old: setup.at_start(),
            u: x.into(),
            f_old: f.clone(),
            f,
            f_dual: Vector::zeros(dual.len()),
        })
    })
    .param(Param::new("step", Kind::Step, "the first τ").or(1.0))
    .param(beta_param())
    .param(shrink_param())
    .param(max_step_param())
    .watch("step")
}

#[derive(Clone)]
struct Pdac {
    tau: f64,
    delta: f64,
    beta: f64,
    shrink: f64,
    max_step: f64,
    k: usize,
    /// The last values of `r`.
    recent: [f64; MEMORY],
    z: Vector,
    z_old: Vector,
    u: Vector,
    f: Vector,
    f_old: Vector,
    f_dual: Vector,
}

impl Solver for Pdac {
    fn step(&mut self, oracle: &mut Oracle) {
        swap(&mut self.z, &mut self.z_old);
        swap(&mut self.f, &mut self.f_old);
        let (tau, primal_dim) = (self.tau, self.u.len());
        let ((x, dual), (x_old, dual_old)) =
            (self.z.split_at_mut(primal_dim), self.z_old.split_at(primal_dim));
        update([&mut self.u, x], [x_old, &self.f_old], move |[u, _], [x, f]| {
            let u = x + (u - x) * (1.0 / PSI);
            [u, u - tau * f]
        });
        oracle.primal_resolvent(tau, x);
        oracle.dual_operator(x, dual_old, &mut self.f_dual);
        let primal_move = OMEGA * self.delta * distance(x, x_old).powi(2);
        let (mean, mut r) = (self.recent.iter().sum::<f64>() / self.k.clamp(1, MEMORY) as f64, 0.0);
        self.tau =
            backtrack(oracle, (GROW * tau).min(self.max_step), self.shrink, |tau_new, oracle| {
                forward_step(dual_old, self.beta * tau_new, &self.f_dual, dual);
                oracle.dual_resolvent(self.beta * tau_new, dual);
                oracle.primal_operator(x, dual, &mut self.f);
                r = primal_move + distance(dual, dual_old).powi(2) / self.beta;
                tau_new * tau * distance(&self.f, &self.f_old).powi(2) / XI <= 0.9 * r + 0.09 * mean
            });
        self.recent[self.k % MEMORY] = r;
        (self.delta, self.k) = (self.tau / tau, self.k + 1);
    }

    fn point(&self) -> &[f64] {
        &self.z
    }

    fn ergodic_term(&self) -> (&[f64], f64) {
        (&self.z, self.tau)
    }

    fn watched(&self, _: &str) -> Option<f64> {
        Some(self.tau)
    }
}
