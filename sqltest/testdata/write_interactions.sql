create table p (id int primary key)
----
CREATE TABLE

create table c (p int primary key references p on update cascade, n int)
----
CREATE TABLE

create table g (c int references c on update cascade on delete cascade, n int)
----
CREATE TABLE

insert into p values (3), (2), (1)
----
INSERT 0 3

insert into c select id, id from p
----
INSERT 0 3

insert into g select id, id from p
----
INSERT 0 3

update p set id = id + 1
----
UPDATE 3

select * from c join g on c = p order by 1
----
p:int4 | n:int4 | c:int4 | n:int4
2 | 1 | 2 | 1
3 | 2 | 3 | 2
4 | 3 | 4 | 3
SELECT 3

create table two (a int references p on update cascade on delete set null, b int references p on update cascade on delete cascade, unique (a, b))
----
CREATE TABLE

insert into p values (10), (20)
----
INSERT 0 2

insert into two values (10, 10), (10, 20), (20, 10)
----
INSERT 0 3

update p set id = id * 10 where id >= 10
----
UPDATE 2

select * from two order by 1, 2
----
a:int4 | b:int4
100 | 100
100 | 200
200 | 100
SELECT 3

delete from p where id = 100
----
DELETE 1

select * from two order by 1, 2
----
a:int4 | b:int4
NULL | 200
SELECT 1

create table ch (k char(4) primary key, f float8 unique, t text unique)
----
CREATE TABLE

insert into ch values ('ab', 1, 'x'), ('cd', 2, 'y ')
----
INSERT 0 2

create table cv (k varchar(5) references ch on update cascade, f int references ch (f) on update cascade, t char(3) references ch (t))
----
CREATE TABLE

insert into cv values ('ab ', 1, 'x'), ('cd', 2, null)
----
INSERT 0 2

insert into cv (t) values ('y')
----
ERROR 23503

insert into cv (k) values ('zz')
----
ERROR 23503

update ch set k = 'ef', f = 5 where k = 'ab'
----
UPDATE 1

update ch set f = 5.5 where k = 'ef'
----
ERROR 23503

delete from ch where k = 'cd'
----
ERROR 23503

select * from cv order by 1
----
k:varchar | f:int4 | t:bpchar
cd | 2 | NULL
ef | 5 | "x  "
SELECT 2

create table arr (id int primary key, xs int[], j jsonb)
----
CREATE TABLE

insert into arr values (1, '{1,2}', '{"a": 1}')
----
INSERT 0 1

update arr set xs[1] = 5, xs[4] = 7, j = j || '{"b": 2}' returning *
----
id:int4 | xs:_int4 | j:jsonb
1 | {5,2,NULL,7} | "{\"a\": 1, \"b\": 2}"
UPDATE 1

insert into arr values (1, '{9}') on conflict (id) do update set xs = arr.xs || excluded.xs returning xs
----
xs:_int4
{5,2,NULL,7,9}
INSERT 0 1

insert into arr as a select * from unnest(array[1, 2]) on conflict (id) do update set j = null returning id, j
----
id:int4 | j:jsonb
1 | NULL
2 | NULL
INSERT 0 2

with x as (select 5 n) insert into arr values (1) on conflict (id) do update set xs = array[(select n from x)] returning xs
----
xs:_int4
{5}
INSERT 0 1

insert into arr values (1) on conflict (id) do update set id = 2
----
ERROR 23505

insert into arr values (1), (3) on conflict (id) do update set id = 3
----
ERROR 21000

insert into arr values ((select max(id) + 1 from arr)), ((select max(id) + 2 from arr)) returning id
----
id:int4
3
4
INSERT 0 2

insert into arr select id + 10 from arr returning id
----
id:int4
11
12
13
14
INSERT 0 4

with a as (update arr set xs = '{1}' where id = 1 returning id) update arr set xs = '{2}' where id in (select id from a) returning id
----
id:int4
UPDATE 0

with a as (delete from arr where id = 1 returning id) select count(*) from arr, a
----
count:int8
8
SELECT 1

with a as (insert into arr values (50) returning id) update arr set xs = '{}' where id = 50
----
UPDATE 0

with a as (insert into p values (77) returning id) insert into c select id from a returning *
----
p:int4 | n:int4
77 | NULL
INSERT 0 1

with a as (insert into c values (78)) insert into p values (78)
----
INSERT 0 1

with a as (delete from c where p = 78 returning p) delete from p using a where id = a.p
----
DELETE 1

create table big (id int primary key, v int, s text)
----
CREATE TABLE

insert into big select g, g, 'x' from generate_series(1, 5000) g
----
INSERT 0 5000

begin
----
BEGIN

update big set v = v + 1 where id % 2 = 0
----
UPDATE 2500

