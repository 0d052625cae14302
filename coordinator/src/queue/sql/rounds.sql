-- The table `rounds`, and the view `reservations` of those that have begun.

-- RESERVED()
SELECT job_id, sum(bytes)::bigint AS bytes, bool_or(is_paused) AS is_paused
FROM reservations JOIN jobs ON id = job_id GROUP BY 1 ORDER BY 2 DESC;

-- ADD(job, band, first, end, bytes, kept_bytes)
INSERT INTO rounds (job_id, band, round, bytes, kept_bytes)
SELECT $1, $2, generate_series($3::int, $4 - 1), $5, $6;

-- STANDING_OF_BAND(job, band)
SELECT coalesce(max(round) + 1, 0), count(*) FILTER (WHERE is_open IS NOT false) = 0,
    count(only_lots) > 0
FROM rounds LEFT JOIN reservations USING (job_id, band, round) WHERE job_id = $1 AND band = $2;

-- BAND_IS_UNDER_WAY(job, band)
SELECT EXISTS (SELECT FROM rounds WHERE (job_id, band) = ($1, $2));

-- KEEP_TO_LOTS(job, band, lots)
UPDATE rounds SET only_lots = $3 WHERE (job_id, band) = ($1, $2) AND NOT has_begun;

-- IS_OPEN(job, band, round)
SELECT EXISTS (SELECT FROM reservations WHERE (job_id, band, round) = ($1, $2, $3) AND is_open);

-- FORGET(job, only_band)
DELETE FROM rounds WHERE job_id = $1 AND band = coalesce($2, band);

-- LINE(only_job, budget)
WITH waiting AS (
    SELECT job_id, band, round, bytes, has_band_begun, jobs.demotion, jobs.priority, jobs.served_at,
        sum(bytes) OVER (PARTITION BY job_id) AS all_bytes,
        sum(bytes) OVER (PARTITION BY job_id ORDER BY band) - sum(bytes) OVER (PARTITION BY job_id, band) AS bytes_ahead
    FROM (SELECT *, bool_or(has_begun) OVER (PARTITION BY job_id, band) AS has_band_begun
          FROM rounds WHERE job_id = coalesce($1, job_id)) rounds
        JOIN jobs ON jobs.id = job_id LEFT JOIN jobs first ON first.id = jobs.needs_id
    WHERE NOT has_begun AND jobs.state = 'running' AND NOT jobs.is_paused AND coalesce(first.state, 'done') = 'done'
), reserved AS (
    SELECT job_id, sum(bytes) AS own_bytes FROM reservations WHERE $2::bigint IS NOT NULL GROUP BY 1)
SELECT job_id, band, round, bytes, has_band_begun FROM waiting LEFT JOIN reserved USING (job_id)
ORDER BY demotion,
    (priority = max(priority) OVER (PARTITION BY demotion)
        AND all_bytes + (SELECT coalesce(sum(own_bytes), 0) FROM reserved) <= $2) IS TRUE DESC,
    has_band_begun DESC, priority DESC, coalesce(own_bytes, 0) + bytes_ahead, served_at NULLS FIRST,
    job_id, band, round;

-- ACCOUNT(only_job, asking_job)
WITH asking AS (SELECT demotion FROM jobs WHERE id = $2)
SELECT (SELECT storage_limit FROM jobs WHERE id = $1), coalesce(sum(bytes), 0)::bigint,
    count(*) FILTER (WHERE is_open AND state = 'running' AND NOT is_paused AND demotion <= (TABLE asking)) > 0,
    count(*) FILTER (WHERE bytes > 0 AND demotion <= (TABLE asking)) = 0
FROM reservations JOIN jobs ON id = job_id WHERE job_id = coalesce($1, job_id);

-- BEGIN(job, band, round)
WITH job AS (UPDATE jobs SET served_at = now() WHERE id = $1)
UPDATE rounds SET has_begun = true WHERE (job_id, band, round) = ($1, $2, $3);

-- ONLY_LOTS(job, band, round)
SELECT only_lots FROM rounds WHERE (job_id, band, round) = ($1, $2, $3);
