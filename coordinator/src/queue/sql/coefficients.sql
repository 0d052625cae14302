-- The table `coefficients`: those that have passed their check, with their parts.

-- ADD(job, rounds, parts)
INSERT INTO coefficients (job_id, degree, rounds, terms, parts)
SELECT $1, (part->'degree')::int, $2, sum((part->'terms')::bigint),
    jsonb_agg(part ORDER BY place)
FROM jsonb_array_elements($3) WITH ORDINALITY AS parts (part, place) GROUP BY 2
ON CONFLICT DO NOTHING;

-- DEGREES(job)
SELECT degree FROM coefficients WHERE job_id = $1 ORDER BY degree;

-- WITHIN(job, lowest, highest)
SELECT rounds, parts FROM coefficients WHERE job_id = $1 AND degree BETWEEN $2 AND $3
ORDER BY degree DESC;

-- PARTS(job)
SELECT parts FROM coefficients WHERE job_id = $1;

-- PART(job, sha256, degree)
SELECT part FROM coefficients, jsonb_array_elements(parts) part
WHERE job_id = $1 AND degree = coalesce($3, degree)
    AND $2 IN (part->>'sha256', part->'version_1'->>'sha256') LIMIT 1;

-- FORGET(job, degrees)
DELETE FROM coefficients WHERE job_id = $1 AND degree = ANY ($2);

-- OVERVIEW(jobs)
SELECT job_id, degree, cardinality(rounds) AS primes, terms FROM coefficients
WHERE job_id = ANY ($1);

-- DROP_JOB(job)
DELETE FROM coefficients WHERE job_id = $1;
