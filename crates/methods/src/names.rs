//! Matching the names that people type.

fn essence(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether two names agree apart from case and separators, as `Fast RFB` and `fast_rfb` do.
pub fn same(a: &str, b: &str) -> bool {
    essence(a) == essence(b)
}

/// The candidate that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = essence(name);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let other = essence(candidate);
        let edits = strsim::damerau_levenshtein(&name, &other);
        let shorter = name.len().min(other.len());
        let is_part = shorter >= 3 && (other.contains(&name) || name.contains(&other));
        let is_near = edits <= name.len().max(other.len()).div_ceil(3) && edits < shorter;
        (is_near || is_part).then_some((edits, candidate))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// The message for a `name` that is not among `known`, with a suggestion or the choices.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match closest(name, known.iter().copied()) {
        Some(guess) => format!("unknown {what} `{name}`; did you mean `{guess}`?"),
        None if known.is_empty() => format!("unknown {what} `{name}`"),
        None => format!("unknown {what} `{name}`; expected one of: {}", known.join(", ")),
    }
}
