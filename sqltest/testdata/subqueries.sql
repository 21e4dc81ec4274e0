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

select id, k in (select k from b) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | NULL
5 | NULL
SELECT 5

select id, k in (select k from nothing) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id, k in (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | t
2 | NULL
3 | f
4 | NULL
5 | f
SELECT 5

select id, k in (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | NULL
5 | f
SELECT 5

select id from a where k in (select k from b)
----
id:int4
1
2
3
SELECT 3

select id from a where k in (select k from nothing)
----
id:int4
SELECT 0

select id from a where k in (select k from b where b.s = a.s)
----
id:int4
1
SELECT 1

select id from a where k in (select count(*) from b where b.k < a.k)
----
id:int4
SELECT 0

select id, k not in (select k from b) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | NULL
5 | NULL
SELECT 5

select id, k not in (select k from nothing) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select id, k not in (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | f
2 | NULL
3 | t
4 | NULL
5 | t
SELECT 5

select id, k not in (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | NULL
5 | t
SELECT 5

select id from a where k not in (select k from b)
----
id:int4
SELECT 0

select id from a where k not in (select k from nothing)
----
id:int4
1
2
3
4
5
SELECT 5

select id from a where k not in (select k from b where b.s = a.s)
----
id:int4
3
5
SELECT 2

select id from a where k not in (select count(*) from b where b.k < a.k)
----
id:int4
1
2
3
5
SELECT 4

select id, exists (select k from b) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select id, exists (select k from nothing) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id, exists (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | f
4 | t
5 | f
SELECT 5

select id, exists (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select id from a where exists (select k from b)
----
id:int4
1
2
3
4
5
SELECT 5

select id from a where exists (select k from nothing)
----
id:int4
SELECT 0

select id from a where exists (select k from b where b.s = a.s)
----
id:int4
1
2
4
SELECT 3

select id from a where exists (select count(*) from b where b.k < a.k)
----
id:int4
1
2
3
4
5
SELECT 5

select id, not exists (select k from b) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id, not exists (select k from nothing) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select id, not exists (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | t
4 | f
5 | t
SELECT 5

select id, not exists (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id from a where not exists (select k from b)
----
id:int4
SELECT 0

select id from a where not exists (select k from nothing)
----
id:int4
1
2
3
4
5
SELECT 5

select id from a where not exists (select k from b where b.s = a.s)
----
id:int4
3
5
SELECT 2

select id from a where not exists (select count(*) from b where b.k < a.k)
----
id:int4
SELECT 0

select id, k > all (select k from b) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | NULL
5 | f
SELECT 5

select id, k > all (select k from nothing) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | t
5 | t
SELECT 5

select id, k > all (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | f
2 | NULL
3 | t
4 | NULL
5 | t
SELECT 5

select id, k > all (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | NULL
5 | t
SELECT 5

select id from a where k > all (select k from b)
----
id:int4
SELECT 0

select id from a where k > all (select k from nothing)
----
id:int4
1
2
3
4
5
SELECT 5

select id from a where k > all (select k from b where b.s = a.s)
----
id:int4
3
5
SELECT 2

select id from a where k > all (select count(*) from b where b.k < a.k)
----
id:int4
1
2
3
5
SELECT 4

select id, k <= any (select k from b) as r from a
----
id:int4 | r:bool
1 | t
2 | t
3 | t
4 | NULL
5 | t
SELECT 5

select id, k <= any (select k from nothing) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | f
5 | f
SELECT 5

select id, k <= any (select k from b where b.s = a.s) as r from a
----
id:int4 | r:bool
1 | t
2 | NULL
3 | f
4 | NULL
5 | f
SELECT 5

select id, k <= any (select count(*) from b where b.k < a.k) as r from a
----
id:int4 | r:bool
1 | f
2 | f
3 | f
4 | NULL
5 | f
SELECT 5

select id from a where k <= any (select k from b)
----
id:int4
1
2
3
5
SELECT 4

select id from a where k <= any (select k from nothing)
----
id:int4
SELECT 0

select id from a where k <= any (select k from b where b.s = a.s)
----
id:int4
1
SELECT 1

select id from a where k <= any (select count(*) from b where b.k < a.k)
----
id:int4
SELECT 0

select id, (select count(*) from b where b.k = a.k) from a
----
id:int4 | count:int8
1 | 1
2 | 1
3 | 2
4 | 0
5 | 0
SELECT 5

select id, (select w from b where b.k = a.k) from a
----
ERROR 21000

select id, (select w from b where b.id = a.k) from a
----
id:int4 | w:int4
1 | 10
2 | 10
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select id, (select sum(w) from b where b.k = a.k having count(*) > 1) from a
----
id:int4 | sum:int8
1 | NULL
2 | NULL
3 | 30
4 | NULL
5 | NULL
SELECT 5

select id, (select w from b where b.id > a.id order by id limit 1) from a
----
id:int4 | w:int4
1 | NULL
2 | 30
3 | 40
4 | 1
5 | NULL
SELECT 5

select id, (select count(*) from b where exists (select 1 from a c where c.k = b.k and c.id <> a.id)) from a
----
id:int4 | count:int8
1 | 3
2 | 3
3 | 1
4 | 3
5 | 3
SELECT 5

select id, (select max(x) from (select a.k x union select k from b where b.id = a.id) u) from a
----
id:int4 | max:int8
1 | 1
2 | 2
3 | 2
4 | NULL
5 | 9
SELECT 5

select id, (select 1, 2) from a
----
ERROR 42601
