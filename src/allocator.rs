//! The system's allocator, with huge pages for large arrays. Running out of memory is an error, not an
//! abort: that is the last resort for whatever no estimate covers.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::io::Write;

use circum_runner::memory::resource_limit;
use gmp_mpfr_sys::gmp;
use nix::libc;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

struct Reporting;

const PAGE: usize = 4 << 10;

/// Pages of this size spare a large array most of its page faults.
const HUGE_PAGE: usize = 2 << 20;

/// glibc maps an allocation of this size afresh, whatever it has free.
const OWN_PAGES: usize = 64 << 20;

/// For a process that is circum's alone, before it has started a thread.
pub fn prepare() {
    // Where address space is limited, this keeps glibc from reserving 64 MiB of it for each thread.
    #[cfg(target_env = "gnu")]
    if resource_limit().is_some() {
        // SAFETY: it only sets a parameter.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    // SAFETY: these are malloc and realloc, as GMP's own are. Those would abort for lack of memory.
    unsafe { gmp::set_memory_functions(Some(gmp_allocate), Some(gmp_reallocate), None) };
}

/// For a process that runs task after task on new threads. glibc would keep all that each has freed. Keeping
/// nothing has its price too: a lift would spend much of its time on page faults.
#[cfg_attr(not(target_env = "gnu"), allow(unused_variables))]
pub fn limit_freed_memory(memory_of_a_thread: u64) {
    let most_kept = (memory_of_a_thread / 128).clamp(HUGE_PAGE as u64, OWN_PAGES as u64) as i32;
    #[cfg(target_env = "gnu")]
    // SAFETY: it only sets parameters. Setting them also keeps glibc from raising them as it goes.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, most_kept / 2);
        libc::mallopt(libc::M_TRIM_THRESHOLD, most_kept);
    }
}

extern "C" fn gmp_allocate(size: usize) -> *mut c_void {
    // SAFETY: any size may be asked for.
    or_exit(unsafe { libc::malloc(size) }.cast(), size).cast()
}

unsafe extern "C" fn gmp_reallocate(memory: *mut c_void, _: usize, size: usize) -> *mut c_void {
    // SAFETY: GMP got this memory from malloc.
    or_exit(unsafe { libc::realloc(memory, size) }.cast(), size).cast()
}

#[inline]
fn or_exit(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() { exit(size) } else { memory }
}

/// Gives the kernel two hints about a large allocation, which `allocate` makes.
#[inline]
fn with_care(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    // It gets pages of its own, so what smaller ones have freed would otherwise stay with the process.
    #[cfg(target_env = "gnu")]
    if size >= OWN_PAGES {
        // SAFETY: it only returns free memory.
        unsafe { libc::malloc_trim(0) };
    }
    let memory = or_exit(allocate(), size);
    #[cfg(target_os = "linux")]
    if size >= 2 * HUGE_PAGE {
        // Advice on only some pages of a mapping would split it, and it could then not grow in place.
        let before = memory.addr() % PAGE;
        // SAFETY: all these pages are mapped, and the advice changes none of their contents.
        unsafe {
            libc::madvise(memory.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE)
        };
    }
    memory
}

/// Nothing here allocates.
#[cold]
fn exit(size: usize) -> ! {
    let mut out = std::io::stderr().lock();
    let _ = write!(out, "error: out of memory: {size} more bytes were needed");
    if let Some(limit) = resource_limit() {
        let _ = write!(out, ", and {} allows {} MiB in all", limit.source, limit.bytes >> 20);
    }
    let _ = writeln!(out, ". Finished work is kept; allow more memory, or use fewer --threads");
    // SAFETY: it ends the process, and runs none of its code.
    unsafe { libc::_exit(1) }
}

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        with_care(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        with_care(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        or_exit(unsafe { System.realloc(memory, layout, size) }, size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(memory, layout) }
    }
}
