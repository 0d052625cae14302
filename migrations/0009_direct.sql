-- Workers that use the store themselves, and jobs that share a cluster. The functions here replace those of
-- the same name.

ALTER TABLE jobs
    -- Its stored state stays 'running', and its tasks are held.
    ADD COLUMN is_paused boolean NOT NULL DEFAULT false,
    ADD COLUMN submitter text NOT NULL DEFAULT '',
    -- The spec as it was submitted. The job's own also depends on the nodes that it was cut for.
    ADD COLUMN asked jsonb,
    -- When one of its rounds last began.
    ADD COLUMN served_at timestamptz;
CREATE INDEX jobs_running ON jobs (id) WHERE state = 'running';

CREATE OR REPLACE FUNCTION idle_state(job bigint) RETURNS text
LANGUAGE sql STABLE
RETURN (SELECT CASE WHEN state = 'running' AND NOT is_paused THEN 'pending' ELSE 'held' END FROM jobs WHERE id = job);

ALTER TABLE workers
    -- Whether it uses the store itself, and if it has tried in vain, why it cannot.
    ADD COLUMN is_direct boolean NOT NULL DEFAULT false,
    ADD COLUMN obstacle text,
    -- The bytes of blocks that it can keep.
    ADD COLUMN scratch bigint NOT NULL DEFAULT 0,
    -- The job of its latest task.
    ADD COLUMN last_job bigint NOT NULL DEFAULT 0,
    -- Whether all that it left unchecked, when it was set aside, has been queued again.
    ADD COLUMN is_undone boolean NOT NULL DEFAULT false;
CREATE OR REPLACE VIEW working_workers AS
    SELECT * FROM workers WHERE live_until > now() AND set_aside IS NULL AND NOT has_left;

-- An *errand* is a share of a fold, or the hand-in of a kept block: see `queue/errands.rs` and `queue/homes.rs`.
ALTER TABLE tasks
    DROP CONSTRAINT task_kind_is_known,
    ADD CONSTRAINT task_kind_is_known CHECK (kind IN ('compute', 'backup', 'gate', 'fold', 'errand')),
    -- Of its block. For a fold and its errands, of the lot's residues modulo one prime.
    ADD COLUMN bytes bigint NOT NULL DEFAULT 0,
    -- An errand's fold, or the task whose block it hands in.
    ADD COLUMN parent_id bigint REFERENCES tasks ON DELETE CASCADE,
    -- The worker that keeps the blocks which the errand reads.
    ADD COLUMN keeper uuid,
    -- The messages `Errand` and `Findings` of circum.v1.
    ADD COLUMN errand bytea,
    ADD COLUMN findings bytea;
