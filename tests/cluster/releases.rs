//! A database that an earlier release left must carry on.

use std::path::Path;

use sqlx::migrate::Migrator;

use crate::block_on;
use crate::cluster::*;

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
