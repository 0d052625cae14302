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
    is_fold boolean NOT NULL,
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
    CONSTRAINT running_task_has_a_lease CHECK (((state <> 'running'::text) OR (ROW(token, lease_until) IS NOT NULL))),
    CONSTRAINT task_state_is_known CHECK ((state = ANY (ARRAY['pending'::text, 'running'::text, 'done'::text, 'failed'::text, 'held'::text]))),
    CONSTRAINT task_waits_on_a_count CHECK ((waiting_on >= 0))
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='20000');


--
-- Name: claim_fold(text[], interval); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.claim_fold(plans text[], lease interval) RETURNS SETOF public.tasks
    LANGUAGE plpgsql
    AS $$
DECLARE
    chosen bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT id INTO chosen FROM tasks fold
    WHERE state = 'pending' AND waiting_on = 0 AND is_fold AND plan = ANY (plans) AND not_before <= now()
        AND NOT EXISTS (
            SELECT FROM tasks
            WHERE is_fold AND state = 'running' AND job_id = fold.job_id AND index = fold.index)
    ORDER BY is_fold, priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    RETURN QUERY SELECT * FROM start_task(chosen, NULL, lease);
END $$;


--
-- Name: claim_task(uuid, interval); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.claim_task(worker uuid, lease interval) RETURNS SETOF public.tasks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_sort TO 'off'
    AS $$
DECLARE
    able workers;
    chosen bigint;
BEGIN
    SELECT * INTO able FROM workers WHERE id = worker AND set_aside IS NULL AND NOT has_left;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SELECT id INTO chosen FROM tasks
    WHERE state = 'pending' AND waiting_on = 0 AND NOT is_fold
        AND memory <= able.memory AND plan = ANY (able.plans)
        AND (worker_id IS DISTINCT FROM worker OR not_before <= now())
    ORDER BY is_fold, priority DESC, job_id, id
    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN
        RETURN QUERY SELECT * FROM start_task(chosen, worker, lease);
    END IF;
END $$;


