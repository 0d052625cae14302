//! Workers that use the store themselves, keep their residues, lift and check.

use std::fs;

use circum_proto::errand::Order;
use nix::sys::signal::Signal;
use tempfile::tempdir;
use tonic::Code;

use crate::bucket::Bucket;
use crate::cluster::*;
use crate::eventually;
use crate::http::get;
use crate::process::Process;
use crate::puppet::Puppet;
use crate::puppet_errands::DirectPuppet;
use crate::relay::{Verdict, is_request};
use crate::support::{assert_refused, files};

const DIRECT: &str = "--direct --lease 600";

/// One band, whose lot is large enough to share out.
const ONE_BAND: &str = "7 --route direct";
const MANY_BANDS: &str = "8 --route product --memory 12MB";

/// The bytes of blocks that have passed through a coordinator.
fn relayed_bytes(coordinator: &Coordinator) -> u64 {
    let metrics = get(coordinator, "/metrics").1;
    let counter = |name: &str| {
        metrics.split_once(name).unwrap().1.lines().next().unwrap().parse::<u64>().unwrap()
    };
    counter("\ncircum_received_bytes_total ") + counter("\ncircum_sent_bytes_total ")
}

fn keeper(coordinator: &Coordinator, scratch: &tempfile::TempDir, name: &str) -> Process {
    coordinator.worker(&format!("--name {name} --scratch {}", scratch.path().display()))
}

/// Has the database remember each errand, which it otherwise deletes.
fn record_errands(cluster: &Cluster) {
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
fn residues_stay_on_their_keepers_and_a_lone_workers_lifts_are_checked_by_the_coordinator() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    record_errands(&cluster);
    coordinator.run(&format!("submit {MANY_BANDS}"));
    let bands = cluster.count("homes");
    assert!(bands > 8);
    let mut worker = keeper(&coordinator, &scratch, "lone");
    coordinator.assert_yields(1, 8);
    assert_eq!(
        cluster.count("(SELECT DISTINCT band FROM errands WHERE keeper IS NOT NULL) kept"),
        bands
    );
    assert_eq!(cluster.count("errands WHERE (phase = 'check') <> (worker_id IS NULL)"), 0);
    cluster.assert_no_stray_file();
    eventually("the scratch directory is empty", || files(scratch.path()).is_empty());
    worker.signal(Signal::SIGTERM);
    assert!(worker.exit_status().success());
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}

/// Some bands of the octagon.
const FEW_BANDS: &str = "8 --route product --memory 12MB --degree 12..22";

/// A keeper that has made all the blocks of `FEW_BANDS`. It lifts none until `allow_lifts`.
fn keeper_of_all(
    cluster: &Cluster,
    coordinator: &Coordinator,
    scratch: &tempfile::TempDir,
) -> Process {
    coordinator.run(&format!("submit {FEW_BANDS}"));
    execute(&mut cluster.connect(), "UPDATE tasks SET not_before = 'infinity' WHERE kind = 'fold'");
    let options = format!("--name keeper --drain 600 --scratch {}", scratch.path().display());
    let worker = coordinator.worker(&options);
    cluster.wait_for("tasks WHERE kind = 'compute' HAVING bool_and(state = 'done')");
    assert_eq!(cluster.count("tasks WHERE block NOT LIKE 'kept/%'"), 0);
    assert!(coordinator.status()["workers"][0]["kept_bytes"].as_u64() > Some(0));
    worker
}

fn allow_lifts(cluster: &Cluster) {
    execute(&mut cluster.connect(), "UPDATE tasks SET not_before = now() WHERE kind = 'fold'");
}

#[test]
fn a_node_that_dies_with_its_scratch_has_its_tasks_run_again_through_the_store() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator("--direct");
    drop(keeper_of_all(&cluster, &coordinator, &scratch));
    cluster.wait_for("homes HAVING count(keeper) = 0");
    assert!(cluster.count("events WHERE worker = 'keeper' AND message ~ 'kept .* has gone'") > 0);
    assert_eq!(cluster.count("homes WHERE is_open"), 0, "no band can be lost twice");
    allow_lifts(&cluster);
    let _successor = keeper(&coordinator, &scratch, "successor");
    coordinator.assert_as_compute(1, FEW_BANDS);
    eventually("the dead worker's blocks are gone too", || files(scratch.path()).is_empty());
    cluster.assert_no_stray_file();
}

