-- Prepares one shard. Run it on each ankerd, as a superuser, with your own table in the place of sales:
--
--   SHARD_PASSWORD=... psql SHARD -f shard.sql
\set ON_ERROR_STOP on
\getenv password SHARD_PASSWORD

BEGIN;
-- A key holds within a shard only, so it includes the column that chooses the shard.
CREATE TABLE sales (
  store integer,
  id bigint,
  sold date NOT NULL,
  product text NOT NULL,
  amount numeric(12,2) NOT NULL,
  PRIMARY KEY (store, id)
);
CREATE ROLE coordinator LOGIN PASSWORD :'password';
GRANT SELECT, INSERT, UPDATE, DELETE, TRUNCATE ON sales TO coordinator;
COMMIT;
