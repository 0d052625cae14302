//! How many primes are under way at once.

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;
use crate::support::assert_refused;

#[test]
fn without_a_budget_every_expected_prime_begins_and_a_middle_coefficient_offers_sixteen_tasks() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let jobs = [("187 --route series", 3), ("100", 6), ("150", 5)];
    for (id, (degree, primes)) in (1..).zip(jobs) {
        coordinator.run(&format!("submit 9 --ignore-disk --degree {degree}"));
        let job = coordinator.job(id);
        let is_ready = |prime: &&serde_json::Value| prime["tasks"]["ready"].as_u64() > Some(0);
        assert_eq!(
            job["primes"].as_array().unwrap().iter().filter(is_ready).count(),
            primes,
            "{degree}"
        );
        assert!(job["tasks"]["ready"].as_u64() >= Some(16), "{degree}: {}", job["tasks"]);
    }
}

#[test]
fn blocks_never_reserve_more_than_the_budget_and_every_job_ends() {
    const BUDGET: u64 = 6_000_000;
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(&format!("--lease 600 --storage {BUDGET}B"));
    assert_refused(
        coordinator.client("submit 8 --route direct"),
        1,
        &["budget is 5.7 MiB", "--ignore-disk"],
    );
    let jobs = [
        "8 --memory 12MB",
        "8 --memory 12MB --degree 2..38",
        "6 --route sharded",
        "6 --method dense",
    ];
    let ids =
        jobs.map(|job| coordinator.run(&format!("submit {job}")).trim().parse::<usize>().unwrap());
    let blocked = coordinator.job(2)["blocked"].take();
    assert!(
        blocked.as_str().unwrap().starts_with("it waits its turn for storage: job 1 has"),
        "{blocked}"
    );
    assert!(coordinator.run("status").contains("of a budget of 5.7 MiB"));

    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    eventually("all are done", || {
        let over = format!("(SELECT sum(bytes) FROM reservations) reserved WHERE sum > {BUDGET}");
        assert_eq!(cluster.count(&over), 0);
        puppet.try_claim().into_iter().flatten().for_each(|held| _ = puppet.finish(&held));
        cluster.count("jobs WHERE state <> 'done'") == 0
    });
    ids.into_iter().zip(jobs).for_each(|(id, job)| _ = coordinator.assert_as_compute(id, job));
    assert_eq!(coordinator.status()["storage_reserved"], 0);
}

#[test]
fn a_band_that_is_over_the_budget_on_its_own_goes_a_prime_at_a_time() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600 --storage 1KB");
    coordinator.run("submit 7 --route direct --ignore-disk");
    assert_eq!(cluster.count("tasks WHERE round > 0"), 0);
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
}
