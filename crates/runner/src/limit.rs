//! A limit on one count. The `max_*` keys and the entries of `budget` are all of this kind.

use crate::cost::Cost;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Limit {
    pub count: Cost,
    pub most: f64,
}

impl Limit {
    pub fn new(count: &str, most: f64) -> Self {
        Self { count: Cost::count(count), most }
    }

    /// Puts `limits` in the order in which they name the status of a run that reaches several at once.
    pub fn sort(limits: &mut [Self]) {
        limits.sort_by_key(|limit| match limit.count.text() {
            "operator_calls" => 0,
            "epochs" => 1,
            "seconds" => 3,
            "iterations" => 4,
            _ => 2,
        });
    }
}
