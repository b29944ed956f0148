//! What a run has to show when a fixed budget is spent.

use crate::store::{Effort, Protocol, Record, RunResult, Stretch};

/// Below this share of its value at the start, a metric shows rounding, not the method.
const ROUNDING: f64 = 1e-14;
/// Rounding has its peaks, so a curve has left that level only if it rises this far above it.
const PEAK: f64 = 1e3;
/// A metric with a direction is compared to this many digits.
const DIGITS: usize = 10;

#[derive(Clone)]
pub(crate) struct Finish {
    /// The metric; `None` for a run that broke down.
    pub value: Option<f64>,
    /// That over the first value; infinite for a run that broke down.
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

/// Where `curve` has come to its `last` value, to stay.
fn settling(curve: &[Stretch], last: f64) -> Option<usize> {
    let margin = 10f64.powi(1 - DIGITS as i32) * last.abs();
    let is_off = |value: f64| (value - last).abs() > margin;
    let strays = |stretch: &Stretch| is_off(stretch.least()) || is_off(stretch.greatest());
    last.is_finite().then(|| curve.iter().rposition(strays).unwrap_or(0))
}

/// Where `curve` has come down to `level` for good. Passing through it is not reaching it.
fn arrival(curve: &[Stretch], level: f64) -> Option<usize> {
    let last_peak = curve.iter().rposition(|stretch| stretch.greatest() > PEAK * level);
    let since = last_peak.unwrap_or(0);
    Some(since + curve[since..].iter().position(|stretch| stretch.end() <= level)?)
}

impl Finish {
    pub fn of(record: &Record, protocol: &Protocol) -> Self {
        let result = &record.result;
        let last = result.last.as_ref().filter(|_| !result.status.is_broken());
        let curve = record.trace.curve(&protocol.metric).unwrap_or_default();
        Self::new(last.map(|last| last.residual.0), result, protocol, curve, &record.trace.efforts)
    }

    /// As if the run had ended with the last effort of its trace that `is_affordable`.
    pub fn within(
        record: &Record,
        protocol: &Protocol,
        is_affordable: impl Fn(&Effort) -> bool,
    ) -> Self {
        let efforts = &record.trace.efforts;
        let curve = record.trace.curve(&protocol.metric).unwrap_or_default();
        let kept = efforts.partition_point(is_affordable);
        if kept >= curve.len() {
            return Self::of(record, protocol);
        }
        let initial = record.result.initial.map(|initial| initial.0);
        let value = curve[..kept].last().map(Stretch::end).or(initial);
        Self::new(value, &record.result, protocol, &curve[..kept], efforts)
    }

    /// For a `value` of the metric that has no curve leading up to it.
    pub fn at(value: Option<f64>, result: &RunResult, protocol: &Protocol) -> Self {
        Self::new(value, result, protocol, &[], &[])
    }

    fn new(
        value: Option<f64>,
        result: &RunResult,
        protocol: &Protocol,
        curve: &[Stretch],
        efforts: &[Effort],
    ) -> Self {
        let Some(shown) = value.filter(|value| !value.is_nan()) else {
            return Self { value: None, reduction: f64::INFINITY, arrival: None };
        };
        let effort = |place: Option<usize>| efforts.get(place?).cloned();
        if protocol.better().is_some() {
            return Self { value, reduction: f64::NAN, arrival: effort(settling(curve, shown)) };
        }
        // The same for every run on the instance, so that those at the level of rounding tie.
        let floor = result.floor(&protocol.metric);
        let least_reduction = match unit(result) {
            Some(unit) => (floor / unit).max(ROUNDING),
            None => floor.max(f64::EPSILON),
        };
        let unit = unit(result).unwrap_or(1.0);
        let own_rounding = result.ending.map_or(0.0, |ending| ending.rounding.0);
        let level = own_rounding.max(least_reduction * unit);
        if shown <= level {
            Self { value, reduction: least_reduction, arrival: effort(arrival(curve, level)) }
        } else {
            Self { value, reduction: shown / unit, arrival: None }
        }
    }
}
