create role pv_owner
----
CREATE ROLE

create role pv_user
----
CREATE ROLE

grant create on schema public to pv_owner
----
GRANT

set role pv_owner
----
SET

create table t (id int primary key, v int, tags int[])
----
CREATE TABLE

insert into t values (1, 10), (2, 20)
----
INSERT 0 2

create table mine (id int, v int)
----
CREATE TABLE

insert into mine values (1, 11), (3, 33)
----
INSERT 0 2

grant all on mine to pv_user
----
GRANT

create view tv as select id from t
----
CREATE VIEW

create sequence s
----
CREATE SEQUENCE

create table counted (id serial, v int)
----
CREATE TABLE

create table ident (id int generated always as identity, v int)
----
CREATE TABLE

create type mood as enum ('ok')
----
CREATE TYPE

create index t_v on t (v)
----
CREATE INDEX

-- Without a privilege.
set role pv_user
----
SET

select current_user, session_user, current_setting('is_superuser')
----
current_user:name | session_user:name | current_setting:text
pv_user | postgres | off
SELECT 1

select * from t where id = 1
----
ERROR 42501

select sum(v) from t
----
ERROR 42501

select count(*) from t where false
----
ERROR 42501

select (select v from t limit 1)
----
ERROR 42501

select 1 from mine where exists (select from t)
----
ERROR 42501

with c as materialized (select * from t) select count(*) from c
----
ERROR 42501

select id from mine union select id from t
----
ERROR 42501

table tv
----
ERROR 42501

explain select * from t
----
ERROR 42501

copy t to stdout
----
ERROR 42501

copy (select 1 from t) to stdout
----
ERROR 42501

copy t from stdin
<<<<
5	50	\N
----
ERROR 42501

insert into t values (5, 50)
----
ERROR 42501

insert into mine select id, v from t
----
ERROR 42501

update t set v = 0
----
ERROR 42501

update mine set v = t.v from t
----
ERROR 42501

delete from t
----
ERROR 42501

delete from mine using t
----
ERROR 42501

merge into mine using t on false when not matched then do nothing
----
ERROR 42501

with d as (delete from t returning 1) select 1
----
ERROR 42501

with d as (insert into mine select id from t returning 1) select 1
----
ERROR 42501

truncate t
----
ERROR 42501

declare c cursor with hold for select * from t
----
ERROR 42501

create temp table copied as select * from t
----
ERROR 42501

create temp table liked (like t)
----
ERROR 42501

select nextval('s')
----
ERROR 42501

select currval('s')
----
ERROR 42501

select setval('s', 5)
----
ERROR 42501

select * from s
----
ERROR 42501

select * from pg_authid
----
ERROR 42501

select * from pg_shadow
----
ERROR 42501

copy pg_authid to stdout
----
ERROR 42501

copy mine to '/nonexistent/file'
----
ERROR 42501

copy mine from '/nonexistent/file'
----
ERROR 42501

checkpoint
----
ERROR 42501

call anker_backup()
---- ankerdb
ERROR 42501

begin
----
BEGIN

lock t in access share mode
----
ERROR 42501

rollback
----
ROLLBACK

-- Only the owner changes a definition.
alter table mine add column w int
----
ERROR 42501

alter table mine rename to other
----
ERROR 42501

alter table mine rename column v to w
----
ERROR 42501

alter table mine owner to pv_user
----
ERROR 42501

alter table mine set schema public
----
ERROR 42501

alter index t_v rename to other
----
ERROR 42501

create index on mine (v)
----
ERROR 42501

drop index t_v
----
ERROR 42501

drop table mine
----
ERROR 42501

drop view tv
----
ERROR 42501

drop sequence s
----
ERROR 42501

drop type mood
----
ERROR 42501

alter type mood add value 'bad'
----
ERROR 42501

alter type mood rename to other
----
ERROR 42501

alter type mood rename value 'ok' to 'fine'
----
ERROR 42501

alter sequence s restart
----
ERROR 42501

alter view tv rename to other
----
ERROR 42501

comment on table mine is 'x'
----
ERROR 42501

comment on column mine.v is 'x'
----
ERROR 42501

comment on index t_v is 'x'
----
ERROR 42501

comment on constraint t_pkey on t is 'x'
----
ERROR 42501

comment on schema public is 'x'
----
ERROR 42501

comment on type mood is 'x'
----
ERROR 42501

drop schema public cascade
----
ERROR 42501

alter schema public rename to other
----
ERROR 42501

alter schema public owner to pv_user
----
ERROR 42501

drop table pg_class
----
ERROR 42501

create table fresh (a int)
----
ERROR 42501

create view fresh as select 1
----
ERROR 42501

create sequence fresh
----
ERROR 42501

