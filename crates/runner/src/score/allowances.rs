//! What a budget in one unit lets each entrant spend in the unit of the cost.

use super::contest::Contest;
use super::results::{Finished, Results};
use crate::store::Status;
use std::collections::BTreeSet;

/// Methods differ by less than this in the calls of an iteration.
const UNEQUAL: f64 = 5.0;

/// Entrants that a limit in another unit stopped far short of what others could spend.
pub(crate) struct Starvation {
    pub entrants: BTreeSet<usize>,
    /// The worst case: what one could spend, and what another could on that instance.
    pub least: f64,
    pub most: f64,
}

/// What `run` spent, or would have spent by the end of its budget.
fn allowance(results: &Results, run: &Finished) -> Option<f64> {
    let last = &run.result.last.as_ref()?.effort;
    let spent = last.cost(&results.cost);
    if run.result.status.is_broken() || spent == 0.0 {
        return None;
    }
    if run.result.has_spent_budget() {
        return Some(spent);
    }
    let limits = results.sweep.limits_on(run.run.problem).into_iter();
    let room = limits.map(|limit| limit.most / last.cost(&limit.count)).reduce(f64::min);
    Some(spent * room.filter(|room| room.is_finite()).unwrap_or(1.0))
}

impl Starvation {
    pub fn find(contest: &Contest) -> Option<Self> {
        let results = contest.results;
        // A budget on a count of the user's says by itself what is to be equal.
        if results.presentation.cost.is_none()
            && contest.goal.tolerance().is_none()
            && results.sweep.all_limits().iter().any(|limit| !limit.count.has_max_key())
        {
            return None;
        }
        let mut found = Self { entrants: BTreeSet::new(), least: 1.0, most: UNEQUAL };
        for runs in contest.instances.iter().flat_map(|instance| &instance.repeats) {
            let most =
                contest.ranked(runs).filter_map(|run| allowance(results, run)).fold(0.0, f64::max);
            for (entrant, run) in runs.iter().enumerate() {
                let is_stopped = contest.is_ranked[entrant]
                    && run.result.has_spent_budget()
                    && contest.goal.outcome(&run.result).0 != Status::Converged;
                let Some(least) =
                    allowance(results, run).filter(|least| is_stopped && UNEQUAL * least < most)
                else {
                    continue;
                };
                found.entrants.insert(entrant);
                if most / least > found.most / found.least {
                    (found.least, found.most) = (least, most);
                }
            }
        }
        (!found.entrants.is_empty()).then_some(found)
    }
}
