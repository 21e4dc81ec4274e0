create role df_maker
----
CREATE ROLE

create role df_reader
----
CREATE ROLE

create schema app authorization df_maker
----
CREATE SCHEMA

alter default privileges for role df_maker in schema app grant select, insert on tables to df_reader
----
ALTER DEFAULT PRIVILEGES

alter default privileges for role df_maker grant usage on sequences to df_reader with grant option
----
ALTER DEFAULT PRIVILEGES

alter default privileges for role df_maker revoke delete on tables from df_maker
----
ALTER DEFAULT PRIVILEGES

alter default privileges for role df_maker grant usage on schemas to public
----
ALTER DEFAULT PRIVILEGES

alter default privileges in schema app grant usage on schemas to public
----
ERROR 0LP01

alter default privileges in schema nosuch grant select on tables to public
----
ERROR 3F000

alter default privileges grant usage on tables to public
----
ERROR 0LP01

set role df_reader
----
SET

alter default privileges for role df_maker grant all on tables to df_reader
----
ERROR 42501

set role df_maker
----
SET

create table app.t (id serial)
----
CREATE TABLE

create view app.v as select 1
----
CREATE VIEW

reset role
----
RESET

create table app.mine (id int)
----
CREATE TABLE

alter table app.t add column n serial
----
ALTER TABLE

create schema other authorization df_maker
----
CREATE SCHEMA

select relname, relacl from pg_class where relnamespace = 'app'::regnamespace
----
relname:name | relacl:_aclitem
mine | NULL
t | {df_maker=arwDxt/df_maker,df_reader=ar/df_maker}
t_id_seq | {df_maker=rwU/df_maker,df_reader=U*/df_maker}
t_n_seq | {df_maker=rwU/df_maker,df_reader=U*/df_maker}
v | {df_maker=arwDxt/df_maker,df_reader=ar/df_maker}
SELECT 5

select nspacl from pg_namespace where nspname = 'other'
----
nspacl:_aclitem
{=U/df_maker,df_maker=UC/df_maker}
SELECT 1

select defaclrole::regrole, defaclnamespace::regnamespace, defaclobjtype, defaclacl from pg_default_acl
----
defaclrole:4096 | defaclnamespace:4089 | defaclobjtype:char | defaclacl:_aclitem
df_maker | - | S | {df_maker=rwU/df_maker,df_reader=U*/df_maker}
df_maker | - | n | {=U/df_maker,df_maker=UC/df_maker}
df_maker | - | r | {df_maker=arwDxt/df_maker}
df_maker | app | r | {df_reader=ar/df_maker}
SELECT 4

drop schema app cascade
----
DROP SCHEMA

alter default privileges for role df_maker grant delete on tables to df_maker
----
ALTER DEFAULT PRIVILEGES

select defaclobjtype from pg_default_acl
----
defaclobjtype:char
S
n
SELECT 2

drop role df_reader
----
ERROR 2BP01

drop owned by df_reader
----
DROP OWNED

select defaclobjtype from pg_default_acl
----
defaclobjtype:char
n
SELECT 1

-- Stored settings.
alter role df_reader set search_path = a, "B"
----
ALTER ROLE

alter role df_reader set timezone = 'UTC'
----
ALTER ROLE

alter role df_reader set lock_timeout = 'soon'
----
ERROR 22023

alter role df_reader set nosuch = 1
----
ERROR 42704

alter role df_reader in database nosuch set lock_timeout = 1
----
ERROR 3D000

set role df_maker
----
SET

alter role df_maker set lock_timeout = '1s'
----
ALTER ROLE

alter role df_reader reset all
----
ERROR 42501

alter role all set lock_timeout = 0
----
ERROR 42501

alter database postgres set lock_timeout = 0
----
ERROR 42501

reset role
----
RESET

select rolname, rolconfig from pg_roles where rolname like 'df\_%'
----
rolname:name | rolconfig:_text
df_maker | {lock_timeout=1s}
df_reader | "{\"search_path=a, \\\"B\\\"\",TimeZone=UTC}"
SELECT 2

alter role df_reader reset timezone
----
ALTER ROLE

select setdatabase, setconfig from pg_db_role_setting where setrole = 'df_reader'::regrole
----
setdatabase:oid | setconfig:_text
0 | "{\"search_path=a, \\\"B\\\"\"}"
SELECT 1

drop owned by df_maker
----
DROP OWNED

drop role df_maker, df_reader
----
DROP ROLE

select count(*) from pg_default_acl
----
count:int8
0
SELECT 1
