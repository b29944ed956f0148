//! The library's calls, with the interpreter released while they run.

use crate::callback::{self, Callback, take_interruption};
use crate::{method, problem};
use monobench::methods::{Kind, Param};
use monobench::{Config, Observer, Options, Origin, Outcome, Registry, Table};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

pyo3::create_exception!(
    monobench,
    ConfigError,
    PyValueError,
    "A mistake in a sweep's arguments, config or data."
);

/// A Python object, with the name that the config knows it by, and its version.
type Part<'py> = (String, Bound<'py, PyAny>, Option<String>);

/// A `monobench._sweep.Sweep`.
#[derive(FromPyObject)]
pub(crate) struct Sweep<'py> {
    path: PathBuf,
    /// In place of the content of the file at `path`.
    text: Option<String>,
    problems: Vec<Part<'py>>,
    methods: Vec<Part<'py>>,
    metrics: Vec<Part<'py>>,
}

fn hosted(py: Python) -> PyResult<Registry> {
    let (library, python) = (
        py.import("monobench._native")?.getattr("__file__")?,
        py.import("sys")?.getattr("executable")?,
    );
    // -P keeps the working folder off the module path.
    let command =
        vec![python.extract().unwrap_or_default(), "-P".into(), "-m".into(), "monobench".into()];
    Ok(Registry::builtin().hosted(library.extract()?, command))
}

/// A pending interruption comes before whatever it caused.
fn raised<T>(outcome: Result<T, monobench::Error>) -> PyResult<T> {
    match (take_interruption(), outcome) {
        (Some(interruption), _) => Err(interruption),
        (None, Err(error)) if error.is_bad_input() => Err(ConfigError::new_err(error.to_string())),
        (None, outcome) => outcome.map_err(|error| PyOSError::new_err(error.to_string())),
    }
}

impl Sweep<'_> {
    fn config(self, py: Python) -> PyResult<Config> {
        let mut registry = hosted(py)?;
        for (name, definition, version) in self.problems {
            registry = registry.with_problem_from(
                problem::kind(&name, &definition)?,
                Origin::Interpreted(version),
            );
        }
        for (name, definition, version) in self.methods {
            registry = registry.with_method_from(
                definition.extract::<method::Definition>()?.into_method(&name)?,
                Origin::Interpreted(version),
            );
        }
        for (name, function, version) in self.metrics {
            let metric = Callback::new(function, &format!("the metric `{name}`"));
            registry =
                registry.with_metric(&name, move |z| metric.value(z), Origin::Interpreted(version));
        }
        raised(match self.text {
            Some(text) => Config::parse(self.path, &text, &registry),
            None => Config::read(self.path, &registry),
        })
    }
}

/// Keeps the warnings about the store.
#[derive(Default)]
struct Listener(Mutex<Vec<String>>);

impl Observer for Listener {
    fn warn(&self, text: &str) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
    }

    fn interpret(&self, run: &mut dyn FnMut()) {
        Python::attach(|_| run());
    }

    fn is_interrupted(&self) -> bool {
        Python::attach(callback::is_interrupted)
    }
}

fn titled(table: &Table) -> PyResult<(&str, Vec<u8>)> {
    Ok((table.title(), raised(table.csv())?))
}

/// Runs `work`, and returns the fields of a `monobench.Results`.
fn results(
    py: Python<'_>,
    work: impl FnOnce(&Listener) -> Result<Outcome, monobench::Error> + Send,
) -> PyResult<Bound<'_, PyDict>> {
    let (listener, fields) = (Listener::default(), PyDict::new(py));
    let outcome = raised(py.detach(|| work(&listener)))?;
    let about_store = listener.0.into_inner().unwrap_or_else(PoisonError::into_inner);
    fields.set_item("folder", outcome.folder())?;
    fields.set_item("verdict", outcome.verdict())?;
    fields.set_item(
        "rankings",
        outcome.rankings().iter().map(titled).collect::<PyResult<Vec<_>>>()?,
    )?;
    fields.set_item("tuning", outcome.tuning().map(titled).transpose()?)?;
    fields.set_item("figures", outcome.figures())?;
    fields.set_item("warnings", [&about_store[..], outcome.warnings()].concat())?;
    fields.set_item("notes", outcome.notes())?;
    fields.set_item("missing", outcome.missing())?;
    Ok(fields)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Execution {
    out: Option<PathBuf>,
    jobs: Option<usize>,
    force: bool,
    shard: Option<(usize, usize)>,
    report: bool,
}

#[pyfunction]
pub(crate) fn run<'py>(
    py: Python<'py>,
    sweep: Sweep,
    execution: Execution,
) -> PyResult<Bound<'py, PyDict>> {
    let (config, mut options, Execution { out, jobs, force, shard, report }) =
        (sweep.config(py)?, Options::default(), execution);
    (options.out, options.jobs, options.force, options.shard, options.no_report) =
        (out, jobs, force, shard, !report);
    results(py, |listener| monobench::run(config, &options, listener))
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Bound<'_, PyDict>> {
    results(py, |listener| monobench::load(folder, listener))
}

#[pyfunction]
pub(crate) fn merge(
    py: Python<'_>,
    folders: Vec<PathBuf>,
    out: PathBuf,
) -> PyResult<Bound<'_, PyDict>> {
    results(py, |listener| monobench::merge(&folders, out, listener))
}

/// For each method: its label, whether it passes, and its findings as text and as CSV.
type Checked = (String, bool, String, Vec<u8>);

/// Also returns the warnings about the config.
#[pyfunction]
pub(crate) fn check(py: Python, sweep: Sweep) -> PyResult<(Vec<Checked>, Vec<String>)> {
    let config = sweep.config(py)?;
    let row = |method: monobench::Checked| {
        Ok((method.label, method.passes, method.findings.to_string(), titled(&method.findings)?.1))
    };
    let checked = raised(py.detach(|| monobench::check(&config)))?;
    Ok((checked.into_iter().map(row).collect::<PyResult<_>>()?, config.warnings()))
}

/// The command line, and its exit status.
#[pyfunction]
pub(crate) fn main(py: Python, arguments: Vec<OsString>) -> PyResult<u8> {
    let registry = hosted(py)?;
    let status = py.detach(|| monobench::main_with(&registry, arguments));
    Ok((0..=u8::MAX).find(|&code| ExitCode::from(code) == status).unwrap_or(1))
}

/// Whether `name` means a built-in method or problem.
#[pyfunction]
pub(crate) fn is_builtin(name: &str) -> bool {
    monobench::methods::builtin(name).is_some()
        || monobench::problems::builtin(name).is_some()
        || name == "formula"
}

/// Whether the `key` of the problem `kind` takes one array, as against a list of values to try.
#[pyfunction]
pub(crate) fn takes_array(kind: &str, key: &str) -> bool {
    let kind = monobench::problems::builtin(kind)
        .unwrap_or_else(|| monobench::problems::formula_kind(&[], &[]));
    let is_array = |param: &Param| {
        matches!(param.kind, Kind::File | Kind::Array | Kind::Formula | Kind::Point)
    };
    ["start", "solution"].contains(&key) || Param::find(kind.params(), key).is_ok_and(is_array)
}
