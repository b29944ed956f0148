//! What the other readings need of a run's curve, which is too large to keep.

use super::finish::Finish;
use super::statistics::{fit_line, mean};
use crate::limit::Limit;
use crate::store::{Effort, Protocol, Record};
use monobench_methods::Counts;

/// A trend is not fitted to fewer points.
const FEWEST_POINTS: usize = 6;
/// Every so many points of a curve are kept against the time.
const STRIDE: usize = 4;

/// Whether `count` is of calls on the problem, as against iterations, seconds or a method's counter.
pub(super) fn is_of_calls(count: &str) -> bool {
    count.ends_with("_calls") || count == "epochs"
}

/// Whether `count` is of work that the built-in counts of calls do not show.
pub(super) fn is_extra_work(count: &str) -> bool {
    count == "solves" || (count.ends_with("_calls") && !Counts::BUILT_IN.contains(&count))
}

pub(super) fn is_within_half(effort: &Effort, limits: &[Limit]) -> bool {
    limits.iter().all(|limit| effort.cost(&limit.count) <= limit.most / 2.0)
}

/// Whether `effort` is within the limits on calls, if these are charged all extra work too.
fn is_within_with_extra_work(effort: &Effort, limits: &[Limit]) -> bool {
    let is_limited = |count: &str| limits.iter().any(|limit| limit.count.text() == count);
    let free = effort.named().filter(|(count, _)| is_extra_work(count) && !is_limited(count));
    let extra: f64 = free.map(|(_, spent)| spent).sum();
    let mut on_calls = limits.iter().filter(|limit| is_of_calls(limit.count.text()));
    extra == 0.0 || on_calls.all(|limit| effort.cost(&limit.count) + extra <= limit.most)
}

/// The end of the straight line through the second half of the curve, without the last point, at
/// which a tolerance may have stopped it. The line is fitted to logarithms, unless the metric has a direction.
fn held_level(record: &Record, protocol: &Protocol) -> Option<f64> {
    let (last, efforts) = record.trace.efforts.split_last()?;
    let is_error = protocol.better().is_none();
    let points = efforts.iter().zip(record.trace.curve(&protocol.metric)?);
    let (times, values): (Vec<f64>, Vec<f64>) = points
        .map(|(effort, stretch)| (effort.iterations as f64 / last.iterations as f64, stretch.end()))
        .map(|(time, value)| (time, if is_error { value.ln() } else { value }))
        .filter(|(time, value)| *time >= 0.5 && value.is_finite())
        .unzip();
    if times.len() < FEWEST_POINTS {
        return None;
    }
    let (slope, _) = fit_line(&times, &values);
    let end = mean(&values)? + slope * (1.0 - mean(&times)?);
    Some(if is_error { end.exp() } else { end })
}

/// A run under a fixed budget, had that been smaller.
#[derive(Clone)]
pub(crate) struct Earlier {
    pub at_half: Finish,
    pub with_extra_work: Finish,
    /// Seconds, and the metric by then.
    pub pace: Vec<(f64, f64)>,
}

#[derive(Clone)]
pub(crate) struct Course {
    /// The level that a noisy or sampled run holds at its end.
    pub held: Option<f64>,
    /// `None` in a sweep with tolerances.
    pub earlier: Option<Box<Earlier>>,
}

impl Earlier {
    fn of(record: &Record, protocol: &Protocol) -> Self {
        let limits = protocol.limits();
        let curve = record.trace.curve(&protocol.metric).unwrap_or_default();
        let points = record.trace.efforts.iter().zip(curve).rev().step_by(STRIDE).rev();
        Self {
            at_half: Finish::within(record, protocol, |effort| is_within_half(effort, &limits)),
            with_extra_work: Finish::within(record, protocol, |effort| {
                is_within_with_extra_work(effort, &limits)
            }),
            pace: points.map(|(effort, stretch)| (effort.seconds, stretch.end())).collect(),
        }
    }
}

impl Course {
    pub fn of(record: &Record, protocol: &Protocol) -> Self {
        let result = &record.result;
        let is_noisy = (result.is_random || result.is_sampled) && !result.status.is_broken();
        Self {
            held: is_noisy.then(|| held_level(record, protocol)).flatten(),
            earlier: protocol.tolerances.is_empty().then(|| Earlier::of(record, protocol).into()),
        }
    }
}
