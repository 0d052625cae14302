-- The table `store_marks`: how a starting coordinator asks whether the others see its store.

-- ASK(name)
INSERT INTO store_marks VALUES ($1);

-- UNANSWERED()
SELECT name FROM store_marks WHERE is_seen IS NULL;

-- ANSWER(name, is_seen)
UPDATE store_marks SET is_seen = $2 WHERE name = $1 AND is_seen IS NULL;

-- IS_SEEN(name)
SELECT is_seen FROM store_marks WHERE name = $1;

-- FORGET(name)
DELETE FROM store_marks WHERE name = $1;
