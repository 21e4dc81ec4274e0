create table w (k int primary key, g int, a int, n numeric(8,2), f float8, s text, d date, m timestamptz, v interval, h time)
----
CREATE TABLE

insert into w select i, nullif(i % 3, 2), nullif(i * 7 % 5, 3), nullif(i * 13 % 7, 2) / 4.0, nullif(i % 4, 1) * 0.5, nullif(chr(97 + i % 4), 'c'), date '2024-01-30' + nullif(i * 3 % 7, 4), timestamptz '2024-03-09 12:00+00' + i % 5 * interval '13 hours', i % 4 * interval '20 hours', time '22:00' + i % 5 * interval '45 min' from generate_series(1, 10) i
----
INSERT 0 10

select k, row_number() over (order by k desc), rank() over x, dense_rank() over x, percent_rank() over x, cume_dist() over x from w window x as (partition by g order by a)
----
k:int4 | row_number:int8 | rank:int8 | dense_rank:int8 | percent_rank:float8 | cume_dist:float8
1 | 10 | 2 | 2 | 0.3333333333333333 | 0.5
10 | 1 | 1 | 1 | 0 | 0.25
2 | 9 | 3 | 3 | 1 | 1
3 | 8 | 1 | 1 | 0 | 0.3333333333333333
4 | 7 | 4 | 4 | 1 | 1
5 | 6 | 1 | 1 | 0 | 0.3333333333333333
6 | 5 | 2 | 2 | 0.5 | 0.6666666666666666
7 | 4 | 3 | 3 | 0.6666666666666666 | 0.75
8 | 3 | 2 | 2 | 0.5 | 0.6666666666666666
9 | 2 | 3 | 3 | 1 | 1
SELECT 10

select k, ntile(3) over x, ntile(20) over x, ntile(null) over x, ntile(k) over x from w window x as (order by k)
----
k:int4 | ntile:int4 | ntile:int4 | ntile:int4 | ntile:int4
1 | 1 | 1 | NULL | 1
10 | 3 | 10 | NULL | 1
2 | 1 | 2 | NULL | 1
3 | 1 | 3 | NULL | 1
4 | 1 | 4 | NULL | 1
5 | 2 | 5 | NULL | 1
6 | 2 | 6 | NULL | 1
7 | 2 | 7 | NULL | 1
8 | 3 | 8 | NULL | 1
9 | 3 | 9 | NULL | 1
SELECT 10

select ntile(0) over () from w
----
ERROR 22014

select k, lag(s) over x, lead(s, 2) over x, lag(a, -1, 99) over x, lag(a, g) over x, lead(n, 1, 0) over x, lag(a, 1, 1.5) over x, lag(s, 0) over x, lead(k, 2147483647) over x from w window x as (order by k)
----
k:int4 | lag:text | lead:text | lag:int4 | lag:int4 | lead:numeric | lag:numeric | lag:text | lead:int4
1 | NULL | d | 4 | NULL | 1.25 | 1.5 | b | NULL
10 | b | NULL | 99 | NULL | 0 | NULL | NULL | NULL
2 | b | a | 1 | NULL | 1.00 | 2 | NULL | NULL
3 | NULL | b | NULL | 1 | 0.75 | 4 | d | NULL
4 | d | NULL | 0 | 1 | NULL | 1 | a | NULL
5 | a | d | 2 | NULL | 0.25 | NULL | b | NULL
6 | b | a | 4 | 2 | 0.00 | 0 | NULL | NULL
7 | NULL | b | 1 | 2 | 1.50 | 2 | d | NULL
8 | d | NULL | NULL | NULL | 1.25 | 4 | a | NULL
9 | a | NULL | 0 | NULL | 1.00 | 1 | b | NULL
SELECT 10

select k, first_value(s) over x, last_value(s) over x, nth_value(s, 2) over x, nth_value(k, g + 1) over x from w window x as (order by k rows between 1 preceding and 2 following)
----
k:int4 | first_value:text | last_value:text | nth_value:text | nth_value:int4
1 | b | d | NULL | 2
10 | b | NULL | NULL | 10
2 | b | a | NULL | NULL
3 | NULL | b | d | 2
4 | d | NULL | a | 4
5 | a | d | b | NULL
6 | b | a | NULL | 5
7 | NULL | b | d | 7
8 | d | NULL | a | NULL
9 | a | NULL | b | 8
SELECT 10

select nth_value(k, 0) over () from w
----
ERROR 22016

