create role rl_group
----
CREATE ROLE

create user rl_ann in role rl_group connection limit 3 valid until '2100-01-01 00:00+00' password 'secret'
----
CREATE ROLE

create role rl_bob noinherit createdb in role rl_group
----
CREATE ROLE

create role rl_boss createrole
----
CREATE ROLE

create role "rl_Odd ""one"""
----
CREATE ROLE

create role rl_root superuser
----
CREATE ROLE

create role rl_ann
----
ERROR 42710

create role pg_mine
----
ERROR 42939

create role rl_bad connection limit -2
----
ERROR 22023

create role rl_bad login nologin
----
ERROR 42601

create role rl_bad in role rl_nosuch
----
ERROR 42704

drop role rl_nosuch
----
ERROR 42704

drop role if exists rl_nosuch
----
DROP ROLE

drop role postgres
----
ERROR 55006

grant rl_ann to rl_group
----
ERROR 0LP01

grant rl_ann to rl_ann
----
ERROR 0LP01

select rolname, rolsuper, rolinherit, rolcreaterole, rolcreatedb, rolcanlogin, rolreplication, rolconnlimit, rolpassword, rolvaliduntil, rolbypassrls
from pg_roles where rolname like 'rl\_%'
----
rolname:name | rolsuper:bool | rolinherit:bool | rolcreaterole:bool | rolcreatedb:bool | rolcanlogin:bool | rolreplication:bool | rolconnlimit:int4 | rolpassword:text | rolvaliduntil:timestamptz | rolbypassrls:bool
"rl_Odd \"one\"" | f | t | f | f | f | f | -1 | ******** | NULL | f
rl_ann | f | t | f | f | t | f | 3 | ******** | 2100-01-01 00:00:00+00 | f
rl_bob | f | f | f | t | f | f | -1 | ******** | NULL | f
rl_boss | f | t | t | f | f | f | -1 | ******** | NULL | f
rl_group | f | t | f | f | f | f | -1 | ******** | NULL | f
rl_root | t | t | f | f | f | f | -1 | ******** | NULL | f
SELECT 6

select rolname, left(rolpassword, 19) from pg_authid where rolname like 'rl\_%'
----
rolname:name | left:text
"rl_Odd \"one\"" | NULL
rl_ann | SCRAM-SHA-256$4096:
rl_bob | NULL
rl_boss | NULL
rl_group | NULL
rl_root | NULL
SELECT 6

select usename, usecreatedb, usesuper, passwd, valuntil from pg_user where usename like 'rl\_%'
----
usename:name | usecreatedb:bool | usesuper:bool | passwd:text | valuntil:timestamptz
rl_ann | f | f | ******** | 2100-01-01 00:00:00+00
SELECT 1

select usename, left(passwd, 19) from pg_shadow where usename like 'rl\_%'
----
usename:name | left:text
rl_ann | SCRAM-SHA-256$4096:
SELECT 1

select groname, cardinality(grolist) from pg_group where groname like 'rl\_%'
----
groname:name | cardinality:int4
"rl_Odd \"one\"" | 0
rl_bob | 0
rl_boss | 0
rl_group | 2
rl_root | 0
SELECT 5

select roleid::regrole, member::regrole, admin_option from pg_auth_members where pg_get_userbyid(roleid) like 'rl\_%'
----
roleid:4096 | member:4096 | admin_option:bool
rl_group | rl_ann | f
rl_group | rl_bob | f
SELECT 2

select '"rl_Odd ""one"""'::regrole, to_regrole('rl_nosuch'), pg_get_userbyid(1)
----
regrole:4096 | to_regrole:4096 | pg_get_userbyid:name
"\"rl_Odd \"\"one\"\"\"" | NULL | unknown (OID=1)
SELECT 1

select r, pg_has_role(r, 'rl_group', 'member'), pg_has_role(r, 'rl_group', 'usage'), pg_has_role(r, 'rl_group', 'member with admin option')
from unnest('{rl_ann,rl_bob,rl_boss,rl_root}'::name[]) r
----
r:name | pg_has_role:bool | pg_has_role:bool | pg_has_role:bool
rl_ann | t | t | f
rl_bob | t | f | f
rl_boss | f | f | f
rl_root | t | t | t
SELECT 4

create table t (id int primary key, v int check (v > 0))
----
CREATE TABLE

create table hidden (id int references t)
----
CREATE TABLE

create view tv as table t
----
CREATE VIEW

