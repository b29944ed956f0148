//! NumPy's `.npz` archives, and the sparse matrices that SciPy stores in them.

use super::npy;
use super::unpack::{Allowance, Zip};
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;

pub(super) struct Npz<'a> {
    zip: Zip<'a>,
    allowance: Allowance,
}

impl<'a> Npz<'a> {
    pub fn new(zip: Zip<'a>) -> Result<Self> {
        ensure(zip.names.iter().any(|name| name.ends_with(".npy")), || {
            match zip.names.iter().any(|name| name.ends_with(".xml")) {
                true => "it is a spreadsheet (.xlsx or .ods); save it as CSV".into(),
                false => format!(
                    "it is a zip archive of several files ({}); extract the one that you want",
                    zip.names.join(", ")
                ),
            }
        })?;
        Ok(Self { zip, allowance: Allowance::new() })
    }

    fn is_sparse(&self) -> bool {
        ["format.npy", "shape.npy", "data.npy"]
            .iter()
            .all(|part| self.zip.names.iter().any(|name| name == part))
    }

    /// The names of its arrays. A SciPy matrix is one.
    pub fn names(&self) -> Vec<String> {
        if self.is_sparse() {
            return vec!["matrix".into()];
        }
        self.zip
            .names
            .iter()
            .filter_map(|name| name.strip_suffix(".npy"))
            .map(String::from)
            .collect()
    }

    fn bytes(&mut self, name: &str) -> Result<Vec<u8>> {
        self.zip.read(&format!("{name}.npy"), &mut self.allowance)
    }

    pub fn array(&mut self, name: &str) -> Result<Entries> {
        if self.is_sparse() {
            self.sparse().map(Entries::into_sparse)
        } else {
            npy::parse(&self.bytes(name)?)
        }
    }

    /// A negative index becomes one that lies outside every matrix.
    fn indices(&mut self, name: &str) -> Result<Vec<usize>> {
        let (numbers, ..) = npy::numbers(&self.bytes(name)?)?;
        Ok(numbers
            .into_iter()
            .map(|index| if index < 0.0 { usize::MAX } else { index as usize })
            .collect())
    }

    fn sparse(&mut self) -> Result<Entries> {
        let format = npy::word(&self.bytes("format")?)?;
        ensure(["csr", "csc", "coo", "dia"].contains(&format.as_str()), || {
            format!("the sparse format `{format}` is not supported; save `matrix.tocsr()`")
        })?;
        let [rows, columns] = self.indices("shape")?[..] else {
            return Err(DataError::new("expected a sparse array with two dimensions"));
        };
        let (values, (_, width), is_by_rows) = npy::numbers(&self.bytes("data")?)?;
        let places: Vec<(usize, usize)> = match format.as_str() {
            "coo" if self.zip.names.iter().any(|name| name == "coords.npy") => {
                let coordinates = self.indices("coords")?;
                let (of_rows, of_columns) = coordinates.split_at(coordinates.len() / 2);
                of_rows.iter().copied().zip(of_columns.iter().copied()).collect()
            }
            "coo" => self.indices("row")?.into_iter().zip(self.indices("col")?).collect(),
            "dia" => {
                let (offsets, ..) = npy::numbers(&self.bytes("offsets")?)?;
                ensure(offsets.len() * width == values.len(), || {
                    "its diagonals and their offsets differ in number".into()
                })?;
                let entries = values.iter().enumerate().filter_map(|(index, value)| {
                    let (diagonal, column) = if is_by_rows {
                        (index / width, index % width)
                    } else {
                        (index % offsets.len(), index / offsets.len())
                    };
                    let row = column as f64 - offsets[diagonal];
                    (row >= 0.0 && row < rows as f64 && column < columns)
                        .then_some(((row as usize, column), *value))
                });
                return Entries::checked(rows, columns, entries);
            }
            _ => {
                let places =
                    compressed_places(&self.indices("indptr")?, &self.indices("indices")?)?;
                places
                    .into_iter()
                    .map(
                        |(line, index)| if format == "csr" { (line, index) } else { (index, line) },
                    )
                    .collect()
            }
        };
        ensure(places.len() == values.len(), || {
            "its values and their indices differ in number".into()
        })?;
        Entries::checked(rows, columns, places.into_iter().zip(values))
    }
}

/// The line and the index of each entry of compressed rows or columns that begin at `starts`.
pub(super) fn compressed_places(
    starts: &[usize],
    indices: &[usize],
) -> Result<Vec<(usize, usize)>> {
    let is_sound = starts.first() == Some(&0)
        && starts.is_sorted()
        && starts[starts.len() - 1] <= indices.len();
    ensure(is_sound, || "the index pointers of its sparse matrix are damaged".into())?;
    let lines = starts.windows(2).enumerate();
    Ok(lines
        .flat_map(|(line, ends)| indices[ends[0]..ends[1]].iter().map(move |&index| (line, index)))
        .collect())
}