CREATE SEQUENCE errand_numbers;
CREATE INDEX tasks_of_parents ON tasks (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX tasks_ready_errands ON tasks (demotion, priority DESC, id) WHERE kind = 'errand' AND state = 'pending';
CREATE INDEX tasks_kept ON tasks (job_id, band) WHERE block LIKE 'kept/%';

-- The folds that are already queued get an even share of their round's residues.
UPDATE tasks SET bytes = kept_bytes / folds
FROM rounds JOIN (
    SELECT job_id, band, round, count(*) AS folds FROM tasks WHERE kind = 'fold' GROUP BY 1, 2, 3
) counts USING (job_id, band, round)
WHERE kind = 'fold' AND (tasks.job_id, tasks.band, tasks.round) = (rounds.job_id, rounds.band, rounds.round);

-- A hand-in lasts only as long as its block is kept.
CREATE FUNCTION drop_hand_in() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM tasks WHERE parent_id = OLD.id;
    RETURN NULL;
END $$;
CREATE TRIGGER hand_in_follows_block AFTER UPDATE OF block ON tasks
FOR EACH ROW WHEN (OLD.block LIKE 'kept/%' AND NEW.block IS DISTINCT FROM OLD.block) EXECUTE FUNCTION drop_hand_in();

-- The objects that workers write themselves, from when they are staged until they count.
CREATE TABLE uploads (
    name text PRIMARY KEY,
    -- No foreign key: the row outlives its task, so that the object is deleted.
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    -- The id of a multipart upload, or the name of a file in the store's staging folder.
    staging text NOT NULL,
    bytes bigint NOT NULL
);

-- The bands whose blocks may stay on one worker: see `queue/homes.rs`.
CREATE TABLE homes (
    job_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
    band integer NOT NULL,
    -- The bytes of all its blocks, the memory of its largest task, and the work of all its tasks.
    bytes bigint NOT NULL,
    memory bigint NOT NULL,
    work double precision NOT NULL,
    -- Its share of the bytes that helpers may yet send through the store. Only a job's sum counts.
    spare_bytes bigint NOT NULL,
    keeper uuid,
    -- Whether new blocks may be kept.
    is_open boolean NOT NULL DEFAULT true,
    PRIMARY KEY (job_id, band)
);

-- The running jobs, in the order in which a worker is to try them. Among jobs of equal priority, the one with
-- the fewest running tasks goes first, and then the one that follows the worker's `last_job`.
CREATE FUNCTION jobs_in_turn(last_job bigint) RETURNS SETOF jobs
LANGUAGE plpgsql AS $$
BEGIN
    IF (SELECT count(*) FROM jobs WHERE state = 'running') < 2 THEN
        RETURN QUERY SELECT * FROM jobs WHERE state = 'running';
    ELSE
        RETURN QUERY
        WITH busy AS MATERIALIZED (
            SELECT job_id, count(*) AS tasks FROM tasks WHERE state = 'running' AND kind = 'compute' GROUP BY 1)
        SELECT jobs.* FROM jobs LEFT JOIN busy ON job_id = id WHERE state = 'running'
        ORDER BY demotion, priority DESC, busy.tasks NULLS FIRST, id <= last_job, id;
    END IF;
END $$;

-- A job's first ready task that fits a worker when it is empty. It is of `only_band`, or else of no `skipped` band.
CREATE FUNCTION first_task(able workers, job jobs, only_band integer, skipped integer[]) RETURNS tasks
LANGUAGE plpgsql AS $$
DECLARE
    chosen tasks;
BEGIN
    SELECT * INTO chosen FROM tasks
    WHERE (demotion, priority, job_id) = (job.demotion, job.priority, job.id)
        AND band BETWEEN coalesce(only_band, -1) AND coalesce(only_band, 2147483647) AND band <> ALL (skipped)
        AND state = 'pending' AND waiting_on = 0 AND kind = 'compute'
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM able.id OR not_before <= now())
        AND (barred IS NULL OR able.id <> ALL (barred))
    ORDER BY band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN chosen;
END $$;

-- The same, for a job whose bands may have homes. The task's `keeper` is its band's, or the worker if that is
-- to become the band's keeper.
CREATE FUNCTION first_task_by_homes(able workers, job jobs) RETURNS tasks
LANGUAGE plpgsql AS $$
DECLARE
    chosen tasks;
    home homes;
    -- Whether every worker can have a band. Under a budget, only the bands that have begun count.
    has_enough boolean := (SELECT count(*) FROM working_workers) < CASE
        WHEN EXISTS (SELECT FROM rounds WHERE job_id = job.id AND NOT has_begun)
        THEN (SELECT count(DISTINCT band) FROM rounds WHERE job_id = job.id AND has_begun)
        ELSE (SELECT count(*) FROM homes WHERE job_id = job.id) END;
    room bigint := able.scratch - (SELECT coalesce(sum(bytes), 0) FROM homes WHERE keeper = able.id);
    free integer[] := ARRAY(
        SELECT band FROM homes
        WHERE job_id = job.id AND is_open AND keeper IS NULL AND has_enough AND bytes <= room
            AND memory <= able.memory);
    taken integer[] := ARRAY(
        SELECT band FROM homes
        WHERE job_id = job.id AND keeper IS NOT NULL AND (is_open OR EXISTS (
            SELECT FROM tasks WHERE (job_id, band) = (job.id, homes.band) AND block LIKE 'kept/%')));
    -- A keeper whose link cannot keep up would otherwise take more than its share.
    is_behind boolean := 1 < (
        SELECT count(DISTINCT (job_id, band)) FROM tasks
        WHERE parent_id IS NOT NULL AND keeper = able.id AND state IN ('pending', 'running'));
