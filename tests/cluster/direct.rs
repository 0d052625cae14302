//! Workers that use the store themselves, and lift and check for each other.

use std::fs;

use circum_proto::errand::Order;
use tempfile::tempdir;
use tonic::Code;

use crate::bucket::Bucket;
use crate::cluster::*;
use crate::eventually;
use crate::http::get;
use crate::puppet::Puppet;
use crate::puppet_errands::DirectPuppet;
use crate::relay::{Verdict, is_request};
use crate::support::{assert_refused, files};

pub const DIRECT: &str = "--direct --lease 600";

/// One band, whose lot is large enough to share out.
const ONE_BAND: &str = "7 --route direct";

/// Some bands of the octagon.
pub const FEW_BANDS: &str = "8 --route product --memory 12MB --degree 12..22";

/// The bytes of blocks that have passed through a coordinator.
fn relayed_bytes(coordinator: &Coordinator) -> u64 {
    let metrics = get(coordinator, "/metrics").1;
    let counter = |name: &str| {
        metrics.split_once(name).unwrap().1.lines().next().unwrap().parse::<u64>().unwrap()
    };
    counter("\ncircum_received_bytes_total ") + counter("\ncircum_sent_bytes_total ")
}

/// Has the database remember each errand, which it otherwise deletes.
pub fn record_errands(cluster: &Cluster) {
    execute(
        &mut cluster.connect(),
        "CREATE TABLE errands AS TABLE tasks WITH NO DATA;
         CREATE FUNCTION record() RETURNS trigger LANGUAGE plpgsql
             AS 'BEGIN INSERT INTO errands SELECT (NEW).*; RETURN NULL; END';
         CREATE TRIGGER record AFTER UPDATE OF state ON tasks
         FOR EACH ROW WHEN (NEW.kind = 'errand' AND NEW.state = 'done') EXECUTE FUNCTION record()",
    );
}

#[test]
fn two_workers_lift_and_check_for_each_other_and_no_block_passes_the_coordinator() {
    let bucket = Bucket::new();
    for cluster in [Cluster::new(), bucket.cluster()] {
        let coordinator = cluster.coordinator(DIRECT);
        record_errands(&cluster);
        let _workers = [coordinator.worker(""), coordinator.worker("")];
        cluster.wait_for("workers HAVING count(*) FILTER (WHERE is_direct) = 2");
        let jobs = [
            ONE_BAND,
            "7 --route sharded --memory 4MiB",
            "6 --form sides --prove",
            "7 --quantity area",
        ];
        jobs.iter().for_each(|job| _ = coordinator.run(&format!("submit {job}")));
        cluster.wait_for("jobs HAVING bool_and(state = 'done')");
        assert_eq!(relayed_bytes(&coordinator), 0);
        assert!(cluster.count("errands WHERE phase = 'check'") > 0);
        assert_eq!(cluster.count("errands WHERE worker_id IS NULL OR worker_id = ANY (barred)"), 0);
        assert_eq!(cluster.count("errands WHERE phase = 'check' AND barred = '{}'"), 0);
        (1..).zip(jobs).for_each(|(id, job)| _ = coordinator.assert_as_compute(id, job));
        assert_eq!(coordinator.status()["errors"], serde_json::json!([]));
        if cluster.variables.is_empty() {
            cluster.assert_no_stray_file();
        } else {
            eventually("no stray object is left", || {
                bucket.count("") == 1 + cluster.recorded_parts()
            });
            assert_eq!(bucket.unfinished_uploads(), 0);
        }
    }
}

#[test]
fn the_coordinators_own_lift_counts_only_once_its_parts_have_been_read_back() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    let coordinator = cluster.coordinator(DIRECT);
    let reads_part = is_request("GET", "/parts/");
    bucket
        .relay
        .set_rule(move |bytes| if reads_part(bytes) { Verdict::SlowDown } else { Verdict::Pass });
    let _worker = coordinator.worker("");
    coordinator.run("submit 5");
    eventually("a part is asked for", || bucket.relay.spoiled() > 0);
    assert_eq!(cluster.recorded_parts(), 0);
    bucket.relay.set_rule(|_| Verdict::Pass);
    coordinator.assert_yields(1, 5);
}

#[test]
fn a_lifter_cannot_claim_fewer_bytes_than_it_has_stored() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(DIRECT);
    coordinator.run("submit 8 --degree 14");
    let lifter = DirectPuppet::new(&coordinator.grpc, "lifter", cluster.data.path());
    lifter.sample_all();
    let mut held = lifter.errand(false);
    held.parts[0].1.push(0);
    let refusal = lifter.finish_errand(&held).unwrap_err();
    assert_eq!(refusal.message(), "a part has another length than was stored");
}

