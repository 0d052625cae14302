-- The whole schema, as the migrations leave it. It is generated, and only for reading: the migrations say why.
-- To write it anew, run `UPDATE=1 cargo test -p circum-coordinator schema`.

SET check_function_bodies = false;

CREATE TABLE tasks (
    id bigint NOT NULL,
    job_id bigint NOT NULL,
    round integer NOT NULL,
    stage integer NOT NULL,
    index bigint NOT NULL,
    phase text NOT NULL,
    plan text NOT NULL,
    memory bigint NOT NULL,
    work double precision NOT NULL,
    priority integer NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    waiting_on integer DEFAULT 0 NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    worker_id uuid,
    not_before timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    token uuid,
    lease_until timestamp with time zone,
    progress real DEFAULT 0 NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    block text,
    kind text NOT NULL,
    band integer DEFAULT 0 NOT NULL,
    barred uuid[],
    digest bigint,
    losses integer DEFAULT 0 NOT NULL,
    demotion integer DEFAULT 0 NOT NULL,
    bytes bigint DEFAULT 0 NOT NULL,
    parent_id bigint,
    keeper uuid,
    errand bytea,
    findings bytea,
    CONSTRAINT running_task_has_a_lease CHECK (((state <> 'running'::text) OR (ROW(token, lease_until) IS NOT NULL))),
    CONSTRAINT task_kind_is_known CHECK ((kind = ANY (ARRAY['compute'::text, 'backup'::text, 'gate'::text, 'fold'::text, 'errand'::text]))),
    CONSTRAINT task_state_is_known CHECK ((state = ANY (ARRAY['pending'::text, 'running'::text, 'done'::text, 'failed'::text, 'held'::text]))),
    CONSTRAINT task_waits_on_a_count CHECK ((waiting_on >= 0))
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='20000');

CREATE TABLE workers (
    id uuid NOT NULL,
    name text NOT NULL,
    version text NOT NULL,
    plans text[] NOT NULL,
    kernel text NOT NULL,
    threads integer NOT NULL,
    memory bigint NOT NULL,
    live_until timestamp with time zone NOT NULL,
    has_left boolean DEFAULT false NOT NULL,
    set_aside text,
    is_direct boolean DEFAULT false NOT NULL,
    obstacle text,
    scratch bigint DEFAULT 0 NOT NULL,
    last_job bigint DEFAULT 0 NOT NULL,
    is_undone boolean DEFAULT false NOT NULL
);

CREATE VIEW working_workers AS
 SELECT workers.id,
    workers.name,
    workers.version,
    workers.plans,
    workers.kernel,
    workers.threads,
    workers.memory,
    workers.live_until,
    workers.has_left,
    workers.set_aside,
    workers.is_direct,
    workers.obstacle,
    workers.scratch,
    workers.last_job,
    workers.is_undone
   FROM workers
  WHERE ((workers.live_until > now()) AND (workers.set_aside IS NULL) AND (NOT workers.has_left));

CREATE FUNCTION can_run(able working_workers, errand tasks) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT able.id <> ALL (errand.barred) AND coalesce(
        errand.keeper = able.id,
        able.is_direct AND errand.plan = ANY (able.plans) AND errand.memory <= able.memory)
$$;

CREATE FUNCTION claim_errand(worker uuid, lease interval, wants_check boolean) RETURNS SETOF tasks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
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

CREATE FUNCTION claim_own(wanted text, plans text[], lease interval, most_bytes bigint DEFAULT NULL::bigint, shared_bytes bigint DEFAULT NULL::bigint) RETURNS SETOF tasks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    AS $$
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

CREATE FUNCTION claim_task(worker uuid, lease interval, free_memory bigint DEFAULT NULL::bigint, is_ahead boolean DEFAULT false) RETURNS SETOF tasks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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

CREATE FUNCTION drop_hand_in() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM tasks WHERE parent_id = OLD.id;
    RETURN NULL;
END $$;

