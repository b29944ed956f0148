//! From a TOML file to checked settings. Nothing runs until all of it has been read.

mod figure;
mod grid;
mod item;
mod source;
mod subjects;

pub(crate) use grid::Variant;
pub(crate) use source::Source;
pub(crate) use subjects::{MethodSpec, ProblemSpec};

use crate::Registry;
use crate::metric::{Cost, Metric};
use crate::store::{Protocol, ReportSpec, Start};
use anyhow::Result;
use item::{Item, Table};
use monobench_methods::{Kind, Value};
use toml::de::DeTable;

const MAX_RUNS: usize = 1_000_000;
/// The most problems, and the most methods, after grids are expanded.
const MAX_VARIANTS: usize = 100_000;
const MAX_TOLERANCES: usize = 100;
const MAX_COUNT: u64 = 1_000_000_000_000;
/// Larger whole numbers do not survive as `f64`.
const MAX_SEED: u64 = (1 << 53) - 1;

const TOP_KEYS: &[&str] = &[
    "name",
    "seeds",
    "start",
    "tolerances",
    "metric",
    "max_iterations",
    "max_operator_calls",
    "max_seconds",
    "trace",
    "save_points",
    "cost",
    "baseline",
    "problem",
    "method",
    "figure",
];

pub(crate) struct Config {
    pub source: Source,
    pub name: String,
    pub seeds: Vec<u64>,
    pub protocol: Protocol,
    /// Where `start` stands in the file.
    pub start_offset: usize,
    pub report: ReportSpec,
    pub problems: Vec<ProblemSpec>,
    pub methods: Vec<MethodSpec>,
}

impl Config {
    /// Reads a config that has methods; `check` needs no problems.
    pub fn parse(source: Source, registry: &Registry) -> Result<Self> {
        let (document, errors) = DeTable::parse_recoverable(&source.text);
        if let Some(error) = errors
            .iter()
            .filter(|error| !is_greek_key(&source, error))
            .min_by_key(|error| error.span().map(|span| span.start))
        {
            return Err(syntax_error(&source, error));
        }
        let mut top = Table::new(&source, 0, document.get_ref());
        top.allow_only(TOP_KEYS)?;
        let stem = source
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(char::is_control, "?");
        let name = top.read(&["name"], Item::text)?.map_or(stem, String::from);
        let seeds = top.read(&["seeds"], seeds)?.unwrap_or(vec![0]);
        let start = top.take(&["start"])?;
        let mut protocol = protocol(&mut top, start)?;
        let problems = subjects::problems(top.take(&["problem", "problems"])?, registry)?;
        let methods = subjects::methods(top.take(&["method", "methods"])?, registry)?;
        if methods.is_empty() {
            return Err(
                source.error(0, "the config has no [[method]]; `monobench init` writes an example")
            );
        }
        let runs = problems.len().saturating_mul(methods.len()).saturating_mul(seeds.len());
        if runs > MAX_RUNS {
            return Err(source.error(
                methods[0].variant.offset,
                format!("the sweep has {runs} runs, beyond the limit of {MAX_RUNS}"),
            ));
        }
        let report = report(&mut top, protocol.metric, &problems, &methods)?;
        top.finish(TOP_KEYS)?;
        protocol.traced.extend(report.figures.iter().flat_map(|figure| &figure.metrics));
        protocol.traced.retain(|metric| *metric != protocol.metric);
        protocol.traced.sort();
        protocol.traced.dedup();
        let start_offset = start.map_or(0, |item| item.span().start);
        drop(document);
        Ok(Self { source, name, seeds, protocol, start_offset, report, problems, methods })
    }
}

/// TOML wants quotes around a key such as `α`, but nobody types them.
fn is_greek_key(source: &Source, error: &toml::de::Error) -> bool {
    let span = error.span().unwrap_or_default();
    let text = &source.text
        [source.text.floor_char_boundary(span.start)..source.text.ceil_char_boundary(span.end)];
    error.message().starts_with("invalid unquoted key")
        && !text.is_ascii()
        && text.chars().all(char::is_alphanumeric)
}

