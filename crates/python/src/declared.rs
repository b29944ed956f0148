//! Declared calls and constants, between Python and the other languages of methods and problems.

use crate::arrays::{Layout, as_real_array};
use crate::interruption::or_halt;
use crate::loan::Key;
use monobench::methods::{Call, Constant, ConstantMatrix, Count, Routine, Shape};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple, PyType};
use std::sync::{Arc, Mutex, PoisonError};

/// Its entries, row by row, and its shape. `subject` begins the error.
fn numbers(value: &Bound<PyAny>, subject: &str) -> PyResult<(Vec<f64>, Vec<usize>)> {
    let array = as_real_array(value, || format!("{subject} real numbers"))?
        .call_method1("astype", ("float64",))?;
    let array: PyReadonlyArrayDyn<f64> = array.extract()?;
    Ok((array.as_array().iter().copied().collect(), array.shape().to_vec()))
}

fn shape_of(sides: &[usize]) -> Shape {
    if sides.is_empty() { Shape::Scalar } else { Shape::Vector(sides.iter().product()) }
}

/// How a scalar that is a whole number reaches Python. A formula has only one kind of number.
#[derive(Clone, Copy)]
enum WholeAs {
    /// One that can also be an index.
    Float,
    Int,
}

fn python_scalar(py: Python<'_>, value: f64, whole_as: WholeAs) -> PyResult<Bound<'_, PyAny>> {
    static WHOLE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    if value as i64 as f64 != value {
        return Ok(value.into_pyobject(py)?.into_any());
    }
    match whole_as {
        WholeAs::Float => WHOLE.import(py, "monobench._whole", "Whole")?.call1((value,)),
        WholeAs::Int => Ok((value as i64).into_pyobject(py)?.into_any()),
    }
}

/// A Python function that formulas and Rust can call.
struct Function {
    function: Py<PyAny>,
    subject: String,
    /// An argument that is as long as one of these gets its shape.
    layouts: Vec<Layout>,
}

impl Function {
    fn call(
        &self,
        py: Python,
        shapes: &[Shape],
        vectors: &[&[f64]],
        scalars: &[f64],
        whole_as: WholeAs,
    ) -> PyResult<(Vec<f64>, Vec<usize>)> {
        let (mut vectors, mut scalars) = (vectors.iter(), scalars.iter());
        let mut arguments = Vec::new();
        for shape in shapes {
            arguments.push(match *shape {
                Shape::Vector(len) => {
                    let layout = self.layouts.iter().find(|layout| layout.len == len).cloned();
                    layout
                        .unwrap_or(Layout::flat(len))
                        .wrap(py, vectors.next().copied().unwrap_or_default())?
                }
                _ => python_scalar(py, scalars.next().copied().unwrap_or(f64::NAN), whole_as)?,
            });
        }
        numbers(&self.function.bind(py).call1(PyTuple::new(py, arguments)?)?, &self.subject)
    }

    /// Only a call shows the shape of its value, and whether it needs ints.
    fn routine(self: Arc<Self>, shapes: &[Shape]) -> Result<Routine, String> {
        let lengths =
            shapes.iter().filter(|shape| **shape != Shape::Scalar).map(|shape| shape.entries());
        let ones: Vec<Vec<f64>> = lengths.map(|len| vec![1.0; len]).collect();
        let ones: Vec<&[f64]> = ones.iter().map(Vec::as_slice).collect();
        let tried = |scalar: f64, whole_as: WholeAs| {
            let scalars = vec![scalar; shapes.len()];
            Python::attach(|py| match self.call(py, shapes, &ones, &scalars, whole_as) {
                Ok((_, sides)) => Ok((shape_of(&sides), whole_as)),
                Err(error) => Err(error.to_string()),
            })
        };
        let tried_with =
            |scalar| tried(scalar, WholeAs::Float).or_else(|_| tried(scalar, WholeAs::Int));
        let (value, whole_as) =
            tried_with(1.0).or_else(|error| tried_with(0.0).map_err(|_| error))?;
        let shapes = shapes.to_vec();
        Ok(Routine::new(value, move |_, vectors, scalars, out| {
            or_halt(|py| match self.call(py, &shapes, vectors, scalars, whole_as)? {
                (entries, _) if entries.len() == out.len() => {
                    out.copy_from_slice(&entries);
                    Ok(())
                }
                (entries, _) => Err(PyValueError::new_err(format!(
                    "{} {value} each time, not {} numbers",
                    self.subject,
                    entries.len()
                ))),
            })
        }))
    }
}

/// The call `name` of a Python problem with the layout `z`.
pub(crate) fn native_call(name: &str, function: Bound<PyAny>, z: &Layout) -> Call {
    let layouts =
        [z].into_iter().chain(z.blocks.iter().flat_map(|blocks| blocks.iter())).cloned().collect();
    let function = Arc::new(Function {
        function: function.unbind(),
        subject: format!("the call `{name}` must give a formula"),
        layouts,
    });
    Call::for_any_shapes(name, move |_, shapes| function.clone().routine(shapes))
}

/// `None` for what formulas cannot read.
pub(crate) fn native_constant(value: &Bound<PyAny>) -> Option<Constant> {
    if let Ok(sparse) = value.call_method0("tocoo") {
        let (rows, columns) = sparse.getattr("shape").ok()?.extract().ok()?;
        let [i, j, values] = ["row", "col", "data"]
            .map(|part| sparse.getattr(part).and_then(|part| numbers(&part, "")).ok());
        let entries =
            i?.0.into_iter()
                .zip(j?.0)
                .zip(values?.0)
                .map(|((i, j), value)| (i as u32, j as u32, value));
        return Some(Constant::Matrix(
            ConstantMatrix::new(rows, columns, entries.collect()).into(),
        ));
    }
    let (entries, sides) = numbers(value, "").ok()?;
    Some(match sides[..] {
        [] => Constant::Scalar(entries[0]),
        [rows, columns] => {
            let entries = entries
                .into_iter()
                .enumerate()
                .map(|(k, value)| ((k / columns) as u32, (k % columns) as u32, value));
            Constant::Matrix(ConstantMatrix::new(rows, columns, entries.collect()).into())
        }
        _ => Constant::Vector(entries.into()),
    })
}

/// A SciPy `csr_array`; `None` if SciPy is not installed.
fn sparse_array<'py>(
    py: Python<'py>,
    matrix: &ConstantMatrix,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let Ok(scipy) = py.import("scipy.sparse") else { return Ok(None) };
    let entries = || matrix.entries().iter();
    let rows = PyArray1::from_iter(py, entries().map(|(row, ..)| *row));
    let columns = PyArray1::from_iter(py, entries().map(|(_, column, _)| *column));
    let values = PyArray1::from_iter(py, entries().map(|(.., value)| *value));
    scipy.call_method1("csr_array", ((values, (rows, columns)), matrix.shape())).map(Some)
}

