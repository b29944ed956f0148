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
        "problem" | "method" | "figure" => {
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

/// The keys of `file` and of `given`, as one document.
pub(super) fn overlaid<'a>(
    mut file: DeTable<'a>,
    given: DeTable<'a>,
    takes_only_methods: bool,
) -> DeTable<'a> {
    if takes_only_methods {
        file =
            file.into_iter().filter(|(key, _)| meaning(key.get_ref()) == Some("method")).collect();
    }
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
