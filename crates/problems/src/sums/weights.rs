//! Drawing components, alike or in proportion to their weights.

use monobench_methods::{Random, Sampling};

pub(crate) struct Weights {
    weights: Vec<f64>,
    /// The running sums.
    ends: Vec<f64>,
}

impl Weights {
    pub fn new(mut weights: Vec<f64>) -> Self {
        // Where all are zero, any distribution serves.
        if weights.iter().all(|weight| *weight == 0.0) {
            weights.fill(f64::MIN_POSITIVE);
        }
        let running_sum = |total: &mut f64, weight: &f64| {
            *total += weight;
            Some(*total)
        };
        Self { ends: weights.iter().scan(0.0, running_sum).collect(), weights }
    }

    pub fn values(&self) -> &[f64] {
        &self.weights
    }

    pub fn total(&self) -> f64 {
        self.ends[self.ends.len() - 1]
    }

    pub fn draw(&self, sampling: Sampling, random: &mut Random) -> usize {
        if sampling == Sampling::Uniform {
            return random.index(self.weights.len());
        }
        let point = random.uniform(0.0, self.total());
        self.ends.partition_point(|end| *end <= point && *end < self.total())
    }

    pub fn probability(&self, sampling: Sampling, index: usize) -> f64 {
        match sampling {
            Sampling::Uniform => 1.0 / self.weights.len() as f64,
            _ => self.weights[index] / self.total(),
        }
    }

    /// One over the probability; 0 for what is never drawn.
    pub fn inverse(&self, sampling: Sampling, index: usize) -> f64 {
        match sampling {
            Sampling::Uniform => self.weights.len() as f64,
            _ if self.weights[index] > 0.0 => self.total() / self.weights[index],
            _ => 0.0,
        }
    }

    /// The factor that makes a component an unbiased estimate of the mean.
    pub fn scale(&self, sampling: Sampling, index: usize) -> f64 {
        self.inverse(sampling, index) / self.weights.len() as f64
    }

    /// If the weights are Lipschitz constants, the largest of the estimates' and their root mean square.
    pub fn lipschitz(&self, sampling: Sampling) -> (f64, f64) {
        let count = self.weights.len() as f64;
        if sampling != Sampling::Uniform {
            return (self.total() / count, self.total() / count);
        }
        let squares: f64 = self.weights.iter().map(|weight| weight * weight).sum();
        (self.weights.iter().copied().fold(0.0, f64::max), (squares / count).sqrt())
    }
}

/// The functions of a `FiniteSum` that follow from `self.weights()`, its components' Lipschitz constants.
macro_rules! weighted_sum {
    () => {
        fn draw(&self, sampling: Sampling, random: &mut Random) -> usize {
            self.weights().draw(sampling, random)
        }

        fn probability(&self, sampling: Sampling, component: usize) -> f64 {
            self.weights().probability(sampling, component)
        }

        fn largest_lipschitz(&self, sampling: Sampling) -> f64 {
            self.weights().lipschitz(sampling).0
        }

        fn mean_lipschitz(&self, sampling: Sampling) -> f64 {
            self.weights().lipschitz(sampling).1
        }
    };
}

pub(crate) use weighted_sum;
