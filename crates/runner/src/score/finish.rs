//! What a run has to show when a fixed budget is spent.

use super::goal::Goal;
use crate::store::{Effort, Protocol, Record, RunResult, Stretch};

/// Below this share of its value at the start, a metric shows rounding, not the method.
const ROUNDING: f64 = 1e-14;
/// Rounding has its peaks, so a curve has left that level only if it rises this far above it.
const PEAK: f64 = 1e3;
/// A metric with a direction is compared to this many digits.
const DIGITS: usize = 10;

pub(crate) struct Finish {
    /// The last value over the first; infinite for a run that broke down.
    pub reduction: f64,
    /// What it took to reach the level of rounding, if the run ended there; for a metric with a
    /// direction, its last value.
    pub arrival: Option<Effort>,
}

/// The metric at the start, as a unit. A metric without one is compared as it is.
fn unit(result: &RunResult) -> Option<f64> {
    result.initial.map(|initial| initial.0.abs()).filter(|initial| initial.is_normal())
}

/// A metric with a direction, to the digits that rounding leaves alone.
pub(super) fn significant(value: f64) -> f64 {
    format!("{value:.decimals$e}", decimals = DIGITS - 1).parse().unwrap_or(value)
}

/// What it took to come to the last value of `metric`, and stay there.
fn settling(record: &Record, metric: &str) -> Option<Effort> {
    let last = Some(Goal::Budget.value(&record.result)).filter(|last| last.is_finite())?;
    let margin = 10f64.powi(1 - DIGITS as i32) * last.abs();
    let is_off = |value: f64| (value - last).abs() > margin;
    let strays = |stretch: &Stretch| is_off(stretch.least()) || is_off(stretch.greatest());
    let settled = record.trace.curve(metric)?.iter().rposition(strays).unwrap_or(0);
    record.trace.efforts.get(settled).cloned()
}

/// What it took to come down to `level` for good. Passing through it is not reaching it.
fn arrival(record: &Record, metric: &str, level: f64) -> Option<Effort> {
    let curve = record.trace.curve(metric)?;
    let last_peak = curve.iter().rposition(|stretch| stretch.greatest() > PEAK * level);
    let since = last_peak.unwrap_or(0);
    let further = curve[since..].iter().position(|stretch| stretch.end() <= level)?;
    record.trace.efforts.get(since + further).cloned()
}

impl Finish {
    pub fn of(record: &Record, protocol: &Protocol) -> Self {
        match protocol.better() {
            None => Self::of_error(record, &protocol.metric),
            Some(_) => Self { reduction: f64::NAN, arrival: settling(record, &protocol.metric) },
        }
    }

    fn of_error(record: &Record, metric: &str) -> Self {
        let result = &record.result;
        let value = Goal::Budget.value(result);
        let unit = unit(result);
        // The same for every run on the instance, so that those at the level of rounding tie.
        let least_reduction = match unit {
            Some(unit) => (result.floor(metric) / unit).max(ROUNDING),
            None => result.floor(metric).max(f64::EPSILON),
        };
        let unit = unit.unwrap_or(1.0);
        let own_rounding = result.ending.map_or(0.0, |ending| ending.rounding.0);
        let level = own_rounding.max(least_reduction * unit);
        if value <= level {
            Self { reduction: least_reduction, arrival: arrival(record, metric, level) }
        } else {
            Self { reduction: value / unit, arrival: None }
        }
    }
}
