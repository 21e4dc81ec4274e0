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

select k from a union select k from b
----
k:int8
1
2
7
9
NULL
SELECT 5

select k, s from b union select k, s from a order by 1, 2
----
k:int8 | s:varchar
1 | x
1 | y
2 | z
2 | NULL
7 | ""
9 | x
NULL | x
NULL | y
SELECT 8

select k from a union select k from nothing
----
k:int4
1
2
7
NULL
SELECT 4

select k from a union all select k from b
----
k:int8
1
1
1
2
2
2
7
9
NULL
NULL
SELECT 10

select k, s from b union all select k, s from a order by 1, 2
----
k:int8 | s:varchar
1 | x
1 | x
1 | y
2 | z
2 | NULL
2 | NULL
7 | ""
9 | x
NULL | x
NULL | y
SELECT 10

select k from a union all select k from nothing
----
k:int4
1
1
2
7
NULL
SELECT 5

select k from a intersect select k from b
----
k:int8
1
2
NULL
SELECT 3

select k, s from b intersect select k, s from a order by 1, 2
----
k:int8 | s:varchar
1 | x
2 | NULL
SELECT 2

select k from a intersect select k from nothing
----
k:int4
SELECT 0

select k from a intersect all select k from b
----
k:int8
1
2
NULL
SELECT 3

select k, s from b intersect all select k, s from a order by 1, 2
----
k:int8 | s:varchar
1 | x
2 | NULL
SELECT 2

select k from a intersect all select k from nothing
----
k:int4
SELECT 0

select k from a except select k from b
----
k:int8
7
SELECT 1

select k, s from b except select k, s from a order by 1, 2
----
k:int8 | s:varchar
2 | z
9 | x
NULL | y
SELECT 3

select k from a except select k from nothing
----
k:int4
1
2
7
NULL
SELECT 4

select k from a except all select k from b
----
k:int8
1
7
SELECT 2

select k, s from b except all select k, s from a order by 1, 2
----
k:int8 | s:varchar
2 | z
9 | x
NULL | y
SELECT 3

select k from a except all select k from nothing
----
k:int4
1
1
2
7
NULL
SELECT 5

select k from a union select s from b
----
ERROR 42804

select 1, 2 union select 1
----
ERROR 42601
