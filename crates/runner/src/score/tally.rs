//! A record over many runs, by which methods are ordered.

use std::cmp::{Ordering, Reverse};
use std::ops::Add;

/// Sums are whole multiples of its inverse, and so the same in any order. Small counts divide it.
const UNIT: i128 = 720_720 << 24;

fn fixed(value: f64) -> i128 {
    (value * UNIT as f64) as i128
}

/// Less is better: more solved, then the smaller of each sum over those.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally {
    solved: i128,
    /// Of costs, or of reductions.
    logarithms: i128,
    /// Of a metric with a direction, which may have any sign and size.
    values: f64,
    /// The logarithms of what it cost to reach the level of rounding.
    arrivals: i128,
}

impl Tally {
    /// One run; `logarithm` is infinite for a failure.
    pub fn of(logarithm: f64) -> Self {
        if logarithm.is_finite() {
            Self { solved: UNIT, logarithms: fixed(logarithm), ..Self::default() }
        } else {
            Self::default()
        }
    }

    /// One run that ended at `value`, which is infinite for a failure.
    pub fn of_value(value: f64) -> Self {
        if value.is_finite() {
            Self { solved: UNIT, values: value, ..Self::default() }
        } else {
            Self::default()
        }
    }

    pub fn with_arrival(self, logarithm: f64) -> Self {
        Self { arrivals: fixed(logarithm), ..self }
    }

    /// The mean of `count` repeats, of which this is the sum.
    pub fn over(self, count: usize) -> Self {
        Self {
            solved: self.solved / count as i128,
            logarithms: self.logarithms / count as i128,
            values: self.values / count as f64,
            arrivals: self.arrivals / count as i128,
        }
    }

    pub fn solved(self) -> f64 {
        self.solved as f64 / UNIT as f64
    }

    pub fn geometric_mean(self) -> Option<f64> {
        (self.solved > 0).then(|| (self.logarithms as f64 / self.solved as f64).exp())
    }

    /// Whether it is better than `other` by more than a few percent.
    pub fn clearly_beats(self, other: Self) -> bool {
        const MARGIN: f64 = 0.05;
        let handicap = fixed(MARGIN * self.solved());
        let same_reduction = self.logarithms == other.logarithms;
        let handicapped = Self {
            logarithms: self.logarithms + if same_reduction { 0 } else { handicap },
            arrivals: self.arrivals + handicap,
            ..self
        };
        handicapped < other
    }

    pub fn mean_value(self) -> Option<f64> {
        (self.solved > 0).then(|| self.values / self.solved())
    }
}

impl Eq for Tally {}

impl Ord for Tally {
    fn cmp(&self, other: &Self) -> Ordering {
        let main = |tally: &Self| (Reverse(tally.solved), tally.logarithms);
        let values = self.values.partial_cmp(&other.values).unwrap_or(Ordering::Equal);
        main(self).cmp(&main(other)).then(values).then(self.arrivals.cmp(&other.arrivals))
    }
}

impl PartialOrd for Tally {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            solved: self.solved + other.solved,
            logarithms: self.logarithms + other.logarithms,
            values: self.values + other.values,
            arrivals: self.arrivals + other.arrivals,
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}
