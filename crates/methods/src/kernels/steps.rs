//! Forward steps and proximal maps that methods, formulas and problems share.

use super::clip;
use super::map::{assign, update};
use super::reduce::{norm, sum};

/// Writes `from − scale·direction` to `out`.
pub fn forward_step(from: &[f64], scale: f64, direction: &[f64], out: &mut [f64]) {
    assign(out, [from, direction], move |[from, direction]| from - scale * direction);
}

/// Projects `x` onto the nonnegative vectors whose entries sum to the positive `total`.
pub fn project_simplex(x: &mut [f64], total: f64) {
    // Michelot (1986): raise the threshold until the entries above it stay the same. Needs no sort.
    let mut count = x.len() as f64;
    let mut threshold = (sum([x], |[x]| x) - total) / count;
    loop {
        let above = sum([x], move |[x]| if x > threshold { 1.0 } else { 0.0 });
        if above >= count || above == 0.0 {
            break;
        }
        count = above;
        threshold = (sum([x], move |[x]| if x > threshold { x } else { 0.0 }) - total) / count;
    }
    update([x], [], move |[x], []| [clip(x - threshold, 0.0, f64::INFINITY)]);
}

/// Projects `x` onto the Euclidean ball of this radius around the origin.
pub fn project_ball(x: &mut [f64], radius: f64) {
    let shrink = radius / norm(x);
    if shrink < 1.0 {
        update([x], [], move |[x], []| [shrink * x]);
    }
}
