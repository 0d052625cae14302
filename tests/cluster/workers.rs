//! Workers coming and going.

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;

#[test]
fn a_worker_gets_only_tasks_that_fit_and_status_names_the_rest() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    coordinator.run("submit 7 --route direct");
    let mut old = Puppet::new(&coordinator.grpc, "old");
    old.declaration.plans = vec!["grid-0".into()];
    assert!(old.try_claim().unwrap().is_none());
    assert_eq!(coordinator.job(1)["blocked"], "no worker's version of circum has the plan grid-1");

    let _small = coordinator.worker("--memory 5MiB --name small");
    eventually("the samples are done", || coordinator.job(1)["tasks"]["done"] == 8);
    assert_eq!(
        coordinator.job(1)["blocked"],
        "2 tasks fit no worker: they need up to 13.9 MiB of memory, and the largest has 5.0 MiB"
    );
    assert_eq!(coordinator.job(1)["seconds_left"], serde_json::Value::Null);
    let small = &coordinator.status()["workers"][1];
    assert_eq!(
        (&small["threads"], &small["memory"], &small["version"]),
        (&1.into(), &(5 << 20).into(), &env!("CARGO_PKG_VERSION").into())
    );

    let _large = coordinator.worker("--memory 1GB");
    coordinator.assert_yields(1, 7);
}

#[test]
fn sigterm_drains_or_hands_back_without_waiting_for_the_lease() {
    for (drain, outcome) in [(60, "done"), (0, "handed back")] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator("--lease 600");
        coordinator.run("submit 8 --route direct");
        let mut worker = coordinator.busy_worker(&format!("--drain {drain}"));
        worker.signal(Signal::SIGTERM);
        assert!(worker.exit_status().success());
        assert_eq!(cluster.count(&format!("attempts WHERE outcome = '{outcome}'")), 1);
        assert_eq!(cluster.count("tasks WHERE state = 'running' OR failures > 0"), 0);
        assert_eq!(coordinator.status()["workers"], serde_json::json!([]));
    }
}

#[test]
fn a_worker_can_start_before_its_coordinator_and_exit_when_idle() {
    let cluster = Cluster::new();
    let mut coordinator = cluster.coordinator("");
    coordinator.run("submit 6");
    coordinator.process.signal(Signal::SIGTERM);
    assert!(coordinator.process.exit_status().success());

    let mut worker = coordinator.worker("--exit-when-idle 3");
    worker.after("no coordinator answers");
    let coordinator = cluster.replace(coordinator);
    assert!(worker.exit_status().success());
    coordinator.assert_yields(1, 6);
}

#[test]
fn a_task_outlives_many_leases_while_its_worker_renews() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 3");
    coordinator.run("submit 5");
    let puppet = Puppet::new(&coordinator.grpc, "steady");
    let held = puppet.claim();
    eventually("two leases have passed", || {
        assert!(!puppet.heartbeat(Some(&held)).unwrap().attempt_is_over);
        cluster.count("attempts WHERE started_at < now() - interval '7 seconds'") > 0
    });
    puppet.finish(&held).unwrap();
}

#[test]
fn lost_leases_never_fail_a_job() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 1");
    coordinator.run("submit 5");
    let puppet = Puppet::new(&coordinator.grpc, "flaky");
    let abandoned: Vec<_> = (0..4).map(|_| puppet.claim()).collect();
    assert!(puppet.fail(&abandoned[0], "too late").is_err());
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 5);
    assert_eq!(
        (
            cluster.count("attempts WHERE outcome = 'lost'"),
            cluster.count("tasks WHERE failures > 0")
        ),
        (4, 0)
    );
}

#[test]
fn logs_can_be_json_with_job_and_task_ids() {
    let cluster = Cluster::new();
    let mut coordinator = cluster.coordinator("--log-format json");
    let mut worker = coordinator.worker("--log-format json");
    coordinator.run("submit 4 --wait");
    for (process, message, task) in
        [(&mut worker, "done", 1), (&mut coordinator.process, "folded", 3)]
    {
        let marker = format!("\"message\":\"{message}\"");
        process.after(&marker);
        let output = process.output();
        let line: serde_json::Value =
            serde_json::from_str(output.lines().find(|line| line.contains(&marker)).unwrap())
                .unwrap();
        assert_eq!((&line["span"]["job"], &line["span"]["task"]), (&1.into(), &task.into()));
    }
}

#[test]
fn workers_that_have_gone_are_only_counted() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    execute(
        &mut cluster.connect(),
        "INSERT INTO workers (id, name, version, plans, kernel, threads, memory, live_until)
         SELECT gen_random_uuid(), 'gone', '', '{}', '', 1, 1, now() FROM generate_series(1, 200)",
    );
    Puppet::new(&coordinator.grpc, "alive").heartbeat(None).unwrap();
    let text = coordinator.run("status");
    assert!(
        text.contains("1 worker, 0 busy; 200 more fell silent in the last hour\n  alive"),
        "{text}"
    );
    assert!(!text.contains("gone"));
    let page = crate::browser::Browser::open(crate::browser::Engine::Chromium, &coordinator.http);
    page.wait_for_text("200 workers fell silent");
    assert_eq!(page.evaluate("document.querySelectorAll('#workers .card').length"), 1);
}
