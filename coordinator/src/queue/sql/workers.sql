-- The table `workers`, and the view `working_workers`.

-- OVERVIEW()
SELECT DISTINCT ON (name, workers.id)
    workers.id::text, name, set_aside, version, kernel, threads, workers.memory, is_direct, obstacle,
    coalesce(kept_bytes, 0) AS kept_bytes, job_id, tasks.id AS task_id, phase, progress,
    count(tasks.id) OVER (PARTITION BY workers.id) AS tasks,
    CASE WHEN set_aside IS NOT NULL THEN 'set aside' WHEN live_until < now() THEN 'silent'
         WHEN tasks.id IS NULL THEN 'idle' ELSE 'busy' END AS state
FROM workers LEFT JOIN tasks ON worker_id = workers.id AND tasks.state = 'running'
    LEFT JOIN (
        SELECT worker_id AS id, sum(bytes)::bigint AS kept_bytes FROM tasks WHERE block LIKE 'kept/%' GROUP BY 1
    ) kept ON kept.id = workers.id
WHERE set_aside IS NOT NULL OR NOT has_left AND live_until > now() - interval '1 hour'
ORDER BY name, workers.id, started_at DESC;

-- DECLARE(id, name, version, plans, kernel, threads, memory, lease, is_direct, obstacle, scratch)
WITH known AS (SELECT * FROM workers WHERE id = $1), written AS (
    INSERT INTO workers (id, name, version, plans, kernel, threads, memory, live_until, is_direct, obstacle, scratch)
    SELECT $1, $2, $3, $4, $5, $6, $7, now() + $8, $9, $10, $11
    WHERE NOT EXISTS (
        SELECT FROM known
        WHERE live_until > now() + $8 * 0.6 AND (is_direct, obstacle, scratch) IS NOT DISTINCT FROM ($9, $10, $11))
    ON CONFLICT (id) DO UPDATE
    SET live_until = excluded.live_until, is_direct = $9, obstacle = $10, scratch = $11)
SELECT (SELECT set_aside FROM known);

-- LEAVE(id)
UPDATE workers SET has_left = true WHERE id = $1;

-- SET_ASIDE(id, reason)
UPDATE workers SET set_aside = $2 WHERE id = $1;

-- YET_TO_UNDO()
SELECT id, set_aside FROM workers WHERE set_aside IS NOT NULL AND NOT is_undone;

-- MARK_UNDONE(id)
UPDATE workers SET is_undone = true WHERE id = $1;

-- CENSUS()
SELECT count(*) AS nodes, count(*) FILTER (WHERE is_direct) AS direct, round(avg(threads))::int AS cores
FROM working_workers;

-- PRUNE()
DELETE FROM workers WHERE live_until < now() - interval '7 days';

-- CAPACITIES(plan)
SELECT memory, $1 = ANY (plans) FROM working_workers;
