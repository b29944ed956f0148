//! Splitting a sweep.

use std::str::FromStr;

/// Every `count`-th run from `index`. Seeds vary fastest in a plan, so each shard gets its share
/// of every problem and method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn select<T>(self, runs: &[T]) -> impl Iterator<Item = &T> {
        runs.iter().skip(self.index).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text
            .split_once('/')
            .map(|(index, count)| (index.trim().parse(), count.trim().parse()))
        {
            Some((Ok(index), Ok(count))) if index < count => Ok(Self { index, count }),
            _ => Err("expected I/N with 0 ≤ I < N, as in 0/4".into()),
        }
    }
}
