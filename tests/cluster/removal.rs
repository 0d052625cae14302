//! `circum remove`.

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::support::assert_refused;

#[test]
fn a_job_goes_with_its_results_whether_or_not_it_has_ended_and_others_stay() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let worker = coordinator.worker("");
    coordinator.run("submit 5 --wait");
    let kept = cluster.parts();
    coordinator.run("submit 6 --wait");
    drop(worker);
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.finish(&puppet.claim()).unwrap();
    let held = puppet.claim();

    for id in [2, 3] {
        coordinator
            .client(&format!("remove {id}"))
            .assert()
            .success()
            .stderr(format!("removed job {id}\n"));
        for command in ["status", "fetch", "remove"] {
            assert_refused(coordinator.client(&format!("{command} {id}")), 1, &["there is no job"]);
        }
    }
    assert!(puppet.heartbeat(Some(&held)).unwrap().attempt_is_over);
    eventually("their files are gone", || cluster.blocks().is_empty() && cluster.parts() == kept);
    assert_eq!(coordinator.status()["storage_reserved"], 0);
    coordinator.assert_yields(1, 5);
    assert_eq!(coordinator.run("submit 6"), "4\n");
}

#[test]
fn a_prerequisite_can_go_only_once_it_has_been_read() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    assert_eq!(coordinator.run("submit 6 --method dense"), "2\n");
    assert_refused(coordinator.client("remove 1"), 1, &["job 2 has yet to read"]);
    let _worker = coordinator.worker("");
    coordinator.run("submit 6 --method dense --wait");
    coordinator.run("remove 1");
    coordinator.assert_as_compute(2, "6 --method dense");
    assert_eq!(
        (coordinator.run("submit 6 --method dense"), cluster.count("jobs")),
        ("2\n".into(), 1)
    );
}
