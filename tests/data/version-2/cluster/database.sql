--
-- PostgreSQL database dump
--


-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: tasks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tasks (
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


--
-- Name: claim_own(text, text[], interval); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.claim_own(wanted text, plans text[], lease interval) RETURNS SETOF public.tasks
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


--
-- Name: claim_task(uuid, interval, bigint, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.claim_task(worker uuid, lease interval, free_memory bigint DEFAULT NULL::bigint, is_ahead boolean DEFAULT false) RETURNS SETOF public.tasks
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


--
-- Name: finish_backup(bigint, bigint, uuid, text, bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.finish_backup(job bigint, task bigint, attempt uuid, result text, result_digest bigint) RETURNS boolean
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


--
-- Name: finish_task(bigint, bigint, uuid, text, bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.finish_task(job bigint, task bigint, attempt uuid, result text, result_digest bigint DEFAULT NULL::bigint) RETURNS boolean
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


--
-- Name: follow_job(bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.follow_job(job bigint) RETURNS void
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


--
-- Name: jobs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.jobs (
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
    CONSTRAINT job_state_is_known CHECK ((state = ANY (ARRAY['running'::text, 'done'::text, 'failed'::text, 'cancelled'::text])))
);


--
-- Name: idle_state(bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.idle_state(job bigint) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT CASE jobs.state WHEN 'running'::text THEN 'pending'::text ELSE 'held'::text END AS "case" FROM public.jobs WHERE (jobs.id = idle_state.job));


--
-- Name: release_tasks(bigint[], text, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.release_tasks(ids bigint[], ending text, cause text) RETURNS void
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


--
-- Name: reopen_tasks(bigint[], boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.reopen_tasks(ids bigint[], wrong boolean DEFAULT true) RETURNS void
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


--
-- Name: spec_of(bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.spec_of(job bigint) RETURNS jsonb
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    AS $$
BEGIN
    RETURN (SELECT spec FROM jobs WHERE id = job);
END $$;


--
-- Name: start_task(bigint, uuid, interval); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.start_task(chosen bigint, worker uuid, lease interval) RETURNS SETOF public.tasks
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


--
-- Name: strike_task(bigint, integer); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.strike_task(task bigint, most integer) RETURNS SETOF public.tasks
    LANGUAGE sql
    AS $$
    UPDATE tasks SET failures = failures + 1, not_before = now() + (failures + 1) * interval '1 second',
        state = CASE WHEN failures + 1 >= most THEN 'failed' ELSE state END
    WHERE id = task
    RETURNING *
$$;


--
-- Name: would_mix(uuid, public.tasks); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.would_mix(worker uuid, chosen public.tasks) RETURNS boolean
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


--
-- Name: _sqlx_migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);


--
-- Name: attempts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.attempts (
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    worker_id uuid,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    ended_at timestamp with time zone,
    outcome text,
    error text,
    CONSTRAINT attempt_outcome_is_known CHECK ((outcome = ANY (ARRAY['done'::text, 'failed'::text, 'lost'::text, 'handed back'::text, 'withdrawn'::text, 'wrong'::text])))
);


--
-- Name: cluster; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cluster (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    has_store boolean DEFAULT false NOT NULL
);


--
-- Name: coefficients; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.coefficients (
    job_id bigint NOT NULL,
    degree integer NOT NULL,
    rounds integer[] NOT NULL,
    terms bigint NOT NULL,
    parts jsonb NOT NULL
);


--
-- Name: damaged_parts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.damaged_parts (
    job_id bigint NOT NULL,
    degree integer NOT NULL,
    sha256 text NOT NULL,
    damage text NOT NULL
);


--
-- Name: dependencies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.dependencies (
    task_id bigint NOT NULL,
    needs_id bigint NOT NULL
);


--
-- Name: events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.events (
    id bigint NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    is_error boolean NOT NULL,
    job_id bigint,
    task_id bigint,
    worker text,
    message text NOT NULL
);


--
-- Name: events_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: garbage; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.garbage (
    id bigint NOT NULL,
    name text NOT NULL,
    not_before timestamp with time zone NOT NULL
);


--
-- Name: garbage_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.garbage ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.garbage_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: jobs_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.jobs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: rounds; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.rounds (
    job_id bigint NOT NULL,
    band integer NOT NULL,
    round integer NOT NULL,
    bytes bigint NOT NULL,
    kept_bytes bigint NOT NULL,
    has_begun boolean DEFAULT false NOT NULL,
    only_lots bigint[]
);


--
-- Name: reservations; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.reservations AS
 SELECT rounds.job_id,
    rounds.band,
    rounds.round,
    openness.is_open,
        CASE
            WHEN openness.is_open THEN rounds.bytes
            ELSE rounds.kept_bytes
        END AS bytes
   FROM public.rounds,
    LATERAL ( SELECT (EXISTS ( SELECT
                   FROM public.tasks
                  WHERE (((tasks.job_id = rounds.job_id) AND (tasks.band = rounds.band) AND (tasks.round = rounds.round)) AND (tasks.kind = ANY (ARRAY['gate'::text, 'fold'::text])) AND (tasks.state <> 'done'::text)))) AS is_open) openness
  WHERE rounds.has_begun;


--
-- Name: store_marks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.store_marks (
    name text NOT NULL,
    is_seen boolean
);


--
-- Name: suspects; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.suspects (
    inquiry uuid NOT NULL,
    task_id bigint NOT NULL,
    token uuid NOT NULL,
    worker_id uuid,
    digest bigint
);


--
-- Name: task_counts; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.task_counts AS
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
   FROM public.tasks
  WHERE (tasks.kind = ANY (ARRAY['compute'::text, 'fold'::text]))
  GROUP BY tasks.job_id, tasks.round, tasks.stage, tasks.phase;


--
-- Name: tasks_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.tasks ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.tasks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: workers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.workers (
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


--
-- Name: working_workers; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.working_workers AS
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
   FROM public.workers
  WHERE ((workers.live_until > now()) AND (workers.set_aside IS NULL) AND (NOT workers.has_left));


--
-- Data for Name: _sqlx_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public._sqlx_migrations VALUES (1, 'tables', '2026-12-25 15:41:17.791144+00', true, '\xb3a5996950038af8c6bdfeeaa6ab0291e7a39fae9e5fe657c56a3798e1a3a31803ede6bfb09b352e992cf6dd3850cc99', 42365182);
INSERT INTO public._sqlx_migrations VALUES (2, 'transitions', '2026-12-25 15:41:17.834928+00', true, '\x31c75bce50fcd2af19ddaf75cba922381f196d7188c8a16d5503262f7e05f7f8601af1cf50cf875ada7f6057ff80c2ba', 6605110);
INSERT INTO public._sqlx_migrations VALUES (3, 'gates', '2026-12-25 15:41:17.842172+00', true, '\x4942f0320371f6421d20a057d9436885aaa9069e0d54dfafb871a244c507323c404ed1a1ad62575e8293bad6ed282ec9', 4775819);
INSERT INTO public._sqlx_migrations VALUES (4, 'task kinds', '2026-12-25 15:41:17.847611+00', true, '\x8f81aaab554ff201152e4c7393f29c210de66f9daeb361601f2cadfead87e0a968557960978646d95ef4b00d9c389802', 16162138);
INSERT INTO public._sqlx_migrations VALUES (5, 'open routes', '2026-12-25 15:41:17.864589+00', true, '\x5b74a9ae16b46e9c0a7f14dc9885655775874f11b080c86446dd62fc2b8a8e55ee33532f1f74a3002dfe560c02c21fd2', 1849449);
INSERT INTO public._sqlx_migrations VALUES (6, 'many nodes', '2026-12-25 15:41:17.866977+00', true, '\xb7316fc6b651e86a0d13c511efc7c1c3b2e3a534df8970011eeadc4192da3130f397f3dbba64ea086008f73de3411277', 28152069);
INSERT INTO public._sqlx_migrations VALUES (7, 'containment', '2026-12-25 15:41:17.895864+00', true, '\x387109b26c9890194b5028f0868227ec0374589c2b041d0935ea5be07700f53770867bc93b694e4f39595d3a28edf4b4', 16915471);


--
-- Data for Name: attempts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.attempts VALUES (1, '91d90c72-40d6-4719-8306-3c0574af6eff', '3de22b72-a6c1-43fc-9918-e61e2521a576', '2026-12-25 15:41:19.839432+00', '2026-12-25 15:41:19.861583+00', 'done', NULL);
INSERT INTO public.attempts VALUES (2, '93059e32-c688-4732-8ae8-7c1d44bf8132', NULL, '2026-12-25 15:41:19.870282+00', '2026-12-25 15:41:19.900461+00', 'done', NULL);
INSERT INTO public.attempts VALUES (3, '4977a4b4-c843-4244-86ae-09c5290b44d0', 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '2026-12-25 15:41:21.45584+00', '2026-12-25 15:41:21.535553+00', 'done', NULL);
INSERT INTO public.attempts VALUES (4, '71cfa19f-fe60-4a18-b714-20820cec3593', 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '2026-12-25 15:41:21.525687+00', '2026-12-25 15:41:21.556468+00', 'done', NULL);
INSERT INTO public.attempts VALUES (7, '315465f8-ac4b-4c0e-83ee-e375f1950f94', 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '2026-12-25 15:41:21.548349+00', '2026-12-25 15:41:21.580886+00', 'done', NULL);
INSERT INTO public.attempts VALUES (17, '9b6a9e81-a157-462e-bd64-0a4ae9a9fee0', 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '2026-12-25 15:41:21.570054+00', '2026-12-25 15:41:21.600516+00', 'done', NULL);
INSERT INTO public.attempts VALUES (18, 'c54bc7e8-7e7e-405f-9060-fedf11170ad4', NULL, '2026-12-25 15:41:21.607432+00', '2026-12-25 15:41:21.658539+00', 'done', NULL);
INSERT INTO public.attempts VALUES (19, '9e735a95-3492-40fa-b950-b71d424a9917', 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '2026-12-25 15:41:21.598123+00', '2026-12-25 15:41:21.805185+00', 'done', NULL);
INSERT INTO public.attempts VALUES (20, '07b4efc3-108c-46ea-8407-b50eb48f2cb9', NULL, '2026-12-25 15:41:21.811287+00', '2026-12-25 15:41:21.834419+00', 'done', NULL);


--
-- Data for Name: cluster; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cluster VALUES ('f2c05264-01e5-4df6-887c-abe8cad98913', true);


--
-- Data for Name: coefficients; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.coefficients VALUES (1, 0, '{0}', 3, '[{"file": "x000-0.terms", "bytes": 79, "terms": 3, "degree": 0, "sha256": "df5734e10a1ee74a7feba6ca9f23451a1eae86bba1fc45a7e0380758e0bbe080", "version_1": {"bytes": 57, "sha256": "df280ee4b1f6da03ddd4aa6137d7c79097c34459df68eb284cbfa96472a4e454"}}]');
INSERT INTO public.coefficients VALUES (1, 1, '{0}', 1, '[{"file": "x001-0.terms", "bytes": 66, "terms": 1, "degree": 1, "sha256": "33211848f68012ee17825e5d6d9348f9fb56e40ba78e59170bb02fd84e41ba34", "version_1": {"bytes": 44, "sha256": "917afd52b13d5f539c0a24d9e462a1a6b32c1e35e6b252c28c3c271e6ba448d4"}}]');
INSERT INTO public.coefficients VALUES (4, 0, '{0}', 1, '[{"file": "y000-0.terms", "bytes": 71, "terms": 1, "degree": 0, "sha256": "936280563b77acc14e2395c52413c373fa8b61881be6ec53ccbd5e8690d96b8f", "version_1": {"bytes": 49, "sha256": "5c4308ecda40565246d8dabf3f25d90908616cf3ebc331e6b3757c9aba624b06"}}]');
INSERT INTO public.coefficients VALUES (4, 1, '{0}', 3, '[{"file": "y001-0.terms", "bytes": 84, "terms": 3, "degree": 1, "sha256": "6f2fb18a931c94a0da151826e1dc904a65ea7c2c9289f52799449355549f2591", "version_1": {"bytes": 62, "sha256": "1a1534a100450178f2d4251aec46bada2989494acb5f500ade22e270391c6f70"}}]');
INSERT INTO public.coefficients VALUES (4, 2, '{0}', 7, '[{"file": "y002-0.terms", "bytes": 108, "terms": 7, "degree": 2, "sha256": "9f60cd990f821bdb9e19672392e435d7fc734c9d1ae70165c886908dfaee1ea9", "version_1": {"bytes": 86, "sha256": "be35ef2023c186b0a7b167661eb65144f5283a2e3b4241e21fbded81ae03fa80"}}]');
INSERT INTO public.coefficients VALUES (4, 3, '{0}', 11, '[{"file": "y003-0.terms", "bytes": 127, "terms": 11, "degree": 3, "sha256": "78f324ac1871a0bdf656c6486c4b560b4e561e815fdc471b1e5fa101982ff5c4", "version_1": {"bytes": 105, "sha256": "8ff6c6f10ee949cdc54d9c3cff6774efb3cb57a3251fd18a41b6ffbbd2b98fb2"}}]');
INSERT INTO public.coefficients VALUES (4, 4, '{0}', 15, '[{"file": "y004-0.terms", "bytes": 142, "terms": 15, "degree": 4, "sha256": "2e154f36aab16613538d4522396070d017a35cdc60a182768ca0ae149a5e30ac", "version_1": {"bytes": 120, "sha256": "ef5636067b3b84ead14d855a4b4844e9105f29b750cdb7bca5a534d86303241d"}}]');
INSERT INTO public.coefficients VALUES (4, 5, '{0}', 17, '[{"file": "y005-0.terms", "bytes": 157, "terms": 17, "degree": 5, "sha256": "6bd03cbccca2e39c726646faf9dfb6f93cb5feff280d5a2ab5fa90fd37a2819b", "version_1": {"bytes": 136, "sha256": "244c1745c877b51adca6b24269023a42e0154b5eb7262e566438ce421d233833"}}]');
INSERT INTO public.coefficients VALUES (4, 6, '{0}', 15, '[{"file": "y006-0.terms", "bytes": 137, "terms": 15, "degree": 6, "sha256": "d33597de8d43f8fe783310a0462e89b858049ab584e6095d5e41cb78e0bd9f57", "version_1": {"bytes": 120, "sha256": "ec367cddcf13493394537b49e5ec528428b95576a40070216ce590fa97dfcf91"}}]');
INSERT INTO public.coefficients VALUES (4, 7, '{0}', 12, '[{"file": "y007-0.terms", "bytes": 123, "terms": 12, "degree": 7, "sha256": "fc397eaca4d6525f54ee3fdcfe398fc60755521e9869a40d828734eff11d944f", "version_1": {"bytes": 108, "sha256": "8c75e9e13815551325ccf5111929634c687a025dcdb6605d440dc81a8433a6cd"}}]');
INSERT INTO public.coefficients VALUES (5, 1, '{0}', 3, '[{"file": "y001-0.terms", "bytes": 84, "terms": 3, "degree": 1, "sha256": "6f2fb18a931c94a0da151826e1dc904a65ea7c2c9289f52799449355549f2591", "version_1": {"bytes": 62, "sha256": "1a1534a100450178f2d4251aec46bada2989494acb5f500ade22e270391c6f70"}}]');


--
-- Data for Name: damaged_parts; Type: TABLE DATA; Schema: public; Owner: -
--



--
-- Data for Name: dependencies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.dependencies VALUES (2, 1);
INSERT INTO public.dependencies VALUES (5, 3);
INSERT INTO public.dependencies VALUES (5, 4);
INSERT INTO public.dependencies VALUES (6, 5);
INSERT INTO public.dependencies VALUES (8, 7);
INSERT INTO public.dependencies VALUES (9, 7);
INSERT INTO public.dependencies VALUES (10, 7);
INSERT INTO public.dependencies VALUES (11, 7);
INSERT INTO public.dependencies VALUES (12, 7);
INSERT INTO public.dependencies VALUES (13, 7);
INSERT INTO public.dependencies VALUES (14, 7);
INSERT INTO public.dependencies VALUES (15, 7);
INSERT INTO public.dependencies VALUES (16, 8);
INSERT INTO public.dependencies VALUES (16, 9);
INSERT INTO public.dependencies VALUES (16, 10);
INSERT INTO public.dependencies VALUES (16, 11);
INSERT INTO public.dependencies VALUES (16, 12);
INSERT INTO public.dependencies VALUES (16, 13);
INSERT INTO public.dependencies VALUES (16, 14);
INSERT INTO public.dependencies VALUES (16, 15);
INSERT INTO public.dependencies VALUES (18, 17);
INSERT INTO public.dependencies VALUES (20, 19);
INSERT INTO public.dependencies VALUES (22, 21);
INSERT INTO public.dependencies VALUES (24, 23);
INSERT INTO public.dependencies VALUES (26, 25);
INSERT INTO public.dependencies VALUES (27, 26);


--
-- Data for Name: events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-25 15:41:19.772776+00', false, 1, NULL, NULL, 'submitted G_4 by grid');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-25 15:41:19.900461+00', false, 1, NULL, NULL, 'the job is done');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-25 15:41:20.98059+00', false, 2, NULL, NULL, 'submitted F_7 at y^10 by grid (product)');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-25 15:41:21.049773+00', false, 3, NULL, NULL, 'submitted Gamma_5 by grid');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-25 15:41:21.125563+00', false, 4, NULL, NULL, 'submitted proved F_5 by grid (product)');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (6, '2026-12-25 15:41:21.179725+00', false, 5, NULL, NULL, 'submitted F_5 at y^1..3 by dense');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (7, '2026-12-25 15:41:21.179725+00', false, 6, NULL, NULL, 'submitted F_6 at y^1..3 by dense');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (8, '2026-12-25 15:41:21.246209+00', false, 7, NULL, NULL, 'submitted F_3 by grid');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (9, '2026-12-25 15:41:21.286213+00', false, 7, NULL, NULL, 'the job was cancelled');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (10, '2026-12-25 15:41:21.658539+00', false, 4, NULL, NULL, 'the job is done');


--
-- Data for Name: garbage; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (2, '1/blocks/', '2026-12-25 16:41:19.900461+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (4, '1/stray-parts', '2026-12-25 16:41:19.900461+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (6, '7/blocks/', '2026-12-25 16:41:21.286213+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (8, '7/stray-parts', '2026-12-25 16:41:21.286213+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (10, '4/blocks/', '2026-12-25 16:41:21.658539+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (12, '4/stray-parts', '2026-12-25 16:41:21.658539+00');


--
-- Data for Name: jobs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (7, '{"n": 3, "form": "symmetric", "method": "grid", "degrees": {"lowest": 0, "highest": 1}}', '', 0, NULL, true, 'cancelled', NULL, '2026-12-25 15:41:21.246209+00', '2026-12-25 15:41:21.286213+00', NULL, 0, 0, 150000000000, true, '[{"band": 0, "lowest": 0, "highest": 1}]', 80882704384, 0, NULL);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (2, '{"n": 7, "form": "symmetric", "route": "product", "method": "grid", "degrees": {"lowest": 10, "highest": 10}, "task_memory": 1800000}', '', 0, NULL, true, 'running', NULL, '2026-12-25 15:41:20.98059+00', NULL, NULL, 0, 0, NULL, false, '[{"band": 0, "lowest": 10, "highest": 10}]', 80882692650, 0, NULL);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (1, '{"n": 4, "form": "symmetric", "method": "grid", "degrees": {"lowest": 0, "highest": 1}, "quantity": "area"}', '', 0, NULL, true, 'done', NULL, '2026-12-25 15:41:19.772776+00', '2026-12-25 15:41:19.900461+00', NULL, 0, 0, NULL, false, '[{"band": 0, "lowest": 0, "highest": 1}]', 80886267904, 0, '2026-12-25 15:41:23.030524+00');
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (3, '{"n": 5, "form": "sides", "method": "grid", "degrees": {"lowest": 0, "highest": 7}, "quantity": "area"}', '', 0, NULL, true, 'running', NULL, '2026-12-25 15:41:21.049773+00', NULL, NULL, 0, 0, NULL, false, '[{"band": 0, "lowest": 0, "highest": 7}]', 80882704121, 0, NULL);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (4, '{"n": 5, "form": "symmetric", "route": "product", "method": "grid", "proved": true, "degrees": {"lowest": 0, "highest": 7}}', '', 0, NULL, true, 'done', NULL, '2026-12-25 15:41:21.125563+00', '2026-12-25 15:41:21.658539+00', NULL, 0, 0, NULL, false, '[{"band": 0, "lowest": 0, "highest": 7}]', 80882704313, 0, '2026-12-25 15:41:25.042403+00');
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (5, '{"n": 5, "form": "symmetric", "method": "dense", "degrees": {"lowest": 1, "highest": 3}}', '', 0, NULL, false, 'running', NULL, '2026-12-25 15:41:21.179725+00', NULL, NULL, 0, 0, NULL, false, '[{"band": 0, "lowest": 1, "highest": 1}, {"band": 1, "lowest": 2, "highest": 2}, {"band": 2, "lowest": 3, "highest": 3}]', 80882704309, 0, NULL);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (6, '{"n": 6, "form": "symmetric", "method": "dense", "degrees": {"lowest": 1, "highest": 3}}', '', 0, 5, true, 'running', NULL, '2026-12-25 15:41:21.179725+00', NULL, NULL, 6, 123324128, NULL, false, '[{"band": 0, "lowest": 1, "highest": 1}, {"band": 1, "lowest": 2, "highest": 2}, {"band": 2, "lowest": 3, "highest": 3}]', 80882704309, 0, NULL);


--
-- Data for Name: rounds; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.rounds VALUES (2, 0, 0, 76008, 38004, true, NULL);
INSERT INTO public.rounds VALUES (3, 0, 0, 2196, 1098, true, NULL);
INSERT INTO public.rounds VALUES (6, 0, 0, 144, 144, false, NULL);
INSERT INTO public.rounds VALUES (6, 1, 0, 216, 216, false, NULL);
INSERT INTO public.rounds VALUES (6, 2, 0, 264, 264, false, NULL);
INSERT INTO public.rounds VALUES (5, 1, 0, 54, 54, true, NULL);
INSERT INTO public.rounds VALUES (5, 2, 0, 102, 102, true, NULL);


--
-- Data for Name: store_marks; Type: TABLE DATA; Schema: public; Owner: -
--



--
-- Data for Name: suspects; Type: TABLE DATA; Schema: public; Owner: -
--



--
-- Data for Name: tasks; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (1, 1, 0, 0, 0, 'sample', 'area-1', 4194528, 2520, 0, 'done', 0, 0, '3de22b72-a6c1-43fc-9918-e61e2521a576', '-infinity', '91d90c72-40d6-4719-8306-3c0574af6eff', '2026-12-25 15:41:49.839432+00', 0, '2026-12-25 15:41:19.839432+00', '2026-12-25 15:41:19.861583+00', '1/blocks/0-0-0.b86aff297f7e482892a6571ffabf191e', 'compute', 0, NULL, 6017262982075681266, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (2, 1, 0, 1, 0, 'lift', 'area-1', 0, 1840, 0, 'done', 0, 0, NULL, '-infinity', '93059e32-c688-4732-8ae8-7c1d44bf8132', '2026-12-25 15:41:49.870282+00', 0, '2026-12-25 15:41:19.870282+00', '2026-12-25 15:41:19.900461+00', NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (6, 2, 0, 2, 0, 'lift', 'product-1', 0, 2913640, 0, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (16, 3, 0, 10, 0, 'lift', 'area-1+convert-1', 0, 640500, 0, 'pending', 8, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (17, 4, 0, 0, 0, 'sample', 'product-1', 280576, 55915.40666666667, 0, 'done', 0, 0, 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '-infinity', '9b6a9e81-a157-462e-bd64-0a4ae9a9fee0', '2026-12-25 15:41:51.570054+00', 0, '2026-12-25 15:41:21.570054+00', '2026-12-25 15:41:21.600516+00', '4/blocks/0-0-0.28d219d285bd462abf3a7ea1474f41a4', 'compute', 0, NULL, -8892868078688329923, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (22, 5, 0, 1, 1, 'lift', 'dense-1', 0, 4140, 0, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'fold', 1, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (24, 5, 0, 1, 2, 'lift', 'dense-1', 0, 7820, 0, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'fold', 2, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (3, 2, 0, 0, 0, 'sample', 'product-1', 1741696, 13149646.750000002, 0, 'done', 0, 0, 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '-infinity', '4977a4b4-c843-4244-86ae-09c5290b44d0', '2026-12-25 15:41:51.45584+00', 0, '2026-12-25 15:41:21.45584+00', '2026-12-25 15:41:21.535553+00', '2/blocks/0-0-0.c2969267d03a45b0ad2869258f7be532', 'compute', 0, NULL, 2626065065045521701, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (25, 7, 0, 0, 0, 'sample', 'grid-1', 320, 250, 0, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (26, 7, 0, 1, 0, 'solve', 'grid-1', 320, 2250, 0, 'held', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (27, 7, 0, 2, 0, 'lift', 'grid-1', 0, 1380, 0, 'held', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (20, 5, 0, 1, 0, 'lift', 'dense-1', 0, 1380, 0, 'done', 0, 0, NULL, '-infinity', '07b4efc3-108c-46ea-8407-b50eb48f2cb9', '2026-12-25 15:41:51.811287+00', 0, '2026-12-25 15:41:21.811287+00', '2026-12-25 15:41:21.834419+00', NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (19, 5, 0, 0, 1, 'solve', 'dense-1', 602112, 40788096, 0, 'done', 0, 0, 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '-infinity', '9e735a95-3492-40fa-b950-b71d424a9917', '2026-12-25 15:41:51.598123+00', 0, '2026-12-25 15:41:21.598123+00', '2026-12-25 15:41:21.805185+00', NULL, 'compute', 0, NULL, -6664934195914424868, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (14, 3, 0, 9, 6, 'convert', 'area-1+convert-1', 49312, 7000, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (15, 3, 0, 9, 7, 'convert', 'area-1+convert-1', 49232, 3500, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (5, 2, 0, 1, 0, 'join', 'product-1', 372992, 2240052.5, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (8, 3, 0, 9, 0, 'convert', 'area-1+convert-1', 54752, 245000, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (4, 2, 0, 0, 1, 'sample', 'product-1', 1780224, 1125418.2000000002, 0, 'done', 0, 0, 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '-infinity', '71cfa19f-fe60-4a18-b714-20820cec3593', '2026-12-25 15:41:51.525687+00', 0, '2026-12-25 15:41:21.525687+00', '2026-12-25 15:41:21.556468+00', '2/blocks/0-0-1.1c3f80f262f84d4c91eecb77fe64acfb', 'compute', 0, NULL, -3735744824765934682, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (7, 3, 0, 0, 0, 'sample', 'area-1+convert-1', 4200248, 115290, 0, 'done', 0, 0, 'd827d2cd-cf65-4b42-8658-3bf95d1abcdb', '-infinity', '315465f8-ac4b-4c0e-83ee-e375f1950f94', '2026-12-25 15:41:51.548349+00', 0, '2026-12-25 15:41:21.548349+00', '2026-12-25 15:41:21.580886+00', '3/blocks/0-0-0.77ff3842cab143ea9eb7d326f574fdd0', 'compute', 0, NULL, -8162675048730431155, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (18, 4, 0, 1, 0, 'lift', 'product-1', 0, 49680, 0, 'done', 0, 0, NULL, '-infinity', 'c54bc7e8-7e7e-405f-9060-fedf11170ad4', '2026-12-25 15:41:51.607432+00', 0, '2026-12-25 15:41:21.607432+00', '2026-12-25 15:41:21.658539+00', NULL, 'fold', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (9, 3, 0, 9, 1, 'convert', 'area-1+convert-1', 52912, 164500, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (10, 3, 0, 9, 2, 'convert', 'area-1+convert-1', 51552, 105000, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (11, 3, 0, 9, 3, 'convert', 'area-1+convert-1', 50592, 63000, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (12, 3, 0, 9, 4, 'convert', 'area-1+convert-1', 49952, 35000, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (13, 3, 0, 9, 5, 'convert', 'area-1+convert-1', 49552, 17500, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 0, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (21, 5, 0, 0, 2, 'solve', 'dense-1', 608256, 40845696, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 1, NULL, NULL, 0, 0);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (23, 5, 0, 0, 3, 'solve', 'dense-1', 616448, 40922496, 0, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL, 'compute', 2, NULL, NULL, 0, 0);


--
-- Data for Name: workers; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.workers VALUES ('3de22b72-a6c1-43fc-9918-e61e2521a576', 'node-1', '0.1.0', '{grid-1,dense-1,support-1,resultant-1,sharded-1,series-1,product-1,area-1,grid-1+convert-1,dense-1+convert-1,support-1+convert-1,resultant-1+convert-1,sharded-1+convert-1,series-1+convert-1,product-1+convert-1,area-1+convert-1}', 'avx2', 1, 20218829200, '2026-12-25 15:41:49.830041+00', true, NULL);
INSERT INTO public.workers VALUES ('d827d2cd-cf65-4b42-8658-3bf95d1abcdb', 'node-1', '0.1.0', '{grid-1,dense-1,support-1,resultant-1,sharded-1,series-1,product-1,area-1,grid-1+convert-1,dense-1+convert-1,support-1+convert-1,resultant-1+convert-1,sharded-1+convert-1,series-1+convert-1,product-1+convert-1,area-1+convert-1}', 'avx2', 1, 20218829200, '2026-12-25 15:41:51.448279+00', true, NULL);


--
-- Name: events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.events_id_seq', 10, true);


--
-- Name: garbage_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.garbage_id_seq', 13, true);


--
-- Name: jobs_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.jobs_id_seq', 7, true);


--
-- Name: tasks_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.tasks_id_seq', 27, true);


--
-- Name: _sqlx_migrations _sqlx_migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);


--
-- Name: attempts attempts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_pkey PRIMARY KEY (task_id, token);


--
-- Name: coefficients coefficients_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.coefficients
    ADD CONSTRAINT coefficients_pkey PRIMARY KEY (job_id, degree);


--
-- Name: damaged_parts damaged_parts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.damaged_parts
    ADD CONSTRAINT damaged_parts_pkey PRIMARY KEY (job_id, degree, sha256);


--
-- Name: dependencies dependencies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT dependencies_pkey PRIMARY KEY (task_id, needs_id);


--
-- Name: events events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);


--
-- Name: garbage garbage_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.garbage
    ADD CONSTRAINT garbage_pkey PRIMARY KEY (id);


--
-- Name: jobs jobs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);


--
-- Name: rounds rounds_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rounds
    ADD CONSTRAINT rounds_pkey PRIMARY KEY (job_id, band, round);


--
-- Name: store_marks store_marks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.store_marks
    ADD CONSTRAINT store_marks_pkey PRIMARY KEY (name);


--
-- Name: suspects suspects_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.suspects
    ADD CONSTRAINT suspects_pkey PRIMARY KEY (task_id, inquiry);


--
-- Name: tasks task_is_queued_once; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT task_is_queued_once UNIQUE (job_id, round, stage, index, kind);


--
-- Name: tasks tasks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);


--
-- Name: workers workers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);


--
-- Name: cluster_has_one_row; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX cluster_has_one_row ON public.cluster USING btree ((true));


--
-- Name: dependencies_needed_by; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX dependencies_needed_by ON public.dependencies USING btree (needs_id);


--
-- Name: events_recent_errors; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX events_recent_errors ON public.events USING btree (id) WHERE is_error;


--
-- Name: job_is_submitted_once; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX job_is_submitted_once ON public.jobs USING btree (spec, key) WHERE (state <> 'cancelled'::text);


--
-- Name: jobs_demoted; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX jobs_demoted ON public.jobs USING btree (id) WHERE (demotion > 0);


--
-- Name: tasks_backing_up; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_backing_up ON public.tasks USING btree (id) WHERE (kind = 'backup'::text);


--
-- Name: tasks_barred; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_barred ON public.tasks USING btree (job_id) WHERE ((barred IS NOT NULL) AND (kind = 'compute'::text));


--
-- Name: tasks_closing; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_closing ON public.tasks USING btree (job_id, band, round) WHERE ((kind = ANY (ARRAY['gate'::text, 'fold'::text])) AND (state <> 'done'::text));


--
-- Name: tasks_folding; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_folding ON public.tasks USING btree (job_id, index) WHERE (kind = 'fold'::text);


--
-- Name: tasks_losing; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_losing ON public.tasks USING btree (job_id) WHERE ((losses > 0) AND (state <> 'done'::text));


--
-- Name: tasks_ready; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_ready ON public.tasks USING btree (demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['compute'::text, 'backup'::text])));


--
-- Name: tasks_ready_for_coordinators; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_ready_for_coordinators ON public.tasks USING btree (kind, demotion, priority DESC, job_id, band, round, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0) AND (kind = ANY (ARRAY['gate'::text, 'fold'::text])));


--
-- Name: tasks_running; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_running ON public.tasks USING btree (id) WHERE (state = 'running'::text);


--
-- Name: attempts attempts_task_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_task_id_fkey FOREIGN KEY (task_id) REFERENCES public.tasks(id) ON DELETE CASCADE;


--
-- Name: coefficients coefficients_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.coefficients
    ADD CONSTRAINT coefficients_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);


--
-- Name: damaged_parts damaged_parts_job_id_degree_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.damaged_parts
    ADD CONSTRAINT damaged_parts_job_id_degree_fkey FOREIGN KEY (job_id, degree) REFERENCES public.coefficients(job_id, degree) ON DELETE CASCADE;


--
-- Name: dependencies dependencies_needs_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT dependencies_needs_id_fkey FOREIGN KEY (needs_id) REFERENCES public.tasks(id) ON DELETE CASCADE;


--
-- Name: dependencies dependencies_task_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT dependencies_task_id_fkey FOREIGN KEY (task_id) REFERENCES public.tasks(id) ON DELETE CASCADE;


--
-- Name: jobs jobs_needs_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_needs_id_fkey FOREIGN KEY (needs_id) REFERENCES public.jobs(id);


--
-- Name: rounds rounds_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.rounds
    ADD CONSTRAINT rounds_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;


--
-- Name: suspects suspects_task_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.suspects
    ADD CONSTRAINT suspects_task_id_fkey FOREIGN KEY (task_id) REFERENCES public.tasks(id) ON DELETE CASCADE;


--
-- Name: tasks tasks_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);


--
-- PostgreSQL database dump complete
--


