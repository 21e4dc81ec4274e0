create table t (id int primary key, a int default 1 not null, b text check (b <> ''), c numeric(6, 2) unique)
----
CREATE TABLE

insert into t values (1, 1, '10', 1.5), (2, 2, '20', null)
----
INSERT 0 2

create table c1 as select id, b || 'x' bx, c, null n, 'lit' l from t
----
SELECT 2

select * from c1 order by id
----
id:int4 | bx:text | c:numeric | n:text | l:text
1 | 10x | 1.50 | NULL | lit
2 | 20x | NULL | NULL | lit
SELECT 2

create table c2 (x, y) as select id, a, b from t with no data
----
CREATE TABLE AS

select * from c2
----
x:int4 | y:int4 | b:text
SELECT 0

create table if not exists c2 as select 1
----
CREATE TABLE AS

create table c3 as select 1 a, 2 a
----
ERROR 42701

create table c3 (a, b) as select 1
----
ERROR 42601

create table c3 as values (1, 'a')
----
SELECT 1

create table c4 as table t
----
SELECT 2

select id, b into c5 from t where id = 1
----
SELECT 1

select 1 a into temp c6
----
SELECT 1

create table c7 as with d as (delete from c4 returning *) select * from d
----
SELECT 2

create table c8 as select
----
SELECT 1

create table c9 ()
----
CREATE TABLE

insert into c9 default values
----
INSERT 0 1

select count(*) from c8, c9
----
count:int8
1
SELECT 1

create table l1 (like t)
----
CREATE TABLE

create table l2 (x int, like t including all)
----
CREATE TABLE

create table l3 (like t including all excluding indexes, like c6)
----
ERROR 42701

insert into l1 (id) values (1)
----
ERROR 23502

insert into l2 (id, b) values (1, '')
----
ERROR 23514

insert into l2 (id) values (1), (1)
----
ERROR 23505

select indexname from pg_indexes where tablename = 'l2' order by 1
----
indexname:name
l2_c_key
l2_pkey
SELECT 2

alter table t add d int, add e text default 'e' not null, add f timestamp default '2020-01-01'
----
ALTER TABLE

alter table t add g int not null
----
ERROR 23502

alter table t add a int
----
ERROR 42701

alter table t add if not exists a int
----
ALTER TABLE

alter table t add h int default 1 unique
----
ERROR 23505

alter table t add h int default 0 check (h > 0)
----
ERROR 23514

alter table t add h int, alter h set default 4, add check (h > 0)
----
ALTER TABLE

alter table t add constraint early check (later > 0), add later int
----
ALTER TABLE

alter table t add nn int, alter nn set not null
----
ERROR 23502

alter table t alter b type int
----
ERROR 42804

alter table t drop constraint t_b_check, alter b type int using b::int
----
ALTER TABLE

alter table t alter a type text
----
ALTER TABLE

alter table t alter a type int using a::int
----
ALTER TABLE

alter table t alter a drop default, alter a type int using a::int, alter a set default 9
----
ALTER TABLE

alter table t alter c type numeric(3, 0)
----
ALTER TABLE

alter table t alter e type varchar(0)
----
ERROR 22023

alter table t alter id type int using 1
----
ERROR 23505

alter table t alter id type bigint using null
----
ERROR 23502

alter table t alter a type bigint using b, alter b type bigint using a
----
ALTER TABLE

alter table t alter f type date
----
ALTER TABLE

alter table t alter d set not null
----
ERROR 23502

alter table t alter id drop not null
----
ERROR 42P16

alter table t alter e drop not null, alter e drop default
----
ALTER TABLE

insert into t (id) values (3)
----
INSERT 0 1

select * from t order by id
----
id:int4 | a:int8 | b:int8 | c:numeric | d:int4 | e:text | f:date | h:int4 | later:int4
1 | 10 | 1 | 2 | NULL | e | 2020-01-01 | NULL | NULL
2 | 20 | 2 | NULL | NULL | e | 2020-01-01 | NULL | NULL
3 | 9 | NULL | NULL | NULL | NULL | 2020-01-01 | 4 | NULL
SELECT 3

alter table t drop d, drop if exists nope, drop if exists later
----
ALTER TABLE

alter table t drop nope
----
ERROR 42703

alter table t add d int default 3
----
ALTER TABLE

insert into t values (4, 4, 4, 4, 'e', null, 4) returning *
----
id:int4 | a:int8 | b:int8 | c:numeric | e:text | f:date | h:int4 | d:int4
4 | 4 | 4 | 4 | e | NULL | 4 | 3
INSERT 0 1

