//! The last resort, for whatever no estimate covers: running out of memory is an error, not an abort.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use circum_runner::memory::resource_limit;
use nix::libc;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

struct Reporting;

/// Where address space is limited, keeps glibc from reserving 64 MiB of it for each thread.
pub fn prepare() {
    #[cfg(target_env = "gnu")]
    if resource_limit().is_some() {
        // SAFETY: it only sets a parameter, and no other thread has started.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[inline]
fn or_exit(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() { exit(size) } else { memory }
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
        or_exit(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        or_exit(unsafe { System.alloc_zeroed(layout) }, layout.size())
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
