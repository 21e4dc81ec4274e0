INSERT INTO keyed (a, b) VALUES (20, 'd'); SELECT note, amount FROM keyed WHERE a = 20 AND b = 'd'
INSERT INTO keyed (a, b) VALUES (4, 'reused')
INSERT INTO keyed (a, b, u) VALUES (21, 'd', 7)
INSERT INTO keyed (a, b, note) VALUES (22, 'd', NULL)
INSERT INTO saved (id, v) VALUES (9, 'far too long')
INSERT INTO saved (id, n, c) VALUES (9, 1.005, 'z'); SELECT n, c, length(c) FROM saved WHERE id = 9
SELECT few, count(*), count(many), max(length(many)) FROM strings GROUP BY few ORDER BY few
SELECT count(*), sum(id) FROM bulk
DROP TABLE keyed
DROP VIEW notes
SELECT m, m < 'glad', jb -> 'b', ints[3], ms[1] FROM early.kinds ORDER BY 1
SELECT nextval('early.down'), nextval('early.down'), nextval('early.fresh')
INSERT INTO early.goods (cost, live) VALUES (2, true) RETURNING *
INSERT INTO early.goods (id) VALUES (1)
INSERT INTO early.goods (cost) VALUES (0)
INSERT INTO early.goods (mail) VALUES ('ANN')
INSERT INTO early.goods (cost, live) VALUES (1, true)
INSERT INTO early.child VALUES (99, NULL)
INSERT INTO early.child VALUES (10, NULL)
INSERT INTO early.child VALUES (12, 99); DELETE FROM early.child WHERE a = 12
DELETE FROM early.goods WHERE id = 10; SELECT * FROM early.child
SELECT * FROM early.prices ORDER BY id
SELECT indexdef FROM pg_indexes WHERE schemaname = 'early' ORDER BY indexname
SELECT obj_description('early.goods'::regclass), col_description('early.goods'::regclass, 4), obj_description('early.by_mail'::regclass)
DROP TYPE early.mood
ALTER TABLE early.goods DROP COLUMN cost
SELECT m, m < 'glad', jb -> 'b', ints[3], ms[1] FROM late.kinds ORDER BY 1
SELECT nextval('late.down'), nextval('late.down'), nextval('late.fresh')
INSERT INTO late.goods (cost, live) VALUES (2, true) RETURNING *
INSERT INTO late.goods (id) VALUES (1)
INSERT INTO late.goods (cost) VALUES (0)
INSERT INTO late.goods (mail) VALUES ('ANN')
INSERT INTO late.goods (cost, live) VALUES (1, true)
INSERT INTO late.child VALUES (99, NULL)
INSERT INTO late.child VALUES (10, NULL)
INSERT INTO late.child VALUES (12, 99); DELETE FROM late.child WHERE a = 12
DELETE FROM late.goods WHERE id = 10; SELECT * FROM late.child
SELECT * FROM late.prices ORDER BY id
SELECT indexdef FROM pg_indexes WHERE schemaname = 'late' ORDER BY indexname
SELECT obj_description('late.goods'::regclass), col_description('late.goods'::regclass, 4), obj_description('late.by_mail'::regclass)
DROP TYPE late.mood
ALTER TABLE late.goods DROP COLUMN cost
