-- One row. Its id names this database's folder in the block store.
CREATE TABLE cluster (
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    has_store boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX cluster_has_one_row ON cluster ((true));
INSERT INTO cluster DEFAULT VALUES;

CREATE TABLE jobs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    spec jsonb NOT NULL,
    key text NOT NULL,
    priority integer NOT NULL,
    -- The job whose result it reads. Until that is done, each of its tasks waits on one thing more.
    needs_id bigint REFERENCES jobs,
    -- False while it exists only because another job needs it.
    is_requested boolean NOT NULL DEFAULT false,
    state text NOT NULL DEFAULT 'running'
        CONSTRAINT job_state_is_known CHECK (state IN ('running', 'done', 'failed', 'cancelled')),
    error text,
    submitted_at timestamptz NOT NULL DEFAULT now(),
    ended_at timestamptz,
    -- The job's rows of task_counts, once its tasks have been pruned.
    final_counts jsonb
);
CREATE UNIQUE INDEX job_is_submitted_once ON jobs (spec, key) WHERE state <> 'cancelled';

CREATE TABLE workers (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    version text NOT NULL,
    plans text[] NOT NULL,
    kernel text NOT NULL,
    threads integer NOT NULL,
    memory bigint NOT NULL,
    live_until timestamptz NOT NULL,
    has_left boolean NOT NULL DEFAULT false,
    -- Why it gets no more tasks.
    set_aside text
);

-- Workers run a plan's tasks. Coordinators run the folds, which come after a round's last stage.
CREATE TABLE tasks (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job_id bigint NOT NULL REFERENCES jobs,
    round integer NOT NULL,
    stage integer NOT NULL,
    index bigint NOT NULL,
    is_fold boolean NOT NULL,
    phase text NOT NULL,
    plan text NOT NULL,
    memory bigint NOT NULL,
    work double precision NOT NULL,
    priority integer NOT NULL,
    -- 'held' is 'pending' in a job that is not running.
    state text NOT NULL DEFAULT 'pending'
        CONSTRAINT task_state_is_known CHECK (state IN ('pending', 'running', 'done', 'failed', 'held')),
    waiting_on integer NOT NULL DEFAULT 0 CONSTRAINT task_waits_on_a_count CHECK (waiting_on >= 0),
    failures integer NOT NULL DEFAULT 0,
    -- The worker of the latest attempt, and when that one may try again. Others need not wait.
    worker_id uuid,
    not_before timestamptz NOT NULL DEFAULT '-infinity',
    token uuid,
    lease_until timestamptz,
    progress real NOT NULL DEFAULT 0,
    started_at timestamptz,
    finished_at timestamptz,
    -- The result's name in the block store, while it is kept.
    block text,
    CONSTRAINT task_is_queued_once UNIQUE (job_id, round, stage, index),
    CONSTRAINT running_task_has_a_lease CHECK (state <> 'running' OR (token, lease_until) IS NOT NULL)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 20000);
CREATE INDEX tasks_ready ON tasks (is_fold, priority DESC, job_id, id) WHERE state = 'pending' AND waiting_on = 0;
CREATE INDEX tasks_running ON tasks (id) WHERE state = 'running';
CREATE INDEX tasks_folding ON tasks (job_id, index) WHERE is_fold;

CREATE TABLE dependencies (
    task_id bigint NOT NULL REFERENCES tasks ON DELETE CASCADE,
    needs_id bigint NOT NULL REFERENCES tasks ON DELETE CASCADE,
    PRIMARY KEY (task_id, needs_id)
);
CREATE INDEX dependencies_needed_by ON dependencies (needs_id);

CREATE TABLE attempts (
    task_id bigint NOT NULL REFERENCES tasks ON DELETE CASCADE,
    token uuid NOT NULL,
    worker_id uuid,
    started_at timestamptz NOT NULL DEFAULT now(),
    ended_at timestamptz,
    outcome text CONSTRAINT attempt_outcome_is_known
        CHECK (outcome IN ('done', 'failed', 'lost', 'handed back', 'withdrawn', 'wrong')),
    error text,
    PRIMARY KEY (task_id, token)
);

-- The coefficients that have passed their check.
CREATE TABLE coefficients (
    job_id bigint NOT NULL REFERENCES jobs,
    degree integer NOT NULL,
    rounds integer[] NOT NULL,
    terms bigint NOT NULL,
    parts jsonb NOT NULL,
    PRIMARY KEY (job_id, degree)
);

CREATE TABLE events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT now(),
    is_error boolean NOT NULL,
    job_id bigint,
    task_id bigint,
    worker text,
    message text NOT NULL
);
CREATE INDEX events_recent_errors ON events (id) WHERE is_error;

-- What is to be deleted from the block store. A folder's name ends in a slash.
CREATE TABLE garbage (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL,
    not_before timestamptz NOT NULL
);

-- "Recent" is the last minute, over which rates are taken.
CREATE VIEW task_counts AS
SELECT job_id, round, stage, phase,
    count(*) AS total,
    count(*) FILTER (WHERE state = 'done') AS done,
    count(*) FILTER (WHERE state = 'running') AS running,
    count(*) FILTER (WHERE state = 'pending' AND waiting_on = 0) AS ready,
    count(*) FILTER (WHERE state = 'failed') AS failed,
    count(*) FILTER (WHERE finished_at > now() - interval '1 minute') AS recent,
    sum(work) AS work,
    sum(work * CASE state WHEN 'done' THEN 1 WHEN 'running' THEN progress ELSE 0 END) AS work_done,
    coalesce(sum(work) FILTER (WHERE finished_at > now() - interval '1 minute'), 0) AS recent_work,
    extract(epoch FROM now() - min(started_at))::float8 AS seconds_since_start
FROM tasks
GROUP BY job_id, round, stage, phase;
