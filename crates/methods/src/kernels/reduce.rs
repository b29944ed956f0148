//! Sums over vectors.

use super::simd::vectorized;
use super::threads::{CHUNK, join, midpoint};
use super::{BLOCK, Block, block_at, from_fn, of_length};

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
    sum_mirrored(inputs, [], move |entries, []| term(entries))
}

/// As [`sum`], with further inputs that are read from their last entry to their first.
#[inline]
pub fn sum_mirrored<const I: usize, const M: usize>(
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    term: impl Fn([f64; I], [f64; M]) -> f64 + Copy + Send,
) -> f64 {
    if inputs[0].len() > CHUNK {
        let half =
            move |inputs: [&[f64]; I], mirrored: [&[f64]; M]| sum_mirrored(inputs, mirrored, term);
        return sum_halves(inputs, mirrored, [&mut { half }, &mut { half }]);
    }
    if inputs[0].len() < BLOCK {
        return sum_short(inputs, mirrored, term);
    }
    vectorized(
        #[inline(always)]
        || sum_blocks(inputs, mirrored, term),
    )
}

#[inline(always)]
fn sum_short<const I: usize, const M: usize>(
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    term: impl Fn([f64; I], [f64; M]) -> f64,
) -> f64 {
    let (len, mut total) = (inputs[0].len(), 0.0);
    let inputs: [&[f64]; I] = from_fn(|j| of_length(inputs[j], len));
    let mirrored: [&[f64]; M] = from_fn(|j| of_length(mirrored[j], len));
    for i in 0..len {
        total += term(from_fn(|j| inputs[j][i]), from_fn(|j| mirrored[j][len - 1 - i]));
    }
    total
}

#[inline(always)]
fn add_terms<const I: usize, const M: usize>(
    mut totals: Block,
    inputs: [Block; I],
    mirrored: [Block; M],
    term: impl Fn([f64; I], [f64; M]) -> f64,
) -> Block {
    for (i, total) in totals.iter_mut().enumerate() {
        *total += term(from_fn(|j| inputs[j][i]), from_fn(|j| mirrored[j][BLOCK - 1 - i]));
    }
    totals
}

#[inline(always)]
fn sum_blocks<const I: usize, const M: usize>(
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    term: impl Fn([f64; I], [f64; M]) -> f64 + Copy,
) -> f64 {
    let len = inputs[0].len();
    let inputs: [&[f64]; I] = from_fn(|j| of_length(inputs[j], len));
    let mirrored: [&[f64]; M] = from_fn(|j| of_length(mirrored[j], len));
    assert!(len >= BLOCK);
    let (count, pairs) = (len / BLOCK, len / BLOCK / 2);
    let forward: [&[Block]; I] = from_fn(|j| &inputs[j].as_chunks().0[..count]);
    let backward: [&[Block]; M] = from_fn(|j| &mirrored[j].as_rchunks().1[..count]);
    let forward_pairs: [&[[Block; 2]]; I] = from_fn(|j| &forward[j].as_chunks().0[..pairs]);
    let backward_pairs: [&[[Block; 2]]; M] = from_fn(|j| &backward[j].as_rchunks().1[..pairs]);
    // Two blocks of partial sums hide the latency of an addition.
    let (mut even, mut odd) = ([0.0; BLOCK], [0.0; BLOCK]);
    for pair in 0..pairs {
        let ahead: [[Block; 2]; I] = from_fn(|j| forward_pairs[j][pair]);
        let behind: [[Block; 2]; M] = from_fn(|j| backward_pairs[j][pairs - 1 - pair]);
        even = add_terms(even, from_fn(|j| ahead[j][0]), from_fn(|j| behind[j][1]), term);
        odd = add_terms(odd, from_fn(|j| ahead[j][1]), from_fn(|j| behind[j][0]), term);
    }
    if count % 2 == 1 {
        even =
            add_terms(even, from_fn(|j| forward[j][count - 1]), from_fn(|j| backward[j][0]), term);
    }
    // Seeing the last additions, the compiler would narrow the whole loop to two lanes.
    let lanes: Block = black_box(from_fn(|i| even[i] + odd[i]));
    let four: [f64; 4] = from_fn(|i| lanes[i] + lanes[i + 4]);
    let mut rest = 0.0;
    if !len.is_multiple_of(BLOCK) {
        // The last entries come from a block that overlaps the one before.
        let ends =
            (from_fn(|j| block_at(inputs[j], len - BLOCK)), from_fn(|j| block_at(mirrored[j], 0)));
        for term in
            &black_box(add_terms([-0.0; BLOCK], ends.0, ends.1, term))[BLOCK - len % BLOCK..]
        {
            rest += term;
        }
    }
    (four[0] + four[2]) + (four[1] + four[3]) + rest
}

type Half<'a, const I: usize, const M: usize> =
    &'a mut (dyn FnMut([&[f64]; I], [&[f64]; M]) -> f64 + Send);

/// Generic in the counts alone, so that all sums of one shape share its code.
#[inline(never)]
fn sum_halves<const I: usize, const M: usize>(
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    [on_left, on_right]: [Half<I, M>; 2],
) -> f64 {
    let middle = midpoint(inputs[0].len());
    let (rest, mut left, mut right) = (inputs[0].len() - middle, 0.0, 0.0);
    join(
        &mut || left = on_left(inputs.map(|v| &v[..middle]), mirrored.map(|v| &v[rest..])),
        &mut || right = on_right(inputs.map(|v| &v[middle..]), mirrored.map(|v| &v[..rest])),
    );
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
