//! The `[[table]]` tables, which choose columns.

use super::figure::Known;
use super::item::{Item, Table};
use crate::cost::{Cost, built_in_counts};
use crate::presentation::{Column, TableSpec};
use anyhow::Result;
use monobench_methods::{Kind, Scope, Value, names};

const KEYS: &[&str] = &["name", "title", "columns", "center", "problems", "methods", "tolerance"];

/// How the names of the report's own tables begin.
const REPORTED: [&str; 9] = [
    "ranking",
    "robustness",
    "summary",
    "final-values",
    "head-to-head",
    "tuning",
    "speed-up",
    "statistics",
    "rates",
];

const WORDS: [(&str, Column); 3] = [
    ("success", Column::Success),
    ("residual", Column::Residual),
    ("objective", Column::Objective),
];

fn column(item: Item, known: &Known) -> Result<Column> {
    let text = item.text()?;
    let params = || {
        known.methods.iter().flat_map(|spec| spec.method.params()).map(|param| param.name.as_str())
    };
    if params().any(|name| name == text) && Cost::built_in_named(text).is_none() {
        return Ok(Column::Parameter(text.into()));
    }
    if let Some(metric) = text.strip_prefix("final_").or(text.strip_prefix("final-")) {
        return Ok(Column::Final(known.measures.called(metric, item)?.name));
    }
    if let Some((_, column)) = WORDS.into_iter().find(|(word, _)| names::same(word, text)) {
        return Ok(column);
    }
    if known.measures.find(text).is_some() {
        return Err(
            item.error(format!("for the last value of the metric `{text}`, write `final_{text}`"))
        );
    }
    known.counts.cost(item).map(Column::Cost).map_err(|error| {
        if !Scope::reads(text, text)
            || text.ends_with("_calls")
            || Cost::built_in_named(text).is_some()
        {
            return error;
        }
        let choices = built_in_counts()
            .chain(WORDS.map(|(word, _)| word))
            .chain(["final_METRIC"])
            .chain(params());
        let choices = std::collections::BTreeSet::from_iter(choices);
        item.source
            .mistakes
            .unless_lost(&[text, "params"], item.error(names::unknown("column", text, choices)))
    })
}

fn name(item: Item) -> Result<String> {
    let name = item.text()?;
    let is_taken = |stem: &&str| {
        let rest = name.to_lowercase().strip_prefix(stem).map(String::from);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    match REPORTED.into_iter().find(is_taken) {
        Some(stem) => Err(item.error(format!(
            "the report has tables of its own called `{stem}`; choose another name"
        ))),
        None => Ok(name.into()),
    }
}

fn tolerance(item: Item, tolerances: &[f64]) -> Result<f64> {
    let tolerance = item.number(Kind::Real)?;
    if tolerances.contains(&tolerance) {
        return Ok(tolerance);
    }
    let listed =
        Vec::from_iter(tolerances.iter().map(|&known| Value::Number(known).to_string())).join(", ");
    let error = item.error(format!(
        "`tolerance` must be one of the sweep's `tolerances`, which are [{listed}]"
    ));
    Err(item.source.mistakes.unless_lost(&["tolerances"], error))
}

pub(super) fn read(mut table: Table, known: &Known, tolerances: &[f64]) -> Result<TableSpec> {
    let text = |item: Item| item.text().map(String::from);
    let usual = known.counts.measured(&[Cost::ITERATIONS, Cost::OPERATOR_CALLS, Cost::SECONDS]);
    let columns = table.read_apart(&["columns"], |item| item.distinct(|name| column(name, known)));
    let spec = TableSpec {
        name: table.read_apart(&["name"], name).unwrap_or("table".into()),
        title: table.read_apart(&["title"], text),
        columns: columns.unwrap_or_else(|| {
            usual.into_iter().map(Column::Cost).chain([Column::Residual]).collect()
        }),
        center: table.read_apart(&["center", "centre"], Item::named).unwrap_or_default(),
        problems: table.read_apart(&["problems"], |item| known.problems(item)).unwrap_or_default(),
        methods: table.read_apart(&["methods"], |item| known.methods(item)).unwrap_or_default(),
        tolerance: table.read_apart(&["tolerance"], |item| tolerance(item, tolerances)),
    };
    table.finish(KEYS).map(|()| spec)
}
