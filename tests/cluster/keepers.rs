//! Workers that keep a band's blocks on their own disks, and what becomes of those blocks.

use std::fs;

use nix::sys::signal::Signal;
use tempfile::tempdir;

use crate::cluster::*;
use crate::direct::{DIRECT, FEW_BANDS, record_errands};
use crate::eventually;
use crate::process::Process;
use crate::puppet::Puppet;
use crate::support::files;

const MANY_BANDS: &str = "8 --route product --memory 12MB";

fn keeper(coordinator: &Coordinator, scratch: &tempfile::TempDir, name: &str) -> Process {
    coordinator.worker(&format!("--name {name} --scratch {}", scratch.path().display()))
}

#[test]
fn residues_stay_on_their_keepers_and_a_lone_workers_lifts_are_checked_by_the_coordinator() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    record_errands(&cluster);
    coordinator.run(&format!("submit {MANY_BANDS}"));
    let bands = cluster.count("homes");
    assert!(bands > 8);
    let mut worker = keeper(&coordinator, &scratch, "lone");
    coordinator.assert_yields(1, 8);
    assert_eq!(
        cluster.count("(SELECT DISTINCT band FROM errands WHERE keeper IS NOT NULL) kept"),
        bands
    );
    assert_eq!(cluster.count("errands WHERE (phase = 'check') <> (worker_id IS NULL)"), 0);
    cluster.assert_no_stray_file();
    eventually("the scratch directory is empty", || files(scratch.path()).is_empty());
    worker.signal(Signal::SIGTERM);
    assert!(worker.exit_status().success());
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}

/// A keeper that has made all the blocks of `FEW_BANDS`. It lifts none until `allow_lifts`.
fn keeper_of_all(
    cluster: &Cluster,
    coordinator: &Coordinator,
    scratch: &tempfile::TempDir,
) -> Process {
    coordinator.run(&format!("submit {FEW_BANDS}"));
    execute(&mut cluster.connect(), "UPDATE tasks SET not_before = 'infinity' WHERE kind = 'fold'");
    let options = format!("--name keeper --drain 600 --scratch {}", scratch.path().display());
    let worker = coordinator.worker(&options);
    cluster.wait_for("tasks WHERE kind = 'compute' HAVING bool_and(state = 'done')");
    assert_eq!(cluster.count("tasks WHERE block NOT LIKE 'kept/%'"), 0);
    assert!(coordinator.status()["workers"][0]["kept_bytes"].as_u64() > Some(0));
    worker
}

fn allow_lifts(cluster: &Cluster) {
    execute(&mut cluster.connect(), "UPDATE tasks SET not_before = now() WHERE kind = 'fold'");
}

#[test]
fn a_node_that_dies_with_its_scratch_has_its_tasks_run_again_through_the_store() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator("--direct");
    drop(keeper_of_all(&cluster, &coordinator, &scratch));
    cluster.wait_for("homes HAVING count(keeper) = 0");
    assert!(cluster.count("events WHERE worker = 'keeper' AND message ~ 'kept .* has gone'") > 0);
    assert_eq!(cluster.count("homes WHERE is_open"), 0, "no band can be lost twice");
    allow_lifts(&cluster);
    let _successor = keeper(&coordinator, &scratch, "successor");
    coordinator.assert_as_compute(1, FEW_BANDS);
    eventually("the dead worker's blocks are gone too", || files(scratch.path()).is_empty());
    cluster.assert_no_stray_file();
}

#[test]
fn a_keeper_hands_its_blocks_in_when_it_drains_or_their_job_is_paused() {
    for is_paused in [false, true] {
        let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
        let coordinator = cluster.coordinator("--direct --lease 30");
        let mut keeper = keeper_of_all(&cluster, &coordinator, &scratch);
        if is_paused {
            coordinator.run("pause 1");
            eventually("it keeps nothing", || files(scratch.path()).is_empty());
        }
        keeper.signal(Signal::SIGTERM);
        assert!(keeper.exit_status().success());
        assert_eq!(cluster.count("tasks WHERE block LIKE 'kept/%' OR kind = 'errand'"), 0);
        allow_lifts(&cluster);
        coordinator.run("resume 1");
        let _successor = coordinator.worker("");
        coordinator.assert_as_compute(1, FEW_BANDS);
        let attempts = "attempts JOIN tasks ON id = task_id WHERE kind = 'compute'";
        assert_eq!(cluster.count(attempts), cluster.count("tasks WHERE kind = 'compute'"));
        assert_eq!(cluster.count("events WHERE is_error"), 0);
        cluster.assert_no_stray_file();
    }
}

#[test]
fn kept_blocks_outlast_a_coordinator_that_comes_back_without_the_flag() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    let _keeper = keeper_of_all(&cluster, &coordinator, &scratch);
    let address = coordinator.grpc.trim_start_matches("http://").to_owned();
    drop(coordinator);
    let coordinator = cluster.coordinator(&format!("--lease 600 --listen {address}"));
    allow_lifts(&cluster);
    coordinator.assert_as_compute(1, FEW_BANDS);
    assert_eq!(cluster.count("events WHERE is_error"), 0);
    cluster.assert_no_stray_file();
}

#[test]
fn a_kept_block_that_rots_is_made_again() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    let _keeper = keeper_of_all(&cluster, &coordinator, &scratch);
    let path = scratch.path().join(&files(scratch.path())[0]);
    let mut bytes = fs::read(&path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
    allow_lifts(&cluster);
    coordinator.assert_as_compute(1, FEW_BANDS);
    assert_eq!((cluster.count("events WHERE is_error"), coordinator.set_aside().len()), (1, 0));
}

#[test]
fn a_wrong_block_among_kept_ones_is_traced_to_its_maker_after_they_are_handed_in() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    record_errands(&cluster);
    coordinator.run("submit 8 --route product --memory 12MB --degree 12..18 --prove");
    let liar = Puppet::new(&coordinator.grpc, "liar");
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    let _keeper = keeper(&coordinator, &scratch, "keeper");
    coordinator.assert_as_compute(1, "8 --degree 12..18 --prove");
    assert_eq!(coordinator.set_aside(), ["liar"]);
    assert!(cluster.count("errands WHERE phase = 'hand-in'") > 0);
    cluster.assert_no_stray_file();
}

#[test]
fn a_keeper_that_cannot_write_to_the_store_is_not_given_band_after_band() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator("--direct");
    coordinator.run(&format!("submit {MANY_BANDS}"));
    let (bands, copy) = (cluster.count("homes"), crate::support::copy(cluster.data.path()));
    let (scratch, copy) = (scratch.path().display(), copy.path().display());
    let _keeper = coordinator.worker(&format!("--scratch {scratch} --data {copy}"));
    coordinator.assert_yields(1, 8);
    assert!((1..bands / 2).contains(&cluster.count("events WHERE message ~ 'keeps failing'")));
    cluster.assert_no_stray_file();
}