savepoint a
----
SAVEPOINT

insert into big select g, g, 'y' from generate_series(4000, 12000) g on conflict (id) do update set s = 'z'
----
INSERT 0 8001

select s, count(*), sum(v) from big group by s order by s
----
s:text | count:int8 | sum:int8
x | 3999 | 7999999
y | 7000 | 59503500
z | 1001 | 4505001
SELECT 3

create unique index bi on big (v, id)
----
CREATE INDEX

delete from big where id > 100
----
DELETE 11900

rollback to a
----
ROLLBACK

select s, count(*), sum(v) from big group by s order by s
----
s:text | count:int8 | sum:int8
x | 5000 | 12505000
SELECT 1

insert into big values (6000, 1, 'w')
----
INSERT 0 1

savepoint b
----
SAVEPOINT

alter table big add unique (id, s)
----
ALTER TABLE

update big set s = 'q' where id < 10
----
UPDATE 9

rollback to b
----
ROLLBACK

update big set v = 0 where id = 2
----
UPDATE 1

insert into big values (2, 1, 'x')
----
ERROR 23505

rollback to b
----
ROLLBACK

truncate big
----
TRUNCATE TABLE

insert into big values (1, 1, 'only')
----
INSERT 0 1

rollback to b
----
ROLLBACK

alter table big drop constraint big_pkey
----
ALTER TABLE

insert into big values (1, 1, 'twice')
----
INSERT 0 1

rollback to b
----
ROLLBACK

insert into big values (6000, 1, 'w')
----
ERROR 23505

rollback to b
----
ROLLBACK

commit
----
COMMIT

select s, count(*), sum(v) from big group by s order by s
----
s:text | count:int8 | sum:int8
w | 1 | 1
x | 5000 | 12505000
SELECT 2

insert into big values (6000)
----
ERROR 23505

select id from big where id > 4998 order by id
----
id:int4
4999
5000
6000
SELECT 3

begin
----
BEGIN

alter table big drop constraint big_pkey
----
ALTER TABLE

insert into big values (1, 1, 'twice')
----
INSERT 0 1

update big set id = 1 where id = 2
----
UPDATE 1

commit
----
COMMIT

select count(*) from big where id = 1
----
count:int8
3
SELECT 1

begin
----
BEGIN

delete from big where id = 1
----
DELETE 3

update big set v = id
----
UPDATE 4999

alter table big add primary key (v)
----
ALTER TABLE

update big set s = 'k' where v = 5
----
UPDATE 1

insert into big values (5, 5) on conflict (v) do update set s = big.s || '!' returning s
----
s:text
k!
INSERT 0 1

commit
----
COMMIT

merge into big using generate_series(4990, 5010) g on v = g when matched and g % 2 = 0 then delete when matched then update set v = -g when not matched then insert (v) values (g)
----
ERROR 23502

select count(*), sum(v) from big
----
count:int8 | sum:int8
4999 | 12508497
SELECT 1

create table e (a int, b text)
----
CREATE TABLE

insert into e values (1, 'A'), (2, 'b')
----
INSERT 0 2

create unique index e1 on e (lower(b))
----
CREATE INDEX

create index e2 on e ((a * 2)) where b > 'a'
----
CREATE INDEX

alter table e add c int default 3
----
ALTER TABLE

alter table e alter a type numeric
----
ALTER TABLE

drop index e1
----
DROP INDEX

insert into e values (3, 'a', 4)
----
INSERT 0 1

alter table e alter b type varchar(3)
----
ALTER TABLE

create unique index e3 on e ((a + c))
----
CREATE INDEX

alter table e rename c to cc
----
ALTER TABLE

insert into e values (4, 'z', 0)
----
ERROR 23505

alter table e drop a
----
ALTER TABLE

insert into e values ('z', 0) returning *
----
b:varchar | cc:int4
z | 0
INSERT 0 1

alter table e add a int generated always as (cc + 1) stored
----
ALTER TABLE

create table e4 (like e including all)
----
CREATE TABLE

select * from e order by 1
----
b:varchar | cc:int4 | a:int4
A | 3 | 4
a | 4 | 5
b | 3 | 4
z | 0 | 1
SELECT 4

select e::text from e order by 1
----
e:text
(A,3,4)
(a,4,5)
(b,3,4)
(z,0,1)
SELECT 4

merge into e using (values ('z'), ('n')) s(k) on b = k when matched then update set cc = 9 when not matched then insert values (k, 5)
----
MERGE 2

select * from e order by 1
----
b:varchar | cc:int4 | a:int4
A | 3 | 4
a | 4 | 5
b | 3 | 4
n | 5 | 6
z | 9 | 10
SELECT 5

