//! Distances from 0 to intervals, of which tangent residuals are made.

use monobench_methods::kernels::clip;

/// The squared distance from 0 to the interval `v + [lower, upper]`.
#[inline(always)]
pub(crate) fn interval_residual_squared(v: f64, lower: f64, upper: f64) -> f64 {
    let residual = v + clip(-v, lower, upper);
    residual * residual
}

/// `dist(0, weight·∂|x| + v)²`.
#[inline(always)]
pub(crate) fn kink_residual_squared(x: f64, v: f64, weight: f64) -> f64 {
    // Any `x` beyond about 1e-290 drives the clip to its own sign, in fewer instructions than comparing takes.
    let residual = v + clip(x * f64::MAX - v, -weight, weight);
    residual * residual
}

/// `dist(0, N(x) + v)²`, with `N` the normal cone of `[lower, upper]`.
#[inline(always)]
pub(crate) fn bound_residual_squared(x: f64, v: f64, lower: f64, upper: f64) -> f64 {
    let down = if x == lower { f64::NEG_INFINITY } else { 0.0 };
    let up = if x == upper { f64::INFINITY } else { 0.0 };
    let outside = if (x < lower) | (x > upper) { f64::INFINITY } else { 0.0 };
    interval_residual_squared(v, down, up) + outside
}
