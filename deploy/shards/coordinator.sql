-- Makes a PostgreSQL database the coordinator of the shards that shard.sql has prepared. Run it once, as a superuser:
--
--   SHARD_PASSWORD=... psql COORDINATOR -v shards=10.0.0.1:5433,10.0.0.2:5433 -f coordinator.sql
--
-- A row's shard follows from the number of shards and their order, so neither may change afterwards.
\set ON_ERROR_STOP on
\getenv password SHARD_PASSWORD

BEGIN;
-- The shards sort and compare text by code point. A coordinator that did otherwise would merge their rows wrongly.
DO $$ BEGIN
  IF NOT ('B' < 'a' AND 'z' < U&'\00E9') OR getdatabaseencoding() <> 'UTF8' THEN
    RAISE 'the database must sort as the shards do' USING HINT = 'Create it with TEMPLATE template0 ENCODING UTF8 LOCALE ''C.UTF-8''.';
  END IF;
END $$;

CREATE EXTENSION IF NOT EXISTS postgres_fdw;

CREATE TABLE sales (
  store integer NOT NULL,
  id bigint NOT NULL,
  sold date NOT NULL,
  product text NOT NULL,
  amount numeric(12,2) NOT NULL
) PARTITION BY HASH (store);

-- postgres_fdw would leave such a row on its old shard, where queries by store no longer look.
CREATE FUNCTION refuse_shard_key_update() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  RAISE feature_not_supported USING MESSAGE = 'cannot update the shard key', HINT = 'Delete the row and insert it again.';
END $$;
CREATE TRIGGER keep_shard_key BEFORE UPDATE OF store ON sales EXECUTE FUNCTION refuse_shard_key_update();

-- async_capable lets the shards work at the same time. The high cost of a row makes the planner leave all it can to them.
SELECT format($$CREATE SERVER shard_%s FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host %L, port %L, dbname 'postgres',
         async_capable 'true', fetch_size '10000', batch_size '1000', fdw_tuple_cost '1')$$,
         number, substring(address FROM '^(.*):'), substring(address FROM ':(\d+)$')),
       format($$CREATE USER MAPPING FOR PUBLIC SERVER shard_%s OPTIONS (user 'coordinator', password %L)$$, number, :'password'),
       format($$CREATE FOREIGN TABLE sales_%s PARTITION OF sales FOR VALUES WITH (MODULUS %s, REMAINDER %s)
         SERVER shard_%1$s OPTIONS (table_name 'sales')$$, number, count(*) OVER (), number - 1)
FROM string_to_table(:'shards', ',') WITH ORDINALITY AS shard(address, number) \gexec

-- With this, an aggregate by store runs on the shards. It holds from the next connection on.
ALTER DATABASE :"DBNAME" SET enable_partitionwise_aggregate = on;
COMMIT;
