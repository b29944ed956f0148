//! Vector loops shared by all methods and problems.
//!
//! Each loop is compiled once per [`SimdLevel`] and chosen at run time. No loop fuses a multiply
//! with an add, and sums are taken in one fixed order, so every level and every thread count
//! gives the same bits. Pass `move` closures: captured references keep a loop from vectorising.

mod simd;
mod threads;
mod vector;

pub use simd::{SimdLevel, vectorized};
pub use threads::{for_chunks, with_threads};
pub use vector::{Vector, with_scratch};

use std::array::from_fn;
use threads::{CHUNK, is_threaded, midpoint};

/// Rewrites `outputs` entry by entry: `rule` maps their old entries, and those of `inputs`, to
/// the new ones.
///
/// # Panics
/// If the lengths differ.
#[inline]
pub fn update<const O: usize, const I: usize>(
    mut outputs: [&mut [f64]; O],
    mut inputs: [&[f64]; I],
    rule: impl Fn([f64; O], [f64; I]) -> [f64; O] + Copy + Send,
) {
    let len = outputs[0].len();
    if len > CHUNK && is_threaded() {
        return update_halves(outputs, inputs, rule);
    }
    vectorized(
        #[inline(always)]
        move || {
            let (rule, len) = (rule, outputs[0].len());
            for output in &mut outputs {
                assert!(output.len() == len, "vector lengths differ");
            }
            for input in &mut inputs {
                assert!(input.len() == len, "vector lengths differ");
            }
            for i in 0..len {
                let new = rule(from_fn(|j| outputs[j][i]), from_fn(|j| inputs[j][i]));
                for j in 0..O {
                    outputs[j][i] = new[j];
                }
            }
        },
    );
}

#[inline(never)]
fn update_halves<const O: usize, const I: usize>(
    outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    rule: impl Fn([f64; O], [f64; I]) -> [f64; O] + Copy + Send,
) {
    let middle = midpoint(outputs[0].len());
    let mut halves = outputs.map(|output| output.split_at_mut(middle));
    let left = from_fn(|j| std::mem::take(&mut halves[j].0));
    let right = halves.map(|(_, right)| right);
    rayon::join(
        move || update(left, inputs.map(|input| &input[..middle]), rule),
        move || update(right, inputs.map(|input| &input[middle..]), rule),
    );
}

/// Sets `output` to `rule` of the entries of `inputs`.
#[inline]
pub fn assign<const I: usize>(
    output: &mut [f64],
    inputs: [&[f64]; I],
    rule: impl Fn([f64; I]) -> f64 + Copy + Send,
) {
    update([output], inputs, move |_, entries| [rule(entries)]);
}

/// Independent partial sums: enough to hide the latency of an addition at every SIMD level.
const LANES: usize = 16;

/// Sums `term` over the entries of `inputs`.
#[inline]
pub fn sum<const I: usize>(
    inputs: [&[f64]; I],
    term: impl Fn([f64; I]) -> f64 + Copy + Send,
) -> f64 {
    if inputs[0].len() > CHUNK {
        return sum_halves(inputs, term);
    }
    vectorized(
        #[inline(always)]
        move || {
            let (term, len) = (term, inputs[0].len());
            for input in &inputs {
                assert!(input.len() == len, "vector lengths differ");
            }
            let blocks: [&[[f64; LANES]]; I] = from_fn(|j| inputs[j].as_chunks().0);
            let mut lanes = [0.0; LANES];
            for block in 0..len / LANES {
                for (lane, total) in lanes.iter_mut().enumerate() {
                    *total += term(from_fn(|j| blocks[j][block][lane]));
                }
            }
            let mut rest = 0.0;
            for i in len - len % LANES..len {
                rest += term(from_fn(|j| inputs[j][i]));
            }
            add_lanes(&lanes) + rest
        },
    )
}

// Inlined, this pairing leads the compiler to narrow the whole loop to two lanes.
#[inline(never)]
fn add_lanes(lanes: &[f64; LANES]) -> f64 {
    let eight: [f64; 8] = from_fn(|i| lanes[i] + lanes[i + 8]);
    let four: [f64; 4] = from_fn(|i| eight[i] + eight[i + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

#[inline(never)]
fn sum_halves<const I: usize>(
    inputs: [&[f64]; I],
    term: impl Fn([f64; I]) -> f64 + Copy + Send,
) -> f64 {
    let middle = midpoint(inputs[0].len());
    let left = move || sum(inputs.map(|input| &input[..middle]), term);
    let right = move || sum(inputs.map(|input| &input[middle..]), term);
    let (left, right) = if is_threaded() { rayon::join(left, right) } else { (left(), right()) };
    left + right
}

/// The inner product `⟨u, v⟩`.
pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    sum([u, v], |[u, v]| u * v)
}

/// The squared Euclidean norm.
pub fn norm_squared(v: &[f64]) -> f64 {
    sum([v], |[v]| v * v)
}

/// The Euclidean norm.
pub fn norm(v: &[f64]) -> f64 {
    norm_squared(v).sqrt()
}

/// The Euclidean distance `‖u − v‖`.
pub fn distance(u: &[f64], v: &[f64]) -> f64 {
    sum([u, v], |[u, v]| (u - v) * (u - v)).sqrt()
}

/// `value` limited to `[lower, upper]`. Keeps a NaN, and unlike [`f64::clamp`] has no panic to
/// stop a loop from vectorising.
#[inline(always)]
pub fn clip(value: f64, lower: f64, upper: f64) -> f64 {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}