select k, first_value(k) over x, last_value(k) over x, nth_value(k, 3) over x from w window x as (order by k rows between 2 preceding and 2 following exclude current row)
----
k:int4 | first_value:int4 | last_value:int4 | nth_value:int4
1 | 2 | 3 | NULL
10 | 8 | 9 | NULL
2 | 1 | 4 | 4
3 | 1 | 5 | 4
4 | 2 | 6 | 5
5 | 3 | 7 | 6
6 | 4 | 8 | 7
7 | 5 | 9 | 8
8 | 6 | 10 | 9
9 | 7 | 10 | 10
SELECT 10

select k, sum(k) over (order by a groups between 1 preceding and 1 following exclude ties), sum(k) over (order by a groups between 1 following and 2 following), sum(k) over (order by a desc groups 2 preceding exclude group) from w
----
k:int4 | sum:int8 | sum:int8 | sum:int8
1 | 21 | 22 | 22
10 | 21 | 18 | 18
2 | 22 | 13 | 13
3 | 25 | 16 | 16
4 | 13 | NULL | NULL
5 | 16 | 18 | 18
6 | 26 | 22 | 22
7 | 27 | 13 | 13
8 | 30 | 16 | 16
9 | 18 | NULL | NULL
SELECT 10

select k, sum(k) over (order by a range between 1 preceding and 1 following), sum(k) over (order by a desc nulls last range between 2 preceding and 1 preceding), sum(k) over (order by a nulls first range between 1 following and unbounded following) from w
----
k:int4 | sum:int8 | sum:int8 | sum:int8
1 | 18 | 9 | 9
10 | 26 | 18 | 27
2 | 9 | NULL | NULL
3 | 33 | 7 | 16
4 | 13 | 13 | 55
5 | 26 | 18 | 27
6 | 18 | 9 | 9
7 | 9 | NULL | NULL
8 | 33 | 7 | 16
9 | 13 | 13 | 55
SELECT 10

select k, sum(k) over (order by n range 0.5 preceding), sum(k) over (order by f range between 0.5 preceding and 0.5 following), sum(k) over (order by f range between 'infinity' preceding and 'infinity' following) from w
----
k:int4 | sum:int8 | sum:int8 | sum:int8
1 | 33 | 15 | 15
10 | 17 | 28 | 40
2 | 28 | 28 | 40
3 | 17 | 28 | 40
4 | 10 | 12 | 40
5 | 5 | 15 | 15
6 | 13 | 28 | 40
7 | 7 | 28 | 40
8 | 33 | 12 | 40
9 | 28 | 15 | 15
SELECT 10

select k, sum(k) over (order by d range '2 days' preceding), sum(k) over (order by m range between current row and '1 day' following), sum(k) over (order by v range '1 day' preceding), sum(k) over (order by h range between '1 hour' preceding and '2 hours' following) from w
----
k:int4 | sum:int8 | sum:int8 | sum:int8 | sum:int8
1 | 27 | 16 | 27 | 31
10 | 25 | 22 | 33 | 31
2 | 15 | 20 | 33 | 16
3 | 25 | 24 | 28 | 24
4 | 13 | 13 | 12 | 24
5 | 12 | 22 | 27 | 31
6 | 6 | 16 | 33 | 31
7 | 7 | 20 | 28 | 16
8 | 27 | 24 | 12 | 24
9 | 15 | 13 | 27 | 24
SELECT 10

select k, sum(k) over (order by k range between 2147483647 preceding and 2147483647 following), sum(k) over (order by k::int8 range between 9223372036854775807 preceding and 9223372036854775807 following), sum(k) over (order by k::int2 range 100000 preceding) from w
----
k:int4 | sum:int8 | sum:int8 | sum:int8
1 | 55 | 55 | 1
10 | 55 | 55 | 55
2 | 55 | 55 | 3
3 | 55 | 55 | 6
4 | 55 | 55 | 10
5 | 55 | 55 | 15
6 | 55 | 55 | 21
7 | 55 | 55 | 28
8 | 55 | 55 | 36
9 | 55 | 55 | 45
SELECT 10

select k, count(*) over (order by k rows between 9223372036854775807 preceding and 9223372036854775807 following), count(*) over (order by k groups between 9223372036854775806 following and 9223372036854775807 following) from w where k < 0
----
k:int4 | count:int8 | count:int8
SELECT 0

select x, count(*) over (order by x range between 1 preceding and 1 following) from unnest('{-infinity,1,2,infinity,NaN,NaN,NULL}'::float8[]) x
----
x:float8 | count:int8
-Infinity | 1
1 | 2
2 | 2
Infinity | 1
NULL | 1
NaN | 2
NaN | 2
SELECT 7

