//! The text that Octave's `save` writes by default.

use super::text::{any_number, decode_text, quoted};
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;

const ADVICE: &str = "save it with `save -v7`";
const NAME: &str = "# name: ";

pub(super) struct Octave(String);

pub(super) fn is_announced(bytes: &[u8]) -> bool {
    let start = decode_text(&bytes[..bytes.len().min(2000)]);
    let lines = || start.lines();
    lines()
        .zip(lines().skip(1))
        .any(|(name, kind)| name.starts_with(NAME) && kind.starts_with("# type: "))
}

impl Octave {
    pub fn new(text: String) -> Result<Self> {
        // Their members are written as variables are.
        let is_nested = |line: &str| {
            line.starts_with("# type: ") && (line.contains("struct") || line.contains("cell"))
        };
        ensure(!text.lines().any(is_nested), || {
            format!("it is Octave's text, with a structure or a cell array; {ADVICE}")
        })?;
        Ok(Self(text))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.lines().filter_map(|line| Some(line.strip_prefix(NAME)?.trim().into())).collect()
    }

    pub fn array(&self, name: &str) -> Result<Entries> {
        let is_start = |line: &str| line.strip_prefix(NAME).is_some_and(|own| own.trim() == name);
        let lines = (1..).zip(self.0.lines()).skip_while(|(_, line)| !is_start(line)).skip(1);
        let lines = lines.take_while(|(_, line)| !line.starts_with(NAME));
        let field = |key: &str| {
            lines.clone().find_map(|(_, line)| {
                line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(": ")
            })
        };
        let size = |key: &str| field(key).and_then(|size| size.trim().parse::<usize>().ok());
        let mut words = lines
            .clone()
            .filter(|(_, line)| !line.starts_with('#'))
            .flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
        let mut next = || match words.next() {
            Some((line, word)) => {
                any_number(word).filter(|value| !value.is_nan()).ok_or_else(|| {
                    DataError::new(format!("{} on line {line} is not a number", quoted(word)))
                })
            }
            None => Err(DataError::new("it is truncated")),
        };
        let kind = field("type")
            .unwrap_or("")
            .trim()
            .trim_start_matches("global ")
            .trim_start_matches("float ");
        let (rows, columns, count) = match (kind, size("rows"), size("columns"), size("nnz")) {
            ("scalar" | "bool", ..) => (1, 1, 1),
            ("matrix", Some(rows), Some(columns), _) => {
                (rows, columns, rows.saturating_mul(columns))
            }
            ("diagonal matrix", Some(rows), Some(columns), _) => (rows, columns, rows.min(columns)),
            ("sparse matrix" | "sparse bool matrix", Some(rows), Some(columns), Some(count)) => {
                (rows, columns, count)
            }
            _ => {
                return Err(DataError::new(format!(
                    "this {} is not read from Octave's text; {ADVICE}",
                    quoted(kind)
                )));
            }
        };
        let mut entries = Entries::new(rows, columns)?;
        entries.is_sparse = kind.starts_with("sparse");
        for index in 0..count {
            let (row, column) = match kind {
                "diagonal matrix" => (index, index),
                "sparse matrix" | "sparse bool matrix" => {
                    ((next()? as usize).wrapping_sub(1), (next()? as usize).wrapping_sub(1))
                }
                _ => (index / columns, index % columns),
            };
            ensure(row < rows && column < columns, || {
                format!("an entry is outside its {rows} × {columns}")
            })?;
            entries.append(row, column, next()?)?;
        }
        ensure(next().is_err(), || format!("it has more than its {count} entries"))?;
        Ok(entries)
    }
}
