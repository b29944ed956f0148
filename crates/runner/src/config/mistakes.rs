//! Gathers a config's errors, so that all that are independent are reported at once.

use crate::error::{BadInput, bad_input};
use anyhow::{Error, Result};
use monobench_methods::names;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

const MOST_SHOWN: usize = 20;

/// Stands for an error that has been noted, or that may only follow from one.
#[derive(Debug)]
struct Noted;

impl fmt::Display for Noted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the config has errors")
    }
}

impl std::error::Error for Noted {}

#[derive(Default)]
struct Found {
    errors: Vec<Error>,
    /// The keys that could not be read, or that stand in a table that could not.
    lost: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Mistakes(Mutex<Found>);

fn offset(error: &Error) -> Option<usize> {
    error.downcast_ref::<BadInput>()?.offset
}

impl Mistakes {
    fn found(&self) -> MutexGuard<'_, Found> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the first error at each place, as a grid repeats its own.
    pub fn note(&self, error: Error) {
        let errors = &mut self.found().errors;
        let is_repeated = |place| errors.iter().any(|known| offset(known) == Some(place));
        if !error.is::<Noted>() && !offset(&error).is_some_and(is_repeated) {
            errors.push(error);
        }
    }

    /// The value, or `None` with the error noted.
    pub fn pass<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.note(error)).ok()
    }

    /// As collecting `results`, but notes every error.
    pub fn all<T>(&self, results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        let values: Vec<Option<T>> = results.into_iter().map(|result| self.pass(result)).collect();
        values.into_iter().collect::<Option<_>>().ok_or(Noted.into())
    }

    pub fn is_empty(&self) -> bool {
        self.found().errors.is_empty()
    }

    /// States that whatever `key` defines is unknown.
    pub fn lose(&self, key: &str) {
        self.found().lost.push(key.into());
    }

    pub fn has_lost(&self, keys: &[&str]) -> bool {
        self.found().lost.iter().any(|lost| keys.iter().any(|key| names::same(key, lost)))
    }

    /// `error`, which is about an unknown name, unless one of `keys` is lost and may have defined it.
    pub fn unless_lost(&self, keys: &[&str], error: Error) -> Error {
        if self.has_lost(keys) { Noted.into() } else { error }
    }

    /// Fails with all errors so far, in the order of the file.
    pub fn conclude(&self) -> Result<()> {
        let mut errors = std::mem::take(&mut self.found().errors);
        if errors.len() <= 1 {
            return errors.pop().map_or(Ok(()), Err);
        }
        errors.sort_by_key(offset);
        let shown = errors.iter().take(MOST_SHOWN);
        let mut text = String::from_iter(shown.map(|error| format!("{error:#}\n\nerror: ")));
        text += &format!("the config has {} errors", errors.len());
        if errors.len() > MOST_SHOWN {
            text += &format!(", of which the first {MOST_SHOWN} are shown");
        }
        Err(bad_input(text))
    }
}
