//! Areas and proofs on a cluster.

use crate::browser::{Browser, Engine};
use crate::cluster::*;
use crate::puppet::Puppet;

#[test]
fn an_area_is_kept_from_older_workers_and_gives_what_compute_does() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --quantity area");
    let mut older = Puppet::new(&coordinator.grpc, "older");
    older.declaration.plans.retain(|plan| !plan.starts_with("area"));
    assert!(older.try_claim().unwrap().is_none());
    assert_eq!(coordinator.job(1)["blocked"], "no worker's version of circum has the plan area-1");
    assert_eq!(coordinator.run("submit 7"), "2\n");

    let _worker = coordinator.worker("");
    coordinator.assert_as_compute(1, "7 --quantity area");
    let page = Browser::open(Engine::Chromium, &coordinator.http);
    ["G_7", "955,641 terms", "Terms by power of x"]
        .into_iter()
        .for_each(|text| page.wait_for_text(text));
}

#[test]
fn a_proof_is_a_job_of_its_own_whose_blocks_need_no_newer_worker() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let job = "7 --route direct --prove";
    coordinator.run(&format!("submit {job}"));
    assert_eq!(coordinator.run("submit 7 --route direct"), "2\n");
    let [proved, checked] = [1, 2].map(|id| coordinator.job(id));
    assert_eq!((&proved["name"], &proved["job"]["proved"]), (&"F_7, proved".into(), &true.into()));
    assert!(
        proved["primes"].as_array().unwrap().len() > checked["primes"].as_array().unwrap().len()
    );
    // A puppet drops the field, as release 0.1's workers do.
    let older = Puppet::new(&coordinator.grpc, "older");
    while coordinator.job(1)["state"] != "done" {
        older.try_claim().into_iter().flatten().for_each(|held| _ = older.finish(&held));
    }
    coordinator.assert_as_compute(1, job);
}
