-- The table `jobs`, and the advisory lock on each job's id.

-- NEAR_THEIR_END(grace)
SELECT id FROM jobs
WHERE state = 'running' AND NOT is_paused AND id IN (
        SELECT job_id FROM tasks
        WHERE state = 'running' AND kind = 'compute' AND started_at < now() - $1)
    AND NOT EXISTS (
        SELECT FROM tasks WHERE (demotion, priority, job_id) = (jobs.demotion, jobs.priority, jobs.id)
            AND state = 'pending' AND waiting_on = 0 AND kind = 'compute');

-- TAKE_AUDIT(shortest_interval, longest_interval)
UPDATE jobs SET audited_at = now()
FROM (
    SELECT id, greatest(audited_at, ended_at) AS since FROM jobs
    WHERE state = 'done' AND greatest(audited_at, ended_at)
        < now() - least(greatest((now() - ended_at) / 10, $1), $2)
    ORDER BY since LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED) due
WHERE jobs.id = due.id
RETURNING jobs.id, extract(epoch FROM since)::float8;

-- DEMOTED()
SELECT id, demotion FROM jobs WHERE demotion > 0;

-- SET_DEMOTION(job, demotion)
WITH job AS (UPDATE jobs SET demotion = $2 WHERE id = $1),
    its_tasks AS (UPDATE tasks SET demotion = $2 WHERE job_id = $1 AND demotion <> $2)
SELECT demotion FROM jobs WHERE id = $1;

-- FORGET_COUNTS(job)
UPDATE jobs SET final_counts = NULL, expected_tasks = 0, expected_work = 0 WHERE id = $1;

-- RUNNING()
SELECT id, with_plan(jobs) AS job, state, error, needs_id, is_requested FROM jobs WHERE state = 'running';

-- FIND(job)
SELECT id, with_plan(jobs) AS job, state, error, needs_id, is_requested FROM jobs WHERE id = $1;

-- LOTS(job)
SELECT lots FROM jobs WHERE id = $1;

-- SET_STATE(job, state, error)
UPDATE jobs
SET state = $2, error = $3, ended_at = CASE WHEN $2 <> 'running' THEN now() END
WHERE id = $1;

-- SET_PAUSED(job, is_paused)
UPDATE jobs SET is_paused = $2 WHERE id = $1 AND is_paused <> $2;

-- LOCK_DEPENDENTS(job)
SELECT pg_advisory_xact_lock(id)
FROM (SELECT id FROM jobs WHERE needs_id = $1 ORDER BY id) ordered;

-- DEPENDENTS(job)
SELECT id, state FROM jobs WHERE needs_id = $1;

-- PRUNE()
WITH pruned AS (
    UPDATE jobs SET final_counts = (
        SELECT coalesce(jsonb_agg(task_counts), '[]') FROM task_counts WHERE job_id = id)
    WHERE state IN ('done', 'cancelled') AND final_counts IS NULL
        AND ended_at < now() - interval '1 day'
    RETURNING id)
DELETE FROM tasks WHERE job_id IN (SELECT id FROM pruned);

-- LOCK(job)
SELECT pg_advisory_xact_lock($1);

-- SHARE_LOCK(job)
SELECT pg_advisory_xact_lock_shared($1);

