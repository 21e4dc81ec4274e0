create table a (id int primary key, k int, v numeric(8,2), s text)
----
CREATE TABLE

create table b (id int primary key, k bigint, w int, s varchar(5))
----
CREATE TABLE

create table nothing (k int)
----
CREATE TABLE

insert into a values (1,1,1.5,'x'),(2,1,null,'y'),(3,2,-3,null),(4,null,4.25,'x'),(5,7,0,'')
----
INSERT 0 5

insert into b values (1,1,10,'x'),(2,2,null,'z'),(3,2,30,null),(4,null,40,'y'),(5,9,1,'x')
----
INSERT 0 5

with c as (select k, count(*) n from a group by k) select * from c x join c y using (n)
----
n:int8 | k:int4 | k:int4
1 | 2 | 2
1 | 2 | 7
1 | 2 | NULL
1 | 7 | 2
1 | 7 | 7
1 | 7 | NULL
1 | NULL | 2
1 | NULL | 7
1 | NULL | NULL
2 | 1 | 1
SELECT 10

with a(x) as (values (1),(null)), d as (select x+1 y from a) select * from d
----
y:int4
2
NULL
SELECT 2

create view v (key, total) as select k, sum(v) from a group by k
----
CREATE VIEW

create view u as select * from v where total > 0
----
CREATE VIEW

select * from u
----
key:int4 | total:numeric
1 | 1.50
NULL | 4.25
SELECT 2

update a set v = 9 where id = 3
----
UPDATE 1

select * from u
----
key:int4 | total:numeric
1 | 1.50
2 | 9.00
NULL | 4.25
SELECT 3

drop table a
----
ERROR 2BP01

drop view v
----
ERROR 2BP01

create or replace view u as select * from v
----
CREATE VIEW

select * from u
----
key:int4 | total:numeric
1 | 1.50
2 | 9.00
7 | 0.00
NULL | 4.25
SELECT 4

drop table a cascade
----
DROP TABLE

select * from u
----
ERROR 42P01
