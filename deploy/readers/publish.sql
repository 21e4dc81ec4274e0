-- Prepares a PostgreSQL for any number of readers. Run it once, as a superuser, in the database that they are to follow:
--
--   READER_PASSWORD=... psql SOURCE -f publish.sql
--
-- The server needs wal_level = logical, and two slots and two senders for each reader.
\set ON_ERROR_STOP on
\getenv password READER_PASSWORD

BEGIN;
DO $$ BEGIN
  IF current_setting('wal_level') <> 'logical' THEN
    RAISE 'wal_level must be logical' USING HINT = 'Run ALTER SYSTEM SET wal_level = logical, and restart the server.';
  END IF;
END $$;

CREATE ROLE anker_reader LOGIN REPLICATION PASSWORD :'password' IN ROLE pg_read_all_data;

-- PostgreSQL refuses to update or delete from a published table unless something identifies its rows.
-- A table without a primary key that is made later needs the same.
SELECT format('ALTER TABLE %s REPLICA IDENTITY FULL', oid::regclass) FROM pg_class c
WHERE relkind IN ('r', 'p') AND relpersistence = 'p' AND relreplident = 'd'
  AND relnamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
  AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary AND indimmediate) \gexec

-- A partitioned table arrives as one table.
CREATE PUBLICATION anker FOR ALL TABLES WITH (publish_via_partition_root);
COMMIT;
