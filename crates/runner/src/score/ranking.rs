//! Which entrant wins.

use super::contest::{Contest, Instance};
use super::results::Finished;
use super::statistics::{median, shift, shifted_geometric_mean};
use super::tally::Tally;
use crate::cost::Cost;
use crate::metric::Better;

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
        let score = |run: &Finished| contest.results.tally(contest.goal, run);
        let repeats: Vec<_> = instances.iter().flat_map(|instance| instance.weighted()).collect();
        let bests: Vec<Option<Tally>> = repeats
            .iter()
            .map(|(runs, _)| {
                contest.ranked(runs).map(score).min().filter(|best| best.solved() > 0.0)
            })
            .collect();
        let standing = |entrant: usize| {
            let tally: Tally =
                instances.iter().map(|instance| contest.tally(instance, entrant)).sum();
            let mut wins = 0.0;
            for ((runs, weight), best) in repeats.iter().zip(&bests) {
                if contest.is_ranked[entrant] && *best == Some(score(runs[entrant])) {
                    wins += weight;
                }
            }
            Standing {
                entrant,
                rank: None,
                solved: tally.solved(),
                unsupported: instances
                    .iter()
                    .filter(|instance| !instance.is_supported(entrant))
                    .count(),
                // The weights of an instance's repeats need not add up exactly.
                best_on: (wins * 1e9_f64).round() / 1e9,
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
        let shared = contest.shared_by(&active);
        (!shared.is_empty() && shared.len() < all.len()).then(|| Self::over(contest, shared))
    }

    pub fn instances(&self) -> usize {
        self.instances.len()
    }

    /// The entrants that have a rank, the best first.
    pub fn ranked(&self) -> impl Iterator<Item = usize> {
        let ranked = self.standings.iter().filter(|standing| standing.rank.is_some());
        ranked.map(|standing| standing.entrant)
    }

    /// Those of rank 1, unless nothing was solved.
    pub fn winners(&self) -> impl Iterator<Item = &Standing> {
        let has_won = |standing: &&Standing| standing.rank == Some(1) && standing.solved > 0.0;
        self.standings.iter().take_while(has_won)
    }

    /// The best of those below rank 1.
    pub fn runner_up(&self) -> Option<&Standing> {
        self.standings.iter().find(|standing| standing.rank > Some(1))
    }

    /// The runner-up, if the winner does not clearly beat it.
    pub fn close_second(&self) -> Option<usize> {
        let winner = self.winners().next()?;
        let second = self.runner_up()?;
        (!winner.tally.clearly_beats(second.tally)).then_some(second.entrant)
    }

    pub fn has_won(&self, entrant: usize) -> bool {
        self.winners().any(|winner| winner.entrant == entrant)
    }

    /// The shifted geometric mean of `cost`, with failures charged from the budget.
    pub fn mean_cost(&self, standing: &Standing, cost: &Cost) -> Option<f64> {
        let repeats = self.instances.iter().flat_map(|instance| instance.weighted());
        let own = repeats.map(|(runs, weight)| (runs[standing.entrant], weight));
        self.contest.results.charged_mean(&Vec::from_iter(own), self.contest.goal, cost)
    }

    /// With a fixed budget: the mean of a metric with a direction, or else the geometric mean of
    /// the final value over the first.
    pub fn mean_finish(&self, standing: &Standing) -> Option<f64> {
        match self.contest.results.sweep.protocol.better() {
            None => standing.tally.geometric_mean(),
            better => standing.tally.mean_value().map(|mean| Better::sign(better) * mean),
        }
    }

    /// The mean cost of reaching the level of rounding, over the runs that ended there.
    pub fn mean_arrival(&self, standing: &Standing) -> Option<f64> {
        let results = self.contest.results;
        let cost = &results.deciding_cost;
        let repeats = self.instances.iter().flat_map(|instance| instance.weighted());
        let costs = repeats.filter_map(|(runs, weight)| {
            Some((runs[standing.entrant].finish.arrival.as_ref()?.cost(cost), weight))
        });
        shifted_geometric_mean(costs.collect(), shift(cost))
            .filter(|_| results.sweep.protocol.better().is_none())
    }

    /// The median of the metric itself, which decides nothing.
    pub fn median_value(&self, standing: &Standing) -> Option<f64> {
        let value = |runs: &Vec<&Finished>| {
            self.contest.results.value(self.contest.goal, &runs[standing.entrant].result)
        };
        let of_instance =
            |instance: &&Instance| median(&Vec::from_iter(instance.repeats.iter().map(value)));
        median(&Vec::from_iter(self.instances.iter().filter_map(of_instance)))
            .filter(|_| standing.solved > 0.0)
    }
}
