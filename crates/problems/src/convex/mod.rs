//! Convex functions with their proximal maps.

mod cone;
mod conjugate;
mod norms;
mod semidefinite;
mod sets;

pub use cone::{Cone, ConeProduct};
pub use conjugate::conjugate;
pub use norms::{GroupL2, L1, SquaredL2, Zero};
pub use sets::{Ball, Bounds, Simplex};

use monobench_methods::kernels::{clip, distance, sum, with_scratch};
use std::sync::Arc;

/// A proper, convex, lower semicontinuous function `f`.
///
/// Values leave out indicator functions; [`Convex::violation`] measures those instead.
pub trait Convex: Send + Sync {
    /// Replaces `x` by the proximal map of `step·f` at `x`.
    fn prox(&self, step: f64, x: &mut [f64]);

    /// `f(x)`.
    fn value(&self, x: &[f64]) -> f64;

    /// `f*(y)`.
    fn conjugate_value(&self, y: &[f64]) -> f64;

    /// Whether `f` is zero everywhere.
    fn is_zero(&self) -> bool {
        false
    }

    /// Whether `f` is the indicator function of a set.
    fn is_indicator(&self) -> bool {
        false
    }

    /// The distance from `x` to the set of an indicator function; zero for other functions.
    fn violation(&self, x: &[f64]) -> f64 {
        if !self.is_indicator() {
            return 0.0;
        }
        with_scratch(x.len(), |projection| {
            projection.copy_from_slice(x);
            self.prox(1.0, projection);
            distance(x, projection)
        })
    }

    /// `dist(0, ∂f(x) + v)²`, if a closed form survives rounding in `x`.
    fn tangent_squared(&self, _x: &[f64], _v: &[f64]) -> Option<f64> {
        None
    }

    /// The Bregman distance `f(x) − f(at) + ⟨v, x − at⟩`, where `−v ∈ ∂f(at)`.
    fn bregman(&self, x: &[f64], at: &[f64], v: &[f64]) -> f64 {
        self.value(x) - self.value(at) + sum([x, at, v], |[x, at, v]| v * (x - at))
    }

    /// `f*`, where it has a more exact form than Moreau's identity gives. See [`conjugate`].
    fn closed_conjugate(&self) -> Option<Arc<dyn Convex>> {
        None
    }
}

/// The squared distance from 0 to the interval `v + [lower, upper]`.
#[inline(always)]
fn interval_residual_squared(v: f64, lower: f64, upper: f64) -> f64 {
    let residual = v + clip(-v, lower, upper);
    residual * residual
}

/// `dist(0, weight·∂|x| + v)²`.
#[inline(always)]
pub(crate) fn kink_residual_squared(x: f64, v: f64, weight: f64) -> f64 {
    let lower = if x > 0.0 { weight } else { -weight };
    let upper = if x < 0.0 { -weight } else { weight };
    interval_residual_squared(v, lower, upper)
}

/// `dist(0, N(x) + v)²`, with `N` the normal cone of `[lower, upper]`.
#[inline(always)]
pub(crate) fn bound_residual_squared(x: f64, v: f64, lower: f64, upper: f64) -> f64 {
    let down = if x == lower { f64::NEG_INFINITY } else { 0.0 };
    let up = if x == upper { f64::INFINITY } else { 0.0 };
    let outside = if (x < lower) | (x > upper) { f64::INFINITY } else { 0.0 };
    interval_residual_squared(v, down, up) + outside
}
