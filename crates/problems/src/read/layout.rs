//! Works out from a table's first rows where its data begins, and what each column holds.

use super::cells::{comment_above, data_lines, each_row, separator, truth};
use super::options::{Expected, Options};
use super::text::{any_number, number};
use crate::DataError;
use crate::error::Result;
use monobench_methods::names;

const SAMPLE: usize = 200;
/// In order of preference.
pub(super) const TARGET_NAMES: [&str; 5] = ["response", "class", "label", "target", "y"];
/// What pandas and R call an index that has become a column.
const INDEX_NAMES: [&str; 7] = ["index", "level_0", "id", "X", "...1", "row", "rownames"];

struct Row {
    line: usize,
    cells: Vec<String>,
}

pub(super) struct Layout {
    pub separator: Option<u8>,
    /// The line of the first row of data.
    pub first_line: usize,
    /// One for each column; empty without a header.
    pub names: Vec<String>,
    pub is_text: Vec<bool>,
    /// Whether each column only names or numbers the rows.
    pub is_index: Vec<bool>,
    /// The guesses that were made.
    pub notes: Vec<String>,
}

pub(super) fn is_number(cell: &str) -> bool {
    any_number(&cell.replace(',', ".")).is_some() || truth(cell).is_some()
}

fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "null", "None", "<NA>"].contains(&cell)
}

fn is_word(cell: &str) -> bool {
    let starts_like_number = cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    !is_number(cell)
        && !is_missing(cell)
        && cell.chars().filter(|c| c.is_alphabetic()).count() > usize::from(starts_like_number)
}

/// Whether `cells` are `first`, `first + 1`, ..., written as whole numbers.
fn counts_from<'a>(first: usize, cells: impl IntoIterator<Item = &'a String>) -> bool {
    (first..).zip(cells).all(|(count, cell)| cell.parse() == Ok(count))
}

/// The columns in which the later rows hold text and never a number. A column of numbers that are
/// spelled wrongly, such as `5%`, is not text: it must be an error, and not be left out.
fn text_columns(rows: &[Row]) -> Vec<bool> {
    let with_numbers: Vec<&Row> =
        rows.iter().filter(|row| row.cells.iter().any(|cell| is_number(cell))).collect();
    let width = with_numbers.last().map_or(0, |row| row.cells.len());
    let body: Vec<&&Row> = with_numbers.iter().filter(|row| row.cells.len() == width).collect();
    let body = &body[usize::from(body.len() > 2)..];
    let is_label = |cell: &str| {
        let starts_with_word = cell.starts_with(char::is_alphabetic) && !is_missing(cell);
        starts_with_word || is_word(cell) || cell.matches(['-', '/', ':']).count() >= 2
    };
    let is_text = |j: usize| {
        let mut cells = body.iter().map(|row| row.cells[j].as_str());
        !cells.clone().any(is_number) && cells.any(is_label)
    };
    (0..width).map(is_text).collect()
}

/// Whether a row above the data is a title, a header or a row of units. One that is mostly numbers
/// is data with a mistake in it, which must not be skipped.
fn is_heading(cells: &[String], is_text: &[bool], follows_header: bool) -> bool {
    let is_aligned = cells.len() == is_text.len();
    let values = || {
        cells.iter().enumerate().filter(|(j, _)| !(is_aligned && is_text[*j])).map(|(_, cell)| cell)
    };
    let numbers: Vec<&String> = values().filter(|cell| is_number(cell)).collect();
    if numbers.is_empty() {
        let is_unit =
            |cell: &String| !is_missing(cell) && !cell.contains(|c: char| c.is_ascii_digit());
        return values().any(|cell| is_word(cell) || (follows_header && is_unit(cell)));
    }
    // pandas numbers the columns that have no name, and leaves the index's name blank.
    let has_target = values().any(|cell| TARGET_NAMES.iter().any(|name| names::same(name, cell)));
    let is_numbered = counts_from(0, numbers.iter().copied())
        && (values().any(|cell| is_word(cell)) || cells[0].is_empty());
    let is_labelled = has_target && numbers.iter().all(|cell| cell.parse::<u64>().is_ok());
    !follows_header && (is_numbered || is_labelled)
}

