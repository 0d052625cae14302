-- An expansion's job holds its text, and an entry of an index may have only 2,704 bytes.
DROP INDEX job_is_submitted_once;
CREATE UNIQUE INDEX job_is_submitted_once ON jobs (md5(spec::text), key) WHERE state <> 'cancelled';
