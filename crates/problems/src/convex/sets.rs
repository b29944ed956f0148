//! Indicator functions of boxes, balls and simplices.

use super::{Convex, bound_residual_squared, interval_residual_squared};
use crate::DataError;
use crate::error::{Result, ensure};
use monobench_methods::Vector;
use monobench_methods::kernels::{clip, norm, sum, update};
use std::sync::Arc;

/// The box `lower ≤ x ≤ upper`. Bounds may be infinite.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub(crate) lower: Vector,
    pub(crate) upper: Vector,
}

impl Bounds {
    /// A box, which must not be empty.
    pub fn new(lower: &[f64], upper: &[f64]) -> Result<Self, DataError> {
        ensure(lower.len() == upper.len(), || {
            format!("{} lower bounds but {} upper bounds", lower.len(), upper.len())
        })?;
        for (i, (low, high)) in lower.iter().zip(upper).enumerate() {
            let has_a_point = low <= high && *low < f64::INFINITY && *high > f64::NEG_INFINITY;
            ensure(has_a_point, || {
                format!("no number lies between the bounds {low} and {high} of entry {}", i + 1)
            })?;
        }
        Ok(Self { lower: lower.into(), upper: upper.into() })
    }
}

impl Convex for Bounds {
    fn prox(&self, _: f64, x: &mut [f64]) {
        update([x], [&self.lower, &self.upper], |[x], [lower, upper]| [clip(x, lower, upper)]);
    }

    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn conjugate_value(&self, y: &[f64]) -> f64 {
        sum([y, &self.lower, &self.upper], |[y, lower, upper]| {
            let bound = if y > 0.0 { upper } else { lower };
            if bound.is_finite() { y * bound } else { 0.0 }
        })
    }

    fn is_zero(&self) -> bool {
        self.lower.iter().chain(self.upper.iter()).all(|bound| bound.is_infinite())
    }

    fn is_indicator(&self) -> bool {
        true
    }

    fn tangent_squared(&self, x: &[f64], v: &[f64]) -> Option<f64> {
        Some(sum([x, v, &self.lower, &self.upper], |[x, v, lower, upper]| {
            bound_residual_squared(x, v, lower, upper)
        }))
    }

    fn closed_conjugate(&self) -> Option<Arc<dyn Convex>> {
        Some(Arc::new(Support(self.clone())))
    }
}

/// The support function of a box. Its proximal map gives exact zeros, as Moreau's would not.
struct Support(Bounds);

impl Convex for Support {
    fn prox(&self, step: f64, x: &mut [f64]) {
        update([x], [&self.0.lower, &self.0.upper], move |[x], [lower, upper]| {
            [x - clip(x, step * lower, step * upper)]
        });
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.0.conjugate_value(x)
    }

    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn tangent_squared(&self, x: &[f64], v: &[f64]) -> Option<f64> {
        Some(sum([x, v, &self.0.lower, &self.0.upper], |[x, v, lower, upper]| {
            interval_residual_squared(
                v,
                if x > 0.0 { upper } else { lower },
                if x < 0.0 { lower } else { upper },
            )
        }))
    }

    fn closed_conjugate(&self) -> Option<Arc<dyn Convex>> {
        Some(Arc::new(self.0.clone()))
    }
}

/// The Euclidean ball of this radius around the origin.
#[derive(Clone, Copy, Debug)]
pub struct Ball(pub f64);

impl Convex for Ball {
    fn prox(&self, _: f64, x: &mut [f64]) {
        let shrink = self.0 / norm(x);
        if shrink < 1.0 {
            update([x], [], move |[x], []| [shrink * x]);
        }
    }

    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn conjugate_value(&self, y: &[f64]) -> f64 {
        self.0 * norm(y)
    }

    fn is_indicator(&self) -> bool {
        true
    }
}

/// The nonnegative vectors whose entries have this positive sum.
#[derive(Clone, Copy, Debug)]
pub struct Simplex(pub f64);

impl Convex for Simplex {
    // Michelot (1986): raise the threshold until the entries above it stay the same. Needs no sort.
    fn prox(&self, _: f64, x: &mut [f64]) {
        let mut count = x.len() as f64;
        let mut threshold = (sum([x], |[x]| x) - self.0) / count;
        loop {
            let above = sum([x], move |[x]| if x > threshold { 1.0 } else { 0.0 });
            if above >= count || above == 0.0 {
                break;
            }
            count = above;
            threshold = (sum([x], move |[x]| if x > threshold { x } else { 0.0 }) - self.0) / count;
        }
        update([x], [], move |[x], []| [clip(x - threshold, 0.0, f64::INFINITY)]);
    }

    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn conjugate_value(&self, y: &[f64]) -> f64 {
        self.0 * y.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    fn is_indicator(&self) -> bool {
        true
    }
}