create sequence s
----
CREATE SEQUENCE

select nextval('s')
----
nextval:int8
1
SELECT 1

create schema closed
----
CREATE SCHEMA

create type mood as enum ('ok')
----
CREATE TYPE

alter type mood owner to rl_ann
----
ALTER TYPE

alter view tv owner to rl_bob
----
ALTER VIEW

select typname, typowner::regrole from pg_type where typname in ('mood', '_mood', 'tv', '_tv', 'int4', '_int4')
----
typname:name | typowner:4096
_int4 | postgres
_mood | rl_ann
_tv | rl_bob
int4 | postgres
mood | rl_ann
tv | rl_bob
SELECT 6

grant select on t to rl_group
----
GRANT

grant update on t to "rl_Odd ""one""" with grant option
----
GRANT

grant usage on t to rl_ann
----
ERROR 0LP01

grant select on schema closed to rl_ann
----
ERROR 0LP01

grant select on t to public with grant option
----
ERROR 0LP01

grant select on nosuch to rl_ann
----
ERROR 42P01

grant select on t to rl_nosuch
----
ERROR 42704

grant select on t_pkey to rl_ann
----
ERROR 42809

grant select on sequence t to rl_ann
----
ERROR 42809

select relacl from pg_class where relname = 't'
----
relacl:_aclitem
"{postgres=arwdDxt/postgres,rl_group=r/postgres,\"\\\"rl_Odd \\\"\\\"one\\\"\\\"\\\"=w*/postgres\"}"
SELECT 1

select grantor::regrole, grantee::regrole, privilege_type, is_grantable from pg_class, aclexplode(relacl) where relname = 't'
----
grantor:4096 | grantee:4096 | privilege_type:text | is_grantable:bool
postgres | "\"rl_Odd \"\"one\"\"\"" | UPDATE | t
postgres | postgres | DELETE | f
postgres | postgres | INSERT | f
postgres | postgres | REFERENCES | f
postgres | postgres | SELECT | f
postgres | postgres | TRIGGER | f
postgres | postgres | TRUNCATE | f
postgres | postgres | UPDATE | f
postgres | rl_group | SELECT | f
SELECT 9

select acldefault('d', 'rl_ann'::regrole)
----
acldefault:_aclitem
{=Tc/rl_ann,rl_ann=CTc/rl_ann}
SELECT 1

select nspname, nspowner::regrole, nspacl from pg_namespace where nspname in ('public', 'closed', 'pg_catalog')
----
nspname:name | nspowner:4096 | nspacl:_aclitem
closed | postgres | NULL
pg_catalog | postgres | {postgres=UC/postgres,=U/postgres}
public | pg_database_owner | {pg_database_owner=UC/pg_database_owner,=U/pg_database_owner}
SELECT 3

select r, has_table_privilege(r, 't', 'select'), has_table_privilege(r, 't', 'insert, select'), has_table_privilege(r, 't', 'select with grant option'),
has_column_privilege(r, 't', 'v', 'select'), has_any_column_privilege(r, 't', 'update'), has_table_privilege(r, 'pg_authid', 'select'),
has_sequence_privilege(r, 's', 'usage'), has_schema_privilege(r, 'public', 'create'), has_schema_privilege(r, 'public', 'usage'),
has_database_privilege(r, current_database(), 'create'), has_database_privilege(r, current_database(), 'temp'), has_type_privilege(r, 'mood', 'usage')
from unnest('{rl_ann,rl_bob,rl_root,public}'::name[]) r
----
r:name | has_table_privilege:bool | has_table_privilege:bool | has_table_privilege:bool | has_column_privilege:bool | has_any_column_privilege:bool | has_table_privilege:bool | has_sequence_privilege:bool | has_schema_privilege:bool | has_schema_privilege:bool | has_database_privilege:bool | has_database_privilege:bool | has_type_privilege:bool
public | f | f | f | f | f | f | f | f | t | f | t | t
rl_ann | t | t | f | t | f | f | f | f | t | f | t | t
rl_bob | f | f | f | f | f | f | f | f | t | f | t | t
rl_root | t | t | t | t | t | t | t | t | t | t | t | t
SELECT 4

select has_table_privilege('rl_ann', 1, 'select'), has_schema_privilege('rl_ann', 1, 'usage'), has_column_privilege('rl_ann', 't', 9::int2, 'select')
----
has_table_privilege:bool | has_schema_privilege:bool | has_column_privilege:bool
NULL | NULL | NULL
SELECT 1

