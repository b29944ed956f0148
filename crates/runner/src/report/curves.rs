//! Convergence curves: the median over seeds, in a band that holds every seed's envelope.

use super::plot::{Axis, Chart, Line, Panel, Series, Style};
use super::results::{Group, Results};
use super::statistics::median;
use super::summaries::{UNPROVEN, marked};
use crate::console::counted;
use crate::metric::{Cost, Metric, Named};
use crate::store::{FigureSpec, Panels, Record, Scale, Status, Store};
use std::collections::BTreeSet;

const MAX_PANELS: usize = 12;

/// One figure to draw: a panel for each problem, metric and horizontal axis.
pub(super) struct Layout<'a> {
    pub name: String,
    spec: &'a FigureSpec,
    panels: Vec<(usize, Metric, Cost)>,
}

/// The figures that `spec` asks for.
pub(super) fn layouts<'a>(results: &Results, spec: &'a FigureSpec) -> Vec<Layout<'a>> {
    let sweep = results.sweep;
    let is_wanted = |&problem: &usize| {
        spec.problems.is_empty() || spec.problems.contains(&sweep.problems[problem].label)
    };
    let problems: Vec<usize> = (0..sweep.problems.len()).filter(is_wanted).collect();
    let views: Vec<(Metric, Cost)> =
        spec.metrics.iter().flat_map(|&metric| spec.x.iter().map(move |&x| (metric, x))).collect();
    let sets: Vec<(String, Vec<_>)> = match spec.panels {
        Panels::Metrics => problems
            .iter()
            .map(|&p| {
                (
                    sweep.problems[p].label.clone(),
                    views.iter().map(|&(metric, x)| (p, metric, x)).collect(),
                )
            })
            .collect(),
        Panels::Problems => {
            let name = |metric: Metric, x: Cost| {
                format!("{} {}", metric.description().0, x.title()).to_lowercase()
            };
            views
                .iter()
                .map(|&(metric, x)| {
                    (name(metric, x), problems.iter().map(|&p| (p, metric, x)).collect())
                })
                .collect()
        }
    };
    let mut layouts = Vec::new();
    for (suffix, panels) in &sets {
        let name =
            if sets.len() > 1 { format!("{}-{suffix}", spec.name) } else { spec.name.clone() };
        for (page, panels) in panels.chunks(MAX_PANELS).enumerate() {
            let name = if page > 0 { format!("{name}-{}", page + 1) } else { name.clone() };
            layouts.push(Layout { name, spec, panels: panels.to_vec() });
        }
    }
    layouts
}

/// The median and the band at each point of the longest run. A run that has ended keeps its last
/// value, or counts as infinite if it broke down. `None` if no run has the metric.
fn aggregate(records: &[Record], metric: Metric, cost: Cost, series: usize) -> Option<Line> {
    let end =
        |record: &&Record| record.trace.efforts.last().map_or(0.0, |effort| effort.cost(cost));
    let longest = records
        .iter()
        .filter(|record| record.trace.curve(metric).is_some())
        .max_by(|a, b| end(a).total_cmp(&end(b)))?;
    let mut grid: Vec<f64> = longest.trace.efforts.iter().map(|effort| effort.cost(cost)).collect();
    grid.dedup();
    let (mut line, mut cursors) =
        (Line { series, points: Vec::new(), band: Vec::new() }, vec![0; records.len()]);
    for x in grid {
        let (mut values, mut low, mut high) = (Vec::new(), f64::INFINITY, 0.0f64);
        for (record, cursor) in records.iter().zip(&mut cursors) {
            let curve = record.trace.curve(metric).unwrap_or_default();
            let reached = record
                .trace
                .efforts
                .partition_point(|effort| effort.cost(cost) <= x)
                .min(curve.len());
            if reached == curve.len() && record.result.status.is_broken() {
                values.push(f64::INFINITY);
                continue;
            }
            let value =
                curve.get(reached.saturating_sub(1)).map_or(f64::INFINITY, |stretch| stretch.0.0);
            values.push(if value.is_nan() { f64::INFINITY } else { value });
            let extremes = curve[*cursor..reached]
                .iter()
                .flat_map(|stretch| [stretch.1.0, stretch.2.0])
                .chain([value]);
            for extreme in extremes.filter(|extreme| extreme.is_finite()) {
                (low, high) = (low.min(extreme), high.max(extreme));
            }
            *cursor = reached;
        }
        line.points.push((x, median(&values)?));
        line.band.extend((low <= high).then_some((x, low, high)));
    }
    Some(line)
}

