-- Where each task of a stage reads from all those of the stage before, a *gate* stands between the
-- two. It waits for the one stage, the other waits for it, and only passing it queues the other.
-- Coordinators run gates as they do folds. A gate has the plan 'gate' and a negative index.

-- What such a job is expected to come to, since most of its tasks are not yet queued.
ALTER TABLE jobs
    ADD COLUMN expected_tasks bigint NOT NULL DEFAULT 0,
    ADD COLUMN expected_work double precision NOT NULL DEFAULT 0;

-- The same counts, without the gates.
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
WHERE plan <> 'gate'
GROUP BY job_id, round, stage, phase;

-- Has the finished tasks `ids` done again, with those of their inputs that have been deleted. If their
-- blocks may be `wrong`, so is everything that was made from them. If they are only lost, what was made
-- from them stands, and just the gates and folds after them are run again.
DROP FUNCTION reopen_tasks(bigint[]);
CREATE FUNCTION reopen_tasks(ids bigint[], wrong boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    reopened bigint[];
BEGIN
    WITH RECURSIVE downstream (id, spreads) AS (
        SELECT id, true FROM tasks WHERE id = ANY (ids) AND state = 'done'
        UNION
        SELECT task_id, wrong FROM downstream JOIN dependencies ON needs_id = downstream.id AND spreads
        JOIN tasks ON tasks.id = task_id AND state = 'done' AND (wrong OR is_fold)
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
