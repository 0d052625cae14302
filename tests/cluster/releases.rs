//! A database that an earlier release left must carry on.

use std::path::Path;

use sqlx::migrate::Migrator;

use crate::block_on;
use crate::cluster::*;
use crate::support::{computed, copy, table};

/// The hexagon, as a coordinator with the first two migrations queued it.
const HEXAGON: &str = r#"
    INSERT INTO jobs (spec, key, priority, is_requested) VALUES (
        '{"n": 6, "degrees": {"lowest": 0, "highest": 7}, "form": "symmetric", "method": "grid"}',
        '', 0, true);
    INSERT INTO tasks (job_id, round, stage, index, is_fold, phase, plan, memory, work, priority, waiting_on)
    VALUES (1, 0, 0, 0, false, 'sample', 'grid-1', 1, 1, 0, 0),
        (1, 0, 1, 0, false, 'solve', 'grid-1', 1, 1, 0, 1),
        (1, 0, 2, 0, true, 'lift', 'grid-1', 0, 1, 0, 1);
    INSERT INTO dependencies VALUES (2, 1), (3, 2);"#;

#[test]
fn a_job_queued_under_the_second_schema_finishes() {
    let cluster = Cluster::new();
    let mut connection = cluster.connect();
    let migrations = Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations");
    block_on(async { Migrator::new(migrations).await?.run_to(2, &mut connection).await }).unwrap();
    execute(&mut connection, HEXAGON);

    let coordinator = cluster.coordinator("");
    assert_eq!(coordinator.run("submit 6"), "1\n");
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 6);
}

/// The cluster's last job was cancelled, and the others are these.
fn assert_finishes_without_repeating_a_task(version: u32, jobs: &[&str]) {
    let stored =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/version-{version}/cluster"));
    let mut cluster = Cluster::new();
    cluster.data = copy(&stored.join("store"));
    execute(&mut cluster.connect(), &std::fs::read_to_string(stored.join("database.sql")).unwrap());

    let coordinator = cluster.coordinator("--lease 5");
    let _worker = coordinator.worker("");

    for (id, job) in (1..).zip(jobs) {
        assert_eq!(coordinator.run(&format!("submit {job}")), format!("{id}\n"));
        let out = tempfile::tempdir().unwrap();
        coordinator
            .client(&format!("fetch {id} --wait"))
            .arg("--out")
            .arg(out.path())
            .assert()
            .success();
        assert_eq!(table("", out.path()), table("", computed(job).path()), "{job}");
    }
    assert_eq!(cluster.count("jobs WHERE state = 'cancelled'"), 1);
    assert_eq!(cluster.count("(SELECT FROM attempts WHERE outcome = 'done' GROUP BY task_id HAVING count(*) > 1) twice"), 0);
    assert_eq!(
        cluster.count("jobs JOIN tasks ON job_id = jobs.id WHERE jobs.plan <> tasks.plan"),
        0
    );
    assert_eq!(cluster.count("jobs WHERE id = 2 AND plan IS NOT NULL"), 1);
    assert_eq!(cluster.count("tasks WHERE failures > 0"), 0);
}

#[test]
fn a_version_1_cluster_in_mid_job_finishes() {
    let jobs = [
        "4",
        "5 --route sharded",
        "5 --degree 5..7 --method dense --no-incremental-crt",
        "5 --degree 1..4 --method dense",
        "6 --degree 1..4 --method dense",
    ];
    assert_finishes_without_repeating_a_task(1, &jobs);
}

#[test]
fn a_version_2_cluster_in_mid_job_finishes() {
    let jobs = [
        "4 --quantity area",
        "7 --degree 10 --route product --memory 1800KB",
        "5 --quantity area --form sides",
        "5 --route product --prove",
        "5 --degree 1..3 --method dense",
        "6 --degree 1..3 --method dense",
    ];
    assert_finishes_without_repeating_a_task(2, &jobs);
}
