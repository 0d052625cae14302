//! How much memory there is, and whether a job fits in it.

mod cgroup;

use std::fmt;
use std::path::Path;

use circum_engine::{Choice, rounded_down, rounded_up};
use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
use sysinfo::System;

/// The program itself, its plan, and what the allocator keeps.
const FIXED_BYTES: u64 = 48 << 20;

/// The same for a worker, which also has connections, their buffers and several plans.
const WORKER_FIXED_BYTES: u64 = 128 << 20;

/// A thread's stack, and that of the one that follows its progress.
const BYTES_PER_THREAD: u64 = 5 << 20;

/// Blocks that wait for the disk, and one being encoded.
const MAX_BACKLOG_BYTES: u64 = 320 << 20;

/// Tasks of up to this size run side by side, one on each thread.
pub(crate) const SMALL_TASK: u64 = 16 << 20;

/// The share of the memory that tasks get by default.
pub const USABLE_PERCENT: u64 = 80;

/// A limit that has been set on this process, below the machine's memory.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What the whole process may hold.
    pub bytes: u64,
    /// Who says so.
    pub source: &'static str,
}

/// A job that this process cannot hold.
#[derive(Debug, thiserror::Error)]
#[error("{job} needs {} of memory on {threads} threads, but {limit}", rounded_up(*needed))]
pub struct OverLimit {
    job: String,
    needed: u64,
    threads: usize,
    limit: Limit,
}

fn installed() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    system.total_memory()
}

/// What tasks get by default: [`USABLE_PERCENT`] of the machine's memory, or of what the limit leaves.
pub fn usable() -> u64 {
    Limit::of_this_process().map_or_else(installed, |limit| limit.bytes.saturating_sub(FIXED_BYTES))
        / 100
        * USABLE_PERCENT
}

/// The limit of `ulimit`, if there is one. This allocates nothing.
pub fn resource_limit() -> Option<Limit> {
    let read = |(resource, source)| {
        let (bytes, _) = getrlimit(resource).ok()?;
        (bytes != RLIM_INFINITY).then_some(Limit { bytes, source })
    };
    [(Resource::RLIMIT_AS, "ulimit -v"), (Resource::RLIMIT_DATA, "ulimit -d")]
        .into_iter()
        .filter_map(read)
        .min_by_key(|limit| limit.bytes)
}

impl Limit {
    /// The least of `ulimit` and the cgroup.
    pub fn of_this_process() -> Option<Self> {
        let of_cgroup =
            cgroup::limit(Path::new("/")).map(|bytes| Self { bytes, source: "its cgroup" });
        let least = resource_limit().into_iter().chain(of_cgroup).min_by_key(|limit| limit.bytes);
        least.filter(|limit| limit.bytes < installed())
    }

    /// The most that the tasks of a worker with so many threads can hold together.
    pub fn for_worker(self, threads: usize) -> u64 {
        self.bytes.saturating_sub(WORKER_FIXED_BYTES + threads as u64 * BYTES_PER_THREAD)
    }

    /// What is left for a task of this job, on the threads of the current pool.
    pub(crate) fn for_tasks(self, choice: &Choice) -> u64 {
        self.bytes.saturating_sub(beside_tasks(choice)) / 10 * 9
    }

    /// Fails, with the figures, unless the whole process can run the job on the current pool.
    pub fn ensure_fit(self, choice: &Choice) -> Result<(), OverLimit> {
        let threads = rayon::current_num_threads();
        let on_each_thread = choice.memory.min(SMALL_TASK).max(choice.estimate.lift_memory);
        let needed = beside_tasks(choice) + choice.memory.max(threads as u64 * on_each_thread);
        match needed <= self.bytes {
            true => Ok(()),
            false => {
                Err(OverLimit { job: choice.plan.job().to_string(), needed, threads, limit: self })
            }
        }
    }
}

fn beside_tasks(choice: &Choice) -> u64 {
    // A residue has 6 bytes on disk, 8 in memory, and both while it is encoded.
    let backlog = MAX_BACKLOG_BYTES.min(2 * choice.estimate.block_bytes);
    FIXED_BYTES + rayon::current_num_threads() as u64 * BYTES_PER_THREAD + backlog
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "this process is limited to {} by {}",
            rounded_down(self.bytes),
            self.source
        )
    }
}
