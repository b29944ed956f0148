//! The figures and panels that a `[[figure]]` table asks for.

use super::cast::values;
use super::{Heading, Order};
use crate::cost::Cost;
use crate::score::Results;
use monobench_methods::Value;

const MAX_PANELS: usize = 12;

/// What one panel shows.
#[derive(Clone)]
pub(super) struct View<'a> {
    pub title: String,
    pub problem: usize,
    /// An index into the figure's metrics.
    pub metric: usize,
    pub x: Cost,
    /// Where the panels go by a parameter of the methods, its value here.
    pub value: Option<&'a String>,
}

/// The panels of one figure.
pub(super) struct Layout<'a> {
    pub name: String,
    pub views: Vec<View<'a>>,
}

impl Layout<'_> {
    pub fn heading(&self) -> Heading {
        let first = self.views[0].problem;
        let problem = self.views.iter().all(|view| view.problem == first).then_some(first);
        Heading { name: self.name.clone(), tolerance: None, problem }
    }
}

/// A point is stored as a column, and labels show it as a list.
fn as_in_labels(value: &str) -> String {
    let Ok(column) = serde_json::from_str::<Vec<[f64; 1]>>(value) else { return value.into() };
    let entries = Vec::from_iter(column.iter().map(|[entry]| Value::Number(*entry).to_string()));
    format!("[{}]", entries.join(", "))
}

/// `label` without the part that gives `parameter` its `value`.
pub(super) fn without(label: &str, parameter: &str, value: &str) -> String {
    let part = format!("{parameter}={value}");
    let rest = Vec::from_iter(label.split(' ').filter(|word| *word != part)).join(" ");
    if rest.is_empty() { label.into() } else { rest }
}

pub(super) fn axis_title<'a>(results: &Results, metric: &'a str) -> &'a str {
    results.sweep.builtin_metric(metric).map_or(metric, |metric| metric.description().0)
}

/// One for each problem, metric and x, without a title.
fn plain_views<'a>(order: Order<'a>) -> Vec<View<'a>> {
    let spec = order.spec;
    let mut views = Vec::new();
    for problem in order.problems() {
        for metric in 0..spec.metrics.len() {
            for x in &spec.x {
                let x = if spec.has_default_x && *x == Cost::OPERATOR_CALLS {
                    order.results.usual_x()
                } else {
                    x.clone()
                };
                views.push(View { title: String::new(), problem, metric, x, value: None });
            }
        }
    }
    views
}

struct Sorter<'a> {
    order: Order<'a>,
    by: &'a str,
    /// The parameter that the panels go by, if they do.
    parameter: Option<&'a str>,
    /// Its values among the methods.
    of_methods: Vec<&'a String>,
}

impl<'a> Sorter<'a> {
    /// The value that gives `problem` a panel of its own.
    fn value_of(&self, problem: usize) -> Option<&'a String> {
        let parameter = self.parameter?;
        let subject = &self.order.results.sweep.problems[problem];
        let is_axis = subject.axes.iter().any(|axis| axis == parameter);
        subject.params.get(parameter).filter(|_| is_axis || self.of_methods.is_empty())
    }

    /// The panels that `view` stands for, under the end of their figure's name.
    fn place(&self, view: View<'a>) -> Layout<'a> {
        let spec = self.order.spec;
        let by = self.by;
        let label = self.order.problem_label(view.problem);
        let quantity = format!(
            "{} {}",
            axis_title(self.order.results, &spec.metrics[view.metric]),
            view.x.title()
        )
        .to_lowercase();
        let with_quantity = |name: &str| {
            if spec.metrics.len() * spec.x.len() > 1 {
                format!("{name} {quantity}")
            } else {
                name.into()
            }
        };
        let titled = |title: String, value| View { title, value, ..view.clone() };
        let (name, views) = match self.value_of(view.problem) {
            _ if by == "metrics" => (label.into(), vec![view]),
            _ if by == "problems" => {
                (quantity, vec![titled(self.order.short_problem_label(view.problem).into(), None)])
            }
            Some(value) => {
                let value = as_in_labels(value);
                let name = with_quantity(&without(label, by, &value));
                (name, vec![titled(format!("{by} = {value}"), None)])
            }
            None if self.of_methods.is_empty() => (with_quantity(label), vec![view]),
            None => (
                with_quantity(label),
                self.of_methods
                    .iter()
                    .map(|&value| titled(format!("{by} = {value}"), Some(value)))
                    .collect(),
            ),
        };
        Layout { name, views }
    }

    /// Whether the two differ in the panels' parameter alone, which a label of the user's does not show.
    fn are_alike(&self, first: &View, second: &View) -> bool {
        let problems = &self.order.results.sweep.problems;
        let others = |view: &View| {
            problems[view.problem]
                .params
                .iter()
                .filter(|(name, _)| Some(name.as_str()) != self.parameter)
        };
        self.value_of(second.problem).is_some()
            && first.metric == second.metric
            && first.x == second.x
            && problems[first.problem].name == problems[second.problem].name
            && others(first).eq(others(second))
    }
}

/// `by` is `metrics`, `problems`, or the name of a parameter.
pub(super) fn layouts<'a>(order: Order<'a>, by: &'a str) -> Vec<Layout<'a>> {
    let spec = order.spec;
    let parameter = Some(by).filter(|by| !["metrics", "problems"].contains(by));
    let of_methods =
        parameter.map_or(Vec::new(), |parameter| values(&order.results.sweep.methods, parameter));
    let sorter = Sorter { order, by, parameter, of_methods };
    let mut sets = Vec::<Layout>::new();
    for view in plain_views(order) {
        let placed = sorter.place(view);
        let mut recent = sets.iter_mut().rev().take(MAX_PANELS * MAX_PANELS);
        match recent.find(|set| {
            set.name == placed.name || sorter.are_alike(&set.views[0], &placed.views[0])
        }) {
            Some(set) => set.views.extend(placed.views),
            None => sets.push(placed),
        }
    }
    let mut layouts = Vec::new();
    for set in &sets {
        let name =
            if sets.len() > 1 { format!("{}-{}", spec.name, set.name) } else { spec.name.clone() };
        for (page, views) in set.views.chunks(MAX_PANELS).enumerate() {
            let name = if page > 0 { format!("{name}-{}", page + 1) } else { name.clone() };
            layouts.push(Layout { name, views: views.to_vec() });
        }
    }
    layouts
}
