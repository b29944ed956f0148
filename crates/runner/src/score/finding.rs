//! Who is first if the runs are scored in another way, and whether that changes the winner.

use super::contest::{Contest, Instance};
use super::goal::Goal;
use super::ranking::Ranking;
use super::results::{Finished, Results};
use super::statistics::shift;
use super::tally::{Criterion, MARGIN, Tally};
use crate::cost::Cost;
use crate::metric::Better;
use std::cmp::Reverse;

/// What is compared.
#[derive(Clone)]
pub(crate) enum Quantity {
    /// Instances that are solved, or under a fixed budget completed.
    Instances,
    Cost(Cost),
    /// The cost of reaching the level of rounding, or the final value.
    Arrival(Cost),
    /// The mean of a metric with a direction.
    Mean,
    /// A geometric mean, or a share, with its name.
    Ratio(&'static str),
}

impl Quantity {
    /// What the ranking for `goal` orders equal numbers of instances by.
    pub(super) fn of(results: &Results, goal: Goal) -> Self {
        match (goal, results.sweep.protocol.better()) {
            (Goal::Tolerance { .. }, _) => Self::Cost(results.cost.clone()),
            (Goal::Budget, Some(_)) => Self::Mean,
            (Goal::Budget, None) => Self::Ratio("reduction"),
        }
    }

    fn value(&self, tally: Tally, results: &Results) -> Option<f64> {
        match self {
            Self::Instances => Some(tally.solved()),
            Self::Cost(cost) => Some(tally.geometric_mean()? - shift(cost)),
            Self::Arrival(cost) => Some(tally.mean_arrival()? - shift(cost)),
            Self::Mean => Some(Better::sign(results.sweep.protocol.better()) * tally.mean_value()?),
            Self::Ratio(_) => tally.geometric_mean(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    /// The winner is first.
    Holds,
    /// The rival is level, or ahead by less than the reading can tell.
    Tie,
    Changes,
}

#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub entrant: usize,
    pub value: Option<f64>,
}

pub(crate) struct Finding {
    pub goal: Goal,
    pub instances: usize,
    pub effect: Effect,
    pub quantity: Quantity,
    /// The worst here of those that won the ranking, and the best here of all others.
    pub winner: Side,
    pub rival: Side,
    /// One of those two.
    pub first: usize,
}

/// A way to compare entrants.
pub(super) struct Comparison<'a> {
    pub goal: Goal,
    pub instances: Vec<&'a Instance<'a>>,
    pub entrants: Vec<usize>,
    pub quantity: Quantity,
    /// The factor by which a rival must be ahead.
    pub margin: f64,
}

impl<'a> Comparison<'a> {
    /// As the ranking of `contest` compares them. Equal entrants keep their order in `ranking`.
    pub fn usual(ranking: &Ranking, contest: &'a Contest<'a>) -> Self {
        Self {
            goal: contest.goal,
            instances: contest.instances.iter().collect(),
            entrants: ranking.ranked().collect(),
            quantity: Quantity::of(contest.results, contest.goal),
            margin: MARGIN,
        }
    }

    /// What it finds if runs score as in the ranking for its goal.
    pub fn find(self, ranking: &Ranking) -> Option<Finding> {
        let goal = self.goal;
        self.find_by(ranking, |run| ranking.contest.results.tally(goal, run))
    }

    /// What it finds if each run has this `score`; `None` if the winner has no rival, or nobody succeeds.
    pub fn find_by(self, ranking: &Ranking, score: impl Fn(&Finished) -> Tally) -> Option<Finding> {
        let results = ranking.contest.results;
        let total = |entrant: usize| -> Tally {
            self.instances.iter().map(|instance| instance.tally(entrant, &score)).sum()
        };
        let totals: Vec<_> =
            self.entrants.iter().map(|&entrant| (entrant, total(entrant))).collect();
        let winners = totals.iter().filter(|(entrant, _)| ranking.has_won(*entrant));
        let &(winner, own) = winners.min_by_key(|(_, tally)| Reverse(*tally))?;
        let others = totals.iter().filter(|(entrant, _)| *entrant != winner);
        let &(rival, other) = others.min_by_key(|(_, tally)| *tally)?;
        if own.min(other).solved() == 0.0 {
            return None;
        }
        let effect = match other <= own {
            false => Effect::Holds,
            true if other.beats_by(self.margin, own) => Effect::Changes,
            true => Effect::Tie,
        };
        let quantity = match own.criterion(other) {
            Criterion::Solved => Quantity::Instances,
            Criterion::Arrivals => Quantity::Arrival(results.deciding_cost.clone()),
            Criterion::Logarithms | Criterion::Values => self.quantity,
        };
        Some(Finding {
            goal: self.goal,
            instances: self.instances.len(),
            effect,
            winner: Side { entrant: winner, value: quantity.value(own, results) },
            rival: Side { entrant: rival, value: quantity.value(other, results) },
            first: if other < own { rival } else { winner },
            quantity,
        })
    }
}
