//! The built-in problem families.

mod affine;
mod cone_program;
mod hphard;
mod learning;
mod matrix_game;
mod mps;
mod nash_cournot;
mod paper;
mod qcqp;
mod quadratic_game;
mod rotation;
mod stencil;
mod stencil_fused;
mod sun;
mod tv_denoising;

use crate::ProblemKind;
use monobench_methods::names;

/// Every built-in problem family but [`formula_kind`](crate::formula_kind).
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
        qcqp::kind(),
        quadratic_game::kind(),
    ]
}

/// The built-in family with this name.
pub fn builtin(name: &str) -> Option<ProblemKind> {
    builtins().into_iter().find(|kind| names::same(kind.name(), name))
}
