//! Telling the user's mistakes (exit status 2) from other failures (exit status 1).

use std::fmt;

/// Bad arguments, config or data.
#[derive(Debug)]
pub(crate) struct BadInput {
    message: String,
    /// Where it stands in the config, if it does.
    pub offset: Option<usize>,
}

impl fmt::Display for BadInput {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for BadInput {}

pub(crate) fn bad_input(message: impl fmt::Display) -> anyhow::Error {
    BadInput { message: message.to_string(), offset: None }.into()
}

pub(crate) fn bad_input_at(offset: usize, message: String) -> anyhow::Error {
    BadInput { message, offset: Some(offset) }.into()
}

/// The observer asked to stop.
#[derive(Debug)]
pub(crate) struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("interrupted: finished runs are stored, and the same call resumes")
    }
}

impl std::error::Error for Interrupted {}

/// Why a sweep could not be read, run or reported. A run that fails is a result, and no error.
#[derive(Debug)]
pub struct Error(pub(crate) anyhow::Error);

impl Error {
    /// Whether the cause is a mistake in the arguments, the config or the data.
    pub fn is_bad_input(&self) -> bool {
        self.0.is::<BadInput>()
    }

    /// Whether the [`Observer`](crate::Observer) asked to stop.
    pub fn is_interrupted(&self) -> bool {
        self.0.is::<Interrupted>()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}

impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        error.downcast().unwrap_or_else(Self)
    }
}
