//! Aligned storage.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// A fixed-length vector that starts on a cache line, so no SIMD load straddles two.
#[derive(Debug, Default)]
pub struct Vector {
    storage: Vec<f64>,
    offset: usize,
}

impl Vector {
    /// A vector of `len` zeros.
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![0.0; len + CACHE_LINE / size_of::<f64>()];
        let offset = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        storage.truncate(offset + len);
        Self { storage, offset }
    }
}

impl From<&[f64]> for Vector {
    fn from(values: &[f64]) -> Self {
        let mut vector = Self::zeros(values.len());
        vector.copy_from_slice(values);
        vector
    }
}

impl Clone for Vector {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl Deref for Vector {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.storage[self.offset..]
    }
}

impl DerefMut for Vector {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.offset..]
    }
}

/// Lends `work` a buffer of `len` arbitrary numbers. Buffers are kept for each thread, so an
/// operator can have working space without allocating on every call.
pub fn with_scratch<R>(len: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
    thread_local! {
        static SPARE: RefCell<Vec<Vector>> = const { RefCell::new(Vec::new()) };
    }
    let spare = SPARE.with_borrow_mut(Vec::pop).filter(|buffer| buffer.len() >= len);
    let mut buffer = spare.unwrap_or_else(|| Vector::zeros(len));
    let result = work(&mut buffer[..len]);
    SPARE.with_borrow_mut(|spare| spare.push(buffer));
    result
}