alter table e drop b, drop a, drop cc
----
ALTER TABLE

select count(*) from e
----
count:int8
5
SELECT 1

insert into e default values
----
INSERT 0 1

create table d (t timestamptz default now(), u uuid default gen_random_uuid(), r float8 default random())
----
CREATE TABLE

insert into d select from generate_series(1, 50)
----
INSERT 0 50

alter table d add u2 uuid not null default gen_random_uuid() unique, add id serial primary key
----
ALTER TABLE

select count(distinct t), count(distinct u), count(distinct r), count(distinct u2), max(id) from d
----
count:int8 | count:int8 | count:int8 | count:int8 | max:int4
1 | 50 | 50 | 50 | 50
SELECT 1

create table ck (a text check (a > '5'), b int check (b / 2 = 1))
----
CREATE TABLE

insert into ck values ('6', 3)
----
INSERT 0 1

alter table ck alter b type numeric
----
ERROR 23514

create table "Odd Name" ("Select" serial primary key, "a""b" int check ("a""b" > 0) default 1)
----
CREATE TABLE

alter table "Odd Name" rename "a""b" to "order"
----
ALTER TABLE

alter table "Odd Name" rename to "it's"
----
ALTER TABLE

alter sequence "Odd Name_Select_seq" rename to "S'q"
----
ALTER SEQUENCE

insert into "it's" default values returning *
----
Select:int4 | order:int4
1 | 1
INSERT 0 1

create view vv as select * from "it's" join (select 1 as "Select") x using ("Select")
----
CREATE VIEW

alter table "it's" rename "Select" to id
----
ALTER TABLE

alter table "it's" add "Select" int
----
ALTER TABLE

select * from vv
----
Select:int4 | order:int4
1 | 1
SELECT 1

create schema a
----
CREATE SCHEMA

create table a.t (x int default 1)
----
CREATE TABLE

create table t (x int default 2)
----
CREATE TABLE

create view a.v as select * from t
----
CREATE VIEW

set search_path = a
----
SET

insert into v default values
----
INSERT 0 1

insert into t default values
----
INSERT 0 1

select * from v, t
----
x:int4 | x:int4
2 | 1
SELECT 1

reset search_path
----
RESET

create temp table tp (id int primary key) on commit delete rows
----
CREATE TABLE

create temp table tc (id int references tp) on commit delete rows
----
CREATE TABLE

begin
----
BEGIN

insert into tp values (1)
----
INSERT 0 1

insert into tc values (1)
----
INSERT 0 1

commit
----
COMMIT

select count(*) from tp, tc
----
count:int8
0
SELECT 1

create sequence sq
----
CREATE SEQUENCE

create table st (id int default nextval('sq'))
----
CREATE TABLE

drop sequence sq
----
ERROR 2BP01

select nextval('sq') from generate_series(1, 5) limit 2
----
nextval:int8
1
2
SELECT 2

select case when g > 1 then nextval('sq') end from generate_series(1, 3) g
----
case:int8
3
4
NULL
SELECT 3

with n as (select nextval('sq') v) select a.v - b.v from n a, n b
----
?column?:int8
0
SELECT 1

select v - v from (select nextval('sq') v) x
----
?column?:int8
0
SELECT 1

update st set id = nextval('sq') where false
----
UPDATE 0

insert into st select from generate_series(1, 3)
----
INSERT 0 3

update st set id = default returning id
----
id:int4
10
11
12
UPDATE 3

select setval('sq', coalesce(max(id), 1), max(id) is not null) from st
----
setval:int8
12
SELECT 1

create table mp (id int primary key)
----
CREATE TABLE

create table mc (id int, p int references mp on delete cascade on update cascade)
----
CREATE TABLE

insert into mp select generate_series(1, 300)
----
INSERT 0 300

insert into mc select g, g from generate_series(1, 300) g
----
INSERT 0 300

begin
----
BEGIN

insert into mc select -g, g from generate_series(1, 300) g
----
INSERT 0 300

update mc set p = p + 1 where id between 100 and 200
----
UPDATE 101

savepoint a
----
SAVEPOINT

update mp set id = id + 1000 where id > 150
----
UPDATE 150

delete from mp where id % 2 = 0
----
DELETE 150

select count(*), sum(id), sum(p) from mc
----
count:int8 | sum:int8 | sum:int8
301 | 150 | 196201
SELECT 1

rollback to a
----
ROLLBACK

delete from mp where id % 3 = 0
----
DELETE 100

update mc set p = 1 where abs(id) < 50
----
UPDATE 66

delete from mp where id = 1
----
DELETE 1

commit
----
COMMIT

select count(*), sum(id), sum(p) from mc
----
count:int8 | sum:int8 | sum:int8
333 | -167 | 58266
SELECT 1
