//! Decides whether a point has met a tolerance. A small metric alone need not mean that.

use super::defect::has_residual;
use super::gauge::Gauge;
use super::meter::{Meter, Point, is_finite};
use super::yardstick::{FAR_OUT, Residuals, SOLVED, Yardstick};
use crate::config::Rules;
use crate::metric::{Better, Metric};
use crate::store::Guard;

/// However loose the tolerance, the guard wants the residual to fall to this share of the first.
const LEAST_FALL: f64 = 0.1;

struct Threshold {
    /// As the config has it.
    tolerance: f64,
    /// In the units of the metric, times its sign.
    metric: f64,
    /// The largest residual that the guard lets pass, as a share of the first.
    residual_share: f64,
}

pub(super) struct Judge {
    pub guard: Guard,
    pub yardstick: Yardstick,
    /// The metric at the start.
    pub initial: Option<f64>,
    pub was_held_back: bool,
    /// The iteration at which the metric first met each tolerance, guard or no guard.
    pub crossings: Vec<u64>,
    /// From the loosest. The first `met` have been confirmed.
    thresholds: Vec<Threshold>,
    met: usize,
    /// The metric's threshold in the next of them.
    next: f64,
    /// The factor that makes less of the metric better.
    sign: f64,
    /// A metric above this rules out that its point is a solution.
    solved_level: f64,
    /// For a metric that is a difference of points, the step that this is divided by.
    difference_step: Option<f64>,
    measures_movement: bool,
}

/// What must hold beside a small value of `gauge` for the point to be near a solution.
fn needed_guard(gauge: &Gauge, better: Option<Better>, meter: &Meter) -> Guard {
    if !has_residual(meter.problem) {
        return Guard::Inapplicable;
    }
    if better.is_some() {
        return Guard::Level;
    }
    if meter.has_kkt_error {
        return Guard::KktError;
    }
    let metric = match gauge.builtin() {
        Some(Metric::PrimalResidual) if meter.split.is_none() => Metric::TangentResidual,
        Some(metric) => metric,
        None => return Guard::Residual,
    };
    match metric {
        Metric::TangentResidual if meter.has_closed_form => Guard::Needless,
        Metric::Gap if meter.has_exact_gap => Guard::Needless,
        Metric::FixedPointResidual | Metric::Distance => Guard::Needless,
        Metric::TangentResidual | Metric::Certificate => Guard::Certificate,
        _ => Guard::Residual,
    }
}

/// The share of the first residual that goes with a metric's fall to `share` of its unit. Gaps and
/// errors of the objective can be as small as the residual squared, so this is `min(2√share, 0.1)`.
fn allowed_share(share: f64) -> f64 {
    (2.0 * share.sqrt()).min(LEAST_FALL)
}

/// The metric at the start.
#[derive(Clone, Copy)]
struct FirstValue {
    value: Option<f64>,
    /// What it would be if it were as telling as the residual.
    unit: f64,
    is_users: bool,
}

impl FirstValue {
    fn new(gauge: &Gauge, value: Option<f64>, residuals: Option<Residuals>) -> Self {
        let unit = match (gauge.builtin(), residuals) {
            (Some(metric), Some(residuals)) => residuals.in_units_of(metric, residuals.first),
            _ => value.map(f64::abs).filter(|size| size.is_normal()).unwrap_or(1.0),
        };
        Self { value, unit, is_users: gauge.builtin().is_none() }
    }

    /// A metric that starts at zero says nothing of progress, so the residual must then meet the tolerance.
    fn relative(self, tolerance: f64) -> Threshold {
        let metric = tolerance * self.value.unwrap_or(0.0).abs();
        let residual_share =
            if metric == 0.0 { tolerance } else { allowed_share(tolerance).max(tolerance) };
        Threshold { tolerance, metric, residual_share }
    }

    /// As [`FirstValue::relative`], for a tolerance in the metric's own units.
    fn absolute(self, tolerance: f64, sign: f64) -> Threshold {
        let residual_share = if self.is_users && self.value == Some(0.0) {
            tolerance.min(LEAST_FALL)
        } else {
            allowed_share(tolerance / self.unit)
        };
        Threshold { tolerance, metric: sign * tolerance, residual_share }
    }
}

/// Whether a difference of points of this size, over `step`, can show something as small as `limit`,
/// or else the tangent residual confirms it.
fn can_resolve(meter: &mut Meter, point: Point, step: f64, limit: f64) -> bool {
    let largest = point.z.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
    let half_an_ulp = f64::EPSILON / 2.0 * largest;
    half_an_ulp / step <= limit || meter.is_tangent_within(point, limit)
}

