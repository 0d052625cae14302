-- Every change of a task's state. They are functions so that each costs one round trip.
--
--                       start_task                 finish_task
--   held <--> pending ---------------> running -----------------> done
--                ^ <-----------------     |                         |
--                |    release_tasks       | fails too often         |
--                +------- failed <--------+                         |
--                +------------------ reopen_tasks ------------------+
--
-- Whoever changes several of a job's tasks holds the advisory lock on the job's id. Whoever ends
-- one attempt shares that lock, which keeps `waiting_on` and `held` exact. Plans that were cached
-- while the tables were empty would scan them later, hence the planner settings on the hot functions.

CREATE FUNCTION start_task(chosen bigint, worker uuid, lease interval) RETURNS SETOF tasks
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

CREATE FUNCTION claim_task(worker uuid, lease interval) RETURNS SETOF tasks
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
    WHERE state = 'pending' AND waiting_on = 0 AND NOT is_fold
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
    ORDER BY is_fold, priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN
        RETURN QUERY SELECT * FROM start_task(chosen, worker, lease);
    END IF;
END $$;

-- Folds of the same degrees take turns, so that each sees the primes of those before it.
CREATE FUNCTION claim_fold(plans text[], lease interval) RETURNS SETOF tasks
LANGUAGE plpgsql AS $$
DECLARE
    chosen bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT id INTO chosen FROM tasks fold
    WHERE state = 'pending' AND waiting_on = 0 AND is_fold AND plan = ANY (plans) AND not_before <= now()
        AND NOT EXISTS (
            SELECT FROM tasks
            WHERE is_fold AND state = 'running' AND job_id = fold.job_id AND index = fold.index)
    ORDER BY is_fold, priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;

-- False if the attempt is no longer the task's.
CREATE FUNCTION finish_task(job bigint, task bigint, attempt uuid, result text) RETURNS boolean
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
        RETURNING waiting_on, is_fold INTO unblocked;
        IF unblocked.waiting_on = 0 THEN
            PERFORM pg_notify('circum', CASE WHEN unblocked.is_fold THEN 'folds' ELSE 'tasks' END);
        END IF;
    END LOOP;
    RETURN true;
END $$;

CREATE FUNCTION idle_state(job bigint) RETURNS text
LANGUAGE sql STABLE
RETURN (SELECT CASE state WHEN 'running' THEN 'pending' ELSE 'held' END FROM jobs WHERE id = job);

-- Takes the running ones among `ids` from their attempts.
CREATE FUNCTION release_tasks(ids bigint[], ending text, cause text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE tasks SET state = idle_state(job_id), token = NULL WHERE id = ANY (ids) AND state = 'running';
    IF FOUND THEN
        UPDATE attempts SET outcome = ending, error = cause, ended_at = now()
        WHERE task_id = ANY (ids) AND ended_at IS NULL;
        PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
    END IF;
END $$;

-- Has the finished tasks `ids` done again, with everything that was made from them, and with those
-- of their inputs that have been deleted.
CREATE FUNCTION reopen_tasks(ids bigint[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    reopened bigint[];
BEGIN
    WITH RECURSIVE downstream (id) AS (
        SELECT id FROM tasks WHERE id = ANY (ids) AND state = 'done'
        UNION
        SELECT task_id FROM downstream JOIN dependencies ON needs_id = downstream.id
        JOIN tasks ON tasks.id = task_id AND state = 'done'
    ), with_inputs (id) AS (
        SELECT id FROM downstream
        UNION
        SELECT needs_id FROM with_inputs JOIN dependencies ON task_id = with_inputs.id
        JOIN tasks ON tasks.id = needs_id AND state = 'done' AND block IS NULL
    )
    SELECT array_agg(id) INTO reopened FROM with_inputs;

    UPDATE tasks SET state = idle_state(job_id), token = NULL, block = NULL, finished_at = NULL
    WHERE id = ANY (reopened);
    UPDATE tasks SET waiting_on = waiting_on + missing
    FROM (SELECT task_id, count(*) AS missing FROM dependencies WHERE needs_id = ANY (reopened) GROUP BY 1) counts
    WHERE id = task_id;
    PERFORM release_tasks(
        ARRAY(SELECT task_id FROM dependencies WHERE needs_id = ANY (reopened)), 'withdrawn', 'an input is being redone');
    PERFORM pg_notify('circum', 'tasks');
END $$;
