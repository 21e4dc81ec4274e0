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
