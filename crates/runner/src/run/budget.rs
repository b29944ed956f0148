//! The limits on a run's work.

use crate::config::Rules;
use crate::store::{Effort, Status};
use monobench_methods::{Method, Problem};

/// Sums of shares of an epoch are not exact.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Within,
    /// No further step fits.
    Spent(Status),
    /// The last step went beyond the limit, and does not count.
    Exceeded(Status),
}

pub(super) struct Budget {
    pub iterations: u64,
    calls: u64,
    epochs: f64,
    pub seconds: f64,
    /// The least calls that a step can make, so that a fixed-cost method stops within its budget.
    step_calls: u64,
    /// What a component of `F` costs.
    share: f64,
    /// Whether there is any limit that a step can go beyond.
    pub can_be_exceeded: bool,
}

impl Budget {
    pub fn new(rules: &Rules, method: &Method, problem: &dyn Problem) -> Self {
        let share = problem.finite_sum().map_or(1.0, |sum| sum.share().min(1.0));
        // A method that calls nothing must end too.
        let by_epochs = rules.max_epochs.map_or(u64::MAX, |epochs| (epochs / share).ceil() as u64);
        Self {
            iterations: rules.max_iterations.min(by_epochs),
            calls: rules.max_operator_calls.unwrap_or(u64::MAX),
            epochs: rules.max_epochs.map_or(f64::INFINITY, |epochs| epochs * (1.0 + ROUNDING)),
            seconds: rules.max_seconds.unwrap_or(f64::INFINITY),
            step_calls: method.calls_per_iteration().map_or(1, |(operator, _)| operator),
            share,
            can_be_exceeded: rules.max_operator_calls.is_some()
                || rules.max_epochs.or(rules.max_seconds).is_some(),
        }
    }

    #[inline]
    pub fn by_iterations(&self, iterations: u64) -> Standing {
        if iterations >= self.iterations {
            Standing::Spent(Status::MaxIterations)
        } else {
            Standing::Within
        }
    }

    pub fn standing(&self, effort: Effort, is_sampled: bool) -> Standing {
        let step_epochs = self.step_calls as f64 * if is_sampled { self.share } else { 1.0 };
        match () {
            () if effort.operator_calls > self.calls => {
                Standing::Exceeded(Status::MaxOperatorCalls)
            }
            () if effort.epochs > self.epochs => Standing::Exceeded(Status::MaxEpochs),
            () if effort.seconds > self.seconds => Standing::Exceeded(Status::MaxSeconds),
            () if effort.operator_calls + self.step_calls > self.calls => {
                Standing::Spent(Status::MaxOperatorCalls)
            }
            () if effort.epochs + step_epochs > self.epochs => Standing::Spent(Status::MaxEpochs),
            () => self.by_iterations(effort.iterations),
        }
    }
}
