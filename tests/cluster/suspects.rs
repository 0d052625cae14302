//! Wrong blocks that are too large for a coordinator to repeat.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::cluster::*;
use crate::eventually;
use crate::puppet::Puppet;

const NO_TRACING: &str = "--lease 600 --trace-memory 1KB";

#[test]
fn one_wrong_block_is_traced_by_repeating_its_prime_and_those_who_read_it_are_not_blamed() {
    for turn in [0, 2] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator(NO_TRACING);
        coordinator.run("submit 6 --route sharded");
        let [honest, liar] = ["honest", "liar"].map(|name| Puppet::new(&coordinator.grpc, name));
        (0..turn).for_each(|_| honest.finish(&honest.claim()).unwrap());
        let mut held = liar.claim();
        held.falsify();
        liar.finish(&held).unwrap();

        // The puppets stay alive and take nothing, so any bar on this worker must be lifted.
        let _worker = coordinator.worker("--name real");
        coordinator.assert_yields(1, 6);
        assert_eq!(coordinator.set_aside(), ["liar"]);
        let message =
            format!("block {} of job 1 has wrong numbers, so its worker is set aside", held.task);
        assert_eq!(coordinator.status()["errors"][0]["message"], message);
        assert_eq!(
            (cluster.count("suspects"), cluster.count("attempts WHERE outcome = 'wrong'")),
            (0, 1)
        );
    }
}

#[test]
fn a_worker_that_is_set_aside_has_its_unchecked_blocks_in_other_jobs_made_again() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let liar = Puppet::new(&coordinator.grpc, "liar");
    for id in [1, 2] {
        coordinator.run(&format!("submit 6 --route direct --key {id}"));
        let mut held = liar.claim();
        held.falsify();
        liar.finish(&held).unwrap();
        coordinator.run(&format!("pause {id}"));
    }
    coordinator.run("resume 1");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 6);
    cluster.wait_for("tasks WHERE job_id = 2 HAVING bool_and(state = 'held')");
    coordinator.run("resume 2");
    coordinator.assert_yields(2, 6);
    assert_eq!(cluster.count("events WHERE is_error AND job_id = 2"), 0);
}

#[test]
fn nobody_is_blamed_for_reading_a_block_from_before_there_were_digests() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(NO_TRACING);
    coordinator.run("submit 6 --route sharded");
    let liar = Puppet::new(&coordinator.grpc, "liar");
    let mut held = liar.claim();
    held.falsify();
    liar.finish(&held).unwrap();
    execute(&mut cluster.connect(), "UPDATE tasks SET digest = NULL");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 6);
    assert_eq!((coordinator.set_aside().len(), cluster.count("events WHERE is_error")), (0, 1));
}

#[test]
fn a_worker_that_is_always_wrong_is_found_with_only_one_other() {
    for job in [
        "7 --route direct",
        "7 --route sharded --memory 4MiB",
        "7 --degree 20 --route product --memory 1400KB",
    ] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator(NO_TRACING);
        coordinator.run(&format!("submit {job}"));
        let (liar, is_over) = (Puppet::new(&coordinator.grpc, "liar"), AtomicBool::new(false));
        std::thread::scope(|scope| {
            let mut first = liar.claim();
            first.falsify();
            liar.finish(&first).unwrap();
            let _worker = coordinator.worker("--name honest");
            eventually("both have made a block", || {
                cluster.count(
                    "(SELECT DISTINCT worker_id FROM attempts WHERE worker_id IS NOT NULL) makers",
                ) == 2
            });
            scope.spawn(|| {
                while !is_over.load(Ordering::Relaxed) {
                    for mut held in liar.try_claim().into_iter().flatten() {
                        held.falsify();
                        let _ = liar.finish(&held);
                    }
                }
            });
            let ended = coordinator.client("status 1 --watch").output();
            is_over.store(true, Ordering::Relaxed);
            assert!(ended.unwrap().status.success(), "{job}: {}", coordinator.run("status"));
            coordinator.assert_as_compute(1, job);
        });
        assert_eq!(coordinator.set_aside(), ["liar"], "{job}");
    }
}

#[test]
#[ignore = "takes some minutes, and 3 GB of disk"]
fn a_coefficient_of_the_nonagon_outlasts_a_liar_and_the_death_of_a_worker_and_a_coordinator() {
    let (cluster, job) = (Cluster::new(), "9 --degree 170");
    let [doomed, survivor] = [(); 2].map(|()| cluster.coordinator("--lease 10 --trace-memory 1KB"));
    let both = format!("{},{}", doomed.grpc, survivor.grpc);
    survivor.run(&format!("submit {job} --memory 500MB"));
    let killed = worker(&both, "");
    let liar = Puppet::new(&survivor.grpc, "liar");
    liar.finish(&liar.claim_without_computing()).unwrap();
    let _worker = worker(&both, "");
    cluster.wait_for("tasks WHERE state = 'running' AND progress > 0.3");
    drop(killed);
    let _replacement = worker(&both, "");
    cluster.wait_for("tasks WHERE kind = 'fold' AND state = 'running'");
    drop(doomed);
    assert!(survivor.client("status 1 --watch").timeout(Duration::from_secs(900)).ok().is_ok());
    survivor.assert_as_compute(1, job);
    assert_eq!(survivor.set_aside(), ["liar"]);
    println!("{}", survivor.run("status"));
}
