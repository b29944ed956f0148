//! Which entrant wins.

use super::contest::{Contest, Instance};
use super::goal::Goal;
use super::results::Finished;
use super::statistics::median;
use super::tally::Tally;
use crate::metric::Cost;

/// Numbers of instances are fractions where repeats of one end differently.
pub(crate) struct Standing {
    pub entrant: usize,
    /// Equal entrants share one. `None` for an entrant whose cost cannot be compared.
    pub rank: Option<usize>,
    /// With a fixed budget, the instances on which the run ended with a finite value.
    pub solved: f64,
    pub unsupported: usize,
    pub best_on: f64,
    tally: Tally,
}

pub(crate) struct Ranking<'a> {
    pub contest: &'a Contest<'a>,
    instances: Vec<&'a Instance<'a>>,
    /// The best first, and equal ones by label.
    pub standings: Vec<Standing>,
}

impl<'a> Ranking<'a> {
    fn over(contest: &'a Contest<'a>, instances: Vec<&'a Instance<'a>>) -> Self {
        let (results, goal) = (contest.results, contest.goal);
        let bests: Vec<Vec<f64>> = instances
            .iter()
            .map(|instance| instance.repeats.iter().map(|runs| contest.best(runs)).collect())
            .collect();
        let standing = |entrant: usize| {
            let own = |instance: &&Instance| {
                let tallies = instance
                    .repeats
                    .iter()
                    .map(|runs| Tally::of(results.logarithm(goal, &runs[entrant].result)));
                tallies.sum::<Tally>().over(instance.repeats.len())
            };
            let wins = |(instance, bests): (&&Instance, &Vec<f64>)| {
                let is_best = |(runs, best): &(&Vec<&Finished>, &f64)| {
                    best.is_finite() && results.entry(goal, &runs[entrant].result) == **best
                };
                instance.repeats.iter().zip(bests).filter(is_best).count() as f64
                    / bests.len() as f64
            };
            let tally: Tally = instances.iter().map(own).sum();
            Standing {
                entrant,
                rank: None,
                solved: tally.solved(),
                unsupported: instances
                    .iter()
                    .filter(|instance| !instance.is_supported(entrant))
                    .count(),
                best_on: if contest.is_ranked[entrant] {
                    instances.iter().zip(&bests).map(wins).sum()
                } else {
                    0.0
                },
                tally,
            }
        };
        let mut standings: Vec<Standing> = (0..contest.entrants.len()).map(standing).collect();
        standings.sort_by_key(|standing| {
            (
                !contest.is_ranked[standing.entrant],
                standing.tally,
                contest.entrants[standing.entrant].label,
            )
        });
        for i in 0..contest.is_ranked.iter().filter(|is_ranked| **is_ranked).count() {
            let is_tied = i > 0 && standings[i - 1].tally == standings[i].tally;
            standings[i].rank = if is_tied { standings[i - 1].rank } else { Some(i + 1) };
        }
        Self { contest, instances, standings }
    }

    /// Over all instances; one that an entrant does not support is unsolved.
    pub fn new(contest: &'a Contest<'a>) -> Self {
        Self::over(contest, contest.instances.iter().collect())
    }

    /// Over the instances that every entrant supports, if those are some but not all. An entrant
    /// that supports none has no say in that.
    pub fn shared(contest: &'a Contest<'a>) -> Option<Self> {
        let all = &contest.instances;
        let active: Vec<usize> = (0..contest.entrants.len())
            .filter(|&entrant| all.iter().any(|instance| instance.is_supported(entrant)))
            .collect();
        let shared: Vec<_> = all
            .iter()
            .filter(|instance| active.iter().all(|&entrant| instance.is_supported(entrant)))
            .collect();
        (!shared.is_empty() && shared.len() < all.len()).then(|| Self::over(contest, shared))
    }

    pub fn instances(&self) -> usize {
        self.instances.len()
    }

    /// Those of rank 1, unless nothing was solved.
    pub fn winners(&self) -> impl Iterator<Item = &Standing> {
        self.standings.iter().filter(|standing| standing.rank == Some(1) && standing.solved > 0.0)
    }

    /// The shifted geometric mean of `cost`, with failures charged from the budget.
    pub fn mean_cost(&self, standing: &Standing, cost: Cost) -> Option<f64> {
        let repeats = self.instances.iter().flat_map(|instance| instance.weighted());
        let costs = repeats.map(|(runs, weight)| {
            (self.contest.goal.cost(&runs[standing.entrant].result, cost), weight)
        });
        self.contest.results.charged_mean(costs, cost)
    }

    /// With a fixed budget, the geometric mean of the final value over the value at the start.
    pub fn mean_reduction(&self, standing: &Standing) -> Option<f64> {
        standing.tally.geometric_mean().filter(|_| self.contest.goal == Goal::Budget)
    }

    /// The median of the metric itself, which decides nothing.
    pub fn median_value(&self, standing: &Standing) -> Option<f64> {
        let value = |runs: &Vec<&Finished>| self.contest.goal.value(&runs[standing.entrant].result);
        let of_instance =
            |instance: &&Instance| median(&Vec::from_iter(instance.repeats.iter().map(value)));
        median(&Vec::from_iter(self.instances.iter().filter_map(of_instance)))
            .filter(|_| standing.solved > 0.0)
    }
}
