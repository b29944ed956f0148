//! Performance profiles (Dolan and Moré 2002) and data profiles (Moré and Wild 2009).

use super::plot::{Axis, Chart, Line, Panel, Series, Style};
use super::results::Results;
use super::statistics::resolution;
use super::summaries::{UNPROVEN, marked};
use crate::console::counted;

/// The least cost on each instance; `costs` has a row for each method.
pub(super) fn best_costs(costs: &[Vec<f64>]) -> Vec<f64> {
    (0..costs.first().map_or(0, Vec::len))
        .map(|i| costs.iter().map(|row| row[i]).fold(f64::INFINITY, f64::min))
        .collect()
}

/// Each cost over the best on its instance. A failure's is infinite, and a cost of nothing counts as `floor`.
fn ratios(costs: &[Vec<f64>], floor: f64) -> Vec<Vec<f64>> {
    let best = best_costs(costs);
    let ratio = |(cost, best): (&f64, &f64)| {
        if cost.is_finite() { cost.max(floor) / best.max(floor) } else { f64::INFINITY }
    };
    costs.iter().map(|row| row.iter().zip(&best).map(ratio).collect()).collect()
}

/// The corners of the share of `values` that are at most x, for x from `from` to `to`.
fn distribution(values: &[f64], from: f64, to: f64) -> Vec<(f64, f64)> {
    let mut finite: Vec<f64> =
        values.iter().filter(|value| value.is_finite()).map(|value| value.max(from)).collect();
    finite.sort_by(f64::total_cmp);
    let mut corners = vec![(from, 0.0)];
    for (count, value) in (1..).zip(finite) {
        corners.pop_if(|last| last.0 == value);
        corners.push((value, f64::from(count) / values.len() as f64));
    }
    corners.push((to, corners[corners.len() - 1].1));
    corners
}

/// Both profiles of `methods`; the best cost on an instance is taken over all methods.
pub(super) fn charts(
    results: &Results,
    level: usize,
    methods: &[usize],
    styles: &[Style],
    omitted: &str,
) -> Vec<(String, Chart)> {
    let ((contests, left_out), sweep) = (results.contests(), results.sweep);
    if contests.is_empty() {
        return Vec::new();
    }
    let (cost, floor) = (sweep.report.cost, resolution(sweep.report.cost));
    let costs: Vec<Vec<f64>> =
        (0..sweep.methods.len()).map(|method| results.entries(&contests, method, level)).collect();
    let unfinished = if left_out > 0 {
        format!(" Left out as unfinished: {}.", counted(left_out, "instance"))
    } else {
        String::new()
    };
    let is_unproven =
        |method: usize| contests.iter().any(|contest| !contest.results[method].warnings.is_empty());
    let mark = if methods.iter().copied().any(is_unproven) { UNPROVEN } else { "" };
    let chart = |name: &str,
                 title: &str,
                 x_title: String,
                 values: &[Vec<f64>],
                 from: Option<f64>| {
        let finite = || {
            methods
                .iter()
                .flat_map(|&method| &values[method])
                .copied()
                .filter(|value| value.is_finite())
        };
        let from =
            from.unwrap_or_else(|| finite().reduce(f64::min).unwrap_or(floor).max(floor) / 1.2);
        let to = finite().fold(2.0 * from, f64::max);
        let to = to * (to / from).powf(0.04);
        let line = |(series, &method): (usize, &usize)| Line {
            series,
            points: distribution(&values[method], from, to),
            band: Vec::new(),
        };
        let panel = Panel {
            title: format!("{title}: {}", results.goal(level)),
            x: Axis::Log(x_title),
            y: Axis::Share("Share of instances solved".into()),
            lines: methods.iter().enumerate().map(line).collect(),
        };
        let series = methods
            .iter()
            .map(|&method| Series {
                label: marked(&sweep.methods[method].label, is_unproven(method)),
                style: styles[method],
            })
            .collect();
        let caption = format!(
            "{} (problem and seed). A failed or unsupported run is never counted.{unfinished}{omitted} {mark}",
            counted(contests.len(), "instance")
        );
        (results.stem(name, level), Chart { title: None, panels: vec![panel], series, caption })
    };
    vec![
        chart(
            "performance-profile",
            "Performance profile",
            format!("{}, as a multiple of the best method's", cost.title()),
            &ratios(&costs, floor),
            Some(1.0),
        ),
        chart("data-profile", "Data profile", cost.title().into(), &costs, None),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    const FAILED: f64 = f64::INFINITY;

    #[test]
    fn ties_failures_and_zero_costs() {
        // By instance: a tie, all fail, zero against four, one fails, both zero.
        let costs = [vec![7.0, FAILED, 0.0, 10.0, 0.0], vec![7.0, FAILED, 4.0, FAILED, 0.0]];
        let ratios = ratios(&costs, 1.0);
        assert_eq!(ratios, [[1.0, FAILED, 1.0, 1.0, 1.0], [1.0, FAILED, 4.0, FAILED, 1.0]]);
        assert_eq!(distribution(&ratios[0], 1.0, 8.0), [(1.0, 0.8), (8.0, 0.8)]);
        assert_eq!(distribution(&ratios[1], 1.0, 8.0), [(1.0, 0.4), (4.0, 0.6), (8.0, 0.6)]);
        assert_eq!(distribution(&[FAILED; 3], 1.0, 2.0), [(1.0, 0.0), (2.0, 0.0)]);
    }
}