select x, count(*) over (order by x range between 'infinity' preceding and 'infinity' preceding) from unnest('{-infinity,1,2,infinity,NaN}'::float8[]) x
----
x:float8 | count:int8
-Infinity | 1
1 | 1
2 | 1
Infinity | 4
NaN | 1
SELECT 5

select x, count(*) over (order by x range between 1 preceding and 1 following) from unnest('{-infinity,1,2,infinity,NaN,NaN,NULL}'::numeric[]) x
----
x:numeric | count:int8
-Infinity | 1
1 | 2
2 | 2
Infinity | 1
NULL | 1
NaN | 2
NaN | 2
SELECT 7

select x, count(*) over (order by x range '1 day' preceding) from unnest('{-infinity,2020-01-01,2020-01-02,infinity}'::date[]) x
----
x:date | count:int8
-infinity | 1
2020-01-01 | 1
2020-01-02 | 2
infinity | 1
SELECT 4

select sum(k) over (order by k rows -1 preceding) from w
----
ERROR 22013

select sum(k) over (order by k rows null preceding) from w
----
ERROR 22004

select sum(k) over (order by k range -1 preceding) from w
----
ERROR 22013

select sum(k) over (order by f range 'NaN' preceding) from w
----
ERROR 22013

select sum(k) over (order by d range '-1 day' preceding) from w
----
ERROR 22013

select sum(k) over (order by s range 1 preceding) from w
----
ERROR 0A000

select sum(k) over (order by k range 1.5 preceding) from w
----
ERROR 0A000

select sum(k) over (order by d range 1 preceding) from w
----
ERROR 0A000

select sum(k) over (order by k, a range 1 preceding) from w
----
ERROR 42P20

select sum(k) over (range 1 preceding) from w
----
ERROR 42P20

select sum(k) over (groups 1 preceding) from w
----
ERROR 42P20

select sum(k) over (order by k rows a preceding) from w
----
ERROR 42P10

select sum(k) over (order by k rows sum(1) preceding) from w
----
ERROR 42803

select k, sum(k) over (order by k rows (select 1) preceding), sum(k) over (order by k rows 1.6 preceding) from w
----
k:int4 | sum:int8 | sum:int8
1 | 1 | 1
10 | 19 | 27
2 | 3 | 3
3 | 5 | 6
4 | 7 | 9
5 | 9 | 12
6 | 11 | 15
7 | 13 | 18
8 | 15 | 21
9 | 17 | 24
SELECT 10

select k, sum(k) over (x order by k), sum(k) over (y rows 1 preceding), sum(k) over x from w window x as (partition by g), y as (x order by k desc)
----
k:int4 | sum:int8 | sum:int8 | sum:int8
1 | 1 | 5 | 22
10 | 22 | 10 | 22
2 | 2 | 7 | 15
3 | 3 | 9 | 18
4 | 5 | 11 | 22
5 | 7 | 13 | 15
6 | 9 | 15 | 18
7 | 12 | 17 | 22
8 | 15 | 8 | 15
9 | 18 | 9 | 18
SELECT 10

select sum(k) over (x partition by a) from w window x as (partition by g)
----
ERROR 42P20

select sum(k) over (x order by a) from w window x as (order by g)
----
ERROR 42P20

select sum(k) over (x) from w window x as (rows 1 preceding)
----
ERROR 42P20

select sum(k) over nosuch from w
----
ERROR 42704

select 1 from w window x as (), x as ()
----
ERROR 42P20

select k from w where rank() over () = 1
----
ERROR 42P20

select k from w group by k having rank() over () = 1
----
ERROR 42P20

select k from w group by rank() over ()
----
ERROR 42P20

select sum(rank() over ()) from w
----
ERROR 42803

select sum(rank() over ()) over () from w
----
ERROR 42P20

select rank() over (order by rank() over ()) from w
----
ERROR 42P20

select rank() from w
----
ERROR 42809

select abs(k) over () from w
----
ERROR 42809

select count(distinct k) over () from w
----
ERROR 0A000

select array_agg(k order by k) over () from w
----
ERROR 0A000

select rank() filter (where true) over () from w
----
ERROR 0A000

select count() over () from w
----
ERROR 42809

select rank(1) over () from w
----
ERROR 42809

select row_number(*) over () from w
----
row_number:int8
1
10
2
3
4
5
6
7
8
9
SELECT 10

select percentile_cont(0.5) within group (order by k) over () from w
----
ERROR 0A000

select sum(generate_series(1, 2)) over () from w
----
ERROR 0A000

select 1 from w a join w b on rank() over () = 1
----
ERROR 42P20

select 1 limit rank() over ()
----
ERROR 42P20

values (rank() over ())
----
ERROR 42P20

select rank() over (partition by '{}'::json)
----
ERROR 42883