BEGIN
    -- Its own bands go first. Among the free ones, a large band should begin early so that small ones even out
    -- the end, and so should a quick one, so that the store has work early. The root is halfway between the two.
    FOR home IN
        SELECT * FROM homes
        WHERE job_id = job.id AND (band = ANY (taken) AND keeper = able.id OR band = ANY (free) AND NOT is_behind)
        ORDER BY keeper IS NULL, bytes / sqrt(work + 1) DESC, band
    LOOP
        chosen := first_task(able, job, home.band, '{}');
        CONTINUE WHEN chosen.id IS NULL;
        PERFORM FROM homes WHERE (job_id, band) = (job.id, home.band) AND coalesce(keeper, able.id) = able.id
        FOR UPDATE SKIP LOCKED;
        -- Another worker may have taken it since it was found free.
        CONTINUE WHEN NOT FOUND AND home.keeper IS DISTINCT FROM able.id;
        chosen.keeper := able.id;
        RETURN chosen;
    END LOOP;

    chosen := first_task(able, job, NULL, free || taken);
    IF chosen.id IS NOT NULL OR is_behind THEN
        RETURN chosen;
    END IF;

    -- It helps the band that has the most left, with a task that reads no kept block.
    FOR home IN
        SELECT * FROM homes WHERE job_id = job.id AND band = ANY (taken)
        ORDER BY (
            SELECT sum(tasks.work) FROM tasks
            WHERE (demotion, priority, job_id, band) = (job.demotion, job.priority, job.id, homes.band)
                AND state = 'pending' AND waiting_on = 0 AND kind = 'compute') DESC NULLS LAST
    LOOP
        chosen := first_task(able, job, home.band, '{}');
        CONTINUE WHEN chosen.id IS NULL OR EXISTS (SELECT FROM dependencies WHERE task_id = chosen.id)
            OR has_enough AND chosen.bytes > (SELECT sum(spare_bytes) FROM homes WHERE job_id = job.id);
        PERFORM FROM homes WHERE (job_id, band) = (job.id, home.band) FOR UPDATE SKIP LOCKED;
        CONTINUE WHEN NOT FOUND;
        chosen.keeper := home.keeper;
        RETURN chosen;
    END LOOP;
    RETURN NULL;
END $$;

-- Starts the first task that fits the worker when it is empty. If the worker's other tasks are in the way,
-- that task is returned without a token and not started: a later one in its place could starve it for ever.
-- The task that is returned has a `keeper` if the worker is to keep its block.
CREATE OR REPLACE FUNCTION claim_task(
    worker uuid, lease interval, free_memory bigint DEFAULT NULL, is_ahead boolean DEFAULT false
) RETURNS SETOF tasks
LANGUAGE plpgsql SET enable_seqscan = off SET enable_sort = off SET jit = off
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    able workers;
    job jobs;
    chosen tasks;
    started tasks;
BEGIN
    SELECT * INTO able FROM workers WHERE id = worker AND set_aside IS NULL AND NOT has_left;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    IF is_ahead THEN
        -- It must leave a task for each of the others.
        PERFORM FROM tasks WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup')
        ORDER BY demotion, priority DESC OFFSET (SELECT count(*) FROM working_workers WHERE id <> worker) LIMIT 1;
        IF NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    FOR job IN SELECT * FROM jobs_in_turn(able.last_job) LOOP
        IF EXISTS (SELECT FROM homes WHERE job_id = job.id AND (is_open AND able.scratch > 0 OR keeper IS NOT NULL)) THEN
            chosen := first_task_by_homes(able, job);
        ELSE
            chosen := first_task(able, job, NULL, '{}');
        END IF;
        EXIT WHEN chosen.id IS NOT NULL;
    END LOOP;
    IF chosen.id IS NULL THEN
        SELECT * INTO chosen FROM tasks
        WHERE kind = 'backup' AND state = 'pending' AND waiting_on = 0 AND NOT is_ahead
            AND memory <= able.memory AND plan = ANY (able.plans) AND worker <> ALL (barred)
            AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
        ORDER BY id LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    END IF;
    IF chosen.id IS NULL OR is_ahead AND chosen.stage = 0 THEN
        RETURN;
    END IF;
    SET LOCAL synchronous_commit = off;
    IF chosen.memory > free_memory OR free_memory IS NOT NULL AND would_mix(worker, chosen) THEN
        chosen.token := NULL;
        RETURN NEXT chosen;
        RETURN;
    END IF;

    SELECT * INTO started FROM start_task(chosen.id, worker, lease);
    IF chosen.keeper = worker THEN
        UPDATE homes SET keeper = worker WHERE (job_id, band) = (chosen.job_id, chosen.band) AND keeper IS NULL;
        started.keeper := worker;
    ELSIF chosen.keeper IS NOT NULL THEN
        UPDATE homes SET spare_bytes = spare_bytes - chosen.bytes WHERE (job_id, band) = (chosen.job_id, chosen.band);
    END IF;
    IF able.last_job <> chosen.job_id THEN
        UPDATE workers SET last_job = chosen.job_id
        WHERE id = (SELECT id FROM workers WHERE id = worker FOR NO KEY UPDATE SKIP LOCKED);
    END IF;
    RETURN NEXT started;
