//! A value of `F` that a driver has computed for a metric, and that the method may ask for next.

use crate::Vector;
use pulp::bytemuck::cast_slice;

/// A method that has passed over this many offers in a row gets no more, as each costs a copy.
const PATIENCE: u32 = 8;

#[derive(Clone, Default)]
pub(crate) struct Recall {
    point: Vector,
    pub value: Vector,
    is_fresh: bool,
    declined: u32,
    pub uses: u64,
}

impl Recall {
    /// Takes `value`, and leaves a vector of the same length in its place.
    pub fn offer(&mut self, point: &[f64], value: &mut Vector) {
        if self.point.len() != point.len() {
            (self.point, self.value) = (Vector::zeros(point.len()), Vector::zeros(point.len()));
        }
        self.point.copy_from_slice(point);
        std::mem::swap(&mut self.value, value);
        self.is_fresh = true;
        self.declined += 1;
    }

    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.declined < PATIENCE
    }

    /// Whether `value` is `F(z)`. It serves one call alone, so that a method is timed for each.
    #[inline]
    pub fn serves(&mut self, z: &[f64]) -> bool {
        let is_known =
            self.is_fresh && cast_slice::<f64, u64>(z) == cast_slice::<f64, u64>(&self.point);
        if is_known {
            self.is_fresh = false;
            self.declined = 0;
            self.uses += 1;
        }
        is_known
    }
}