--
-- Name: finish_task(bigint, bigint, uuid, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.finish_task(job bigint, task bigint, attempt uuid, result text) RETURNS boolean
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
    dependent bigint;
    unblocked record;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(job);
    UPDATE tasks SET state = 'done', block = result, finished_at = now()
    WHERE id = task AND token = attempt AND state = 'running';
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    UPDATE attempts SET outcome = 'done', ended_at = now() WHERE task_id = task AND token = attempt;
    -- In a fixed order, so that two tasks that finish together cannot deadlock.
    FOR dependent IN SELECT task_id FROM dependencies WHERE needs_id = task ORDER BY task_id LOOP
        UPDATE tasks SET waiting_on = waiting_on - 1 WHERE id = dependent
        RETURNING waiting_on, is_fold INTO unblocked;
        IF unblocked.waiting_on = 0 THEN
            PERFORM pg_notify('circum', CASE WHEN unblocked.is_fold THEN 'folds' ELSE 'tasks' END);
        END IF;
    END LOOP;
    RETURN true;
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
        JOIN tasks ON tasks.id = task_id AND state = 'done' AND (wrong OR is_fold)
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
  WHERE (tasks.plan <> 'gate'::text)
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
-- Data for Name: _sqlx_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public._sqlx_migrations VALUES (1, 'tables', '2026-12-21 04:46:20.472512+00', true, '\xb3a5996950038af8c6bdfeeaa6ab0291e7a39fae9e5fe657c56a3798e1a3a31803ede6bfb09b352e992cf6dd3850cc99', 121088121);
INSERT INTO public._sqlx_migrations VALUES (2, 'transitions', '2026-12-21 04:46:20.598383+00', true, '\x31c75bce50fcd2af19ddaf75cba922381f196d7188c8a16d5503262f7e05f7f8601af1cf50cf875ada7f6057ff80c2ba', 10869776);
INSERT INTO public._sqlx_migrations VALUES (3, 'gates', '2026-12-21 04:46:20.617537+00', true, '\x4942f0320371f6421d20a057d9436885aaa9069e0d54dfafb871a244c507323c404ed1a1ad62575e8293bad6ed282ec9', 8509538);


--
-- Data for Name: attempts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.attempts VALUES (1, 'e2ad8187-06bd-4d6c-8178-9617a46dc7a1', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:21.946721+00', '2026-12-21 04:46:21.985349+00', 'done', NULL);
INSERT INTO public.attempts VALUES (2, '28e7eb26-dc87-42ef-bed8-cd124443c3cb', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:21.990521+00', '2026-12-21 04:46:22.008177+00', 'done', NULL);
INSERT INTO public.attempts VALUES (3, '5bdb6ad0-f083-49d5-9789-7b5466d79f4b', NULL, '2026-12-21 04:46:22.023587+00', '2026-12-21 04:46:22.041025+00', 'done', NULL);
INSERT INTO public.attempts VALUES (5, 'b903bfff-f5f0-4800-b9ee-3c517581cddf', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:22.281903+00', '2026-12-21 04:46:22.305339+00', 'done', NULL);
INSERT INTO public.attempts VALUES (4, '9775604c-5a71-4548-a1fc-8a2bcfb34aef', NULL, '2026-12-21 04:46:22.317327+00', '2026-12-21 04:46:22.320668+00', 'done', NULL);
INSERT INTO public.attempts VALUES (7, '7f0e4659-4cb0-42e9-b679-d2c11476ed2a', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:22.333658+00', '2026-12-21 04:46:22.355494+00', 'done', NULL);
INSERT INTO public.attempts VALUES (6, '639d35bf-4203-4477-b081-c6c3fb00be66', NULL, '2026-12-21 04:46:22.361705+00', '2026-12-21 04:46:22.363932+00', 'done', NULL);
INSERT INTO public.attempts VALUES (10, 'e44914d6-80ee-412a-931f-a28c1763a7b5', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:25.33391+00', '2026-12-21 04:46:25.353926+00', 'done', NULL);
INSERT INTO public.attempts VALUES (11, '4aa296ef-555f-4810-a680-00b98c2ee376', NULL, '2026-12-21 04:46:25.358958+00', '2026-12-21 04:46:25.366972+00', 'done', NULL);
INSERT INTO public.attempts VALUES (13, 'fd337dc8-9c73-4ac2-9d30-2c438cb4b6e8', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:25.363242+00', '2026-12-21 04:46:25.398607+00', 'done', NULL);
INSERT INTO public.attempts VALUES (15, '10d4b837-86aa-4181-95ee-b04c3c4600c6', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:25.401703+00', '2026-12-21 04:46:25.422075+00', 'done', NULL);
INSERT INTO public.attempts VALUES (14, '551444e0-7e33-4b78-a12b-865eacc984e5', NULL, '2026-12-21 04:46:25.400607+00', '2026-12-21 04:46:25.424084+00', 'done', NULL);
INSERT INTO public.attempts VALUES (16, '031c4faa-383c-4980-b401-feba5228d1e9', NULL, '2026-12-21 04:46:25.445401+00', '2026-12-21 04:46:25.45412+00', 'done', NULL);
INSERT INTO public.attempts VALUES (25, '865a7df3-5e98-468d-ae3c-d3d388207297', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.412956+00', '2026-12-21 04:46:28.433483+00', 'done', NULL);
INSERT INTO public.attempts VALUES (27, '35a1fe26-bdc5-4fa2-9e25-01dc77a3f00f', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.438313+00', '2026-12-21 04:46:28.454617+00', 'done', NULL);
INSERT INTO public.attempts VALUES (26, '8489502f-6236-48a9-bf30-a53839bc509c', NULL, '2026-12-21 04:46:28.440271+00', '2026-12-21 04:46:28.460094+00', 'done', NULL);
INSERT INTO public.attempts VALUES (29, '31b1b9cb-3bbc-41a1-bae6-10879add09cb', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.4587+00', '2026-12-21 04:46:28.478522+00', 'done', NULL);
INSERT INTO public.attempts VALUES (28, '289ac1d3-e76d-4794-b624-0121bcaeeabe', NULL, '2026-12-21 04:46:28.465698+00', '2026-12-21 04:46:28.47958+00', 'done', NULL);
INSERT INTO public.attempts VALUES (31, 'c84150a2-2baf-4167-8dff-2aaaa28ad8c3', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.481567+00', '2026-12-21 04:46:28.499433+00', 'done', NULL);
INSERT INTO public.attempts VALUES (30, '2771d750-2437-4662-b4a7-2bfaa2a35d92', NULL, '2026-12-21 04:46:28.497452+00', '2026-12-21 04:46:28.513453+00', 'done', NULL);
INSERT INTO public.attempts VALUES (32, 'd2e2a916-86dd-43a7-ae15-89cef305b36e', NULL, '2026-12-21 04:46:28.525785+00', '2026-12-21 04:46:28.53551+00', 'done', NULL);
INSERT INTO public.attempts VALUES (33, '924e38d8-51fe-4c51-ac07-ec77e447bc37', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.553675+00', '2026-12-21 04:46:28.587268+00', 'done', NULL);
INSERT INTO public.attempts VALUES (34, '4927e749-8c69-4965-8a0a-d1d33bd9499d', NULL, '2026-12-21 04:46:28.595164+00', '2026-12-21 04:46:28.630555+00', 'done', NULL);
INSERT INTO public.attempts VALUES (35, '2db97bb3-c433-4588-9fd3-0c241c52368a', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:28.596539+00', '2026-12-21 04:46:28.637363+00', 'done', NULL);
INSERT INTO public.attempts VALUES (36, 'a256f7ed-835e-4574-aad5-91fce0bfb751', NULL, '2026-12-21 04:46:28.653566+00', '2026-12-21 04:46:28.664955+00', 'done', NULL);
INSERT INTO public.attempts VALUES (37, '9de4af48-afb6-4ae3-a941-5fa72e164139', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:32.808632+00', NULL, NULL, NULL);
INSERT INTO public.attempts VALUES (39, 'a02165d5-05dc-4866-9040-ff19ac0fa128', 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '2026-12-21 04:46:33.49464+00', NULL, NULL, NULL);


--
-- Data for Name: cluster; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cluster VALUES ('824507dc-f2d9-4255-8f1b-a310d738d488', true);


--
-- Data for Name: coefficients; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.coefficients VALUES (1, 0, '{0}', 2, '[{"file": "y000-0.terms", "bytes": 54, "terms": 2, "degree": 0, "sha256": "4ae8be6d21b4b58a20d73f02884b8eab777d80c775dcaac4dbc1c7c08955de99"}]');
INSERT INTO public.coefficients VALUES (1, 1, '{0}', 3, '[{"file": "y001-0.terms", "bytes": 57, "terms": 3, "degree": 1, "sha256": "df280ee4b1f6da03ddd4aa6137d7c79097c34459df68eb284cbfa96472a4e454"}]');
INSERT INTO public.coefficients VALUES (3, 5, '{0,1}', 17, '[{"file": "y005-0.terms", "bytes": 136, "terms": 17, "degree": 5, "sha256": "244c1745c877b51adca6b24269023a42e0154b5eb7262e566438ce421d233833"}]');
INSERT INTO public.coefficients VALUES (4, 1, '{0}', 3, '[{"file": "y001-0.terms", "bytes": 62, "terms": 3, "degree": 1, "sha256": "1a1534a100450178f2d4251aec46bada2989494acb5f500ade22e270391c6f70"}]');
INSERT INTO public.coefficients VALUES (4, 2, '{0}', 7, '[{"file": "y002-0.terms", "bytes": 86, "terms": 7, "degree": 2, "sha256": "be35ef2023c186b0a7b167661eb65144f5283a2e3b4241e21fbded81ae03fa80"}]');
INSERT INTO public.coefficients VALUES (4, 3, '{0}', 11, '[{"file": "y003-0.terms", "bytes": 105, "terms": 11, "degree": 3, "sha256": "8ff6c6f10ee949cdc54d9c3cff6774efb3cb57a3251fd18a41b6ffbbd2b98fb2"}]');
INSERT INTO public.coefficients VALUES (4, 4, '{0}', 15, '[{"file": "y004-0.terms", "bytes": 120, "terms": 15, "degree": 4, "sha256": "ef5636067b3b84ead14d855a4b4844e9105f29b750cdb7bca5a534d86303241d"}]');
INSERT INTO public.coefficients VALUES (5, 1, '{0}', 23, '[{"file": "y001-0.terms", "bytes": 123, "terms": 23, "degree": 1, "sha256": "08d2cc833db3bb17a5c50ddfc5b5a2f9390f30bca5b92074082dcca7458805b9"}]');
INSERT INTO public.coefficients VALUES (5, 2, '{0}', 33, '[{"file": "y002-0.terms", "bytes": 149, "terms": 33, "degree": 2, "sha256": "578ff8369f0c03c4aa6594f41d333bea3bdc5ad21712444f986f219bd540ec4d"}]');


--
-- Data for Name: dependencies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.dependencies VALUES (2, 1);
INSERT INTO public.dependencies VALUES (3, 2);
INSERT INTO public.dependencies VALUES (4, 5);
INSERT INTO public.dependencies VALUES (7, 4);
INSERT INTO public.dependencies VALUES (6, 7);
INSERT INTO public.dependencies VALUES (9, 6);
INSERT INTO public.dependencies VALUES (8, 9);
INSERT INTO public.dependencies VALUES (11, 10);
INSERT INTO public.dependencies VALUES (13, 10);
INSERT INTO public.dependencies VALUES (14, 13);
INSERT INTO public.dependencies VALUES (16, 15);
INSERT INTO public.dependencies VALUES (18, 15);
INSERT INTO public.dependencies VALUES (19, 18);
INSERT INTO public.dependencies VALUES (21, 20);
INSERT INTO public.dependencies VALUES (23, 20);
INSERT INTO public.dependencies VALUES (24, 23);
INSERT INTO public.dependencies VALUES (26, 25);
INSERT INTO public.dependencies VALUES (28, 27);
INSERT INTO public.dependencies VALUES (30, 29);
INSERT INTO public.dependencies VALUES (32, 31);
INSERT INTO public.dependencies VALUES (34, 33);
INSERT INTO public.dependencies VALUES (36, 35);
INSERT INTO public.dependencies VALUES (38, 37);
INSERT INTO public.dependencies VALUES (40, 39);
INSERT INTO public.dependencies VALUES (41, 42);
INSERT INTO public.dependencies VALUES (41, 43);
INSERT INTO public.dependencies VALUES (41, 44);
INSERT INTO public.dependencies VALUES (41, 45);
INSERT INTO public.dependencies VALUES (41, 46);
INSERT INTO public.dependencies VALUES (41, 47);
INSERT INTO public.dependencies VALUES (41, 48);
INSERT INTO public.dependencies VALUES (41, 49);
INSERT INTO public.dependencies VALUES (41, 50);
INSERT INTO public.dependencies VALUES (41, 51);
INSERT INTO public.dependencies VALUES (41, 52);


--
-- Data for Name: events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-21 04:46:21.929555+00', false, 1, NULL, NULL, 'submitted F_4 by grid');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-21 04:46:22.041025+00', false, 1, NULL, NULL, 'the job is done');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-21 04:46:22.25878+00', false, 2, NULL, NULL, 'submitted F_5 by grid (sharded)');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-21 04:46:25.30658+00', false, 3, NULL, NULL, 'submitted F_5 at y^5..7 by dense --no-incremental-crt');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-21 04:46:28.363756+00', false, 4, NULL, NULL, 'submitted F_5 at y^1..4 by dense');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (6, '2026-12-21 04:46:28.363756+00', false, 5, NULL, NULL, 'submitted F_6 at y^1..4 by dense');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (7, '2026-12-21 04:46:28.53551+00', false, 4, NULL, NULL, 'the job is done');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (8, '2026-12-21 04:46:32.469629+00', false, 6, NULL, NULL, 'submitted F_9 at y^187 by grid (series)');
INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES (9, '2026-12-21 04:46:32.510742+00', false, 6, NULL, NULL, 'the job was cancelled');


--
-- Data for Name: garbage; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (2, '1/blocks/', '2026-12-21 05:46:22.041025+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (4, '4/blocks/', '2026-12-21 05:46:28.53551+00');
INSERT INTO public.garbage OVERRIDING SYSTEM VALUE VALUES (6, '6/blocks/', '2026-12-21 05:46:32.510742+00');


--
-- Data for Name: jobs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (1, '{"n": 4, "form": "symmetric", "method": "grid", "degrees": {"lowest": 0, "highest": 1}}', '', 0, NULL, true, 'done', NULL, '2026-12-21 04:46:21.929555+00', '2026-12-21 04:46:22.041025+00', NULL, 0, 0);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (2, '{"n": 5, "form": "symmetric", "route": "sharded", "method": "grid", "degrees": {"lowest": 0, "highest": 7}}', '', 1, NULL, true, 'running', NULL, '2026-12-21 04:46:22.25878+00', NULL, NULL, 11, 15595659.2);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (3, '{"n": 5, "form": "symmetric", "method": "dense", "degrees": {"lowest": 5, "highest": 7}, "options": {"pruning": true, "candidates": "polytope", "odd_formula": true, "incremental_crt": false}}', '', 2, NULL, true, 'running', NULL, '2026-12-21 04:46:25.30658+00', NULL, NULL, 0, 0);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (5, '{"n": 6, "form": "symmetric", "method": "dense", "degrees": {"lowest": 1, "highest": 4}}', '', 3, 4, true, 'running', NULL, '2026-12-21 04:46:28.363756+00', NULL, NULL, 0, 0);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (4, '{"n": 5, "form": "symmetric", "method": "dense", "degrees": {"lowest": 1, "highest": 4}}', '', 3, NULL, false, 'done', NULL, '2026-12-21 04:46:28.363756+00', '2026-12-21 04:46:28.53551+00', NULL, 0, 0);
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (6, '{"n": 9, "form": "symmetric", "route": "series", "method": "grid", "degrees": {"lowest": 187, "highest": 187}}', '', -5, NULL, true, 'cancelled', NULL, '2026-12-21 04:46:32.469629+00', '2026-12-21 04:46:32.510742+00', NULL, 264, 3017239586259.785);


--
-- Data for Name: tasks; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (1, 1, 0, 0, 0, false, 'sample', 'grid-1', 448, 880, 0, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'e2ad8187-06bd-4d6c-8178-9617a46dc7a1', '2026-12-21 04:56:21.946721+00', 0, '2026-12-21 04:46:21.946721+00', '2026-12-21 04:46:21.985349+00', '1/blocks/0-0-0.43090c4fb0f34903bcc99d843331f329');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (2, 1, 0, 1, 0, false, 'solve', 'grid-1', 448, 8400, 0, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '28e7eb26-dc87-42ef-bed8-cd124443c3cb', '2026-12-21 04:56:21.990521+00', 0, '2026-12-21 04:46:21.990521+00', '2026-12-21 04:46:22.008177+00', '1/blocks/0-1-0.49647ee042d7487f9e480248644abe0b');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (3, 1, 0, 2, 0, true, 'lift', 'grid-1', 0, 4250, 0, 'done', 0, 0, NULL, '-infinity', '5bdb6ad0-f083-49d5-9789-7b5466d79f4b', '2026-12-21 04:56:22.023587+00', 0, '2026-12-21 04:46:22.023587+00', '2026-12-21 04:46:22.041025+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (5, 2, 0, 0, 0, false, 'sample', 'sharded-1', 386672, 4854579.2, 1, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'b903bfff-f5f0-4800-b9ee-3c517581cddf', '2026-12-21 04:56:22.281903+00', 0, '2026-12-21 04:46:22.281903+00', '2026-12-21 04:46:22.305339+00', '2/blocks/0-0-0.f37edca2e6834a3094dca863c1433673');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (4, 2, 0, 0, -1, true, 'gate', 'gate', 0, 0, 1, 'done', 0, 0, NULL, '-infinity', '9775604c-5a71-4548-a1fc-8a2bcfb34aef', '2026-12-21 04:56:22.317327+00', 0, '2026-12-21 04:46:22.317327+00', '2026-12-21 04:46:22.320668+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (7, 2, 0, 1, 0, false, 'interpolate', 'sharded-1', 386672, 5632000, 1, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '7f0e4659-4cb0-42e9-b679-d2c11476ed2a', '2026-12-21 04:56:22.333658+00', 0, '2026-12-21 04:46:22.333658+00', '2026-12-21 04:46:22.355494+00', '2/blocks/0-1-0.fcbda454b3974f9ea7948622038e7bd5');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (6, 2, 0, 1, -1, true, 'gate', 'gate', 0, 0, 1, 'done', 0, 0, NULL, '-infinity', '639d35bf-4203-4477-b081-c6c3fb00be66', '2026-12-21 04:56:22.361705+00', 0, '2026-12-21 04:46:22.361705+00', '2026-12-21 04:46:22.363932+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (8, 2, 0, 2, -1, true, 'gate', 'gate', 0, 0, 1, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (9, 2, 0, 2, 0, false, 'collect', 'sharded-1', 386672, 4608000, 1, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (18, 3, 1, 0, 6, false, 'solve', 'dense-1', 617472, 40932096, 2, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (19, 3, 1, 1, 1, true, 'lift', 'dense-1', 0, 15300, 2, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (20, 3, 0, 0, 7, false, 'solve', 'dense-1', 617472, 40932096, 2, 'pending', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (21, 3, 0, 1, 2, true, 'lift', 'dense-1', 0, 15300, 2, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (23, 3, 1, 0, 7, false, 'solve', 'dense-1', 617472, 40932096, 2, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (24, 3, 1, 1, 2, true, 'lift', 'dense-1', 0, 15300, 2, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (10, 3, 0, 0, 5, false, 'solve', 'dense-1', 619520, 40951296, 2, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'e44914d6-80ee-412a-931f-a28c1763a7b5', '2026-12-21 04:56:25.33391+00', 0, '2026-12-21 04:46:25.33391+00', '2026-12-21 04:46:25.353926+00', '3/blocks/0-0-5.da6d5d28dd2b40898008b27122efa4e8');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (11, 3, 0, 1, 0, true, 'lift', 'dense-1', 0, 17000, 2, 'done', 0, 0, NULL, '-infinity', '4aa296ef-555f-4810-a680-00b98c2ee376', '2026-12-21 04:56:25.358958+00', 0, '2026-12-21 04:46:25.358958+00', '2026-12-21 04:46:25.366972+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (13, 3, 1, 0, 5, false, 'solve', 'dense-1', 619520, 40951296, 2, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'fd337dc8-9c73-4ac2-9d30-2c438cb4b6e8', '2026-12-21 04:56:25.363242+00', 0, '2026-12-21 04:46:25.363242+00', '2026-12-21 04:46:25.398607+00', '3/blocks/1-0-5.cec6c52ea3bf4652bf664cbc2673fd53');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (15, 3, 0, 0, 6, false, 'solve', 'dense-1', 617472, 40932096, 2, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '10d4b837-86aa-4181-95ee-b04c3c4600c6', '2026-12-21 04:56:25.401703+00', 0, '2026-12-21 04:46:25.401703+00', '2026-12-21 04:46:25.422075+00', '3/blocks/0-0-6.876283ae02b345709742708959f2e2ab');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (14, 3, 1, 1, 0, true, 'lift', 'dense-1', 0, 17000, 2, 'done', 0, 0, NULL, '-infinity', '551444e0-7e33-4b78-a12b-865eacc984e5', '2026-12-21 04:56:25.400607+00', 0, '2026-12-21 04:46:25.400607+00', '2026-12-21 04:46:25.424084+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (16, 3, 0, 1, 1, true, 'lift', 'dense-1', 0, 15300, 2, 'done', 0, 0, NULL, '-infinity', '031c4faa-383c-4980-b401-feba5228d1e9', '2026-12-21 04:56:25.445401+00', 0, '2026-12-21 04:46:25.445401+00', '2026-12-21 04:46:25.45412+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (28, 4, 0, 1, 1, true, 'lift', 'dense-1', 0, 7650, 3, 'done', 0, 0, NULL, '-infinity', '289ac1d3-e76d-4794-b624-0121bcaeeabe', '2026-12-21 04:56:28.465698+00', 0, '2026-12-21 04:46:28.465698+00', '2026-12-21 04:46:28.47958+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (25, 4, 0, 0, 1, false, 'solve', 'dense-1', 602112, 40788096, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '865a7df3-5e98-468d-ae3c-d3d388207297', '2026-12-21 04:56:28.412956+00', 0, '2026-12-21 04:46:28.412956+00', '2026-12-21 04:46:28.433483+00', '4/blocks/0-0-1.c70aa59c01734cc69c6f7836f0e14e04');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (27, 4, 0, 0, 2, false, 'solve', 'dense-1', 608256, 40845696, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '35a1fe26-bdc5-4fa2-9e25-01dc77a3f00f', '2026-12-21 04:56:28.438313+00', 0, '2026-12-21 04:46:28.438313+00', '2026-12-21 04:46:28.454617+00', '4/blocks/0-0-2.c6ea4e14a4f34387aa1aa001a9050b60');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (26, 4, 0, 1, 0, true, 'lift', 'dense-1', 0, 2550, 3, 'done', 0, 0, NULL, '-infinity', '8489502f-6236-48a9-bf30-a53839bc509c', '2026-12-21 04:56:28.440271+00', 0, '2026-12-21 04:46:28.440271+00', '2026-12-21 04:46:28.460094+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (29, 4, 0, 0, 3, false, 'solve', 'dense-1', 616448, 40922496, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '31b1b9cb-3bbc-41a1-bae6-10879add09cb', '2026-12-21 04:56:28.4587+00', 0, '2026-12-21 04:46:28.4587+00', '2026-12-21 04:46:28.478522+00', '4/blocks/0-0-3.6eb03227adb44e5084c6b6d2387a2cdb');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (31, 4, 0, 0, 4, false, 'solve', 'dense-1', 618496, 40941696, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'c84150a2-2baf-4167-8dff-2aaaa28ad8c3', '2026-12-21 04:56:28.481567+00', 0, '2026-12-21 04:46:28.481567+00', '2026-12-21 04:46:28.499433+00', '4/blocks/0-0-4.ae0dd6fb9aae47b780a32c1618d7cac7');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (30, 4, 0, 1, 2, true, 'lift', 'dense-1', 0, 14450, 3, 'done', 0, 0, NULL, '-infinity', '2771d750-2437-4662-b4a7-2bfaa2a35d92', '2026-12-21 04:56:28.497452+00', 0, '2026-12-21 04:46:28.497452+00', '2026-12-21 04:46:28.513453+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (32, 4, 0, 1, 3, true, 'lift', 'dense-1', 0, 16150, 3, 'done', 0, 0, NULL, '-infinity', 'd2e2a916-86dd-43a7-ae15-89cef305b36e', '2026-12-21 04:56:28.525785+00', 0, '2026-12-21 04:46:28.525785+00', '2026-12-21 04:46:28.53551+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (38, 5, 0, 1, 2, true, 'lift', 'dense-1', 0, 37400, 3, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (40, 5, 0, 1, 3, true, 'lift', 'dense-1', 0, 34850, 3, 'pending', 1, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (33, 5, 0, 0, 1, false, 'solve', 'dense-1', 623616, 40989696, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '924e38d8-51fe-4c51-ac07-ec77e447bc37', '2026-12-21 04:56:28.553675+00', 0, '2026-12-21 04:46:28.553675+00', '2026-12-21 04:46:28.587268+00', '5/blocks/0-0-1.4a6f4acd64434d11b9e11a7cd435556a');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (34, 5, 0, 1, 0, true, 'lift', 'dense-1', 0, 20400, 3, 'done', 0, 0, NULL, '-infinity', '4927e749-8c69-4965-8a0a-d1d33bd9499d', '2026-12-21 04:56:28.595164+00', 0, '2026-12-21 04:46:28.595164+00', '2026-12-21 04:46:28.630555+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (35, 5, 0, 0, 2, false, 'solve', 'dense-1', 635904, 41104896, 3, 'done', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '2db97bb3-c433-4588-9fd3-0c241c52368a', '2026-12-21 04:56:28.596539+00', 0, '2026-12-21 04:46:28.596539+00', '2026-12-21 04:46:28.637363+00', '5/blocks/0-0-2.b7761b6be25649c2ab6f6e9fc3aa1338');
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (36, 5, 0, 1, 1, true, 'lift', 'dense-1', 0, 30600, 3, 'done', 0, 0, NULL, '-infinity', 'a256f7ed-835e-4574-aad5-91fce0bfb751', '2026-12-21 04:56:28.653566+00', 0, '2026-12-21 04:46:28.653566+00', '2026-12-21 04:46:28.664955+00', NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (41, 6, 0, 0, -1, true, 'gate', 'gate', 0, 0, -5, 'held', 11, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (42, 6, 0, 0, 0, false, 'sample', 'series-1', 49119456, 19886752277.858883, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (43, 6, 0, 0, 1, false, 'sample', 'series-1', 43860192, 17640966004.79197, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (44, 6, 0, 0, 2, false, 'sample', 'series-1', 44523744, 17924312871.02004, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (45, 6, 0, 0, 3, false, 'sample', 'series-1', 50102496, 20306525413.011578, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (46, 6, 0, 0, 4, false, 'sample', 'series-1', 50151648, 20327514069.769215, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (47, 6, 0, 0, 5, false, 'sample', 'series-1', 50839776, 20621355264.3761, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (48, 6, 0, 0, 6, false, 'sample', 'series-1', 52461792, 21313980937.378044, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (49, 6, 0, 0, 7, false, 'sample', 'series-1', 51380448, 20852230488.710083, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (50, 6, 0, 0, 8, false, 'sample', 'series-1', 52658400, 21397935564.408585, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (51, 6, 0, 0, 9, false, 'sample', 'series-1', 52682976, 21408429892.7874, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (52, 6, 0, 0, 10, false, 'sample', 'series-1', 25796832, 9927634646.361216, -5, 'held', 0, 0, NULL, '-infinity', NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (37, 5, 0, 0, 3, false, 'solve', 'dense-1', 644096, 41181696, 3, 'running', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', '9de4af48-afb6-4ae3-a941-5fa72e164139', '2026-12-21 04:47:02.808632+00', 0, '2026-12-21 04:46:32.808632+00', NULL, NULL);
INSERT INTO public.tasks OVERRIDING SYSTEM VALUE VALUES (39, 5, 0, 0, 4, false, 'solve', 'dense-1', 641024, 41152896, 3, 'running', 0, 0, 'cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', '-infinity', 'a02165d5-05dc-4866-9040-ff19ac0fa128', '2026-12-21 04:56:33.49464+00', 0, '2026-12-21 04:46:33.49464+00', NULL, NULL);


--
-- Data for Name: workers; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.workers VALUES ('cc0f19bf-d1ee-4fd5-bbab-faad4aa983c5', 'node-1', '0.1.0', '{grid-1,dense-1,support-1,resultant-1,sharded-1,series-1,grid-1+convert-1,dense-1+convert-1,support-1+convert-1,resultant-1+convert-1,sharded-1+convert-1,series-1+convert-1}', 'avx2', 1, 20220942744, '2026-12-21 04:56:21.92859+00', false, NULL);


--
-- Name: events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.events_id_seq', 9, true);


--
-- Name: garbage_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.garbage_id_seq', 6, true);


--
-- Name: jobs_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.jobs_id_seq', 6, true);


--
-- Name: tasks_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.tasks_id_seq', 52, true);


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
-- Name: tasks task_is_queued_once; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT task_is_queued_once UNIQUE (job_id, round, stage, index);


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
-- Name: tasks_folding; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_folding ON public.tasks USING btree (job_id, index) WHERE is_fold;


--
-- Name: tasks_ready; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tasks_ready ON public.tasks USING btree (is_fold, priority DESC, job_id, id) WHERE ((state = 'pending'::text) AND (waiting_on = 0));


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
-- Name: tasks tasks_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);


--
-- PostgreSQL database dump complete
--


