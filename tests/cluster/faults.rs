//! Processes that die or freeze. Each test ends in the right formula.

use std::io::{self, Read};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread;

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::eventually;
use crate::http::get;
use crate::process::Process;
use crate::support::formula;

#[test]
fn a_worker_is_killed_in_the_middle_of_a_task() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 8 --route direct");
    let doomed = coordinator.worker(SLOW);
    cluster.wait_for("attempts");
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
    let mut frozen = coordinator.worker(SLOW);
    cluster.wait_for("attempts");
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

/// Relays connections to `target`. The first stalls after `limit` bytes, and says so on the channel.
fn stalling_relay(target: &str, limit: u64) -> (String, mpsc::Receiver<()>) {
    let (listener, target) = (
        TcpListener::bind("127.0.0.1:0").unwrap(),
        target.trim_start_matches("http://").to_owned(),
    );
    let (address, (stalled, news)) =
        (format!("http://{}", listener.local_addr().unwrap()), mpsc::channel());
    thread::spawn(move || {
        let (near, far) = (listener.accept().unwrap().0, TcpStream::connect(target).unwrap());
        drop(listener);
        thread::scope(|scope| {
            scope.spawn(|| {
                let _ = io::copy(&mut &far, &mut &near);
                let _ = near.shutdown(std::net::Shutdown::Both);
            });
            io::copy(&mut (&near).take(limit), &mut &far).unwrap();
            stalled.send(()).unwrap();
        });
    });
    (address, news)
}

#[test]
fn the_coordinator_is_killed_in_the_middle_of_an_upload() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    coordinator.run("submit 8 --route direct");
    // The first prime's samples and its residues are 5.4 MB each.
    let (relay, stalled) = stalling_relay(&coordinator.grpc, 8_000_000);
    let _worker = worker(&format!("{relay},{}", coordinator.grpc), "");
    stalled.recv().unwrap();
    assert_eq!(cluster.count("tasks WHERE phase = 'solve' AND state = 'running'"), 1);
    let coordinator = cluster.replace(coordinator);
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
