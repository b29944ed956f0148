//! Places in a file on which established readers differ.

/// The first remark of each kind with its line, and how many more there are.
#[derive(Default)]
pub(super) struct Remarks(Vec<(&'static str, String, usize)>);

impl Remarks {
    pub fn add(&mut self, kind: &'static str, line: usize, text: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|(known, ..)| *known == kind) {
            Some((.., more)) => *more += 1,
            None => self.0.push((kind, format!("line {line}: {}", text()), 0)),
        }
    }

    pub fn into_notes(self) -> Vec<String> {
        let note = |(_, text, more)| {
            if more > 0 { format!("{text} (and {more} more like it)") } else { text }
        };
        self.0.into_iter().map(note).collect()
    }
}