create type fresh as enum ()
----
ERROR 42501

create schema fresh
----
ERROR 42501

create database pv_database
----
ERROR 42501

drop database postgres
----
ERROR 42501

create role pv_other
----
ERROR 42501

alter role pv_user superuser
----
ERROR 42501

alter role pv_owner password 'x'
----
ERROR 42501

drop role pv_owner
----
ERROR 42501

grant pv_owner to pv_user
----
ERROR 42501

grant select on t to pv_user
----
ERROR 42501

drop owned by pv_owner
----
ERROR 42501

reassign owned by pv_owner to pv_user
----
ERROR 42501

vacuum t
----
VACUUM

analyze t
----
ANALYZE

-- A temporary view has no more rights than its maker.
create temp view peek as select * from t
----
CREATE VIEW

table peek
----
ERROR 42501

create temp view secrets as select * from pg_authid
----
CREATE VIEW

table secrets
----
ERROR 42501

drop view peek, secrets
----
DROP VIEW

-- Writing without reading.
set role pv_owner
----
SET

grant insert, update, delete on t to pv_user
----
GRANT

grant insert on counted, ident to pv_user
----
GRANT

set role pv_user
----
SET

insert into t values (5, 50)
----
INSERT 0 1

insert into t values (5, 50) on conflict do nothing
----
INSERT 0 0

insert into t values (5, 50) on conflict (id) do nothing
----
ERROR 42501

insert into t values (5, 50) on conflict (id) do update set v = 1
----
ERROR 42501

insert into t values (6, 60) returning id
----
ERROR 42501

insert into t values (6, 60) returning 1
----
?column?:int4
1
INSERT 0 1

copy t from stdin
<<<<
7	70	\N
----
COPY 1

update t set v = 1
----
UPDATE 5

update t set v = v + 1
----
ERROR 42501

update t set v = 1 where id = 1
----
ERROR 42501

update t set v = 1 where exists (select from mine where mine.id = t.id)
----
ERROR 42501

update t set v = 1 returning *
----
ERROR 42501

update t set v = 1 returning t
----
ERROR 42501

update t set v = 1 from mine where mine.id = 1
----
UPDATE 5

delete from t where id = 5
----
ERROR 42501

delete from t where false
----
DELETE 0

delete from t returning id
----
ERROR 42501

merge into t using mine on t.id = mine.id when matched then delete
----
ERROR 42501

insert into counted (v) values (1)
----
ERROR 42501

insert into counted values (1, 1)
----
INSERT 0 1

insert into ident (v) values (1)
----
INSERT 0 1

begin
----
BEGIN

lock t in exclusive mode
----
LOCK TABLE

rollback
----
ROLLBACK

-- Reading without writing.
set role pv_owner
----
SET

revoke all on t from pv_user
----
REVOKE

grant select on t to pv_user
----
GRANT

grant usage on s, counted_id_seq to pv_user
----
GRANT

set role pv_user
----
SET

select count(*) from t
----
count:int8
5
SELECT 1

select id from t where id = 1 for update
----
ERROR 42501

select id from t where id = 1 for share
----
ERROR 42501

merge into t using mine on t.id = mine.id when matched then update set v = 0
----
ERROR 42501

merge into t using mine on t.id = mine.id when not matched then insert values (mine.id)
----
ERROR 42501

merge into t using mine on t.id = mine.id when matched then do nothing
----
MERGE 0

explain analyze delete from t
----
ERROR 42501

insert into counted (v) values (1)
----
INSERT 0 1

select nextval('s'), currval('s'), lastval()
----
nextval:int8 | currval:int8 | lastval:int8
1 | 1 | 1
SELECT 1

select setval('s', 5)
----
ERROR 42501

select * from s
----
ERROR 42501

create temp table liked (like t)
----
CREATE TABLE

begin
----
BEGIN

lock t in access share mode
----
LOCK TABLE

lock t in share mode
----
ERROR 42501

rollback
----
ROLLBACK

prepare reading as select count(*) from t
----
PREPARE

execute reading
----
count:int8
5
SELECT 1

set role pv_owner
----
SET

revoke select on t from pv_user
----
REVOKE

revoke usage on s from pv_user
----
REVOKE

grant select on tv to pv_user
----
GRANT

set role pv_user
----
SET

execute reading
----
ERROR 42501

select lastval()
----
ERROR 42501

-- A view reads with its owner's rights.
select count(*) from tv
----
count:int8
5
SELECT 1

select count(*) from tv, t
----
ERROR 42501

set role pv_owner
----
SET

revoke select on t from pv_owner
----
REVOKE

select count(*) from t
----
ERROR 42501

reset role
----
RESET

select count(*) from tv
----
ERROR 42501

