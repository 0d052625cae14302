//! One bad job or one stopped process harms no other, and what is said about it is true.

use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::eventually;
use crate::process::Process;
use crate::puppet::Puppet;
use crate::support::{self, BINARY, assert_refused};

#[test]
fn a_task_that_keeps_losing_workers_is_named_and_lets_other_jobs_by_but_never_fails() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5 --priority 9");
    coordinator.run("submit 6");
    let lose_a_worker = || {
        assert!(Puppet::new(&coordinator.grpc, "doomed").take_and_die());
        let impatient = cluster.coordinator("--lease 1");
        execute(
            &mut cluster.connect(),
            "UPDATE tasks SET lease_until = now() WHERE state = 'running'",
        );
        eventually("it is taken back", || cluster.count("tasks WHERE state = 'running'") == 0);
        drop(impatient);
    };
    (0..3).for_each(|_| lose_a_worker());
    cluster.wait_for("jobs WHERE id = 1 AND demotion = 3");
    assert!(coordinator.run("status 1").contains("task 1 (sample, "));
    assert!(coordinator.job(1)["blocked"].as_str().unwrap().contains("lost 3 workers in a row"));

    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let first = puppet.claim();
    let beside = circum_proto::ClaimRequest { free_memory: Some(1 << 30), ..Default::default() };
    assert!(puppet.ask(beside).lacks_memory, "the two jobs share no worker");
    puppet.finish(&first).unwrap();
    puppet.finish(&puppet.claim()).unwrap();
    coordinator.assert_yields(2, 6);

    // Its workers may only have been pre-empted.
    (0..3).for_each(|_| lose_a_worker());
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 5);
    eventually("it is restored", || cluster.count("jobs WHERE demotion > 0") == 0);
}

#[test]
fn nobody_waits_for_the_storage_of_a_demoted_job() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600 --storage 1KiB");
    coordinator.run("submit 7 --route direct --ignore-disk");
    coordinator.run("submit 6 --ignore-disk");
    assert_eq!(cluster.count("tasks WHERE job_id = 2"), 0);
    execute(&mut cluster.connect(), "UPDATE tasks SET losses = 3, memory = 1e15 WHERE stage = 0");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(2, 6);
}

#[test]
fn a_worker_stays_within_its_memory_and_its_margin() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 9 --degree 187 --memory 160MB");
    let mut worker = std::process::Command::new("prlimit");
    worker.arg(format!("--as={}", 170_000_000 + (133 << 20))).arg(BINARY).env_clear();
    worker
        .args("worker --threads 1 --memory 170MB --coordinator".split(' '))
        .arg(&coordinator.grpc);
    let worker = Process::start(&mut worker);
    eventually("a prime is computed", || {
        assert!(!worker.output().contains("memory:") && !worker.output().contains("note:"));
        cluster.count("tasks WHERE phase = 'join' AND state = 'done'") >= 3
    });
}

#[test]
fn a_job_that_a_newer_release_queued_fails_alone_and_can_be_removed() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --priority 9");
    coordinator.run("submit 7 --key other --priority 9");
    execute(&mut cluster.connect(), r#"UPDATE jobs SET spec = spec || '{"route": "newer"}'"#);
    coordinator.run("submit 6");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(3, 6);

    cluster.wait_for("jobs WHERE id = 1 AND state = 'failed'");
    assert!(coordinator.run("status").contains("cannot read job 1"));
    for command in ["fetch 1", "retry 1"] {
        assert_refused(coordinator.client(command), 1, &["cannot read job 1", "newer"]);
    }
    for command in ["cancel 2", "remove 1", "remove 2"] {
        coordinator.run(command);
    }
    assert_eq!(cluster.count("jobs"), 1);
}

#[test]
fn a_coordinator_that_was_stopped_gives_its_workers_time() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 6");
    coordinator.run("submit 5");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let held = puppet.claim();
    // Until the grace of its start is over.
    for _ in 0..14 {
        puppet.heartbeat(Some(&held)).unwrap();
        sleep(Duration::from_millis(500));
    }
    coordinator.process.signal(Signal::SIGSTOP);
    cluster.wait_for("tasks WHERE state = 'running' AND lease_until < now()");
    coordinator.process.signal(Signal::SIGCONT);
    sleep(Duration::from_millis(1500));
    assert!(!puppet.heartbeat(Some(&held)).unwrap().attempt_is_over);
}

#[test]
fn a_coordinator_that_freezes_in_a_transaction_loses_its_locks_before_others_give_up() {
    let cluster = Cluster::new();
    let (frozen, healthy) = (cluster.coordinator(""), cluster.coordinator(""));
    let mut holder = cluster.connect();
    execute(&mut holder, "BEGIN; LOCK TABLE rounds IN SHARE MODE");
    let _stuck = Process::start(&mut command(&format!("submit 4 --coordinator {}", frozen.grpc)));
    cluster.wait_for("pg_locks WHERE NOT granted");
    frozen.process.signal(Signal::SIGSTOP);
    execute(&mut holder, "COMMIT");
    healthy.run("submit 5");
    assert!(!healthy.process.output().contains("lock timeout"));
}

#[test]
fn a_hangup_stops_a_worker_as_sigterm_does_unless_it_runs_under_nohup() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let start = |disposition: &str| {
        let mut worker = std::process::Command::new("env");
        worker.args([disposition, BINARY, "worker", "--coordinator", &coordinator.grpc]);
        let worker = Process::start(&mut worker);
        cluster.wait_for("workers WHERE NOT has_left");
        worker.signal(Signal::SIGHUP);
        worker
    };
    assert!(start("--default-signal=HUP").exit_status().success());
    assert_eq!(cluster.count("workers WHERE NOT has_left"), 0);
    let _worker = start("--ignore-signal=HUP");
    coordinator.run("submit 4 --wait");
}

#[test]
fn submit_tells_the_true_state_and_priority_and_warns_of_a_job_that_fits_nobody() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let said = |arguments| {
        let assert = coordinator.client(arguments).assert().success();
        String::from_utf8_lossy(&assert.get_output().stderr).into_owned()
    };
    said("submit 6");
    assert!(
        said("submit 6 --priority 5").contains("its state is queued, and its priority is now 5")
    );
    let mut small = Puppet::new(&coordinator.grpc, "small");
    small.declaration.memory = 1 << 20;
    small.heartbeat(None).unwrap();
    assert!(said("submit 8").contains("no present worker has more than 1.0 MiB"));
    assert!(!said("submit 3").contains("warning"));
}

#[test]
fn a_fetch_hears_that_its_job_was_removed() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 6");
    let mut fetch =
        Process::start(&mut command(&format!("fetch 1 --wait --coordinator {}", coordinator.grpc)));
    fetch.after("no worker is available");
    coordinator.run("remove 1");
    assert!(!fetch.exit_status().success() && fetch.output().contains("job 1 has been removed"));
}

#[test]
fn a_fetch_finishes_what_compute_began() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let (_worker, out) = (coordinator.worker(""), tempfile::tempdir().unwrap());
    let arguments = format!(
        "compute 8 --route sharded --memory 8MB --threads 1 --out {}",
        out.path().display()
    );
    let computing = Process::start(&mut command(&arguments));
    eventually("it has begun", || out.path().join("job.json").exists());
    drop(computing);
    coordinator.run("submit 8");
    coordinator.run(&format!("fetch 1 --wait --out {}", out.path().display()));
    support::assert_same_files(out.path(), support::formula(8));
}
