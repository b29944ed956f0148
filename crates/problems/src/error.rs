//! Errors in users' data.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a problem could not be built, with the file and line where they are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataError {
    path: Option<PathBuf>,
    pub(crate) line: Option<usize>,
    /// A parameter, and a byte offset in its text.
    place: Option<(String, usize)>,
    message: String,
}

impl DataError {
    /// An error with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self { path: None, line: None, place: None, message: message.into() }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub(crate) fn followed_by(mut self, hint: &str) -> Self {
        self.message += hint;
        self
    }

    /// Says that the cause is at byte `offset` of the parameter `name`.
    pub fn in_param(self, name: &str, offset: usize) -> Self {
        Self { place: Some((name.into(), offset)), ..self }
    }

    /// The parameter at fault and the byte offset in its text, where they are known.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.place.as_ref().map(|(name, offset)| (name.as_str(), *offset))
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
