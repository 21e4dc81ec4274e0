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

create table m (id int, n numeric(6,3), u numeric, f float8, c char(4), d date, t timestamp, i interval)
----
CREATE TABLE

insert into m values (1,1.005,1.0,0,'x','2024-02-29','2024-02-29 12:00','1 mon'),(2,-2.5,1.00,'-0','x  ','1999-12-31','1999-12-31','30 days'),(3,999.999,'NaN','NaN','',null,null,'-1 hour'),(4,null,null,null,null,'2000-01-01','2000-01-01',null)
----
INSERT 0 4

select id from m where n > 1.0049
----
id:int4
1
3
SELECT 2

select id from m where n = 1.0051
----
id:int4
SELECT 0

select id from m where n <> 1.0051
----
id:int4
1
2
3
SELECT 3

select id from m where n < 1e30
----
id:int4
1
2
3
SELECT 3

select id from m where n >= -2.5001
----
id:int4
1
2
3
SELECT 3

select id from m where id < 2.5
----
id:int4
1
2
SELECT 2

select id from m where id > -5000000000
----
id:int4
1
2
3
4
SELECT 4

select id from m where id in (1, 2.5, null)
----
id:int4
1
SELECT 1

select id from m where id not in (1, null)
----
id:int4
SELECT 0

select id from m where n not between 0 and 2
----
id:int4
2
3
SELECT 2

select id from m where u = 1
----
id:int4
1
2
SELECT 2

select id from m where u > 5
----
id:int4
3
SELECT 1

select id from m where f = 0
----
id:int4
1
2
SELECT 2

select id from m where f > 1e300
----
id:int4
3
SELECT 1

select id from m where c = 'x '
----
id:int4
1
2
SELECT 2

select id from m where c like 'x'
----
id:int4
SELECT 0

select id from m where c like 'x%'
----
id:int4
1
2
SELECT 2

select id from m where c in ('x', '')
----
id:int4
1
2
3
SELECT 3

select id from m where d < timestamp '2000-01-01 00:00:01'
----
id:int4
2
4
SELECT 2

select id from m where d = t
----
id:int4
2
4
SELECT 2

select id from m where i = '720 hours'
----
id:int4
1
2
SELECT 2

select id from m where (n > 0) is not true
----
id:int4
2
4
SELECT 2

select id from m where not (n > 0 or f = 0)
----
id:int4
SELECT 0

select id from m where (id, n) > (2, -3)
----
id:int4
2
3
4
SELECT 3

select n*n, n/7, n%2, n+u, n::int, round(n,2), n+f from m
----
?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | n:int4 | round:numeric | ?column?:float8
1.010025 | 0.14357142857142857143 | 1.005 | 2.005 | 1 | 1.01 | 1.005
6.250000 | -0.35714285714285714286 | -0.500 | -1.500 | -3 | -2.50 | -2.5
999998.000001 | 142.8570000000000000 | 1.999 | NaN | 1000 | 1000.00 | NaN
NULL | NULL | NULL | NULL | NULL | NULL | NULL
SELECT 4

select sum(n), avg(n), max(u), avg(id), sum(i) from m
----
sum:numeric | avg:numeric | max:numeric | avg:numeric | sum:interval
998.504 | 332.8346666666666667 | NaN | 2.5000000000000000 | 1 mon 30 days -01:00:00
SELECT 1

select count(distinct u), count(distinct f), count(distinct c), count(distinct i) from m
----
count:int8 | count:int8 | count:int8 | count:int8
2 | 2 | 2 | 2
SELECT 1

select c || '.', length(c), c::text from m
----
?column?:text | length:int4 | c:text
. | 0 | ""
NULL | NULL | NULL
x. | 1 | x
x. | 1 | x
SELECT 4

select d+1, d+i, t-d, t+i, -i from m
----
?column?:date | ?column?:timestamp | ?column?:interval | ?column?:timestamp | ?column?:interval
2000-01-01 | 2000-01-30 00:00:00 | 00:00:00 | 2000-01-30 00:00:00 | -30 days
2000-01-02 | NULL | 00:00:00 | NULL | NULL
2024-03-01 | 2024-03-29 00:00:00 | 12:00:00 | 2024-03-29 12:00:00 | -1 mons
NULL | NULL | NULL | NULL | 01:00:00
SELECT 4

select extract(dow from d), extract(epoch from t), to_char(t, 'YYYY-MM-DD HH24') from m
----
extract:numeric | extract:numeric | to_char:text
4 | 1709208000.000000 | 2024-02-29 12
5 | 946598400.000000 | 1999-12-31 00
6 | 946684800.000000 | 2000-01-01 00
NULL | NULL | NULL
SELECT 4

select case id when 1 then n when 2 then 7 else 0.5 end from m
----
case:numeric
0.5
0.5
1.005
7
SELECT 4

select coalesce(n, 0), greatest(n, id), nullif(n, -2.5) from m
----
coalesce:numeric | greatest:numeric | nullif:numeric
-2.500 | 2 | NULL
0 | 4 | NULL
1.005 | 1.005 | 1.005
999.999 | 999.999 | 999.999
SELECT 4

select sum(case when id > 1 then n else 0 end), sum(case when id = 9 then n else 0 end) from m
----
sum:numeric | sum:numeric
997.499 | 0
SELECT 1

select case when id <> 2 then 1/(id-2) end from m
----
case:int4
-1
0
1
NULL
SELECT 4

select n from m union all select id from m
----
n:numeric
-2.500
1
1.005
2
3
4
999.999
NULL
SELECT 8

select m.id, a.id from m join a on m.c = a.s
----
id:int4 | id:int4
1 | 1
1 | 4
2 | 1
2 | 4
3 | 5
SELECT 5

select m.id, a.id from m join a on m.u = a.k
----
id:int4 | id:int4
1 | 1
1 | 2
2 | 1
2 | 2
SELECT 4
