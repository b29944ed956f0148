//! Vectors cross into and out of Python as copies, so that nothing the user keeps or changes reaches a run.

use monobench::methods::Problem;
use numpy::{PyArray1, PyArrayDescrMethods, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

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

/// A masked entry has no value, and becomes NaN.
fn converted<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyUntypedArray>> {
    let numpy = value.py().import("numpy")?;
    let mut array = numpy.call_method1("asanyarray", (value,))?;
    if !array.is_exact_instance_of::<PyUntypedArray>() {
        if array.hasattr("filled")?
            && b"fiu".contains(&array.cast::<PyUntypedArray>()?.dtype().kind())
        {
            array =
                array.call_method1("astype", ("float64",))?.call_method1("filled", (f64::NAN,))?;
        }
        array = numpy.call_method1("asarray", (array,))?;
    }
    Ok(array.cast_into()?)
}

/// `demand` begins the error.
pub(crate) fn as_real_array<'py>(
    value: &Bound<'py, PyAny>,
    demand: impl Fn() -> String,
) -> PyResult<Bound<'py, PyUntypedArray>> {
    let py = value.py();
    let refusal =
        |what: &dyn std::fmt::Display| PyTypeError::new_err(format!("{}, not {what}", demand()));
    match converted(value) {
        Ok(array) if b"fiu".contains(&array.dtype().kind()) => Ok(array),
        Ok(array) if array.ndim() > 0 => {
            Err(refusal(&format_args!("an array of {}", array.dtype())))
        }
        Ok(_) => Err(refusal(&value.get_type().name()?)),
        Err(cause) if cause.is_instance_of::<PyException>(py) => {
            let error = refusal(&format_args!("{}, which gave {cause}", value.get_type().name()?));
            error.set_cause(py, Some(cause));
            Err(error)
        }
        Err(interruption) => Err(interruption),
    }
}

pub(crate) fn read_number(value: &Bound<PyAny>, subject: &str) -> PyResult<f64> {
    if value.is_exact_instance_of::<pyo3::types::PyFloat>() {
        return value.extract();
    }
    let demand = || format!("{subject} one real number");
    match as_real_array(value, demand)? {
        array if array.len() == 1 => array.call_method0("item")?.extract(),
        array => Err(PyValueError::new_err(format!(
            "{}, not the shape {}",
            demand(),
            array.getattr("shape")?
        ))),
    }
}

/// The precision that an array came in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    Lower,
    Double,
}

/// How a vector looks in Python.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub len: usize,
    shape: Option<Vec<usize>>,
    /// Those of `x` and `y`, in a saddle problem.
    pub blocks: Option<Box<[Layout; 2]>>,
}

impl Layout {
    pub fn flat(len: usize) -> Self {
        Self { len, ..Self::default() }
    }

    /// Of a `z` whose first `primal_dim` entries are `x`. See [`Problem::shapes`].
    pub fn new(len: usize, primal_dim: Option<usize>, shapes: &[Vec<usize>]) -> Self {
        let block =
            |len, index: usize| Self { len, shape: shapes.get(index).cloned(), blocks: None };
        let blocks = primal_dim.map(|primal| Box::new([block(primal, 0), block(len - primal, 1)]));
        Self { len, shape: shapes.first().filter(|_| shapes.len() == 1).cloned(), blocks }
    }

    pub fn of(problem: &dyn Problem) -> Self {
        Self::new(
            problem.dim(),
            problem.saddle().map(|saddle| saddle.primal_dim()),
            &problem.shapes(),
        )
    }

    /// A new array, or for two shaped blocks a `monobench.Pair`.
    #[inline]
    pub fn wrap<'py>(&self, py: Python<'py>, entries: &[f64]) -> PyResult<Bound<'py, PyAny>> {
        let flat = PyArray1::from_slice(py, entries);
        match (&self.shape, self.blocks.as_deref()) {
            (Some(shape), _) => Ok(flat.reshape(&shape[..])?.into_any()),
            (None, Some([Self { shape: Some(x), .. }, Self { shape: Some(y), .. }])) => {
                py.import("monobench._pair")?.call_method1("Pair", (flat, [x, y]))
            }
            _ => Ok(flat.into_any()),
        }
    }

    /// Copies `value` to `out`. `subject` begins the error, as in "`operator` must return".
    #[inline]
    pub fn read(
        &self,
        value: &Bound<PyAny>,
        out: &mut [f64],
        subject: &str,
    ) -> PyResult<Precision> {
        if copy_plain(value, out) {
            Ok(Precision::Double)
        } else {
            self.convert(value, out, subject)
        }
    }

    fn convert(&self, value: &Bound<PyAny>, out: &mut [f64], subject: &str) -> PyResult<Precision> {
        if let (Some([x, y]), Ok(pair)) = (self.blocks.as_deref(), value.cast::<PyTuple>())
            && pair.len() == 2
            && y.len > 0
        {
            let (out_x, out_y) = out.split_at_mut(x.len);
            let of_x = x.read(&pair.get_item(0)?, out_x, &format!("{subject}, as x,"))?;
            return Ok(of_x.min(y.read(
                &pair.get_item(1)?,
                out_y,
                &format!("{subject}, as y,"),
            )?));
        }
        let flat = [self.len];
        let shape = self.shape.as_deref().unwrap_or(&flat);
        let demand = || {
            let sides: Vec<String> = shape.iter().map(usize::to_string).collect();
            format!(
                "{subject} real numbers in the shape ({}{})",
                sides.join(", "),
                if sides.len() == 1 { "," } else { "" }
            )
        };
        let array = as_real_array(value, demand)?;
        let fits =
            array.shape() == shape || array.shape() == flat || (array.ndim() == 0 && self.len == 1);
        let entries = || {
            // Contiguous and aligned, which a view into packed bytes need not be.
            let numpy = value.py().import("numpy")?;
            numpy.call_method1("require", (&array, "float64", "CA"))?.call_method0("ravel")
        };
        if !(fits && copy_plain(&entries()?, out)) {
            return Err(PyValueError::new_err(format!(
                "{}, not {}",
                demand(),
                array.getattr("shape")?
            )));
        }
        let dtype = array.dtype();
        Ok(if dtype.kind() == b'f' && dtype.itemsize() < 8 {
            Precision::Lower
        } else {
            Precision::Double
        })
    }
}
