//! Solutions computed to high accuracy, for problems that have none in closed form.

use super::meter::{Meter, Point};
use crate::metric::Metric;
use crate::store::{Real, Reference};
use monobench_methods::{Oracle, Problem, Settings, builtin};

const TARGET: f64 = 1e-13;
const CHECK_EVERY: usize = 50;
/// The budget is in iterations times entries, not seconds, so that every machine gets the same point.
const WORK: usize = 2_000_000_000;

/// The best point of `halpern-pd`, or where that is unsupported of `agraal`.
pub(super) fn solve(problem: &dyn Problem) -> Reference {
    let mut start = vec![0.0; problem.dim()];
    problem.admit_start(&mut start);
    let mut oracle = Oracle::new(problem);
    let started = ["halpern-pd", "agraal"]
        .into_iter()
        .find_map(|name| builtin(name)?.start(&Settings::new(), &mut oracle, &start).ok());
    let mut solver = started.expect("agraal runs on every problem").solver;
    let mut meter = Meter::new(problem, None, &start);
    let (mut best, mut halved_at, mut halved_to) =
        (Reference { point: start, residual: Real(f64::INFINITY) }, 0, f64::INFINITY);
    for k in
        (CHECK_EVERY..=(WORK / problem.dim().max(1)).clamp(20_000, 2_000_000)).step_by(CHECK_EVERY)
    {
        (0..CHECK_EVERY).for_each(|_| solver.step(&mut oracle));
        meter.forget();
        let residual =
            meter.measure(Metric::TangentResidual, Point::of(&*solver)).unwrap_or(f64::NAN);
        if residual < best.residual.0 {
            best.point.copy_from_slice(solver.point());
            best.residual.0 = residual;
        }
        if residual < halved_to / 2.0 {
            (halved_at, halved_to) = (k, residual);
        }
        let is_at_rounding_level = best.residual.0 < 1e-9 && k > 2 * halved_at + 1000;
        if best.residual.0 <= TARGET || is_at_rounding_level || residual.is_nan() {
            break;
        }
    }
    best
}
