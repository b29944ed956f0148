//! Records a run's last `x` as a line, beside the solution and vectors of the problem's.

use super::history::in_original_units;
use crate::store::{Plot, PlotWish, Real};
use monobench_methods::{Constant, Problem, Scope, names};

/// A longer line keeps the least and the greatest value of each of half as many stretches.
const MAX_POINTS: usize = 2000;

fn primal_dim(problem: &dyn Problem) -> usize {
    problem.saddle().map_or(problem.dim(), |saddle| saddle.primal_dim())
}

/// The vector `name` among the problem's constants, data and variables of `init`, if it is as long as `x`.
pub(super) fn vector(problem: &dyn Problem, name: &str) -> Result<Vec<f64>, String> {
    let mut known = problem.declared_constants();
    if let Some(scope) =
        problem.definition().and_then(|definition| definition.downcast_ref::<Scope>())
    {
        known.extend(
            scope.names_defined().filter_map(|name| Some((name.into(), scope.get(name)?.clone()))),
        );
    }
    let len = primal_dim(problem);
    match known.iter().find(|(known, _)| known == name) {
        Some((_, Constant::Vector(entries))) if entries.len() == len => Ok(entries.to_vec()),
        Some((_, other)) => {
            Err(format!("`{name}` is {}, but x has {len} entries", other.describe()))
        }
        None if known.is_empty() => {
            Err(format!("the problem has no data or constants, and so no `{name}`"))
        }
        None => Err(names::unknown("vector", name, known.iter().map(|(name, _)| name.as_str()))),
    }
}

/// From left to right.
fn line(across: &[f64], up: &[f64]) -> Vec<[Real; 2]> {
    let mut points: Vec<[f64; 2]> = across.iter().zip(up).map(|(x, y)| [*x, *y]).collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if points.len() > MAX_POINTS {
        let extremes = |stretch: &[[f64; 2]]| {
            let height = |a: &usize, b: &usize| stretch[*a][1].total_cmp(&stretch[*b][1]);
            let least = (0..stretch.len()).min_by(height).unwrap_or(0);
            let greatest = (0..stretch.len()).max_by(height).unwrap_or(0);
            [least.min(greatest), least.max(greatest)].map(|place| stretch[place])
        };
        points = points.chunks(points.len().div_ceil(MAX_POINTS / 2)).flat_map(extremes).collect();
    }
    points.into_iter().map(|point| point.map(Real)).collect()
}

/// `None` if the wish does not fit the problem.
pub(super) fn plot(
    problem: &dyn Problem,
    wish: &PlotWish,
    z: &[f64],
    solution: Option<&[f64]>,
) -> Option<Plot> {
    let across = match &wish.against {
        Some(name) => vector(problem, name).ok()?,
        None => (0..primal_dim(problem)).map(|index| index as f64).collect(),
    };
    let of_point = |z: &[f64]| line(&across, &in_original_units(z, problem.original_units()));
    let beside = wish.beside.iter().map(|name| Some(line(&across, &vector(problem, name).ok()?)));
    Some(Plot {
        wish: wish.clone(),
        x: of_point(z),
        solution: solution.map(of_point).unwrap_or_default(),
        beside: beside.collect::<Option<_>>()?,
        is_thinned: across.len() > MAX_POINTS,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_spikes() {
        let across = Vec::from_iter((0..100_001).rev().map(f64::from));
        let spike = |x: &f64| if x % 9973.0 == 5.0 { x * (x % 2.0 - 0.5) } else { 0.0 };
        let kept = line(&across, &Vec::from_iter(across.iter().map(spike)));
        assert!(kept.len() <= MAX_POINTS && kept.is_sorted_by_key(|point| point[0].0));
        assert!(kept.iter().all(|[x, y]| y.0 == spike(&x.0)));
        assert_eq!(kept.iter().filter(|point| point[1].0 != 0.0).count(), 11);
    }
}
