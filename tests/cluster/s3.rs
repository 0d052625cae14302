//! The block store on S3, against Moto's server.

use std::path::Path;
use std::process::Command;

use circum_engine::Input;

use crate::cluster::*;
use crate::eventually;
use crate::http::{get, http_client, send};
use crate::process::Process;
use crate::puppet::Puppet;
use crate::relay::{Relay, Verdict, contains};

/// A server with one bucket, which coordinators reach through a relay.
pub struct Bucket {
    pub relay: Relay,
    endpoint: String,
    server: Process,
}

impl Bucket {
    pub fn new() -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut python = Command::new(root.join("scripts/python"));
        python
            .arg(root.join("tests/requirements.txt"))
            .args("-m moto.server -H 127.0.0.1 -p 0".split(' '));
        let mut server = Process::start(&mut python);
        let endpoint = server.after("Running on ");
        assert_eq!(send(http_client().build().unwrap().put(format!("{endpoint}/bucket"))).0, 200);
        Self { relay: Relay::to(endpoint.trim_start_matches("http://")), endpoint, server }
    }

    /// The variables that point a coordinator here, with a time-out that tests can wait for.
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let fixed = [
            ("CIRCUM_DATA", "s3://bucket/circum"),
            ("AWS_ALLOW_HTTP", "true"),
            ("AWS_REGION", "us-east-1"),
            ("AWS_ACCESS_KEY_ID", "test"),
            ("AWS_SECRET_ACCESS_KEY", "test"),
            ("AWS_TIMEOUT", "8s"),
        ];
        let endpoint = ("AWS_ENDPOINT", format!("http://127.0.0.1:{}", self.relay.port));
        fixed.into_iter().map(|(name, value)| (name, value.into())).chain([endpoint]).collect()
    }

    /// An object, by its name in the store.
    pub fn delete(&self, name: &str) {
        let url = format!("{}/bucket/circum/{name}", self.endpoint);
        let request = http_client().build().unwrap().delete(url).header(
            "authorization",
            "AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/s3/aws4_request",
        );
        assert_eq!(send(request).0, 204);
    }

    fn cluster(&self) -> Cluster {
        let mut cluster = Cluster::new();
        cluster.variables = self.variables();
        cluster
    }

    fn listing(&self) -> String {
        let request = http_client()
            .build()
            .unwrap()
            .get(format!("{}/bucket?list-type=2&prefix=circum/", self.endpoint));
        String::from_utf8(send(request).1).unwrap()
    }
}

fn is_request(method: &'static str, folder: &'static str) -> impl Fn(&[u8]) -> bool {
    move |bytes| {
        bytes.starts_with(method.as_bytes()) && contains(&bytes[..bytes.len().min(200)], folder)
    }
}

#[test]
fn the_octagon_goes_through_a_bucket() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let elsewhere = cluster.coordinator_command("--data s3://no-such-bucket");
    crate::support::assert_refused(
        elsewhere.into(),
        1,
        &["cannot use the block store", "NoSuchBucket"],
    );
    let coordinator = cluster.coordinator("--lease 30");
    let _workers = [coordinator.worker(""), coordinator.worker("")];
    coordinator.run("submit 8 --route direct");
    coordinator.assert_yields(1, 8);
    eventually("the blocks are deleted", || !bucket.listing().contains("/blocks/"));
    assert_eq!(bucket.listing().matches("/parts/").count(), 39);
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
fn a_large_block_goes_up_in_parts_and_heartbeats_pass_it() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 9 --degree 187 --route series --memory 330MB");
    eventually("the joins are ready", || cluster.skip_all_but_joins() >= 2);
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let (held, reader) = (puppet.claim_without_computing(), puppet.claim_without_computing());
    assert!(held.bytes().len() > 32 << 20, "it must overflow the coordinator's buffers");

    bucket.relay.spoil(2, Verdict::FallSilent, is_request("PUT", "partNumber"));
    std::thread::scope(|scope| {
        let upload = scope.spawn(|| puppet.finish(&held));
        eventually("both parts under way have stalled", || bucket.relay.spoiled() == 2);
        // They share the upload's connection.
        (0..20).for_each(|_| assert!(!puppet.heartbeat(Some(&held)).unwrap().attempt_is_over));
        assert!(!upload.is_finished());
        upload.join().unwrap().unwrap();
    });
    assert!(bucket.server.output().contains("partNumber=4"));
    let whole = Input { task: held.task, sections: 0..held.block.sections.len() };
    assert!(puppet.download(&reader.attempt, &whole).unwrap() == held.bytes());
}
