create table s (k int primary key, a int, b text, v int, n numeric(6,2), f float8)
----
CREATE TABLE

insert into s select i, nullif(i % 3, 2), nullif(chr(97 + i % 2), 'z'), nullif(i * 7 % 5, 1), i * 1.25, i * i / 4.0 from generate_series(1, 8) i
----
INSERT 0 8

select b, count(*) filter (where v > 1), sum(distinct v) filter (where k < 7), max(k) filter (where null), sum(10 / a) filter (where a <> 0) from s group by b
----
b:text | count:int8 | sum:int8 | max:int4 | sum:int8
a | 3 | 9 | NULL | 10
b | 2 | 2 | NULL | 20
SELECT 2

select count(*) filter (where k in (select v from s)) from s
----
count:int8
3
SELECT 1

select (select count(*) filter (where s.k > 2)) from s
----
count:int8
6
SELECT 1

select count(*) filter (where count(*) > 1) from s
----
ERROR 42803

select count(*) filter (where 1) from s
----
ERROR 42804

select abs(1) filter (where true)
----
ERROR 42809

select string_agg(b, '' order by k desc), array_agg(distinct a order by a desc), array_agg(distinct v), string_agg(distinct b, ','), json_agg(v order by v nulls first), jsonb_object_agg(b, k order by k) from s
----
string_agg:text | array_agg:_int4 | array_agg:_int4 | string_agg:text | json_agg:json | jsonb_object_agg:jsonb
abababab | {NULL,1,0} | {0,2,3,4,NULL} | a,b | [null, null, 0, 2, 2, 3, 4, 4] | "{\"a\": 8, \"b\": 7}"
SELECT 1

select array_agg(distinct a order by k) from s
----
ERROR 42P10

select array_agg(array[k, v] order by k), array_agg(distinct row(a, b)), min(array[v, k]), count(distinct (a, b)) from s
----
array_agg:_int4 | array_agg:_record | min:_int4 | count:int8
{{1,2},{2,4},{3,NULL},{4,3},{5,0},{6,2},{7,4},{8,NULL}} | "{\"(0,a)\",\"(0,b)\",\"(1,a)\",\"(1,b)\",\"(,a)\",\"(,b)\"}" | {0,5} | 6
SELECT 1

select b, percentile_cont(0.3) within group (order by v), percentile_cont(array[0, 0.5, null, 1]) within group (order by f desc), percentile_disc(array[0.25, 1]) within group (order by n), mode() within group (order by a) from s group by b
----
b:text | percentile_cont:float8 | percentile_cont:_float8 | percentile_disc:_numeric | mode:int4
a | 2.6 | {16,6.5,NULL,1} | {2.50,10.00} | 0
b | 1.2 | {12.25,4.25,NULL,0.25} | {1.25,8.75} | 1
SELECT 2

select percentile_cont(0.5) within group (order by k * interval '1 day'), percentile_disc(0.5) within group (order by b) filter (where k > 6) from s
----
percentile_cont:interval | percentile_disc:text
4 days 12:00:00 | a
SELECT 1

select percentile_cont(2) within group (order by v) from s
----
ERROR 22003

select percentile_cont(v) within group (order by v) from s
----
ERROR 42803

select percentile_cont(0.5) within group (order by b) from s
----
ERROR 42883

select percentile_cont(0.5, v) from s
----
ERROR 42809

select sum() within group (order by v) from s
----
ERROR 42809

select rank(2) within group (order by v), dense_rank(2, 'a') within group (order by v desc, b), percent_rank(2.5) within group (order by v), cume_dist(null) within group (order by v nulls first) from s
----
rank:int8 | dense_rank:int8 | percent_rank:float8 | cume_dist:float8
2 | 6 | 0.375 | 0.3333333333333333
SELECT 1

select rank(1) within group (order by v), percentile_cont(0.5) within group (order by v), mode() within group (order by v) from s where false
----
rank:int8 | percentile_cont:float8 | mode:int4
1 | NULL | NULL
SELECT 1

select rank(1, 2) within group (order by v) from s
----
ERROR 42883

select b, stddev(v), stddev_pop(n), variance(k), var_pop(f), corr(k, f), covar_pop(k, f), regr_slope(f, k), regr_count(v, a), every(v > 0), bit_xor(k) from s group by b
----
b:text | stddev:numeric | stddev_pop:numeric | variance:numeric | var_pop:float8 | corr:float8 | covar_pop:float8 | regr_slope:float8 | regr_count:int8 | every:bool | bit_xor:int4
a | 1.00000000000000000000 | 2.7950849718747371 | 6.6666666666666667 | 32.25 | 0.9843740386976972 | 12.5 | 2.5 | 2 | t | 8
b | 2.0000000000000000 | 2.7950849718747371 | 6.6666666666666667 | 21 | 0.9759000729485332 | 10 | 2 | 2 | f | 0
SELECT 2

select stddev(v), var_pop(v), corr(v, k), regr_r2(v, k) from s where k = 1
----
stddev:numeric | var_pop:numeric | corr:float8 | regr_r2:float8
NULL | 0 | NULL | NULL
SELECT 1

select (select max(s.k) + min(t.k) from s t), (select sum(s.v order by s.k)) from s
----
?column?:int4 | sum:int8
9 | 15
SELECT 1

select a, b from s group by (a, b)
----
a:int4 | b:text
0 | a
0 | b
1 | a
1 | b
NULL | a
NULL | b
SELECT 6

select row(a, b) from s group by row(a, b)
----
row:record
(,a)
(,b)
(0,a)
(0,b)
(1,a)
(1,b)
SELECT 6
