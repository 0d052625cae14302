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
    CONSTRAINT running_task_has_a_lease CHECK (((state <> 'running'::text) OR (ROW(token, lease_until) IS NOT NULL))),
    CONSTRAINT task_kind_is_known CHECK ((kind = ANY (ARRAY['compute'::text, 'backup'::text, 'gate'::text, 'fold'::text]))),
    CONSTRAINT task_state_is_known CHECK ((state = ANY (ARRAY['pending'::text, 'running'::text, 'done'::text, 'failed'::text, 'held'::text]))),
    CONSTRAINT task_waits_on_a_count CHECK ((waiting_on >= 0))
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='20000');

CREATE FUNCTION claim_own(wanted text, plans text[], lease interval) RETURNS SETOF tasks
    LANGUAGE plpgsql
    AS $$
DECLARE
    chosen bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT id INTO chosen FROM tasks next
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('gate', 'fold') AND kind = wanted
        AND plan = ANY (plans) AND not_before <= now()
        AND NOT EXISTS (
            SELECT FROM tasks
            WHERE kind = wanted AND state = 'running' AND job_id = next.job_id AND index = next.index)
    ORDER BY demotion, priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;

CREATE FUNCTION claim_task(worker uuid, lease interval, free_memory bigint DEFAULT NULL::bigint, is_ahead boolean DEFAULT false) RETURNS SETOF tasks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    AS $$
DECLARE
    able workers;
    chosen tasks;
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
    SELECT * INTO chosen FROM tasks
    WHERE state = 'pending' AND waiting_on = 0 AND kind IN ('compute', 'backup')
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
        AND (barred IS NULL OR worker <> ALL (barred))
    ORDER BY demotion, priority DESC, job_id, band, round, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SET LOCAL synchronous_commit = off;
    IF is_ahead AND (chosen.stage = 0 OR chosen.kind = 'backup') THEN
        RETURN;
    ELSIF chosen.memory > free_memory OR free_memory IS NOT NULL AND would_mix(worker, chosen) THEN
        chosen.token := NULL;
        RETURN NEXT chosen;
    ELSE
        RETURN QUERY SELECT * FROM start_task(chosen.id, worker, lease);
    END IF;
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
    CONSTRAINT job_state_is_known CHECK ((state = ANY (ARRAY['running'::text, 'done'::text, 'failed'::text, 'cancelled'::text])))
);

CREATE FUNCTION idle_state(job bigint) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT CASE jobs.state WHEN 'running'::text THEN 'pending'::text ELSE 'held'::text END AS "case" FROM jobs WHERE (jobs.id = idle_state.job));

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
    PERFORM pg_notify('circum', 'tasks'), pg_notify('circum', 'folds');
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
    set_aside text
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
    workers.set_aside
   FROM workers
  WHERE ((workers.live_until > now()) AND (workers.set_aside IS NULL) AND (NOT workers.has_left));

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

ALTER TABLE ONLY workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);

CREATE UNIQUE INDEX cluster_has_one_row ON cluster USING btree ((true));

CREATE INDEX dependencies_needed_by ON dependencies USING btree (needs_id);

CREATE INDEX events_recent_errors ON events USING btree (id) WHERE is_error;

CREATE UNIQUE INDEX job_is_submitted_once ON jobs USING btree (spec, key) WHERE (state <> 'cancelled'::text);

CREATE INDEX jobs_demoted ON jobs USING btree (id) WHERE (demotion > 0);

CREATE INDEX tasks_backing_up ON tasks USING btree (id) WHERE (kind = 'backup'::text);

CREATE INDEX tasks_barred ON tasks USING btree (job_id) WHERE ((barred IS NOT NULL) AND (kind = 'compute'::text));

CREATE INDEX tasks_closing ON tasks USING btree (job_id, band, round) WHERE ((kind = ANY (ARRAY['gate'::text, 'fold'::text])) AND (state <> 'done'::text));

CREATE INDEX tasks_folding ON tasks USING btree (job_id, index) WHERE (kind = 'fold'::text);

CREATE INDEX tasks_losing ON tasks USING btree (job_id) WHERE ((losses > 0) AND (state <> 'done'::text));

CREATE INDEX tasks_ready ON tasks USING btree (demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['compute'::text, 'backup'::text])));

CREATE INDEX tasks_ready_for_coordinators ON tasks USING btree (kind, demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['gate'::text, 'fold'::text])));

CREATE INDEX tasks_running ON tasks USING btree (id) WHERE (state = 'running'::text);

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

ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_needs_id_fkey FOREIGN KEY (needs_id) REFERENCES jobs(id);

ALTER TABLE ONLY rounds
    ADD CONSTRAINT rounds_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id) ON DELETE CASCADE;

ALTER TABLE ONLY suspects
    ADD CONSTRAINT suspects_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;

ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_job_id_fkey FOREIGN KEY (job_id) REFERENCES jobs(id);
