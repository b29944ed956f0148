//! A Python generator as a method.

use crate::arrays::read_vector;
use crate::callback::or_abort;
use crate::oracle::PythonOracle;
use monobench::methods::{
    Kind, Method, Need, Oracle, Param, Settings, Solver, Value, Vector, names,
};
use numpy::PyArray1;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};
use std::sync::Arc;

#[derive(Clone, FromPyObject)]
enum Default {
    Flag(bool),
    Number(f64),
    Text(String),
}

/// A `monobench.Method`.
#[derive(FromPyObject)]
pub(crate) struct Definition {
    /// Takes the oracle, the start and the parameters, and returns the generator.
    #[pyo3(attribute("_begin"))]
    begin: Py<PyAny>,
    #[pyo3(attribute("_defaults"))]
    defaults: Vec<(String, Option<Default>)>,
    needs: Vec<String>,
}

/// The driver never copies the solver of an interpreted run, so `Clone` only has to exist.
#[derive(Clone)]
struct Generator {
    steps: Arc<Py<PyIterator>>,
    oracle: Arc<Py<PythonOracle>>,
    /// Such as "`mine` must yield".
    subject: String,
    point: Vector,
}

impl Solver for Generator {
    fn step(&mut self, oracle: &mut Oracle) {
        or_abort(|py| {
            let next = self.oracle.get().lend(oracle, || self.steps.bind(py).clone().next());
            let ended = || {
                PyRuntimeError::new_err(format!(
                    "{} for ever, as monobench decides when to stop, but it returned",
                    self.subject
                ))
            };
            read_vector(&next.ok_or_else(ended)??, &mut self.point, &self.subject)
        });
    }

    fn point(&self) -> &[f64] {
        &self.point
    }
}

fn param(name: &str, default: Option<Default>) -> Param {
    let param = |kind| Param::new(name, kind, "a keyword of the Python function");
    match default {
        None => param(Kind::Real),
        Some(Default::Flag(flag)) => param(Kind::Flag).or(flag),
        Some(Default::Number(number)) => param(Kind::Real).or(number),
        Some(Default::Text(text)) => param(Kind::Text).or(text.as_str()),
    }
}

fn keywords<'py>(py: Python<'py>, settings: &Settings) -> PyResult<Bound<'py, PyDict>> {
    let keywords = PyDict::new(py);
    for (name, value) in settings.iter() {
        match value {
            Value::Flag(flag) => keywords.set_item(name, flag)?,
            Value::Number(number) => keywords.set_item(name, number)?,
            other => keywords.set_item(name, other.to_string())?,
        }
    }
    Ok(keywords)
}

impl Definition {
    pub fn into_method(self, name: &str) -> PyResult<Method> {
        let (Self { begin, defaults, needs }, subject) = (self, format!("`{name}` must yield"));
        let mut method = Method::new(name, "A method written in Python", move |setup| {
            let oracle = PythonOracle::new(setup);
            Ok(or_abort(|py| {
                let oracle = Py::new(py, oracle)?;
                let steps = begin.bind(py).call1((
                    &oracle,
                    PyArray1::from_slice(py, setup.start),
                    keywords(py, setup.settings)?,
                ))?;
                Ok(Generator {
                    steps: Arc::new(steps.try_iter()?.unbind()),
                    oracle: Arc::new(oracle),
                    subject: subject.clone(),
                    point: setup.at_start(),
                })
            }))
        });
        for text in needs {
            let known = Need::NAMES.iter().find(|(name, _)| names::same(name, &text));
            let unknown = || {
                PyValueError::new_err(names::unknown(
                    "need",
                    &text,
                    Need::NAMES.iter().map(|(name, _)| *name),
                ))
            };
            method = method.needs(known.ok_or_else(unknown)?.1);
        }
        Ok(defaults.into_iter().fold(method.without_proof(), |method, (name, default)| {
            method.param(param(&name, default))
        }))
    }
}
