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

select id, k from a order by k, id
----
id:int4 | k:int4
1 | 1
2 | 1
3 | 2
5 | 7
4 | NULL
SELECT 5

select id, k from a order by k desc, id
----
id:int4 | k:int4
4 | NULL
5 | 7
3 | 2
1 | 1
2 | 1
SELECT 5

select id, k from a order by k nulls first, id desc
----
id:int4 | k:int4
4 | NULL
2 | 1
1 | 1
3 | 2
5 | 7
SELECT 5

select id, k from a order by s desc nulls last, 1
----
id:int4 | k:int4
2 | 1
1 | 1
4 | NULL
5 | 7
3 | 2
SELECT 5

select id, k from a order by -v limit 2
----
id:int4 | k:int4
4 | NULL
1 | 1
SELECT 2

select id, k from a order by id offset 3
----
id:int4 | k:int4
4 | NULL
5 | 7
SELECT 2

select id, k from a order by id limit 0
----
id:int4 | k:int4
SELECT 0

select id, k from a order by id limit null
----
id:int4 | k:int4
1 | 1
2 | 1
3 | 2
4 | NULL
5 | 7
SELECT 5

select id, k from a order by id limit 2 offset 9
----
id:int4 | k:int4
SELECT 0

select id, k from a order by id limit -1
----
ERROR 2201W

select id, k from a order by 3
----
ERROR 42P10