#[test]
fn jobs_of_equal_priority_take_turns_at_the_lifts() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(DIRECT);
    let lifter = DirectPuppet::new(&coordinator.grpc, "lifter", cluster.data.path());
    for (id, job) in [(1, FEW_BANDS), (2, "8 --degree 14")] {
        coordinator.run(&format!("submit {job}"));
        lifter.sample_all();
        cluster.wait_for(&format!(
            "tasks WHERE job_id = {id} AND kind = 'errand' HAVING count(*) >= 3 - {id}"
        ));
    }
    let _held = [(); 2].map(|()| lifter.errand(false));
    assert_eq!(
        cluster.count("tasks WHERE job_id = 2 AND kind = 'errand' AND state = 'running'"),
        1
    );
}

#[test]
fn a_lifter_or_a_checker_that_lies_is_set_aside_and_nobody_else_is() {
    for (liar, lying_step) in [("lifter", 0), ("checker", 1)] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator(DIRECT);
        coordinator.run("submit 8 --degree 14");
        let [sampler, lifter, checker] = ["sampler", "lifter", "checker"]
            .map(|name| DirectPuppet::new(&coordinator.grpc, name, cluster.data.path()));
        lifter.puppet.heartbeat(None).unwrap();
        checker.puppet.heartbeat(None).unwrap();
        sampler.sample_all();
        for (step, puppet) in [&lifter, &checker].into_iter().enumerate() {
            let mut held = puppet.errand(step == 1);
            if step == lying_step {
                held.falsify();
            }
            assert!(lifter.try_errand(true).is_none(), "nobody checks their own lift");
            puppet.finish_errand(&held).unwrap();
        }
        cluster.wait_for("workers WHERE set_aside IS NOT NULL");
        assert_eq!(coordinator.set_aside(), [liar]);
        // The coordinator then runs the errands that are left.
        [sampler, lifter, checker].iter().for_each(DirectPuppet::leave);
        coordinator.assert_as_compute(1, "8 --degree 14");
        assert_eq!(coordinator.set_aside(), [liar]);
        cluster.assert_no_stray_file();
    }
}

#[test]
fn a_prober_that_lies_does_not_get_a_sampler_blamed() {
    let cluster = Cluster::new();
    // The primes go one at a time, so the first is probed.
    let coordinator = cluster.coordinator(&format!("{DIRECT} --storage 1KB"));
    coordinator.run("submit 8 --degree 14 --ignore-disk");
    let [sampler, prober] = ["sampler", "prober"]
        .map(|name| DirectPuppet::new(&coordinator.grpc, name, cluster.data.path()));
    prober.puppet.heartbeat(None).unwrap();
    sampler.sample_all();
    let mut held = prober.errand(false);
    assert!(matches!(held.order, Order::Probe(_)));
    held.falsify();
    prober.finish_errand(&held).unwrap();
    let _worker = coordinator.worker("");
    sampler.leave();
    coordinator.assert_as_compute(1, "8 --degree 14");
    assert_eq!(coordinator.set_aside(), ["prober"]);
}

#[test]
fn a_worker_that_writes_after_its_lease_or_after_the_check_changes_nothing() {
    let bucket = Bucket::new();
    for cluster in [Cluster::new(), bucket.cluster()] {
        let coordinator = cluster.coordinator("--direct --lease 4");
        coordinator.run("submit 8 --degree 14");
        let late = DirectPuppet::new(&coordinator.grpc, "late", cluster.data.path());
        let lapsed = late.puppet.claim();
        let mut places = vec![late.stage(&lapsed.attempt, None, &lapsed.bytes()).unwrap()];
        cluster.wait_for("attempts WHERE outcome = 'lost'");
        late.write(&places[0], &lapsed.bytes());
        assert_eq!(
            late.store(&lapsed.attempt, None, &lapsed.bytes()).unwrap_err().code(),
            Code::Aborted
        );
        assert_eq!(late.finish(&lapsed.attempt, None).unwrap_err().code(), Code::Aborted);

        let address = coordinator.grpc.trim_start_matches("http://").to_owned();
        drop(coordinator);
        let coordinator = cluster.coordinator(&format!("{DIRECT} --listen {address}"));
        let late = DirectPuppet::new(&coordinator.grpc, "late", cluster.data.path());
        let held = late.puppet.claim();
        let cut_short = &held.bytes()[..1000];
        late.store(&held.attempt, None, cut_short).unwrap();
        assert_eq!(late.finish(&held.attempt, None).unwrap_err().code(), Code::InvalidArgument);
        late.puppet.finish(&held).unwrap();
        late.sample_all();
        places.extend(late.finish_errand(&late.errand(false)).unwrap());
        cluster.wait_for("jobs WHERE state = 'done'");
        places.iter().for_each(|place| _ = late.write(place, b"nonsense"));
        coordinator.assert_as_compute(1, "8 --degree 14");

        let _sweeper = cluster.coordinator("--direct");
        if cluster.variables.is_empty() {
            cluster.assert_no_stray_file();
        } else {
            eventually("no stray object is left", || {
                bucket.count("") == 2 && bucket.unfinished_uploads() == 0
            });
        }
    }
}

