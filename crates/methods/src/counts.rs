//! All that a run has spent, as one table by name.

use crate::ledger::Ledger;

/// A row of the table, from [`Oracle::count_named`](crate::Oracle::count_named).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count(pub(crate) usize);

impl Count {
    pub(crate) const SOLVES: Self = Self(3);
}

/// The values of a run's counts: the built-in ones, then its declared calls and counters.
#[derive(Clone, Default)]
pub struct Counts {
    pub(crate) ledger: Ledger,
    pub(crate) own: Vec<f64>,
}

impl Counts {
    /// The names of the counts that every run has.
    pub const BUILT_IN: [&str; 6] = [
        "operator_calls",
        "resolvent_calls",
        "epochs",
        "solves",
        "gradient_calls",
        "product_calls",
    ];

    /// Whether `name` is a built-in count that no method can add to by itself. Only `solves` is open.
    pub fn is_reserved(name: &str) -> bool {
        name != "solves" && Self::BUILT_IN.contains(&name)
    }

    /// The value of `count`.
    #[inline]
    pub fn get(&self, Count(row): Count) -> f64 {
        match row {
            0 => self.ledger.operator_calls() as f64,
            1 => self.ledger.resolvent_calls() as f64,
            2 => self.ledger.epochs(),
            3 => self.ledger.solves(),
            4 => self.ledger.gradient_calls(),
            5 => self.ledger.product_calls(),
            _ => self.own.get(row - Self::BUILT_IN.len()).copied().unwrap_or(0.0),
        }
    }

    /// Each value, in the order of [`Oracle::count_names`](crate::Oracle::count_names).
    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..Self::BUILT_IN.len() + self.own.len()).map(|row| self.get(Count(row)))
    }

    /// Takes the values of `other`, without allocating unless it has more counts.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.ledger = other.ledger;
        if !other.own.is_empty() {
            self.own.clone_from(&other.own);
        }
    }

    pub(crate) fn own_mut(&mut self, Count(row): Count) -> &mut f64 {
        if Count(row) == Count::SOLVES {
            return &mut self.ledger.own_solves;
        }
        let own =
            row.checked_sub(Self::BUILT_IN.len()).expect("only the oracle fills a built-in count");
        &mut self.own[own]
    }
}
