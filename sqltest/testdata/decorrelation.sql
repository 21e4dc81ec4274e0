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

select id, (select count(*) + 1 from b where b.k = a.k group by b.k) from a
----
id:int4 | ?column?:int8
1 | 2
2 | 2
3 | 3
4 | NULL
5 | NULL
SELECT 5

select id, (select coalesce(sum(w), a.id) from b where b.k = a.k or a.k is null) from a
----
id:int4 | coalesce:int8
1 | 10
2 | 10
3 | 30
4 | 81
5 | 5
SELECT 5

select id, (select count(*) from b left join a c on c.id = b.id and c.k = a.k) from a
----
id:int4 | count:int8
1 | 5
2 | 5
3 | 5
4 | 5
5 | 5
SELECT 5

select id, (select count(c.id) from b full join (select * from a d where d.k = a.k) c on c.id = b.id) from a
----
id:int4 | count:int8
1 | 2
2 | 2
3 | 1
4 | 0
5 | 1
SELECT 5

select id, (select count(*) from (select distinct k from b where b.id >= a.id) x) from a
----
id:int4 | count:int8
1 | 4
2 | 3
3 | 3
4 | 2
5 | 1
SELECT 5

select id, (select count(*) from (select k from b except all select a.k) x) from a
----
id:int4 | count:int8
1 | 4
2 | 4
3 | 4
4 | 4
5 | 5
SELECT 5

select id, (select count(*) from (select k from b intersect select a.k) x) from a
----
id:int4 | count:int8
1 | 1
2 | 1
3 | 1
4 | 1
5 | 0
SELECT 5

select id, (with c as (select * from b where b.k = a.k) select count(*) from c, c d) from a
----
id:int4 | count:int8
1 | 1
2 | 1
3 | 4
4 | 0
5 | 0
SELECT 5

select id, (select max(x) from (values (a.k), (a.id)) v(x)) from a
----
id:int4 | max:int4
1 | 1
2 | 2
3 | 3
4 | 4
5 | 7
SELECT 5

select id, (select (select (select a.id + b.id)) from b where b.id = a.k) from a
----
id:int4 | ?column?:int4
1 | 2
2 | 3
3 | 5
4 | NULL
5 | NULL
SELECT 5

select id, (select sum(w + a.id) from b) from a
----
id:int4 | sum:int8
1 | 85
2 | 89
3 | 93
4 | 97
5 | 101
SELECT 5

select id, (select a.k where a.v > 0) from a
----
id:int4 | k:int4
1 | 1
2 | NULL
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select id, (case when id = 1 then (select w from b where b.k = a.k) end) from a
----
id:int4 | case:int4
1 | 10
2 | NULL
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select id, ((k, s) in (select k, s from b)) from a
----
id:int4 | ?column?:bool
1 | t
2 | NULL
3 | NULL
4 | NULL
5 | f
SELECT 5

select id, ((k, s) not in (select k, s from b where b.id > a.id)) from a
----
id:int4 | ?column?:bool
1 | t
2 | NULL
3 | NULL
4 | NULL
5 | t
SELECT 5

select id, (exists (select 1 from b where b.k = a.k limit 0)) from a
----
id:int4 | exists:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id, (exists (select max(w) from b where b.k = a.k)) from a
----
id:int4 | exists:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select k, (select count(*) from b where b.k = a.k) from a group by k
----
k:int4 | count:int8
1 | 1
2 | 2
7 | 0
NULL | 0
SELECT 4

select k from a group by k having sum(v) < (select sum(w) from b where b.k = a.k)
----
k:int4
1
2
SELECT 2

select (select max(a.k)) from a
----
max:int4
7
SELECT 1

select id from a order by (select count(*) from b where b.k = a.k), id
----
id:int4
4
5
1
2
3
SELECT 5

select a.id, b.id from a left join b on b.id = (select min(id) from b c where c.k = a.k)
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
4 | NULL
5 | NULL
SELECT 5

select id from a where k in (select k from b) or not exists (select 1 from b where b.s = a.s)
----
id:int4
1
2
3
5
SELECT 4

select a.id, x.* from a, lateral (select s, count(*) from b where b.id > a.id group by s) x
----
id:int4 | s:varchar | count:int8
1 | NULL | 1
1 | x | 1
1 | y | 1
1 | z | 1
2 | NULL | 1
2 | x | 1
2 | y | 1
3 | x | 1
3 | y | 1
4 | x | 1
SELECT 10

select sum((select count(*) from b where b.k = a.k)) from a
----
sum:numeric
4
SELECT 1
