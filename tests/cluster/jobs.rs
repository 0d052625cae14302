//! Submitting, watching, fetching, cancelling and retrying.

use nix::sys::signal::Signal;
use predicates::str::contains;
use tempfile::tempdir;

use crate::cluster::*;
use crate::eventually;
use crate::process::Process;
use crate::puppet::Puppet;
use crate::support::{assert_refused, formula, run, table};

#[test]
fn every_formula_is_the_one_that_compute_saves_and_no_block_is_left() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let _workers = [coordinator.worker(""), coordinator.worker("--threads 2")];
    for (id, n) in (1..).zip(3..=8) {
        assert_eq!(coordinator.run(&format!("submit {n} --wait")), format!("{id}\n"));
        coordinator.assert_yields(id, n);
    }
    let octagon = coordinator.job(6);
    assert_eq!((&octagon["state"], &octagon["terms"]), (&"done".into(), &845_027.into()));
    assert_eq!(octagon["tasks"]["done"], octagon["tasks"]["total"]);
    eventually("the blocks are deleted", || cluster.blocks().is_empty());
}

#[test]
fn a_degree_job_gets_another_prime_only_if_it_needs_one() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let _worker = coordinator.worker("");
    for (id, degree, primes) in [(1, "3", 1), (2, "18 --form sides", 2)] {
        let expected = tempdir().unwrap();
        run(&format!("compute 7 --degree {degree} --out {{}}"), expected.path());
        coordinator.run(&format!("submit 7 --degree {degree}"));
        assert_yields(coordinator.client(&format!("fetch {id} --wait")), expected.path());
        assert_eq!(coordinator.job(id)["primes"].as_array().unwrap().len(), primes);
    }
}

#[test]
fn primes_fold_in_any_order_and_finished_degrees_can_be_fetched_meanwhile() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    cluster.forbid_backups();
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "dawdler");
    let first_of_all = puppet.claim();
    let _worker = coordinator.worker("");

    let out = tempdir().unwrap();
    coordinator
        .client("fetch 1 --degree 0..9 --wait")
        .arg("--out")
        .arg(out.path())
        .assert()
        .success();
    assert!(run("verify {}", out.path()).contains("verified"));
    assert_eq!(table("", out.path()), table("--degree 0..9", formula(7)));
    assert_refused(coordinator.client("fetch 1"), 1, &["not finished", "finished degrees, 0..18"]);
    assert_refused(coordinator.client("fetch 1 --degree 39"), 2, &["0..38"]);
    let shown = coordinator.run("status");
    assert!(
        shown.contains("prime 1: sample 3/4, solve 0/1, lift 0/1")
            && shown.contains("prime 2: sample 4/4, solve 1/1, lift 1/1")
    );
    // The first prime's three samples, and the second's residues.
    eventually("the second prime's samples are deleted", || cluster.blocks().len() == 4);

    puppet.finish(&first_of_all).unwrap();
    coordinator.assert_yields(1, 7);
}

#[test]
fn submitting_again_is_safe_even_at_the_same_moment() {
    let cluster = Cluster::new();
    let coordinators = [cluster.coordinator(""), cluster.coordinator("")];
    std::thread::scope(|scope| {
        for coordinator in coordinators.iter().cycle().take(6) {
            scope.spawn(|| assert_eq!(coordinator.run("submit 7"), "1\n"));
        }
    });
    assert_eq!(cluster.count("tasks"), 8);
    assert_eq!(coordinators[0].run("submit 7 --degree 0..38"), "1\n");
    assert_eq!(coordinators[0].run("submit 7 --key ';DROP--"), "2\n");
    assert_eq!(coordinators[0].job(2)["key"], "';DROP--");
    assert_refused(coordinators[0].client("submit 7 --key \x1b[2J"), 2, &["printable"]);
}

#[test]
fn higher_priorities_go_first_and_can_be_changed() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    for job in ["3", "4 --priority -1", "5 --priority 7", "6", "6 --priority 3", "5"] {
        coordinator.run(&format!("submit {job}"));
    }
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let job_of = |_| {
        let task = puppet.claim().attempt.unwrap().task_id;
        cluster.count(&format!("jobs WHERE id <= (SELECT job_id FROM tasks WHERE id = {task})"))
    };
    assert_eq!([(); 4].map(job_of), [3, 4, 1, 2]);
}

