-- Tasks get a kind, and this file defines every change of a task's state.
--
--   compute   a task of a plan, which a worker runs
--   gate      stands between two stages of which the second reads all of the first, and queues the second
--   fold      checks one prime's residues and lifts them
--
-- Coordinators run gates and folds. The `index` of either is the number of its band of degrees.

ALTER TABLE tasks
    ADD COLUMN kind text NOT NULL DEFAULT 'compute'
        CONSTRAINT task_kind_is_known CHECK (kind IN ('compute', 'gate', 'fold')),
    DROP CONSTRAINT task_is_queued_once;
-- A gate was a fold with the plan 'gate' and the complement of its index.
UPDATE tasks SET kind = 'fold' WHERE is_fold AND index >= 0;
UPDATE tasks gate SET kind = 'gate', index = ~index,
    plan = coalesce((SELECT plan FROM tasks WHERE job_id = gate.job_id AND NOT is_fold LIMIT 1), plan)
WHERE is_fold AND index < 0;
ALTER TABLE tasks
    ALTER COLUMN kind DROP DEFAULT,
    DROP COLUMN is_fold,
    ADD CONSTRAINT task_is_queued_once UNIQUE (job_id, round, stage, index, kind);
CREATE INDEX tasks_ready ON tasks (kind, priority DESC, job_id, id) WHERE state = 'pending' AND waiting_on = 0;
CREATE INDEX tasks_folding ON tasks (job_id, index) WHERE kind = 'fold';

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
WHERE kind <> 'gate'
GROUP BY job_id, round, stage, phase;

-- The states of a task, and the function that makes each change:
--
--            follow_job             start_task             finish_task
--     held <-----------> pending --------------> running --------------> done
--                        |  ^  ^ <--------------                          |
--            strike_task |  |  |  release_tasks                           |
--                        v  |  +-------------- reopen_tasks --------------+
--                      failed  (back by follow_job, when the job is retried)
--
-- 'held' is 'pending' in a job that is not running. They are functions so that each costs one round trip.
--
-- Whoever changes several of a job's tasks holds the advisory lock on the job's id. Whoever ends
-- one attempt shares that lock, which keeps `waiting_on` and `held` exact. Query plans that were cached
-- while the tables were empty would scan them later, hence the planner settings on the hot functions.

-- Without it, a coordinator of the first release that is still running takes no more folds or gates.
DROP FUNCTION claim_fold;

CREATE OR REPLACE FUNCTION start_task(chosen bigint, worker uuid, lease interval) RETURNS SETOF tasks
LANGUAGE plpgsql AS $$
DECLARE
    started tasks;
BEGIN
    UPDATE tasks
    SET state = 'running', worker_id = worker, token = gen_random_uuid(), lease_until = now() + lease,
        progress = 0, started_at = now()
    WHERE id = chosen
    RETURNING * INTO started;
    IF FOUND THEN
        -- A claim that a crash forgets is like a lost lease, so nobody need wait for the disk.
        SET LOCAL synchronous_commit = off;
        INSERT INTO attempts (task_id, token, worker_id) VALUES (started.id, started.token, worker);
        RETURN NEXT started;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION claim_task(worker uuid, lease interval) RETURNS SETOF tasks
LANGUAGE plpgsql SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    able workers;
    chosen bigint;
BEGIN
    SELECT * INTO able FROM workers WHERE id = worker AND set_aside IS NULL AND NOT has_left;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SELECT id INTO chosen FROM tasks
    WHERE state = 'pending' AND waiting_on = 0 AND kind = 'compute'
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
    ORDER BY priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN
        RETURN QUERY SELECT * FROM start_task(chosen, worker, lease);
    END IF;
END $$;

-- Folds of one band take turns, so that each sees the primes of those before it. So do its gates.
CREATE FUNCTION claim_for_coordinator(wanted text, plans text[], lease interval) RETURNS SETOF tasks
LANGUAGE plpgsql AS $$
DECLARE
    chosen bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT id INTO chosen FROM tasks next
    WHERE state = 'pending' AND waiting_on = 0 AND kind = wanted AND plan = ANY (plans) AND not_before <= now()
        AND NOT EXISTS (
            SELECT FROM tasks
            WHERE kind = wanted AND state = 'running' AND job_id = next.job_id AND index = next.index)
    ORDER BY priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;

