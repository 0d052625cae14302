//! Connections that keep breaking, each time before a whole transfer has passed.

use std::time::Duration;

use circum_proto::{UploadRequest, chunks};
use futures::{FutureExt, StreamExt, stream};
use tokio::time::sleep;

use crate::cluster::*;
use crate::puppet::Puppet;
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
fn a_task_whose_assignment_is_lost_on_the_way_does_not_wait_for_its_lease() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5 --route direct");
    let relay = Relay::to(&coordinator.grpc);
    // The length of an attempt's token, which is a UUID, after its field's tag.
    relay.lose_answer_with("\x12\x24");
    let _worker = worker(&relay.address(), "");
    coordinator.assert_yields(1, 5);
    assert_eq!(relay.spoiled(), 1);
    assert_eq!(cluster.count("attempts WHERE outcome = 'handed back'"), 1);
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

#[test]
fn many_slow_uploads_at_once_are_all_kept() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    (0..5).for_each(|key| _ = coordinator.run(&format!("submit 7 --route direct --key {key}")));
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let upload = |_| {
        let held = puppet.claim_without_computing();
        let bytes = held.bytes();
        let message = |piece: &[u8], offset| UploadRequest {
            attempt: held.attempt.clone(),
            chunk: chunks(piece.to_vec().into()).next(),
            offset,
        };
        let (first, rest) = (message(&bytes[..100], Some(0)), message(&bytes[100..], None));
        let late = async { sleep(Duration::from_secs(3)).await }.map(|()| rest);
        let mut client = puppet.client.clone();
        async move { client.upload(stream::iter([first]).chain(late.into_stream())).await }
    };
    let uploads = Vec::from_iter((0..40).map(upload));
    crate::block_on(futures::future::try_join_all(uploads)).unwrap();
}
