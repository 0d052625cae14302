-- The table `uploads`: the objects that workers write themselves, until those objects count.

-- ADD(name, task, token, staging, bytes)
INSERT INTO uploads
SELECT $1, id, token, $4, $5 FROM tasks WHERE (id, token, state) = ($2, $3, 'running') FOR SHARE
ON CONFLICT DO NOTHING;

-- FIND(name)
SELECT name, staging, bytes FROM uploads WHERE name = $1;

-- OF_ATTEMPT(token)
SELECT name, staging, bytes FROM uploads WHERE token = $1;

-- ABANDONED()
SELECT name, staging, bytes FROM uploads WHERE NOT EXISTS (
    SELECT FROM tasks
    WHERE id = task_id AND token = uploads.token AND (state = 'running' OR kind = 'errand' AND phase = 'lift'))
LIMIT 1000;

-- UNKNOWN_AMONG(stagings)
SELECT unnest($1::text[]) EXCEPT SELECT staging FROM uploads;

-- FORGET(names)
DELETE FROM uploads WHERE name = ANY ($1);
