-- The table `cluster`, which has one row, and the locks and signals that all coordinators share.

-- IDENTITY()
SELECT id, has_store FROM cluster;

-- RECORD_STORE()
UPDATE cluster SET has_store = true;

-- TRY_WRITING()
UPDATE cluster SET has_store = true WHERE false;

-- TRY_STARTING()
SELECT pg_try_advisory_lock(1, 2);

-- ATTEND()
SELECT pg_advisory_lock_shared(1, 1), (
    SELECT pg_advisory_unlock(1, 2) FROM pg_locks
    WHERE (pid, locktype, classid, objid, objsubid) = (pg_backend_pid(), 'advisory', 1, 2, 2));

-- IS_ATTENDED()
SELECT EXISTS (
    SELECT FROM pg_locks JOIN pg_database ON database = pg_database.oid
    WHERE datname = current_database() AND locktype = 'advisory'
        AND (classid, objid, objsubid) = (1, 1, 2));

-- TAKE_TURN()
SELECT FROM cluster FOR UPDATE;

-- NOTIFY(signal)
SELECT pg_notify('circum', $1);
