//! Records paths in a plane, and what surrounds them.

use crate::store::{Limits, Plane, Trail};
use monobench_methods::{Halt, Oracle, Problem, Shape};
use std::f64::consts::TAU;

const MAX_POINTS: usize = 3000;
/// A point is kept if it is this share of its distance from the start away from the last one kept.
/// The share doubles when there are too many, while a curve still looks smooth.
const FINEST: f64 = 1e-3;
const COARSEST: f64 = 0.03;
/// A path that runs away is shown up to this many times the start's distance from the solution.
const FARTHEST: f64 = 4.0;
const OUTLINE_POINTS: u32 = 360;

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(super) struct Tracker {
    trail: Trail,
    units: [f64; 2],
    share: f64,
    last: [f64; 2],
}

impl Tracker {
    /// `None` if the problem does not have these `coordinates`.
    pub fn new(
        coordinates: [usize; 2],
        problem: &dyn Problem,
        start: &[f64],
        solution: Option<&[f64]>,
    ) -> Option<Self> {
        coordinates.iter().all(|&entry| entry < start.len()).then_some(())?;
        let units =
            coordinates.map(|entry| problem.original_units().map_or(1.0, |units| units[entry]));
        let place = |z: &[f64]| [z[coordinates[0]] * units[0], z[coordinates[1]] * units[1]];
        let trail = Trail {
            coordinates,
            points: vec![place(start)],
            is_cut: false,
            solution: solution.map(place),
        };
        Some(Self { trail, units, share: FINEST, last: place(start) })
    }

    fn add(&mut self, point: [f64; 2]) {
        let points = &mut self.trail.points;
        if distance(point, points[points.len() - 1]) > self.share * distance(point, points[0]) {
            points.push(point);
        }
    }

    pub fn follow(&mut self, z: &[f64]) {
        let point = [0, 1].map(|axis| z[self.trail.coordinates[axis]] * self.units[axis]);
        if !distance(point, [0.0; 2]).is_finite() {
            return;
        }
        self.last = point;
        while self.trail.points.len() >= MAX_POINTS && self.share < COARSEST {
            self.share *= 2.0;
            self.trail.points.split_off(1).into_iter().for_each(|earlier| self.add(earlier));
        }
        self.trail.is_cut = self.trail.points.len() >= MAX_POINTS;
        if !self.trail.is_cut {
            self.add(point);
        }
    }

    pub fn finish(mut self) -> Trail {
        self.trail.points.push(self.last);
        self.trail.points.dedup();
        self.trail
    }
}

fn outline(problem: &dyn Problem) -> Option<Vec<[f64; 2]>> {
    let lmo = problem.declared_calls().into_iter().find(|call| call.name() == "lmo")?;
    let lmo = lmo
        .routine(problem, &[Shape::Vector(2)])
        .ok()
        .filter(|lmo| lmo.value() == Shape::Vector(2))?;
    let mut oracle = Oracle::new(problem);
    let extreme = |step: u32| {
        // Directions crowd around the axes, where the flat sides of most sets face.
        let even = TAU * f64::from(step) / f64::from(OUTLINE_POINTS);
        let direction = [even.cos().powi(5), even.sin().powi(5)];
        let mut point = [0.0; 2];
        oracle.call(&lmo, &[&direction], &[], &mut point);
        point
    };
    let mut points: Vec<[f64; 2]> = (0..=OUTLINE_POINTS)
        .map(extreme)
        .filter(|point| distance(*point, [0.0; 2]).is_finite())
        .collect();
    points.dedup();
    Some(points)
}

/// The field and the set around `trail`, which has both entries of `z` in their order.
pub(super) fn plane(problem: &dyn Problem, trail: &Trail) -> Plane {
    let start = trail.points[0];
    let centre = trail.solution.unwrap_or(start);
    // The user's code may refuse a point that no run has visited.
    let outline = Halt::catch(|| outline(problem)).ok().flatten().unwrap_or_default();
    let reach = |points: &[[f64; 2]]| {
        points.iter().map(|point| distance(*point, centre)).fold(0.0, f64::max)
    };
    let unit =
        if start == centre { distance(start, [0.0; 2]).max(1.0) } else { distance(start, centre) };
    let half = 1.25 * reach(&trail.points).max(reach(&outline)).clamp(0.01 * unit, FARTHEST * unit);
    let corner = centre.map(|middle| middle - half);
    with_field(
        problem,
        Plane { corner, side: 2.0 * half, height: None, angles: Vec::new(), outline },
    )
}

/// The field within `limits`. Where they are open, it reaches as far as `plane` does.
pub(super) fn window(problem: &dyn Problem, plane: &Plane, limits: Limits) -> Plane {
    let [(left, right), (bottom, top)] = [0, 1]
        .map(|axis| limits[axis].unwrap_or((plane.corner[axis], plane.corner[axis] + plane.side)));
    let height = Some(top - bottom);
    with_field(
        problem,
        Plane {
            corner: [left, bottom],
            side: right - left,
            height,
            angles: Vec::new(),
            outline: Vec::new(),
        },
    )
}

fn with_field(problem: &dyn Problem, plane: Plane) -> Plane {
    let angle = |cell: usize| {
        let mut f = [0.0; 2];
        Halt::catch(|| problem.operator(&plane.centre_of(cell), &mut f)).ok()?;
        distance(f, [0.0; 2]).is_normal().then(|| (-f[1]).atan2(-f[0]) as f32)
    };
    Plane { angles: (0..Plane::CELLS.pow(2)).map(angle).collect(), ..plane }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_of_any_length_keeps_few_points_its_form_and_its_end() {
        let problem = monobench_methods::FnProblem::new(2, |_, _| {}, |_, _| {});
        for (turns, decay) in [(3.0, 1.0), (1e4, 0.0)] {
            let at = |t: f64| {
                [(turns * TAU * t).cos(), (turns * TAU * t).sin()]
                    .map(|entry| entry * (-decay * t).exp())
            };
            let mut tracker = Tracker::new([0, 1], &problem, &at(0.0), None).unwrap();
            (1..=1_000_000).for_each(|k| tracker.follow(&at(f64::from(k) / 1e6)));
            let trail = tracker.finish();
            assert!(trail.points.len() <= MAX_POINTS + 1 && trail.is_cut == (decay == 0.0));
            assert_eq!(trail.points.last(), Some(&at(1.0)));
            assert!(
                trail.points.array_windows().rev().skip(1).all(|[a, b]| distance(*a, *b) < 0.15)
            );
        }
    }
}
