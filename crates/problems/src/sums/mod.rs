//! Operators as finite sums.

mod game;
mod weights;

pub(crate) use game::GameSum;
pub(crate) use weights::{Weights, weighted_sum};
