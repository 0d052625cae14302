-- A job whose route was left to the planner can be given another, if no worker has its plan.

ALTER TABLE jobs
    -- The bytes that the planner was given for its tasks. NULL if the route was named.
    ADD COLUMN planner_memory bigint,
    -- False once that has been considered, or once somebody has asked for its route by name.
    ADD COLUMN may_reroute boolean NOT NULL DEFAULT false,
    -- Its plan's bands, so that a status need not plan it. NULL for the jobs from before this migration.
    ADD COLUMN bands jsonb;
