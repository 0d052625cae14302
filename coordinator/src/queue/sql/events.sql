-- The table `events`: the cluster's history.

-- RECORD(is_error, job, task, worker, message)
INSERT INTO events (is_error, job_id, task_id, worker, message)
VALUES ($1, $2, $3, (SELECT name FROM workers WHERE id = $4), $5);

-- PRUNE()
DELETE FROM events
WHERE at < now() - interval '30 days' OR id < (SELECT max(id) FROM events) - 100000;

-- LATEST_ERRORS(only_job)
SELECT to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS at, job_id, task_id,
  worker, message
FROM events WHERE is_error AND ($1 IS NULL OR job_id = $1) ORDER BY id DESC LIMIT 20;

-- DROP_JOB(job)
DELETE FROM events WHERE job_id = $1;
