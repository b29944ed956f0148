//! MATLAB's `.mat` files of versions 5 to 7, after the MAT-file format's specification.
//!
//! The `matfile` crate leaves out sparse matrices and structures, which is how problems are shipped.

use super::npz::compressed_places;
use super::unpack::Allowance;
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;
use crate::memory::check_memory;

const HEADER: usize = 128;
/// Types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// Classes of arrays.
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;
const MAX_DEPTH: usize = 8;

/// Each numeric variable's name and content. A structure's fields are named as in `Problem.A`.
pub(super) type Variables = Vec<(String, Result<Entries>)>;

pub(super) fn has_header(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB ")
        && bytes
            .get(..HEADER)
            .is_some_and(|header| header.ends_with(b"IM") || header.ends_with(b"MI"))
}

fn truncated() -> DataError {
    DataError::new("it is truncated or damaged: an element runs past its end")
}

/// A sequence of tagged elements.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    /// `bytes` in little-endian order.
    fn little<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }

    fn word(&mut self) -> Result<u32> {
        let (word, rest) = self.rest.split_first_chunk().ok_or_else(truncated)?;
        self.rest = rest;
        Ok(u32::from_le_bytes(self.little(*word)))
    }

    /// The next element's type and content.
    fn next(&mut self) -> Result<(u32, Self)> {
        // An element of up to four bytes has its length in the upper half of its type.
        let (kind, len, padded) = match self.word()? {
            small if small >> 16 != 0 => (small & 0xffff, (small >> 16) as usize, 4),
            kind => {
                let len = self.word()? as usize;
                (kind, len, if kind == COMPRESSED { len } else { len.next_multiple_of(8) })
            }
        };
        let content = self.rest.get(..len).ok_or_else(truncated)?;
        self.rest = self.rest.get(padded..).unwrap_or_default();
        Ok((kind, Self { rest: content, ..*self }))
    }

    fn decode<const N: usize>(self, value: fn([u8; N]) -> f64) -> Result<Vec<f64>> {
        check_memory((40 * self.rest.len() / N) as f64, "its entries")?;
        Ok(self.rest.as_chunks().0.iter().map(|&bytes| value(self.little(bytes))).collect())
    }

    /// The next element's numbers, which MATLAB stores in the smallest type that holds them.
    fn numbers(&mut self) -> Result<Vec<f64>> {
        match self.next()? {
            (1, data) => data.decode(|bytes| i8::from_le_bytes(bytes).into()),
            (2, data) => data.decode(|bytes| u8::from_le_bytes(bytes).into()),
            (3, data) => data.decode(|bytes| i16::from_le_bytes(bytes).into()),
            (4, data) => data.decode(|bytes| u16::from_le_bytes(bytes).into()),
            (5, data) => data.decode(|bytes| i32::from_le_bytes(bytes).into()),
            (6, data) => data.decode(|bytes| u32::from_le_bytes(bytes).into()),
            (7, data) => data.decode(|bytes| f32::from_le_bytes(bytes).into()),
            (9, data) => data.decode(f64::from_le_bytes),
            (12, data) => data.decode(|bytes| i64::from_le_bytes(bytes) as f64),
            (13, data) => data.decode(|bytes| u64::from_le_bytes(bytes) as f64),
            (kind, _) => Err(DataError::new(format!("it is damaged: {kind} is no type of number"))),
        }
    }

    fn counts(&mut self) -> Result<Vec<usize>> {
        Ok(self
            .numbers()?
            .into_iter()
            .map(|count| if count < 0.0 { usize::MAX } else { count as usize })
            .collect())
    }

    fn entries(mut self, flags: u32, shape: &[usize]) -> Result<Entries> {
        ensure(flags & COMPLEX == 0, || "complex matrices are not supported".into())?;
        let &[rows, columns] = shape else {
            return Err(DataError::new("expected an array with two dimensions"));
        };
        if flags & 0xff == SPARSE {
            let (indices, starts) = (self.counts()?, self.counts()?);
            let places = compressed_places(&starts, &indices)?;
            // MATLAB tags a logical matrix's bytes as doubles.
            let values =
                if flags & LOGICAL != 0 { vec![1.0; places.len()] } else { self.numbers()? };
            ensure(values.len() >= places.len(), || truncated().to_string())?;
            return Entries::checked(
                rows,
                columns,
                places.into_iter().map(|(j, i)| (i, j)).zip(values),
            );
        }
        let values = self.numbers()?;
        ensure(rows.checked_mul(columns) == Some(values.len()), || truncated().to_string())?;
        Entries::checked(
            rows,
            columns,
            values.into_iter().enumerate().map(|(k, value)| ((k % rows, k / rows), value)),
        )
    }

    /// Adds the variables of an array, whose name is `path` if it is a field.
    fn array(mut self, path: Option<String>, depth: usize, found: &mut Variables) -> Result<()> {
        if self.rest.is_empty() {
            return Ok(());
        }
        let flags = self.next()?.1.word()?;
        let class = flags & 0xff;
        if ![STRUCT, SPARSE].contains(&class) && !NUMERIC.contains(&class) {
            return Ok(());
        }
        let (shape, own) = (self.counts()?, text(self.next()?.1.rest));
        let name = path.unwrap_or(own);
        if class != STRUCT {
            // MATLAB's own data for objects has no name.
            found.extend((!name.is_empty()).then(|| (name, self.entries(flags, &shape))));
        } else if shape == [1, 1] && depth < MAX_DEPTH {
            let width = self.counts()?.first().copied().unwrap_or(0).max(1);
            for field in self.next()?.1.rest.chunks(width) {
                self.next()?.1.array(Some(format!("{name}.{}", text(field))), depth + 1, found)?;
            }
        }
        Ok(())
    }
}

fn text(bytes: &[u8]) -> String {
    let letters = bytes.iter().take_while(|byte| **byte != 0).take(64);
    letters.map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { '?' }).collect()
}

pub(super) fn parse(bytes: &[u8]) -> Result<Variables> {
    ensure(!bytes.starts_with(b"MATLAB 7.3"), || {
        "it is a MATLAB 7.3 file, which is HDF5; save it with `-v7`".into()
    })?;
    let mut elements =
        Elements { rest: &bytes[HEADER..], is_big_endian: bytes[..HEADER].ends_with(b"MI") };
    let (mut found, mut allowance) = (Variables::new(), Allowance::new());
    while !elements.rest.is_empty() {
        match elements.next()? {
            (MATRIX, array) => array.array(None, 0, &mut found)?,
            (COMPRESSED, packed) => {
                let unpacked =
                    allowance.unpack(&mut flate2::read::ZlibDecoder::new(packed.rest))?;
                if let (MATRIX, array) = (Elements { rest: &unpacked, ..packed }).next()? {
                    array.array(None, 0, &mut found)?;
                }
            }
            (kind, _) => {
                return Err(DataError::new(format!(
                    "it is damaged: {kind} is no type of variable"
                )));
            }
        }
    }
    Ok(found)
}
