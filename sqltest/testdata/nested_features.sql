create table t (k int primary key, a int, s text, u varchar(5) unique, n numeric unique)
----
CREATE TABLE

create table two (a int, b text, v int, primary key (a, b))
----
CREATE TABLE

insert into t select i, nullif(i % 4, 3), 'v' || i % 3, 'u' || i, i / 2.0 from generate_series(1, 8) i
----
INSERT 0 8

insert into two select i / 3, 'b' || i % 3, i from generate_series(0, 11) i
----
INSERT 0 12

select x.k, y.k from t x left join t y on x.k = y.k + 1 and case when y.a = 0 then exists (select from t z where z.k < x.k order by z.a limit 2 offset 1) else y.a = 1 end
----
k:int4 | k:int4
1 | NULL
2 | 1
3 | NULL
4 | NULL
5 | 4
6 | 5
7 | NULL
8 | NULL
SELECT 8

select x.k, y.k from t x left join t y on x.k = y.k + 1 and coalesce(y.a, (select max(k) from (select k from t z where z.k < x.k limit 20) q)) > 1
----
k:int4 | k:int4
1 | NULL
2 | NULL
3 | 2
4 | 3
5 | NULL
6 | NULL
7 | 6
8 | 7
SELECT 8

select x.k, y.k from t x full join t y on x.k = y.k + 1 and case when y.a = 0 then exists (select from t z where z.k < x.k order by z.a limit 2 offset 1) else y.a = 1 end
----
k:int4 | k:int4
1 | NULL
2 | 1
3 | NULL
4 | NULL
5 | 4
6 | 5
7 | NULL
8 | NULL
NULL | 2
NULL | 3
NULL | 6
NULL | 7
NULL | 8
SELECT 13

select a, (with c as (select a + 1 as x) select max(p.x) from c p, c q) from t group by rollup (a)
----
a:int4 | max:int4
0 | 1
1 | 2
2 | 3
NULL | NULL
NULL | NULL
SELECT 5

select a, (select count(*) from generate_series(1, a)), array(select k from t z where z.a = t.a order by k), (select k from t z order by k limit 1 offset a) from t group by cube (a)
----
ERROR 42P10

select k, (select k + 1) from t full join two on false, (select 1) z group by rollup (k)
----
k:int4 | ?column?:int4
1 | 2
2 | 3
3 | 4
4 | 5
5 | 6
6 | 7
7 | 8
8 | 9
NULL | NULL
NULL | NULL
SELECT 10

select a, rank() over (order by (select a)), generate_series(1, (select a % 3)) from t group by rollup (a)
----
a:int4 | rank:int8 | generate_series:int4
1 | 2 | 1
2 | 3 | 1
2 | 3 | 2
SELECT 3

select k, percentile_disc(a / 10.0) within group (order by v) from t, (select v from two) z group by k
----
k:int4 | percentile_disc:int4
1 | 1
2 | 2
3 | NULL
4 | 0
5 | 1
6 | 2
7 | NULL
8 | 0
SELECT 8

select rank(a + 1) within group (order by k) from t group by a + 1
----
rank:int8
1
2
2
3
SELECT 4

select (select percentile_disc(t.a / 10.0) within group (order by v) from two) from t
----
percentile_disc:int4
0
0
1
1
2
2
NULL
NULL
SELECT 8

select k, (with recursive r(n) as (select 1 union all select n % t.k + 1 from r) cycle n set c using p select count(*) from r) from t
----
k:int4 | count:int8
1 | 2
2 | 3
3 | 4
4 | 5
5 | 6
6 | 7
7 | 8
8 | 9
SELECT 8

with recursive r(n, s) as (select 1.5::numeric(3,1), 'a' union all select (n + 1)::numeric(3,1), 'b' from r where n < 3) search depth first by n, s set o cycle s set c using p select * from r
----
n:numeric | s:text | o:_record | c:bool | p:_record
1.5 | a | "{\"(1.5,a)\"}" | f | {(a)}
2.5 | b | "{\"(1.5,a)\",\"(2.5,b)\"}" | f | {(a),(b)}
3.5 | b | "{\"(1.5,a)\",\"(2.5,b)\",\"(3.5,b)\"}" | t | {(a),(b),(b)}
SELECT 3

with recursive r(n) as (select 1 union all select k from t left join r on k = n + 1) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union all select k from r left join t on k = n + 1 where k < 5) select * from t left join r on n = k
----
ERROR 42702

