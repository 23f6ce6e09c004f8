//! Counts the bytes that the process has allocated.

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

pub fn held() -> usize {
    HEAP.current_usage()
}

/// What `work` returns, and the most that it held at once.
pub fn peak<T>(work: impl FnOnce() -> T) -> (T, usize) {
    HEAP.reset_peak_usage();
    let before = held();
    (work(), HEAP.peak_usage() - before)
}
