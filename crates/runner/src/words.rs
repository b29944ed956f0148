//! Names in configs, and counts in sentences.

/// An enum that configs name by words.
pub(crate) trait Named: Copy + PartialEq + 'static {
    /// Each variant's name; later entries for a variant are aliases.
    const NAMES: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, variant)| *variant == self).map_or("", |(name, _)| name)
    }

    /// The variant that `text` names, apart from case and separators.
    fn named(text: &str) -> Option<Self> {
        let exact = Self::NAMES.iter().find(|(name, _)| *name == text);
        let is_alike = |name: &str| {
            name.contains(char::is_alphanumeric) && monobench_methods::names::same(name, text)
        };
        exact
            .or_else(|| Self::NAMES.iter().find(|(name, _)| is_alike(name)))
            .map(|(_, variant)| *variant)
    }
}

/// "1 run", "2 runs".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few `items`, and how many more there are.
pub(crate) fn listed<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    let mut items = items.into_iter();
    let first: Vec<&str> = items.by_ref().take(4).collect();
    match items.count() {
        0 => first.join("; "),
        more => format!("{} and {more} more", first.join("; ")),
    }
}

/// "a", "a and b", "a, b and c".
pub(crate) fn joined(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// Four significant digits.
pub(crate) fn rounded(value: f64) -> String {
    match value.abs() {
        _ if value == f64::NEG_INFINITY => "-∞".into(),
        size if size.is_infinite() => "∞".into(),
        size if (1e-4..1e4).contains(&size) => {
            format!("{value:.*}", (3.0 - size.log10().floor()) as usize)
        }
        0.0 => "0".into(),
        _ => format!("{value:.3e}"),
    }
}

/// The shortest text that reads back as the same number.
pub(crate) fn exact(value: f64) -> String {
    monobench_methods::Value::Number(value).to_string()
}
