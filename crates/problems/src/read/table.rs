//! Tables of numbers as spreadsheets and scripts save them.

use super::Samples;
use super::text::{any_number, content_lines, number, quoted};
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;
use csv::{ReaderBuilder, StringRecord, Trim};
use monobench_methods::names;

const TARGET_NAMES: [&str; 5] = ["y", "target", "label", "class", "response"];

pub(super) struct Table {
    /// The header's cells; empty without one.
    pub names: Vec<String>,
    pub entries: Entries,
}

/// A spreadsheet's error value, such as `#DIV/0!`, at the start of a row is no comment.
fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_comment = |line: &str| {
        let Some(rest) = line.trim_start().strip_prefix('#') else { return false };
        let word = rest.split([',', ';', '\t', ' ']).next().unwrap_or("");
        !(["N/A", "NV"].contains(&word)
            || (word.ends_with(['!', '?']) && word.len() > 3 && word == word.to_uppercase()))
    };
    content_lines(text, &['%']).filter(move |(_, line)| !is_comment(line))
}

/// The separator that `rows` hold, in order of how surely it marks cells. `None` is blanks.
fn separator(text: &str, rows: &[&str]) -> Option<u8> {
    let declared =
        text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    // A title may start with a digit too, so the first row has a say only where it is needed.
    let later = if rows.len() > 1 { &rows[1..] } else { rows };
    let is_padding = |mark: u8| mark == b'\t' && later.iter().any(|row| row.contains(",\t"));
    let is_held = |&mark: &u8| {
        rows.iter().any(|row| row.trim().as_bytes().contains(&mark)) && !is_padding(mark)
    };
    // In `1,5 2,5` the commas cannot separate cells; in `1, 5` or `1,5` they can.
    let has_blank_cells =
        later.iter().flat_map(|row| row.split(',')).any(|cell| cell.trim().contains(' '));
    let has_cell_commas = rows.iter().any(|row| row.contains(',')) && !has_blank_cells;
    declared
        .filter(u8::is_ascii)
        .or(b";\t|".iter().copied().find(is_held))
        .or(has_cell_commas.then_some(b','))
}

/// Calls `visit` on the cells of each row that has any, without empty ones at its end. Returns
/// whether a mark separates them, and not blanks.
fn each_row(text: &str, mut visit: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<bool> {
    let lines = data_lines(text);
    let starts_like_number = |line: &&str| {
        line.trim_start_matches([' ', '\t', '"', '+', '-', '−', '.'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let sample: Vec<&str> =
        lines.clone().map(|(_, line)| line).filter(starts_like_number).take(100).collect();
    let Some(separator) = separator(text, &sample) else {
        return lines
            .into_iter()
            .try_for_each(|(line, content)| {
                visit(
                    line,
                    &content
                        .split_whitespace()
                        .map(|cell| cell.trim_matches('"'))
                        .collect::<Vec<_>>(),
                )
            })
            .map(|()| false);
    };
    // Comments are dropped first, as a quote in one would swallow the rows after it.
    let (numbers, kept): (Vec<usize>, Vec<&str>) = lines.unzip();
    let kept = kept.join("\n");
    let mut builder = ReaderBuilder::new();
    let mut reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(kept.as_bytes());
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| DataError::new(error.to_string()))? {
        let line = record
            .position()
            .and_then(|position| numbers.get(position.line() as usize - 1))
            .copied()
            .unwrap_or(0);
        let cells: Vec<&str> = record.iter().map(|cell| cell.trim_matches('"')).collect();
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if used > 0 {
            visit(line, &cells[..used])?;
        }
    }
    Ok(true)
}

/// What the cells so far show about the decimal mark.
#[derive(Default)]
struct DecimalMark {
    point: Option<usize>,
    comma: Option<(usize, String)>,
    /// Whether some comma cannot be a thousands separator, as those in `1,5` and `0,125` cannot.
    is_comma_certain: bool,
}

impl DecimalMark {
    fn read(&mut self, cell: &str, line: usize) -> Result<f64> {
        let Some((whole, fraction)) = cell.split_once(',') else {
            if cell.contains('.') {
                self.point.get_or_insert(line);
            }
            return number(cell, line);
        };
        let digits = whole.trim_start_matches(['+', '-', '−']);
        let may_be_thousands = fraction.len() == 3
            && fraction.bytes().all(|byte| byte.is_ascii_digit())
            && (1..=3).contains(&digits.len())
            && !digits.starts_with('0');
        self.is_comma_certain |= !may_be_thousands;
        self.comma.get_or_insert_with(|| (line, quoted(cell)));
        number(&format!("{whole}.{fraction}"), line).or_else(|_| number(cell, line))
    }

    /// Spreadsheets that separate cells by semicolons are those that write decimal commas.
    fn check(self, has_semicolons: bool) -> Result<()> {
        match (self.comma, self.point) {
            (Some((line, cell)), Some(other)) => Err(DataError::at(
                line,
                format!(
                    "{cell} is ambiguous, as line {other} has a decimal point; use one decimal mark and no thousands separators"
                ),
            )),
            (Some((line, cell)), None) if !self.is_comma_certain && !has_semicolons => {
                Err(DataError::at(
                    line,
                    format!(
                        "{cell} is ambiguous: a decimal comma or a thousands separator? Use decimal points and no separators"
                    ),
                ))
            }
            _ => Ok(()),
        }
    }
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