/// A line proportional to `1/x^rate` that starts at the highest first value.
fn reference_line(lines: &[Line], rate: f64, series: usize) -> Option<Line> {
    let is_drawable = |point: &&(f64, f64)| point.0 > 0.0 && point.1.is_normal();
    let &(from, height) = lines
        .iter()
        .filter_map(|line| line.points.iter().find(is_drawable))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    let to =
        lines.iter().filter_map(|line| line.points.last()).fold(from, |to, point| point.0.max(to));
    let at = |i: i32| (from * (to / from).powf(f64::from(i) / 200.0)).min(to);
    Some(Line {
        series,
        points: (0..=200).map(at).map(|x| (x, height * (from / x).powf(rate))).collect(),
        band: Vec::new(),
    })
}

/// The label, with what befell any seeds of `groups`.
fn legend_label(label: &str, groups: &[&Group]) -> String {
    let tallies: BTreeSet<String> =
        groups.iter().map(|group| group.tally(usize::MAX, Status::is_broken)).collect();
    let label = marked(label, groups.iter().any(|group| group.is_unproven()));
    let tallies: Vec<String> = tallies
        .into_iter()
        .map(|tally| if tally.is_empty() { "none failed".into() } else { tally })
        .collect();
    if tallies.iter().all(|tally| tally == "none failed") {
        label
    } else {
        format!("{label} ({})", tallies.join("; "))
    }
}

