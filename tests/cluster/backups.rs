//! A slow worker at the end of a job.

use circum_proto::{ClaimRequest, FailRequest};
use tonic::Code;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;

#[test]
fn an_idle_worker_overtakes_a_slow_one() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let slow = Puppet::new(&coordinator.grpc, "slow");
    let held = slow.claim();
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
    assert!(slow.heartbeat(Some(&held)).unwrap().attempt_is_over);
    assert_eq!(slow.finish(&held).unwrap_err().code(), Code::Aborted);
    assert_eq!(cluster.count("attempts WHERE error = 'another worker finished it first'"), 1);
    assert_eq!(
        (cluster.count("events WHERE is_error"), cluster.count("tasks WHERE failures > 0")),
        (0, 0)
    );
}

#[test]
fn a_backup_is_not_for_the_slow_worker_and_ends_if_that_finishes_after_all() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5");
    let [slow, other] = ["slow", "other"].map(|name| Puppet::new(&coordinator.grpc, name));
    let held = slow.claim();
    cluster.wait_for("tasks WHERE kind = 'backup'");
    assert_eq!(slow.ask(ClaimRequest::default()).assignment, None);
    let mut backup = other.claim();
    assert_eq!((backup.task, &coordinator.job(1)["tasks"]["running"]), (held.task, &1.into()));

    slow.finish(&held).unwrap();
    eventually("the backup is over", || other.heartbeat(Some(&backup)).unwrap().attempt_is_over);
    backup.falsify();
    assert_eq!(other.finish(&backup).unwrap_err().code(), Code::Aborted);
    slow.finish(&slow.claim()).unwrap();
    coordinator.assert_yields(1, 5);
}

#[test]
fn a_backup_that_misses_an_input_has_nothing_made_again() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5");
    let [slow, other] = ["slow", "other"].map(|name| Puppet::new(&coordinator.grpc, name));
    let sample = slow.claim();
    slow.finish(&sample).unwrap();
    let (held, backup) = (slow.claim(), other.claim());
    let unreadable = Some(sample.task.into());
    let report = FailRequest { attempt: backup.attempt, cause: "missing".into(), unreadable };
    crate::block_on(other.client.clone().fail(report)).unwrap();
    slow.finish(&held).unwrap();
    coordinator.assert_yields(1, 5);
}
