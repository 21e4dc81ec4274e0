create table s (k int primary key, a int, b text, v int, n numeric(6,2), f float8)
----
CREATE TABLE

insert into s select i, nullif(i % 3, 2), nullif(chr(97 + i % 2), 'z'), nullif(i * 7 % 5, 1), i * 1.25, i * i / 4.0 from generate_series(1, 8) i
----
INSERT 0 8

select distinct on (a) a, k from s order by a, k desc
----
a:int4 | k:int4
0 | 6
1 | 7
NULL | 8
SELECT 3

select distinct on (b, a) k from s order by a desc, b, k
----
k:int4
2
5
4
1
6
3
SELECT 6

select distinct on (a, b) a, b from s order by a
----
a:int4 | b:text
0 | a
0 | b
1 | a
1 | b
NULL | a
NULL | b
SELECT 6

select distinct on (1) a % 2, v from s order by 1, 2 nulls first limit 2
----
?column?:int4 | v:int4
0 | NULL
1 | 2
SELECT 2

select distinct on (a) a from s
----
a:int4
0
1
NULL
SELECT 3

select distinct on (a, a) a, k from s order by a, a, k
----
a:int4 | k:int4
0 | 3
1 | 1
NULL | 2
SELECT 3

select distinct on (a) k from s order by k
----
ERROR 42P10

select distinct on (count(*)) a, count(*) from s group by a order by count(*), a
----
a:int4 | count:int8
0 | 2
1 | 3
SELECT 2

select distinct on (true) 1 from s
----
ERROR 42601

select distinct on (k > 0) 'x' from s
----
?column?:text
x
SELECT 1

select distinct on (5) a from s
----
ERROR 42P10

select * from (select distinct on (a) a, k from s order by a, k) q where k > 1
----
a:int4 | k:int4
0 | 3
NULL | 2
SELECT 2

select a from s order by a fetch first 1 row with ties
----
a:int4
0
0
SELECT 2

select a from s order by a desc offset 1 fetch first 2 rows with ties
----
a:int4
NULL
NULL
SELECT 2

select a from s order by a fetch first 0 rows with ties
----
a:int4
SELECT 0

select a from s order by a fetch first (select 3) rows with ties
----
a:int4
0
0
1
1
1
SELECT 5

select a from s order by a fetch first (null + 1) rows with ties
----
a:int4
0
0
1
1
1
NULL
NULL
NULL
SELECT 8

select a from s order by a fetch first -1 rows with ties
----
ERROR 2201W

select a from s order by a offset 1 fetch first 9223372036854775807 rows with ties
----
a:int4
0
1
1
1
NULL
NULL
NULL
SELECT 7

select a from s fetch first 1 row with ties
----
ERROR 42601

select a from s union all select v from s order by 1 fetch first 1 row with ties
----
a:int4
0
0
0
SELECT 3

values (1), (1), (2) order by 1 fetch first row with ties
----
column1:int4
1
1
SELECT 2
