//! How much memory there is, and whether a job fits in it.

use anyhow::{Result, ensure};
use bytesize::ByteSize;
use circum_polygon::{Estimate, Plan};
use sysinfo::System;

/// Four fifths of the machine's memory, or of its container's.
pub fn usable() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory) / 5 * 4
}

/// Fails, with the figure, if a task of the plan or of its prerequisite needs more than `limit`.
pub fn ensure_fit(plan: &dyn Plan, limit: u64) -> Result<()> {
    let mut needed = Estimate::of(plan)?.memory;
    if let Some(first) = plan.job().prerequisite() {
        needed = needed.max(Estimate::of(&*first.plan()?)?.memory);
    }
    let (job, shown) = (plan.job(), [needed, limit].map(ByteSize));
    ensure!(
        needed <= limit,
        "{job:#} needs {} of memory for its largest task, but the limit (--memory) is {}",
        shown[0],
        shown[1]
    );
    Ok(())
}
