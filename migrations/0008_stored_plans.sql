-- A job keeps its plan's name and its cut, so that no later tuning can change what its task numbers mean.

ALTER TABLE jobs
    -- NULL for a job from before this migration that has no task left: it means the plan of release 0.2.
    ADD COLUMN plan text,
    -- NULL if the cut follows from the spec, or if the job's survey has yet to decide it.
    ADD COLUMN cut jsonb;
UPDATE jobs SET plan = (SELECT plan FROM tasks WHERE job_id = jobs.id AND kind = 'compute' LIMIT 1);

-- All that it takes to list a job's tasks. The spec alone tells one submission from another.
CREATE FUNCTION with_plan(job jobs) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT job.spec || jsonb_build_object('plan', job.plan, 'cut', job.cut)
$$;

CREATE OR REPLACE FUNCTION spec_of(job bigint) RETURNS jsonb
LANGUAGE plpgsql VOLATILE SET enable_seqscan = off AS $$
BEGIN
    RETURN (SELECT with_plan(jobs) FROM jobs WHERE id = job);
END $$;

-- An older coordinator that is still running gives a job another route by changing its spec alone.
CREATE FUNCTION forget_plan() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    NEW.plan := NULL;
    NEW.cut := NULL;
    RETURN NEW;
END $$;
CREATE TRIGGER plan_follows_spec BEFORE UPDATE OF spec ON jobs
FOR EACH ROW WHEN (NEW.spec <> OLD.spec AND NEW.plan = OLD.plan) EXECUTE FUNCTION forget_plan();
