//! Large read-only arrays, on huge pages where the system has them.

use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::Deref;

const HUGE_PAGE: usize = 2 << 20;

/// Streaming a matrix through small pages spends a fifth of the time on address translation.
pub(super) enum Pages<T> {
    Small(Vec<T>),
    Huge { map: MmapMut, bytes: usize },
}

impl<T: Pod> From<Vec<T>> for Pages<T> {
    fn from(values: Vec<T>) -> Self {
        let bytes = size_of_val(&values[..]);
        let map =
            (bytes >= HUGE_PAGE).then(|| MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)));
        let Some(Ok(mut map)) = map else { return Self::Small(values) };
        // Only a hint: without it the pages are small.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        map[..bytes].copy_from_slice(bytemuck::cast_slice(&values));
        Self::Huge { map, bytes }
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Small(values) => values,
            Self::Huge { map, bytes } => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}
