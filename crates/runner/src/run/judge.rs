//! Decides whether a point has converged or diverged. A small metric alone need not mean the first.

use super::gauge::{Gauge, Reading};
use super::meter::{Meter, Point};
use crate::config::Rules;
use crate::metric::Metric;
use crate::store::Guard;
use monobench_methods::kernels::norm;

/// A point this many times larger than the start and its first step has run away.
const RUNAWAY: f64 = 1e12;

struct Threshold {
    /// As the config has it.
    tolerance: f64,
    /// In the units of the metric, and of the fixed-point residual.
    metric: f64,
    residual: f64,
}

pub(super) struct Judge {
    pub guard: Guard,
    /// The metric at the start.
    pub initial: Option<f64>,
    pub was_held_back: bool,
    /// Those that are still to be met, the tightest first.
    thresholds: Vec<Threshold>,
    /// The metric's threshold in the last of them.
    pub next: f64,
    /// For a metric that is a difference of points, the step that this is divided by.
    difference_step: Option<f64>,
    size: f64,
    first_residual: f64,
}

fn guard(gauge: &Gauge, meter: &Meter) -> Guard {
    let metric = match gauge.reading {
        _ if meter.has_kkt_error => return Guard::KktError,
        Reading::Builtin(Metric::PrimalResidual) if meter.split.is_none() => {
            Metric::TangentResidual
        }
        Reading::Builtin(metric) => metric,
        _ => return Guard::Residual,
    };
    match metric {
        Metric::TangentResidual if meter.has_closed_form => Guard::Needless,
        Metric::Gap if meter.has_exact_gap => Guard::Needless,
        Metric::FixedPointResidual | Metric::Distance => Guard::Needless,
        Metric::TangentResidual | Metric::Certificate => Guard::Certificate,
        _ => Guard::Residual,
    }
}

impl Judge {
    pub fn new(rules: &Rules, gauge: &Gauge, meter: &mut Meter, start: &[f64]) -> Self {
        let (needed, initial) = (guard(gauge, meter), meter.initial(gauge));
        meter.forget();
        let first_residual = meter.fixed_point_residual(Point::alone(start, 0));
        let threshold = |&tolerance: &f64| {
            let metric = if rules.is_relative {
                tolerance * initial.unwrap_or(0.0).abs()
            } else {
                tolerance
            };
            // Gaps and errors of the objective can be as small as the residual squared.
            let root = 2.0 * tolerance.sqrt();
            let residual = match needed {
                // The certificate implies this wherever L ≥ 1/2.
                Guard::Certificate => 2.0 * metric,
                // A metric that starts at zero says nothing of progress.
                _ if rules.is_relative && metric == 0.0 => tolerance * first_residual,
                _ if rules.is_relative => root.min(0.1).max(tolerance) * first_residual,
                _ => root.min(0.1 * first_residual).max(tolerance),
            };
            Threshold { tolerance, metric, residual }
        };
        let thresholds: Vec<Threshold> = rules.tolerances.iter().rev().map(threshold).collect();
        let difference_step = match (needed, &gauge.reading) {
            (Guard::Certificate, _) => Some(meter.certificate_step()),
            (_, Reading::Builtin(Metric::FixedPointResidual)) => Some(1.0),
            _ => None,
        };
        Self {
            guard: if rules.is_guarded { needed } else { Guard::Off },
            initial,
            was_held_back: false,
            next: thresholds.last().map_or(f64::NAN, |threshold| threshold.metric),
            thresholds,
            difference_step,
            size: 1.0 + norm(start) + first_residual * meter.certificate_step().max(1.0),
            first_residual,
        }
    }

    pub fn is_satisfied(&self) -> bool {
        self.thresholds.is_empty()
    }

    /// Whether the point has overflowed or turned NaN, or has grown so far that its rounding hides
    /// its residual.
    pub fn has_diverged(&self, meter: &mut Meter, point: Point) -> bool {
        if meter.has_blown_up(point) {
            return true;
        }
        let size = norm(point.z);
        let is_solution = |meter: &mut Meter| {
            meter.has_closed_form
                && meter
                    .measure(Metric::TangentResidual, point)
                    .is_some_and(|residual| residual <= 1e-6 * self.first_residual)
        };
        size > RUNAWAY * self.size
            && meter.fixed_point_residual(point) < f64::EPSILON * size
            && !is_solution(meter)
    }

    /// Whether a difference of points of this size can show something as small as `limit`, or the
    /// tangent residual, which is no such difference, confirms it.
    fn can_resolve(meter: &mut Meter, point: Point, step: f64, limit: f64) -> bool {
        let largest = point.z.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        f64::EPSILON / 2.0 * largest / step <= limit
            || (meter.has_closed_form
                && meter
                    .measure(Metric::TangentResidual, point)
                    .is_some_and(|residual| residual <= limit))
    }

    /// For a point whose metric is at most [`Judge::next`]: whether that counts. If so, moves on to
    /// the next tolerance.
    pub fn confirms(&mut self, meter: &mut Meter, point: Point) -> bool {
        let Some(&Threshold { tolerance, metric, residual }) = self.thresholds.last() else {
            return false;
        };
        let is_near = match self.guard {
            Guard::Needless | Guard::Off => true,
            Guard::KktError => {
                meter.measure(Metric::KktError, point).is_some_and(|error| error <= tolerance)
            }
            Guard::Certificate | Guard::Residual => {
                meter.fixed_point_residual(point) <= residual
                    && Self::can_resolve(meter, point, 1.0, residual)
            }
        };
        let is_real = |meter: &mut Meter| {
            self.guard == Guard::Off
                || self
                    .difference_step
                    .is_none_or(|step| Self::can_resolve(meter, point, step, metric))
        };
        if !(is_near && is_real(meter)) {
            self.was_held_back = true;
            return false;
        }
        if self.has_diverged(meter, point) {
            return false;
        }
        self.thresholds.pop();
        self.next = self.thresholds.last().map_or(f64::NAN, |threshold| threshold.metric);
        true
    }
}
