-- In the checkpoint.
CREATE TABLE saved (id int PRIMARY KEY, b boolean, i2 smallint, i8 bigint, n numeric(10, 2), wide numeric(30, 6), free numeric, f4 real, f8 double precision, s text, v varchar(8), c char(4), d date, ts timestamp, tz timestamptz, span interval)
INSERT INTO saved VALUES (1, true, -32768, 9223372036854775807, -12345678.91, 123456789012345678901234.567891, 0.000120, 1.5, -2.25e100, 'grüße', 'short', 'ab', '1999-12-31', '2024-02-29 12:34:56.789012', '2001-02-03 04:05:06+02', '1 year 2 mons 3 days 04:05:06.7'), (2, false, 7, -1, 0, -0.000001, 1e20, 'NaN', 'Infinity', '', '', '', '0001-01-01', '1900-01-01', '1970-01-01 00:00:00+00', '-1 day'), (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
CREATE TABLE keyed (a int, b text, u int UNIQUE, note text NOT NULL DEFAULT 'none', amount numeric(6, 2) DEFAULT 1.5 * 2, PRIMARY KEY (a, b))
INSERT INTO keyed (a, b, u) VALUES (1, 'x', 1), (1, 'y', NULL), (2, 'x', 3), (3, 'z', 4)
DELETE FROM keyed WHERE a = 2
CREATE TABLE strings (few text, many text)
INSERT INTO strings SELECT 'kind ' || (g % 3)::text, CASE WHEN g % 100 > 0 THEN 'n' || g::text END FROM generate_series(1, 4200) g
INSERT INTO strings VALUES (NULL, repeat('long ', 500))
CREATE TABLE dropped (id int); INSERT INTO dropped VALUES (1)
CREATE TABLE emptied (id int); INSERT INTO emptied VALUES (1)
CREATE TABLE unused (id int)
CREATE VIEW notes AS SELECT a, upper(note) AS loud FROM keyed WHERE a < 3
CREATE DATABASE other
other: CREATE TABLE saved (id int PRIMARY KEY, s text); INSERT INTO saved VALUES (1, 'elsewhere')
CREATE DATABASE doomed
CHECKPOINT

-- In the log.
CREATE TABLE logged (id int PRIMARY KEY, b boolean, i2 smallint, i8 bigint, n numeric(10, 2), wide numeric(30, 6), free numeric, f4 real, f8 double precision, s text, v varchar(8), c char(4), d date, ts timestamp, tz timestamptz, span interval)
INSERT INTO logged VALUES (1, true, -32768, 9223372036854775807, -12345678.91, 123456789012345678901234.567891, 0.000120, 1.5, -2.25e100, 'grüße', 'short', 'ab', '1999-12-31', '2024-02-29 12:34:56.789012', '2001-02-03 04:05:06+02', '1 year 2 mons 3 days 04:05:06.7'), (2, false, 7, -1, 0, -0.000001, 1e20, 'NaN', 'Infinity', '', '', '', '0001-01-01', '1900-01-01', '1970-01-01 00:00:00+00', '-1 day'), (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
UPDATE logged SET s = 'changed', wide = wide + 1, b = NULL, span = '5 hours' WHERE id = 2
DELETE FROM keyed WHERE a = 3
reclaim
INSERT INTO keyed (a, b, u) VALUES (4, 'reused', 5), (5, 'reused', 6), (6, 'appended', 7)
UPDATE keyed SET a = 10 WHERE b = 'y'
UPDATE strings SET few = 'new kind' WHERE many = 'n7'
CREATE TABLE bulk (id smallint); INSERT INTO bulk SELECT g FROM generate_series(1, 4100) g
INSERT INTO bulk SELECT g FROM generate_series(5001, 9110) g; DELETE FROM bulk WHERE id = 5005
ALTER TABLE bulk ADD PRIMARY KEY (id)
DROP TABLE dropped
TRUNCATE emptied
DROP DATABASE doomed
CREATE VIEW loud_notes AS SELECT loud FROM notes
other: INSERT INTO saved VALUES (2, NULL)
