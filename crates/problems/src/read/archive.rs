//! Files that hold several named arrays.

use super::matlab::{self, Variables};
use super::npz::Npz;
use super::unpack::Zip;
use crate::DataError;
use crate::error::Result;
use crate::linear::Entries;

pub(super) enum Archive<'a> {
    Npz(Box<Npz<'a>>),
    Matlab(Variables),
}

impl<'a> Archive<'a> {
    /// `None` if `bytes` are no archive.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>> {
        if matlab::has_header(bytes) {
            return Ok(Some(Self::Matlab(matlab::parse(bytes)?)));
        }
        Zip::open(bytes)?.map(|zip| Ok(Self::Npz(Npz::new(zip)?.into()))).transpose()
    }

    pub fn names(&self) -> Vec<String> {
        match self {
            Self::Npz(npz) => npz.names(),
            Self::Matlab(variables) => variables.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    /// The array called `wanted`, or else the only one.
    pub fn array(&mut self, wanted: Option<&str>) -> Result<Entries> {
        let names = self.names();
        let listed = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let index = match (wanted, &names[..]) {
            (_, []) => Err("it holds no numeric array".into()),
            (None, [_]) => Ok(0),
            (None, [first, ..]) => Err(format!(
                "it holds the arrays {listed}; choose one, as with `array = \"{first}\"` or the path `FILE:{first}`"
            )),
            (Some(wanted), _) => names
                .iter()
                .position(|name| name == wanted)
                .ok_or_else(|| format!("it has no array `{wanted}`, only {listed}")),
        };
        let index = index.map_err(DataError::new)?;
        let entries = match self {
            Self::Npz(npz) => npz.array(&names[index]),
            Self::Matlab(variables) => variables[index].1.clone(),
        };
        entries.map_err(|error| DataError::new(format!("the array `{}`: {error}", names[index])))
    }
}
