-- What keeps a fault of one job, one file or one store from harming the rest. The functions here replace
-- those of the same name.

-- A job is *demoted* while one of its tasks keeps losing its workers: see `queue/demotion.rs`. The lower a
-- job's demotion, the sooner its tasks are handed out, whatever its priority.
ALTER TABLE jobs ADD COLUMN demotion integer NOT NULL DEFAULT 0;
ALTER TABLE tasks
    -- How many of its leases have run out.
    ADD COLUMN losses integer NOT NULL DEFAULT 0,
    -- Its job's.
    ADD COLUMN demotion integer NOT NULL DEFAULT 0;
CREATE INDEX jobs_demoted ON jobs (id) WHERE demotion > 0;
CREATE INDEX tasks_losing ON tasks (job_id) WHERE losses > 0 AND state <> 'done';

DROP INDEX tasks_ready, tasks_ready_for_coordinators;
CREATE INDEX tasks_ready ON tasks (demotion, priority DESC, job_id, band, round, id)
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup');
CREATE INDEX tasks_ready_for_coordinators ON tasks (kind, demotion, priority DESC, job_id, band, round, id)
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('gate', 'fold');

-- The parts of finished coefficients that the store has lost or changed.
CREATE TABLE damaged_parts (
    job_id bigint NOT NULL,
    degree integer NOT NULL,
    sha256 text NOT NULL,
    -- A sentence that names the file.
    damage text NOT NULL,
    PRIMARY KEY (job_id, degree, sha256),
    FOREIGN KEY (job_id, degree) REFERENCES coefficients ON DELETE CASCADE
);
-- When its parts were last compared with the store's listing.
ALTER TABLE jobs ADD COLUMN audited_at timestamptz;
-- The only lots that the round is for, if it replaces damaged coefficients.
ALTER TABLE rounds ADD COLUMN only_lots bigint[];

-- A coordinator that starts puts a new object into its store, and those that run say whether they see it.
CREATE TABLE store_marks (
    name text PRIMARY KEY,
    is_seen boolean
);

-- Whether the task would share a worker with another job's, when one of the two jobs is demoted.
CREATE FUNCTION would_mix(worker uuid, chosen tasks) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM jobs WHERE demotion > 0) THEN
        RETURN false;
    END IF;
    RETURN EXISTS (
        SELECT FROM tasks
        WHERE state = 'running' AND worker_id = worker AND job_id <> chosen.job_id
            AND demotion + chosen.demotion > 0);
END $$;

-- Starts the first task that fits the worker when it is empty. If the worker's other tasks are in the way,
-- that task is returned without a token and not started: a later one in its place could starve it for ever.
CREATE OR REPLACE FUNCTION claim_task(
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
        ORDER BY demotion, priority DESC OFFSET (SELECT count(*) FROM working_workers WHERE id <> worker) LIMIT 1;
        IF NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    SELECT * INTO chosen FROM tasks
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup')
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
        AND (barred IS NULL OR worker <> ALL (barred))
    ORDER BY demotion, priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SET LOCAL synchronous_commit = off;
    IF is_ahead AND (chosen.stage = 0 OR chosen.kind = 'backup') THEN
        RETURN;
    ELSIF chosen.memory > free_memory OR free_memory IS NOT NULL AND would_mix(worker, chosen) THEN
        chosen.token := NULL;
        RETURN NEXT chosen;
    ELSE
        RETURN QUERY SELECT * FROM start_task(chosen.id, worker, lease);
    END IF;
END $$;

-- The folds of one lot take turns, so that each sees the primes of those before it.
CREATE OR REPLACE FUNCTION claim_own(wanted text, plans text[], lease interval) RETURNS SETOF tasks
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
    ORDER BY demotion, priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;
