//! Loops that write vectors entry by entry.

use super::simd::vectorized;
use super::threads::{CHUNK, is_threaded, join, midpoint};
use super::{BLOCK, Block, block_at, from_fn, of_length};

/// Sets `output` to `rule` of the entries of `inputs`.
#[inline]
pub fn assign<const I: usize>(
    output: &mut [f64],
    inputs: [&[f64]; I],
    rule: impl Fn([f64; I]) -> f64 + Copy + Send,
) {
    update([output], inputs, move |_, entries| [rule(entries)]);
}

/// Rewrites `outputs` entry by entry: `rule` maps their old entries, and those of `inputs`, to
/// the new ones.
///
/// # Panics
/// If the lengths differ.
#[inline]
pub fn update<const O: usize, const I: usize>(
    outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    rule: impl Fn([f64; O], [f64; I]) -> [f64; O] + Copy + Send,
) {
    update_mirrored(outputs, inputs, [], move |old, entries, []| rule(old, entries));
}

/// As [`update`], with further inputs that are read from their last entry to their first.
#[inline]
pub fn update_mirrored<const O: usize, const I: usize, const M: usize>(
    mut outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    rule: impl Fn([f64; O], [f64; I], [f64; M]) -> [f64; O] + Copy + Send,
) {
    let len = outputs[0].len();
    if len < BLOCK {
        return update_short(outputs, inputs, mirrored, rule);
    }
    if len > CHUNK && is_threaded() {
        let half = move |outputs: [&mut [f64]; O], inputs: [&[f64]; I], mirrored: [&[f64]; M]| {
            update_mirrored(outputs, inputs, mirrored, rule)
        };
        return update_halves(outputs, inputs, mirrored, [&mut { half }, &mut { half }]);
    }
    // Captured by reference: copying a large closure into the call stalls the CPU.
    vectorized(
        #[inline(always)]
        || update_blocks(outputs.each_mut().map(|output| &mut **output), inputs, mirrored, rule),
    );
}

#[inline(always)]
fn update_short<const O: usize, const I: usize, const M: usize>(
    outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    rule: impl Fn([f64; O], [f64; I], [f64; M]) -> [f64; O],
) {
    let len = outputs[0].len();
    let inputs: [&[f64]; I] = from_fn(|j| of_length(inputs[j], len));
    let mirrored: [&[f64]; M] = from_fn(|j| of_length(mirrored[j], len));
    for i in 0..len {
        let new = rule(
            from_fn(|j| outputs[j][i]),
            from_fn(|j| inputs[j][i]),
            from_fn(|j| mirrored[j][len - 1 - i]),
        );
        (0..O).for_each(|j| outputs[j][i] = new[j]);
    }
}

type Half<'a, const O: usize, const I: usize, const M: usize> =
    &'a mut (dyn FnMut([&mut [f64]; O], [&[f64]; I], [&[f64]; M]) + Send);

/// Generic in the counts alone, so that all loops of one shape share its code.
#[inline(never)]
fn update_halves<const O: usize, const I: usize, const M: usize>(
    outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    [on_left, on_right]: [Half<O, I, M>; 2],
) {
    let len = outputs[0].len();
    let (middle, rest) = (midpoint(len), len - midpoint(len));
    let (inputs, mirrored) =
        (inputs.map(|v| of_length(v, len)), mirrored.map(|v| of_length(v, len)));
    let mut halves = outputs.map(|output| output.split_at_mut(middle));
    let mut left: [_; O] = std::array::from_fn(|j| std::mem::take(&mut halves[j].0));
    let mut right = halves.map(|(_, right)| right);
    join(
        &mut || {
            let outputs = left.each_mut().map(std::mem::take);
            on_left(outputs, inputs.map(|v| &v[..middle]), mirrored.map(|v| &v[rest..]))
        },
        &mut || {
            let outputs = right.each_mut().map(std::mem::take);
            on_right(outputs, inputs.map(|v| &v[middle..]), mirrored.map(|v| &v[..rest]))
        },
    );
}

#[inline(always)]
fn apply<const O: usize, const I: usize, const M: usize>(
    mut blocks: [Block; O],
    inputs: [Block; I],
    mirrored: [Block; M],
    rule: impl Fn([f64; O], [f64; I], [f64; M]) -> [f64; O],
) -> [Block; O] {
    for i in 0..BLOCK {
        let new = rule(
            from_fn(|j| blocks[j][i]),
            from_fn(|j| inputs[j][i]),
            from_fn(|j| mirrored[j][BLOCK - 1 - i]),
        );
        (0..O).for_each(|j| blocks[j][i] = new[j]);
    }
    blocks
}

/// In place of a scalar loop for the last entries, a block that overlaps the one before is
/// computed first, from the old entries, and stored last.
#[inline(always)]
fn update_blocks<const O: usize, const I: usize, const M: usize>(
    mut outputs: [&mut [f64]; O],
    inputs: [&[f64]; I],
    mirrored: [&[f64]; M],
    rule: impl Fn([f64; O], [f64; I], [f64; M]) -> [f64; O] + Copy,
) {
    let len = outputs[0].len();
    assert!(
        len >= BLOCK && outputs.iter().all(|output| output.len() == len),
        "vector lengths differ"
    );
    let inputs: [&[f64]; I] = from_fn(|j| of_length(inputs[j], len));
    let mirrored: [&[f64]; M] = from_fn(|j| of_length(mirrored[j], len));
    let (last, count) = (len - BLOCK, len / BLOCK);
    let tail: [Block; O] = apply(
        from_fn(|j| block_at(outputs[j], last)),
        from_fn::<_, I>(|j| block_at(inputs[j], last)),
        from_fn::<_, M>(|j| block_at(mirrored[j], 0)),
        rule,
    );
    let written = outputs.each_mut().map(|output| &mut output.as_chunks_mut::<BLOCK>().0[..count]);
    let inputs: [&[Block]; I] = from_fn(|j| &inputs[j].as_chunks().0[..count]);
    let mirrored: [&[Block]; M] = from_fn(|j| &mirrored[j].as_rchunks().1[..count]);
    // Frees the loop of bounds checks.
    assert!(written.iter().all(|blocks| blocks.len() == count));
    for block in 0..count {
        let new = apply(
            from_fn(|j| written[j][block]),
            from_fn(|j| inputs[j][block]),
            from_fn(|j| mirrored[j][count - 1 - block]),
            rule,
        );
        (0..O).for_each(|j| written[j][block] = new[j]);
        // Keeps the compiler from vectorising across blocks, with gathers.
        std::hint::black_box(());
    }
    if !len.is_multiple_of(BLOCK) {
        (0..O).for_each(|j| outputs[j][last..].copy_from_slice(&tail[j]));
    }
}
