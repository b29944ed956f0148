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

/// Reads each table of the array `item`, which are of `what`, and checks that the labels differ.
/// One with an error is noted and left out.
pub(super) fn read_each<'a, T>(
    item: Option<Item<'a>>,
    what: &str,
    read: impl Fn(Table<'a>, usize) -> Result<Vec<T>>,
    variant: fn(&T) -> &Variant,
) -> Result<Vec<T>> {
    let Some(item) = item else { return Ok(Vec::new()) };
    let mistakes = &item.source.mistakes;
    let mut specs = Vec::new();
    for (block, element) in item.list().into_iter().enumerate() {
        match mistakes.pass(element.table().and_then(|table| read(table, block))) {
            Some(more) => specs.extend(more),
            None => {
                mistakes.lose(what);
                let items = element.table().map_or(Vec::new(), |table| table.items);
                items.iter().for_each(|item| mistakes.lose(item.key));
            }
        }
        if specs.len() > MAX_VARIANTS {
            return Err(
                element.error(format!("the grids are beyond the limit of {MAX_VARIANTS} settings"))
            );
        }
    }
    check_labels(item.source, specs.iter().map(variant));
    Ok(specs)
}

fn check_labels<'a>(source: &Source, variants: impl Iterator<Item = &'a Variant>) {
    let mut seen = HashMap::new();
    let mut last_clash = None;
    for Variant { label, offset, .. } in variants {
        if let Some(first) = seen.insert(label, *offset)
            && last_clash.replace(offset) != Some(offset)
        {
            let place = source.whereabouts(first);
            let cause =
                format!("duplicate label `{label}`, also {place}; give one another `label`");
            source.mistakes.note(source.error(*offset, cause));
        }
    }
}