fn syntax_error(source: &Source, error: &toml::de::Error) -> anyhow::Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line = source.text.lines().nth(source.line_of(offset) - 1).unwrap_or("");
    let code = line.split('#').next().unwrap_or("");
    let hint = match () {
        () if code.contains(['“', '”', '‘', '’']) => "; use straight quotes",
        () if code.contains('\u{a0}') => "; this line has a no-break space, so retype its spaces",
        () if code.contains(['−', '–']) => "; outside formulas, write a minus as `-`",
        () if code.contains('\\') => "; put text with backslashes in 'single quotes'",
        () => "",
    };
    source.error(offset, format!("{}{hint}", error.message().trim_end().replace('\n', "; ")))
}

fn seeds(item: Item) -> Result<Vec<u64>> {
    if item.is_list() {
        return item.distinct(|seed| seed.count(0, MAX_SEED));
    }
    match item.count(1, MAX_COUNT)? {
        count if count > MAX_RUNS as u64 => {
            Err(item.error(format!("{count} seeds are beyond the limit of {MAX_RUNS} runs")))
        }
        count => Ok((0..count).collect()),
    }
}

fn start(item: Item) -> Result<Start> {
    if !item.is_text() {
        return item
            .list()
            .into_iter()
            .map(|entry| entry.number(Kind::Real))
            .collect::<Result<_>>()
            .map(Start::Given);
    }
    Ok(match item.value(Kind::Choice(&["normal", "uniform", "zero"]))? {
        Value::Text(word) if word == "uniform" => Start::Uniform,
        Value::Text(word) if word == "zero" => Start::Zero,
        _ => Start::Normal,
    })
}

fn tolerances(item: Item) -> Result<Vec<f64>> {
    match item.list().len() {
        0 => return Ok(Vec::new()),
        1..=MAX_TOLERANCES => {}
        _ => {
            return Err(
                item.error(format!("`tolerances` is beyond the limit of {MAX_TOLERANCES} values"))
            );
        }
    }
    let mut tolerances = item.distinct(|element| element.number(Kind::POSITIVE))?;
    tolerances.sort_by(|a, b| b.total_cmp(a));
    Ok(tolerances)
}

fn protocol(top: &mut Table, start_item: Option<Item>) -> Result<Protocol> {
    let max_operator_calls = top.read(&["max_operator_calls"], |item| item.count(1, MAX_COUNT))?;
    let max_seconds = top.read(&["max_seconds"], |item| item.number(Kind::POSITIVE))?;
    // The default must not cut short a budget that is given in other units.
    let default_iterations =
        max_operator_calls.or(max_seconds.map(|_| MAX_COUNT)).unwrap_or(1_000_000);
    Ok(Protocol {
        start: start_item.map_or(Ok(Start::Normal), start)?,
        metric: top.read(&["metric"], Item::named)?.unwrap_or(Metric::TangentResidual),
        tolerances: top.read(&["tolerances", "tolerance"], tolerances)?.unwrap_or_default(),
        max_iterations: top
            .read(&["max_iterations"], |item| item.count(1, MAX_COUNT))?
            .unwrap_or(default_iterations),
        max_operator_calls,
        max_seconds,
        traced: top
            .read(&["trace"], |item| item.list().into_iter().map(Item::named).collect())?
            .unwrap_or_default(),
        save_points: top.read(&["save_points"], Item::flag)?.unwrap_or(false),
    })
}

fn report(
    top: &mut Table,
    metric: Metric,
    problems: &[ProblemSpec],
    methods: &[MethodSpec],
) -> Result<ReportSpec> {
    let problems: Vec<&str> = problems.iter().map(|spec| spec.variant.label.as_str()).collect();
    let methods: Vec<&str> = methods.iter().map(|spec| spec.variant.label.as_str()).collect();
    let figures = |item: Item| {
        item.list()
            .into_iter()
            .map(|table| figure::read(table.table()?, metric, &problems, &methods))
            .collect()
    };
    Ok(ReportSpec {
        cost: top.read(&["cost"], Item::named)?.unwrap_or(Cost::OperatorCalls),
        baseline: top.read(&["baseline"], |item| figure::label(item, &methods))?,
        figures: top
            .read(&["figure", "figures"], figures)?
            .unwrap_or_else(|| vec![figure::default(metric)]),
    })
}
