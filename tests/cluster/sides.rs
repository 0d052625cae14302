//! The sides form and the `resultant` method on a cluster.

use crate::cluster::*;
use crate::puppet::Puppet;

#[test]
fn every_method_gives_either_form() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let _workers = [coordinator.worker(""), coordinator.worker("")];
    let jobs = [
        "6 --form sides",
        "6 --method resultant",
        "6 --form sides --method resultant",
        "7 --degree 0 --form sides --method resultant",
        "6 --form sides --method dense --no-incremental-crt",
    ];
    for job in jobs {
        let id = coordinator.run(&format!("submit {job}")).trim().parse().unwrap();
        coordinator.assert_as_compute(id, job);
    }
    assert!(cluster.count("(SELECT DISTINCT worker_id FROM tasks WHERE phase = 'expand') w") == 2);
    assert_eq!(cluster.count("events WHERE is_error"), 0);
}

#[test]
fn a_wrong_conversion_is_not_blamed_on_the_solve_before_it() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5 --degree 3 --method dense");
    let (honest, liar) =
        (Puppet::new(&coordinator.grpc, "honest"), Puppet::new(&coordinator.grpc, "liar"));
    honest.finish(&honest.claim()).unwrap();
    let job = "6 --degree 3 --form sides --method dense";
    coordinator.run(&format!("submit {job}"));
    honest.finish(&honest.claim()).unwrap();
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_as_compute(2, job);
    assert_eq!(cluster.count("workers WHERE (set_aside IS NOT NULL) = (name = 'liar')"), 3);
}
