//! Jobs whose stages enter the queue one at a time.

use std::fs;
use std::path::PathBuf;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::support::assert_refused;

#[test]
fn the_octagon_in_four_mebibytes_survives_a_worker_and_the_coordinator() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 8 --memory 4MiB");
    assert_eq!(cluster.count("tasks WHERE stage > 0"), 0);
    assert_eq!(coordinator.run("submit 8"), "1\n", "any cut of the same job will do");
    assert!(coordinator.job(1)["tasks"]["total"].as_i64() > Some(2 * cluster.count("tasks")));

    let doomed = coordinator.worker(&format!("--memory 4MiB {SLOW}"));
    cluster.wait_for("tasks WHERE phase = 'interpolate' AND state = 'done'");
    drop(doomed);
    let coordinator = cluster.replace(coordinator);
    let _workers = [coordinator.worker("--memory 4MiB"), coordinator.worker("--memory 4MiB")];
    coordinator.assert_yields(1, 8);
    let job = coordinator.job(1);
    assert_eq!((&job["tasks"]["done"], &job["progress"]), (&job["tasks"]["total"], &1.0.into()));
    assert!(cluster.count("dependencies") < 3 * cluster.count("tasks"));
    eventually("the blocks are deleted", || cluster.blocks().is_empty());
}

#[test]
fn the_special_routes_give_what_compute_does() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let _worker = coordinator.worker("");
    let jobs = [
        "9 --degree 0..2 --route support",
        "8 --degree 37..38 --route series",
        "6 --form sides --route sharded",
    ];
    for (id, job) in (1..).zip(jobs) {
        coordinator
            .client(&format!("submit {job}"))
            .assert()
            .stderr(predicates::str::starts_with("route s"));
        coordinator.assert_as_compute(id, job);
    }
}

#[test]
fn a_wrong_block_and_a_lost_one_are_made_again_behind_their_gates() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 6 --route sharded");
    let (honest, liar) =
        (Puppet::new(&coordinator.grpc, "honest"), Puppet::new(&coordinator.grpc, "liar"));
    for _ in ["sample", "interpolate"] {
        honest.finish(&honest.claim()).unwrap();
    }
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 6);
    assert_eq!(cluster.count("workers WHERE (set_aside IS NOT NULL) = (name = 'liar')"), 3);
    drop(_worker);

    eventually("the first job's blocks are gone", || cluster.blocks().is_empty());
    coordinator.run("submit 5 --route sharded");
    honest.finish(&honest.claim()).unwrap();
    cluster.blocks().into_iter().for_each(|block| fs::remove_file(block).unwrap());
    let _worker = coordinator.worker("");
    coordinator.assert_yields(2, 5);
}

#[test]
fn a_lost_block_leaves_what_was_made_from_it() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route sharded --memory 4MiB");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    while cluster.count("tasks WHERE phase = 'interpolate' AND state = 'done'") == 0 {
        puppet.finish(&puppet.claim()).unwrap();
    }
    let is_first =
        |path: &PathBuf| path.file_name().unwrap().to_string_lossy().starts_with("0-0-0.");
    fs::write(cluster.blocks().into_iter().find(is_first).unwrap(), "damaged").unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
    let redone = "attempts JOIN tasks ON id = task_id WHERE outcome = 'done' AND kind = 'compute' GROUP BY id HAVING count(*) > 1";
    assert_eq!(cluster.count(&format!("(SELECT id FROM {redone}) redone")), 1);
}

#[test]
fn the_whole_decagon_is_refused_for_the_disk_and_the_nonagon_queued_and_cancelled() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    assert_refused(coordinator.client("submit 10"), 1, &["TiB of disk, but", "--ignore-disk"]);
    assert_eq!(cluster.count("jobs"), 0);
    let id = coordinator.run("submit 9 --route sharded --ignore-disk");
    assert!(cluster.count("tasks") < 5000);
    assert!(coordinator.job(1)["tasks"]["total"].as_i64() > Some(8000));
    assert_eq!(coordinator.run("submit 9"), id);

    let mut worker = coordinator.worker("--memory 8GB --log debug");
    worker.after("begun");
    coordinator.run(&format!("cancel {id}"));
    worker.after("dropped");
    assert_eq!(cluster.count("tasks WHERE state IN ('running', 'pending')"), 0);
}
