//! Tables with a row for each problem and method.

use super::results::{Group, Results, residual};
use super::statistics::{
    deviation, holm, mean, median, median_interval, resolution, shift, shifted_geometric_mean,
    speed_up,
};
use super::table::{Cell, Table};
use crate::metric::{Cost, Named};
use std::collections::HashMap;

pub(super) const UNPROVEN: &str = "† marks settings outside the method's proven range.";

pub(super) fn marked(label: &str, is_unproven: bool) -> String {
    if is_unproven { format!("{label} †") } else { label.into() }
}

pub(super) fn cost_cell(value: impl Into<Option<f64>>, cost: Cost) -> Cell {
    if cost == Cost::Seconds { Cell::number(value) } else { Cell::fixed(value, 1) }
}

impl Results<'_> {
    /// Such as "tangent-residual ≤ 1e-3".
    pub(super) fn goal(&self, level: usize) -> String {
        let protocol = &self.sweep.protocol;
        match protocol.tolerances.get(level) {
            Some(tolerance) => format!("{} ≤ {tolerance:e}", protocol.metric.name()),
            None => format!("{} after the whole budget", protocol.metric.name()),
        }
    }

    /// A file stem such as `summary-1e-3`.
    pub(super) fn stem(&self, name: &str, level: usize) -> String {
        self.sweep
            .protocol
            .tolerances
            .get(level)
            .map_or(name.into(), |tolerance| format!("{name}-{tolerance:e}"))
    }

    /// Puts the problem, unless there is only one, and the method before each row of `cells`.
    fn by_group(&self, mut table: Table, cells: impl Fn(&Group) -> Option<Vec<Cell>>) -> Table {
        let sweep = self.sweep;
        let skipped = usize::from(sweep.problems.len() == 1);
        table
            .columns
            .splice(0..0, ["Problem", "Method"][skipped..].iter().map(|&title| title.into()));
        if let [problem] = &sweep.problems[..] {
            table.title += &format!(", on {}", problem.label);
        }
        if self.groups.iter().any(Group::is_unproven) {
            table.note += &format!(" {UNPROVEN}");
        }
        for group in &self.groups {
            let labels = [
                sweep.problems[group.problem].label.clone(),
                marked(&sweep.methods[group.method].label, group.is_unproven()),
            ];
            table.rows.extend(cells(group).map(|cells| {
                labels.map(Cell::text).into_iter().skip(skipped).chain(cells).collect()
            }));
        }
        table
    }

    pub fn summary(&self, level: usize) -> Table {
        let (name, title) = (self.stem("summary", level), format!("Runs to {}", self.goal(level)));
        if self.sweep.protocol.tolerances.is_empty() {
            let columns =
                ["Runs", "Iterations", "Operator calls", "Seconds", "Final value", "Notes"];
            return self.by_group(
                Table::new(
                    name,
                    format!("The {}", self.goal(level)),
                    "Medians over the seeds.",
                    &columns,
                ),
                |group| {
                    let spent = |cost| {
                        median(
                            &group
                                .outcomes(level)
                                .filter_map(|(_, last)| Some(last?.effort.cost(cost)))
                                .collect::<Vec<_>>(),
                        )
                    };
                    Some(vec![
                        Cell::count(group.finished.len()),
                        Cell::fixed(spent(Cost::Iterations), 0),
                        Cell::fixed(spent(Cost::OperatorCalls), 0),
                        Cell::number(spent(Cost::Seconds)),
                        Cell::number(median_residual(group, level)),
                        Cell::text(group.tally(level, |status| status.is_broken())),
                    ])
                },
            );
        }
        let note = "Means and sample standard deviations are over the successful runs.";
        let columns = ["Success", "Iterations", "Iterations sd", "Seconds", "Seconds sd", "Notes"];
        self.by_group(Table::new(name, title, note, &columns), |group| {
            let mut cells = vec![Cell::fixed(success(group, level), 2)];
            for cost in [Cost::Iterations, Cost::Seconds] {
                let costs = group.successes(level, cost);
                cells.extend([cost_cell(mean(&costs), cost), cost_cell(deviation(&costs), cost)]);
            }
            cells.push(Cell::text(group.tally(level, |_| true)));
            Some(cells)
        })
    }

    pub(super) fn charged_mean(&self, group: &Group, level: usize, cost: Cost) -> Option<f64> {
        let costs: Vec<f64> = group
            .costs(level, cost)
            .iter()
            .map(|&value| self.charged(group.problem, cost, value))
            .collect();
        shifted_geometric_mean(&costs, shift(cost))
    }

    pub(super) fn statistics(&self, level: usize) -> Table {
        let cost = self.sweep.report.cost;
        let note = "A failure counts as infinite in the median and its distribution-free 95% interval, which needs six seeds. \
                    In the shifted geometric mean it costs twice the most that any run spent on the problem.";
        let columns = ["Runs", "Median", "95% from", "95% to", "Shifted geometric mean"];
        let title = format!("{} to {}", cost.title(), self.goal(level));
        self.by_group(Table::new(self.stem("statistics", level), title, note, &columns), |group| {
            let costs = group.costs(level, cost);
            let (low, high) = median_interval(&costs).unzip();
            let values = [median(&costs), low, high, self.charged_mean(group, level, cost)];
            Some(
                std::iter::once(Cell::count(costs.len()))
                    .chain(values.map(|value| cost_cell(value, cost)))
                    .collect(),
            )
        })
    }

    pub(super) fn speed_ups(&self, level: usize) -> Option<Table> {
        let (label, cost) = (self.sweep.report.baseline.as_ref()?, self.sweep.report.cost);
        let baseline = self.sweep.methods.iter().position(|method| method.label == *label)?;
        let mut comparisons = HashMap::new();
        let mut tested = Vec::new();
        for group in self.groups.iter().filter(|group| group.method != baseline) {
            let Some(base) = self.group(group.problem, baseline) else { continue };
            let by_seed: HashMap<u64, f64> = base
                .finished
                .iter()
                .map(|finished| finished.run.seed)
                .zip(base.costs(level, cost))
                .collect();
            let paired = group
                .finished
                .iter()
                .zip(group.costs(level, cost))
                .filter_map(|(finished, own)| Some((*by_seed.get(&finished.run.seed)?, own)));
            let (mut ratios, mut only_own, mut only_base) = (Vec::new(), 0, 0);
            for (base, own) in paired {
                match (base.is_finite(), own.is_finite()) {
                    (true, true) => {
                        ratios.push(base.max(resolution(cost)) / own.max(resolution(cost)))
                    }
                    (true, false) => only_base += 1,
                    (false, solved) => only_own += usize::from(solved),
                }
            }
            let (key, estimate) = ((group.problem, group.method), speed_up(&ratios));
            tested.extend(
                estimate.as_ref().and_then(|estimate| estimate.test).map(|(_, _, p)| (key, p)),
            );
            comparisons.insert(key, (estimate, [ratios.len(), only_own, only_base]));
        }
        let (keys, p_values): (Vec<_>, Vec<_>) = tested.into_iter().unzip();
        let adjusted: HashMap<_, _> = keys.into_iter().zip(holm(&p_values)).collect();
        let note = "The geometric mean of the baseline's cost over the method's, on the seeds that both solved; above 1 the method is faster. \
                    The interval and p-value are those of a paired t-test on logarithms, with Holm's correction of p over this table.";
        let columns = [
            "Speed-up",
            "95% from",
            "95% to",
            "p (Holm)",
            "Both solved",
            "Only method",
            "Only baseline",
        ];
        let title = format!(
            "Speed-up over {label} in {} to {}",
            cost.title().to_lowercase(),
            self.goal(level)
        );
        Some(self.by_group(
            Table::new(self.stem("speed-up", level), title, note, &columns),
            |group| {
                let key = (group.problem, group.method);
                let (estimate, counts) = comparisons.get(&key)?;
                let (low, high) = estimate
                    .as_ref()
                    .and_then(|estimate| estimate.test)
                    .map(|(low, high, _)| (low, high))
                    .unzip();
                let values = [
                    estimate.as_ref().map(|estimate| estimate.factor),
                    low,
                    high,
                    adjusted.get(&key).copied(),
                ];
                Some(values.map(Cell::number).into_iter().chain(counts.map(Cell::count)).collect())
            },
        ))
    }

    pub(super) fn rates(&self) -> Table {
        let note = "Least-squares fits to the upper envelope over each run's last decade of iterations, above the level of rounding; \
                    medians over the seeds. They describe these runs, and prove no bound.";
        let columns =
            ["Runs", "p in k^p", "R² of k^p", "Iterations per digit", "R² of linear", "Better fit"];
        let title = format!("Empirical rates of {}", self.sweep.protocol.metric.name());
        self.by_group(Table::new("rates", title, note, &columns), |group| {
            let rates: Vec<_> =
                group.finished.iter().filter_map(|finished| finished.rate).collect();
            let middle =
                |part: fn(&super::Rate) -> f64| median(&rates.iter().map(part).collect::<Vec<_>>());
            let linear = rates.iter().filter(|rate| rate.is_linear()).count();
            let per_digit =
                middle(|rate| rate.linear.0).filter(|slope| *slope < 0.0).map(|slope| -1.0 / slope);
            (!rates.is_empty()).then(|| {
                vec![
                    Cell::count(rates.len()),
                    Cell::fixed(middle(|rate| rate.power.0), 2),
                    Cell::fixed(middle(|rate| rate.power.1), 3),
                    Cell::number(per_digit),
                    Cell::fixed(middle(|rate| rate.linear.1), 3),
                    Cell::text(if 2 * linear > rates.len() { "linear" } else { "power" }),
                ]
            })
        })
    }
}

/// The share of the finished runs that reached the tolerance at `level`.
pub(crate) fn success(group: &Group, level: usize) -> Option<f64> {
    (!group.finished.is_empty()).then(|| {
        group.successes(level, Cost::Iterations).len() as f64 / group.finished.len() as f64
    })
}

pub(super) fn median_residual(group: &Group, level: usize) -> Option<f64> {
    median(
        &group
            .finished
            .iter()
            .map(|finished| residual(&finished.result, level))
            .collect::<Vec<_>>(),
    )
}