select g, sum(sum(k)) over (order by g), rank() over (order by count(*) desc, g), lag(g) over (order by g) from w group by g
----
g:int4 | sum:numeric | rank:int8 | lag:int4
0 | 18 | 2 | NULL
1 | 40 | 1 | 0
NULL | 55 | 3 | 1
SELECT 3

select g, sum(k) over () from w group by g
----
ERROR 42803

select k, count(*) filter (where a > 1) over x, string_agg(s, ',') over x, array_agg(a) over x, jsonb_agg(s) over x, bool_and(a > 0) over x, bit_or(a) over x from w window x as (order by k rows 2 preceding)
----
k:int4 | count:int8 | string_agg:text | array_agg:_int4 | jsonb_agg:jsonb | bool_and:bool | bit_or:int4
1 | 1 | b | {2} | "[\"b\"]" | t | 2
10 | 0 | a,b | {1,NULL,0} | "[\"a\", \"b\", null]" | f | 1
2 | 2 | b | {2,4} | "[\"b\", null]" | t | 6
3 | 2 | b,d | {2,4,1} | "[\"b\", null, \"d\"]" | t | 7
4 | 1 | d,a | {4,1,NULL} | "[null, \"d\", \"a\"]" | t | 5
5 | 0 | d,a,b | {1,NULL,0} | "[\"d\", \"a\", \"b\"]" | f | 1
6 | 1 | a,b | {NULL,0,2} | "[\"a\", \"b\", null]" | f | 2
7 | 2 | b,d | {0,2,4} | "[\"b\", null, \"d\"]" | f | 6
8 | 2 | d,a | {2,4,1} | "[null, \"d\", \"a\"]" | t | 7
9 | 1 | d,a,b | {4,1,NULL} | "[\"d\", \"a\", \"b\"]" | t | 5
SELECT 10

select k, avg(a) over x, avg(n) over x, avg(f) over x, avg(v) over x, sum(v) over x, min(s) over x, max(d) over x, stddev(a) over x, var_pop(n) over x from w window x as (order by k rows between 1 preceding and 1 following)
----
k:int4 | avg:numeric | avg:numeric | avg:float8 | avg:interval | sum:interval | min:text | max:date | stddev:numeric | var_pop:numeric
1 | 3.0000000000000000 | 1.37500000000000000000 | 1 | 30:00:00 | 60:00:00 | b | 2024-02-05 | 1.4142135623730950 | 0.01562500000000000000
10 | 0.00000000000000000000 | 1.12500000000000000000 | 1 | 30:00:00 | 60:00:00 | b | 2024-02-05 | NULL | 0.01562500000000000000
2 | 2.3333333333333333 | 1.25000000000000000000 | 1.25 | 40:00:00 | 120:00:00 | b | 2024-02-05 | 1.5275252316519467 | 0.04166666666666666667
3 | 2.5000000000000000 | 1.00000000000000000000 | 0.8333333333333334 | 33:20:00 | 100:00:00 | a | 2024-02-05 | 2.1213203435596426 | 0.04166666666666666667
4 | 0.50000000000000000000 | 0.87500000000000000000 | 0.75 | 26:40:00 | 80:00:00 | a | 2024-02-04 | 0.70710678118654752440 | 0.01562500000000000000
5 | 1.00000000000000000000 | 0.50000000000000000000 | 0.5 | 20:00:00 | 60:00:00 | a | 2024-02-04 | 1.4142135623730950 | 0.06250000000000000000
6 | 2.0000000000000000 | 0.12500000000000000000 | 1.25 | 40:00:00 | 120:00:00 | b | 2024-01-31 | 2.0000000000000000 | 0.01562500000000000000
7 | 2.3333333333333333 | 0.58333333333333333333 | 0.8333333333333334 | 33:20:00 | 100:00:00 | a | 2024-02-02 | 1.5275252316519467 | 0.43055555555555555556
8 | 2.5000000000000000 | 0.91666666666666666667 | 0.75 | 26:40:00 | 80:00:00 | a | 2024-02-05 | 2.1213203435596426 | 0.43055555555555555556
9 | 0.50000000000000000000 | 1.25000000000000000000 | 0.5 | 20:00:00 | 60:00:00 | a | 2024-02-05 | 0.70710678118654752440 | 0.04166666666666666667
SELECT 10

