create table s (k int primary key, a int, b text, v int, n numeric(6,2), f float8)
----
CREATE TABLE

insert into s select i, nullif(i % 3, 2), nullif(chr(97 + i % 2), 'z'), nullif(i * 7 % 5, 1), i * 1.25, i * i / 4.0 from generate_series(1, 8) i
----
INSERT 0 8

select a, b, grouping(a, b), sum(v), count(*) from s group by rollup (a, b)
----
a:int4 | b:text | grouping:int4 | sum:int8 | count:int8
0 | NULL | 1 | 2 | 2
0 | a | 0 | 2 | 1
0 | b | 0 | NULL | 1
1 | NULL | 1 | 9 | 3
1 | a | 0 | 3 | 1
1 | b | 0 | 6 | 2
NULL | NULL | 1 | 4 | 3
NULL | NULL | 3 | 15 | 8
NULL | a | 0 | 4 | 2
NULL | b | 0 | 0 | 1
SELECT 10

select a, b, grouping(b), count(distinct v), array_agg(k order by k desc) from s group by cube (a, b) order by 3, 1, 2, 5
----
a:int4 | b:text | grouping:int4 | count:int8 | array_agg:_int4
0 | a | 0 | 1 | {6}
0 | b | 0 | 0 | {3}
1 | a | 0 | 1 | {4}
1 | b | 0 | 2 | {7,1}
NULL | a | 0 | 1 | {8,2}
NULL | a | 0 | 3 | {8,6,4,2}
NULL | b | 0 | 1 | {5}
NULL | b | 0 | 3 | {7,5,3,1}
0 | NULL | 1 | 1 | {6,3}
1 | NULL | 1 | 3 | {7,4,1}
NULL | NULL | 1 | 2 | {8,5,2}
NULL | NULL | 1 | 4 | {8,7,6,5,4,3,2,1}
SELECT 12

select a, b, count(*) from s group by grouping sets ((a), (b), (), ())
----
a:int4 | b:text | count:int8
0 | NULL | 2
1 | NULL | 3
NULL | NULL | 3
NULL | NULL | 8
NULL | NULL | 8
NULL | a | 4
NULL | b | 4
SELECT 7

select a, b, count(*) from s group by a, rollup (a, b)
----
a:int4 | b:text | count:int8
0 | NULL | 2
0 | NULL | 2
0 | a | 1
0 | b | 1
1 | NULL | 3
1 | NULL | 3
1 | a | 1
1 | b | 2
NULL | NULL | 3
NULL | NULL | 3
NULL | a | 2
NULL | b | 1
SELECT 12

select a, b, count(*) from s group by distinct a, rollup (a, b)
----
a:int4 | b:text | count:int8
0 | NULL | 2
0 | a | 1
0 | b | 1
1 | NULL | 3
1 | a | 1
1 | b | 2
NULL | NULL | 3
NULL | a | 2
NULL | b | 1
SELECT 9

select a, b, count(*) from s group by grouping sets (rollup ((a, b)), grouping sets (a, cube (b)))
----
a:int4 | b:text | count:int8
0 | NULL | 2
0 | a | 1
0 | b | 1
1 | NULL | 3
1 | a | 1
1 | b | 2
NULL | NULL | 3
NULL | NULL | 8
NULL | NULL | 8
NULL | a | 2
NULL | a | 4
NULL | b | 1
NULL | b | 4
SELECT 13

select a, count(*), sum(v), count(1) from s where false group by rollup (a)
----
a:int4 | count:int8 | sum:int8 | count:int8
NULL | 0 | NULL | 0
SELECT 1

select count(*) from s where false group by ()
----
count:int8
0
SELECT 1

select 1 from s group by grouping sets ((), ())
----
?column?:int4
1
1
SELECT 2

select a + 1, (a + 1) * 2, grouping(a + 1) from s group by rollup (a + 1)
----
?column?:int4 | ?column?:int4 | grouping:int4
1 | 2 | 0
2 | 4 | 0
NULL | NULL | 0
NULL | NULL | 1
SELECT 4