grant select on t to pv_owner
----
GRANT

-- References and truncation.
grant create on schema public to pv_user
----
GRANT

set role pv_user
----
SET

create or replace view tv as select 1 as id
----
ERROR 42501

create table child (id int references t)
----
ERROR 42501

create sequence linked owned by mine.id
----
ERROR 55000

reset role
----
RESET

grant references, truncate on t to pv_user
----
GRANT

set role pv_user
----
SET

create table child (id int references t)
----
CREATE TABLE

insert into child values (1)
----
INSERT 0 1

insert into child values (99)
----
ERROR 23503

set role pv_owner
----
SET

truncate t cascade
----
ERROR 42501

set role pv_user
----
SET

truncate t cascade
----
TRUNCATE TABLE

reset role
----
RESET

revoke create on schema public from pv_user
----
REVOKE

set role pv_user
----
SET

create index on child (id)
----
ERROR 42501

alter table child rename to other
----
ERROR 42501

alter table child add unique (id)
----
ERROR 42501

alter table child add column n serial
----
ERROR 42501

alter table child add column n int
----
ALTER TABLE

-- Schemas.
reset role
----
RESET

create schema vault authorization pv_owner
----
CREATE SCHEMA

create table vault.gold (id int)
----
CREATE TABLE

create sequence vault.counter
----
CREATE SEQUENCE

grant all on all tables in schema vault to pv_user
----
GRANT

grant all on all sequences in schema vault to pv_user
----
GRANT

set search_path = vault, public
----
SET

set role pv_user
----
SET

select current_schema, current_schemas(false)
----
current_schema:name | current_schemas:_name
public | {public}
SELECT 1

table gold
----
ERROR 42P01

table vault.gold
----
ERROR 42501

insert into vault.gold values (1)
----
ERROR 42501

copy vault.gold from stdin
<<<<
1
----
ERROR 42501

truncate vault.gold
----
ERROR 42501

select nextval('vault.counter')
----
ERROR 42501

select nextval('vault.counter'::text)
----
ERROR 42501

grant select on vault.gold to public
----
ERROR 42501

create temp view peek as table vault.gold
----
ERROR 42501

alter table child set schema vault
----
ERROR 42501

set role pv_owner
----
SET

grant usage on schema vault to pv_user
----
GRANT

set role pv_user
----
SET

select current_schema, current_schemas(false)
----
current_schema:name | current_schemas:_name
vault | {vault,public}
SELECT 1

table gold
----
id:int4
SELECT 0

select nextval('counter')
----
nextval:int8
1
SELECT 1

create table fresh (a int)
----
ERROR 42501

-- A schema's owner may drop what is in it, but not read it.
set role pv_owner
----
SET

table gold
----
ERROR 42501

drop table gold
----
DROP TABLE

alter schema vault rename to other
----
ERROR 42501

reset search_path
----
RESET

-- Giving away.
alter table mine owner to pv_user
----
ERROR 42501

reset role
----
RESET

grant pv_user to pv_owner
----
GRANT ROLE

set role pv_owner
----
SET

alter table mine owner to pv_user
----
ERROR 42501

alter type mood owner to pv_user
----
ERROR 42501

alter schema vault owner to pv_user
----
ERROR 42501

reset role
----
RESET

grant create on schema public to pv_user
----
GRANT

set role pv_owner
----
SET

alter table counted owner to pv_user
----
ALTER TABLE

alter sequence ident_id_seq owner to pv_user
----
ERROR 0A000

select relname, relowner::regrole, relacl from pg_class where relname like 'counted%'
----
relname:name | relowner:4096 | relacl:_aclitem
counted | pv_user | {pv_user=arwdDxt/pv_user}
counted_id_seq | pv_user | {pv_user=rwU/pv_user}
SELECT 2

reset role
----
RESET

drop role pv_user
----
ERROR 2BP01

reassign owned by pv_user to pv_owner
----
REASSIGN OWNED

drop role pv_user
----
ERROR 2BP01

drop owned by pv_user
----
DROP OWNED

drop role pv_user
----
DROP ROLE

select relname, relowner::regrole, relacl from pg_class where relname in ('counted', 'child', 'mine', 't')
----
relname:name | relowner:4096 | relacl:_aclitem
child | pv_owner | NULL
counted | pv_owner | {pv_owner=arwdDxt/pv_owner}
mine | pv_owner | {pv_owner=arwdDxt/pv_owner}
t | pv_owner | {pv_owner=arwdDxt/pv_owner}
SELECT 4

drop owned by pv_owner cascade
----
DROP OWNED

drop role pv_owner
----
DROP ROLE

select count(*) from pg_class where relnamespace = 'public'::regnamespace
----
count:int8
0
SELECT 1
