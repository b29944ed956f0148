//! The built-in problem families.

mod affine;
mod cone_program;
mod hphard;
mod learning;
mod matrix_game;
mod mps;
mod nash_cournot;
mod paper;
mod rotation;
mod stencil;
mod stencil_fused;
mod sun;
mod tv_denoising;

use crate::error::{Result, ensure};
use crate::{MAX_ENTRIES, MAX_SIZE, ProblemKind};
use monobench_methods::{Kind, Param, names};

/// Every built-in problem family.
pub fn builtins() -> Vec<ProblemKind> {
    vec![
        paper::equality(),
        paper::cone(),
        paper::ouyang_xu(),
        mps::kind(),
        learning::lasso(),
        learning::logistic(),
        matrix_game::kind(),
        affine::kind(),
        cone_program::kind(),
        tv_denoising::kind(),
        rotation::kind(),
        hphard::kind(),
        nash_cournot::kind(),
        sun::kind(),
    ]
}

/// The built-in family with this name.
pub fn builtin(name: &str) -> Option<ProblemKind> {
    builtins().into_iter().find(|kind| names::same(kind.name(), name))
}

fn size(name: &str, least: u64, about: &str) -> Param {
    Param::new(name, Kind::Count(least, MAX_SIZE as u64), about)
}

/// Refuses a generated dense matrix that would not fit in memory.
fn check_dense(rows: usize, columns: usize) -> Result<()> {
    ensure(rows.saturating_mul(columns) <= MAX_ENTRIES, || {
        format!("a dense {rows} × {columns} matrix is beyond the limit of {MAX_ENTRIES} entries")
    })
}
