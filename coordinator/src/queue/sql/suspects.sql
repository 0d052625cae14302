-- The table `suspects`, and the bars that keep workers from repeating them. Band -1 is the survey.

-- ADD(inquiry, tasks)
INSERT INTO suspects (inquiry, task_id, token, worker_id, digest)
SELECT $1, id, token, worker_id, digest FROM tasks WHERE id = ANY ($2);

-- BAR_WORKERS(job, fold)
UPDATE tasks SET not_before = now(), barred = ARRAY(
    SELECT suspects.worker_id FROM suspects JOIN tasks ON tasks.id = task_id
    WHERE job_id = $1 AND suspects.worker_id IN (SELECT id FROM working_workers)
    GROUP BY 1 ORDER BY count(DISTINCT inquiry) DESC, random()
    LIMIT (SELECT (count(*) + 1) / 2 FROM working_workers))
WHERE job_id = $1 AND (band = -1 OR (band, round) = (SELECT band, round FROM tasks WHERE id = $2))
    AND kind = 'compute' AND state IN ('pending', 'held');

-- EXIST(job, only_band)
SELECT EXISTS (
    SELECT FROM suspects JOIN tasks ON id = task_id WHERE job_id = $1 AND band IN (coalesce($2, band), -1));

-- JUDGE(job, band, round)
WITH settled AS (
    DELETE FROM suspects USING tasks
    WHERE id = task_id AND job_id = $1 AND ((band, round) = ($2, $3) OR band = -1)
    RETURNING suspects.*, round, stage, index, suspects.digest <> tasks.digest AS differs
), ranked AS (
    SELECT *, rank() OVER (PARTITION BY inquiry ORDER BY stage) AS place FROM settled
    WHERE differs IS NOT false)
SELECT DISTINCT ON (worker_id) task_id, token, worker_id, round, stage, index
FROM ranked WHERE place = 1 AND differs ORDER BY worker_id, task_id;

-- MARK_ATTEMPT_WRONG(task, token)
UPDATE attempts SET outcome = 'wrong' WHERE (task_id, token) = ($1, $2);

-- LIFT_IDLE_BARS(patience)
WITH bars AS MATERIALIZED (
    SELECT job_id, barred, plan, max(memory) AS memory FROM tasks
    WHERE barred IS NOT NULL AND kind = 'compute' AND state = 'pending' AND waiting_on = 0
    GROUP BY 1, 2, 3 HAVING max(not_before) < now() - $1
), idle AS (
    SELECT job_id, barred FROM bars WHERE NOT EXISTS (
        SELECT FROM working_workers other
        WHERE other.id <> ALL (barred) AND other.memory >= bars.memory AND plan = ANY (plans)
            AND other.id IN (
                SELECT worker_id FROM tasks WHERE state = 'running'
                UNION SELECT worker_id FROM tasks
                WHERE job_id = bars.job_id AND finished_at > now() - $1)))
UPDATE tasks SET barred = NULL WHERE id IN (
    SELECT id FROM tasks JOIN idle USING (job_id, barred)
    WHERE barred IS NOT NULL AND kind = 'compute' AND pg_try_advisory_xact_lock_shared(job_id)
    FOR NO KEY UPDATE OF tasks SKIP LOCKED);
