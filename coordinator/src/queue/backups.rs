//! Second attempts at slow tasks, so that one slow node does not hold up the end of a job.
//!
//! A *backup* is a copy of a running task, at the very end of the queue and barred to the slow worker.
//! So only a worker with nothing else to do takes it. Whichever of the two finishes first counts.

use std::time::Duration;

use sqlx::{Result, query, query_scalar};

use super::jobs;
use super::signals::Signal;
use crate::database::Database;

/// No task counts as slow before it has run this long.
const GRACE: Duration = Duration::from_secs(5);

/// A task is slow once it has run for its usual time multiplied by this plus its progress. The usual time
/// comes from the finished tasks of its stage.
const SLOWNESS: f64 = 1.5;

/// If there are none, it is the time on one ordinary core.
const WORK_PER_SECOND: f64 = 3e9;

/// Backs up the slow tasks of the jobs that have no others to hand out.
pub async fn add(database: &Database) -> Result<()> {
    let ending = query_scalar(
        "SELECT id FROM jobs
         WHERE state = 'running' AND id IN (
                 SELECT job_id FROM tasks
                 WHERE state = 'running' AND kind = 'compute' AND started_at < now() - $1)
             AND NOT EXISTS (
                 SELECT FROM tasks WHERE (demotion, priority, job_id) = (jobs.demotion, jobs.priority, jobs.id)
                     AND state = 'pending' AND waiting_on = 0 AND kind = 'compute')",
    );
    for job_id in ending.bind(GRACE).fetch_all(database).await? {
        add_to(database, job_id).await?;
    }
    Ok(())
}

async fn add_to(database: &Database, job_id: i64) -> Result<()> {
    let mut transaction = database.begin().await?;
    jobs::share_lock(&mut transaction, job_id).await?;
    let added: i64 = query_scalar(
        "WITH running AS (
             SELECT * FROM tasks
             WHERE job_id = $1 AND state = 'running' AND kind = 'compute' AND started_at < now() - $2
         ), usual AS MATERIALIZED (
             SELECT stage, (
                 SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY pace) FROM (
                     SELECT extract(epoch FROM finished_at - started_at)::float8 / work AS pace FROM tasks
                     WHERE (job_id, stage, kind, state) = ($1, stages.stage, 'compute', 'done') AND work > 0
                     LIMIT 200) finished) AS pace
             FROM (SELECT DISTINCT stage FROM running) stages
         ), backups AS (
             INSERT INTO tasks
                 (job_id, band, round, stage, index, kind, phase, plan, memory, work, demotion, priority, state,
                  barred)
             SELECT job_id, band, round, stage, index, 'backup', phase, plan, memory, work, demotion, $5,
                 idle_state(job_id), array_append(barred, worker_id)
             FROM running JOIN usual USING (stage)
             WHERE extract(epoch FROM now() - started_at) > work * coalesce(pace, 1 / $4) * ($3 + progress)
             ORDER BY id
             ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
             RETURNING id, round, stage, index
         ), with_inputs AS (
             INSERT INTO dependencies (task_id, needs_id)
             SELECT backups.id, needs_id
             FROM backups JOIN running USING (round, stage, index) JOIN dependencies ON task_id = running.id)
         SELECT count(*) FROM backups",
    )
    .bind(job_id)
    .bind(GRACE)
    .bind(SLOWNESS)
    .bind(WORK_PER_SECOND)
    .bind(i32::MIN)
    .fetch_one(&mut transaction)
    .await?;
    if added > 0 {
        Signal::Tasks.send(&mut transaction).await?;
    }
    transaction.commit().await
}

/// Deletes those whose originals are done, or are themselves waiting for a worker.
pub async fn drop_needless(database: &Database) -> Result<()> {
    query(
        "DELETE FROM tasks WHERE id IN (
             SELECT id FROM tasks backup
             WHERE kind = 'backup' AND NOT EXISTS (
                     SELECT FROM tasks
                     WHERE (job_id, round, stage, index, kind)
                             = (backup.job_id, backup.round, backup.stage, backup.index, 'compute')
                         AND (state = 'running' OR state = 'pending' AND backup.state = 'running'))
                 AND pg_try_advisory_xact_lock_shared(job_id)
             FOR UPDATE SKIP LOCKED)",
    )
    .execute(database)
    .await
    .map(drop)
}
