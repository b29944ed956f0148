//! What makes two problems, or two methods, the same.

use crate::config::{MethodSpec, ProblemSpec, Variant};
use crate::store::{Subject, digest};
use monobench_methods::{Param, Settings, Value};
use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};

/// The digest of each file in `settings`. `known` saves reading a file twice.
pub(crate) fn data_digests(
    settings: &Settings,
    known: &mut HashMap<PathBuf, String>,
) -> Result<Vec<String>, String> {
    let mut digests = Vec::new();
    for (_, value) in settings.iter() {
        let Value::File(path) = value else { continue };
        if !known.contains_key(path) {
            let hash = File::open(path)
                .and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize()));
            let hash = hash.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            known.insert(path.clone(), hash.to_hex().to_string());
        }
        digests.push(known[path].clone());
    }
    Ok(digests)
}

/// `definition` stands for the code, and `data` for the files, whose paths do not matter
/// and are shown from `folder`.
fn subject(
    name: &str,
    definition: &str,
    params: &[Param],
    variant: &Variant,
    data: &[String],
    folder: &Path,
) -> Subject {
    let mut data = data.iter();
    let mut description = format!("{definition:?}");
    for (key, value) in variant.settings.iter() {
        description += &match value {
            Value::File(_) => format!(" {key:?}=file{:?}", data.next()),
            _ => format!(" {key:?}={value:?}"),
        };
    }
    let shown = |value: &Value| match value {
        Value::Rows(rows) if rows.iter().map(Vec::len).sum::<usize>() > 100 => {
            "(in the config)".into()
        }
        Value::File(path) => path.strip_prefix(folder).unwrap_or(path).display().to_string(),
        _ => value.to_string(),
    };
    Subject {
        label: variant.label.clone(),
        name: name.into(),
        params: variant.settings.iter().map(|(key, value)| (key.into(), shown(value))).collect(),
        identity: digest(description.as_bytes()),
        is_default: definition == name
            && Settings::new().resolve(params).as_ref() == Ok(&variant.settings),
        block: variant.block,
        axes: variant.axes.clone(),
    }
}

pub(super) fn problem(spec: &ProblemSpec, data: &[String], folder: &Path) -> Subject {
    subject(spec.kind.name(), spec.kind.name(), spec.kind.params(), &spec.variant, data, folder)
}

pub(super) fn method(spec: &MethodSpec) -> Subject {
    let name = spec.method.name();
    let definition = spec.formula.as_ref().map_or(name.into(), |texts| format!("{texts:?}"));
    subject(name, &definition, spec.method.params(), &spec.variant, &[], Path::new(""))
}
