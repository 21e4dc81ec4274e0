create table n (s smallint, i int, b bigint, d numeric(18,0), f float8)
----
CREATE TABLE

insert into n values (32767,2147483647,9223372036854775807,999999999999999999,1e308),(-32768,-2147483648,-9223372036854775808,999999999999999999,1),(null,null,null,null,null)
----
INSERT 0 3

select s+s from n
----
ERROR 22003

select s+1 from n
----
?column?:int4
-32767
32768
NULL
SELECT 3

select i+1 from n
----
ERROR 22003

select i-1 from n
----
ERROR 22003

select -i from n
----
ERROR 22003

select abs(i) from n
----
ERROR 22003

select i/-1 from n
----
ERROR 22003

select i%-1 from n
----
ERROR 42883

select i*2 from n
----
ERROR 22003

select i::bigint*i from n
----
?column?:int8
4611686014132420609
4611686018427387904
NULL
SELECT 3

select b+1 from n
----
ERROR 22003

select b*2 from n
----
ERROR 22003

select b/-1 from n
----
ERROR 22003

select b::int from n
----
ERROR 22003

select i::smallint from n
----
ERROR 22003

select d*d*d from n
----
?column?:numeric
999999999999999997000000000000000002999999999999999999
999999999999999997000000000000000002999999999999999999
NULL
SELECT 3

select f*10 from n
----
ERROR 22003

select f::real from n
----
ERROR 22003

select sum(d*d), avg(d) from n
----
sum:numeric | avg:numeric
1999999999999999996000000000000000002 | 999999999999999999
SELECT 1

select sum(abs(b::numeric)) from n
----
sum:numeric
18446744073709551615
SELECT 1

select case when i < 0 then i+1 end from n
----
case:int4
-2147483647
NULL
NULL
SELECT 3

select d::numeric(5,2) from n
----
ERROR 22003

update n set d = d+1
----
ERROR 22003

update n set s = s+1
----
ERROR 22003

select * from n
----
s:int2 | i:int4 | b:int8 | d:numeric | f:float8
-32768 | -2147483648 | -9223372036854775808 | 999999999999999999 | 1
32767 | 2147483647 | 9223372036854775807 | 999999999999999999 | 1e+308
NULL | NULL | NULL | NULL | NULL
SELECT 3
