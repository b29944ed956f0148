//! Sums over vectors.

use super::simd::vectorized;
use super::threads::{CHUNK, is_threaded, midpoint};
use super::{BLOCK, Block, of_length};
use std::array::from_fn;
use std::hint::black_box;

/// Sums `term` over the entries of `inputs`.
///
/// # Panics
/// If the lengths differ.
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
        || sum_blocks(inputs, term),
    )
}

#[inline(always)]
fn add_terms<const I: usize>(
    mut totals: Block,
    blocks: [Block; I],
    term: impl Fn([f64; I]) -> f64,
) -> Block {
    for (i, total) in totals.iter_mut().enumerate() {
        *total += term(from_fn(|j| blocks[j][i]));
    }
    totals
}

#[inline(always)]
fn sum_blocks<const I: usize>(inputs: [&[f64]; I], term: impl Fn([f64; I]) -> f64 + Copy) -> f64 {
    let len = inputs[0].len();
    let inputs: [&[f64]; I] = from_fn(|j| of_length(inputs[j], len));
    let blocks: [&[Block]; I] = from_fn(|j| inputs[j].as_chunks().0);
    let pairs: [&[[Block; 2]]; I] = from_fn(|j| blocks[j].as_chunks().0);
    // Two blocks of partial sums hide the latency of an addition.
    let (mut even, mut odd, count) = ([0.0; BLOCK], [0.0; BLOCK], len / BLOCK);
    #[expect(clippy::needless_range_loop, reason = "it indexes each input, not the array of them")]
    for pair in 0..count / 2 {
        even = add_terms(even, from_fn(|j| pairs[j][pair][0]), term);
        odd = add_terms(odd, from_fn(|j| pairs[j][pair][1]), term);
    }
    if count % 2 == 1 {
        even = add_terms(even, from_fn(|j| blocks[j][count - 1]), term);
    }
    // Seeing the last additions, the compiler would narrow the whole loop to two lanes.
    let lanes: Block = black_box(from_fn(|i| even[i] + odd[i]));
    let four: [f64; 4] = from_fn(|i| lanes[i] + lanes[i + 4]);
    let total = (four[0] + four[2]) + (four[1] + four[3]);
    (count * BLOCK..len).fold(total, |total, i| total + term(from_fn(|j| inputs[j][i])))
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
#[inline]
pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    sum([u, v], |[u, v]| u * v)
}

/// The squared Euclidean norm.
#[inline]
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
