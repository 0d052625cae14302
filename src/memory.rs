//! How much memory there is.

use sysinfo::System;

/// Four fifths of the machine's memory, or of its container's.
pub fn usable() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory) / 5 * 4
}