-- False if the attempt is no longer the task's.
CREATE OR REPLACE FUNCTION finish_task(job bigint, task bigint, attempt uuid, result text) RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    dependent bigint;
    unblocked record;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    UPDATE tasks SET state = 'done', block = result, finished_at = now()
    WHERE id = task AND token = attempt AND state = 'running';
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    UPDATE attempts SET outcome = 'done', ended_at = now() WHERE task_id = task AND token = attempt;
    -- In a fixed order, so that two tasks that finish together cannot deadlock.
    FOR dependent IN SELECT task_id FROM dependencies WHERE needs_id = task ORDER BY task_id LOOP
        UPDATE tasks SET waiting_on = waiting_on - 1 WHERE id = dependent
        RETURNING waiting_on, kind INTO unblocked;
        IF unblocked.waiting_on = 0 THEN
            PERFORM pg_notify('circum', CASE unblocked.kind WHEN 'compute' THEN 'tasks' ELSE 'folds' END);
        END IF;
    END LOOP;
    RETURN true;
END $$;

-- Takes the running ones among `ids` from their attempts.
CREATE OR REPLACE FUNCTION release_tasks(ids bigint[], ending text, cause text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE tasks SET state = idle_state(job_id), token = NULL WHERE id = ANY (ids) AND state = 'running';
    IF FOUND THEN
        UPDATE attempts SET outcome = ending, error = cause, ended_at = now()
        WHERE task_id = ANY (ids) AND ended_at IS NULL;
        PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
    END IF;
END $$;

-- Has the finished tasks `ids` done again, with those of their inputs that have been deleted. If their
-- blocks may be `wrong`, so is everything that was made from them. If they are only lost, what was made
-- from them stands, and just the gates and folds after them are run again.
CREATE OR REPLACE FUNCTION reopen_tasks(ids bigint[], wrong boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    reopened bigint[];
BEGIN
    WITH RECURSIVE downstream (id, spreads) AS (
        SELECT id, true FROM tasks WHERE id = ANY (ids) AND state = 'done'
        UNION
        SELECT task_id, wrong FROM downstream JOIN dependencies ON needs_id = downstream.id AND spreads
        JOIN tasks ON tasks.id = task_id AND state = 'done' AND (wrong OR kind <> 'compute')
    ), with_inputs (id) AS (
        SELECT id FROM downstream
        UNION
        SELECT needs_id FROM with_inputs JOIN dependencies ON task_id = with_inputs.id
        JOIN tasks ON tasks.id = needs_id AND state = 'done' AND block IS NULL
    )
    SELECT array_agg(id) INTO reopened FROM with_inputs;

    INSERT INTO garbage (name, not_before)
    SELECT block, now() FROM tasks WHERE id = ANY (reopened) AND block IS NOT NULL;
    UPDATE tasks SET state = idle_state(job_id), token = NULL, block = NULL, finished_at = NULL
    WHERE id = ANY (reopened);
    UPDATE tasks SET waiting_on = waiting_on + missing
    FROM (
        SELECT task_id, count(*) AS missing FROM dependencies
        WHERE needs_id = ANY (reopened) GROUP BY 1) counts
    WHERE id = task_id;
    PERFORM release_tasks(
        ARRAY(SELECT task_id FROM dependencies WHERE needs_id = ANY (reopened)),
        'withdrawn', 'an input is being redone');
    PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
END $$;

-- Counts a failure against a task that is not running. Its last worker waits a second for each so far.
CREATE FUNCTION strike_task(task bigint, most integer) RETURNS SETOF tasks
LANGUAGE sql AS $$
    UPDATE tasks SET failures = failures + 1, not_before = now() + (failures + 1) * interval '1 second',
        state = CASE WHEN failures + 1 >= most THEN 'failed' ELSE state END
    WHERE id = task
    RETURNING *
$$;

-- Brings a job's waiting tasks into line with its new state. If it runs again, their failures are forgiven.
CREATE FUNCTION follow_job(job bigint) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    idle text := idle_state(job);
BEGIN
    UPDATE tasks SET state = idle WHERE job_id = job AND state IN ('pending', 'held') AND state <> idle;
    IF idle = 'pending' THEN
        UPDATE tasks SET failures = 0, not_before = now(), state = CASE state WHEN 'failed' THEN idle ELSE state END
        WHERE job_id = job AND failures > 0;
        PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
    END IF;
END $$;
