//! Connections that keep breaking, each time before a whole transfer has passed.

use crate::cluster::*;
use crate::relay::Relay;
use crate::support::formula;

#[test]
fn a_worker_goes_on_from_where_its_uploads_and_downloads_broke() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    // Each prime's residues are one block of 5.4 MB.
    coordinator.run("submit 8 --route direct");
    let relay = Relay::to(&coordinator.grpc);
    relay.break_every(3_000_000);
    let _worker = worker(&relay.address(), "");
    coordinator.assert_yields(1, 8);
    assert!(relay.spoiled() > 4);
    assert_eq!(cluster.count("tasks WHERE failures > 0"), 0);
}

#[test]
fn fetch_goes_on_from_where_a_part_broke() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let _worker = coordinator.worker("");
    coordinator.run("submit 8 --wait");
    let whole: u64 = cluster.parts().iter().map(|part| part.metadata().unwrap().len()).sum();
    let relay = Relay::to(&coordinator.grpc);
    relay.break_every(whole / 8);
    assert_yields(client(&format!("fetch 1 --coordinator {}", relay.address())), formula(8));
    assert!(relay.spoiled() >= 8 && relay.passed() < 4 * whole, "{} of {whole}", relay.passed());
}
