//! The size of a problem at its start, by which a point is near a solution or far out.
//!
//! A residual here is `‖z − J(γ, z − γF(z))‖` with `γ` about `1/L`, so nothing depends on the scale of `F`.

use super::defect::{has_residual, natural_step};
use super::gauge::{Gauge, Reading};
use super::meter::{Meter, Point};
use crate::metric::Metric;
use crate::store::{Ending, Real};
use monobench_methods::kernels::norm;

/// A run that ends this many times further out than its start and first step has diverged.
pub(super) const FAR_OUT: f64 = 1e12;
/// One this far out is ended at once. Closer in, a step that shrinks with `k` may still bring it back.
pub(super) const NO_RETURN: f64 = 1e30;
/// What rounding leaves of a point's accuracy, as a share of its norm.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A residual that has fallen to this share of the first shows a solution.
pub(super) const SOLVED: f64 = 1e-6;

/// How residuals are taken, and the first of them.
#[derive(Clone, Copy)]
pub(super) struct Residuals {
    pub step: f64,
    pub first: f64,
    /// The least that the rounding of the start lets one mean.
    least: f64,
}

impl Residuals {
    /// The residual at `point`, with all that its rounding may hide.
    fn at_most(self, meter: &mut Meter, point: Point) -> f64 {
        meter.step_length(self.step, point) + f64::EPSILON * norm(point.z)
    }

    /// That share of the first, unless it is lost in rounding.
    pub fn share(self, share: f64) -> f64 {
        (share * self.first).max(self.least)
    }

    pub fn show_solution(self, meter: &mut Meter, point: Point) -> bool {
        self.at_most(meter, point) <= self.share(SOLVED)
    }

    /// What a built-in `metric` is like at a point that has this `residual`.
    pub fn in_units_of(self, metric: Metric, residual: f64) -> f64 {
        match metric {
            Metric::Gap | Metric::ObjectiveError | Metric::Complementarity => {
                residual * residual / self.step
            }
            Metric::Velocity | Metric::PrimalVelocity | Metric::DualVelocity | Metric::Distance => {
                residual
            }
            _ => residual / self.step,
        }
    }

    /// What rounding alone can make the metric show near `point`, where it is `value`.
    fn rounding(self, meter: &mut Meter, gauge: &Gauge, point: Point, value: f64) -> f64 {
        let blur = ROUNDING * norm(point.z);
        match gauge.reading {
            Reading::Builtin(Metric::FixedPointResidual) => blur.max(blur / self.step),
            Reading::Builtin(
                Metric::Gap | Metric::ObjectiveError | Metric::Complementarity | Metric::KktError,
            )
            | Reading::Formula(_)
            | Reading::Registered(_) => change_by_rounding(meter, gauge, point, value),
            Reading::Builtin(metric) => self.in_units_of(metric, blur),
            Reading::Watched | Reading::Unavailable(_) => 0.0,
        }
    }

    /// How near a solution the run has ended, at `point` with the metric at `value`.
    pub fn ending(
        self,
        meter: &mut Meter,
        gauge: &Gauge,
        point: Point,
        value: f64,
    ) -> Option<Ending> {
        let share = self.at_most(meter, point) / self.first;
        let rounding =
            if share <= SOLVED { self.rounding(meter, gauge, point, value) } else { 0.0 };
        share.is_finite().then_some(Ending {
            residual_share: Real(share),
            least_value: Real(0.0),
            rounding: Real(rounding),
        })
    }
}

/// How far the metric moves from `value` if each entry of the point is off by its rounding.
fn change_by_rounding(meter: &mut Meter, gauge: &Gauge, point: Point, value: f64) -> f64 {
    let nudge = |(index, entry): (usize, &f64)| {
        let sign = (1.0 + index as f64).sin().signum();
        entry * (1.0 + ROUNDING * sign)
    };
    let nudged: Vec<f64> = point.z.iter().enumerate().map(nudge).collect();
    meter.forget();
    let shown = meter.read(gauge, Point::alone(&nudged, point.iteration));
    meter.forget();
    let change = (shown.unwrap_or(f64::NAN) - value).abs();
    if change.is_finite() { change } else { 0.0 }
}

pub(super) struct Yardstick {
    /// `None` if the problem has no `F` or no resolvent.
    pub residuals: Option<Residuals>,
    /// The size of the start, its first step and any known solution.
    size: f64,
}

impl Yardstick {
    pub fn new(meter: &mut Meter, start: &[f64]) -> Self {
        let problem = meter.problem;
        let point = Point::alone(start, 0);
        meter.forget();
        let residuals = has_residual(problem).then(|| {
            let step = natural_step(problem, start, meter.operator(point));
            Residuals { step, first: meter.step_length(step, point), least: ROUNDING * norm(start) }
        });
        let first_step = residuals.map_or(0.0, |residuals| residuals.first);
        Self { residuals, size: 1.0 + norm(start) + first_step + norm(meter.solution()) }
    }

    /// Whether `point` has grown by more than the factor `growth`, and is no nearer a solution for it.
    pub fn has_run_away(&self, meter: &mut Meter, point: Point, growth: f64) -> bool {
        let is_far = norm(point.z) > growth * self.size;
        let Some(residuals) = self.residuals else { return is_far };
        let solved = residuals.in_units_of(Metric::TangentResidual, SOLVED * residuals.first);
        is_far
            && residuals.at_most(meter, point) > residuals.first
            && !meter.is_tangent_within(point, solved)
    }
}
