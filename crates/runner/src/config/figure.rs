//! The `[[figure]]` tables.

use super::item::{Item, Table};
use crate::metric::{Cost, Metric};
use crate::store::{FigureSpec, Panels, Scale};
use anyhow::Result;
use monobench_methods::{Kind, names};

const KEYS: &[&str] =
    &["name", "title", "metric", "x", "scale", "panels", "reference_rate", "problems", "methods"];

/// The one of `labels` that `item` names.
pub(super) fn label(item: Item, labels: &[&str]) -> Result<String> {
    let text = item.text()?;
    // Loose matching drops decimal points too, so it serves only where it is unambiguous.
    let alike: Vec<_> =
        labels.iter().filter(|label| names::same(label, text) && !label.contains('.')).collect();
    match (labels.contains(&text), &alike[..]) {
        (true, _) => Ok(text.into()),
        (false, [label]) => Ok(label.to_string()),
        _ => Err(item.error(names::unknown("label", text, labels.iter().copied()))),
    }
}

/// What is drawn when the config has no `[[figure]]`.
pub(super) fn default(metric: Metric) -> FigureSpec {
    FigureSpec {
        name: "curves".into(),
        title: None,
        metrics: vec![metric],
        x: vec![Cost::OperatorCalls, Cost::Seconds],
        scale: Scale::LogLog,
        panels: Panels::Metrics,
        reference_rate: None,
        problems: Vec::new(),
        methods: Vec::new(),
    }
}

pub(super) fn read(
    mut table: Table,
    metric: Metric,
    problems: &[&str],
    methods: &[&str],
) -> Result<FigureSpec> {
    let default = default(metric);
    let mut labels =
        |key, known| table.read(&[key], |item| item.distinct(|element| label(element, known)));
    let (problems, methods) = (
        labels("problems", problems)?.unwrap_or_default(),
        labels("methods", methods)?.unwrap_or_default(),
    );
    let figure = FigureSpec {
        name: table.read(&["name"], Item::text)?.map_or(default.name, String::from),
        title: table.read(&["title"], Item::text)?.map(String::from),
        metrics: table
            .read(&["metric", "metrics"], |item| item.distinct(Item::named))?
            .unwrap_or(default.metrics),
        x: table
            .read(&["x"], |item| item.distinct(Item::named))?
            .unwrap_or(vec![Cost::OperatorCalls]),
        scale: table.read(&["scale"], Item::named)?.unwrap_or(default.scale),
        panels: table.read(&["panels"], Item::named)?.unwrap_or(default.panels),
        reference_rate: table
            .read(&["reference_rate"], |item| item.number(Kind::Between(0.0, 20.0)))?,
        problems,
        methods,
    };
    table.finish(KEYS).map(|()| figure)
}
