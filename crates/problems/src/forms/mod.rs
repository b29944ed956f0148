//! The shapes that problems take: a plain [`Inclusion`], and the three forms of section 3 of the
//! Fast RFB paper, [`SaddleProblem`], [`Composite`] and [`ConeProgram`].

mod affine_resolvent;
mod bilinear;
mod inclusion;
mod saddle;

pub use bilinear::{Bilinear, Composite, ConeProgram};
pub use inclusion::Inclusion;
pub use saddle::{Coupling, SaddleProblem};

use monobench_methods::SetValuedPart;

fn set_valued_part(is_zero: bool) -> SetValuedPart {
    if is_zero { SetValuedPart::Zero } else { SetValuedPart::Subdifferential }
}