/// A number, a copy of a sparse matrix, or an array that cannot be changed.
pub(crate) fn python_constant<'py>(
    py: Python<'py>,
    constant: &Constant,
) -> PyResult<Bound<'py, PyAny>> {
    let array = match constant {
        Constant::Scalar(value) => return Ok(value.into_pyobject(py)?.into_any()),
        Constant::Vector(entries) => PyArray1::from_slice(py, entries).into_any(),
        Constant::Matrix(matrix) => {
            if matrix.is_sparse()
                && let Some(sparse) = sparse_array(py, matrix)?
            {
                return Ok(sparse);
            }
            let array = py
                .import("numpy")?
                .call_method1("zeros", (matrix.shape(),))?
                .cast_into::<numpy::PyArray2<f64>>()?;
            let mut cells = array.readwrite();
            let mut view = cells.as_array_mut();
            matrix
                .entries()
                .iter()
                .for_each(|&(i, j, value)| view[[i as usize, j as usize]] = value);
            drop(cells);
            array.into_any()
        }
        _ => return Ok(py.None().into_bound(py)),
    };
    array.call_method1("setflags", (false,))?;
    Ok(array)
}

/// Why a declared call cannot have this `name`, if it cannot.
#[pyfunction]
pub(crate) fn clash_of_call(name: &str) -> Option<String> {
    Call::count_name(name).err()
}

pub(crate) enum Target {
    /// Any objects pass through to it.
    Python(Py<PyAny>, Count),
    /// With the routines for the shapes that it has been called with.
    Native(Call, Mutex<Vec<(Vec<Shape>, Routine)>>),
}

/// A call that the problem declares. It is counted as `NAME_calls`.
#[pyclass(frozen, module = "monobench")]
pub(crate) struct DeclaredCall {
    pub key: Key,
    pub target: Target,
}

impl DeclaredCall {
    fn call_native<'py>(
        &self,
        call: &Call,
        bound: &mut Vec<(Vec<Shape>, Routine)>,
        arguments: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let subject = format!("`oracle.{}` takes", call.name());
        let given = arguments
            .iter()
            .map(|argument| numbers(&argument, &subject))
            .collect::<PyResult<Vec<_>>>()?;
        let shapes: Vec<Shape> = given.iter().map(|(_, sides)| shape_of(sides)).collect();
        let routine = match bound.iter().find(|(known, _)| *known == shapes) {
            Some((_, routine)) => routine.clone(),
            None => {
                let routine = self
                    .key
                    .with(|oracle| oracle.bind(call, &shapes))?
                    .map_err(PyValueError::new_err)?;
                bound.push((shapes, routine.clone()));
                routine
            }
        };
        let vectors: Vec<&[f64]> = given
            .iter()
            .filter(|(_, sides)| !sides.is_empty())
            .map(|(entries, _)| &entries[..])
            .collect();
        let scalars: Vec<f64> = given
            .iter()
            .filter(|(_, sides)| sides.is_empty())
            .map(|(entries, _)| entries[0])
            .collect();
        let mut value = vec![0.0; routine.value().entries()];
        self.key.with(|oracle| oracle.call(&routine, &vectors, &scalars, &mut value))?;
        let py = arguments.py();
        Ok(if routine.value() == Shape::Scalar {
            value[0].into_pyobject(py)?.into_any()
        } else {
            PyArray1::from_vec(py, value).into_any()
        })
    }
}

#[pymethods]
impl DeclaredCall {
    #[pyo3(signature = (*arguments, **keywords))]
    fn __call__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match &self.target {
            Target::Python(function, count) => {
                self.key.with(|oracle| oracle.count(*count, 1.0))?;
                function.bind(arguments.py()).call(arguments, keywords)
            }
            Target::Native(call, _) if keywords.is_some_and(|keywords| !keywords.is_empty()) => {
                Err(PyValueError::new_err(format!(
                    "`oracle.{}` takes its arguments by position",
                    call.name()
                )))
            }
            Target::Native(call, bound) => self.call_native(
                call,
                &mut bound.lock().unwrap_or_else(PoisonError::into_inner),
                arguments,
            ),
        }
    }
}