alter table t add primary key (a)
----
ERROR 42P16

alter table t drop constraint t_pkey, add primary key (id, a)
----
ALTER TABLE

alter table t drop constraint nope
----
ERROR 42704

alter table t drop constraint if exists nope
----
ALTER TABLE

create unique index ui on t (id)
----
CREATE INDEX

alter table t add constraint uc unique using index ui
----
ALTER TABLE

drop index uc
----
ERROR 2BP01

alter table t rename constraint uc to ud
----
ALTER TABLE

alter index ud rename to ue
----
ALTER INDEX

alter table t drop constraint ue
----
ALTER TABLE

alter table t owner to postgres
----
ALTER TABLE

alter table only t add unique (id, b)
----
ALTER TABLE

alter table if exists nope add a int
----
ALTER TABLE

alter table nope add a int
----
ERROR 42P01

create table dv (a varchar(5) default 'abc', n int default 1.6, x text default 'x')
----
CREATE TABLE

alter table dv alter a type text, alter n type numeric
----
ALTER TABLE

alter table dv alter x type int using 0
----
ERROR 42804

insert into dv default values returning *
----
a:text | n:numeric | x:text
abc | 1.6 | x
INSERT 0 1

create index on t (a, b desc nulls last)
----
CREATE INDEX

create index on t (a, b)
----
CREATE INDEX

create index on t ((a + b), abs(a)) include (c) where a > 0
----
CREATE INDEX

create index on t (nope)
----
ERROR 42703

create index on t ((random()))
----
ERROR 42P17

create index on t (a) where random() > 0
----
ERROR 42P17

create index if not exists t_a_b_idx on t (a)
----
CREATE INDEX

create index t on t (a)
----
ERROR 42P07

create index concurrently cc on t (e text_pattern_ops)
----
CREATE INDEX

create unique index on t (d)
----
ERROR 23505

select indexname from pg_indexes where tablename = 't' order by 1
----
indexname:name
cc
t_a_b_idx
t_a_b_idx1
t_c_key
t_expr_abs_c_idx
t_id_b_key
t_pkey
SELECT 7

drop index concurrently cc
----
DROP INDEX

drop index cc
----
ERROR 42704

drop index if exists cc
----
DROP INDEX

drop index t
----
ERROR 42809

create view v as select id, a from t where b > 1
----
CREATE VIEW

create view w (k) as select id from v
----
CREATE VIEW

alter table t rename a to aa
----
ALTER TABLE

alter table t rename to tt
----
ALTER TABLE

alter table tt add a text
----
ALTER TABLE

alter view v rename to vv
----
ALTER VIEW

alter view vv rename column a to va
----
ALTER VIEW

select * from vv join w on k = id order by id
----
id:int4 | va:int8 | k:int4
2 | 20 | 2
4 | 4 | 4
SELECT 2

alter table tt rename id to b
----
ERROR 42701

alter table tt rename nope to x
----
ERROR 42703

alter table tt rename to w
----
ERROR 42P07

alter table tt drop aa
----
ERROR 2BP01

alter table tt alter aa type int
----
ERROR 0A000

create or replace view vv as select id, aa va, 1 extra from tt
----
CREATE VIEW

create or replace view vv as select id from tt
----
ERROR 42P16

create view ic as select 1 a, 2 a
----
ERROR 42701

create view ic (a, b) as select 1
----
ERROR 42601

alter view tt rename to x
----
ERROR 42809

create index on vv (id)
----
ERROR 42809

truncate vv
----
ERROR 42809

drop table vv
----
ERROR 42809

drop view tt
----
ERROR 42809

drop view vv
----
ERROR 2BP01

drop view vv, w
----
DROP VIEW

create view sv as select id, aa as n, aa + 1 as computed from tt where id < 100
----
CREATE VIEW

insert into sv (id, n) values (50, 5) returning *
----
id:int4 | n:int8 | computed:int8
50 | 5 | 6
INSERT 0 1

insert into sv values (51, 5, 6)
----
ERROR 0A000

update sv set n = computed where id = 50 returning *
----
id:int4 | n:int8 | computed:int8
50 | 6 | 7
UPDATE 1

insert into sv values (500, 1)
----
INSERT 0 1

update sv set n = 0 where id = 500
----
UPDATE 0

delete from sv where n = 6 returning id
----
id:int4
50
DELETE 1

