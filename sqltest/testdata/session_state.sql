create table t (id int primary key, v text)
----
CREATE TABLE

savepoint a
----
ERROR 25P01

begin
----
BEGIN

insert into t values (1, 'a')
----
INSERT 0 1

savepoint a
----
SAVEPOINT

update t set v = 'b'
----
UPDATE 1

insert into t values (2, 'b')
----
INSERT 0 1

savepoint b
----
SAVEPOINT

delete from t
----
DELETE 2

savepoint a
----
SAVEPOINT

insert into t values (1, 'c')
----
INSERT 0 1

rollback to a
----
ROLLBACK

select * from t order by id
----
id:int4 | v:text
SELECT 0

release a
----
RELEASE

rollback to a
----
ROLLBACK

select * from t order by id
----
id:int4 | v:text
1 | a
SELECT 1

release b
----
ERROR 3B001

select 1
----
ERROR 25P02

rollback to a
----
ROLLBACK

insert into t values (2, 'd'), (1, 'e')
----
ERROR 23505

rollback to a
----
ROLLBACK

insert into t values (2, 'f')
----
INSERT 0 1

create table x (a int)
----
CREATE TABLE

alter table t add w int default 5
----
ALTER TABLE

create unique index on t (v)
----
CREATE INDEX

savepoint c
----
SAVEPOINT

drop table t
----
DROP TABLE

truncate x
----
TRUNCATE TABLE

rollback to c
----
ROLLBACK

select * from t order by id
----
id:int4 | v:text | w:int4
1 | a | 5
2 | f | 5
SELECT 2

rollback to a
----
ROLLBACK

select * from x
----
ERROR 42P01

insert into t values (3, 'a')
----
ERROR 25P02

commit
----
ROLLBACK

select * from t order by id
----
id:int4 | v:text
SELECT 0

begin
----
BEGIN

savepoint a
----
SAVEPOINT

select 1 / 0
----
ERROR 22012

commit
----
ROLLBACK

insert into t select g, 'g' from generate_series(4, 8) g
----
INSERT 0 5

declare c cursor for select 1
----
ERROR 25P01

begin
----
BEGIN

declare c scroll cursor for select id from t order by id
----
DECLARE CURSOR

fetch c
----
id:int4
4
FETCH 1

fetch 2 from c
----
id:int4
5
6
FETCH 2

fetch prior c
----
id:int4
5
FETCH 1

fetch 0 c
----
id:int4
5
FETCH 1

fetch last c
----
id:int4
8
FETCH 1

fetch next c
----
id:int4
FETCH 0

fetch backward 2 c
----
id:int4
7
8
FETCH 2

fetch absolute 2 c
----
id:int4
5
FETCH 1

fetch relative -1 c
----
id:int4
4
FETCH 1

fetch absolute -2 c
----
id:int4
7
FETCH 1

move backward all c
----
MOVE 3

move 3 c
----
MOVE 3

fetch all c
----
id:int4
7
8
FETCH 2

fetch backward all c
----
id:int4
4
5
6
7
8
FETCH 5

move absolute 99 c
----
MOVE 0

fetch relative 0 c
----
id:int4
FETCH 0

declare h cursor with hold for select count(*) from t
----
DECLARE CURSOR

delete from t where id = 8
----
DELETE 1

declare n no scroll cursor for select id from t order by id
----
DECLARE CURSOR

fetch first n
----
id:int4
4
FETCH 1

savepoint s
----
SAVEPOINT

fetch prior n
----
ERROR 55000

rollback to s
----
ROLLBACK

declare c cursor for select 1
----
ERROR 42P03

rollback to s
----
ROLLBACK

declare u cursor for select * from t where id = 7 for update
----
DECLARE CURSOR

fetch u
----
id:int4 | v:text
7 | g
FETCH 1

rollback to s
----
ROLLBACK

close c
----
CLOSE CURSOR

commit
----
COMMIT

fetch h
----
count:int8
5
FETCH 1

fetch c
----
ERROR 34000

close all
----
CLOSE CURSOR ALL

close h
----
ERROR 34000

prepare q (int) as select * from t where id = $1
----
PREPARE

execute q (1)
----
id:int4 | v:text
SELECT 0

execute q ('3')
----
id:int4 | v:text
SELECT 0

execute q (1 + 2.4)
----
id:int4 | v:text
SELECT 0

execute q
----
ERROR 42601

execute q (1, 2)
----
ERROR 42601

execute q (true)
----
ERROR 42804

prepare q as select 1
----
ERROR 42P05

prepare i as insert into t values ($1, $2) returning *
----
PREPARE

execute i (20, 'p')
----
id:int4 | v:text
20 | p
INSERT 0 1

execute i (20, 'p')
----
ERROR 23505

create table ex as execute q (20)
----
SELECT 1

select * from ex
----
id:int4 | v:text
20 | p
SELECT 1

prepare two as select $2::int
----
ERROR 42P18

alter table t add z int
----
ALTER TABLE

execute q (1)
----
ERROR 0A000

deallocate q
----
DEALLOCATE

execute q (1)
----
ERROR 26000

deallocate all
----
DEALLOCATE ALL

deallocate q
----
ERROR 26000