select k, sum(a) over x, count(a) over x, min(a) over x, array_agg(a) over x from w window x as (order by k rows between 1 preceding and 3 preceding)
----
k:int4 | sum:int8 | count:int8 | min:int4 | array_agg:_int4
1 | NULL | 0 | NULL | NULL
10 | NULL | 0 | NULL | NULL
2 | NULL | 0 | NULL | NULL
3 | NULL | 0 | NULL | NULL
4 | NULL | 0 | NULL | NULL
5 | NULL | 0 | NULL | NULL
6 | NULL | 0 | NULL | NULL
7 | NULL | 0 | NULL | NULL
8 | NULL | 0 | NULL | NULL
9 | NULL | 0 | NULL | NULL
SELECT 10

select x, sum(x) over (order by i rows between current row and 1 following) from unnest('{1.001,2,NaN,3.5,4}'::numeric[]) with ordinality t(x, i)
----
x:numeric | sum:numeric
1.001 | 3.001
2 | NaN
3.5 | 7.5
4 | 4
NaN | NaN
SELECT 5

select x, sum(x) over (order by i rows between current row and 1 following) from unnest('{1e20,1,2,infinity,3}'::float8[]) with ordinality t(x, i)
----
x:float8 | sum:float8
1 | 3
1e+20 | 1e+20
2 | Infinity
3 | 3
Infinity | Infinity
SELECT 5

select distinct g, count(*) over (partition by g) from w
----
g:int4 | count:int8
0 | 3
1 | 4
NULL | 3
SELECT 3

select k from w order by rank() over (order by a desc), k limit 4
----
k:int4
4
9
2
7
SELECT 4

select * from (select k, g, row_number() over (partition by g order by k) r from w) q where r <= 2 and k > 1
----
k:int4 | g:int4 | r:int8
2 | NULL | 1
3 | 0 | 1
4 | 1 | 2
5 | NULL | 2
6 | 0 | 2
SELECT 5

select * from (select k, g, count(*) over (partition by g) r from w) q where g = 1 and k > 1
----
k:int4 | g:int4 | r:int8
10 | 1 | 4
4 | 1 | 4
7 | 1 | 4
SELECT 3

select row_number() over (), count(*) over (), lag(1) over ()
----
row_number:int8 | count:int8 | lag:int4
1 | 1 | NULL
SELECT 1

select k, generate_series(1, rank() over (order by k)) from w where k < 4
----
k:int4 | generate_series:int8
1 | 1
2 | 1
2 | 2
3 | 1
3 | 2
3 | 3
SELECT 6

select k, sum((select w.k + 1)) over (partition by (select g) order by k) from w
----
k:int4 | sum:int8
1 | 2
10 | 26
2 | 3
3 | 4
4 | 7
5 | 9
6 | 11
7 | 15
8 | 18
9 | 21
SELECT 10

select k, lag(w) over (order by k) is null, lag(array[k]) over (order by k), lead(row(k, s)) over (order by k) from w
----
k:int4 | ?column?:bool | lag:_int4 | lead:record
1 | t | NULL | (2,)
10 | f | {9} | NULL
2 | f | {1} | (3,d)
3 | f | {2} | (4,a)
4 | f | {3} | (5,b)
5 | f | {4} | (6,)
6 | f | {5} | (7,d)
7 | f | {6} | (8,a)
8 | f | {7} | (9,b)
9 | f | {8} | (10,)
SELECT 10

select k, sum(k) over (order by 1), sum(k) over (partition by 'a' order by null) from w
----
k:int4 | sum:int8 | sum:int8
1 | 55 | 55
10 | 55 | 55
2 | 55 | 55
3 | 55 | 55
4 | 55 | 55
5 | 55 | 55
6 | 55 | 55
7 | 55 | 55
8 | 55 | 55
9 | 55 | 55
SELECT 10

select lag(k, 1, 'x'::text) over () from w
----
ERROR 42883

create table wide as select i as k, i % 7 as g, nullif(i * 7919 % 1000, 5) as a, 'v' || i * 31 % 977 as s from generate_series(1, 70000) i
----
SELECT 70000

select sum(r * k), sum(d * k), sum(t * (k % 10)) from (select k, rank() over x r, dense_rank() over x d, sum(k) over x t from wide window x as (partition by g order by a)) q
----
sum:numeric | sum:numeric | sum:numeric
12239928305500 | 1226197862050 | 55103424005000
SELECT 1

select sum(hashtext_free) from (select length(lag(s, 5000) over x) * k + coalesce(min(a) over (x rows between 3 preceding and 4 following exclude current row), 0) as hashtext_free from wide window x as (order by k)) q
----
sum:int8
9483921514
SELECT 1

select sum(c * k), sum(r) from (select k, count(*) over (order by a range between 3 preceding and 2 following) c, row_number() over () r from wide) q
----
sum:numeric | sum:numeric
1025753813700 | 2450035000
SELECT 1
