//! Processes that die or freeze. Each test ends in the right formula.

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::eventually;
use crate::http::get;
use crate::process::Process;
use crate::relay::{Relay, Verdict};
use crate::support::formula;

#[test]
fn a_worker_is_killed_in_the_middle_of_a_task() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 8 --route direct");
    let doomed = coordinator.busy_worker("");
    drop(doomed);
    let _survivor = coordinator.worker("");
    coordinator.assert_yields(1, 8);
    assert!(cluster.count("attempts WHERE outcome = 'lost'") > 0);
}

#[test]
fn a_worker_frozen_past_its_lease_reports_in_vain_and_carries_on() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 8 --route direct");
    let mut frozen = coordinator.busy_worker("");
    frozen.signal(Signal::SIGSTOP);
    let other = coordinator.worker("");
    cluster
        .wait_for("attempts JOIN tasks ON id = task_id WHERE outcome = 'lost' AND state = 'done'");
    frozen.signal(Signal::SIGCONT);
    frozen.after("dropped");
    coordinator.assert_yields(1, 8);
    assert_eq!(cluster.count("attempts WHERE outcome = 'done'"), cluster.count("tasks"));

    drop(other);
    coordinator.run("submit 5");
    coordinator.assert_yields(2, 5);
}

#[test]
fn the_coordinator_is_killed_in_the_middle_of_an_upload() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    coordinator.run("submit 8 --route direct");
    // The first prime's samples and its residues are 5.4 MB each.
    let (relay, mut sent) = (Relay::to(&coordinator.grpc), 0);
    relay.set_rule(move |bytes| {
        sent += bytes.len();
        if sent < 8_000_000 { Verdict::Pass } else { Verdict::FallSilent }
    });
    let _worker = worker(&relay.address(), "");
    eventually("the upload stalls", || relay.spoiled() > 0);
    assert!(cluster.count("tasks WHERE state = 'running'") > 0);
    let coordinator = cluster.replace(coordinator);
    relay.mend();
    coordinator.assert_yields(1, 8);
    eventually("no block is left", || cluster.blocks().is_empty());
}

#[test]
fn the_coordinator_is_killed_in_the_middle_of_a_fold() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 7 --route direct");
    // The fold gets as far as its last transaction, with its parts saved and its task marked done.
    let mut obstacle = cluster.connect();
    execute(&mut obstacle, "BEGIN; LOCK coefficients IN SHARE MODE");
    let _worker = coordinator.worker("");
    cluster.wait_for("pg_locks WHERE NOT granted AND relation = 'coefficients'::regclass");
    let coordinator = cluster.replace(coordinator);
    execute(&mut obstacle, "ROLLBACK");
    coordinator.assert_yields(1, 7);
    assert!(cluster.count("attempts WHERE outcome = 'lost' AND worker_id IS NULL") > 0);
}

#[test]
fn postgresql_crashes_and_restarts() {
    let mut cluster = Cluster::on_private_server();
    let coordinator = cluster.coordinator("");
    let mut waiting = Process::start(&mut command(&format!(
        "submit 7 --route direct --wait --coordinator {}",
        coordinator.grpc
    )));
    let mut worker = coordinator.worker(SLOW);
    cluster.wait_for("tasks WHERE state = 'done'");
    waiting.after("job 1:");
    cluster.postgres.as_mut().unwrap().halt();
    worker.after("the database is unavailable");
    assert_eq!(get(&coordinator, "/healthz").0, 503);
    cluster.postgres.as_mut().unwrap().start().unwrap();
    assert!(waiting.exit_status().success());
    coordinator.assert_yields(1, 7);
}

#[test]
fn one_of_two_coordinators_is_killed_or_frozen() {
    for signal in [Signal::SIGKILL, Signal::SIGSTOP] {
        let cluster = Cluster::new();
        let (first, second) = (cluster.coordinator(""), cluster.coordinator(""));
        let both = format!("{},{}", first.grpc, second.grpc);
        first.run("submit 7 --route direct");
        let _workers = [worker(&both, SLOW), worker(&both, SLOW)];
        cluster.wait_for("tasks WHERE state = 'done'");
        first.process.signal(signal);
        assert_yields(client(&format!("fetch 1 --wait --coordinator {both}")), formula(7));
    }
}

#[test]
fn a_lease_that_runs_out_during_a_retry_does_not_strand_its_task() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 1");
    coordinator.run("submit 5");
    crate::puppet::Puppet::new(&coordinator.grpc, "vanishing").claim();
    let mut retry = cluster.connect();
    execute(&mut retry, "UPDATE jobs SET state = 'failed'");
    execute(
        &mut retry,
        "BEGIN; SELECT pg_advisory_xact_lock(1); UPDATE jobs SET state = 'running'",
    );
    cluster.wait_for("attempts WHERE started_at < now() - interval '3 seconds'");
    execute(&mut retry, "COMMIT");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 5);
}

#[test]
fn a_claim_that_overlaps_a_submission_is_answered_with_the_task_that_it_starts() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let puppet = crate::puppet::Puppet::new(&coordinator.grpc, "puppet");
    puppet.heartbeat(None).unwrap();
    let mut submission = cluster.connect();
    execute(&mut submission, "BEGIN; LOCK workers");
    std::thread::scope(|scope| {
        let claim = scope.spawn(|| puppet.ask(Default::default()));
        cluster.wait_for(
            "pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE '%claim_task%'",
        );
        execute(
            &mut submission,
            r#"INSERT INTO jobs (spec, key, priority, lots) VALUES (
                   '{"n": 3, "degrees": {"lowest": 0, "highest": 1}, "form": "symmetric", "method": "grid"}',
                   '', 0, '[]');
               INSERT INTO tasks (job_id, round, stage, index, kind, phase, plan, memory, work, priority)
               VALUES (1, 0, 0, 0, 'compute', 'sample', 'grid-1', 1, 1, 0);
               COMMIT"#,
        );
        assert_eq!(claim.join().unwrap().assignment.unwrap().job_id, 1);
    });
}
