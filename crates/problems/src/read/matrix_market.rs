//! The Matrix Market exchange format.

use super::text::{content_lines, number, quoted};
use crate::DataError;
use crate::error::Result;
use crate::limits::MAX_ENTRIES;
use crate::linear::Entries;

pub(super) fn has_banner(text: &str) -> bool {
    // A mangled banner counts too, or the file would pass for a table of three columns.
    text.lines().take(5).any(|line| line.to_lowercase().contains("matrixmarket"))
        || banner(text).is_some()
}

/// The banner's line and its words after the first.
fn banner(text: &str) -> Option<(usize, Vec<String>)> {
    let mut preamble =
        content_lines(text, &['#']).take_while(|(_, line)| line.trim_start().starts_with('%'));
    preamble.find_map(|(number, line)| {
        let line = line.trim_start_matches(['%', ' ', '\t']).to_lowercase();
        Some((
            number,
            line.strip_prefix("matrixmarket")?.split_whitespace().map(String::from).collect(),
        ))
    })
}

struct Layout {
    is_coordinate: bool,
    is_pattern: bool,
    /// The factor that mirrors an entry, for symmetric and skew-symmetric storage.
    mirror: Option<f64>,
}

fn layout(text: &str) -> Result<Layout> {
    let (line, words) = banner(text).unwrap_or((1, Vec::new()));
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match words[..] {
        [_, _, "complex", _] => Err(DataError::at(line, "complex matrices are not supported")),
        [
            "matrix",
            format @ ("coordinate" | "array"),
            field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
            symmetry @ ("general" | "symmetric" | "hermitian" | "skew-symmetric"),
        ] if (format, field) != ("array", "pattern") => Ok(Layout {
            is_coordinate: format == "coordinate",
            is_pattern: field == "pattern",
            mirror: (symmetry != "general").then_some(if symmetry == "skew-symmetric" {
                -1.0
            } else {
                1.0
            }),
        }),
        _ => Err(DataError::at(
            line,
            "expected a banner such as `%%MatrixMarket matrix coordinate real general`",
        )),
    }
}

fn whole(token: &str, line: usize) -> Result<usize> {
    token.parse().map_err(|_| {
        DataError::at(
            line,
            format!("{} is not a whole number within the size limit", quoted(token)),
        )
    })
}

pub(super) fn parse(text: &str) -> Result<Entries> {
    let layout = layout(text)?;
    let mut lines = content_lines(text, &['%', '#']);
    let (size_line, sizes) =
        lines.next().ok_or_else(|| DataError::new("it is truncated: no size line"))?;
    let sizes = sizes
        .split_whitespace()
        .map(|token| whole(token, size_line))
        .collect::<Result<Vec<_>>>()?;
    let at_size = |message: String| DataError::at(size_line, message);
    let (rows, columns) = match (&sizes[..], layout.is_coordinate) {
        (&[rows, columns, _], true) | (&[rows, columns], false) => (rows, columns),
        (_, true) => {
            return Err(at_size("expected the numbers of rows, columns and entries".into()));
        }
        (_, false) => return Err(at_size("expected the numbers of rows and columns".into())),
    };
    let mut entries = Entries::new(rows, columns).map_err(|error| at_size(error.to_string()))?;
    entries.is_sparse = layout.is_coordinate;
    if layout.mirror.is_some() && rows != columns {
        return Err(at_size(format!("a symmetric matrix cannot be {rows} × {columns}")));
    }
    // An array lists each column from this row on.
    let first_row =
        |column: usize| layout.mirror.map_or(0, |sign| column + usize::from(sign < 0.0));
    let promised = sizes
        .get(2)
        .copied()
        .unwrap_or_else(|| (0..columns).map(|j| rows.saturating_sub(first_row(j))).sum());
    if promised > MAX_ENTRIES {
        return Err(at_size(format!("{promised} entries are beyond the limit of {MAX_ENTRIES}")));
    }
    let mut places =
        (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    let (mut found, mut last_line, mut triangles) = (0, size_line, [false; 2]);
    let mut store = |line: usize, (row, column): (usize, usize), value: f64| {
        (found, last_line) = (found + 1, line);
        if found > promised {
            return Err(DataError::at(
                line,
                format!("more than the {promised} entries that the header promises"),
            ));
        }
        entries.append(row, column, value)?;
        match layout.mirror {
            Some(sign) if row != column => {
                entries.append(column, row, sign * value)?;
                triangles[usize::from(row < column)] = true;
            }
            Some(sign) if sign < 0.0 && value != 0.0 => {
                return Err(DataError::at(line, "a skew-symmetric matrix has a zero diagonal"));
            }
            _ => {}
        }
        if triangles == [true; 2] {
            return Err(DataError::at(
                line,
                "symmetric storage lists one triangle, but this has both; is it `general`?",
            ));
        }
        Ok(())
    };
    for (line, content) in lines {
        let mut tokens = content.split_whitespace();
        if !layout.is_coordinate {
            tokens.try_for_each(|token| {
                store(line, places.next().unwrap_or_default(), number(token, line)?)
            })?;
            continue;
        }
        let (row, column, value) = match (std::array::from_fn(|_| tokens.next()), layout.is_pattern)
        {
            ([Some(row), Some(column), None, None], true) => (row, column, 1.0),
            ([Some(row), Some(column), Some(value), None], false) => {
                (row, column, number(value, line)?)
            }
            (_, true) => return Err(DataError::at(line, "expected a row and a column")),
            (_, false) => {
                return Err(DataError::at(
                    line,
                    "expected a row, a column and a value; is the file truncated?",
                ));
            }
        };
        let (row, column) = (whole(row, line)?, whole(column, line)?);
        if !(1..=rows).contains(&row) || !(1..=columns).contains(&column) {
            return Err(DataError::at(
                line,
                format!(
                    "entry ({row}, {column}) is outside a {rows} × {columns} matrix, counted from 1"
                ),
            ));
        }
        store(line, (row - 1, column - 1), value)?;
    }
    if found < promised {
        return Err(DataError::at(
            last_line,
            format!("the file is truncated: it has {found} of {promised} entries"),
        ));
    }
    Ok(entries)
}