/// Whether a first row `0, 1, 2, ...` is a header, and whether that is beyond doubt.
fn is_counting_header(
    first: &Row,
    below: &[Row],
    total: usize,
    is_text: &[bool],
    expected: Expected,
) -> (bool, bool) {
    let (width, Some(next)) = (first.cells.len(), below.first()) else { return (false, true) };
    let has_points = below.iter().flat_map(|row| &row.cells).all(|cell| cell.contains(['.', ',']));
    let fits = |rows: usize| match expected {
        Expected::Square => rows == width,
        Expected::Vector(len) => rows.min(width) == 1 && len.is_some_and(|len| len == rows * width),
        Expected::Any => false,
    };
    match () {
        () if next.cells.len() == width + 1 || is_text.contains(&true) || fits(total - 1) => {
            (true, true)
        }
        () if fits(total) => (false, true),
        () if width > 2 && has_points => (true, false),
        () if total == width || counts_from(width, &next.cells) => (false, false),
        () => (width > 2 || has_points, false),
    }
}

impl Layout {
    pub fn find(text: &str, options: Options) -> Result<Self> {
        let (separator, mut rows) = (separator(text), Vec::new());
        each_row(data_lines(text).take(SAMPLE), separator, |line, cells| {
            rows.push(Row { line, cells: cells.iter().map(|&cell| cell.into()).collect() });
            Ok(())
        })?;
        let mut layout = Self {
            separator,
            first_line: 0,
            names: Vec::new(),
            is_text: text_columns(&rows),
            is_index: Vec::new(),
            notes: Vec::new(),
        };
        let (headings, body) = rows.split_at(layout.count_headings(text, &rows, options)?);
        let first = body.first().ok_or_else(|| DataError::new("it holds no rows of numbers"))?;
        layout.first_line = first.line;
        layout.is_text.resize(first.cells.len(), false);
        layout.is_index = vec![false; first.cells.len()];
        layout.find_names(text, headings, body, options)?;
        layout.find_index(body, options);
        Ok(layout)
    }

    fn count_headings(&mut self, text: &str, rows: &[Row], options: Options) -> Result<usize> {
        let width = self.is_text.len();
        let mut has_header = false;
        for (count, row @ Row { line, cells }) in rows.iter().enumerate() {
            let (below, is_wide) =
                (&rows[count + 1..], (width.saturating_sub(1)..=width).contains(&cells.len()));
            // A title such as `Run 3 of 2024`, split at blanks, holds numbers; its width gives it away.
            let is_title = cells.len() != width && is_word(&cells[0]) && !below.is_empty();
            if is_title || is_heading(cells, &self.is_text, has_header) {
                has_header |=
                    is_wide && (cells.len() == width || (width > 2 && self.separator.is_some()));
                continue;
            }
            if has_header || options.header == Some(false) {
                return Ok(count);
            }
            let is_blank_corner =
                cells[0].is_empty() && below.first().is_some_and(|next| !next.cells[0].is_empty());
            if options.header == Some(true)
                || (is_blank_corner && self.is_text.first() == Some(&true))
            {
                has_header = true;
                continue;
            }
            if !counts_from(0, cells) {
                let word = cells
                    .iter()
                    .zip(&self.is_text)
                    .find(|(cell, is_text)| !**is_text && !cell.is_empty() && !is_number(cell));
                return match word.map(|(cell, _)| number(cell, *line)) {
                    Some(Err(error))
                        if options.columns.is_none() && options.index != Some(true) =>
                    {
                        Err(error.followed_by("; if this row is a header, set `header = true`"))
                    }
                    _ => Ok(count),
                };
            }
            let total = data_lines(text).count() - count;
            let (is_header, is_sure) =
                is_counting_header(row, below, total, &self.is_text, options.expected);
            if is_header || !is_sure {
                let (reading, other) = if is_header {
                    ("a header, as pandas writes one", false)
                } else {
                    ("data", true)
                };
                self.notes.push(format!("line {line} counts 0, 1, ... and is read as {reading}; if that is wrong, set `header = {other}`"));
            }
            return Ok(count + usize::from(is_header));
        }
        Ok(rows.len())
    }