select * from t left join (with recursive r(n) as (select 1 union all select n + 1 from r where n < 3) select * from r) q on n(q) = k
----
k:int4 | a:int4 | s:text | u:varchar | n:numeric | n:int4
1 | 1 | v1 | u1 | 0.50000000000000000000 | 1
2 | 2 | v2 | u2 | 1.00000000000000000000 | 2
3 | NULL | v0 | u3 | 1.5000000000000000 | 3
4 | 0 | v1 | u4 | 2.0000000000000000 | NULL
5 | 1 | v2 | u5 | 2.5000000000000000 | NULL
6 | 2 | v0 | u6 | 3.0000000000000000 | NULL
7 | NULL | v1 | u7 | 3.5000000000000000 | NULL
8 | 0 | v2 | u8 | 4.0000000000000000 | NULL
SELECT 8

select k, (with recursive b as (select x from a union all select x from a), a as (select t.k x) select sum(x) from b) from t
----
k:int4 | sum:int8
1 | 2
2 | 4
3 | 6
4 | 8
5 | 10
6 | 12
7 | 14
8 | 16
SELECT 8

with recursive b as not materialized (select x from a), a as (select 1 x) select * from b, b c
----
x:int4 | x:int4
1 | 1
SELECT 1

with recursive a as (select * from b), b as (select * from a) select 1
----
ERROR 0A000

with recursive w as (insert into two values (9, 'z', 9) returning v), r(n) as (select v from w union all select n + 1 from r where n < 11) select * from r
----
n:int4
10
11
9
SELECT 3

select k, sum(k) over (order by k range (select 2) preceding), sum(k) over (order by k groups (select count(*) from two where v < 1) preceding) from t
----
k:int4 | sum:int8 | sum:int8
1 | 1 | 1
2 | 3 | 3
3 | 6 | 5
4 | 9 | 7
5 | 12 | 9
6 | 15 | 11
7 | 18 | 13
8 | 21 | 15
SELECT 8

select z from (select * from t tablesample bernoulli (100) repeatable (1) where k = 1) z
----
z:record
(1,1,v1,u1,0.50000000000000000000)
SELECT 1

select t.k from two left join t tablesample system (100) repeatable (2) on t.k = v where t is not null for update of two
----
k:int4
1
2
4
5
6
8
SELECT 6

select k from t tablesample bernoulli (100) repeatable (1) where k = 1 for update
----
k:int4
1
SELECT 1

select abs(count(*) - 3000) < 300 from (select generate_series(1, 1) from t tablesample system ((select 100))) q
----
?column?:bool
f
SELECT 1

create sequence counter
----
CREATE SEQUENCE

select g, nextval('counter') from generate_series(1, 3) g order by g desc
----
g:int4 | nextval:int8
3 | 1
2 | 2
1 | 3
SELECT 3

select g, nextval('counter'), 'x' from generate_series(1, 3000) g order by -g limit 2
----
g:int4 | nextval:int8 | ?column?:text
3000 | 4 | x
2999 | 5 | x
SELECT 2

select nextval('counter')
----
nextval:int8
6
SELECT 1

select array(select k + (random() * 0)::int from t order by k desc)
----
array:_int4
{8,7,6,5,4,3,2,1}
SELECT 1

select k, array(select z.k + (random() * 0)::int from t z where z.k < t.k order by z.k desc) from t
----
k:int4 | array:_int4
1 | {}
2 | {1}
3 | {2,1}
4 | {3,2,1}
5 | {4,3,2,1}
6 | {5,4,3,2,1}
7 | {6,5,4,3,2,1}
8 | {7,6,5,4,3,2,1}
SELECT 8

select k, (select z.k + (random() * 0)::int from t z where z.k < t.k order by z.k desc limit 1) from t
----
k:int4 | ?column?:int4
1 | NULL
2 | 1
3 | 2
4 | 3
5 | 4
6 | 5
7 | 6
8 | 7
SELECT 8

select a + (random() * 0)::int as x from t order by a fetch first 1 row with ties
----
x:int4
0
0
SELECT 2

select array_agg(k), string_agg(s, ''), json_agg(k) from (select * from t order by k desc) q
----
array_agg:_int4 | string_agg:text | json_agg:json
{8,7,6,5,4,3,2,1} | v2v1v0v2v1v0v2v1 | [8, 7, 6, 5, 4, 3, 2, 1]
SELECT 1

select k, (select string_agg(z::text, '') from (select z.k as z from t z where z.k < t.k order by 1 desc) q) from t
----
k:int4 | string_agg:text
1 | NULL
2 | 1
3 | 21
4 | 321
5 | 4321
6 | 54321
7 | 654321
8 | 7654321
SELECT 8

select row_number() over (), k from (select * from t order by k desc) q
----
row_number:int8 | k:int4
1 | 8
2 | 7
3 | 6
4 | 5
5 | 4
6 | 3
7 | 2
8 | 1
SELECT 8
