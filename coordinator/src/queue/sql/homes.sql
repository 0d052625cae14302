-- The table `homes`: the bands whose blocks may stay on one worker.

-- ADD(job, homes)
INSERT INTO homes (job_id, band, bytes, memory, work, spare_bytes)
SELECT $1, new.*
FROM jsonb_to_recordset($2) AS new (band int, bytes bigint, memory bigint, work float8, spare_bytes bigint);

-- IS_KEEPER(task)
SELECT EXISTS (
    SELECT FROM tasks JOIN homes USING (job_id, band)
    WHERE id = $1 AND kind = 'compute' AND is_open AND homes.keeper = worker_id);

-- CLOSE(job, band)
UPDATE homes SET is_open = false WHERE (job_id, band) = ($1, $2) AND is_open;

-- AT_RISK(leaving_worker)
SELECT job_id, band FROM homes
WHERE is_open AND keeper IS NOT NULL AND (keeper = $1 OR idle_state(job_id) = 'held');

-- VACATE(job, band, may_reopen)
WITH errands AS (UPDATE tasks SET keeper = NULL WHERE (job_id, band) = ($1, $2) AND parent_id IS NOT NULL)
UPDATE homes SET keeper = NULL, is_open = is_open AND $3 WHERE (job_id, band) = ($1, $2);

-- FORSAKEN(most_setbacks, counts_silence, lease)
SELECT job_id, band, keeper, is_gone
FROM homes, LATERAL (SELECT NOT EXISTS (
    SELECT FROM workers WHERE id = keeper AND set_aside IS NULL AND NOT has_left
        AND (live_until > now() OR NOT $2 OR pg_postmaster_start_time() > now() - $3)) AS is_gone) standing
WHERE keeper IS NOT NULL AND (is_gone OR EXISTS (
    SELECT FROM tasks
    WHERE job_id = homes.job_id AND band = homes.band AND state = 'pending' AND waiting_on = 0
        AND kind = 'compute' AND worker_id = homes.keeper AND failures + losses >= $1
    UNION ALL
    SELECT FROM tasks
    WHERE job_id = homes.job_id AND band = homes.band AND state = 'pending'
        AND kind = 'errand' AND keeper = homes.keeper AND (losses >= $1 OR keeper = ANY (barred))));

-- LOCK(job, band, keeper)
SELECT FROM homes WHERE (job_id, band, keeper) = ($1, $2, $3) FOR UPDATE;

-- DROP_JOB(job)
WITH blocks AS (UPDATE tasks SET block = NULL WHERE job_id = $1 AND block LIKE 'kept/%')
DELETE FROM homes WHERE job_id = $1;
