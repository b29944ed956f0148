//! How every run of a sweep starts, is measured and stops.

use super::counts::KnownCounts;
use super::item::{Item, Table};
use super::limits::{MAX_COUNT, MAX_TOLERANCES};
use super::metrics::{Definition, Measure, Measures};
use super::start::Start;
use crate::limit::Limit;
use crate::metric::{Better, Metric};
use crate::store::Wishes;
use anyhow::Result;
use monobench_methods::Kind;
use std::ops::Range;

/// The limit of a config that states none.
const USUAL_ITERATIONS: f64 = 1e6;

#[derive(Clone)]
pub(crate) struct Rules {
    pub start: Start,
    /// Where the value of `start` stands in the file.
    pub start_span: Range<usize>,
    pub metric: Measure,
    /// From the loosest to the tightest.
    pub tolerances: Vec<f64>,
    pub is_relative: bool,
    pub is_guarded: bool,
    pub is_timed: bool,
    /// Never empty.
    pub limits: Vec<Limit>,
    /// Further metrics that are recorded as curves. A method names its own watched variables.
    pub traced: Vec<Measure>,
    pub save_points: bool,
    pub wishes: Wishes,
}

fn tolerances(item: Item, better: Option<Better>) -> Result<Vec<f64>> {
    match item.list().len() {
        0 => return Ok(Vec::new()),
        1..=MAX_TOLERANCES => {}
        _ => {
            return Err(
                item.error(format!("`tolerances` is beyond the limit of {MAX_TOLERANCES} values"))
            );
        }
    }
    let is_direction_lost = item.source.mistakes.has_lost(&["metric", "better"]);
    let kind = if better.is_some() || is_direction_lost { Kind::Real } else { Kind::POSITIVE };
    let mut tolerances = item.distinct(|element| element.number(kind))?;
    let sign = Better::sign(better);
    tolerances.sort_by(|a, b| (sign * b).total_cmp(&(sign * a)));
    Ok(tolerances)
}

/// The `max_*` keys and the table `budget`, as one list.
pub(super) fn limits(top: &mut Table, counts: &KnownCounts) -> Vec<Limit> {
    let mistakes = &top.source.mistakes;
    let mut given =
        top.read_apart(&["budget"], |item| counts.limits(item.table()?)).unwrap_or_default();
    for count in ["iterations", "operator_calls", "epochs", "seconds"] {
        let Some(item) = top.read_apart(&[&format!("max_{count}")], Ok) else { continue };
        mistakes.pass(counts.admit(count, mistakes).map_err(|cause| item.key_error(cause)));
        if let Some(second) = given.insert(count.into(), item) {
            mistakes.note(second.key_error(format!("`max_{count}` limits that already")));
        }
    }
    let mut limits = Vec::new();
    for (count, item) in given {
        let kind = match count.as_str() {
            "iterations" | "operator_calls" => Kind::Count(1, MAX_COUNT),
            "seconds" => Kind::POSITIVE,
            _ => Kind::Between(0.0, MAX_COUNT as f64 + 1.0),
        };
        limits.extend(mistakes.pass(item.number(kind)).map(|most| Limit::new(&count, most)));
    }
    Limit::sort(&mut limits);
    limits
}

/// Whether tolerances are relative, as `item` says.
fn is_relative(item: Item, metric: &Measure, tolerances: &[f64]) -> Result<bool> {
    if !item.flag()? {
        return Ok(false);
    }
    if !metric.has_value_at_start() {
        let cause =
            format!("`{}` has no value at the start for tolerances to be relative to", metric.name);
        return Err(item.source.mistakes.unless_lost(&["better"], item.error(cause)));
    }
    if metric.better.is_some() {
        return Err(item
            .error("with `better`, a tolerance is a level of the metric, and cannot be relative"));
    }
    if tolerances.is_empty() {
        item.remark_idle("`tolerances`");
    }
    Ok(true)
}

impl Rules {
    /// The whole budget from a normal start, with nothing further recorded.
    pub fn new(metric: Metric, max_iterations: u64) -> Self {
        Self {
            start: Start::Normal,
            start_span: 0..0,
            metric: metric.into(),
            tolerances: Vec::new(),
            is_relative: false,
            is_guarded: true,
            is_timed: true,
            limits: vec![Limit::new("iterations", max_iterations as f64)],
            traced: Vec::new(),
            wishes: Wishes::default(),
            save_points: false,
        }
    }

    /// A key with an error is noted, and keeps its default.
    pub(super) fn read(top: &mut Table, measures: &Measures, counts: &KnownCounts) -> Self {
        let mistakes = &top.source.mistakes;
        let mut limits = limits(top, counts);
        if limits.is_empty() {
            limits.push(Limit::new("iterations", USUAL_ITERATIONS));
        }
        let start = top.read_apart(&["start"], |item| Ok((Start::read(item)?, item.span())));
        let (start, start_span) = start.unwrap_or((Start::Normal, 0..0));
        let metric = top.read_apart(&["metric"], |item| {
            measures.named(item).inspect_err(|_| mistakes.lose("metric"))
        });
        let metric = metric.unwrap_or(Metric::TangentResidual.into());
        let tolerances = top.read_apart(&["tolerances", "tolerance"], |item| {
            tolerances(item, metric.better).inspect_err(|_| mistakes.lose("tolerances"))
        });
        let tolerances = tolerances.unwrap_or_default();
        let mut rules = Self {
            is_relative: top
                .read_apart(&["relative"], |item| is_relative(item, &metric, &tolerances))
                .unwrap_or(false),
            start,
            start_span,
            tolerances,
            metric,
            is_guarded: top.read_apart(&["guard"], Item::flag).unwrap_or(true),
            is_timed: counts.is_timed,
            limits,
            traced: Vec::new(),
            wishes: Wishes::default(),
            save_points: top.read_apart(&["save_points"], Item::flag).unwrap_or(false),
        };
        let traced = top.read_apart(&["trace"], |item| {
            mistakes.all(item.list().into_iter().map(|name| measures.named(name)))
        });
        rules.trace(traced.unwrap_or_default());
        rules
    }

    pub(super) fn trace(&mut self, more: impl IntoIterator<Item = Measure>) {
        self.traced.extend(more);
        self.traced.retain(|measure| {
            measure.name != self.metric.name && !matches!(measure.definition, Definition::Watched)
        });
        self.traced.sort_by_key(|measure| {
            (measure.builtin().is_none(), measure.builtin(), measure.name.clone())
        });
        self.traced.dedup_by(|a, b| a.name == b.name);
    }

    /// The config's metric, then the others.
    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        std::iter::once(&self.metric).chain(&self.traced)
    }
}
