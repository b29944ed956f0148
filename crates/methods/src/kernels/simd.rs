//! Run-time choice of the instruction set.

use pulp::Arch;
use std::cell::Cell;
use std::sync::OnceLock;

/// An instruction set that this CPU can run the vector loops with.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel {
    name: &'static str,
    arch: Arch,
}

thread_local! {
    static ARCH: Cell<Option<Arch>> = const { Cell::new(None) };
}

impl SimdLevel {
    /// The levels of this CPU, from `portable` to the widest.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = [
            pulp::x86::V3::try_new().map(|simd| ("avx2", Arch::V3(simd))),
            pulp::x86::V4::try_new().map(|simd| ("avx512", Arch::V4(simd))),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let wider = [None];
        std::iter::once(("portable", Arch::Scalar))
            .chain(wider.into_iter().flatten())
            .map(|(name, arch)| Self { name, arch })
            .collect()
    }

    /// The level in use: the available one that `MONOBENCH_SIMD` names, else the widest.
    pub fn active() -> Self {
        static ACTIVE: OnceLock<SimdLevel> = OnceLock::new();
        *ACTIVE.get_or_init(|| {
            let levels = Self::available();
            let wanted = std::env::var("MONOBENCH_SIMD").unwrap_or_default();
            let named = levels.iter().find(|level| level.name == wanted);
            *named.unwrap_or(&levels[levels.len() - 1])
        })
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Runs `work` with this level on the current thread.
    pub fn scope<R>(self, work: impl FnOnce() -> R) -> R {
        let outer = ARCH.replace(Some(self.arch));
        let result = work();
        ARCH.set(outer);
        result
    }
}

#[cold]
fn choose_arch() -> Arch {
    let arch = SimdLevel::active().arch;
    ARCH.set(Some(arch));
    arch
}

/// Runs `work` compiled for the active level. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    match ARCH.get().unwrap_or_else(choose_arch) {
        #[cfg(target_arch = "x86_64")]
        Arch::V3(simd) => simd.vectorize(work),
        #[cfg(target_arch = "x86_64")]
        Arch::V4(simd) => simd.vectorize(work),
        _ => apart(work),
    }
}

/// Keeps `work`, and the registers that it needs, out of the caller.
#[inline(never)]
pub(super) fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}
