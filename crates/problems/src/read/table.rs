//! Finds the header and the numbers in a table, as spreadsheets and scripts save it.

use super::Samples;
use super::cells::{DecimalMark, data_lines, each_row};
use super::text::{any_number, number};
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;
use monobench_methods::names;

const TARGET_NAMES: [&str; 5] = ["y", "target", "label", "class", "response"];

pub(super) struct Table {
    /// The header's cells; empty without one.
    pub names: Vec<String>,
    pub entries: Entries,
}

/// Whether a row above the data is a title or header. One that is mostly numbers is data with a
/// mistake in it, which must not be skipped.
fn is_heading(cells: &[&str]) -> bool {
    let is_number = |cell: &str| any_number(&cell.replace(',', ".")).is_some();
    let is_word = |cell: &str| {
        !is_number(cell)
            && cell.chars().filter(|c| c.is_alphabetic()).count()
                > usize::from(cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)))
    };
    let is_missing = |cell: &str| ["NA", "N/A", "#N/A", "null"].contains(&cell);
    cells.iter().any(|cell| is_word(cell) && !is_missing(cell))
        && !cells.iter().any(|cell| is_number(cell))
}

/// `header` forces the first row below any titles to be a header, or data.
pub(super) fn parse(text: &str, header: Option<bool>) -> Result<Table> {
    let (mut names, mut values, mut mark) =
        (Vec::<String>::new(), Vec::new(), DecimalMark::default());
    let (mut columns, mut rows, mut first_line) = (0, 0, 0);
    // A title such as `Run 3 of 2024`, split at blanks, holds numbers; its width gives it away.
    let mut doubtful_title: Option<(usize, DataError)> = None;
    let has_separator = each_row(text, |line, cells| {
        if rows == 0 {
            let counts_up =
                cells.len() > 2 && cells.iter().enumerate().all(|(i, cell)| cell.parse() == Ok(i));
            let is_forced = header == Some(true) && names.len() != cells.len();
            if is_heading(cells) || is_forced {
                names = cells.iter().map(|&cell| cell.into()).collect();
                return Ok(());
            }
            if counts_up && header.is_none() && names.len() != cells.len() && text.contains('.') {
                let fix = "delete it if it is a header, or write `0.0` if it is data";
                return Err(DataError::at(
                    line,
                    format!("the row 0, 1, 2, ... is ambiguous: {fix}"),
                ));
            }
            if doubtful_title.is_none()
                && is_heading(&cells[..1])
                && let Err(error) = number(cells[0], line)
            {
                doubtful_title = Some((cells.len(), error));
                return Ok(());
            }
            if let Some((_, error)) = doubtful_title.take_if(|(width, _)| *width == cells.len()) {
                return Err(error);
            }
            (columns, first_line) = (cells.len(), line);
        }
        if cells.len() != columns {
            return Err(DataError::at(
                line,
                format!(
                    "this row has {} values but line {first_line} has {columns}; is the file truncated, or does it have decimal commas?",
                    cells.len()
                ),
            ));
        }
        for (column, cell) in cells.iter().enumerate() {
            if cell.is_empty() {
                return Err(DataError::at(
                    line,
                    format!("column {} is empty; if it holds row names, leave it out", column + 1),
                ));
            }
            values.push(mark.read(cell, line)?);
        }
        rows += 1;
        Ok(())
    })?;
    ensure(rows > 0, || "it holds no rows of numbers".into())?;
    mark.check(data_lines(text).last().is_some_and(|(_, line)| line.contains(';')))?;
    if names.len() != columns {
        // One name too many or too few is a lost column or a column of row names, more likely than a title.
        if has_separator && names.len() > 2 && names.len().abs_diff(columns) == 1 {
            return Err(DataError::at(
                first_line,
                format!("the header has {} names but this row has {columns} values", names.len()),
            ));
        }
        names.clear();
    }
    let has_index = columns > 1 && names.first().is_some_and(String::is_empty);
    ensure(!has_index, || {
        "its first column has no name and seems to number the rows; save it without that column"
            .into()
    })?;
    Ok(Table { names, entries: Entries::from_row_major(rows, columns, values)? })
}

impl Table {
    /// Splits off the column that `target` names: `first`, `last` or a header's cell.
    pub fn into_samples(self, target: Option<&str>, notes: &mut Vec<String>) -> Result<Samples> {
        let Entries { rows, columns, .. } = self.entries;
        ensure(columns >= 2, || {
            "it needs a column of targets and at least one of features".into()
        })?;
        let named = |wanted: &str| self.names.iter().position(|name| names::same(name, wanted));
        let column = match target {
            Some(name) => named(name).or(match name {
                "first" => Some(0),
                "last" => Some(columns - 1),
                _ => None,
            }),
            None => {
                Some(TARGET_NAMES.iter().rev().find_map(|name| named(name)).unwrap_or_else(|| {
                    notes.push(
                        "the last column is taken as the target; set `target` to choose".into(),
                    );
                    columns - 1
                }))
            }
        };
        let choices = self.names.iter().map(String::as_str).chain(["first", "last"]);
        let column = column.ok_or_else(|| {
            DataError::new(names::unknown("target column", target.unwrap_or_default(), choices))
        })?;
        let (mut features, mut targets) = (Entries::new(rows, columns - 1)?, vec![0.0; rows]);
        for (i, j, value) in self.entries.iter() {
            if j == column {
                targets[i] += value;
            } else {
                features.push(i, j - usize::from(j > column), value);
            }
        }
        Ok(Samples { features, targets })
    }
}
