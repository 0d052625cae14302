-- The table `damaged_parts`: finished parts that the store has lost or changed.

-- OF_JOB(job)
SELECT degree, sha256, damage FROM damaged_parts WHERE job_id = $1 ORDER BY degree, damage;

-- JOBS_AMONG(jobs)
SELECT DISTINCT job_id FROM damaged_parts WHERE job_id = ANY ($1);

-- RECORD(job, degree, sha256, damage)
INSERT INTO damaged_parts
SELECT job_id, degree, $3, $4 FROM coefficients WHERE (job_id, degree) = ($1, $2)
ON CONFLICT DO NOTHING;

-- FORGET(job, degree, sha256)
DELETE FROM damaged_parts WHERE (job_id, degree, sha256) = ($1, $2, $3);
