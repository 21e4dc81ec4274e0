INSERT INTO t (id) VALUES (1) RETURNING *
INSERT INTO t (id, name) VALUES (2, 'fine')
INSERT INTO t (id, n, name) VALUES (2, 1, 'x')
INSERT INTO t (id, tags, name) VALUES (2, 'c', 'x')
SELECT * FROM v ORDER BY odd
SET anker.dialect = 'mysql'; UPDATE t SET n = 9 WHERE id = 1
SET anker.dialect = 'mysql'; SELECT id, YEAR(at) > 2001 FROM t ORDER BY id
SET anker.dialect = 'mysql'; DROP INDEX start ON t
