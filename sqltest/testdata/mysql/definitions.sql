CREATE TABLE kinds (a TINYINT, b TINYINT UNSIGNED, c MEDIUMINT, d INT(11) UNSIGNED, e BIGINT UNSIGNED, f DECIMAL(6,2), g FLOAT, h DOUBLE, i CHAR(3), j TEXT, k BLOB, l VARBINARY(4), m DATE, n DATETIME(2), o TIMESTAMP NULL, p TIME, q YEAR, r ENUM('x', 'it''s'), s SET('a', 'b'), t BIT(4), u JSON COMMENT 'a document') COMMENT 'every kind'
INSERT INTO kinds VALUES (-128, 255, 8388607, 4294967295, 18446744073709551615, 1.005, 1.5, 1e-3, 'a', 'back\\slash', 'a\0\\b', 0xFF00, '24-1-2', '2024-01-02 03:04:05.25', 20240102030405, '-100:00:01', 2024, 'it''s', 'a,b', b'1010', '{"a": [1]}')
INSERT INTO kinds (a, f, i, j, m, p, s, h) VALUES ('1.6', '2', 12, 1.50, '2024-01-02 10:00:00', 1230, '', 1/4)
SELECT a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t + 0, u FROM kinds
SELECT HEX(k), LENGTH(k), k = 'a\0\\b', l = 0xFF00, t = b'1010', p < '00:00:00', o > '2024-01-02', CONCAT(o), e - 1, JSON_EXTRACT(u, '$.a[0]') FROM kinds
! INSERT INTO kinds (a) VALUES (128)
! INSERT INTO kinds (b) VALUES (-1)
! INSERT INTO kinds (d) VALUES (4294967296)
! INSERT INTO kinds (m) VALUES ('2024-02-30')
! INSERT INTO kinds (r) VALUES ('z')
! INSERT INTO kinds (s) VALUES ('a,z')
! INSERT INTO kinds (t) VALUES (16)
! INSERT INTO kinds (u) VALUES ('{')

CREATE TABLE rules (id INT PRIMARY KEY, a INT DEFAULT -1, b DECIMAL(4,1) DEFAULT '1.5', c VARCHAR(9) DEFAULT 0, d DATE DEFAULT '2024-01-01', e BOOL DEFAULT TRUE, f DATE DEFAULT (DATE '2024-01-31' + INTERVAL 1 MONTH), half DECIMAL(6,2) AS (id / 2) STORED, label VARCHAR(20) GENERATED ALWAYS AS (CONCAT(c, '-', a)) VIRTUAL, CONSTRAINT small CHECK (a / 2 < 2.5), CHECK (e))
INSERT INTO rules (id) VALUES (1)
INSERT INTO rules (id, a, c) VALUES (3, 4, NULL)
! INSERT INTO rules (id, a) VALUES (4, 5)
! INSERT INTO rules (id, e) VALUES (4, 0)
SELECT * FROM rules
CREATE TABLE IF NOT EXISTS rules (id INT, KEY other (id))
CREATE TABLE copied LIKE rules
INSERT INTO copied (id) VALUES (9)
SELECT * FROM copied
CREATE TABLE derived AS SELECT id, id / 4 AS quarter, id > 1 AS later FROM rules
SELECT * FROM derived
CREATE TEMPORARY TABLE scratch (n INT AUTO_INCREMENT, KEY (n))
INSERT INTO scratch VALUES (NULL), (NULL)
SELECT * FROM scratch
DROP TEMPORARY TABLE scratch

-- An index's name belongs to its table.
CREATE TABLE one (id INT, name VARCHAR(20), UNIQUE KEY name (name(3)), KEY by_id (id))
CREATE TABLE two (id INT, name VARCHAR(20), UNIQUE name (name), INDEX by_id (id DESC), KEY (id), KEY (id, name))
! CREATE INDEX by_id ON two (name)
INSERT INTO one VALUES (1, 'abcd')
! INSERT INTO one VALUES (2, 'abcx')
RENAME TABLE one TO old
CREATE TABLE one (id INT, KEY by_id (id))
DROP INDEX name ON old
DROP INDEX id_2 ON two
! DROP INDEX name ON old
INSERT INTO old VALUES (2, 'abcx')
ALTER TABLE old ADD PRIMARY KEY (id), ADD COLUMN n TINYINT NOT NULL, ADD s VARCHAR(3) NOT NULL, ADD d INT DEFAULT 7, ADD UNIQUE (name)
SELECT * FROM old
! INSERT INTO old (id, name) VALUES (3, 'x')
ALTER TABLE old MODIFY id INT NOT NULL AUTO_INCREMENT, MODIFY n INT DEFAULT 1000, CHANGE s label TEXT, ALTER d SET DEFAULT 8
INSERT INTO old (name) VALUES ('x')
ALTER TABLE old MODIFY d VARCHAR(5), RENAME COLUMN n TO m, DROP COLUMN label, DROP KEY name, RENAME TO newer
SELECT *, CONCAT(d, '!') FROM newer
! ALTER TABLE newer MODIFY m TINYINT
! ALTER TABLE newer MODIFY name VARCHAR(2)
ALTER TABLE newer MODIFY id BIGINT, DROP PRIMARY KEY, ENGINE = InnoDB
INSERT INTO newer (id) VALUES (1)
! ALTER TABLE missing ENGINE = InnoDB
CREATE DATABASE elsewhere
CREATE TABLE elsewhere.t (n INT)
CREATE VIEW elsewhere.v AS SELECT n FROM elsewhere.t
SHOW FULL TABLES FROM elsewhere
! USE nowhere
USE elsewhere
INSERT INTO t VALUES (1)
SELECT DATABASE(), elsewhere.v.n FROM v
DROP DATABASE elsewhere
SET NAMES utf8mb4
SET autocommit = 1
SET time_zone = '+05:30'
SELECT FROM_UNIXTIME(0), UNIX_TIMESTAMP('1970-01-02 05:30:00'), @@autocommit
