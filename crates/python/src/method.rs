//! A Python generator as a method.

use crate::interruption::or_halt;
use crate::keywords;
use crate::oracle::PythonOracle;
use monobench::methods::{Method, Need, Oracle, Setup, Solver, Vector, names};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use std::sync::Arc;

/// The driver never copies the solver of an interpreted run, so `Clone` only has to exist.
#[derive(Clone)]
struct Generator {
    steps: Arc<Py<PyIterator>>,
    oracle: Arc<Py<PythonOracle>>,
    /// Such as "`mine` must yield".
    subject: String,
    point: Vector,
}

impl Generator {
    fn begin(definition: &Bound<PyAny>, setup: &mut Setup, subject: String) -> PyResult<Self> {
        let py = definition.py();
        let oracle =
            Py::new(py, PythonOracle::new(py, setup, definition.getattr("watch")?.extract()?)?)?;
        let start = oracle.get().z.wrap(py, setup.start)?;
        let steps = definition
            .call_method1("_begin", (&oracle, start, keywords::values(py, setup.settings)?))?;
        Ok(Self {
            steps: steps.try_iter()?.unbind().into(),
            oracle: oracle.into(),
            subject,
            point: setup.at_start(),
        })
    }
}

impl Solver for Generator {
    fn step(&mut self, oracle: &mut Oracle) {
        or_halt(|py| {
            let own = self.oracle.get();
            let next = own.key.lend(oracle, || self.steps.bind(py).clone().next());
            let ended = || {
                PyRuntimeError::new_err(format!(
                    "{} for ever, as monobench decides when to stop, but it returned",
                    self.subject
                ))
            };
            own.z.read(&next.ok_or_else(ended)??, &mut self.point, &self.subject)
        });
    }

    fn point(&self) -> &[f64] {
        &self.point
    }

    fn watched(&self, name: &str) -> Option<f64> {
        self.oracle.get().watched(name)
    }
}

fn need(text: &str) -> PyResult<Need> {
    let known = Need::NAMES.iter().find(|(name, _)| names::same(name, text));
    let unknown = || {
        PyValueError::new_err(names::unknown(
            "need",
            text,
            Need::NAMES.iter().map(|(name, _)| *name),
        ))
    };
    Ok(known.ok_or_else(unknown)?.1)
}

/// The method `name`, whose `definition` is a `monobench.Method`.
pub(crate) fn method(name: &str, definition: &Bound<PyAny>) -> PyResult<Method> {
    let listed = |key: &str| definition.getattr(key)?.extract::<Vec<String>>();
    let owned = definition.clone().unbind();
    let subject = format!("`{name}` must yield");
    let begin = move |setup: &mut Setup| {
        Ok(or_halt(|py| Generator::begin(owned.bind(py), setup, subject.clone())))
    };
    let mut method = Method::new(name, "A method written in Python", begin).without_proof();
    for text in listed("needs")? {
        method = method.needs(need(&text)?);
    }
    method = listed("watch")?.iter().fold(method, |method, name| method.watch(name));
    method = listed("_counters")?.iter().fold(method, |method, name| method.counter(name));
    Ok(keywords::params(definition)?.into_iter().fold(method, Method::param))
}
