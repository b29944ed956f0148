//! `monobench list`.

use crate::Registry;
use crate::metric::{Metric, Named};
use crate::report::escape::markdown;
use crate::report::{Cell, Table};
use monobench_methods::{Method, Param};
use monobench_problems::ProblemKind;

/// Options that many entries share, which are described once.
const SHARED: [&str; 5] = ["average", "restart", "restart_factor", "restart_check", "lipschitz"];

fn describe(param: &Param) -> String {
    let default = match &param.default {
        Some(value) => format!(" = {value}"),
        None if param.is_required => " (required)".into(),
        None => String::new(),
    };
    let aliases = if param.aliases.is_empty() {
        String::new()
    } else {
        format!(" (or {})", param.aliases.join(", "))
    };
    let choices = if matches!(param.kind, monobench_methods::Kind::Choice(_)) {
        format!("; {}", param.kind)
    } else {
        String::new()
    };
    format!("{}{aliases}{default}: {}{choices}", param.name, param.about)
}

/// A name, what it is, and a line for each parameter.
type Entry = (String, String, Vec<String>);

fn own_params(params: &[Param]) -> Vec<String> {
    params.iter().filter(|param| !SHARED.contains(&param.name.as_str())).map(describe).collect()
}

fn method(method: &Method) -> Entry {
    let mut about = method.about().to_string();
    about.extend(
        method.calls_per_iteration().map(|(f, j)| format!(". {f} F and {j} J an iteration")),
    );
    about.extend(
        method.params().iter().any(|param| param.name == "restart").then_some(". Takes restart"),
    );
    about.extend(
        method
            .aliases()
            .iter()
            .filter(|alias| alias.is_ascii())
            .map(|alias| format!(". Also called {alias}")),
    );
    (method.name().into(), about, own_params(method.params()))
}

fn problem(kind: &ProblemKind) -> Entry {
    (kind.name().into(), kind.about().into(), own_params(kind.params()))
}

fn shared<'a>(params: impl Iterator<Item = &'a Param> + Clone) -> Entry {
    let lines = SHARED
        .iter()
        .filter_map(|name| params.clone().find(|param| param.name == *name))
        .map(describe)
        .collect();
    ("(shared)".into(), "Options that are not repeated above".into(), lines)
}

pub(super) fn list(registry: &Registry, as_markdown: bool) -> String {
    let methods = registry
        .methods
        .iter()
        .map(method)
        .chain([shared(registry.methods.iter().flat_map(Method::params))]);
    let problems = registry
        .problems
        .iter()
        .map(problem)
        .chain([shared(registry.problems.iter().flat_map(ProblemKind::params))]);
    let mut metrics = Table::new("metrics", "Metrics", "", &["Name", "Definition"]);
    for (name, metric) in Metric::NAMES.iter().filter(|(name, metric)| metric.name() == *name) {
        metrics.rows.push(vec![Cell::text(*name), Cell::text(metric.description().1)]);
    }
    let mut text = String::new();
    for (title, entries) in
        [("Methods", methods.collect::<Vec<_>>()), ("Problems", problems.collect())]
    {
        text += &if as_markdown {
            format!(
                "## {title}\n\n| Name | What it is | Parameters and defaults |\n| --- | --- | --- |\n"
            )
        } else {
            format!("{title}\n")
        };
        for (name, about, params) in entries {
            text += &if as_markdown {
                format!(
                    "| `{name}` | {} | {} |\n",
                    markdown(&about),
                    params.iter().map(|line| markdown(line)).collect::<Vec<_>>().join("<br>")
                )
            } else {
                format!(
                    "  {name}: {about}\n{}",
                    params.iter().map(|line| format!("      {line}\n")).collect::<String>()
                )
            };
        }
        text.push('\n');
    }
    text + &if as_markdown {
        format!("## Metrics\n\n{}", metrics.markdown_rows())
    } else {
        metrics.terminal()
    }
}