CREATE FUNCTION finish_backup(job bigint, task bigint, attempt uuid, result text, result_digest bigint) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    backup tasks;
    original bigint;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    DELETE FROM tasks WHERE id = task AND token = attempt AND state = 'running' RETURNING * INTO backup;
    SELECT id INTO original FROM tasks
    WHERE (job_id, round, stage, index, kind) = (job, backup.round, backup.stage, backup.index, 'compute')
        AND state IN ('pending', 'held', 'running') AND waiting_on = 0
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    PERFORM release_tasks(ARRAY[original], 'withdrawn', 'another worker finished it first');
    UPDATE tasks
    SET state = 'running', worker_id = backup.worker_id, token = attempt, lease_until = now(),
        started_at = backup.started_at
    WHERE id = original;
    INSERT INTO attempts (task_id, token, worker_id, started_at)
    VALUES (original, attempt, backup.worker_id, backup.started_at);
    RETURN finish_task(job, original, attempt, result, result_digest);
END $$;

CREATE FUNCTION finish_task(job bigint, task bigint, attempt uuid, result text, result_digest bigint DEFAULT NULL::bigint) RETURNS boolean
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
    dependent bigint;
    unblocked record;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    UPDATE tasks SET state = 'done', block = result, digest = result_digest, finished_at = now()
    WHERE id = task AND token = attempt AND state = 'running' AND kind <> 'backup';
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    UPDATE attempts SET outcome = 'done', ended_at = now() WHERE task_id = task AND token = attempt;
    -- In a fixed order, so that two tasks that finish together cannot deadlock.
    FOR dependent IN SELECT task_id FROM dependencies WHERE needs_id = task ORDER BY task_id LOOP
        UPDATE tasks SET waiting_on = waiting_on - 1 WHERE id = dependent
        RETURNING waiting_on, kind INTO unblocked;
        IF unblocked.waiting_on = 0 THEN
            PERFORM pg_notify('circum', CASE WHEN unblocked.kind IN ('gate', 'fold') THEN 'folds' ELSE 'tasks' END);
        END IF;
    END LOOP;
    RETURN true;
END $$;

CREATE TABLE jobs (
    id bigint NOT NULL,
    spec jsonb NOT NULL,
    key text NOT NULL,
    priority integer NOT NULL,
    needs_id bigint,
    is_requested boolean DEFAULT false NOT NULL,
    state text DEFAULT 'running'::text NOT NULL,
    error text,
    submitted_at timestamp with time zone DEFAULT now() NOT NULL,
    ended_at timestamp with time zone,
    final_counts jsonb,
    expected_tasks bigint DEFAULT 0 NOT NULL,
    expected_work double precision DEFAULT 0 NOT NULL,
    planner_memory bigint,
    may_reroute boolean DEFAULT false NOT NULL,
    lots jsonb NOT NULL,
    storage_limit bigint,
    demotion integer DEFAULT 0 NOT NULL,
    audited_at timestamp with time zone,
    plan text,
    cut jsonb,
    is_paused boolean DEFAULT false NOT NULL,
    submitter text DEFAULT ''::text NOT NULL,
    asked jsonb,
    served_at timestamp with time zone,
    CONSTRAINT job_state_is_known CHECK ((state = ANY (ARRAY['running'::text, 'done'::text, 'failed'::text, 'cancelled'::text])))
);

CREATE FUNCTION first_task(able workers, job jobs, only_band integer, skipped integer[]) RETURNS tasks
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION first_task_by_homes(able workers, job jobs) RETURNS tasks
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION follow_job(job bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    idle text := idle_state(job);
BEGIN
    UPDATE tasks SET state = idle WHERE job_id = job AND state IN ('pending', 'held') AND state <> idle;
    IF idle = 'pending' THEN
        UPDATE tasks SET failures = 0, not_before = now(), state = CASE state WHEN 'failed' THEN idle ELSE state END
        WHERE job_id = job AND failures > 0;
        PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
    END IF;
END $$;

CREATE FUNCTION forget_plan() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    NEW.plan := NULL;
    NEW.cut := NULL;
    RETURN NEW;
END $$;

CREATE FUNCTION idle_state(job bigint) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT CASE WHEN ((jobs.state = 'running'::text) AND (NOT jobs.is_paused)) THEN 'pending'::text ELSE 'held'::text END AS "case" FROM jobs WHERE (jobs.id = idle_state.job));

