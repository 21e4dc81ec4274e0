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
CREATE SCHEMA early; COMMENT ON SCHEMA early IS 'a schema'
CREATE TYPE early.mood AS ENUM ('sad', 'glad'); COMMENT ON TYPE early.mood IS 'a type'
ALTER TYPE early.mood ADD VALUE 'calm' BEFORE 'glad'
CREATE TABLE early.kinds (id uuid PRIMARY KEY, raw bytea, t time, j json, jb jsonb, ints int[], words text[], grid numeric[], m early.mood DEFAULT 'calm', ms early.mood[], o oid, nm name, ch "char")
INSERT INTO early.kinds VALUES ('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '\x00ff', '23:59:59.5', '{"b": 1,  "a": [2]}', '{"b": 1.50, "a": [null, true, "s"]}', '{1,NULL,3}', '{"a b",""}', '{1.5,2}', 'glad', '{calm,sad}', 4000000000, 'a name', 'c'), ('00000000-0000-0000-0000-000000000000', NULL, NULL, NULL, NULL, '{}', NULL, NULL, DEFAULT, NULL, NULL, NULL, NULL)
CREATE SEQUENCE early.down AS smallint INCREMENT -2 MINVALUE -7 MAXVALUE 5 CYCLE; CREATE SEQUENCE early.fresh START 40
SELECT setval('early.down', -5)
CREATE TABLE early.parent (id int GENERATED ALWAYS AS IDENTITY (START 10) PRIMARY KEY, gone text, n serial, price int CONSTRAINT positive CHECK (price > 0), twice int GENERATED ALWAYS AS (price * 2) STORED, mail text, live boolean)
INSERT INTO early.parent (gone, price, mail, live) VALUES ('x', 1, 'Ann', true), ('y', 2, 'bob', false), ('z', 3, NULL, NULL)
SELECT setval('early.parent_id_seq', 20), setval('early.parent_n_seq', 30, false)
CREATE UNIQUE INDEX by_mail ON early.parent (lower(mail)); CREATE UNIQUE INDEX one_live ON early.parent (price) WHERE live; CREATE INDEX by_price ON early.parent (price DESC NULLS LAST, n) INCLUDE (mail)
CREATE TABLE early.child (a int REFERENCES early.parent ON DELETE CASCADE, b int REFERENCES early.parent MATCH FULL ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED); INSERT INTO early.child VALUES (10, 11), (11, 10)
ALTER TABLE early.child ADD CONSTRAINT later CHECK (a > 10) NOT VALID
CREATE VIEW early.prices AS SELECT id, price FROM early.parent WHERE price > 1
ALTER TABLE early.parent DROP COLUMN gone; ALTER TABLE early.parent RENAME price TO cost; ALTER TABLE early.parent RENAME TO goods; ALTER TABLE early.goods ADD added int DEFAULT 7
COMMENT ON TABLE early.goods IS 'a table'; COMMENT ON COLUMN early.goods.cost IS 'a column'; COMMENT ON INDEX early.by_mail IS 'an index'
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
CREATE SCHEMA late; COMMENT ON SCHEMA late IS 'a schema'
CREATE TYPE late.mood AS ENUM ('sad', 'glad'); COMMENT ON TYPE late.mood IS 'a type'
ALTER TYPE late.mood ADD VALUE 'calm' BEFORE 'glad'
CREATE TABLE late.kinds (id uuid PRIMARY KEY, raw bytea, t time, j json, jb jsonb, ints int[], words text[], grid numeric[], m late.mood DEFAULT 'calm', ms late.mood[], o oid, nm name, ch "char")
INSERT INTO late.kinds VALUES ('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '\x00ff', '23:59:59.5', '{"b": 1,  "a": [2]}', '{"b": 1.50, "a": [null, true, "s"]}', '{1,NULL,3}', '{"a b",""}', '{1.5,2}', 'glad', '{calm,sad}', 4000000000, 'a name', 'c'), ('00000000-0000-0000-0000-000000000000', NULL, NULL, NULL, NULL, '{}', NULL, NULL, DEFAULT, NULL, NULL, NULL, NULL)
CREATE SEQUENCE late.down AS smallint INCREMENT -2 MINVALUE -7 MAXVALUE 5 CYCLE; CREATE SEQUENCE late.fresh START 40
SELECT setval('late.down', -5)
CREATE TABLE late.parent (id int GENERATED ALWAYS AS IDENTITY (START 10) PRIMARY KEY, gone text, n serial, price int CONSTRAINT positive CHECK (price > 0), twice int GENERATED ALWAYS AS (price * 2) STORED, mail text, live boolean)
INSERT INTO late.parent (gone, price, mail, live) VALUES ('x', 1, 'Ann', true), ('y', 2, 'bob', false), ('z', 3, NULL, NULL)
SELECT setval('late.parent_id_seq', 20), setval('late.parent_n_seq', 30, false)
CREATE UNIQUE INDEX by_mail ON late.parent (lower(mail)); CREATE UNIQUE INDEX one_live ON late.parent (price) WHERE live; CREATE INDEX by_price ON late.parent (price DESC NULLS LAST, n) INCLUDE (mail)
CREATE TABLE late.child (a int REFERENCES late.parent ON DELETE CASCADE, b int REFERENCES late.parent MATCH FULL ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED); INSERT INTO late.child VALUES (10, 11), (11, 10)
ALTER TABLE late.child ADD CONSTRAINT later CHECK (a > 10) NOT VALID
CREATE VIEW late.prices AS SELECT id, price FROM late.parent WHERE price > 1
ALTER TABLE late.parent DROP COLUMN gone; ALTER TABLE late.parent RENAME price TO cost; ALTER TABLE late.parent RENAME TO goods; ALTER TABLE late.goods ADD added int DEFAULT 7
COMMENT ON TABLE late.goods IS 'a table'; COMMENT ON COLUMN late.goods.cost IS 'a column'; COMMENT ON INDEX late.by_mail IS 'an index'
