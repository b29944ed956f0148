//! Cone programs, from a user's data or with a solution known by construction.

use super::{check_dense, size};
use crate::convex::{Cone, ConeProduct, Convex, L1};
use crate::error::{Result, ensure};
use crate::forms::ConeProgram;
use crate::linear::spectrum::is_monotone;
use crate::linear::{Entries, LinearOperator, Matrix, Output};
use crate::smooth::Quadratic;
use crate::{DataError, MAX_SIZE, ProblemKind, Recipe, read};
use monobench_methods::{Kind, Param, Settings, Value, names};

const MAX_SEMIDEFINITE_ORDER: usize = 5000;

pub(super) fn kind() -> ProblemKind {
    let cones = "K, down the rows of A, as in \"zero:2, nonnegative:3, second-order:4, semidefinite:3\"; a lone name covers all rows";
    ProblemKind::new(
        "cone-program",
        "min ½⟨x, Qx⟩ + ⟨c, x⟩ + penalty·‖x‖₁ subject to Ax − b ∈ −K",
        |recipe| match recipe.settings.get("matrix") {
            Some(source) => from_data(recipe.settings, source),
            None => planted(recipe),
        },
    )
    .param(
        Param::new("matrix", Kind::Array, "A; without it, a random program with a known solution")
            .alias(&["a", "path"])
            .instead_of(&["n"]),
    )
    .param(Param::new("rhs", Kind::Array, "b; by default zero").alias(&["b"]))
    .param(Param::new("cost", Kind::Array, "c; by default zero").alias(&["c"]))
    .param(
        Param::new("quadratic", Kind::Array, "Q, symmetric and positive semidefinite")
            .alias(&["q"]),
    )
    .param(Param::new("penalty", Kind::AtLeast(0.0), "the weight of the ℓ₁ norm").or(0.0))
    .param(Param::new("cones", Kind::Text, cones).alias(&["cone"]))
    .param(size("n", 1, "variables of the random program").or(10.0))
    .random_if(|settings| settings.get("matrix").is_none())
}

/// A cone without a size takes `rows`.
fn parse_cone(text: &str, rows: Option<usize>) -> Result<Cone> {
    let (name, size) =
        text.split_once(':').map_or((text, None), |(name, size)| (name, Some(size.trim())));
    let is = |spellings: &[&str]| spellings.iter().any(|spelling| names::same(spelling, name));
    let is_semidefinite = is(&["semidefinite", "psd", "positive-semidefinite"]);
    let filling = rows.map(|rows| if is_semidefinite { (2 * rows).isqrt() } else { rows });
    let limit = if is_semidefinite { MAX_SEMIDEFINITE_ORDER } else { MAX_SIZE };
    let size =
        size.map_or(filling, |size| size.parse().ok()).filter(|size| (1..=limit).contains(size));
    let cone: fn(usize) -> Cone = match () {
        () if is_semidefinite => Cone::Semidefinite,
        () if is(&["zero"]) => Cone::Zero,
        () if is(&["nonnegative", "nonneg"]) => Cone::Nonnegative,
        () if is(&["second-order", "soc"]) => Cone::SecondOrder,
        () => {
            return Err(DataError::new(names::unknown(
                "cone",
                name.trim(),
                ["zero", "nonnegative", "second-order", "semidefinite"],
            )));
        }
    };
    size.map(cone).ok_or_else(|| {
        DataError::new(format!(
            "the cone `{}` needs a size from 1 to {limit}, as in `{}:3`",
            text.trim(),
            name.trim()
        ))
    })
}

fn parse_cones(text: &str, rows: Option<usize>) -> Result<Vec<Cone>> {
    text.split(',').map(|cone| parse_cone(cone, rows.filter(|_| !text.contains(',')))).collect()
}

fn check_quadratic(q: &Entries, n: usize) -> Result<()> {
    ensure((q.rows, q.columns) == (n, n), || {
        format!("Q must be {n} × {n}, but it is {} × {}", q.rows, q.columns)
    })?;
    if let Some((i, j)) = q.asymmetry() {
        return Err(DataError::new(format!(
            "Q is not symmetric at row {}, column {}",
            i + 1,
            j + 1
        )));
    }
    ensure(is_monotone(q), || "the program is nonconvex: Q is not positive semidefinite".into())
}

fn from_data(settings: &Settings, source: &Value) -> Result<ConeProgram> {
    let a = read::matrix("matrix", source)?;
    let vector = |name, len| {
        settings.get(name).map_or(Ok(vec![0.0; len]), |source| read::vector(name, source, len))
    };
    let (b, c) = (vector("rhs", a.rows)?, vector("cost", a.columns)?);
    let cones = settings
        .text("cones")
        .ok_or_else(|| DataError::new("`cones` is missing; for Ax ≤ b write \"nonnegative\""))?;
    let h = match settings.get("quadratic") {
        Some(source) => {
            let q = read::matrix("quadratic", source)?;
            check_quadratic(&q, a.columns)
                .map_err(|error| read::blame("quadratic", source, error))?;
            Quadratic::new(q.to_matrix(), &c)
        }
        None => Quadratic::linear(&c),
    };
    ConeProgram::cone_program(
        L1(settings.number("penalty")),
        h,
        a.to_matrix(),
        &b,
        &parse_cones(cones, Some(a.rows))?,
    )
}

/// Splits a normal vector into a slack in `K` and a multiplier in `K*`, which are orthogonal by
/// Moreau's theorem, and picks `b` and `c` so that they and a normal `x` meet the KKT conditions.
fn planted(recipe: &mut Recipe) -> Result<ConeProgram> {
    let (settings, random) = (recipe.settings, &mut recipe.random);
    let has_data = ["rhs", "cost", "quadratic"].iter().any(|name| settings.get(name).is_some());
    ensure(!has_data, || "`rhs`, `cost` and `quadratic` need a `matrix`".into())?;
    let cones =
        parse_cones(settings.text("cones").unwrap_or("nonnegative:20, second-order:10"), None)?;
    let (product, n, penalty) =
        (ConeProduct::new(&cones), settings.count("n"), settings.number("penalty"));
    let m = product.dim();
    check_dense(m, n)?;
    let a = Matrix::from_fn(m, n, |_, _| random.normal() / (m as f64).sqrt());
    let (x, mixed) = (random.normals(n), random.normals(m));
    let mut b = mixed.clone();
    product.prox(1.0, &mut b);
    let mut dual: Vec<f64> = mixed.iter().map(|entry| -entry).collect();
    product.dual().prox(1.0, &mut dual);
    a.apply(&x, Output::Add, &mut b);
    let (subgradient, mut c): (Vec<f64>, _) =
        (x.iter().map(|x| -penalty * x.signum()).collect(), vec![0.0; n]);
    a.apply_transpose(&dual, Output::SubtractFrom(&subgradient), &mut c);
    Ok(ConeProgram::cone_program(L1(penalty), Quadratic::linear(&c), a, &b, &cones)?
        .with_solution([x, dual].concat()))
}
