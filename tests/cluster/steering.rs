//! A cluster that a group shares: pauses, priorities, turns, and cuts for the nodes at hand.

use serde_json::Value;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::support::assert_refused;

#[test]
fn a_pause_lets_running_tasks_finish_and_loses_none() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let held = puppet.claim();
    for note in ["paused job 1", "was paused before"] {
        coordinator.client("pause 1").assert().success().stderr(predicates::str::contains(note));
    }
    puppet.finish(&held).unwrap();
    assert!(puppet.try_claim().unwrap().is_none());
    let job = coordinator.job(1);
    assert_eq!((&job["state"], &job["tasks"]["done"]), (&"paused".into(), &1.into()));
    assert_eq!(job["waiting"], "it is paused; `circum resume 1` lets it go on");
    assert!(job["submitted_by"].as_str().unwrap().contains('@'));
    assert!(job["submitted_at"].as_str().unwrap().ends_with('Z'));

    let _worker = coordinator.worker("");
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| coordinator.assert_yields(1, 7));
        coordinator.run("submit 5 --wait");
        assert!(!waiting.is_finished());
        coordinator.run("resume 1");
    });
    cluster.assert_nothing_was_repeated();
    for command in ["pause 1", "resume 1", "priority 1 3"] {
        assert_refused(coordinator.client(command), 1, &["job 1 is already done"]);
    }
    assert_refused(coordinator.client("pause 9"), 1, &["there is no job 9"]);
}

#[test]
fn jobs_of_equal_priority_take_turns_and_status_says_what_a_job_waits_for() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    (1..=3).for_each(|key| _ = coordinator.run(&format!("submit 8 --route direct --key {key}")));
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.heartbeat(None).unwrap();
    let next = || puppet.ask(Default::default()).assignment.unwrap().job_id;
    assert_eq!(next(), 1);
    assert_eq!(coordinator.job(2)["waiting"], "it waits for a worker to finish a task of job 1");
    coordinator.run("priority 3 -1");
    assert_eq!([(); 3].map(|()| next()), [2, 1, 2]);
    assert_eq!(coordinator.job(3)["waiting"], "it waits for a higher priority: job 1, job 2");
    coordinator.run("priority 3 0");
    assert_eq!([(); 3].map(|()| next()), [3, 3, 1]);
    assert_eq!(coordinator.job(3)["waiting"], Value::Null);
}

#[test]
fn twenty_small_jobs_under_a_budget_all_end_before_a_large_one_that_came_first() {
    const BUDGET: u64 = 6_000_000;
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(&format!("--lease 600 --storage {BUDGET}B"));
    coordinator.run("submit 8 --route product --memory 12MB");
    (0..20).for_each(|key| _ = coordinator.run(&format!("submit 5 --key {key}")));
    let _worker = coordinator.worker("");
    eventually("the small jobs are done", || {
        assert_eq!(
            cluster.count(&format!(
                "(SELECT sum(bytes) FROM reservations) reserved WHERE sum > {BUDGET}"
            )),
            0
        );
        cluster.count("jobs WHERE id > 1 AND state <> 'done'") == 0
    });
    let after_them = "tasks WHERE job_id = 1 AND kind = 'compute' AND started_at > (
        SELECT max(started_at) FROM tasks WHERE job_id > 1 AND kind = 'compute')";
    coordinator.assert_yields(1, 8);
    assert!(
        2 * cluster.count(after_them)
            > cluster.count("tasks WHERE job_id = 1 AND kind = 'compute'")
    );
    coordinator.assert_yields(21, 5);
}

#[test]
fn a_job_is_cut_for_its_nodes_and_is_found_again_whatever_they_are() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let job = "submit 9 --degree 150 --route product --ignore-disk";
    let tasks = |id| coordinator.job(id)["tasks"]["total"].as_u64().unwrap();
    let puppets = [(); 12].map(|()| Puppet::new(&coordinator.grpc, "puppet"));
    puppets[0].heartbeat(None).unwrap();
    assert_eq!(coordinator.run(job), "1\n");
    assert_eq!(coordinator.run(&format!("{job} --nodes 12 --key told")), "2\n");
    puppets.iter().for_each(|puppet| _ = puppet.heartbeat(None).unwrap());
    assert_eq!(coordinator.run(job), "1\n");
    assert_eq!(coordinator.run(&format!("{job} --key present")), "3\n");
    assert!(tasks(1) < tasks(2) && tasks(2) == tasks(3));
}

#[test]
fn a_manifest_of_any_size_is_fetched() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let _worker = coordinator.worker("");
    coordinator.run("submit 3 --wait");
    execute(
        &mut cluster.connect(),
        "UPDATE coefficients SET parts = to_jsonb(array_fill(parts->0, '{15000}'))",
    );
    let note = coordinator.client("submit 3 --wait").assert().success().get_output().stderr.clone();
    assert!(String::from_utf8(note).unwrap().contains(",000 terms"));
}