create view agg as select count(*) from tt
----
CREATE VIEW

delete from agg
----
ERROR 55000

select * from rv
----
ERROR 42P01

alter table tt drop aa cascade
----
ALTER TABLE

select * from sv
----
ERROR 42P01

comment on table tt is 'table'
----
COMMENT

comment on column tt.id is 'column'
----
COMMENT

comment on column tt.nope is 'x'
----
ERROR 42703

comment on view tt is 'x'
----
ERROR 42809

comment on table nope is 'x'
----
ERROR 42P01

comment on constraint t_c_key on tt is 'key'
----
COMMENT

select obj_description('tt'::regclass, 'pg_class'), col_description('tt'::regclass, 1)
----
obj_description:text | col_description:text
table | column
SELECT 1

comment on table tt is null
----
COMMENT

select obj_description('tt'::regclass, 'pg_class')
----
obj_description:text
NULL
SELECT 1

create type mood as enum ('sad', 'ok')
----
CREATE TYPE

create type mood as enum ()
----
ERROR 42710

create table mood (a int)
----
ERROR 42710

create table m (x mood default 'ok' check (x <> 'sad'), xs mood[])
----
CREATE TABLE

alter type mood add value 'meh' before 'ok'
----
ALTER TYPE

alter type mood add value 'ok'
----
ERROR 42710

alter type mood add value if not exists 'ok'
----
ALTER TYPE

alter type mood add value 'x' after 'nope'
----
ERROR 22023

insert into m values ('meh', '{ok,sad}'), (default, null)
----
INSERT 0 2

alter type mood rename value 'meh' to 'so-so'
----
ALTER TYPE

alter type mood rename to feeling
----
ALTER TYPE

select x::text label, xs::text, pg_typeof(x) from m order by x
----
label:text | xs:text | pg_typeof:2206
so-so | {ok,sad} | feeling
ok | NULL | feeling
SELECT 2

alter table m drop constraint m_x_check
----
ALTER TABLE

create type feeling2 as enum ('so-so', 'ok', 'fine')
----
CREATE TYPE

alter table m alter x drop default, alter x type feeling2 using x::text::feeling2
----
ALTER TABLE

drop type feeling
----
ERROR 2BP01

drop type feeling cascade
----
DROP TYPE

select x::text label from m order by x
----
label:text
so-so
ok
SELECT 2

begin
----
BEGIN

alter type feeling2 rename value 'so-so' to 'hm'
----
ALTER TYPE

rollback
----
ROLLBACK

begin
----
BEGIN

alter type feeling2 add value 'new'
----
ALTER TYPE

rollback
----
ROLLBACK

select enum_range(null::feeling2)::text
----
enum_range:text
{so-so,ok,fine}
SELECT 1

drop type nope
----
ERROR 42704

drop table if exists c1, nope, c2
----
DROP TABLE

drop table c3, c3
----
DROP TABLE

begin
----
BEGIN

create table tx (a int primary key)
----
CREATE TABLE

insert into tx values (1)
----
INSERT 0 1

alter table tx add b serial
----
ALTER TABLE

insert into tx values (2)
----
INSERT 0 1

create index on tx ((a + b))
----
CREATE INDEX

alter table tx rename to ty
----
ALTER TABLE

drop table c5
----
DROP TABLE

create table c5 (z int)
----
CREATE TABLE

commit
----
COMMIT

select * from ty, (select count(z) from c5) x order by a
----
a:int4 | b:int4 | count:int8
1 | 1 | 0
2 | 2 | 0
SELECT 2

create type role as enum ('user', 'admin', 'old')
----
CREATE TYPE

create table acct (r role not null default 'user')
----
CREATE TABLE

insert into acct values ('admin')
----
INSERT 0 1

begin
----
BEGIN

create type role_new as enum ('user', 'admin')
----
CREATE TYPE

alter table acct alter r drop default
----
ALTER TABLE

alter table acct alter r type role_new using r::text::role_new
----
ALTER TABLE

alter type role rename to role_old
----
ALTER TYPE

alter type role_new rename to role
----
ALTER TYPE

drop type role_old
----
DROP TYPE

alter table acct alter r set default 'user'
----
ALTER TABLE

commit
----
COMMIT

insert into acct default values returning r::text, pg_typeof(r)
----
r:text | pg_typeof:2206
user | role
INSERT 0 1

select r::text label from acct order by r
----
label:text
user
admin
SELECT 2
