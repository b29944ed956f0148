//! The limits on a run's work, which all follow one rule: the run ends as soon as a count reaches
//! its limit, and an iteration that takes a count beyond its limit does not count.

use super::stop::Stop;
use crate::limit::Limit;
use monobench_methods::{Count, Counts, Oracle};

/// Sums of shares are not exact, so a count this close to its limit is on it.
const ROUNDING: f64 = 1e-13;
/// A method that spends nothing of its budget in this many iterations in a row is stopped.
const MOST_IDLE_ITERATIONS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Within,
    /// The run ends with this iteration.
    Reached(Stop),
    /// The run ends with the iteration before.
    Beyond(Stop),
}

/// Who keeps a count.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Iterations,
    Seconds,
    Oracle(Count),
}

struct Bound {
    unit: Unit,
    reached_from: f64,
    beyond_from: f64,
}

impl Bound {
    fn new(limit: &Limit, oracle: &mut Oracle) -> Self {
        let unit = match limit.count.text() {
            "iterations" => Unit::Iterations,
            "seconds" => Unit::Seconds,
            name => Unit::Oracle(oracle.count_named(name)),
        };
        Self {
            unit,
            reached_from: limit.most * (1.0 - ROUNDING),
            beyond_from: limit.most * (1.0 + ROUNDING),
        }
    }
}

pub(super) struct Budget {
    /// One for each limit, in order.
    bounds: Vec<Bound>,
    /// The sum of the limited counts, and the iteration in which it last grew.
    total: f64,
    last_spending: u64,
}

impl Budget {
    pub fn new(limits: &[Limit], oracle: &mut Oracle) -> Self {
        let bounds = limits.iter().map(|limit| Bound::new(limit, oracle)).collect();
        Self { bounds, total: 0.0, last_spending: 0 }
    }

    /// Whether an iteration may go beyond a limit.
    pub fn can_be_overshot(&self) -> bool {
        self.bounds.iter().any(|bound| bound.unit != Unit::Iterations)
    }

    /// Call it after each iteration.
    #[inline]
    pub fn standing(
        &mut self,
        iterations: u64,
        counts: &Counts,
        seconds: impl Fn() -> f64,
    ) -> Standing {
        let mut standing = Standing::Within;
        let mut total = 0.0;
        for (index, bound) in self.bounds.iter().enumerate() {
            let spent = match bound.unit {
                Unit::Iterations => iterations as f64,
                Unit::Seconds => seconds(),
                Unit::Oracle(count) => counts.get(count),
            };
            if spent > bound.beyond_from {
                return Standing::Beyond(Stop::Limit(index));
            }
            if spent >= bound.reached_from && standing == Standing::Within {
                standing = Standing::Reached(Stop::Limit(index));
            }
            total += spent;
        }
        if total > self.total {
            self.total = total;
            self.last_spending = iterations;
        } else if iterations - self.last_spending >= MOST_IDLE_ITERATIONS {
            return Standing::Reached(Stop::Idle);
        }
        standing
    }
}
