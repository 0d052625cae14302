-- What lets many nodes share one job: rounds that begin as storage allows, folds of a few degrees each,
-- backups of slow tasks, and suspects. The functions here replace those of the same name.
--
-- There is one more kind of task:
--
--   backup    a second attempt at a slow task, on another worker. The first of the two to finish counts.
--
-- The `index` of a fold is now its place in its job's `lots`.

ALTER TABLE jobs
    -- The degrees of each fold, with their band.
    ADD COLUMN lots jsonb,
    -- The most bytes that its blocks may reserve, for lack of disk.
    ADD COLUMN storage_limit bigint;
-- A fold used to take a whole band.
UPDATE jobs SET lots = (
    SELECT jsonb_agg(degrees || jsonb_build_object('band', place - 1) ORDER BY place)
    FROM jsonb_array_elements(coalesce(jobs.bands, CASE
        WHEN spec->>'method' = 'dense' OR spec->>'route' IN ('series', 'support') THEN (
            SELECT jsonb_agg(jsonb_build_object('lowest', degree, 'highest', degree) ORDER BY degree)
            FROM generate_series((spec->'degrees'->'lowest')::int, (spec->'degrees'->'highest')::int) degree)
        ELSE jsonb_build_array(spec->'degrees') END)) WITH ORDINALITY AS listed (degrees, place));
ALTER TABLE jobs ALTER COLUMN lots SET NOT NULL, DROP COLUMN bands;

ALTER TABLE tasks
    ADD COLUMN band integer NOT NULL DEFAULT 0,
    -- The workers that may not take it.
    ADD COLUMN barred uuid[],
    -- Of its block.
    ADD COLUMN digest bigint,
    DROP CONSTRAINT task_kind_is_known,
    ADD CONSTRAINT task_kind_is_known CHECK (kind IN ('compute', 'backup', 'gate', 'fold'));
WITH RECURSIVE upstream (id, band) AS (
    SELECT id, index FROM tasks WHERE kind <> 'compute' AND index > 0
    UNION SELECT needs_id, band FROM upstream JOIN dependencies ON task_id = upstream.id)
UPDATE tasks SET band = upstream.band FROM upstream WHERE tasks.id = upstream.id;

DROP INDEX tasks_ready;
CREATE INDEX tasks_ready ON tasks (priority DESC, job_id, band, round, id)
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup');
CREATE INDEX tasks_ready_for_coordinators ON tasks (kind, priority DESC, job_id, band, round, id)
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('gate', 'fold');
CREATE INDEX tasks_closing ON tasks (job_id, band, round) WHERE kind IN ('gate', 'fold') AND state <> 'done';
CREATE INDEX tasks_backing_up ON tasks (id) WHERE kind = 'backup';
CREATE INDEX tasks_barred ON tasks (job_id) WHERE barred IS NOT NULL AND kind = 'compute';

-- The rounds of the unfinished bands. A round's tasks are queued when it begins.
CREATE TABLE rounds (
    job_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
    band integer NOT NULL,
    round integer NOT NULL,
    -- Of all its blocks, and of those that stay once it is folded.
    bytes bigint NOT NULL,
    kept_bytes bigint NOT NULL,
    has_begun boolean NOT NULL DEFAULT false,
    PRIMARY KEY (job_id, band, round)
);
INSERT INTO rounds
SELECT DISTINCT job_id, band, round, 0, 0, true FROM tasks JOIN jobs ON jobs.id = job_id
WHERE jobs.state IN ('running', 'failed') AND kind <> 'compute';

-- A round is *open* from its beginning until all its folds are done.
CREATE VIEW reservations AS
SELECT job_id, band, round, is_open, CASE WHEN is_open THEN bytes ELSE kept_bytes END AS bytes
FROM rounds, LATERAL (SELECT EXISTS (
    SELECT FROM tasks
    WHERE (job_id, band, round) = (rounds.job_id, rounds.band, rounds.round)
        AND kind IN ('gate', 'fold') AND state <> 'done') AS is_open) openness
WHERE has_begun;

-- Blocks of which at least one was wrong, until their tasks have been done again and have passed.
CREATE TABLE suspects (
    -- The attempt at a fold that found their residues wrong.
    inquiry uuid NOT NULL,
    task_id bigint NOT NULL REFERENCES tasks ON DELETE CASCADE,
    -- The attempt that made the block.
    token uuid NOT NULL,
    worker_id uuid,
    digest bigint,
    PRIMARY KEY (task_id, inquiry)
);

CREATE VIEW working_workers AS
SELECT * FROM workers WHERE live_until > now() AND set_aside IS NULL AND NOT has_left;

-- "Recent" is the last minute, over which rates are taken.
CREATE OR REPLACE VIEW task_counts AS
SELECT job_id, round, stage, phase,
    count(*) AS total,
    count(*) FILTER (WHERE state = 'done') AS done,
    count(*) FILTER (WHERE state = 'running') AS running,
    count(*) FILTER (WHERE state = 'pending' AND waiting_on = 0) AS ready,
    count(*) FILTER (WHERE state = 'failed') AS failed,
    count(*) FILTER (WHERE finished_at > now() - interval '1 minute') AS recent,
    sum(work) AS work,
    sum(work * CASE state WHEN 'done' THEN 1 WHEN 'running' THEN progress ELSE 0 END) AS work_done,
    coalesce(sum(work) FILTER (WHERE finished_at > now() - interval '1 minute'), 0) AS recent_work,
    extract(epoch FROM now() - min(started_at))::float8 AS seconds_since_start
