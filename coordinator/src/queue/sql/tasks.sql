-- The table `tasks`, with `dependencies` and `attempts`. One function makes each change of a task's state:
--
--            follow_job             start_task             finish_task
--     held <-----------> pending --------------> running --------------> done
--                        |  ^  ^ <--------------                          |
--            strike_task |  |  |  release_tasks                           |
--                        v  |  +-------------- reopen_tasks --------------+
--                      failed  (back by follow_job, when the job is retried)
--
-- 'held' is 'pending' in a job that is not running. Whoever changes several of a job's tasks holds the lock
-- on the job's id. Whoever ends one attempt shares that lock, which keeps `waiting_on` and `held` exact.

---- Changes of state

-- CLAIM(worker, lease, free_memory, is_ahead)
SELECT id, token, job_id, spec_of(job_id) AS job, kind, round, stage, index, worker_id, bytes, keeper, errand
FROM claim_task($1, $2, $3, $4);

-- CLAIM_ERRAND(worker, lease, wants_check)
SELECT id, token, job_id, spec_of(job_id) AS job, kind, round, stage, index, worker_id, bytes, keeper, errand,
    memory
FROM claim_errand($1, $2, $3);

-- CLAIM_OWN(kind, plans, lease, most_bytes, shared_bytes)
SELECT id, token, job_id, spec_of(job_id) AS job, kind, round, stage, index, worker_id, bytes, keeper, errand
FROM claim_own($1, $2, $3, $4, $5);

-- FINISH_BACKUP(job, task, token, block, digest)
SELECT finish_backup($1, $2, $3, $4, $5);

-- FINISH(job, task, token, block, digest)
SELECT finish_task($1, $2, $3, $4, $5);

-- RELEASE(tasks, ending, cause)
SELECT release_tasks($1, $2, $3);

-- REOPEN(tasks, are_wrong)
SELECT reopen_tasks($1, $2);

-- STRIKE(task, most_failures)
SELECT job_id, kind, phase, failures, state FROM strike_task($1, $2);

-- FOLLOW_JOB(job)
SELECT follow_job($1);

---- Queueing

-- ADD(job, new_tasks, plan, band)
INSERT INTO tasks
    (job_id, round, stage, index, kind, phase, memory, work, bytes, plan, band, demotion, priority, state)
SELECT id, new.*, $3, $4, demotion, priority, idle_state(id)
FROM jobs, jsonb_to_recordset($2) AS new (round int, stage int, index bigint,
    kind text, phase text, memory bigint, work float8, bytes bigint)
WHERE id = $1 ORDER BY round, stage, index
ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
RETURNING id;

-- ADD_DEPENDENCIES(job, new_tasks)
INSERT INTO dependencies (task_id, needs_id)
SELECT task.id, needed.id
FROM jsonb_to_recordset($2) AS new (round int, stage int, index bigint, kind text, needs jsonb)
CROSS JOIN jsonb_to_recordset(needs) AS need (round int, stage int, index bigint, kind text)
JOIN tasks task ON (task.job_id, task.round, task.stage, task.index, task.kind)
    = ($1, new.round, new.stage, new.index, new.kind)
JOIN tasks needed ON (needed.job_id, needed.round, needed.stage, needed.index, needed.kind)
    = ($1, need.round, need.stage, need.index, need.kind)
ON CONFLICT DO NOTHING;

-- COUNT_MISSING_INPUTS(tasks)
UPDATE tasks SET waiting_on = (
    SELECT count(*) FROM dependencies JOIN tasks needed ON needed.id = needs_id
    WHERE task_id = tasks.id AND needed.state <> 'done')
WHERE id = ANY ($1);

