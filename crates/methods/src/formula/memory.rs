//! The registers and buffers that a compiled formula runs on.

use super::code::{MAX_PASSES, RESULT, Slot, View};
use crate::Vector;

/// Slots refer to buffers, and several may share one: `z_old = z` moves no data. A result always
/// goes to a buffer that no slot refers to, so each length has one buffer more than it has slots.
pub(super) struct Memory {
    pub scalars: Vec<f64>,
    pub max_passes: usize,
    buffers: Vec<Vector>,
    references: Vec<usize>,
    /// Each slot's buffer, and the pool of its length.
    slots: Vec<(usize, usize)>,
    pools: Vec<Pool>,
}

struct Pool {
    len: usize,
    /// A stack of unused buffers, so that the one freed last, still in cache, is used next.
    free: Vec<usize>,
    size: usize,
}

// Derived, it would lose the stacks' capacity, and the copy would allocate in a step.
impl Clone for Memory {
    fn clone(&self) -> Self {
        let pool = |pool: &Pool| {
            let mut free = Vec::with_capacity(pool.size);
            free.extend(&pool.free);
            Pool { free, ..*pool }
        };
        Self {
            scalars: self.scalars.clone(),
            max_passes: self.max_passes,
            buffers: self.buffers.clone(),
            references: self.references.clone(),
            slots: self.slots.clone(),
            pools: self.pools.iter().map(pool).collect(),
        }
    }
}

impl Memory {
    pub fn new() -> Self {
        let slots = vec![(0, 0); RESULT + 1];
        Self {
            scalars: vec![1.0, -1.0],
            max_passes: MAX_PASSES,
            buffers: Vec::new(),
            references: Vec::new(),
            slots,
            pools: Vec::new(),
        }
    }

    fn add_buffer(&mut self, len: usize, references: usize) -> usize {
        self.buffers.push(Vector::zeros(len));
        self.references.push(references);
        self.buffers.len() - 1
    }

    /// A new slot of `len` zeros.
    pub fn add_slot(&mut self, len: usize) -> View {
        let pool = self.pools.iter().position(|pool| pool.len == len).unwrap_or_else(|| {
            let spare = self.add_buffer(len, 0);
            self.pools.push(Pool { len, free: vec![spare], size: 1 });
            self.pools.len() - 1
        });
        let buffer = self.add_buffer(len, 1);
        self.slots.push((buffer, pool));
        let Pool { free, size, .. } = &mut self.pools[pool];
        *size += 1;
        free.reserve(*size);
        View { slot: self.slots.len() - 1, start: 0, len }
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// Whether `view` is all of a slot that is held here.
    pub fn is_whole(&self, view: View) -> bool {
        view.slot > RESULT && self.pools[self.slots[view.slot].1].len == view.len
    }

    #[inline(always)]
    pub fn vector(&self, view: View) -> &[f64] {
        &self.buffers[self.slots[view.slot].0][view.start..][..view.len]
    }

    #[inline(always)]
    fn bind(&mut self, slot: Slot, buffer: usize) {
        self.references[buffer] += 1;
        let (held, pool) = &mut self.slots[slot];
        let old = std::mem::replace(held, buffer);
        self.references[old] -= 1;
        if self.references[old] == 0 {
            self.pools[*pool].free.push(old);
        }
    }

    #[inline(always)]
    pub fn share(&mut self, out: Slot, from: Slot) {
        self.bind(out, self.slots[from].0);
    }

    /// Lets `change` alter the entries of `slot`, which it cannot read otherwise. They are copied
    /// first only if another slot shares them.
    #[inline(always)]
    pub fn edit<R>(&mut self, slot: Slot, change: impl FnOnce(&Self, &mut [f64]) -> R) -> R {
        let shared = self.slots[slot].0;
        if self.references[shared] > 1 {
            self.write(slot, |memory, out| out.copy_from_slice(&memory.buffers[shared]));
        }
        let buffer = self.slots[slot].0;
        let mut entries = std::mem::take(&mut self.buffers[buffer]);
        let result = change(self, &mut entries);
        self.buffers[buffer] = entries;
        result
    }

    /// Gives `slot` the entries that `fill` writes, which may read the slot's old ones.
    #[inline(always)]
    pub fn write<R>(&mut self, slot: Slot, fill: impl FnOnce(&Self, &mut [f64]) -> R) -> R {
        let buffer = self.pools[self.slots[slot].1].free.pop().expect("every pool has a spare");
        let mut out = std::mem::take(&mut self.buffers[buffer]);
        let result = fill(self, &mut out);
        self.buffers[buffer] = out;
        self.bind(slot, buffer);
        result
    }
}
