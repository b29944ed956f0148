//! The library's worker, for a process that computes runs on behalf of another.

use crate::interruption::{is_interrupted, own_exception};
use crate::listener::locked;
use crate::sweep::{Sweep, raised};
use monobench::Observer;
use monobench::methods::Halt;
use numpy::PyArray1;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Mutex;

/// Keeps the exception that ended a run.
#[derive(Default)]
struct Catcher(Mutex<Option<PyErr>>);

impl Observer for Catcher {
    fn halted_run(&self, _: &str, _: &str, _: u64, cause: &Halt) {
        *locked(&self.0) = Python::attach(|py| own_exception(py, cause));
    }

    fn is_interrupted(&self) -> bool {
        Python::attach(is_interrupted)
    }
}

/// A run's key, its problem's and its method's labels with its seed, and their names.
type Named<'a> = (&'a str, (&'a str, &'a str, u64), (&'a str, &'a str));

#[pyclass(module = "monobench._native")]
pub(crate) struct Worker(monobench::Worker);

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python, sweep: Sweep, scratch: PathBuf) -> PyResult<Self> {
        raised(monobench::Worker::new(sweep.config(py)?, &scratch)).map(Self)
    }

    fn runs(&self) -> Vec<Named<'_>> {
        self.0.runs().map(|run| (run.key, run.labels, run.parts)).collect()
    }

    /// The record, and the exception if one ended the run.
    fn compute(
        &mut self,
        py: Python,
        key: &str,
    ) -> PyResult<(Vec<u8>, Option<Py<PyBaseException>>)> {
        let catcher = Catcher::default();
        let record = raised(self.0.compute(key, &catcher))?;
        let exception = locked(&catcher.0).take();
        Ok((record, exception.map(|error| error.into_value(py))))
    }

    fn first_steps<'py>(
        &mut self,
        py: Python<'py>,
        key: &str,
    ) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        let vectors = raised(self.0.first_steps(key, &Catcher::default()))?;
        Ok(vectors.into_iter().map(|vector| PyArray1::from_vec(py, vector)).collect())
    }

    #[staticmethod]
    fn failure(cause: String) -> PyResult<Vec<u8>> {
        raised(monobench::Worker::failure(cause))
    }
}
