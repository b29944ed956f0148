//! The meaning of the records of an MPS file.

use super::Section;
use crate::DataError;
use crate::error::{Result, ensure};
use crate::linear::Entries;
use crate::quadratic::ProgramData;
use crate::read::text::{any_number, number, quoted};
use std::collections::{HashMap, HashSet};

/// Bounds of this size stand for infinity.
const INFINITE: f64 = 1e20;
const INTEGERS: &str =
    "integer variables are not supported; remove the markers or bounds to solve the relaxation";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RowId {
    Objective,
    /// A further `N` row, which constrains nothing.
    Free,
    Constraint(usize),
}

struct Row {
    kind: char,
    rhs: Option<f64>,
    range: Option<f64>,
}

struct Column<'a> {
    name: &'a str,
    cost: f64,
    lower: Option<f64>,
    upper: f64,
}

impl<'a> Column<'a> {
    fn new(name: &'a str) -> Self {
        Self { name, cost: 0.0, lower: None, upper: f64::INFINITY }
    }
}

#[derive(Default)]
pub(super) struct Builder<'a> {
    data: ProgramData,
    objective_name: Option<&'a str>,
    row_ids: HashMap<&'a str, RowId>,
    rows: Vec<Row>,
    column_ids: HashMap<&'a str, usize>,
    columns: Vec<Column<'a>>,
    /// The rows that the column being read has entries in.
    filled: Vec<RowId>,
    q_filled: HashSet<(usize, usize)>,
    /// The columns that COLUMNS does not list, and the line that first names each.
    undeclared: Vec<(usize, usize)>,
    /// The first set named in RHS, RANGES and BOUNDS, which is the one that counts.
    sets: [Option<&'a str>; 3],
    notes: Vec<String>,
}

fn bound(token: &str, line: usize) -> Result<f64> {
    match any_number(token) {
        Some(value) if value.abs() >= INFINITE => Ok(f64::INFINITY.copysign(value)),
        _ => number(token, line),
    }
}

