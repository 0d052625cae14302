//! The memory limit of this process's control group, as Slurm, systemd and containers set it.
//!
//! Groups nest, and each one's limit binds all those below it.

use std::fs;
use std::path::Path;

/// The files that hold a limit in version 2, where work stalls past `memory.high`, and in version 1.
const FILES: [&str; 3] = ["memory.max", "memory.high", "memory.limit_in_bytes"];

/// The least limit of the group and its ancestors, in the file system at `root`.
pub fn limit(root: &Path) -> Option<u64> {
    let read = |path: &str| fs::read_to_string(root.join(path)).ok();
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let of_mount = |line: &str| {
        // The mounted group and the mount point, and after the dash the type and its options.
        let (before, after) = line.split_once(" - ")?;
        let (top, mount) = (before.split(' ').nth(3)?, before.split(' ').nth(4)?);
        let is_ours: &dyn Fn(&str) -> bool = match Vec::from_iter(after.split(' '))[..] {
            ["cgroup2", ..] => &str::is_empty,
            ["cgroup", _, options] if has_memory(options) => &has_memory,
            _ => return None,
        };
        let mut memberships =
            groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let (_, group) = memberships.find(|(controllers, _)| is_ours(controllers))?;
        let below_mount = Path::new(group).strip_prefix(top).unwrap_or(Path::new(""));
        let mount = root.join(mount.trim_start_matches('/'));
        let files = below_mount
            .ancestors()
            .flat_map(|group| FILES.map(|file| mount.join(group).join(file)));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    };
    mounts.lines().filter_map(of_mount).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(groups: &str, mount: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let mounts = format!("1 0 8:1 / / rw - ext4 /dev/sda rw\n30 1 0:26 {mount}\n");
        for (path, text) in
            [("proc/self/cgroup", groups), ("proc/self/mountinfo", &mounts)].iter().chain(files)
        {
            fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            fs::write(root.path().join(path), text).unwrap();
        }
        limit(root.path())
    }

    #[test]
    fn the_least_limit_on_the_way_up_binds() {
        let unified = "/ /cg rw shared:9 - cgroup2 cgroup2 rw";
        let mut files =
            vec![("cg/slurm/job/step/memory.max", "max\n"), ("cg/other/memory.max", "1\n")];
        assert_eq!(limit_with("0::/slurm/job/step\n", unified, &files), None);
        files.extend([("cg/slurm/job/memory.max", "4000\n"), ("cg/slurm/memory.max", "9000\n")]);
        assert_eq!(limit_with("0::/slurm/job/step\n", unified, &files), Some(4000));
        files.push(("cg/slurm/job/step/memory.high", "3000\n"));
        assert_eq!(limit_with("0::/slurm/job/step\n", unified, &files), Some(3000));
    }

    #[test]
    fn a_container_of_version_1_sees_only_its_own_part() {
        let (groups, mount) =
            ("5:cpu:/x\n4:memory:/docker/a/b\n", "/docker/a /cg rw - cgroup cgroup rw,memory");
        let files =
            [("cg/memory.limit_in_bytes", "7000\n"), ("cg/b/memory.limit_in_bytes", "5000\n")];
        assert_eq!(limit_with(groups, mount, &files), Some(5000));
    }
}