END $$;

CREATE FUNCTION can_run(able working_workers, errand tasks) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT able.id <> ALL (errand.barred) AND coalesce(
        errand.keeper = able.id,
        able.is_direct AND errand.plan = ANY (able.plans) AND errand.memory <= able.memory)
$$;

-- Starts a check, or an errand of another phase. Jobs of equal priority take turns, and within a job an errand
-- that no other worker can run goes first. Hand-ins go on while their job is held.
CREATE FUNCTION claim_errand(worker uuid, lease interval, wants_check boolean) RETURNS SETOF tasks
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    chosen bigint;
BEGIN
    WITH served AS MATERIALIZED (
        SELECT job_id, max(started_at) AS latest FROM tasks WHERE parent_id IS NOT NULL GROUP BY 1)
    SELECT tasks.id INTO chosen FROM tasks JOIN served USING (job_id), working_workers able
    WHERE able.id = worker AND parent_id IS NOT NULL AND (phase = 'check') = wants_check
        AND (state = 'pending' OR state = 'held' AND phase = 'hand-in')
        AND can_run(able, tasks) AND NOT would_mix(worker, tasks)
    ORDER BY demotion, priority DESC, served.latest NULLS FIRST, keeper IS NULL, tasks.id
    LIMIT 1 FOR NO KEY UPDATE OF tasks SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, worker, lease);
END $$;

-- Whether a band's kept blocks are on their way to the store.
CREATE FUNCTION is_handing_in(job bigint, of_band integer) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM tasks WHERE parent_id IS NOT NULL AND (job_id, band, phase) = (job, of_band, 'hand-in'));

-- Whether a fold must wait for the errands of another. A fold that will be shared out, since it has `shared_bytes`
-- or its band has a keeper, also waits for the lot's other primes: one lift then reads each residue once.
CREATE FUNCTION must_wait(fold tasks, shared_bytes bigint) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_shared boolean := fold.bytes >= shared_bytes OR EXISTS (
        SELECT FROM homes WHERE (job_id, band) = (fold.job_id, fold.band) AND keeper IS NOT NULL);
BEGIN
    IF EXISTS (SELECT FROM tasks WHERE parent_id = fold.id) THEN
        RETURN is_handing_in(fold.job_id, fold.band);
    END IF;
    RETURN EXISTS (
            SELECT FROM tasks other
            WHERE kind = 'fold' AND job_id = fold.job_id AND index = fold.index AND id <> fold.id
                AND (is_shared AND waiting_on > 0 OR EXISTS (SELECT FROM tasks WHERE parent_id = other.id)))
        -- A prime that is still behind a gate has no folds yet.
        OR is_shared IS TRUE AND EXISTS (
            SELECT FROM tasks WHERE (job_id, band, kind) = (fold.job_id, fold.band, 'gate') AND state <> 'done')
        OR is_handing_in(fold.job_id, fold.band);
END $$;

-- Starts a gate, a fold of up to `most_bytes`, or an errand that no worker can run. The folds of one lot take turns,
-- so that each sees the primes of those before it. So do jobs of equal priority.
DROP FUNCTION claim_own;
CREATE FUNCTION claim_own(
    wanted text, plans text[], lease interval, most_bytes bigint DEFAULT NULL, shared_bytes bigint DEFAULT NULL
) RETURNS SETOF tasks
-- A plan that sorts would ask `must_wait` about every ready fold, and stale statistics favour one.
LANGUAGE plpgsql SET enable_seqscan = off SET enable_sort = off SET jit = off AS $$
DECLARE
    job jobs;
    chosen bigint;