impl<'a> Builder<'a> {
    pub fn read(&mut self, section: Section, fields: &[&'a str], line: usize) -> Result<()> {
        let fail = |message: &str| Err(DataError::at(line, message));
        match (section, fields) {
            (Section::Sense, [sense]) => match sense.to_ascii_uppercase().as_str() {
                "MAX" | "MAXIMIZE" | "MAXIMISE" => self.data.is_maximisation = true,
                "MIN" | "MINIMIZE" | "MINIMISE" => self.data.is_maximisation = false,
                _ => return fail("OBJSENSE is MIN or MAX"),
            },
            (Section::ObjectiveName, [name]) => self.objective_name = Some(name),
            (Section::Rows, [kind, name]) => self.declare_row(kind, name, line)?,
            (Section::Rows, _) => return fail("expected a row's type and name"),
            (Section::Columns, [_, marker, ..])
                if marker.trim_matches('\'') == "MARKER" && !self.row_ids.contains_key(marker) =>
            {
                return fail(INTEGERS);
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.read_column(name, pairs, line)?
            }
            (Section::Rhs | Section::Ranges, _) if (2..=5).contains(&fields.len()) => {
                self.read_sides(section, fields, line)?
            }
            (Section::Bounds, [kind, rest @ ..]) => self.read_bound(kind, rest, line)?,
            (Section::Triangle | Section::Square, [name, pairs @ ..])
                if matches!(pairs.len(), 2 | 4) =>
            {
                self.read_curvature(section, name, pairs, line)?;
            }
            (Section::Name, _) => return fail("expected ROWS"),
            _ => {
                return fail(
                    "expected a name, then one or two pairs of a name and a value; is the file truncated?",
                );
            }
        }
        Ok(())
    }

    fn row(&self, name: &str, line: usize) -> Result<RowId> {
        self.row_ids
            .get(name)
            .copied()
            .ok_or_else(|| DataError::at(line, format!("the row {} is not in ROWS", quoted(name))))
    }

    fn column(&mut self, name: &'a str, line: usize) -> usize {
        *self.column_ids.entry(name).or_insert_with(|| {
            self.undeclared.push((self.columns.len(), line));
            self.columns.push(Column::new(name));
            self.columns.len() - 1
        })
    }

    fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|old| old == note) {
            self.notes.push(note.into());
        }
    }

    fn is_first_set(&mut self, which: usize, name: Option<&'a str>) -> bool {
        let is_first = name.is_none_or(|name| *self.sets[which].get_or_insert(name) == name);
        if !is_first {
            self.note(&format!(
                "only the first {} set is used",
                ["RHS", "RANGES", "BOUNDS"][which]
            ));
        }
        is_first
    }

    fn declare_row(&mut self, kind: &str, name: &'a str, line: usize) -> Result<()> {
        let id = match kind.to_ascii_uppercase().parse() {
            Ok('N') if *self.objective_name.get_or_insert(name) == name => RowId::Objective,
            Ok('N') => RowId::Free,
            Ok(kind @ ('E' | 'L' | 'G')) => {
                self.rows.push(Row { kind, rhs: None, range: None });
                RowId::Constraint(self.rows.len() - 1)
            }
            _ => {
                return Err(DataError::at(
                    line,
                    format!("the row type {} is not N, E, L or G", quoted(kind)),
                ));
            }
        };
        match self.row_ids.insert(name, id) {
            Some(_) => {
                Err(DataError::at(line, format!("the row {} is declared twice", quoted(name))))
            }
            None => Ok(()),
        }
    }

    /// Fails if the column just read has two entries in one row.
    fn close_column(&mut self) -> Result<()> {
        let distinct: HashSet<_> = self.filled.iter().collect();
        let name = || quoted(self.columns.last().map_or("", |column| column.name));
        ensure(distinct.len() == self.filled.len(), || {
            format!("the column {} has two entries in one row", name())
        })?;
        self.filled.clear();
        Ok(())
    }

    fn read_column(&mut self, name: &'a str, pairs: &[&str], line: usize) -> Result<()> {
        if self.columns.last().is_none_or(|last| last.name != name) {
            self.close_column().map_err(|error| DataError::at(line - 1, error.to_string()))?;
            if self.column_ids.insert(name, self.columns.len()).is_some() {
                return Err(DataError::at(
                    line,
                    format!("the entries of the column {} must stand together", quoted(name)),
                ));
            }
            self.columns.push(Column::new(name));
        }
        let column = self.columns.len() - 1;
        for [row, value] in pairs.as_chunks().0 {
            let (row, value) = (self.row(row, line)?, number(value, line)?);
            match row {
                RowId::Free => continue,
                RowId::Objective => self.columns[column].cost = value,
                RowId::Constraint(row) => self.data.a.push(row, column, value),
            }
            self.filled.push(row);
        }
        Ok(())
    }

    fn read_sides(&mut self, section: Section, fields: &[&'a str], line: usize) -> Result<()> {
        // The set's name may be blank, which leaves an even number of fields.
        let (set, pairs) = fields.split_at(fields.len() % 2);
        if !self.is_first_set(usize::from(section == Section::Ranges), set.first().copied()) {
            return Ok(());
        }
        for [name, value] in pairs.as_chunks().0 {
            let place = match (self.row(name, line)?, section) {
                (RowId::Constraint(row), Section::Rhs) => &mut self.rows[row].rhs,
                (RowId::Constraint(row), _) => &mut self.rows[row].range,
                (RowId::Objective, Section::Rhs) => {
                    self.data.constant = -number(value, line)?;
                    continue;
                }
                _ => continue,
            };
            if place.replace(bound(value, line)?).is_some() {
                return Err(DataError::at(
                    line,
                    format!("the row {} is given a value twice", quoted(name)),
                ));
            }
        }
        Ok(())
    }

    fn read_bound(&mut self, kind: &str, fields: &[&'a str], line: usize) -> Result<()> {
        let kind = kind.to_ascii_uppercase();
        let has_value = match kind.as_str() {
            "LO" | "UP" | "FX" => true,
            "FR" | "MI" | "PL" => false,
            "BV" | "LI" | "UI" | "SC" | "SI" => return Err(DataError::at(line, INTEGERS)),
            _ => {
                return Err(DataError::at(
                    line,
                    format!("the bound type {} is unknown", quoted(&kind)),
                ));
            }
        };
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, value),
            [set, name]
                if !has_value
                    && (self.column_ids.contains_key(name) || any_number(name).is_none()) =>
            {
                (Some(set), name, "0")
            }
            [name, value] => (None, name, value),
            [name] if !has_value => (None, name, "0"),
            _ => return Err(DataError::at(line, "expected a bound's type, set, column and value")),
        };
        let (index, value) = (self.column(name, line), bound(value, line)?);
        if !self.is_first_set(2, set) {
            return Ok(());
        }
        let column = &mut self.columns[index];
        match kind.as_str() {
            "LO" => column.lower = Some(value),
            "UP" => column.upper = value,
            "FX" => (column.lower, column.upper) = (Some(value), value),
            "FR" => (column.lower, column.upper) = (Some(f64::NEG_INFINITY), f64::INFINITY),
            "MI" => column.lower = Some(f64::NEG_INFINITY),
            _ => column.upper = f64::INFINITY,
        }
        Ok(())
    }

    fn read_curvature(
        &mut self,
        section: Section,
        name: &'a str,
        pairs: &[&'a str],
        line: usize,
    ) -> Result<()> {
        let (i, is_triangle) = (self.column(name, line), section == Section::Triangle);
        for [other, value] in pairs.as_chunks().0 {
            let (j, value) = (self.column(other, line), number(value, line)?);
            if !self.q_filled.insert(if is_triangle { (i.max(j), i.min(j)) } else { (i, j) }) {
                return Err(DataError::at(
                    line,
                    "this entry of Q is given twice; QUADOBJ holds one triangle, QMATRIX all of Q",
                ));
            }
            self.data.q.push(i, j, value);
            if is_triangle && i != j {
                self.data.q.push(j, i, value);
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(ProgramData, Vec<String>)> {
        self.close_column()?;
        ensure(!self.columns.is_empty(), || "it has no columns".into())?;
        // HiGHS leaves out a column that occurs only in Q. Any other is a slip.
        if let Some(&(index, line)) =
            self.undeclared.iter().find(|&&(index, _)| !self.q_filled.contains(&(index, index)))
        {
            return Err(DataError::at(
                line,
                format!("the column {} is not in COLUMNS", quoted(self.columns[index].name)),
            ));
        }
        if !self.undeclared.is_empty() {
            self.note("variables that occur in Q but not in COLUMNS are added after the others");
        }
        if let Some(name) = self.objective_name {
            ensure(self.row_ids.get(name) == Some(&RowId::Objective), || {
                format!("the objective {} is not an N row", quoted(name))
            })?;
        }
        if self.columns.iter().any(|column| column.lower.is_none() && column.upper < 0.0) {
            self.note(
                "a negative upper bound without a lower bound makes the lower bound minus infinity",
            );
        }
        let (mut data, columns) = (self.data, self.columns.len());
        for Column { name, cost, lower, upper } in &self.columns {
            let lower = lower.unwrap_or(if *upper < 0.0 { f64::NEG_INFINITY } else { 0.0 });
            ensure(lower <= *upper, || {
                format!(
                    "the program is infeasible: the column {} has the bounds {lower} and {upper}",
                    quoted(name)
                )
            })?;
            data.cost.push(*cost);
            data.lower.push(lower);
            data.upper.push(*upper);
        }
        for Row { kind, rhs, range } in &self.rows {
            let (rhs, width) = (rhs.unwrap_or(0.0), range.map_or(f64::INFINITY, f64::abs));
            let (lower, upper) = match (kind, range) {
                ('E', None) => (rhs, rhs),
                ('L', None) => (f64::NEG_INFINITY, rhs),
                ('G', None) => (rhs, f64::INFINITY),
                ('L', _) | ('E', Some(..0.0)) => (rhs - width, rhs),
                _ => (rhs, rhs + width),
            };
            data.lower.push(lower);
            data.upper.push(upper);
        }
        data.a = Entries { values: data.a.values, ..Entries::new(self.rows.len(), columns)? };
        data.q = Entries { values: data.q.values, ..Entries::new(columns, columns)? };
        if let Some((i, j)) = data.q.asymmetry() {
            let (first, second) = (quoted(self.columns[i].name), quoted(self.columns[j].name));
            return Err(DataError::new(format!(
                "QMATRIX is not symmetric at {first}, {second}; for one triangle use QUADOBJ"
            )));
        }
        Ok((data, self.notes))
    }
}