#[test]
fn a_url_that_expires_on_the_way_is_replaced_and_no_secret_reaches_a_worker_or_a_log() {
    let bucket = Bucket::new();
    let cluster = bucket.cluster();
    // A URL then lasts for eight seconds.
    let coordinator = cluster.coordinator("--direct --lease 2 --log debug");
    let mut worker = coordinator.worker("--log debug");
    worker.after("straight to and from the store");
    let mut stalls =
        vec![is_request("PUT", "X-Amz-Signature"), is_request("GET", "X-Amz-Signature")];
    bucket.relay.set_rule(move |bytes| match stalls.extract_if(.., |stall| stall(bytes)).next() {
        Some(_) => Verdict::Delay(10),
        None => Verdict::Pass,
    });
    coordinator.run("submit 8 --degree 14 --wait");
    assert_eq!((bucket.relay.spoiled(), relayed_bytes(&coordinator)), (2, 0));
    coordinator.assert_as_compute(1, "8 --degree 14");
    for log in [worker.output(), coordinator.process.output()] {
        assert!(!log.contains("X-Amz") && !log.contains("secret"));
    }
}

#[test]
fn workers_that_cannot_use_the_store_go_through_the_coordinator_and_status_says_why() {
    let (cluster, copy) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    let older = Puppet::new(&coordinator.grpc, "older");
    older.heartbeat(None).unwrap();
    let blind = coordinator.worker(&format!("--name blind --data {}", copy.path().display()));
    coordinator.run(&format!("submit {ONE_BAND}"));
    coordinator.assert_yields(1, 7);
    let status = coordinator.run("status");
    assert!(
        status.contains("! blind goes through the coordinator: it cannot use the store: "),
        "{status}"
    );
    assert!(
        status.contains("! older goes through the coordinator: it is of an older release"),
        "{status}"
    );
    drop(blind);

    // A copy has the marker, but none of the files that are staged later.
    let copy = crate::support::copy(cluster.data.path());
    let mut misled = coordinator.worker(&format!("--name misled --data {}", copy.path().display()));
    misled.after("straight to and from the store");
    coordinator.run("submit 6");
    misled.after("blocks go through the coordinator");
    coordinator.assert_yields(2, 6);
    assert_eq!(cluster.count("tasks WHERE failures > 0"), 0);
    assert_refused(
        coordinator.client("worker --scratch /dev/null/scratch"),
        1,
        &["cannot use the scratch directory"],
    );
}

#[test]
fn a_checker_that_reads_other_bytes_than_the_store_has_is_not_set_aside() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(DIRECT);
    coordinator.run("submit 8 --degree 14");
    let lifter = DirectPuppet::new(&coordinator.grpc, "lifter", cluster.data.path());
    lifter.sample_all();
    let held = lifter.errand(false);
    coordinator.run("pause 1");
    lifter.finish_errand(&held).unwrap();
    let copy = crate::support::copy(cluster.data.path());
    for part in files(copy.path()).iter().filter(|file| file.parent().unwrap().ends_with("parts")) {
        let path = copy.path().join(part);
        let zeros = vec![0; fs::read(&path).unwrap().len()];
        fs::remove_file(&path).and_then(|()| fs::write(&path, zeros)).unwrap();
    }
    let _checker = coordinator.worker(&format!("--data {}", copy.path().display()));
    cluster.wait_for("workers HAVING count(*) FILTER (WHERE is_direct) = 2");
    coordinator.run("resume 1");
    coordinator.assert_as_compute(1, "8 --degree 14");
    assert_eq!(cluster.count("events WHERE message ~ 'reads as damaged'"), 1);
    assert!(coordinator.set_aside().is_empty());
}

#[test]
fn without_the_flag_no_worker_is_told_where_the_store_is() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run(&format!("submit {ONE_BAND}"));
    let eager = DirectPuppet::new(&coordinator.grpc, "eager", cluster.data.path());
    let held = eager.puppet.claim();
    assert_eq!(eager.puppet.heartbeat(None).unwrap().store, None);
    assert_eq!(
        eager.stage(&held.attempt, None, &held.bytes()).unwrap_err().code(),
        Code::FailedPrecondition
    );
    assert_eq!(coordinator.status()["workers"][0]["direct"], false);
}
