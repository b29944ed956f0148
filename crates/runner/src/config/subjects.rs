//! The `[[problem]]` and `[[method]]` tables.

use super::grid::{Variant, expand};
use super::item::{Item, Table};
use super::{MAX_VARIANTS, Source};
use crate::Registry;
use anyhow::Result;
use monobench_methods::{Formula, FormulaPart, Method};
use monobench_problems::ProblemKind;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) struct ProblemSpec {
    pub kind: Arc<ProblemKind>,
    pub variant: Variant,
}

pub(crate) struct MethodSpec {
    pub method: Arc<Method>,
    /// `init`, `update` and `output`, for a method written as formulas.
    pub formula: Option<Arc<[String; 3]>>,
    pub variant: Variant,
}

fn required<'a>(table: &mut Table<'a>, key: &str, what: &str) -> Result<Item<'a>> {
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
fn read_all<T>(
    item: Option<Item>,
    read: impl Fn(Table, usize) -> Result<Vec<T>>,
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
            let line = source.line_of(first);
            return Err(source.error(
                *offset,
                format!("duplicate label `{label}`, also on line {line}; give one another `label`"),
            ));
        }
    }
    Ok(())
}

pub(super) fn problems(item: Option<Item>, registry: &Registry) -> Result<Vec<ProblemSpec>> {
    let read = |mut table: Table, block| {
        let name = required(&mut table, "kind", "problem")?;
        let mut specs = Vec::new();
        for name in
            name.distinct(|element| Ok(element.text()?.to_string()))?.iter().zip(name.list())
        {
            let kind =
                Arc::new(registry.problem(name.0).map_err(|cause| name.1.error(cause))?.clone());
            let variants = expand(
                Table { items: table.items.clone(), ..table },
                kind.name(),
                kind.params(),
                block,
                &["kind", "label"],
            )?;
            specs.extend(
                variants.into_iter().map(|variant| ProblemSpec { kind: kind.clone(), variant }),
            );
        }
        Ok(specs)
    };
    read_all(item, read, |spec| &spec.variant)
}

pub(super) fn methods(item: Option<Item>, registry: &Registry) -> Result<Vec<MethodSpec>> {
    let read = |mut table: Table, block| {
        let name = required(&mut table, "name", "method")?;
        let mut definitions = Vec::new();
        if table.items.iter().any(|item| ["init", "update", "output"].contains(&item.key)) {
            let (method, texts) = formula(&mut table, name.text()?)?;
            definitions.push((method, Some(Arc::new(texts))));
        } else {
            for (text, element) in name.distinct(Item::text)?.into_iter().zip(name.list()) {
                definitions.push((
                    registry.method(text).map_err(|cause| element.error(cause))?.clone(),
                    None,
                ));
            }
        }
        let mut specs = Vec::new();
        for (method, formula) in definitions {
            let other_keys: &[&str] = if formula.is_some() {
                &["name", "label", "init", "update", "output", "params"]
            } else {
                &["name", "label"]
            };
            let method = Arc::new(method);
            let variants = expand(
                Table { items: table.items.clone(), ..table },
                method.name(),
                method.params(),
                block,
                other_keys,
            )?;
            specs.extend(variants.into_iter().map(|variant| MethodSpec {
                method: method.clone(),
                formula: formula.clone(),
                variant,
            }));
        }
        Ok(specs)
    };
    read_all(item, read, |spec| &spec.variant)
}

/// Compiles the formula in `table`, and leaves its `params` there as grid axes.
fn formula(table: &mut Table, name: &str) -> Result<(Method, [String; 3])> {
    let (init, output) = (table.take(&["init"])?, table.take(&["output"])?);
    let update = required(table, "update", "method")?;
    let params = table.read(&["params"], |item| Ok(item.table()?.items))?.unwrap_or_default();
    if let Some(stray) = table.items.iter().find(|item| !["label", "average"].contains(&item.key)) {
        let known = ["name", "label", "init", "update", "output", "params", "average"];
        return Err(match monobench_methods::names::closest(stray.key, known) {
            None if !super::TOP_KEYS.contains(&stray.key) => stray.key_error(format!(
                "unknown key `{0}`; a formula's parameters go in `params = {{ {0} = ... }}`",
                stray.key
            )),
            _ => stray.unknown_key(&known),
        });
    }
    if let Some(clash) = params.iter().find(|item| item.key == "label") {
        return Err(clash.key_error("`label` is taken; give the parameter another name"));
    }
    let mut formula = Formula::new(init.map_or(Ok(""), Item::raw_text)?, update.raw_text()?);
    formula.output = output.map_or(Ok("z"), Item::raw_text)?.into();
    formula.params = params.iter().map(|item| item.key.into()).collect();
    let method = formula.compile(name).map_err(|error| {
        let item = match error.part {
            FormulaPart::Param(index) => return params[index].key_error(error),
            FormulaPart::Init => init,
            FormulaPart::Output => output,
            _ => None,
        };
        table.source.error(
            table.source.offset_in_string(item.unwrap_or(update).span(), error.offset),
            error,
        )
    })?;
    table.items.extend(params);
    Ok((method, [formula.init, formula.update, formula.output]))
}