-- BACK_UP_SLOW(job, grace, slowness, work_per_second, priority)
WITH running AS (
    SELECT * FROM tasks
    WHERE job_id = $1 AND state = 'running' AND kind = 'compute' AND started_at < now() - $2
        -- No other worker can read a block that is kept.
        AND NOT EXISTS (
            SELECT FROM dependencies JOIN tasks needed ON needed.id = needs_id
            WHERE task_id = tasks.id AND needed.block LIKE 'kept/%')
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
SELECT count(*) FROM backups;

-- DROP_NEEDLESS_BACKUPS()
DELETE FROM tasks WHERE id IN (
    SELECT id FROM tasks backup
    WHERE kind = 'backup' AND NOT EXISTS (
            SELECT FROM tasks
            WHERE (job_id, round, stage, index, kind)
                    = (backup.job_id, backup.round, backup.stage, backup.index, 'compute')
                AND (state = 'running' OR state = 'pending' AND backup.state = 'running'))
        AND pg_try_advisory_xact_lock_shared(job_id)
    FOR UPDATE SKIP LOCKED);

---- Attempts and leases

-- ATTEMPT(task, token)
SELECT tasks.id, token, job_id, with_plan(jobs) AS job, kind, round, stage, index, worker_id, bytes, keeper,
    errand, tasks.state
FROM tasks JOIN jobs ON jobs.id = job_id WHERE tasks.id = $1 AND token = $2;

-- RENEW(tasks, tokens, progress, lease)
WITH reports AS (SELECT * FROM unnest($1, $2, $3) AS reports (task_id, token, progress)),
renewed AS (
    UPDATE tasks SET lease_until = now() + $4, progress = coalesce(free.progress, tasks.progress)
    FROM (
        SELECT id, reports.progress FROM reports JOIN tasks ON id = task_id
        WHERE tasks.token = reports.token AND state = 'running'
        FOR NO KEY UPDATE OF tasks SKIP LOCKED) free
    WHERE tasks.id = free.id)
SELECT task_id, token FROM reports WHERE NOT EXISTS (
    SELECT FROM tasks WHERE id = task_id AND token = reports.token);

-- POSTPONE(task, token, pause)
UPDATE tasks SET not_before = now() + $3 WHERE id = $1 AND token = $2 RETURNING id;

-- COUNT_LOSSES(lease)
UPDATE tasks SET losses = losses + 1 WHERE id IN (
    SELECT id FROM tasks
    WHERE state = 'running' AND lease_until < now() AND pg_postmaster_start_time() < now() - $1
        AND pg_try_advisory_xact_lock_shared(job_id)
    FOR NO KEY UPDATE SKIP LOCKED)
RETURNING id, job_id, worker_id;

-- BLOCKS(job, places)
SELECT round, stage, index, block FROM jsonb_array_elements($2) wanted
JOIN tasks ON (job_id, round, stage, index)
    = ($1, (wanted->0)::int, (wanted->1)::int, (wanted->2)::bigint)
WHERE block IS NOT NULL;

-- OTHER_FOLDS(job, lot, fold)
SELECT round, state = 'done' FROM tasks
WHERE kind = 'fold' AND job_id = $1 AND index = $2 AND id <> $3 AND waiting_on = 0 ORDER BY round;

-- HELD_BY_WORKER(worker, other_than_tokens, only_lane)
SELECT job_id, id, token FROM tasks WHERE state = 'running' AND worker_id = $1 AND token <> ALL($2)
    AND ($3::text IS NULL OR $3 = CASE WHEN kind <> 'errand' THEN 'tasks' WHEN phase = 'check' THEN 'checks' ELSE 'lifts' END);

-- LOCK_ATTEMPT(task, token)
SELECT id FROM tasks WHERE id = $1 AND token = $2 FOR NO KEY UPDATE;

-- LOCK(task)
SELECT FROM tasks WHERE id = $1 FOR NO KEY UPDATE;

-- FINISHED(job, round, stage, index)
SELECT id, worker_id FROM tasks
WHERE (job_id, round, stage, index) = ($1, $2, $3, $4) AND state = 'done' AND kind = 'compute';

-- KILLERS(losses)
SELECT DISTINCT ON (job_id) job_id, tasks.id, phase, memory, losses, worker_id IS NOT NULL AS is_on_workers
FROM tasks JOIN jobs ON jobs.id = job_id
WHERE losses > 0 AND tasks.state <> 'done' AND losses >= $1 AND kind <> 'backup'
    AND jobs.state = 'running'
ORDER BY job_id, losses DESC, tasks.id;

-- FORGET_LOSSES(job)
UPDATE tasks SET losses = 0 WHERE job_id = $1 AND losses > 0;

-- MAKER(task)
SELECT id AS task_id, token, worker_id, round, stage, index FROM tasks WHERE id = $1;

-- UNCHECKED_OF_WORKER(job, worker)
SELECT id FROM tasks JOIN reservations USING (job_id, band, round)
WHERE job_id = $1 AND worker_id = $2 AND is_open;

---- Errands

-- ADD_ERRANDS(fold, memory, phases, errands, keepers, barred_workers)
WITH added AS (
    INSERT INTO tasks (job_id, band, round, stage, index, kind, phase, plan, memory, work, bytes, demotion,
        priority, state, parent_id, errand, keeper, barred)
    SELECT job_id, band, round, stage + 1, nextval('errand_numbers'), 'errand', new.phase, plan, $2, 0, bytes,
        demotion, priority, idle_state(job_id), id, new.errand,
        -- It may have handed its blocks in and left, since the fold looked.
        (SELECT keeper FROM homes WHERE (job_id, band, keeper) = (tasks.job_id, tasks.band, new.keeper)),
        array_remove(ARRAY[new.barred], NULL)
    FROM tasks, unnest($3::text[], $4::bytea[], $5::uuid[], $6::uuid[]) AS new (phase, errand, keeper, barred)
    WHERE id = $1
    RETURNING id)
INSERT INTO dependencies (task_id, needs_id) SELECT $1, id FROM added;

-- ERRANDS_OF(fold)
SELECT token, worker_id, errand, findings FROM tasks WHERE parent_id = $1 AND state = 'done' ORDER BY id;

-- SET_FINDINGS(errand, findings)
UPDATE tasks SET findings = $2 WHERE id = $1;

-- BAR(errand, worker)
UPDATE tasks SET barred = barred || $2::uuid WHERE id = $1;

-- DROP_ERRANDS(fold)
DELETE FROM tasks WHERE parent_id = $1;

---- Blocks that workers keep

-- KEPT(job, band)
SELECT id AS task_id, token, worker_id FROM tasks WHERE (job_id, band) = ($1, $2) AND block LIKE 'kept/%';

-- UNWANTED(tasks, tokens)
SELECT task_id, token FROM unnest($1, $2) AS kept (task_id, token) WHERE NOT EXISTS (
    SELECT FROM tasks WHERE id = task_id AND token = kept.token AND (state = 'running' OR block LIKE 'kept/%'));

-- ADD_HAND_INS(tasks, errands)
INSERT INTO tasks (job_id, band, round, stage, index, kind, phase, plan, memory, work, bytes, demotion, priority,
    state, parent_id, errand, keeper, barred)
SELECT job_id, band, round, stage, nextval('errand_numbers'), 'errand', 'hand-in', plan, 0, 0, bytes, demotion,
    priority, idle_state(job_id), id, new.errand, worker_id, '{}'
FROM tasks JOIN unnest($1::bigint[], $2::bytea[]) AS new (id, errand) USING (id);

-- HAND_IN(task, token, block, digest)
UPDATE tasks SET block = $3 WHERE (id, token, digest) = ($1, $2, $4) AND block LIKE 'kept/%';

---- Whole jobs and bands

-- DROP_UNFINISHED(job)
DELETE FROM tasks WHERE job_id = $1 AND state <> 'done';

-- OF_JOBS(jobs)
SELECT id FROM tasks WHERE job_id = ANY ($1);

-- WAIT_FOR_PREREQUISITE(job)
UPDATE tasks SET waiting_on = waiting_on + 1 WHERE job_id = $1;

-- RUNNING_IN_JOB(job)
SELECT id FROM tasks WHERE state = 'running' AND job_id = $1;

-- DROP_BAND(job, band)
DELETE FROM tasks WHERE (job_id, band) = ($1, $2);

-- DROP_SURVEY_GATE(job)
DELETE FROM tasks WHERE (job_id, band, kind) = ($1, -1, 'gate');

-- DROP_JOB(job)
DELETE FROM tasks WHERE job_id = $1;

-- LOCK_JOB(job)
SELECT FROM tasks WHERE job_id = $1 FOR UPDATE;

---- Status

-- COUNTS(jobs)
SELECT * FROM (
    SELECT * FROM task_counts WHERE job_id = ANY ($1)
    UNION ALL
    SELECT pruned.*
    FROM jobs, jsonb_populate_recordset(NULL::task_counts, final_counts) pruned
    WHERE id = ANY ($1)) counts
ORDER BY phase = 'lift', stage, round;

-- FOLDS_DONE(jobs)
SELECT job_id, index, count(*) FROM tasks
WHERE kind = 'fold' AND state = 'done' AND job_id = ANY ($1) GROUP BY 1, 2;

-- LIFT_RATES()
SELECT job_id, sum(work * progress / greatest(extract(epoch FROM now() - started_at)::float8, 1))
FROM tasks WHERE state = 'running' AND kind = 'fold' GROUP BY 1;

-- BUSY_JOBS()
SELECT DISTINCT job_id, priority FROM tasks WHERE state = 'running' AND kind <> 'backup' ORDER BY 1;

-- MISFITS(jobs)
WITH able AS MATERIALIZED (
    SELECT unnest(plans) AS plan, memory FROM working_workers
), largest AS (SELECT plan, max(memory) AS largest_worker FROM able GROUP BY plan)
SELECT job_id, plan, count(*) AS tasks, max(memory) AS memory, largest_worker
FROM tasks LEFT JOIN largest USING (plan)
WHERE job_id = ANY ($1) AND state = 'pending' AND kind = 'compute'
    AND memory > coalesce(largest_worker, -1)
GROUP BY job_id, plan, largest_worker;
