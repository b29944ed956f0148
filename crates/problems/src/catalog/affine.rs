//! Affine variational inequalities and linear complementarity problems.

use super::{check_dense, size};
use crate::convex::{Ball, Bounds, Cone, ConeProduct, Convex, L1, Simplex, Zero};
use crate::error::{Result, ensure};
use crate::forms::Inclusion;
use crate::linear::spectrum::is_monotone;
use crate::linear::{Entries, Matrix};
use crate::{ProblemKind, Recipe, read};
use monobench_methods::{Kind, Param, Settings};
use std::sync::Arc;

const SETS: &[&str] = &["none", "nonnegative", "simplex", "ball"];

pub(super) fn kind() -> ProblemKind {
    let matrix =
        "a monotone matrix B; without it, a random skew matrix plus a diagonal from U(0, 0.1)";
    ProblemKind::new("affine", "F(z) = Bz + q on a set, or with an ℓ₁ penalty", |recipe| {
        let settings = recipe.settings;
        let (matrix, default_vector) = match settings.get("matrix") {
            Some(source) => {
                let entries = read::matrix("matrix", source)?;
                check_monotone(&entries).map_err(|error| read::blame("matrix", source, error))?;
                (entries.to_matrix(), vec![0.0; entries.rows])
            }
            None => generate(recipe)?,
        };
        let n = default_vector.len();
        let vector = settings
            .get("vector")
            .map_or(Ok(default_vector), |source| read::vector("vector", source, n))?;
        Inclusion::affine(matrix, &vector, regulariser(settings, n)?)
    })
    .param(Param::new("matrix", Kind::Array, matrix).alias(&["path"]).instead_of(&["n"]))
    .param(
        Param::new("vector", Kind::Array, "q; by default zero, or normal with a random matrix")
            .alias(&["q"]),
    )
    .param(size("n", 1, "the order of the random matrix").or(100.0))
    .param(Param::new("constraint", Kind::Choice(SETS), "the set that z lies in").or("none"))
    .param(Param::new(
        "radius",
        Kind::POSITIVE,
        "the ball's radius or the simplex's sum; by default 1",
    ))
    .param(
        Param::new("lower", Kind::Real, "a lower bound on every entry")
            .instead_of(&["constraint", "penalty"]),
    )
    .param(
        Param::new("upper", Kind::Real, "an upper bound on every entry")
            .instead_of(&["constraint", "penalty"]),
    )
    .param(
        Param::new("penalty", Kind::AtLeast(0.0), "the weight of an ℓ₁ norm")
            .instead_of(&["constraint"]),
    )
    .random_if(|settings| settings.get("matrix").is_none())
}

fn check_monotone(entries: &Entries) -> Result<()> {
    let Entries { rows, columns, .. } = *entries;
    ensure(rows == columns, || format!("the matrix must be square, but it is {rows} × {columns}"))?;
    ensure(is_monotone(entries), || {
        "the matrix is not monotone: its symmetric part has a negative eigenvalue".into()
    })
}

fn generate(recipe: &mut Recipe) -> Result<(Matrix, Vec<f64>)> {
    let (n, random) = (recipe.settings.count("n"), &mut recipe.random);
    check_dense(n, n)?;
    let (normal, scale) = (random.normals(n * n), (2.0 * n as f64).sqrt());
    let entry = |i, j| {
        if i == j {
            random.uniform(0.0, 0.1)
        } else {
            (normal[i * n + j] - normal[j * n + i]) / scale
        }
    };
    Ok((Matrix::from_fn(n, n, entry), random.normals(n)))
}

fn regulariser(settings: &Settings, n: usize) -> Result<Arc<dyn Convex>> {
    let [radius, lower, upper, penalty] =
        ["radius", "lower", "upper", "penalty"].map(|name| settings.optional_number(name));
    let constraint = settings.text("constraint");
    let has_radius = matches!(constraint, Some("simplex" | "ball"));
    ensure(has_radius || radius.is_none(), || {
        "`radius` needs the constraint `ball` or `simplex`".into()
    })?;
    Ok(match (constraint, penalty) {
        (Some("nonnegative"), _) => Arc::new(ConeProduct::new(&[Cone::Nonnegative(n)])),
        (Some("simplex"), _) => Arc::new(Simplex(radius.unwrap_or(1.0))),
        (Some("ball"), _) => Arc::new(Ball(radius.unwrap_or(1.0))),
        (Some(_), _) => Arc::new(Zero),
        (None, Some(weight)) => Arc::new(L1(weight)),
        (None, None) => Arc::new(Bounds::new(
            &vec![lower.unwrap_or(f64::NEG_INFINITY); n],
            &vec![upper.unwrap_or(f64::INFINITY); n],
        )?),
    })
}