select has_table_privilege('t', 'usage')
----
ERROR 22023

select has_sequence_privilege('t', 'usage')
----
ERROR 42809

select has_column_privilege('t', 'nosuch', 'select')
----
ERROR 42703

select has_table_privilege('rl_nosuch', 't', 'select')
----
ERROR 42704

-- Membership.
set session authorization rl_ann
----
SET

select current_user, session_user
----
current_user:name | session_user:name
rl_ann | rl_ann
SELECT 1

select count(*) from t
----
count:int8
0
SELECT 1

select table_name from information_schema.tables where table_schema = 'public'
----
table_name:name
t
SELECT 1

select table_name, column_name from information_schema.columns where table_schema = 'public'
----
table_name:name | column_name:name
t | id
t | v
SELECT 2

select count(*) from information_schema.table_constraints where table_schema = 'public'
----
count:int8
0
SELECT 1

select count(*) from information_schema.check_constraints where constraint_schema = 'public'
----
count:int8
0
SELECT 1

select count(*) from information_schema.referential_constraints
----
count:int8
0
SELECT 1

select constraint_name from information_schema.key_column_usage where table_schema = 'public'
----
constraint_name:name
t_pkey
SELECT 1

select count(*) from information_schema.sequences
----
count:int8
0
SELECT 1

select schema_name, schema_owner from information_schema.schemata
----
schema_name:name | schema_owner:name
information_schema | postgres
pg_catalog | postgres
public | pg_database_owner
SELECT 3

select grantor, grantee, table_name, privilege_type, is_grantable from information_schema.table_privileges where table_schema = 'public'
----
grantor:name | grantee:name | table_name:name | privilege_type:varchar | is_grantable:varchar
postgres | rl_group | t | SELECT | NO
SELECT 1

select * from information_schema.enabled_roles
----
role_name:name
rl_ann
rl_group
SELECT 2

select * from information_schema.applicable_roles
----
grantee:name | role_name:name | is_grantable:varchar
rl_ann | rl_group | NO
SELECT 1

select distinct table_name from anker_columns
---- ankerdb
table_name:name
t
SELECT 1

select sequenceowner, last_value from pg_sequences
----
sequenceowner:name | last_value:int8
postgres | NULL
SELECT 1

select tablename, tableowner from pg_tables where schemaname = 'public'
----
tablename:name | tableowner:name
hidden | postgres
t | postgres
SELECT 2

select viewowner from pg_views where schemaname = 'public'
----
viewowner:name
rl_bob
SELECT 1

set role rl_bob
----
ERROR 42501

set role postgres
----
ERROR 42501

select set_config('role', 'postgres', false)
----
ERROR 42501

set role rl_nosuch
----
ERROR 22023

alter role rl_ann password 'other'
----
ALTER ROLE

alter role rl_ann password 'other' valid until 'infinity'
----
ERROR 42501

alter role rl_ann connection limit -1
----
ERROR 42501

grant rl_group to rl_boss
----
ERROR 42501

set role rl_group
----
SET

select current_user, session_user
----
current_user:name | session_user:name
rl_group | rl_ann
SELECT 1

reset all
----
RESET

select current_user
----
current_user:name
rl_group
SELECT 1

set session authorization rl_bob
----
SET

select current_user, session_user
----
current_user:name | session_user:name
rl_bob | rl_bob
SELECT 1

select count(*) from t
----
ERROR 42501

begin
----
BEGIN

set local role rl_group
----
SET

select count(*) from t
----
count:int8
0
SELECT 1

commit
----
COMMIT

select current_user
----
current_user:name
rl_bob
SELECT 1

begin
----
BEGIN

set role rl_group
----
SET

rollback
----
ROLLBACK

select current_user
----
current_user:name
rl_bob
SELECT 1

-- CREATEROLE stops short of superusers.
set session authorization rl_boss
----
SET

create role rl_new
----
CREATE ROLE

create role rl_bad superuser
----
ERROR 42501

create role rl_bad in role rl_root
----
ERROR 42501

alter role rl_new superuser
----
ERROR 42501

alter role rl_root password 'x'
----
ERROR 42501

alter role rl_root rename to rl_other
----
ERROR 42501

grant rl_root to rl_boss
----
ERROR 42501

drop role rl_root
----
ERROR 42501

drop role rl_boss
----
ERROR 55006

