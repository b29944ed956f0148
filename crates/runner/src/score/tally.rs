//! A record over many runs, by which methods are ordered.

use super::statistics::shift;
use crate::cost::Cost;
use std::cmp::{Ordering, Reverse};
use std::ops::Add;

/// Sums are whole multiples of its inverse, and so the same in any order. Small counts divide it.
const UNIT: i128 = 720_720 << 24;

/// Records that differ by less than this factor are about equal.
pub(super) const MARGIN: f64 = 1.05;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Criterion {
    Solved,
    Logarithms,
    Values,
    Arrivals,
}

fn fixed(value: f64) -> i128 {
    (value * UNIT as f64) as i128
}

/// Less is better: more solved, then the smaller of each sum over those.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    solved: i128,
    /// Of costs, or of reductions.
    logarithms: i128,
    /// Of a metric with a direction, which may have any sign and size.
    values: f64,
    /// What a margin on `values` is a share of.
    sizes: f64,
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

    /// One run that `spent` this much of `cost`, which is infinite for a failure.
    pub fn of_cost(spent: f64, cost: &Cost) -> Self {
        Self::of((spent + shift(cost)).ln())
    }

    /// One run that went from `first` to `value`, which is infinite for a failure. A metric with a
    /// direction may have any offset, so its size is at most what the run has gained.
    pub fn of_value(value: f64, first: Option<f64>) -> Self {
        if value.is_finite() {
            let gain = first.map_or(f64::INFINITY, |first| (value - first).abs());
            Self { solved: UNIT, values: value, sizes: value.abs().min(gain), ..Self::default() }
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
            sizes: self.sizes / count as f64,
            arrivals: self.arrivals / count as i128,
        }
    }

    pub fn solved(self) -> f64 {
        self.solved as f64 / UNIT as f64
    }

    pub fn geometric_mean(self) -> Option<f64> {
        (self.solved > 0).then(|| (self.logarithms as f64 / self.solved as f64).exp())
    }

    /// Whether it is better than `other` by more than [`MARGIN`].
    pub fn clearly_beats(self, other: Self) -> bool {
        self.beats_by(MARGIN, other)
    }

    /// Whether it is better than `other` by more than `factor`. A metric with a direction has no
    /// factors, and must be better by [`MARGIN`].
    pub fn beats_by(self, factor: f64, other: Self) -> bool {
        let handicap = fixed(factor.ln() * self.solved());
        let mut handicapped = self;
        match self.criterion(other) {
            Criterion::Solved => {}
            Criterion::Logarithms => handicapped.logarithms += handicap,
            Criterion::Values => handicapped.values += (MARGIN - 1.0) * self.sizes,
            Criterion::Arrivals => handicapped.arrivals += handicap,
        }
        handicapped < other
    }

    /// What orders it and `other`.
    pub fn criterion(self, other: Self) -> Criterion {
        if self.solved != other.solved {
            Criterion::Solved
        } else if self.values != other.values {
            Criterion::Values
        } else if self.logarithms == other.logarithms && self.arrivals != other.arrivals {
            Criterion::Arrivals
        } else {
            Criterion::Logarithms
        }
    }

    pub fn mean_arrival(self) -> Option<f64> {
        Self { logarithms: self.arrivals, ..self }.geometric_mean()
    }

    pub fn mean_value(self) -> Option<f64> {
        (self.solved > 0).then(|| self.values / self.solved())
    }
}

impl PartialEq for Tally {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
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
            sizes: self.sizes + other.sizes,
            arrivals: self.arrivals + other.arrivals,
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}
