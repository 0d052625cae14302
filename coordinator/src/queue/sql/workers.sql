-- The table `workers`, and the view `working_workers`.

-- OVERVIEW()
SELECT DISTINCT ON (name, workers.id)
    workers.id::text, name, set_aside, version, kernel, threads, workers.memory,
    job_id, tasks.id AS task_id, phase, progress,
    count(tasks.id) OVER (PARTITION BY workers.id) AS tasks,
    CASE WHEN set_aside IS NOT NULL THEN 'set aside' WHEN live_until < now() THEN 'silent'
         WHEN tasks.id IS NULL THEN 'idle' ELSE 'busy' END AS state
FROM workers LEFT JOIN tasks ON worker_id = workers.id AND tasks.state = 'running'
WHERE set_aside IS NOT NULL OR NOT has_left AND live_until > now() - interval '1 hour'
ORDER BY name, workers.id, started_at DESC;

-- DECLARE(id, name, version, plans, kernel, threads, memory, lease)
WITH known AS (SELECT set_aside, live_until FROM workers WHERE id = $1), written AS (
    INSERT INTO workers (id, name, version, plans, kernel, threads, memory, live_until)
    SELECT $1, $2, $3, $4, $5, $6, $7, now() + $8
    WHERE NOT EXISTS (SELECT FROM known WHERE live_until > now() + $8 * 0.6)
    ON CONFLICT (id) DO UPDATE SET live_until = excluded.live_until)
SELECT (SELECT set_aside FROM known);

-- LEAVE(id)
UPDATE workers SET has_left = true WHERE id = $1;

-- SET_ASIDE(id, reason)
UPDATE workers SET set_aside = $2 WHERE id = $1;

-- PRUNE()
DELETE FROM workers WHERE live_until < now() - interval '7 days';

-- CAPACITIES(plan)
SELECT memory, $1 = ANY (plans) FROM working_workers;
