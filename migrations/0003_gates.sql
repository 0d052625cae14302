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