select a as x, count(*) from s group by rollup (x) having a is null
----
x:int4 | count:int8
NULL | 3
NULL | 8
SELECT 2

select a, count(*) from s group by rollup (1) having grouping(a) = 1
----
a:int4 | count:int8
NULL | 8
SELECT 1

select * from (select a, b, count(*) from s group by cube (a, b)) q where a = 1
----
a:int4 | b:text | count:int8
1 | NULL | 3
1 | a | 1
1 | b | 2
SELECT 3

select a, sum(a), sum(sum(v)) over (order by grouping(a), a) from s group by rollup (a)
----
a:int4 | sum:int8 | sum:numeric
0 | 0 | 2
1 | 3 | 11
NULL | 3 | 30
NULL | NULL | 15
SELECT 4

select a, (select a), (select count(*) from s t where t.a = s.a), exists (select where a is null) from s group by rollup (a)
----
a:int4 | a:int4 | count:int8 | exists:bool
0 | 0 | 2 | f
1 | 1 | 3 | f
NULL | NULL | 0 | t
NULL | NULL | 0 | t
SELECT 4

select a, b from s group by cube (a, b) having a in (select v from s t where t.b = s.b)
----
a:int4 | b:text
0 | b
SELECT 1

select a, (select (select a) + sum(s.a)) from s group by rollup (a)
----
a:int4 | ?column?:int8
0 | 0
1 | 4
NULL | NULL
NULL | NULL
SELECT 4

select a, (select grouping(a)) from s group by rollup (a)
----
a:int4 | grouping:int4
0 | 0
1 | 0
NULL | 0
NULL | 1
SELECT 4

select a, (select b) from s group by rollup (a)
----
ERROR 42803

select k, v from s group by rollup (k)
----
ERROR 42803

select k, v, a from s group by k, rollup (a)
----
k:int4 | v:int4 | a:int4
1 | 2 | 1
1 | 2 | NULL
2 | 4 | NULL
2 | 4 | NULL
3 | NULL | 0
3 | NULL | NULL
4 | 3 | 1
4 | 3 | NULL
5 | 0 | NULL
5 | 0 | NULL
6 | 2 | 0
6 | 2 | NULL
7 | 4 | 1
7 | 4 | NULL
8 | NULL | NULL
8 | NULL | NULL
SELECT 16

select k, v, grouping(k) from s group by k
----
k:int4 | v:int4 | grouping:int4
1 | 2 | 0
2 | 4 | 0
3 | NULL | 0
4 | 3 | 0
5 | 0 | 0
6 | 2 | 0
7 | 4 | 0
8 | NULL | 0
SELECT 8

select grouping(v) from s group by a
----
ERROR 42803

select grouping(a) from s
----
ERROR 42803

select a from s where grouping(a) = 0 group by a
----
ERROR 42803

select sum(grouping(a)) from s group by a
----
ERROR 42803

select a, unnest(array[a, 1]) from s group by rollup (a)
----
a:int4 | unnest:int4
0 | 0
0 | 1
1 | 1
1 | 1
NULL | 1
NULL | 1
NULL | NULL
NULL | NULL
SELECT 8

select distinct a from s group by cube (a, b)
----
a:int4
0
1
NULL
SELECT 3

select a, percentile_disc(0.5) within group (order by v), rank(a) within group (order by v) from s group by rollup (a)
----
a:int4 | percentile_disc:int4 | rank:int8
0 | 2 | 1
1 | 3 | 1
NULL | 0 | 3
NULL | 2 | 7
SELECT 4

select s::text, count(*) from s group by k
----
s:text | count:int8
(1,1,b,2,1.25,0.25) | 1
(2,,a,4,2.50,1) | 1
(3,0,b,,3.75,2.25) | 1
(4,1,a,3,5.00,4) | 1
(5,,b,0,6.25,6.25) | 1
(6,0,a,2,7.50,9) | 1
(7,1,b,4,8.75,12.25) | 1
(8,,a,,10.00,16) | 1
SELECT 8
