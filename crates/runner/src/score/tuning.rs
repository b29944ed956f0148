//! Chooses a grid's point for each seed by the other seeds, so that no choice sees the run it is judged on.

use super::goal::Goal;
use super::results::{Finished, Group, Results};
use super::tally::Tally;
use crate::store::{Status, Subject};

/// The runs that stand for a grid of methods on one problem.
pub(crate) struct Tuning<'a> {
    /// One for each seed on which the whole grid has finished, in ascending order.
    pub chosen: Vec<&'a Finished>,
    /// Whether there was no other instance to choose by.
    pub is_in_sample: bool,
    /// Whether any point of the grid succeeded on any seed, without which a choice means nothing.
    pub has_success: bool,
}

impl<'a> Tuning<'a> {
    /// `grid` holds indices of methods. Ties go to the first label, whatever the config's order.
    pub(super) fn new(results: &'a Results, goal: Goal, problem: usize, grid: &[usize]) -> Self {
        let groups: Option<Vec<&Group>> =
            grid.iter().map(|&method| results.group(problem, method)).collect();
        let mut groups = groups.unwrap_or_default();
        groups.sort_by_key(|group| &results.sweep.methods[group.method].label);
        let seeds = groups
            .first()
            .into_iter()
            .flat_map(|group| &group.finished)
            .map(|finished| finished.run.seed);
        let rows: Vec<Vec<&Finished>> = seeds
            .filter_map(|seed| groups.iter().map(|group| group.seed(seed)).collect())
            .collect();
        let is_in_sample = rows.len() == 1 || groups.iter().all(|group| group.is_repeated);
        let tally = |finished: &Finished| Tally::of(results.logarithm(goal, &finished.result));
        let totals: Vec<Tally> =
            (0..groups.len()).map(|point| rows.iter().map(|row| tally(row[point])).sum()).collect();
        let choose = |row: &Vec<&'a Finished>| {
            let elsewhere = |&(finished, &total): &(&&Finished, &Tally)| {
                (
                    finished.result.status == Status::Unsupported,
                    if rows.len() == 1 { total } else { total - tally(finished) },
                )
            };
            row.iter().zip(&totals).min_by_key(elsewhere).map(|(finished, _)| *finished)
        };
        Self {
            chosen: rows.iter().filter_map(choose).collect(),
            is_in_sample,
            has_success: totals.iter().any(|total| total.solved() > 0.0),
        }
    }

    pub fn seed(&self, seed: u64) -> Option<&'a Finished> {
        self.chosen
            .binary_search_by_key(&seed, |finished| finished.run.seed)
            .ok()
            .map(|index| self.chosen[index])
    }

    /// The numeric axes on which a chosen point has the least or the greatest value of `grid`.
    pub fn edges<'m>(&self, methods: &'m [Subject], grid: &[usize]) -> Vec<&'m str> {
        let is_on_edge = |axis: &&String| {
            let value = |method: usize| methods[method].params.get(*axis)?.parse::<f64>().ok();
            let values = || grid.iter().filter_map(|&method| value(method));
            let ends = [values().reduce(f64::min), values().reduce(f64::max)];
            ends[0] != ends[1]
                && self
                    .chosen
                    .iter()
                    .map(|finished| value(finished.run.method))
                    .any(|chosen| ends.contains(&chosen))
        };
        methods[grid[0]].axes.iter().filter(is_on_edge).map(String::as_str).collect()
    }
}