CREATE FUNCTION is_handing_in(job bigint, of_band integer) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT FROM tasks WHERE ((tasks.parent_id IS NOT NULL) AND ((tasks.job_id = is_handing_in.job) AND (tasks.band = is_handing_in.of_band) AND (tasks.phase = 'hand-in'::text)))));

CREATE FUNCTION jobs_in_turn(last_job bigint) RETURNS SETOF jobs
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION must_wait(fold tasks, shared_bytes bigint) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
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

CREATE FUNCTION release_tasks(ids bigint[], ending text, cause text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE tasks SET state = idle_state(job_id), token = NULL WHERE id = ANY (ids) AND state = 'running';
    IF FOUND THEN
        UPDATE attempts SET outcome = ending, error = cause, ended_at = now()
        WHERE task_id = ANY (ids) AND ended_at IS NULL;
        PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
    END IF;
END $$;

CREATE FUNCTION reopen_tasks(ids bigint[], wrong boolean DEFAULT true) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION restart_folds_beside(reopened bigint[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION spec_of(job bigint) RETURNS jsonb
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    AS $$
BEGIN
    RETURN (SELECT with_plan(jobs) FROM jobs WHERE id = job);
END $$;

CREATE FUNCTION start_task(chosen bigint, worker uuid, lease interval) RETURNS SETOF tasks
    LANGUAGE plpgsql
    AS $$
DECLARE
    started tasks;
BEGIN
    UPDATE tasks
    SET state = 'running', worker_id = worker, token = gen_random_uuid(), lease_until = now() + lease,
        progress = 0, started_at = now()
    WHERE id = chosen
    RETURNING * INTO started;
    IF FOUND THEN
        -- A claim that a crash forgets is like a lost lease, so nobody need wait for the disk.
        SET LOCAL synchronous_commit = off;
        INSERT INTO attempts (task_id, token, worker_id) VALUES (started.id, started.token, worker);
        RETURN NEXT started;
    END IF;
END $$;

CREATE FUNCTION strike_task(task bigint, most integer) RETURNS SETOF tasks
    LANGUAGE sql
    AS $$
    UPDATE tasks SET failures = failures + 1, not_before = now() + (failures + 1) * interval '1 second',
        state = CASE WHEN failures + 1 >= most THEN 'failed' ELSE state END
    WHERE id = task
    RETURNING *
$$;

CREATE FUNCTION with_plan(job jobs) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT job.spec || jsonb_build_object('plan', job.plan, 'cut', job.cut)
$$;

CREATE FUNCTION would_mix(worker uuid, chosen tasks) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM jobs WHERE demotion > 0) THEN
        RETURN false;
    END IF;
    RETURN EXISTS (
        SELECT FROM tasks
        WHERE state = 'running' AND worker_id = worker AND job_id <> chosen.job_id
            AND demotion + chosen.demotion > 0);
END $$;

CREATE TABLE attempts (
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    worker_id uuid,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    ended_at timestamp with time zone,
    outcome text,
    error text,
    CONSTRAINT attempt_outcome_is_known CHECK ((outcome = ANY (ARRAY['done'::text, 'failed'::text, 'lost'::text, 'handed back'::text, 'withdrawn'::text, 'wrong'::text])))
);

CREATE TABLE cluster (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    has_store boolean DEFAULT false NOT NULL
);

CREATE TABLE coefficients (
    job_id bigint NOT NULL,
    degree integer NOT NULL,
    rounds integer[] NOT NULL,
    terms bigint NOT NULL,
    parts jsonb NOT NULL
);

CREATE TABLE damaged_parts (
    job_id bigint NOT NULL,
    degree integer NOT NULL,
    sha256 text NOT NULL,
    damage text NOT NULL
);

CREATE TABLE dependencies (
    task_id bigint NOT NULL,
    needs_id bigint NOT NULL
);

CREATE SEQUENCE errand_numbers
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE events (
    id bigint NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    is_error boolean NOT NULL,
    job_id bigint,
    task_id bigint,
    worker text,
    message text NOT NULL
);

ALTER TABLE events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE garbage (
    id bigint NOT NULL,
    name text NOT NULL,
    not_before timestamp with time zone NOT NULL
);

ALTER TABLE garbage ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME garbage_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE homes (
    job_id bigint NOT NULL,
    band integer NOT NULL,
    bytes bigint NOT NULL,
    memory bigint NOT NULL,
    work double precision NOT NULL,
    spare_bytes bigint NOT NULL,
    keeper uuid,
    is_open boolean DEFAULT true NOT NULL
);

ALTER TABLE jobs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rounds (
    job_id bigint NOT NULL,
    band integer NOT NULL,
    round integer NOT NULL,
    bytes bigint NOT NULL,
    kept_bytes bigint NOT NULL,
    has_begun boolean DEFAULT false NOT NULL,
    only_lots bigint[]
);

CREATE VIEW reservations AS
 SELECT rounds.job_id,
    rounds.band,
    rounds.round,
    openness.is_open,
        CASE
            WHEN openness.is_open THEN rounds.bytes
            ELSE rounds.kept_bytes
        END AS bytes
   FROM rounds,
    LATERAL ( SELECT (EXISTS ( SELECT
                   FROM tasks
                  WHERE (((tasks.job_id = rounds.job_id) AND (tasks.band = rounds.band) AND (tasks.round = rounds.round)) AND (tasks.kind = ANY (ARRAY['gate'::text, 'fold'::text])) AND (tasks.state <> 'done'::text)))) AS is_open) openness
  WHERE rounds.has_begun;

CREATE TABLE store_marks (
    name text NOT NULL,
    is_seen boolean
);

CREATE TABLE suspects (
    inquiry uuid NOT NULL,
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    worker_id uuid,
    digest bigint
);

CREATE VIEW task_counts AS
 SELECT tasks.job_id,
    tasks.round,
    tasks.stage,
    tasks.phase,
    count(*) AS total,
    count(*) FILTER (WHERE (tasks.state = 'done'::text)) AS done,
    count(*) FILTER (WHERE (tasks.state = 'running'::text)) AS running,
    count(*) FILTER (WHERE ((tasks.state = 'pending'::text) AND (tasks.waiting_on = 0))) AS ready,
    count(*) FILTER (WHERE (tasks.state = 'failed'::text)) AS failed,
    count(*) FILTER (WHERE (tasks.finished_at > (now() - '00:01:00'::interval))) AS recent,
    sum(tasks.work) AS work,
    sum((tasks.work *
        CASE tasks.state
            WHEN 'done'::text THEN (1)::real
            WHEN 'running'::text THEN tasks.progress
            ELSE (0)::real
        END)) AS work_done,
    COALESCE(sum(tasks.work) FILTER (WHERE (tasks.finished_at > (now() - '00:01:00'::interval))), (0)::double precision) AS recent_work,
    (EXTRACT(epoch FROM (now() - min(tasks.started_at))))::double precision AS seconds_since_start
   FROM tasks
  WHERE (tasks.kind = ANY (ARRAY['compute'::text, 'fold'::text]))
  GROUP BY tasks.job_id, tasks.round, tasks.stage, tasks.phase;

ALTER TABLE tasks ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME tasks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE uploads (
    name text NOT NULL,
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    staging text NOT NULL,
    bytes bigint NOT NULL
);

ALTER TABLE ONLY attempts
    ADD CONSTRAINT attempts_pkey PRIMARY KEY (task_id, token);

ALTER TABLE ONLY coefficients
    ADD CONSTRAINT coefficients_pkey PRIMARY KEY (job_id, degree);

ALTER TABLE ONLY damaged_parts
    ADD CONSTRAINT damaged_parts_pkey PRIMARY KEY (job_id, degree, sha256);

ALTER TABLE ONLY dependencies
    ADD CONSTRAINT dependencies_pkey PRIMARY KEY (task_id, needs_id);

ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY garbage
    ADD CONSTRAINT garbage_pkey PRIMARY KEY (id);

ALTER TABLE ONLY homes
    ADD CONSTRAINT homes_pkey PRIMARY KEY (job_id, band);

ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rounds
    ADD CONSTRAINT rounds_pkey PRIMARY KEY (job_id, band, round);

ALTER TABLE ONLY store_marks
    ADD CONSTRAINT store_marks_pkey PRIMARY KEY (name);

ALTER TABLE ONLY suspects
    ADD CONSTRAINT suspects_pkey PRIMARY KEY (task_id, inquiry);

ALTER TABLE ONLY tasks
    ADD CONSTRAINT task_is_queued_once UNIQUE (job_id, round, stage, index, kind);

ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (name);

ALTER TABLE ONLY workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);

CREATE UNIQUE INDEX cluster_has_one_row ON cluster USING btree ((true));

CREATE INDEX dependencies_needed_by ON dependencies USING btree (needs_id);

CREATE INDEX events_recent_errors ON events USING btree (id) WHERE is_error;

CREATE UNIQUE INDEX job_is_submitted_once ON jobs USING btree (md5((spec)::text), key) WHERE (state <> 'cancelled'::text);

CREATE INDEX jobs_demoted ON jobs USING btree (id) WHERE (demotion > 0);

CREATE INDEX jobs_running ON jobs USING btree (id) WHERE (state = 'running'::text);

CREATE INDEX tasks_backing_up ON tasks USING btree (id) WHERE (kind = 'backup'::text);

CREATE INDEX tasks_barred ON tasks USING btree (job_id) WHERE ((barred IS NOT NULL) AND (kind = 'compute'::text));

CREATE INDEX tasks_closing ON tasks USING btree (job_id, band, round) WHERE ((kind = ANY (ARRAY['gate'::text, 'fold'::text])) AND (state <> 'done'::text));

CREATE INDEX tasks_folding ON tasks USING btree (job_id, index) WHERE (kind = 'fold'::text);

CREATE INDEX tasks_kept ON tasks USING btree (job_id, band) WHERE (block ~~ 'kept/%'::text);

CREATE INDEX tasks_losing ON tasks USING btree (job_id) WHERE ((losses > 0) AND (state <> 'done'::text));

CREATE INDEX tasks_of_parents ON tasks USING btree (parent_id) WHERE (parent_id IS NOT NULL);

CREATE INDEX tasks_ready ON tasks USING btree (demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['compute'::text, 'backup'::text])));

