//! Which method wins.

use super::results::{Contest, Results, cost_to_reach, residual};
use super::statistics::{median, shift, shifted_geometric_mean};
use super::summaries::{UNPROVEN, cost_cell, marked};
use super::table::{Cell, Table};
use crate::console::counted;
use crate::metric::Cost;
use crate::store::Status;

pub(super) struct Standing {
    pub method: usize,
    pub rank: usize,
    /// The instances solved; without tolerances, those on which the run did not break down.
    pub solved: usize,
    /// Lower is better: the charged mean cost, or without tolerances the median final value.
    score: f64,
}

impl Results<'_> {
    fn score(&self, contests: &[Contest], method: usize, level: usize, cost: Cost) -> Option<f64> {
        if self.sweep.protocol.tolerances.is_empty() {
            return median(&self.entries(contests, method, level));
        }
        let charged = |contest: &Contest| {
            self.charged(contest.problem, cost, cost_to_reach(contest.results[method], level, cost))
        };
        shifted_geometric_mean(&contests.iter().map(charged).collect::<Vec<_>>(), shift(cost))
    }

    /// What `method` scored in each contest; infinite for a failure.
    pub(super) fn entries(&self, contests: &[Contest], method: usize, level: usize) -> Vec<f64> {
        let entry = |contest: &Contest| match self.sweep.protocol.tolerances[..] {
            [] => residual(contest.results[method], level),
            _ => cost_to_reach(contest.results[method], level, self.sweep.report.cost),
        };
        contests.iter().map(entry).collect()
    }

    /// All methods, best first. Equal ones share a rank.
    pub(super) fn standings(&self, contests: &[Contest], level: usize) -> Vec<Standing> {
        let standing = |method| Standing {
            method,
            rank: 1,
            solved: self
                .entries(contests, method, level)
                .iter()
                .filter(|entry| entry.is_finite())
                .count(),
            score: self
                .score(contests, method, level, self.sweep.report.cost)
                .unwrap_or(f64::INFINITY),
        };
        let mut standings: Vec<Standing> = (0..self.sweep.methods.len()).map(standing).collect();
        standings.sort_by(|a, b| b.solved.cmp(&a.solved).then(a.score.total_cmp(&b.score)));
        for i in 1..standings.len() {
            let (before, this) = (&standings[i - 1], &standings[i]);
            standings[i].rank = if (before.solved, before.score) == (this.solved, this.score) {
                before.rank
            } else {
                i + 1
            };
        }
        standings
    }

    /// `None` until every method has finished on some instance.
    pub fn ranking(&self, level: usize) -> Option<Table> {
        let ((contests, left_out), cost) = (self.contests(), self.sweep.report.cost);
        contests.first()?;
        let has_goal = !self.sweep.protocol.tolerances.is_empty();
        let mut note = if has_goal {
            format!(
                "By instances solved, then by the shifted geometric mean of {}, in which a failure costs twice the most that any run \
                 spent on its problem. An unsupported instance is unsolved.",
                cost.title().to_lowercase()
            )
        } else {
            "By runs that did not break down, then by the median final value. The budget is the same for all only in its own units.".into()
        };
        if left_out > 0 {
            note += &format!(
                " Left out, as some method has no run there: {}.",
                counted(left_out, "instance")
            );
        }
        let other = if cost == Cost::Seconds { Cost::OperatorCalls } else { Cost::Seconds };
        let scores = if has_goal { vec![cost.title(), other.title()] } else { vec!["Final value"] };
        let columns = [
            &[
                "Rank",
                "Method",
                if has_goal { "Solved" } else { "Completed" },
                "Unsupported",
                "Best on",
            ],
            &scores[..],
        ]
        .concat();
        let title = format!(
            "Ranking for {}, over {}",
            self.goal(level),
            counted(contests.len(), "instance")
        );
        let mut table = Table::new(self.stem("ranking", level), title, note, &columns);
        let entries: Vec<Vec<f64>> = (0..self.sweep.methods.len())
            .map(|method| self.entries(&contests, method, level))
            .collect();
        let best = super::profiles::best_costs(&entries);
        let mut has_mark = false;
        for Standing { method, rank, solved, score } in self.standings(&contests, level) {
            let results = || contests.iter().map(|contest| contest.results[method]);
            let is_unproven = results().any(|result| !result.warnings.is_empty());
            has_mark |= is_unproven;
            let mut row = vec![
                Cell::count(rank),
                Cell::text(marked(&self.sweep.methods[method].label, is_unproven)),
                Cell::count(solved),
                Cell::count(
                    results().filter(|result| result.status == Status::Unsupported).count(),
                ),
                Cell::count(
                    entries[method]
                        .iter()
                        .zip(&best)
                        .filter(|(own, best)| own.is_finite() && own == best)
                        .count(),
                ),
            ];
            if has_goal {
                // With nothing solved, the mean would show the penalty alone.
                let shown = |cost| {
                    cost_cell(
                        self.score(&contests, method, level, cost).filter(|_| solved > 0),
                        cost,
                    )
                };
                row.extend([shown(cost), shown(other)]);
            } else {
                row.push(Cell::number(score));
            }
            table.rows.push(row);
        }
        if has_mark {
            table.note += &format!(" {UNPROVEN}");
        }
        Some(table)
    }

    /// The tightest tolerance that some run met, at which a ranking says most.
    pub fn decisive_level(&self) -> usize {
        self.finished()
            .map(|finished| finished.result.hits.len())
            .max()
            .unwrap_or(0)
            .saturating_sub(1)
    }

    /// The ranking at that tolerance, in a sentence.
    pub(super) fn verdict(&self) -> String {
        let ((contests, _), level) = (self.contests(), self.decisive_level());
        if contests.is_empty() {
            return "No ranking yet: there is no instance on which every method has finished."
                .into();
        }
        let standings = self.standings(&contests, level);
        if standings[0].solved == 0 {
            return format!("No method succeeded on any ranked instance ({}).", self.goal(level));
        }
        let winners = standings.iter().filter(|standing| standing.rank == 1);
        let winners: Vec<&str> = winners
            .take(5)
            .map(|standing| self.sweep.methods[standing.method].label.as_str())
            .collect();
        let tie = if winners.len() > 1 { " (tied)" } else { "" };
        let record = format!("{} of {}", standings[0].solved, counted(contests.len(), "instance"));
        let basis = match self.sweep.protocol.tolerances[..] {
            [] => format!("completing {record}"),
            _ => format!(
                "solving {record}; equal records are ranked by {}",
                self.sweep.report.cost.title().to_lowercase()
            ),
        };
        format!("First for {}: {}{tie}, {basis}.", self.goal(level), winners.join(", "))
    }
}