impl Layout<'_> {
    pub fn wanted_methods(&self) -> &[String] {
        &self.spec.methods
    }

    /// `None` if no run has any of the curves.
    pub fn chart(
        &self,
        results: &Results,
        store: &Store,
        methods: &[usize],
        styles: &[Style],
        omitted: &str,
    ) -> Option<Chart> {
        let (sweep, spec) = (results.sweep, self.spec);
        let problems: BTreeSet<usize> = self.panels.iter().map(|panel| panel.0).collect();
        let mut lines: Vec<Vec<Line>> = self.panels.iter().map(|_| Vec::new()).collect();
        let (mut series, mut seed_counts, mut unsupported, mut certified) =
            (Vec::new(), BTreeSet::new(), Vec::new(), BTreeSet::new());
        let (mut has_mark, mut ends_differ) = (false, false);
        for &method in methods {
            let groups: Vec<&Group> =
                problems.iter().filter_map(|&problem| results.group(problem, method)).collect();
            let is_unsupported = |group: &&Group| {
                group.missing.is_empty()
                    && group.finished.iter().all(|f| f.result.status == Status::Unsupported)
            };
            if groups.iter().all(is_unsupported) {
                unsupported.push(sweep.methods[method].label.as_str());
                continue;
            }
            for group in groups.iter().filter(|group| !group.finished.is_empty()) {
                let records: Vec<Record> = group
                    .finished
                    .iter()
                    .filter_map(|finished| store.record(sweep, finished.run))
                    .collect();
                for (&(_, metric, x), lines) in
                    self.panels.iter().zip(&mut lines).filter(|(panel, _)| panel.0 == group.problem)
                {
                    lines.extend(aggregate(&records, metric, x, series.len()));
                }
                seed_counts.insert(records.len());
                certified.extend(
                    records
                        .iter()
                        .any(|record| record.result.uses_certificate)
                        .then_some(group.problem),
                );
                ends_differ |= records.len() > 1
                    && records.iter().any(|record| record.result.status != Status::MaxIterations);
                has_mark |= group.is_unproven();
            }
            series.push(Series {
                label: legend_label(&sweep.methods[method].label, &groups),
                style: styles[method],
            });
        }
        if let Some(rate) = spec.reference_rate {
            lines
                .iter_mut()
                .for_each(|lines| lines.extend(reference_line(lines, rate, series.len())));
            let label = if rate == 1.0 { "O(1/k)".into() } else { format!("O(1/k^{rate})") };
            series.push(Series { label, style: Style::REFERENCE });
        }
        let empty = self.panels.iter().zip(&lines).filter(|(_, lines)| lines.is_empty());
        let absent: BTreeSet<&str> = empty.map(|(panel, _)| panel.1.name()).collect();
        let panel = |(&(problem, metric, x), lines): (&(usize, Metric, Cost), Vec<Line>)| {
            let is_certificate = metric.is_residual() && certified.contains(&problem);
            let title = metric.description().0;
            Panel {
                title: if spec.panels == Panels::Problems {
                    sweep.problems[problem].label.clone()
                } else {
                    String::new()
                },
                x: if spec.scale == Scale::LogLog {
                    Axis::Log(x.title().into())
                } else {
                    Axis::Linear(x.title().into())
                },
                y: Axis::Log(if is_certificate {
                    title
                        .replace("Tangent residual", "Certificate")
                        .replace("tangent residual", "certificate")
                } else {
                    title.into()
                }),
                lines,
            }
        };
        let panels: Vec<Panel> = self
            .panels
            .iter()
            .zip(lines)
            .map(panel)
            .filter(|panel| !panel.lines.is_empty())
            .collect();
        let mut caption = match (*seed_counts.first()?, *seed_counts.last()?) {
            (1, 1) => {
                "1 seed. Band: the range of the values between plotted iterations.".to_string()
            }
            (fewest, most) => {
                let count = if fewest < most {
                    format!("{fewest} to {most} seeds")
                } else {
                    counted(most, "seed")
                };
                format!(
                    "Line: median of {count}. Band: least to greatest value, over the seeds and between plotted iterations."
                )
            }
        };
        if ends_differ {
            caption += " A seed that has stopped keeps its last value; one that broke down counts as infinite.";
        }
        if has_mark {
            caption += &format!(" {UNPROVEN}");
        }
        if !unsupported.is_empty() {
            caption += &format!(" Unsupported here: {}.", unsupported.join(", "));
        }
        if !absent.is_empty() {
            caption += &format!(
                " A panel is left out where no run has its metric: {}.",
                Vec::from_iter(absent).join(", ")
            );
        }
        let problem = (spec.panels == Panels::Metrics)
            .then(|| sweep.problems[self.panels[0].0].label.clone());
        let title = match (&spec.title, problem) {
            (Some(title), Some(problem)) if self.name != spec.name => {
                Some(format!("{title}: {problem}"))
            }
            (title, problem) => title.clone().or(problem),
        };
        (!panels.is_empty()).then(|| Chart { title, panels, series, caption: caption + omitted })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Effort, Real, Stretch};

    fn record(status: Status, values: &[f64]) -> Record {
        let mut record = Record::without_steps(status, String::new());
        record.trace.efforts = (1..=values.len() as u64).map(|k| Effort(k, k, k, 0.0)).collect();
        record.trace.curves = vec![(
            Metric::Gap,
            values.iter().map(|&value| Stretch(Real(value), Real(value), Real(value))).collect(),
        )];
        record
    }

    #[test]
    fn seeds_that_end_early_stay_in_the_median() {
        let records = [
            record(Status::Converged, &[8.0, 1.0]),
            record(Status::MaxIterations, &[9.0, 7.0, 6.0, 5.0]),
            record(Status::Diverged, &[2.0, 3.0, f64::NAN]),
        ];
        let line = aggregate(&records, Metric::Gap, Cost::Iterations, 0).unwrap();
        assert_eq!(line.points, [(1.0, 8.0), (2.0, 3.0), (3.0, 6.0), (4.0, 5.0)]);
        assert_eq!(line.band[3], (4.0, 1.0, 5.0));
    }
}