CREATE INDEX tasks_ready_errands ON tasks USING btree (demotion, priority DESC, id) WHERE ((kind = 'errand'::text) AND (state = 'pending'::text));

CREATE INDEX tasks_ready_for_coordinators ON tasks USING btree (kind, demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['gate'::text, 'fold'::text])));

CREATE INDEX tasks_running ON tasks USING btree (id) WHERE (state = 'running'::text);

CREATE TRIGGER hand_in_follows_block AFTER UPDATE OF block ON tasks FOR EACH ROW WHEN (((old.block ~~ 'kept/%'::text) AND (new.block IS DISTINCT FROM old.block))) EXECUTE FUNCTION drop_hand_in();

CREATE TRIGGER plan_follows_spec BEFORE UPDATE OF spec ON jobs FOR EACH ROW WHEN (((new.spec <> old.spec) AND (new.plan = old.plan))) EXECUTE FUNCTION forget_plan();

ALTER TABLE ONLY attempts
    ADD CONSTRAINT attempts_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;

ALTER TABLE ONLY coefficients
    ADD CONSTRAINT coefficients_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id);

ALTER TABLE ONLY damaged_parts
    ADD CONSTRAINT damaged_parts_job_id_degree_fkey FOREIGN KEY (job_id, degree) REFERENCES coefficients(job_id, degree) ON DELETE CASCADE;

ALTER TABLE ONLY dependencies
    ADD CONSTRAINT dependencies_needs_id_fkey FOREIGN KEY (needs_id) REFERENCES tasks(id) ON DELETE CASCADE;

ALTER TABLE ONLY dependencies
    ADD CONSTRAINT dependencies_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;

ALTER TABLE ONLY homes
    ADD CONSTRAINT homes_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id) ON DELETE CASCADE;

ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_needs_id_fkey FOREIGN KEY (needs_id) REFERENCES jobs(id);

ALTER TABLE ONLY rounds
    ADD CONSTRAINT rounds_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id) ON DELETE CASCADE;

ALTER TABLE ONLY suspects
    ADD CONSTRAINT suspects_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;

ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id);

ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES tasks(id) ON DELETE CASCADE;