impl Judge {
    pub fn new(rules: &Rules, gauge: &Gauge, meter: &mut Meter, start: &[f64]) -> Self {
        let needed = needed_guard(gauge, rules.metric.better, meter);
        let sign = Better::sign(rules.metric.better);
        let initial = meter.initial(gauge);
        let yardstick = Yardstick::new(meter, start);
        let first = FirstValue::new(gauge, initial, yardstick.residuals);
        let threshold = |&tolerance: &f64| match rules.is_relative {
            true => first.relative(tolerance),
            false => first.absolute(tolerance, sign),
        };
        let thresholds: Vec<Threshold> = rules.tolerances.iter().map(threshold).collect();
        let solved_level = match (gauge.builtin(), yardstick.residuals) {
            (Some(metric), Some(residuals)) if metric.needs_resolvent() => {
                residuals.in_units_of(metric, residuals.share(SOLVED))
            }
            _ => f64::INFINITY,
        };
        let difference_step = match (needed, gauge.builtin()) {
            (Guard::Certificate, _) => Some(meter.certificate_step()),
            (_, Some(Metric::FixedPointResidual)) => Some(1.0),
            _ => None,
        };
        Self {
            guard: if rules.is_guarded { needed } else { Guard::Off },
            yardstick,
            initial,
            was_held_back: false,
            crossings: Vec::new(),
            next: thresholds.first().map_or(f64::NAN, |threshold| threshold.metric),
            thresholds,
            met: 0,
            sign,
            solved_level,
            difference_step,
            measures_movement: gauge.needs_previous_point,
        }
    }

    pub fn is_satisfied(&self) -> bool {
        self.met == self.thresholds.len()
    }

    /// Whether `value` meets the loosest tolerance that is still open.
    #[inline]
    pub fn is_within_next(&self, value: f64) -> bool {
        self.sign * value <= self.next
    }

    /// Whether a point at which the metric is `value` can pass [`Judge::is_solved`].
    #[inline]
    pub fn may_be_solved(&self, value: f64) -> bool {
        value <= self.solved_level || value.is_nan()
    }

    /// Whether `point` solves the problem, whatever the tolerances. Without residuals, the metric decides.
    pub fn is_solved(&self, meter: &mut Meter, gauge: &Gauge, point: Point) -> bool {
        let value = meter.read(gauge, point).unwrap_or(f64::NAN);
        match self.yardstick.residuals {
            Some(residuals) => self.may_be_solved(value) && residuals.show_solution(meter, point),
            None => self.initial.is_some_and(|initial| value.abs() <= SOLVED * initial.abs()),
        }
    }

    fn has_small_residual(
        &self,
        residuals: Residuals,
        meter: &mut Meter,
        point: Point,
        threshold: &Threshold,
    ) -> bool {
        let mut limit = residuals.share(threshold.residual_share);
        // An iteration that leaves the point where it is shows nothing of the method's pace.
        if self.measures_movement && point.previous == Some(point.z) {
            limit = limit.min(threshold.metric);
        }
        meter.step_length(residuals.step, point) <= limit
            && can_resolve(meter, point, residuals.step, limit / residuals.step)
    }

    fn passes_guard(&self, meter: &mut Meter, point: Point, threshold: &Threshold) -> bool {
        let Some(residuals) = self.yardstick.residuals else { return true };
        let is_near = match self.guard {
            Guard::Off | Guard::Level | Guard::Inapplicable => return true,
            Guard::Needless => true,
            Guard::KktError => {
                let error = meter.measure(Metric::KktError, point);
                error.is_some_and(|error| error <= threshold.tolerance)
            }
            // At its own step, the certificate implies this if L is true.
            Guard::Certificate => {
                let step = meter.certificate_step().min(residuals.step);
                meter.step_length(step, point) / step <= 2.0 * threshold.metric
            }
            Guard::Residual => self.has_small_residual(residuals, meter, point, threshold),
        };
        let Some(step) = self.difference_step else { return is_near };
        is_near && can_resolve(meter, point, step, threshold.metric)
    }

    /// For a `value` that [`Judge::is_within_next`]: whether that counts. If so, moves on to the
    /// next tolerance.
    pub fn confirms(&mut self, meter: &mut Meter, point: Point, value: f64) -> bool {
        let is_crossed = |threshold: &&Threshold| self.sign * value <= threshold.metric;
        let crossed = self.thresholds.iter().take_while(is_crossed).count();
        if crossed > self.crossings.len() {
            self.crossings.resize(crossed, point.iteration);
        }
        if !self.passes_guard(meter, point, &self.thresholds[self.met]) {
            self.was_held_back = true;
            return false;
        }
        if !is_finite(point.z) || self.yardstick.has_run_away(meter, point, FAR_OUT) {
            return false;
        }
        self.met += 1;
        self.next = self.thresholds.get(self.met).map_or(f64::NAN, |threshold| threshold.metric);
        true
    }
}
