//! Solutions computed to high accuracy, for problems that have none in closed form.
//!
//! Where it can, an interior-point or direct solver finds the solution, so that no contestant
//! chooses it. First-order steps from there only polish its last digits.

use super::solution::Defect;
use crate::store::{Real, Reference};
use monobench_methods::kernels::distance;
use monobench_methods::{Oracle, Problem, Settings, builtin};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const TARGET: f64 = 1e-13;
const CHECK_EVERY: usize = 50;

/// Iterations times entries, not seconds, so that every machine gets the same point; then the least
/// and the most iterations.
type Allowance = (usize, usize, usize);
const POLISH: Allowance = (20_000_000, 500, 50_000);
const SEARCH: Allowance = (2_000_000_000, 20_000, 2_000_000);
/// From the point of a direct solver, which is near already.
const REPAIR: Allowance = (2_000_000_000, 20_000, 500_000);

struct Best {
    point: Vec<f64>,
    defect: Defect,
    /// The points at which the residual had last fallen a hundredfold, with their residuals.
    milestones: Vec<(Vec<f64>, f64)>,
}

impl Best {
    fn new(problem: &dyn Problem, point: Vec<f64>) -> Self {
        let defect = Defect::at(problem, &point);
        Self { milestones: vec![(point.clone(), defect.residual)], point, defect }
    }

    /// Goes on with `halpern-pd`, or where that is unsupported with `agraal`.
    fn improve(
        mut self,
        problem: &dyn Problem,
        (work, least, most): Allowance,
        stop: &AtomicBool,
    ) -> Self {
        let mut oracle = Oracle::new(problem);
        let started = ["halpern-pd", "agraal"]
            .into_iter()
            .find_map(|name| builtin(name)?.start(&Settings::new(), &mut oracle, &self.point).ok());
        let mut solver = started.expect("agraal runs on every problem").solver;
        let (mut halved_at, mut halved_to) = (0, f64::INFINITY);
        for k in
            (CHECK_EVERY..=(work / problem.dim().max(1)).clamp(least, most)).step_by(CHECK_EVERY)
        {
            let is_at_rounding_level = self.defect.residual < 1e-9 && k > 2 * halved_at + 1000;
            if (self.defect.is_verified()
                && (self.defect.residual <= TARGET || is_at_rounding_level))
                || stop.load(Relaxed)
            {
                break;
            }
            (0..CHECK_EVERY).for_each(|_| solver.step(&mut oracle));
            let defect = Defect::at(problem, solver.point());
            match defect.residual {
                f64::INFINITY => break,
                residual if residual < halved_to / 2.0 => (halved_at, halved_to) = (k, residual),
                _ => {}
            }
            if defect.residual < self.defect.residual
                && defect.is_verified() >= self.defect.is_verified()
            {
                self.keep(solver.point(), defect);
            }
        }
        self
    }

    fn keep(&mut self, point: &[f64], defect: Defect) {
        if self.milestones.last().is_some_and(|(_, residual)| 100.0 * defect.residual < *residual) {
            self.milestones.drain(..self.milestones.len() - 1);
            self.milestones.push((point.into(), defect.residual));
        }
        (self.point, self.defect) = (point.into(), defect);
    }

    fn into_reference(self, source: &str) -> Reference {
        // How far the point moved while its residual last fell tells how far it may still be off.
        let (earlier, residual) = &self.milestones[0];
        let sensitivity = 10.0 * (distance(earlier, &self.point) / residual).max(1.0);
        Reference { point: self.point, source: source.into(), sensitivity: Real(sensitivity) }
    }
}

pub(super) fn solve(problem: &dyn Problem, stop: &AtomicBool) -> Reference {
    let direct = problem
        .direct_solution()
        .map(|point| Best::new(problem, point).improve(problem, POLISH, stop));
    let direct = match direct.filter(|best| best.defect.residual.is_finite()) {
        Some(best) if best.defect.is_verified() => {
            return best.into_reference("from an interior-point or direct solver");
        }
        other => other,
    };
    let mut origin = vec![0.0; problem.dim()];
    problem.admit_start(&mut origin);
    let from_origin = Best::new(problem, origin);
    match direct.filter(|best| best.defect.residual < from_origin.defect.residual) {
        Some(best) => best
            .improve(problem, REPAIR, stop)
            .into_reference("from a first-order method, started where a direct solver fell short"),
        None => {
            from_origin.improve(problem, SEARCH, stop).into_reference("from a first-order method")
        }
    }
}
