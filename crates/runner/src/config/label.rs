//! The labels of the points of a grid.

use monobench_methods::{Kind, Value};
use std::collections::HashSet;
use std::path::Path;

/// A longer formula or array is shown by its place in its list.
const MAX_SHOWN_CHARS: usize = 24;

/// How a label shows each value of one key. Files are shown by name alone where that tells them apart.
pub(super) fn shown(values: &[&Value], kind: Kind, folder: &Path) -> Vec<String> {
    let paths: HashSet<_> = values.iter().filter_map(|value| value.path()).collect();
    let are_names_enough =
        paths.iter().map(|path| path.file_name()).collect::<HashSet<_>>().len() == paths.len();
    let path = |path: &Path| {
        let name = path.file_name().map(Path::new).filter(|_| are_names_enough);
        name.unwrap_or(path.strip_prefix(folder).unwrap_or(path))
            .to_string_lossy()
            .replace(char::is_control, "?")
    };
    let show = |(index, value): (usize, &&Value)| {
        let brief = |text: String| {
            let is_short =
                text.chars().count() <= MAX_SHOWN_CHARS && !text.contains(char::is_control);
            if is_short { text } else { format!("#{}", index + 1) }
        };
        match value {
            Value::File(file) => path(file),
            Value::FileWith(file, options) => {
                match (options.text("array"), paths.len() < values.len()) {
                    (Some(array), _) => format!("{}:{array}", path(file)),
                    (None, true) => format!("{}#{}", path(file), index + 1),
                    (None, false) => path(file),
                }
            }
            Value::Rows(rows) if kind == Kind::Point => brief(format!(
                "[{}]",
                rows.concat()
                    .into_iter()
                    .take(20)
                    .map(|x| Value::Number(x).to_string())
                    .collect::<Vec<_>>()
                    .join(", ")
            )),
            Value::Rows(rows) => format!("[{}×{}]", rows.len(), rows.first().map_or(0, Vec::len)),
            Value::Text(formula) if matches!(kind, Kind::Formula | Kind::Point) => {
                brief(formula.clone())
            }
            other => other.to_string(),
        }
    };
    values.iter().enumerate().map(show).collect()
}

/// One key of a table, at one point of its grid.
pub(super) struct Part<'a> {
    pub key: &'a str,
    pub shown: &'a str,
    pub varies: bool,
    /// Whether the default label leaves it out, as it does a problem's formulas.
    pub is_hidden: bool,
}

/// `template` with `{key}` filled in, then the other parts that must be shown. With `is_tuned` the
/// parts that vary are left out.
pub(super) fn label(template: Option<&str>, name: &str, parts: &[Part], is_tuned: bool) -> String {
    let mut label = template.unwrap_or(name).to_string();
    for Part { key, shown, varies, is_hidden } in parts {
        let placeholder = format!("{{{key}}}");
        match template.is_some_and(|template| template.contains(&placeholder)) {
            true if is_tuned && *varies => label = without(&label, &placeholder),
            true => label = label.replace(&placeholder, shown),
            false if *varies && is_tuned => {}
            false if *varies || (template.is_none() && !is_hidden) => {
                label += &format!(" {key}={shown}")
            }
            false => {}
        }
    }
    if label.is_empty() { name.into() } else { label }
}

/// `label` without `placeholder` and the `, α = ` that leads up to it.
fn without(label: &str, placeholder: &str) -> String {
    let Some((before, after)) = label.split_once(placeholder) else { return label.into() };
    let named = before
        .trim_end()
        .strip_suffix('=')
        .map(|named| named.trim_end().trim_end_matches(|c: char| c.is_alphanumeric() || c == '_'));
    let joined = format!("{}{after}", named.unwrap_or(before).trim_end_matches([' ', ',', ';']));
    without(joined.replace("(, ", "(").replace("()", "").trim_matches([' ', ',', ';']), placeholder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuned_grid_is_labelled_without_its_axes() {
        let part = |key, varies| Part { key, shown: "5", varies, is_hidden: false };
        let tuned =
            |template| label(template, "rfb", &[part("alpha", true), part("c", false)], true);
        assert_eq!(tuned(None), "rfb c=5");
        assert_eq!(tuned(Some("Ours, α = {alpha}")), "Ours");
        assert_eq!(tuned(Some("Ours (α={alpha}, c={c})")), "Ours (c=5)");
        assert_eq!(tuned(Some("Ours ({alpha})")), "Ours");
        assert_eq!(tuned(Some("α = {alpha}")), "rfb");
    }
}
