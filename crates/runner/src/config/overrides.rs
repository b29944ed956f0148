//! Keys that a program gives beside those of a config file.

use super::limits::TOP_KEYS;
use monobench_methods::names;
use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};

/// Tables and metrics add to those of the file, and other keys replace its own.
#[doc(hidden)]
#[derive(Default)]
pub struct Overrides {
    /// In TOML.
    pub text: String,
    /// For each line, what the user knows it as.
    pub places: Vec<String>,
    /// Whether all of the file but its methods is left out.
    pub takes_only_methods: bool,
}

/// The key of a sweep that `key` is a spelling of.
fn meaning(key: &str) -> Option<&'static str> {
    let is_alike =
        |known: &str| names::same(known.trim_end_matches('s'), key.trim_end_matches('s'));
    let exact = TOP_KEYS.iter().find(|known| names::same(known, key));
    exact.or_else(|| TOP_KEYS.iter().find(|known| is_alike(known))).copied()
}

type Value<'a> = Spanned<DeValue<'a>>;

fn elements(value: Value) -> Vec<Value> {
    match value.get_ref() {
        DeValue::Array(elements) => elements.to_vec(),
        _ => vec![value],
    }
}

fn combined<'a>(key: &str, mut stored: Value<'a>, given: Value<'a>) -> Value<'a> {
    match key {
        "problem" | "method" | "figure" | "table" => {
            let span = stored.span();
            let tables = DeArray::from_iter([elements(stored), elements(given)].concat());
            Spanned::new(span, DeValue::Array(tables))
        }
        "metrics" => {
            if let (DeValue::Table(metrics), DeValue::Table(more)) =
                (stored.get_mut(), given.into_inner())
            {
                metrics.extend(more);
            }
            stored
        }
        _ => given,
    }
}

fn keep_keys(table: &mut DeTable, is_kept: impl Fn(&str) -> bool) {
    *table = std::mem::take(table).into_iter().filter(|(key, _)| is_kept(key.get_ref())).collect();
}

/// A limit has two spellings, `max_epochs` and `budget.epochs`. Drops the one that `given` replaces.
fn drop_replaced_limits(file: &mut DeTable, given: &DeTable) {
    let is_budget = |key: &str| meaning(key) == Some("budget");
    let is_same_limit = |key: &str, count: &str| names::same(key, &format!("max_{count}"));
    for (key, value) in given {
        let key = key.get_ref();
        if let (true, DeValue::Table(budget)) = (is_budget(key), value.get_ref()) {
            keep_keys(file, |own| !budget.keys().any(|count| is_same_limit(own, count.get_ref())));
        }
        for (_, own) in file.iter_mut().filter(|(own, _)| is_budget(own.get_ref())) {
            if let DeValue::Table(budget) = own.get_mut() {
                keep_keys(budget, |count| !is_same_limit(key, count));
            }
        }
    }
}

/// The keys of `file` and of `given`, as one document.
pub(super) fn overlaid<'a>(
    mut file: DeTable<'a>,
    given: DeTable<'a>,
    takes_only_methods: bool,
) -> DeTable<'a> {
    if takes_only_methods {
        keep_keys(&mut file, |key| meaning(key) == Some("method"));
    }
    drop_replaced_limits(&mut file, &given);
    let mut document = DeTable::new();
    for (key, mut value) in given {
        if let Some(meant) = meaning(key.get_ref())
            && let Some(own) =
                file.keys().find(|own| meaning(own.get_ref()) == Some(meant)).cloned()
            && let Some(stored) = file.remove(&own)
        {
            value = combined(meant, stored, value);
        }
        document.insert(key, value);
    }
    document.extend(file);
    document
}