BEGIN
    IF wanted = 'errand' THEN
        SELECT id INTO chosen FROM tasks
        WHERE kind = 'errand' AND state = 'pending' AND keeper IS NULL AND plan = ANY (plans) AND not_before <= now()
            AND NOT EXISTS (SELECT FROM working_workers able WHERE can_run(able, tasks))
        ORDER BY demotion, priority DESC, id
        LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    ELSE
        PERFORM pg_advisory_xact_lock(0);
        FOR job IN
            SELECT * FROM jobs WHERE state = 'running'
            ORDER BY demotion, priority DESC, (
                SELECT max(started_at) FROM tasks
                WHERE kind = 'fold' AND job_id = jobs.id AND (SELECT count(*) FROM jobs WHERE state = 'running') > 1
            ) NULLS FIRST, id
        LOOP
            SELECT id INTO chosen FROM tasks next
            WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('gate', 'fold') AND kind = wanted
                AND (demotion, priority, job_id) = (job.demotion, job.priority, job.id)
                AND plan = ANY (plans) AND not_before <= now() AND bytes <= coalesce(most_bytes, bytes)
                AND NOT EXISTS (
                    SELECT FROM tasks
                    WHERE kind = wanted AND state = 'running' AND job_id = next.job_id AND index = next.index)
                AND (wanted = 'gate' OR NOT must_wait(next, shared_bytes))
            ORDER BY band, round, id
            LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
            EXIT WHEN chosen IS NOT NULL;
        END LOOP;
    END IF;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;

-- A fold and its errands may read any block of their band, so they mean nothing once one of those is made again.
CREATE FUNCTION restart_folds_beside(reopened bigint[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    folds bigint[] := ARRAY(
        SELECT DISTINCT coalesce(parent_id, id) FROM tasks reader
        WHERE (parent_id IS NOT NULL AND phase <> 'hand-in' OR kind = 'fold' AND state = 'running') AND EXISTS (
            SELECT FROM tasks
            WHERE id = ANY (reopened) AND job_id = reader.job_id AND band IN (reader.band, -1)));
BEGIN
    PERFORM release_tasks(folds, 'withdrawn', 'an input is being redone');
    DELETE FROM tasks WHERE parent_id = ANY (folds);
    UPDATE tasks SET waiting_on = (
        SELECT count(*) FROM dependencies JOIN tasks needed ON needed.id = needs_id
        WHERE task_id = tasks.id AND needed.state <> 'done')
    WHERE id = ANY (folds);
END $$;

-- Has the finished tasks `ids` done again, with those of their inputs that have been deleted. If their
-- blocks may be `wrong`, so is everything that was made from them. If they are only lost, what was made
-- from them stands, and just the gates and folds after them are run again.
CREATE OR REPLACE FUNCTION reopen_tasks(ids bigint[], wrong boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    reopened bigint[];
BEGIN
    WITH RECURSIVE downstream (id, spreads) AS (
        SELECT id, true FROM tasks WHERE id = ANY (ids) AND state = 'done'
        UNION
        SELECT task_id, wrong FROM downstream JOIN dependencies ON needs_id = downstream.id AND spreads
        JOIN tasks ON tasks.id = task_id AND state = 'done' AND (wrong OR kind <> 'compute')
    ), with_inputs (id) AS (
        SELECT id FROM downstream
        UNION
        SELECT needs_id FROM with_inputs JOIN dependencies ON task_id = with_inputs.id
        JOIN tasks ON tasks.id = needs_id AND state = 'done' AND block IS NULL
    )
    SELECT array_agg(id) INTO reopened FROM with_inputs;

    INSERT INTO garbage (name, not_before)
    SELECT block, now() FROM tasks WHERE id = ANY (reopened) AND block IS NOT NULL;
    UPDATE tasks SET state = idle_state(job_id), token = NULL, block = NULL, finished_at = NULL
    WHERE id = ANY (reopened);
    UPDATE tasks SET waiting_on = waiting_on + missing
    FROM (
        SELECT task_id, count(*) AS missing FROM dependencies
        WHERE needs_id = ANY (reopened) GROUP BY 1) counts
    WHERE id = task_id;
    PERFORM release_tasks(
        ARRAY(SELECT task_id FROM dependencies WHERE needs_id = ANY (reopened)),
        'withdrawn', 'an input is being redone');
    PERFORM restart_folds_beside(reopened);
    PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
END $$;
