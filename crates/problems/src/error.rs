//! Errors in users' data.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a problem could not be built, with the file and line where they are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataError {
    path: Option<PathBuf>,
    pub(crate) line: Option<usize>,
    message: String,
}

impl DataError {
    /// An error with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self { path: None, line: None, message: message.into() }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.into());
        self
    }
}

impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for DataError {}

pub(crate) type Result<T, E = DataError> = std::result::Result<T, E>;

/// Fails with `message` unless `holds`.
pub(crate) fn ensure(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(DataError::new(message())) }
}
