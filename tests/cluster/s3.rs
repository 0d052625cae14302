//! The block store on S3.

use circum_engine::Input;

use crate::bucket::Bucket;
use crate::eventually;
use crate::http::get;
use crate::puppet::Puppet;
use crate::relay::{Verdict, is_request};

#[test]
fn the_octagon_goes_through_a_bucket() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let mut stranger = cluster.coordinator_command("");
    stranger.env("AWS_SECRET_ACCESS_KEY", "wrong");
    crate::support::assert_refused(
        stranger.into(),
        1,
        &["cannot use the block store", "SignatureDoesNotMatch"],
    );
    let coordinator = cluster.coordinator("--lease 30");
    let _workers = [coordinator.worker(""), coordinator.worker("")];
    coordinator.run("submit 8 --route direct");
    coordinator.assert_yields(1, 8);
    eventually("the blocks are deleted", || bucket.count("/blocks/") == 0);
    assert_eq!(bucket.count("/parts/"), 39);
}

#[test]
fn errors_and_stalls_of_the_store_repeat_no_task() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let coordinator = cluster.coordinator("--lease 10");
    let _worker = coordinator.worker("");
    // More errors in a row than one request retries.
    let faults = [
        ("GET", "/blocks/", 8, Verdict::SlowDown),
        ("GET", "/blocks/0-1-0", 8, Verdict::SlowDown),
        ("GET", "/blocks/", 1, Verdict::FallSilent),
        ("PUT", "/blocks/", 8, Verdict::SlowDown),
        ("PUT", "/parts/", 60, Verdict::SlowDown),
    ];
    for (id, (method, folder, count, verdict)) in (1..).zip(faults) {
        let before = bucket.relay.spoiled();
        bucket.relay.spoil(count, verdict, is_request(method, folder));
        coordinator.run(&format!("submit 5 --key {id}"));
        coordinator.assert_yields(id, 5);
        assert_eq!(bucket.relay.spoiled() - before, count);
    }
    cluster.assert_nothing_was_repeated();
}

#[test]
fn a_coordinator_that_starts_waits_for_an_overloaded_store() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    // The first writes the store's marker, and the second looks for it.
    for errors in [8, 16] {
        bucket.relay.spoil(8, Verdict::SlowDown, |_| true);
        cluster.coordinator("").run("status");
        assert_eq!(bucket.relay.spoiled(), errors);
    }
}

#[test]
fn an_outage_of_the_store_is_named_and_outlasted() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let coordinator = cluster.coordinator("--lease 5");
    bucket.relay.set_rule(|_| Verdict::SlowDown);
    eventually("the probe fails", || get(&coordinator, "/healthz").0 == 503);
    assert_eq!(get(&coordinator, "/healthz").1, "the block store does not answer\n");
    coordinator.run("submit 5");
    let _worker = coordinator.worker("");
    // The worker stops renewing, but the lease is not taken from it.
    cluster
        .wait_for("tasks WHERE state = 'running' AND lease_until < now() - interval '2 seconds'");
    assert!(coordinator.run("status").contains("! the block store cannot be written to: "));
    bucket.relay.mend();
    coordinator.assert_yields(1, 5);
    cluster.assert_nothing_was_repeated();
    eventually("all is well", || get(&coordinator, "/healthz").0 == 200);
}

#[test]
fn a_large_block_goes_up_in_many_parts_at_once_and_heartbeats_pass_it() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 9 --degree 187 --route series --memory 330MB");
    eventually("the joins are ready", || cluster.skip_all_but_joins() >= 2);
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let (held, reader) = (puppet.claim_without_computing(), puppet.claim_without_computing());
    assert!(held.bytes().len() > 32 << 20, "it must have more than four parts");

    bucket.relay.spoil(4, Verdict::FallSilent, is_request("PUT", "partNumber"));
    std::thread::scope(|scope| {
        let upload = scope.spawn(|| puppet.finish(&held));
        eventually("four parts under way have stalled", || bucket.relay.spoiled() == 4);
        // They share the upload's connection.
        (0..20).for_each(|_| assert!(!puppet.heartbeat(Some(&held)).unwrap().attempt_is_over));
        assert!(!upload.is_finished());
        upload.join().unwrap().unwrap();
    });
    let whole = Input { task: held.task, sections: 0..held.block.sections.len() };
    assert!(puppet.download(&reader.attempt, &whole).unwrap() == held.bytes());
}
