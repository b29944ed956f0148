//! What a run has cost so far.

use crate::metric::Cost;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Number;

/// A cost that is missing from a stored file is zero, so one can be added without a migration.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Effort {
    pub iterations: u64,
    pub operator_calls: u64,
    pub resolvent_calls: u64,
    pub seconds: f64,
    pub epochs: f64,
    /// Resolvents of `M + F`.
    pub solves: u64,
}

impl Effort {
    pub fn counts(self) -> [u64; 3] {
        [self.iterations, self.operator_calls, self.resolvent_calls]
    }

    pub fn cost(self, cost: Cost) -> f64 {
        match cost {
            Cost::Iterations => self.iterations as f64,
            Cost::OperatorCalls => self.operator_calls as f64,
            Cost::ResolventCalls => self.resolvent_calls as f64,
            Cost::Seconds => self.seconds,
            Cost::Epochs => self.epochs,
        }
    }
}

/// Many efforts, with the names of their fields given once.
#[derive(Serialize, Deserialize)]
struct EffortTable<Row> {
    columns: Vec<String>,
    rows: Vec<Row>,
}

pub(super) fn serialize<S: Serializer>(
    efforts: &[Effort],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let columns =
        ["iterations", "operator_calls", "resolvent_calls", "seconds", "epochs", "solves"];
    let row = |e: &Effort| {
        (e.iterations, e.operator_calls, e.resolvent_calls, e.seconds, e.epochs, e.solves)
    };
    EffortTable {
        columns: columns.map(String::from).into(),
        rows: efforts.iter().map(row).collect(),
    }
    .serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Effort>, D::Error> {
    let EffortTable::<Vec<Number>> { columns, rows } = EffortTable::deserialize(deserializer)?;
    let effort = |row: &Vec<Number>| {
        let mut effort = Effort::default();
        for (column, number) in columns.iter().zip(row) {
            let (count, real) = (number.as_u64().unwrap_or(0), number.as_f64().unwrap_or(0.0));
            match column.as_str() {
                "iterations" => effort.iterations = count,
                "operator_calls" => effort.operator_calls = count,
                "resolvent_calls" => effort.resolvent_calls = count,
                "seconds" => effort.seconds = real,
                "epochs" => effort.epochs = real,
                "solves" => effort.solves = count,
                _ => {}
            }
        }
        effort
    };
    Ok(rows.iter().map(effort).collect())
}
