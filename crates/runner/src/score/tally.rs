//! A record over many runs, by which methods are ordered.

use std::cmp::Reverse;
use std::ops::{Add, Sub};

/// Sums are whole multiples of its inverse, and so the same in any order. Small counts divide it.
const UNIT: i128 = 720_720 << 24;

/// Less is better: more solved, then a smaller sum of logarithms over those. As every failure is
/// charged alike, that is also the order of the charged means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tally {
    solved: Reverse<i128>,
    logarithms: i128,
}

impl Tally {
    /// One run; `logarithm` is infinite for a failure.
    pub fn of(logarithm: f64) -> Self {
        if logarithm.is_finite() {
            Self { solved: Reverse(UNIT), logarithms: (logarithm * UNIT as f64) as i128 }
        } else {
            Self::default()
        }
    }

    /// The mean of `count` repeats, of which this is the sum.
    pub fn over(self, count: usize) -> Self {
        Self {
            solved: Reverse(self.solved.0 / count as i128),
            logarithms: self.logarithms / count as i128,
        }
    }

    pub fn solved(self) -> f64 {
        self.solved.0 as f64 / UNIT as f64
    }

    pub fn geometric_mean(self) -> Option<f64> {
        (self.solved.0 > 0).then(|| (self.logarithms as f64 / self.solved.0 as f64).exp())
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            solved: Reverse(self.solved.0 + other.solved.0),
            logarithms: self.logarithms + other.logarithms,
        }
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            solved: Reverse(self.solved.0 - other.solved.0),
            logarithms: self.logarithms - other.logarithms,
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}