FROM tasks
WHERE kind IN ('compute', 'fold')
GROUP BY job_id, round, stage, phase;

-- A claim can start a task that was queued after its statement began. A join would not see that task's
-- job, but a volatile function looks afresh.
CREATE FUNCTION spec_of(job bigint) RETURNS jsonb
LANGUAGE plpgsql VOLATILE SET enable_seqscan = off AS $$
BEGIN
    RETURN (SELECT spec FROM jobs WHERE id = job);
END $$;

-- Starts the first task that fits the worker when it is empty. If that is over its `free_memory`, it is
-- returned without a token and not started: a smaller one in its place could starve it for ever.
DROP FUNCTION claim_task;
CREATE FUNCTION claim_task(
    worker uuid, lease interval, free_memory bigint DEFAULT NULL, is_ahead boolean DEFAULT false
) RETURNS SETOF tasks
LANGUAGE plpgsql SET enable_seqscan = off SET enable_sort = off SET jit = off AS $$
DECLARE
    able workers;
    chosen tasks;
BEGIN
    SELECT * INTO able FROM workers WHERE id = worker AND set_aside IS NULL AND NOT has_left;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    IF is_ahead THEN
        -- It must leave a task for each of the others.
        PERFORM FROM tasks WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup')
        ORDER BY priority DESC OFFSET (SELECT count(*) FROM working_workers WHERE id <> worker) LIMIT 1;
        IF NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    SELECT * INTO chosen FROM tasks
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup')
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
        AND (barred IS NULL OR worker <> ALL (barred))
    ORDER BY priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SET LOCAL synchronous_commit = off;
    IF is_ahead AND (chosen.stage = 0 OR chosen.kind = 'backup') THEN
        RETURN;
    ELSIF chosen.memory > free_memory THEN
        chosen.token := NULL;
        RETURN NEXT chosen;
    ELSE
        RETURN QUERY SELECT * FROM start_task(chosen.id, worker, lease);
    END IF;
END $$;

-- It has a new name, so that an older coordinator that is still running takes no lot for a band.
-- The folds of one lot take turns, so that each sees the primes of those before it.
DROP FUNCTION claim_for_coordinator;
CREATE FUNCTION claim_own(wanted text, plans text[], lease interval) RETURNS SETOF tasks
LANGUAGE plpgsql AS $$
DECLARE
    chosen bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT id INTO chosen FROM tasks next
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('gate', 'fold') AND kind = wanted
        AND plan = ANY (plans) AND not_before <= now()
        AND NOT EXISTS (
            SELECT FROM tasks
            WHERE kind = wanted AND state = 'running' AND job_id = next.job_id AND index = next.index)
    ORDER BY priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;

-- False if the attempt is no longer the task's.
DROP FUNCTION finish_task;
CREATE FUNCTION finish_task(
    job bigint, task bigint, attempt uuid, result text, result_digest bigint DEFAULT NULL
) RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    dependent bigint;
    unblocked record;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    UPDATE tasks SET state = 'done', block = result, digest = result_digest, finished_at = now()
    WHERE id = task AND token = attempt AND state = 'running' AND kind <> 'backup';
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    UPDATE attempts SET outcome = 'done', ended_at = now() WHERE task_id = task AND token = attempt;
    -- In a fixed order, so that two tasks that finish together cannot deadlock.
    FOR dependent IN SELECT task_id FROM dependencies WHERE needs_id = task ORDER BY task_id LOOP
        UPDATE tasks SET waiting_on = waiting_on - 1 WHERE id = dependent
        RETURNING waiting_on, kind INTO unblocked;
        IF unblocked.waiting_on = 0 THEN
            PERFORM pg_notify('circum', CASE WHEN unblocked.kind IN ('gate', 'fold') THEN 'folds' ELSE 'tasks' END);
        END IF;
    END LOOP;
    RETURN true;
END $$;

-- The same for a backup, whose attempt then becomes that of its original.
CREATE FUNCTION finish_backup(job bigint, task bigint, attempt uuid, result text, result_digest bigint)
RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    backup tasks;
    original bigint;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    DELETE FROM tasks WHERE id = task AND token = attempt AND state = 'running' RETURNING * INTO backup;
    SELECT id INTO original FROM tasks
    WHERE (job_id, round, stage, index, kind) = (job, backup.round, backup.stage, backup.index, 'compute')
        AND state IN ('pending', 'held', 'running') AND waiting_on = 0
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    PERFORM release_tasks(ARRAY[original], 'withdrawn', 'another worker finished it first');
    UPDATE tasks
    SET state = 'running', worker_id = backup.worker_id, token = attempt, lease_until = now(),
        started_at = backup.started_at
    WHERE id = original;
    INSERT INTO attempts (task_id, token, worker_id, started_at)
    VALUES (original, attempt, backup.worker_id, backup.started_at);
    RETURN finish_task(job, original, attempt, result, result_digest);
END $$;