-- OVERVIEW(only_job)
SELECT id, with_plan(jobs) AS job, lots, key, priority, state, error, needs_id, expected_tasks, expected_work,
    is_paused, submitter, to_char(submitted_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS submitted_at,
    (SELECT id FROM jobs first WHERE id = jobs.needs_id AND state <> 'done') AS waits_for,
    EXISTS (SELECT FROM rounds WHERE job_id = id AND NOT has_begun)
        AND NOT EXISTS (SELECT FROM reservations WHERE job_id = id AND is_open) AS waits_for_storage,
    extract(epoch FROM coalesce(ended_at, now()) - submitted_at)::float8 AS seconds
FROM jobs
WHERE id = $1 OR $1 IS NULL AND (
    state = 'running' OR id IN (SELECT job_id FROM damaged_parts) OR id IN (
        SELECT id FROM jobs WHERE state <> 'running' ORDER BY ended_at DESC LIMIT 50))
ORDER BY id;

-- DETACH_DEPENDENTS(job)
UPDATE jobs SET needs_id = NULL WHERE needs_id = $1;

-- DELETE(job)
DELETE FROM jobs WHERE id = $1;

-- STRANDED()
SELECT id, spec, planner_memory, plans
FROM jobs, (
    SELECT array_agg(DISTINCT plan) AS plans FROM working_workers, unnest(plans) plan) able
WHERE state = 'running' AND may_reroute AND plans IS NOT NULL
    AND EXISTS (SELECT FROM tasks WHERE job_id = jobs.id) AND NOT EXISTS (
    SELECT FROM tasks WHERE job_id = jobs.id AND (state <> 'pending' OR plan IN (
        SELECT unnest(plans) FROM workers WHERE live_until > now() - interval '10 minutes')));

-- FIX_ROUTE(job)
UPDATE jobs SET may_reroute = false WHERE id = $1;

-- REROUTE(job, spec, plan, cut)
UPDATE jobs SET spec = $2, plan = $3, cut = $4 WHERE id = $1 AND NOT EXISTS (
    SELECT FROM jobs twin WHERE spec = $2 AND key = jobs.key AND state <> 'cancelled');

-- SET_PRIORITY(job, prerequisite, priority)
WITH changed AS (
    UPDATE jobs SET priority = $3
    WHERE priority <> $3
        AND (id = $1 OR id = $2 AND (priority < $3 OR NOT is_requested))
    RETURNING id)
UPDATE tasks SET priority = $3 WHERE job_id IN (SELECT id FROM changed);

-- MARK_REQUESTED(job, may_reroute)
UPDATE jobs SET is_requested = true, may_reroute = may_reroute AND $2 WHERE id = $1;

-- STANDING(job)
SELECT priority, CASE
    WHEN state = 'running' AND is_paused THEN 'paused'
    WHEN state = 'running' AND NOT EXISTS (
        SELECT FROM tasks WHERE job_id = $1 AND started_at IS NOT NULL) THEN 'queued'
    ELSE state END
FROM jobs WHERE id = $1;

-- FIND_SAME(spec, key, label, takes_any_cut, planner_memory, asked)
SELECT id FROM jobs
WHERE key = $2 AND state <> 'cancelled' AND (
    spec = $1 OR asked = $6 OR spec - 'route' - 'task_memory' = $3 AND ($4 OR planner_memory = $5))
ORDER BY spec = $1 DESC, id LIMIT 1;

-- ADD(spec, key, priority, prerequisite, planner_memory, storage_limit, plan, cut, asked, submitter)
INSERT INTO jobs
    (spec, key, priority, needs_id, planner_memory, may_reroute, storage_limit, plan, cut, lots, asked, submitter)
VALUES ($1, $2, $3, $4, $5, $5 IS NOT NULL, $6, $7, $8, '[]', $9, $10) RETURNING id;

-- SET_LOTS(job, lots)
UPDATE jobs SET lots = $2 WHERE id = $1;

-- FORESEE(job, tasks, work)
UPDATE jobs SET expected_work = $3, expected_tasks = $2 + (
    SELECT count(*) FROM rounds JOIN jsonb_array_elements(lots) lot ON band = (lot->'band')::int
    WHERE job_id = $1)
WHERE id = $1 AND (
    EXISTS (SELECT FROM rounds WHERE job_id = $1 AND NOT has_begun)
    OR EXISTS (SELECT FROM tasks WHERE job_id = $1 AND kind = 'gate'));

-- SET_CUT(job, cut)
UPDATE jobs SET cut = $2 WHERE id = $1 AND cut IS DISTINCT FROM $2;
