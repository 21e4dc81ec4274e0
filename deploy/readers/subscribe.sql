-- Makes an ankerd a reader of the PostgreSQL that publish.sql has prepared. Run it on each, as a superuser:
--
--   SOURCE='host=... dbname=... user=anker_reader password=...' psql READER -v name=reader_1 -f subscribe.sql
--
-- The name is also that of the reader's slot on the source, so each reader needs its own.
\set ON_ERROR_STOP on
\getenv source SOURCE

CREATE SUBSCRIPTION :"name" CONNECTION :'source' PUBLICATION anker;
