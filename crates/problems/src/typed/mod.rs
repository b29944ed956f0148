//! Problems written as formulas.

mod constraint;
mod declared;
mod game;
mod kind;
mod probe;
mod problem;
mod saddle;
mod sum;
mod values;

pub(crate) use constraint::constraint_params;
pub use declared::call_param;
pub use kind::{formula_kind, formula_setting};
pub(crate) use probe::monotone_param;
pub(crate) use values::Values;