select id from t order by id limit 2 for update
----
id:int4
4
5
SELECT 2

select id from t where id < 4 order by id for share skip locked
----
id:int4
SELECT 0

select a.id from t a join t b using (id) where id = 1 for no key update of a nowait
----
id:int4
SELECT 0

select * from (select id from t where id = 1 for key share) x
----
id:int4
SELECT 0

select count(*) from t for update
----
ERROR 0A000

select distinct v from t for update
----
ERROR 0A000

select id from t union select 1 for update
----
ERROR 0A000

select * from t a left join t b using (id) for update
----
ERROR 0A000

select * from t for update of nope
----
ERROR 42P01

with j as (select id from t order by id limit 1 for update skip locked) update t set v = 'job' from j where t.id = j.id returning t.id
----
id:int4
4
UPDATE 1

delete from t where id = (select id from t order by id desc limit 1 for update skip locked) returning id
----
id:int4
20
DELETE 1

lock t
----
ERROR 25P01

begin
----
BEGIN

lock t in share mode
----
LOCK TABLE

lock table t in access exclusive mode nowait
----
LOCK TABLE

lock nope
----
ERROR 42P01

rollback
----
ROLLBACK

select pg_try_advisory_lock(1), pg_try_advisory_lock(1), pg_try_advisory_lock_shared(1, 2), pg_advisory_lock(3)
----
pg_try_advisory_lock:bool | pg_try_advisory_lock:bool | pg_try_advisory_lock_shared:bool | pg_advisory_lock:2278
t | t | t | ""
SELECT 1

select pg_advisory_unlock(1), pg_advisory_unlock(1), pg_advisory_unlock(1), pg_advisory_unlock(1, 2), pg_advisory_unlock_shared(1, 2)
----
pg_advisory_unlock:bool | pg_advisory_unlock:bool | pg_advisory_unlock:bool | pg_advisory_unlock:bool | pg_advisory_unlock_shared:bool
t | t | f | f | t
SELECT 1

select pg_try_advisory_xact_lock(5), pg_advisory_unlock(5), pg_advisory_xact_lock_shared(6), pg_advisory_unlock_all()
----
pg_try_advisory_xact_lock:bool | pg_advisory_unlock:bool | pg_advisory_xact_lock_shared:2278 | pg_advisory_unlock_all:2278
t | f | "" | ""
SELECT 1

create temp table t (own int)
----
CREATE TABLE

insert into t values (1)
----
INSERT 0 1

select * from t, pg_temp.t b, (select count(*) from public.t) c
----
own:int4 | own:int4 | count:int8
1 | 1 | 4
SELECT 1

begin read only
----
BEGIN

insert into t values (2)
----
INSERT 0 1

commit
----
COMMIT

create view tv as select * from t
----
CREATE VIEW

drop table t
----
ERROR 2BP01

drop table t cascade
----
DROP TABLE

create temp table public.bad (a int)
----
ERROR 42P16

create table bad (a int) on commit drop
----
ERROR 42P16

create temp table d (a serial) on commit delete rows
----
CREATE TABLE

insert into d default values
----
INSERT 0 1

begin
----
BEGIN

insert into d default values
----
INSERT 0 1

create temp table gone on commit drop as select 1 a
----
SELECT 1

select * from d, gone
----
a:int4 | a:int4
2 | 1
SELECT 1

commit
----
COMMIT

select * from d
----
a:int4
SELECT 0

select * from gone
----
ERROR 42P01

create temp sequence ts
----
CREATE SEQUENCE

select nextval('ts')
----
nextval:int8
1
SELECT 1

discard temp
----
DISCARD TEMP

select * from d
----
ERROR 42P01

create schema s
----
CREATE SCHEMA

create schema s
----
ERROR 42P06

create schema if not exists s
----
CREATE SCHEMA

create schema pg_x
----
ERROR 42939

create table s.t (in_s int)
----
CREATE TABLE

set search_path = s, public
----
SET

select * from t
----
in_s:int4
SELECT 0

create table only_s (a serial)
----
CREATE TABLE

select current_schema, current_schemas(false)
----
current_schema:name | current_schemas:_name
s | {s,public}
SELECT 1

set search_path = nope
----
SET

create table x (a int)
----
ERROR 3F000

select current_schema
----
current_schema:name
NULL
SELECT 1

reset search_path
----
RESET

insert into s.only_s default values returning *
----
a:int4
1
INSERT 0 1

select * from only_s
----
ERROR 42P01

create table nope.x (a int)
----
ERROR 3F000

alter table s.t set schema public
----
ERROR 42P07

alter table s.only_s set schema public
----
ALTER TABLE

alter schema s rename to s2
----
ALTER SCHEMA

insert into only_s default values returning *
----
a:int4
2
INSERT 0 1

drop schema s2
----
ERROR 2BP01

drop schema s2 cascade
----
DROP SCHEMA

drop schema if exists s2
----
DROP SCHEMA

drop database nope
----
ERROR 3D000

drop database if exists nope
----
DROP DATABASE

begin
----
BEGIN

create database inside
----
ERROR 25001

rollback
----
ROLLBACK

create database postgres
----
ERROR 42P04
