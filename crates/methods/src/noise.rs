//! The noise that a config adds to the values of `F`.

use crate::Random;

#[derive(Clone)]
pub(crate) struct Noise {
    pub deviation: f64,
    pub random: Random,
}

impl Noise {
    #[cold]
    pub fn add_to(&mut self, value: &mut [f64]) {
        value.iter_mut().for_each(|entry| *entry += self.deviation * self.random.normal());
    }
}
