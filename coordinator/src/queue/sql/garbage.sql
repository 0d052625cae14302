-- The table `garbage`: what is to be deleted from the store.

-- ADD_SPENT_BLOCKS(job, band, round)
WITH spent AS (
    SELECT id, block FROM tasks
    WHERE (job_id, band, round) = ($1, $2, $3) AND block IS NOT NULL AND NOT EXISTS (
        SELECT FROM dependencies JOIN tasks reader ON reader.id = task_id
        WHERE needs_id = tasks.id AND reader.kind <> 'backup'
            AND (reader.kind = 'fold' OR reader.state <> 'done'))
), forgotten AS (
    UPDATE tasks SET block = NULL WHERE id IN (SELECT id FROM spent)
)
INSERT INTO garbage (name, not_before) SELECT block, now() FROM spent;

-- ADD_BAND(job, band)
WITH dropped AS (
    DELETE FROM tasks WHERE (job_id, band) = ($1, $2) AND state <> 'done'
), spent AS (
    SELECT id, block FROM tasks
    WHERE (job_id, band) = ($1, $2) AND state = 'done' AND block IS NOT NULL
), forgotten AS (
    UPDATE tasks SET block = NULL WHERE id IN (SELECT id FROM spent)
)
INSERT INTO garbage (name, not_before) SELECT block, now() FROM spent;

-- SPARE(names)
DELETE FROM garbage WHERE name = ANY ($1);

-- ADD_TWICE(name)
INSERT INTO garbage (name, not_before)
VALUES ($1, now()), ($1, now() + interval '1 hour');

-- TAKE_DUE()
UPDATE garbage SET not_before = now() + interval '1 minute'
WHERE id IN (
    SELECT id FROM garbage WHERE not_before <= now() LIMIT 1000 FOR UPDATE SKIP LOCKED)
RETURNING id, name;

-- FORGET(ids)
DELETE FROM garbage WHERE id = ANY ($1);