#[test]
fn a_keeper_hands_its_blocks_in_when_it_drains_or_their_job_is_paused() {
    for is_paused in [false, true] {
        let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
        let coordinator = cluster.coordinator("--direct --lease 30");
        let mut keeper = keeper_of_all(&cluster, &coordinator, &scratch);
        if is_paused {
            coordinator.run("pause 1");
            eventually("it keeps nothing", || files(scratch.path()).is_empty());
        }
        keeper.signal(Signal::SIGTERM);
        assert!(keeper.exit_status().success());
        assert_eq!(cluster.count("tasks WHERE block LIKE 'kept/%' OR kind = 'errand'"), 0);
        allow_lifts(&cluster);
        coordinator.run("resume 1");
        let _successor = coordinator.worker("");
        coordinator.assert_as_compute(1, FEW_BANDS);
        let attempts = "attempts JOIN tasks ON id = task_id WHERE kind = 'compute'";
        assert_eq!(cluster.count(attempts), cluster.count("tasks WHERE kind = 'compute'"));
        assert_eq!(cluster.count("events WHERE is_error"), 0);
        cluster.assert_no_stray_file();
    }
}

#[test]
fn kept_blocks_outlast_a_coordinator_that_comes_back_without_the_flag() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    let _keeper = keeper_of_all(&cluster, &coordinator, &scratch);
    let address = coordinator.grpc.trim_start_matches("http://").to_owned();
    drop(coordinator);
    let coordinator = cluster.coordinator(&format!("--lease 600 --listen {address}"));
    allow_lifts(&cluster);
    coordinator.assert_as_compute(1, FEW_BANDS);
    assert_eq!(cluster.count("events WHERE is_error"), 0);
    cluster.assert_no_stray_file();
}

#[test]
fn a_kept_block_that_rots_is_made_again() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    let _keeper = keeper_of_all(&cluster, &coordinator, &scratch);
    let path = scratch.path().join(&files(scratch.path())[0]);
    let mut bytes = fs::read(&path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
    allow_lifts(&cluster);
    coordinator.assert_as_compute(1, FEW_BANDS);
    assert_eq!((cluster.count("events WHERE is_error"), coordinator.set_aside().len()), (1, 0));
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
fn a_wrong_block_among_kept_ones_is_traced_to_its_maker_after_they_are_handed_in() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator(DIRECT);
    record_errands(&cluster);
    coordinator.run("submit 8 --route product --memory 12MB --degree 12..18 --prove");
    let liar = Puppet::new(&coordinator.grpc, "liar");
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    let _keeper = keeper(&coordinator, &scratch, "keeper");
    coordinator.assert_as_compute(1, "8 --degree 12..18 --prove");
    assert_eq!(coordinator.set_aside(), ["liar"]);
    assert!(cluster.count("errands WHERE phase = 'hand-in'") > 0);
    cluster.assert_no_stray_file();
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
fn a_keeper_that_cannot_write_to_the_store_is_not_given_band_after_band() {
    let (cluster, scratch) = (Cluster::new(), tempdir().unwrap());
    let coordinator = cluster.coordinator("--direct");
    coordinator.run(&format!("submit {MANY_BANDS}"));
    let (bands, copy) = (cluster.count("homes"), crate::support::copy(cluster.data.path()));
    let (scratch, copy) = (scratch.path().display(), copy.path().display());
    let _keeper = coordinator.worker(&format!("--scratch {scratch} --data {copy}"));
    coordinator.assert_yields(1, 8);
    assert!((1..bands / 2).contains(&cluster.count("events WHERE message ~ 'keeps failing'")));
    cluster.assert_no_stray_file();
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