#[test]
fn cancelling_keeps_finished_coefficients_and_deletes_other_parts() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    // The first prime's five tasks settle the narrow coefficients.
    (0..5).for_each(|_| puppet.finish(&puppet.claim()).unwrap());
    cluster.wait_for("coefficients");
    let recorded = cluster.parts();
    let stray = recorded[0].with_file_name("0".repeat(64));
    std::fs::write(&stray, "as a fold that is under way leaves it").unwrap();

    coordinator.run("cancel 1");
    eventually("the stray part is deleted", || !stray.exists());
    assert_eq!(cluster.parts().len() as i64, cluster.count("coefficients"));
    let out = tempdir().unwrap();
    coordinator.client("fetch 1 --degree 0..1").arg("--out").arg(out.path()).assert().success();
    assert_eq!(table("", out.path()), table("--degree 0..1", formula(7)));
}

#[test]
fn cancelling_stops_the_work_and_deletes_the_blocks() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let mut waiting = Process::start(&mut command(&format!(
        "submit 7 --route direct --wait --coordinator {}",
        coordinator.grpc
    )));
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.finish(&puppet.claim()).unwrap();
    let held = puppet.claim();
    (0..2).for_each(|_| _ = coordinator.run("cancel 1"));

    assert!(puppet.heartbeat(Some(&held)).unwrap().attempt_is_over);
    assert_eq!(puppet.finish(&held).unwrap_err().code(), tonic::Code::Aborted);
    assert!(puppet.try_claim().unwrap().is_none());
    assert_eq!(waiting.exit_status().code(), Some(1));
    assert!(waiting.output().contains("job 1 was cancelled"));
    eventually("the blocks are deleted", || cluster.blocks().is_empty());
    assert_refused(coordinator.client("retry 1"), 1, &["submit it again"]);
    assert_eq!(coordinator.run("submit 7"), "2\n");
    for command in ["cancel 9", "retry 9", "status 9", "fetch 9"] {
        assert_refused(coordinator.client(command), 1, &["there is no job 9"]);
    }
}

#[test]
fn a_task_that_keeps_failing_fails_its_job_and_a_retry_keeps_the_finished_work() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 6");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.finish(&puppet.claim()).unwrap();
    for _ in 0..3 {
        assert_eq!(coordinator.job(1)["state"], "running");
        puppet.fail(&puppet.claim(), "the fan\0 is\non fire").unwrap();
    }
    let cause = "a solve task failed 3 times: the fan  is on fire";
    assert_eq!(coordinator.job(1)["error"], cause);
    assert_refused(coordinator.client("fetch 1 --wait"), 1, &[cause, "circum retry 1"]);
    coordinator.client("status 1 --watch").assert().code(1).stdout(contains(cause));

    let _worker = coordinator.worker("");
    coordinator.run("retry 1");
    coordinator.assert_yields(1, 6);
    assert_eq!(cluster.count("attempts JOIN tasks ON id = task_id WHERE phase = 'sample'"), 1);
    assert_refused(coordinator.client("cancel 1"), 1, &["already done"]);
}

#[test]
fn watching_a_job_follows_it_to_its_end() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 5");
    let mut watcher = Process::start(&mut command(&format!(
        "status 1 --watch --coordinator {}",
        coordinator.grpc
    )));
    watcher.after("no worker is available");
    let _worker = coordinator.worker("");
    assert!(watcher.exit_status().success());
    assert!(watcher.output().contains("F_5 by grid  done  81 terms"));
}

#[test]
fn an_old_jobs_tasks_are_pruned_but_its_status_and_result_stay() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let _worker = coordinator.worker("");
    coordinator.run("submit 6 --wait");
    let before = coordinator.job(1);
    execute(&mut cluster.connect(), "UPDATE jobs SET ended_at = ended_at - interval '2 days'");
    let coordinator = cluster.replace(coordinator);
    eventually("the tasks are pruned", || cluster.count("tasks") + cluster.count("attempts") == 0);
    assert!(
        ["tasks", "primes", "degrees"]
            .iter()
            .all(|field| coordinator.job(1)[field] == before[field])
    );
    coordinator.assert_yields(1, 6);
}

#[test]
fn the_demo_is_a_working_cluster_and_leaves_nothing_behind() {
    for signal in [Signal::SIGINT, Signal::SIGHUP] {
        let scratch = tempdir().unwrap();
        // Under nohup, this test inherits an ignored SIGHUP.
        let mut demo = std::process::Command::new("env");
        demo.args(["--default-signal=HUP", crate::support::BINARY])
            .args("demo --port 0 --http-port 0".split(' '));
        demo.env_clear()
            .env("TMPDIR", scratch.path())
            .env("PATH", std::env::var_os("PATH").unwrap());
        let mut demo = Coordinator::start(&mut demo);
        demo.assert_yields(1, 8);
        crate::eventually("both workers are there", || {
            demo.status()["workers"].as_array().unwrap().len() == 2
        });
        demo.process.signal(signal);
        assert!(demo.process.exit_status().success());
        assert_eq!(scratch.path().read_dir().unwrap().count(), 0);
    }
}
