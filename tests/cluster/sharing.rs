//! Several tasks on one worker, and several coordinators on one job.

use circum_proto::{ClaimRequest, ClaimResponse};

use crate::cluster::*;
use crate::eventually;
use crate::http::get;
use crate::puppet::Puppet;
use crate::relay::{Relay, Verdict};

/// The most attempts that one worker held at one moment.
fn most_at_once(cluster: &Cluster) -> i64 {
    let most = "SELECT max((
             SELECT count(*) FROM attempts
             WHERE attempts.worker_id = new.worker_id
                 AND new.started_at >= attempts.started_at AND new.started_at < ended_at))::bigint
         FROM attempts new";
    cluster.count(&format!("generate_series(1, ({most}))"))
}

#[test]
fn a_worker_runs_as_many_tasks_as_its_threads_allow() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 8 --route direct");
    let _worker = coordinator.worker(&format!("--threads 4 {SLOW}"));
    coordinator.assert_yields(1, 8);
    assert!((4..=16).contains(&most_at_once(&cluster)));
}

#[test]
fn a_worker_computes_its_next_task_while_an_upload_is_held_up() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 8 --route direct");
    let mut obstacle = cluster.connect();
    // No task can finish while its job is locked.
    execute(&mut obstacle, "BEGIN; SELECT pg_advisory_xact_lock(1)");
    let _worker = coordinator.worker("");
    eventually("two blocks have arrived", || cluster.blocks().len() == 2);
    assert_eq!(coordinator.status()["workers"][0]["tasks"], 2);
    execute(&mut obstacle, "ROLLBACK");
    coordinator.assert_yields(1, 8);
}

#[test]
fn a_worker_without_room_for_the_next_task_gets_no_smaller_one_and_gets_ahead_only_with_inputs() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let ahead = || puppet.ask(ClaimRequest { is_ahead: true, ..Default::default() }).assignment;
    for _ in 0..4 {
        puppet.heartbeat(None).unwrap();
        assert_eq!(ahead(), None);
        puppet.finish(&puppet.claim()).unwrap();
    }
    // The first prime's solve needs 13.8 MiB, and the second's samples under 5.
    let cramped = puppet.ask(ClaimRequest { free_memory: Some(5 << 20), ..Default::default() });
    assert_eq!(cramped, ClaimResponse { assignment: None, lacks_memory: true });
    assert_eq!(ahead().unwrap().task.unwrap().stage, 1);
}

#[test]
fn two_coordinators_share_a_workers_calls_and_the_folds_of_one_band() {
    let cluster = Cluster::new();
    let mut both = [cluster.coordinator("--lease 30"), cluster.coordinator("--lease 30")];
    let job = "8 --form sides --route direct";
    both[0].run(&format!("submit {job}"));
    assert!(cluster.count("tasks WHERE kind = 'fold' AND round = 0") > 1);
    // The second is out of reach at first, and must be found again.
    let relay = Relay::to(&both[1].grpc);
    relay.set_rule(|_| Verdict::HangUp);
    let _worker = worker(&format!("{},{}", both[0].grpc, relay.address()), "");
    eventually("it has been tried", || relay.spoiled() > 0);
    relay.mend();
    both[0].assert_as_compute(1, job);
    both[0].run("submit 7 --route sharded --memory 4MiB --wait");
    for coordinator in &mut both {
        coordinator.process.after("folded");
        assert!(!get(coordinator, "/metrics").1.contains("circum_uploads_total 0\n"));
    }
}
