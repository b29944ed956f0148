//! Typed access to parsed TOML, with every error pointing at its place.

use super::limits::TOP_KEYS;
use super::source::Source;
use crate::words::Named;
use anyhow::{Error, Result};
use monobench_methods::{Kind, Value, names};
use monobench_problems::is_undecoded;
use std::fmt::Display;
use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A key's value, or one element of it.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub source: &'a Source,
    pub key: &'a str,
    pub key_offset: usize,
    value: &'a Spanned<DeValue<'a>>,
}

/// The keys of a table that have not been taken yet, in the file's order.
#[derive(Clone)]
pub(super) struct Table<'a> {
    pub source: &'a Source,
    pub offset: usize,
    pub items: Vec<Item<'a>>,
}

impl<'a> Table<'a> {
    pub fn new(source: &'a Source, offset: usize, table: &'a DeTable<'a>) -> Self {
        let item = |(key, value): (&'a Spanned<_>, _)| {
            let name: &'a std::borrow::Cow<str> = key.get_ref();
            Item { source, key: name, key_offset: key.span().start, value }
        };
        let mut items: Vec<Item> = table.iter().map(item).collect();
        items.sort_by_key(|item| item.key_offset);
        Self { source, offset, items }
    }

    /// Removes the key that has one of these spellings.
    pub fn take(&mut self, spellings: &[&str]) -> Result<Option<Item<'a>>> {
        let mut found = self
            .items
            .extract_if(.., |item| spellings.iter().any(|key| names::same(key, item.key)));
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(second.key_error(format!("`{}` is given twice", spellings[0])))
            }
            (first, None) => Ok(first),
        }
    }

    /// Removes the key that is spelled exactly so.
    pub fn take_exactly(&mut self, key: &str) -> Option<Item<'a>> {
        self.items.extract_if(.., |item| item.key == key).next()
    }

    /// Takes and reads an optional key.
    pub fn read<T>(
        &mut self,
        spellings: &[&str],
        read: impl FnOnce(Item<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.take(spellings)?.map(read).transpose()
    }

    /// As [`Table::read`], for a key that no other depends on. An error is noted, and gives `None`.
    pub fn read_apart<T>(
        &mut self,
        spellings: &[&str],
        read: impl FnOnce(Item<'a>) -> Result<T>,
    ) -> Option<T> {
        self.source.mistakes.pass(self.read(spellings, read))?
    }

    /// Notes and removes each key that is none of `known`, nor another spelling of one.
    pub fn allow_only(&mut self, known: &[&str]) {
        let is_known = |key: &str| {
            known
                .iter()
                .any(|known| names::same(known.trim_end_matches('s'), key.trim_end_matches('s')))
        };
        for item in self.items.extract_if(.., |item| !is_known(item.key)) {
            self.source.mistakes.note(item.unknown_key(known));
            self.source
                .mistakes
                .lose(names::closest(item.key, known.iter().copied()).unwrap_or(item.key));
        }
    }

    /// Fails if any key is left.
    pub fn finish(&self, known: &[&str]) -> Result<()> {
        let strays = self.items.iter().map(|item| Err::<(), _>(item.unknown_key(known)));
        self.source.mistakes.all(strays).map(drop)
    }
}

impl<'a> Item<'a> {
    pub fn span(&self) -> Range<usize> {
        self.value.span()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error(self.span().start, cause)
    }

    /// An error at byte `offset` of its text.
    pub fn error_within(&self, offset: usize, cause: impl Display) -> Error {
        self.source.error(self.source.offset_in_string(self.span(), offset), cause)
    }

    pub fn key_error(&self, cause: impl Display) -> Error {
        self.source.error(self.key_offset, cause)
    }

    /// Warns that the key changes nothing. An error would stop configs that earlier releases ran.
    pub fn remark_idle(&self, lack: &str) {
        self.source.remark(self.key_offset, format!("`{}` has no effect without {lack}", self.key));
    }

    pub fn unknown_key(&self, known: &[&str]) -> Error {
        let is_misplaced = TOP_KEYS.contains(&self.key) && !known.contains(&self.key);
        if is_misplaced && self.key != "name" {
            return self.key_error(format!(
                "`{}` applies to the whole sweep; move it above the first [[...]] table",
                self.key
            ));
        }
        self.key_error(names::unknown("key", self.key, known.iter().copied()))
    }

    fn mismatch(&self, wanted: &str) -> Error {
        self.error(format!(
            "`{}` must be {wanted}, not this {}",
            self.key,
            self.value.get_ref().type_str()
        ))
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    /// The elements of a list; any other value is a list of one.
    pub fn list(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(values) => values.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// Reads each element of a list that must not be empty nor repeat a value.
    pub fn distinct<T: std::fmt::Debug>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let mut seen = std::collections::HashSet::new();
        let values = self.source.mistakes.all(self.list().into_iter().map(|element| {
            let value = read(element)?;
            if !seen.insert(format!("{value:?}")) {
                return Err(element.error(format!("duplicate value in `{}`", self.key)));
            }
            Ok(value)
        }))?;
        if values.is_empty() {
            Err(self.error(format!("`{}` is an empty list, which leaves nothing to run", self.key)))
        } else {
            Ok(values)
        }
    }

    pub fn table(self) -> Result<Table<'a>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        Ok(Table::new(self.source, self.span().start, table))
    }

    /// Text that may span lines and hold comments.
    pub fn raw_text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.mismatch("text in quotes"))
    }

    /// One line of text.
    pub fn text(self) -> Result<&'a str> {
        match self.raw_text()? {
            text if text.contains(is_undecoded) => Err(self.error(
                "this text is in a legacy code page, which is ambiguous; save the file as UTF-8",
            )),
            text if text
                .contains(|c: char| c.is_control() || c > '\u{fffd}' && c <= '\u{ffff}') =>
            {
                Err(self.error(format!(
                    "`{}` holds a control character; for backslashes use 'single quotes'",
                    self.key
                )))
            }
            text if text.trim().is_empty() => Err(self.error(format!("`{}` is empty", self.key))),
            text => Ok(text.trim()),
        }
    }

    /// A number, switch or text that fits `kind`.
    pub fn value(self, kind: Kind) -> Result<Value> {
        let value = match self.value.get_ref() {
            _ if kind == Kind::Names => {
                let name = |element: Self| match element.is_text() {
                    true => element.text().map(String::from),
                    false => element.count(0, u32::MAX.into()).map(|number| number.to_string()),
                };
                Value::Names(self.distinct(name)?)
            }
            DeValue::Integer(integer) => Value::Number(
                i128::from_str_radix(integer.as_str(), integer.radix())
                    .map_or(f64::INFINITY, |x| x as f64),
            ),
            DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::String(_) => Value::Text(self.text()?.into()),
            _ => return Err(self.mismatch(&kind.to_string())),
        };
        kind.accept(&value).map_err(|cause| self.error(format!("`{}` {cause}", self.key)))
    }

    pub fn number(self, kind: Kind) -> Result<f64> {
        match self.value(kind)? {
            Value::Number(number) => Ok(number),
            _ => Err(self.mismatch("a number")),
        }
    }

    pub fn count(self, least: u64, most: u64) -> Result<u64> {
        Ok(self.number(Kind::Count(least, most))? as u64)
    }

    pub fn flag(self) -> Result<bool> {
        Ok(self.value(Kind::Flag)? == Value::Flag(true))
    }

    pub fn named<T: Named>(self) -> Result<T> {
        let text = self.text()?;
        let unknown =
            || self.error(names::unknown(self.key, text, T::NAMES.iter().map(|(name, _)| *name)));
        T::named(text).ok_or_else(unknown)
    }
}
