//! What the `[[problem]]` and `[[method]]` tables have in common.

use super::grid::Variant;
use super::item::{Item, Table};
use super::limits::MAX_VARIANTS;
use super::source::Source;
use anyhow::Result;
use std::collections::HashMap;

pub(super) fn required<'a>(table: &mut Table<'a>, key: &str, what: &str) -> Result<Item<'a>> {
    let item = table.take(&[key])?;
    item.ok_or_else(|| {
        let slip = table
            .items
            .iter()
            .find(|item| monobench_methods::names::closest(item.key, [key]).is_some());
        match slip {
            Some(item) => item.unknown_key(&[key]),
            None => table.source.error(
                table.offset,
                format!("this [[{what}]] has no `{key}`; `monobench list` shows the choices"),
            ),
        }
    })
}

/// Reads each table of the array `item` and checks that the labels differ.
pub(super) fn read_each<'a, T>(
    item: Option<Item<'a>>,
    read: impl Fn(Table<'a>, usize) -> Result<Vec<T>>,
    variant: fn(&T) -> &Variant,
) -> Result<Vec<T>> {
    let Some(item) = item else { return Ok(Vec::new()) };
    let mut specs = Vec::new();
    for (block, element) in item.list().into_iter().enumerate() {
        specs.extend(read(element.table()?, block)?);
        if specs.len() > MAX_VARIANTS {
            return Err(
                element.error(format!("the grids are beyond the limit of {MAX_VARIANTS} settings"))
            );
        }
    }
    check_labels(item.source, specs.iter().map(variant)).map(|()| specs)
}

fn check_labels<'a>(source: &Source, variants: impl Iterator<Item = &'a Variant>) -> Result<()> {
    let mut seen = HashMap::new();
    for Variant { label, offset, .. } in variants {
        if let Some(first) = seen.insert(label, *offset) {
            let place = source.whereabouts(first);
            return Err(source.error(
                *offset,
                format!("duplicate label `{label}`, also {place}; give one another `label`"),
            ));
        }
    }
    Ok(())
}
