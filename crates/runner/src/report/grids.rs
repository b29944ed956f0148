//! Heat maps for methods whose table varies two or more parameters.

use super::plot::{HeatCell, HeatMap};
use super::results::{Group, Results};
use super::statistics::median;
use super::summaries::{UNPROVEN, median_residual};
use crate::store::Subject;
use std::collections::BTreeMap;

const MAX_SIDE: usize = 100;

/// The distinct values of `axis`, ascending if they are numbers.
fn ticks(methods: &[&Subject], axis: &str) -> Vec<String> {
    let mut values: Vec<String> =
        methods.iter().filter_map(|method| method.params.get(axis).cloned()).collect();
    let number = |text: &String| text.parse::<f64>().unwrap_or(f64::NEG_INFINITY);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)).then(a.cmp(b)));
    values.dedup();
    values
}

fn cell(results: &Results, group: &Group, level: usize) -> HeatCell {
    let value = match results.sweep.protocol.tolerances[..] {
        [] => median_residual(group, level),
        _ => median(&group.costs(level, results.sweep.report.cost)),
    };
    HeatCell { value, is_marked: group.is_unproven() }
}

/// A map over each such table's first two axes, for each problem and each value of its other axes.
pub(super) fn heat_maps<'a>(
    results: &'a Results,
    level: usize,
) -> impl Iterator<Item = (String, HeatMap)> + 'a {
    let sweep = results.sweep;
    let mut grids = BTreeMap::<_, Vec<&Group>>::new();
    for group in &results.groups {
        let method = &sweep.methods[group.method];
        let Some(others) = method.axes.get(2..) else { continue };
        let fixed: String = others
            .iter()
            .filter_map(|axis| Some(format!(" {axis}={}", method.params.get(axis)?)))
            .collect();
        grids
            .entry((group.problem, method.block, format!("{}{fixed}", method.name)))
            .or_default()
            .push(group);
    }
    grids.into_iter().filter_map(move |((problem, _, name), groups)| {
        let methods: Vec<&Subject> = groups.iter().map(|group| &sweep.methods[group.method]).collect();
        let (y_title, x_title) = (methods[0].axes[0].clone(), methods[0].axes[1].clone());
        let (rows, columns) = (ticks(&methods, &y_title), ticks(&methods, &x_title));
        if rows.len().max(columns.len()) > MAX_SIDE {
            return None;
        }
        let mut cells = vec![vec![HeatCell { value: None, is_marked: false }; columns.len()]; rows.len()];
        for (group, method) in groups.iter().zip(&methods) {
            let place = |ticks: &[String], axis: &String| ticks.iter().position(|tick| Some(tick) == method.params.get(axis));
            cells[place(&rows, &y_title)?][place(&columns, &x_title)?] = cell(results, group, level);
        }
        let quantity = match sweep.protocol.tolerances[..] {
            [] => format!("Median {}.", results.goal(level)),
            _ => format!("Median {} to {}.", sweep.report.cost.title().to_lowercase(), results.goal(level)),
        };
        let mark = if groups.iter().any(|group| group.is_unproven()) { UNPROVEN } else { "" };
        let caption = format!("{quantity} Colour is logarithmic. Grey: at least half the seeds failed (∞), or none has run (?). {mark}");
        let title = format!("{name} on {}", sweep.problems[problem].label);
        Some((results.stem(&format!("heat-map-{title}"), level), HeatMap { title, x_title, y_title, rows, columns, cells, caption }))
    })
}