    fn find_names(
        &mut self,
        text: &str,
        headings: &[Row],
        body: &[Row],
        options: Options,
    ) -> Result<()> {
        let (width, first) = (self.is_text.len(), &body[0]);
        let column = || body.iter().map(|row| &row.cells[0]);
        let raw = text.lines().nth(first.line - 1).unwrap_or("").trim();
        // R writes no name above its row names, nor does pandas show one between blanks.
        let has_row_names = options.index.unwrap_or_else(|| {
            let is_counted =
                body.len() > 1 && (counts_from(0, column()) || counts_from(1, column()));
            self.is_text[0] || is_counted || (raw.starts_with('"') && !raw.ends_with('"'))
        });
        let fits = |row: &&Row| {
            row.cells.len() == width || (has_row_names && row.cells.len() + 1 == width)
        };
        let wanted = || {
            options
                .target
                .into_iter()
                .chain(options.columns.into_iter().flatten().map(String::as_str))
                .chain(TARGET_NAMES)
        };
        let is_wanted = |row: &&Row| row.cells.iter().any(|cell| wanted().any(|name| name == cell));
        // Between blanks a title may have as many words as there are columns, so the nearest row counts.
        let mut candidates = headings.iter().filter(fits);
        let plainest =
            candidates.clone().find(|row| row.cells.len() == width && self.separator.is_some());
        let header = candidates.clone().find(is_wanted).or(plainest).or(candidates.next_back());
        if let Some(header) = header.filter(|_| options.header != Some(false)) {
            self.names = vec![String::new(); width - header.cells.len()];
            self.names.extend(header.cells.iter().cloned());
            let skipped = headings.iter().filter(|row| row.line > header.line);
            self.notes.extend(skipped.map(|row| {
                format!("line {} holds no numbers, and is skipped as a row of units", row.line)
            }));
        } else if let Some(last) = headings.last().filter(|_| self.separator.is_some()) {
            // One name too many or too few is more likely a lost column than a title.
            if last.cells.len() > 2 && last.cells.len().abs_diff(width) == 1 {
                let hint = if last.cells.len() < width {
                    "; if the first column names the rows, set `index = true`"
                } else {
                    ""
                };
                return Err(DataError::at(
                    first.line,
                    format!(
                        "the header has {} names but this row has {width} values{hint}",
                        last.cells.len()
                    ),
                ));
            }
        } else if headings.is_empty() && options.header != Some(false) {
            let is_header = |cells: &Vec<String>| {
                cells.len() == width
                    && cells.iter().any(|cell| is_word(cell))
                    && !cells.iter().any(|cell| cell.contains('.') && is_number(cell))
            };
            self.names = comment_above(text, first.line, self.separator)
                .filter(is_header)
                .unwrap_or_default();
        }
        Ok(())
    }

    fn find_index(&mut self, body: &[Row], options: Options) {
        if options.index == Some(false) || self.is_index.len() < 2 {
            return;
        }
        let counts = |j: usize, first| {
            body.len() > 1 && counts_from(first, body.iter().filter_map(|row| row.cells.get(j)))
        };
        for (j, name) in self.names.iter().enumerate() {
            let is_leading = self.is_index[..j].iter().all(|is_index| *is_index);
            let is_former_index = INDEX_NAMES.iter().any(|known| {
                name == known || (known.len() > 1 && name.eq_ignore_ascii_case(known))
            });
            let is_unnamed = name.is_empty() || name.starts_with("Unnamed: ");
            self.is_index[j] =
                is_leading && (is_unnamed || (is_former_index && (counts(j, 0) || counts(j, 1))));
        }
        let is_too_wide = match options.expected {
            Expected::Vector(_) => self.is_index.len() == 2,
            Expected::Square => body.len() + 1 == self.is_index.len() || body.len() + 10 > SAMPLE,
            Expected::Any => false,
        };
        let is_counted = counts(0, 0) || counts(0, 1);
        self.is_index[0] |= options.index == Some(true) || (is_too_wide && is_counted);
        if !self.is_index[0] && is_counted && body.len() > 2 && options.columns.is_none() {
            self.notes.push("the first column counts the rows and is read as data; if it is an index, set `index = true`".into());
        }
    }
}
