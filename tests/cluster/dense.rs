//! The `dense` method on a cluster, with the odd formula as a job of its own.

use serde_json::json;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::support::{assert_refused, computed, table};

#[test]
fn the_leading_coefficient_waits_for_the_heptagons_and_for_a_large_enough_worker() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    // In the sides it takes a second prime, which is pruned.
    let job = "8 --degree 38 --method dense --form sides";
    assert_refused(coordinator.client(&format!("submit {job} --memory 1MB")), 1, &["needs"]);
    assert_eq!(coordinator.run(&format!("submit {job}")), "2\n");
    assert_eq!(
        (&coordinator.job(1)["name"], &coordinator.job(2)["needs"]),
        (&json!("F_7 at y^38"), &json!(1))
    );
    assert_eq!(coordinator.job(2)["blocked"], "it waits for job 1, the odd formula");

    let _small = coordinator.worker("--memory 60MiB");
    // The even formula's tasks are queued a moment after the odd formula is done.
    eventually("the even formula waits for a larger worker", || {
        coordinator.job(2)["blocked"].to_string().contains("the largest has 60.0 MiB")
    });
    assert_eq!(coordinator.job(1)["state"], "done");
    let mut large = coordinator.worker("");
    let result = coordinator.assert_as_compute(2, job);
    assert!(table("", result.path()) == table("", computed("8 --degree 38 --form sides").path()));
    large.after("2,539 after pruning");
}

#[test]
fn a_finished_odd_formula_is_reused_and_the_switches_travel() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let _workers = [coordinator.worker(""), coordinator.worker("")];
    coordinator.run("submit 5 --method dense --wait");
    let jobs = [
        (2, "6 --method dense"),
        (
            3,
            "6 --method dense --candidates weight --no-odd-formula --no-pruning --no-incremental-crt",
        ),
    ];
    for (id, job) in jobs {
        assert_eq!(coordinator.run(&format!("submit {job}")), format!("{id}\n"));
        coordinator.assert_as_compute(id, job);
    }
}

#[test]
fn failure_retry_and_cancellation_pass_between_a_job_and_its_odd_formula() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let states =
        |ids: [usize; 2]| ids.map(|id| coordinator.job(id)["state"].as_str().unwrap().to_owned());
    let submit = |job: &str| coordinator.run(&format!("submit {job} --degree 2 --method dense"));
    submit("6");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    (0..3).for_each(|_| puppet.fail(&puppet.claim(), "no").unwrap());
    assert_refused(coordinator.client("fetch 2 --wait"), 1, &["job 1, which it needs, failed"]);
    coordinator.run("retry 2");
    assert_eq!(states([1, 2]), ["running", "queued"]);
    coordinator.run("cancel 2");
    assert_eq!(states([1, 2]), ["cancelled", "cancelled"]);

    // An odd formula that was asked for in its own right outlives the even one, but not the reverse.
    assert_eq!([submit("6"), submit("5 --priority 9")], ["4\n", "3\n"]);
    submit("6 --priority -5");
    assert_eq!([3, 4].map(|id| coordinator.job(id)["priority"].take()), [9, -5]);
    coordinator.run("cancel 4");
    assert_eq!(states([3, 4]), ["queued", "cancelled"]);
    submit("6");
    coordinator.run("cancel 3");
    assert_eq!(states([3, 5]), ["cancelled", "cancelled"]);
}

#[test]
fn a_long_solve_shows_progress_keeps_its_lease_and_stops_when_cancelled() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 7 --degree 22 --method dense");
    let mut worker = coordinator.worker(SLOW);
    cluster.wait_for("tasks WHERE progress > 0 AND started_at < now() - interval '5 seconds' AND state = 'running'");
    assert_eq!(cluster.count("attempts"), 1);
    assert!(coordinator.job(1)["seconds_left"].as_f64() > Some(0.0));
    coordinator.run("cancel 1");
    // Run to its end, the solve would take minutes.
    worker.after("dropped");
    coordinator.run("submit 4");
    coordinator.assert_yields(2, 4);
}

#[test]
fn a_wrong_solution_is_caught() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5 --method dense");
    let liar = Puppet::new(&coordinator.grpc, "liar");
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_as_compute(1, "5 --method dense");
    assert_eq!(cluster.count("workers WHERE (set_aside IS NOT NULL) = (name = 'liar')"), 2);
}
