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

select count(*), count(v), sum(v), avg(v), min(s), max(k) from a
----
count:int8 | count:int8 | sum:numeric | avg:numeric | min:text | max:int4
5 | 4 | 2.75 | 0.68750000000000000000 | "" | 7
SELECT 1

select count(*), sum(k) from nothing
----
count:int8 | sum:int8
0 | NULL
SELECT 1

select k, count(*) from nothing group by k
----
k:int4 | count:int8
SELECT 0

select k, sum(v) from a group by 1 having count(*) > 1
----
k:int4 | sum:numeric
1 | 1.50
SELECT 1

select k % 2 m, count(distinct s), sum(distinct k) from a group by m
----
m:int4 | count:int8 | sum:int8
0 | 0 | 2
1 | 3 | 8
NULL | 1 | NULL
SELECT 3

select id, s from a group by id
----
id:int4 | s:text
1 | x
2 | y
3 | NULL
4 | x
5 | ""
SELECT 5

select s from a group by k
----
ERROR 42803

select count(*) filter (where v > 0), bool_and(v > 0) from a
----
count:int8 | bool_and:bool
2 | f
SELECT 1

select string_agg(s, ',' order by id desc) from a
----
string_agg:text
,x,y,x
SELECT 1

select string_agg(s, ',') from a where s = 'x'
----
string_agg:text
x,x
SELECT 1

select distinct k from a
----
k:int4
1
2
7
NULL
SELECT 4

select distinct k, s from b
----
k:int8 | s:varchar
1 | x
2 | NULL
2 | z
9 | x
NULL | y
SELECT 5

select sum(sum(k)) from a
----
ERROR 42803

select 1 from a where count(*) > 0
----
ERROR 42803

select var_samp(w) from b
----
var_samp:numeric
320.2500000000000000
SELECT 1
