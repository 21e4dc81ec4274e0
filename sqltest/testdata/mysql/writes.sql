CREATE TABLE t (id INT UNSIGNED NOT NULL AUTO_INCREMENT, k VARCHAR(10), n INT NOT NULL DEFAULT '5', PRIMARY KEY (id), UNIQUE KEY k (k)) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4
SELECT LAST_INSERT_ID()
INSERT INTO t (k) VALUES ('a'), ('b')
SELECT LAST_INSERT_ID()
INSERT INTO t VALUES (NULL, 'c', LAST_INSERT_ID()), (0, 'd', LAST_INSERT_ID()), (DEFAULT, 'e', DEFAULT)
SELECT * FROM t WHERE id = LAST_INSERT_ID()
INSERT INTO t SET id = 100, k = 7, n = '8'
SELECT LAST_INSERT_ID()
INSERT t () VALUE ()
SELECT LAST_INSERT_ID()
INSERT INTO t (id, k) VALUES (50, 'low')
UPDATE t SET id = 200 WHERE id = 50
INSERT INTO t (k, n) SELECT CONCAT(k, k), id / 2 FROM t WHERE k = 'c'
SELECT * FROM t
! INSERT INTO t VALUES (1)
! INSERT INTO t (id, k) VALUES (-1, 'neg')
! INSERT INTO t (id, n) VALUES (300, 'junk')
! INSERT INTO t (id, k) VALUES (300, 'far too long for it')
! INSERT INTO t (id, n) VALUES (300, NULL)
INSERT IGNORE INTO t (id, k) VALUES (1, 'x'), (20, 'a'), (21, 'new'), (22, 'new')
INSERT IGNORE INTO t (k) VALUES ('a')
SELECT LAST_INSERT_ID()
INSERT INTO t (id, k, n) VALUES (30, 'a', 10), (2, 'zz', 20), (31, 'twice', 1), (32, 'twice', 2), (33, 'a', 100) ON DUPLICATE KEY UPDATE n = n + VALUES(n)
INSERT INTO t (k) VALUES ('b') ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id), n = 1, k = CONCAT(k, n)
SELECT LAST_INSERT_ID()
SELECT * FROM t
REPLACE INTO t (id, k) VALUES (1, 'c'), (40, 'r'), (41, 'r')
REPLACE t SET id = 4, n = 44
SELECT * FROM t
UPDATE t SET n = n + 1, k = CONCAT('n', n), n = n * 2 WHERE id = 4
UPDATE t SET n = -1 ORDER BY k DESC LIMIT 2
DELETE FROM t WHERE id > 1 ORDER BY k, id LIMIT 3
SELECT * FROM t
DELETE FROM t LIMIT 1
SELECT COUNT(*) FROM t
TRUNCATE t
INSERT INTO t (k) VALUES ('first')
ALTER TABLE t AUTO_INCREMENT = 70
INSERT INTO t (k) VALUES ('later')
ALTER TABLE t AUTO_INCREMENT = 2
INSERT IGNORE INTO t (k) VALUES ('last')
SELECT *, LAST_INSERT_ID() FROM t

-- Joins in writes
CREATE TABLE parent (id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, total INT) AUTO_INCREMENT = 10
CREATE TABLE child (id INT PRIMARY KEY, parent BIGINT UNSIGNED, amount INT, CONSTRAINT up FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE)
INSERT INTO parent (total) VALUES (0), (0), (0)
INSERT INTO child VALUES (1, 10, 5), (2, 10, 6), (3, 11, 7), (4, NULL, 8)
! INSERT INTO child VALUES (5, 99, 0)
UPDATE parent p JOIN (SELECT parent, SUM(amount) s FROM child GROUP BY parent) c ON c.parent = p.id SET p.total = c.s
UPDATE parent, child SET amount = amount + total WHERE parent.id = child.parent AND child.id > 1
UPDATE parent p LEFT JOIN child c ON c.parent = p.id SET p.total = -1 WHERE c.id IS NULL
UPDATE parent p LEFT JOIN child c ON c.parent = p.id SET c.amount = c.amount + 100
SELECT * FROM parent p LEFT JOIN child c ON c.parent = p.id
DELETE c FROM child c LEFT JOIN parent p ON p.id = c.parent WHERE p.id IS NULL
DELETE FROM p USING parent p JOIN child c ON c.parent = p.id WHERE c.id = 3
SELECT * FROM child
REPLACE INTO parent VALUES (10, 1)
SELECT * FROM child
ALTER TABLE child DROP FOREIGN KEY up
INSERT INTO child VALUES (5, 99, 0)
START TRANSACTION
DELETE FROM child
SAVEPOINT one
INSERT INTO child VALUES (6, 1, 1)
ROLLBACK TO SAVEPOINT one
SELECT * FROM child
ROLLBACK
SELECT * FROM child

-- ON UPDATE CURRENT_TIMESTAMP
CREATE TABLE stamped (id INT PRIMARY KEY, n INT, at TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, other DATETIME ON UPDATE NOW())
INSERT INTO stamped (id, n, at) VALUES (1, 1, '2001-01-01'), (2, 2, '2001-01-01'), (3, 3, '2001-01-01'), (4, 4, '2001-01-01'), (5, 5, DEFAULT)
UPDATE stamped SET n = 2 WHERE id < 3
UPDATE stamped SET n = 0, at = at WHERE id = 3
INSERT INTO stamped (id) VALUES (4) ON DUPLICATE KEY UPDATE n = 9
SELECT id, YEAR(at) > 2001, other IS NULL FROM stamped
