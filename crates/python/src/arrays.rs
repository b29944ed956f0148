//! Vectors cross into and out of Python as copies, so that nothing the user keeps or changes reaches a run.

use numpy::{PyArray1, PyArrayDescrMethods, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

pub(crate) type Array<'py> = Bound<'py, PyArray1<f64>>;

/// Whether `value` was an array of exactly the layout of `out`, and so has been copied.
#[allow(unsafe_code)]
fn copy_plain(value: &Bound<PyAny>, out: &mut [f64]) -> bool {
    // SAFETY: the interpreter is attached and runs no code until the copy is done. The checked
    // borrow would cost as much as the rest of a callback.
    let entries =
        value.cast_exact::<PyArray1<f64>>().ok().and_then(|array| unsafe { array.as_slice() }.ok());
    entries
        .filter(|entries| entries.len() == out.len())
        .map(|entries| out.copy_from_slice(entries))
        .is_some()
}

fn as_real_array<'py>(
    value: &Bound<'py, PyAny>,
    demand: &str,
) -> PyResult<Bound<'py, PyUntypedArray>> {
    let converted = value.py().import("numpy")?.call_method1("asarray", (value,));
    let array = converted.ok().and_then(|array| array.cast_into::<PyUntypedArray>().ok());
    match array {
        Some(array) if b"fiu".contains(&array.dtype().kind()) => Ok(array),
        Some(array) if array.ndim() > 0 => {
            Err(PyTypeError::new_err(format!("{demand}, not an array of {}", array.dtype())))
        }
        _ => Err(PyTypeError::new_err(format!("{demand}, not {}", value.get_type().name()?))),
    }
}

/// Copies a vector to `out`. `subject` begins the error, as in "`operator` must return".
pub(crate) fn read_vector(value: &Bound<PyAny>, out: &mut [f64], subject: &str) -> PyResult<()> {
    if copy_plain(value, out) {
        return Ok(());
    }
    let demand = format!("{subject} real numbers in the shape ({},)", out.len());
    let array = as_real_array(value, &demand)?;
    let is_lone_number = array.ndim() == 0 && out.len() == 1;
    if (array.shape() == [out.len()] || is_lone_number)
        && copy_plain(&array.call_method1("astype", ("float64",))?.call_method0("flatten")?, out)
    {
        return Ok(());
    }
    Err(PyValueError::new_err(format!("{demand}, not {}", array.getattr("shape")?)))
}

pub(crate) fn read_number(value: &Bound<PyAny>, subject: &str) -> PyResult<f64> {
    if value.is_instance_of::<pyo3::types::PyFloat>() {
        return value.extract();
    }
    let demand = format!("{subject} one real number");
    match as_real_array(value, &demand)? {
        array if array.len() == 1 => array.call_method0("item")?.extract(),
        array => Err(PyValueError::new_err(format!(
            "{demand}, not the shape {}",
            array.getattr("shape")?
        ))),
    }
}