alter role rl_new rename to rl_newer
----
ALTER ROLE

grant rl_group to rl_newer granted by postgres
----
ERROR 42501

grant rl_group to rl_newer with admin option granted by rl_boss
----
GRANT ROLE

select grantor::regrole from pg_auth_members where member = 'rl_newer'::regrole
----
grantor:4096
rl_boss
SELECT 1

set session authorization rl_newer
----
SET

grant rl_group to rl_boss
----
GRANT ROLE

revoke rl_group from rl_ann
----
REVOKE ROLE

set session authorization rl_ann
----
SET

select count(*) from t
----
ERROR 42501

-- Grant options.
discard all
----
DISCARD ALL

select current_user
----
current_user:name
postgres
SELECT 1

grant select, insert on t to rl_ann with grant option
----
GRANT

set role rl_ann
----
SET

grant select, delete on t to rl_bob with grant option
----
GRANT

set role rl_bob
----
SET

grant select on t to rl_boss
----
GRANT

revoke select on t from rl_ann
----
REVOKE

reset role
----
RESET

select relacl from pg_class where relname = 't'
----
relacl:_aclitem
"{postgres=arwdDxt/postgres,rl_group=r/postgres,\"\\\"rl_Odd \\\"\\\"one\\\"\\\"\\\"=w*/postgres\",rl_ann=a*r*/postgres,rl_bob=r*/rl_ann,rl_boss=r/rl_bob}"
SELECT 1

revoke select on t from rl_ann
----
ERROR 2BP01

revoke select on t from rl_boss
----
REVOKE

select has_table_privilege('rl_boss', 't', 'select with grant option'), has_table_privilege('rl_bob', 't', 'select')
----
has_table_privilege:bool | has_table_privilege:bool
f | t
SELECT 1

revoke grant option for select on t from rl_ann cascade
----
REVOKE

select relacl from pg_class where relname = 't'
----
relacl:_aclitem
"{postgres=arwdDxt/postgres,rl_group=r/postgres,\"\\\"rl_Odd \\\"\\\"one\\\"\\\"\\\"=w*/postgres\",rl_ann=a*r/postgres}"
SELECT 1

-- Roles and grants are part of the transaction.
begin
----
BEGIN

create role rl_brief
----
CREATE ROLE

savepoint p
----
SAVEPOINT

grant all on hidden to rl_brief
----
GRANT

alter role rl_brief login
----
ALTER ROLE

rollback to p
----
ROLLBACK

select rolcanlogin, has_table_privilege(oid, 'hidden', 'select') from pg_roles where rolname = 'rl_brief'
----
rolcanlogin:bool | has_table_privilege:bool
f | f
SELECT 1

rollback
----
ROLLBACK

select to_regrole('rl_brief')
----
to_regrole:4096
NULL
SELECT 1

grant pg_read_all_data to rl_boss
----
GRANT ROLE

set role rl_boss
----
SET

select count(*) from hidden
----
count:int8
0
SELECT 1

delete from hidden
----
ERROR 42501

-- Databases.
set role rl_bob
----
SET

create database rl_database owner rl_ann
----
ERROR 42501

create database rl_database
----
CREATE DATABASE

revoke connect, temp on database rl_database from public
----
REVOKE

grant create on database rl_database to rl_ann
----
GRANT

select datdba::regrole, datacl from pg_database where datname = 'rl_database'
----
datdba:4096 | datacl:_aclitem
rl_bob | {rl_bob=CTc/rl_bob,rl_ann=C/rl_bob}
SELECT 1

set role rl_ann
----
SET

select pg_database_size('rl_database')
----
ERROR 42501

drop database rl_database
----
ERROR 42501

alter database rl_database owner to rl_ann
----
ERROR 42501

reset role
----
RESET

alter database rl_database owner to rl_boss
----
ALTER DATABASE

select datdba::regrole, datacl from pg_database where datname = 'rl_database'
----
datdba:4096 | datacl:_aclitem
rl_boss | {rl_boss=CTc/rl_boss,rl_ann=C/rl_boss}
SELECT 1

drop role rl_boss
----
ERROR 2BP01

drop database rl_database
----
DROP DATABASE

drop owned by rl_ann, rl_bob, rl_group, "rl_Odd ""one"""
----
DROP OWNED

drop role rl_ann, rl_bob, rl_group, rl_boss, rl_root, rl_newer, "rl_Odd ""one"""
----
DROP ROLE
