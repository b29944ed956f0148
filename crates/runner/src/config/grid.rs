//! Expands the lists in a `[[problem]]` or `[[method]]` table into labelled settings.

use super::MAX_RUNS;
use super::item::{Item, Table};
use anyhow::Result;
use monobench_methods::{Kind, Param, Settings, Value};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MAX_LABEL_CHARS: usize = 300;

/// One point of a table's grid.
pub(crate) struct Variant {
    pub label: String,
    /// Resolved, with defaults.
    pub settings: Settings,
    /// Its table, counted from 0, and where that starts in the file.
    pub block: usize,
    pub offset: usize,
    /// The parameters that vary within its table.
    pub axes: Vec<String>,
}

struct Axis<'a> {
    item: Item<'a>,
    name: &'a str,
    /// Each value, and how a label shows it.
    values: Vec<(Value, String)>,
}

/// The files that `item` names, relative to the config's folder.
fn files(item: Item) -> Result<Vec<PathBuf>> {
    let (text, folder) = (item.text()?, item.source.folder());
    let literal = folder.join(text);
    if literal.is_file() {
        return Ok(vec![literal]);
    }
    if !text.contains(['*', '?', '[']) {
        let cause = if literal.exists() { "is not a file" } else { "does not exist" };
        return Err(item.error(format!(
            "{} {cause}; paths are relative to the config file",
            literal.display()
        )));
    }
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(text);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches = glob::glob_with(&pattern.to_string_lossy(), options)
        .map_err(|error| item.error(format!("bad glob: {}", error.msg)))?;
    let mut found = matches.collect::<Result<Vec<_>, _>>().map_err(|error| item.error(error))?;
    found.retain(|path| path.is_file());
    if found.is_empty() {
        Err(item.error(format!("no file matches {}", literal.display())))
    } else {
        Ok(found)
    }
}

/// Files are shown by name alone where that tells them apart.
fn file_axis(item: Item) -> Result<Vec<(Value, String)>> {
    let paths = item.distinct(files)?.concat();
    let names: HashSet<_> = paths.iter().map(|path| path.file_name()).collect();
    let show = |path: &Path| match path.file_name().filter(|_| names.len() == paths.len()) {
        Some(name) => name.to_string_lossy().replace(char::is_control, "?"),
        None => path
            .strip_prefix(item.source.folder())
            .unwrap_or(path)
            .to_string_lossy()
            .replace(char::is_control, "?"),
    };
    Ok(paths.iter().map(|path| (Value::File(path.clone()), show(path))).collect())
}

fn written_array(item: Item) -> Result<(Value, String)> {
    let numbers = |row: Item| {
        row.list().into_iter().map(|entry| entry.number(Kind::Real)).collect::<Result<Vec<_>>>()
    };
    let rows = item.list().into_iter().map(numbers).collect::<Result<Vec<_>>>()?;
    let shape = format!("[{}×{}]", rows.len(), rows.first().map_or(0, Vec::len));
    Ok((Value::Rows(rows), shape))
}

fn axis<'a>(item: Item<'a>, params: &'a [Param], other_keys: &[&str]) -> Result<Axis<'a>> {
    let known = || {
        params
            .iter()
            .map(|param| param.name.as_str())
            .chain(other_keys.iter().copied())
            .collect::<Vec<_>>()
    };
    let param = Param::find(params, item.key).map_err(|_| item.unknown_key(&known()))?;
    let values = match param.kind {
        Kind::Array if !item.list().iter().all(Item::is_text) => vec![written_array(item)?],
        Kind::Array | Kind::File => file_axis(item)?,
        kind => item
            .distinct(|element| element.value(kind))?
            .into_iter()
            .map(|value| (value.clone(), value.to_string()))
            .collect(),
    };
    Ok(Axis { item, name: &param.name, values })
}

/// `template` with `{name}` filled in, then the other parameters that must be shown.
fn label(template: Option<&str>, name: &str, axes: &[Axis], choice: &[usize]) -> String {
    let mut label = template.unwrap_or(name).to_string();
    for (axis, &index) in axes.iter().zip(choice) {
        let (placeholder, shown) = (format!("{{{}}}", axis.name), &axis.values[index].1);
        if template.is_some_and(|template| template.contains(&placeholder)) {
            label = label.replace(&placeholder, shown);
        } else if template.is_none() || axis.values.len() > 1 {
            label += &format!(" {}={shown}", axis.name);
        }
    }
    label
}

/// Every combination of the values left in `table`. `other_keys` are those taken before, for hints.
pub(super) fn expand(
    mut table: Table,
    name: &str,
    params: &[Param],
    block: usize,
    other_keys: &[&str],
) -> Result<Vec<Variant>> {
    // Exactly `label`: a formula's parameters are among the items.
    let template = table
        .items
        .extract_if(.., |item| item.key == "label")
        .next()
        .map(Item::text)
        .transpose()?;
    let axes = table
        .items
        .iter()
        .map(|&item| axis(item, params, other_keys))
        .collect::<Result<Vec<_>>>()?;
    if let Some(twice) = axes
        .iter()
        .enumerate()
        .find(|(i, axis)| axes[..*i].iter().any(|earlier| earlier.name == axis.name))
    {
        return Err(twice.1.item.key_error(format!("`{}` is given twice", twice.1.name)));
    }
    let size = axes.iter().fold(1usize, |size, axis| size.saturating_mul(axis.values.len()));
    if size > super::MAX_VARIANTS {
        let limits = format!("{} settings and {MAX_RUNS} runs", super::MAX_VARIANTS);
        return Err(table.source.error(
            table.offset,
            format!("this grid has {size} points, beyond the limit of {limits}"),
        ));
    }
    let varying: Vec<String> =
        axes.iter().filter(|axis| axis.values.len() > 1).map(|axis| axis.name.into()).collect();
    let variant = |mut point: usize| {
        let mut choice = vec![0; axes.len()];
        for (index, axis) in choice.iter_mut().zip(&axes).rev() {
            (*index, point) = (point % axis.values.len(), point / axis.values.len());
        }
        let given = axes.iter().zip(&choice).fold(Settings::new(), |given, (axis, &i)| {
            given.with(axis.name, axis.values[i].0.clone())
        });
        let settings = given.resolve(params).map_err(|error| {
            let culprit = axes.iter().find(|axis| axis.name == error.name);
            table.source.error(culprit.map_or(table.offset, |axis| axis.item.key_offset), error)
        })?;
        let label = label(template, name, &axes, &choice);
        if label.chars().count() > MAX_LABEL_CHARS {
            return Err(table.source.error(table.offset, format!("the label is beyond the limit of {MAX_LABEL_CHARS} characters; set a shorter `label`")));
        }
        Ok(Variant { label, settings, block, offset: table.offset, axes: varying.clone() })
    };
    (0..size).map(variant).collect()
}
