create table r (id int primary key, a int, b int, s text, f float8, n numeric(8, 2), d date)
----
CREATE TABLE

insert into r select g, g % 50, nullif(g % 97, 0), 'k' || (g * 7 % 3000), (g - 1500) / 4.0, (g - 1500) / 8.0, date '2020-01-01' + g from generate_series(1, 3000) g
----
INSERT 0 3000

create index on r (a, b desc)
----
CREATE INDEX

create index on r (b nulls first, id)
----
CREATE INDEX

create index on r (s)
----
CREATE INDEX

create index on r (f desc)
----
CREATE INDEX

create index on r (n)
----
CREATE INDEX

create index on r (d) where a = 3
----
CREATE INDEX

create index on r (upper(s))
----
CREATE INDEX

create index on r ((a + b))
----
CREATE INDEX

analyze r
----
ANALYZE

select count(*), sum(id) from r where id between 10 and 20
----
count:int8 | sum:int8
11 | 165
SELECT 1

select id from r where id > 2997 order by id
----
id:int4
2998
2999
3000
SELECT 3

select id from r where id < 3.5 order by id
----
id:int4
1
2
3
SELECT 3

select id from r where id > 2998::bigint and id < 9999999999 order by id
----
id:int4
2999
3000
SELECT 2

select count(*) from r where id > null or id between 20 and 10
----
count:int8
0
SELECT 1

select id from r order by id desc limit 3 offset 2
----
id:int4
2998
2997
2996
SELECT 3

select b from r where a = 7 order by b desc limit 3
----
b:int4
96
94
93
SELECT 3

select b from r where a = 47 order by b limit 3
----
b:int4
1
3
4
SELECT 3

select b from r where a = 47 order by b desc nulls last limit 2
----
b:int4
95
92
SELECT 2

select b from r where a = 47 order by b nulls first limit 2
----
b:int4
NULL
1
SELECT 2

select sum(id) from r where a = 7 and b > 80 and b <= 90
----
sum:int8
11849
SELECT 1

select sum(id) from r where a in (7, 8) and b = 7
----
sum:int8
7
SELECT 1

select a, b from r order by a desc, b limit 3
----
a:int4 | b:int4
49 | 2
49 | 3
49 | 5
SELECT 3

select b, id from r order by b nulls first, id limit 3
----
b:int4 | id:int4
NULL | 97
NULL | 194
NULL | 291
SELECT 3

select b, id from r order by b desc nulls last, id desc limit 3
----
b:int4 | id:int4
96 | 2909
96 | 2812
96 | 2715
SELECT 3

select count(*) from r where b is null and id < 500
----
count:int8
5
SELECT 1

select min(b), max(b), min(id), max(id), min(f), max(s) from r
----
min:int4 | max:int4 | min:int4 | max:int4 | min:float8 | max:text
1 | 96 | 1 | 3000 | -374.75 | k999
SELECT 1

select max(b) from r where a = 47
----
max:int4
95
SELECT 1

select min(b) from r where a = 999
----
min:int4
NULL
SELECT 1

select s from r where s like 'k299%' order by s
----
s:text
k299
k2990
k2991
k2992
k2993
k2994
k2995
k2996
k2997
k2998
k2999
SELECT 11

select s from r where s > 'k997' order by s
----
s:text
k998
k999
SELECT 2

select s from r where upper(s) = 'K14'
----
s:text
k14
SELECT 1

select count(*) from r where a + b = 140
----
count:int8
3
SELECT 1

select f from r where f >= -0.25 and f < 0.5 order by f
----
f:float8
-0.25
0
0.25
SELECT 3

select f from r order by f desc limit 2
----
f:float8
375
374.75
SELECT 2

select n from r where n > -0.131 and n <= 0.125 order by n
----
n:numeric
-0.13
0.00
SELECT 2

select n from r where n > 187 order by n desc
----
n:numeric
187.50
187.38
187.25
187.13
SELECT 4

select d from r where a = 3 and d < '2020-05-01' order by d
----
d:date
2020-01-04
2020-02-23
2020-04-13
SELECT 3

select d from r where d < timestamp '2020-01-03 01:00' order by d
----
d:date
2020-01-02
2020-01-03
SELECT 2

select id from r where (a, b) > (49, 94) order by id
----
id:int4
SELECT 0

select id from r where id > 5 and a = 9 order by id limit 2 for update
----
id:int4
9
59
SELECT 2

begin
----
BEGIN

insert into r values (0, 47, 500, 'k2990x', 'NaN', 0.01, '2019-01-01'), (3001, 3, null, null, '-0', 0, '2020-01-02')
----
INSERT 0 2

update r set b = 85, s = 'k998z', f = 0.3 where id = 57
----
UPDATE 1

update r set id = 4000 where id = 15
----
UPDATE 1

delete from r where id in (2999, 97, 2)
----
DELETE 3

select count(*), sum(id) from r where id between 10 and 20
----
count:int8 | sum:int8
10 | 150
SELECT 1

select id from r where id > 2997 order by id
----
id:int4
2998
3000
3001
4000
SELECT 4

select id from r where id < 3.5 order by id
----
id:int4
0
1
3
SELECT 3

select id from r where id > 2998::bigint and id < 9999999999 order by id
----
id:int4
3000
3001
4000
SELECT 3

select count(*) from r where id > null or id between 20 and 10
----
count:int8
0
SELECT 1

select id from r order by id desc limit 3 offset 2
----
id:int4
3000
2998
2997
SELECT 3

select b from r where a = 7 order by b desc limit 3
----
b:int4
96
94
93
SELECT 3

select b from r where a = 47 order by b limit 3
----
b:int4
1
3
4
SELECT 3

select b from r where a = 47 order by b desc nulls last limit 2
----
b:int4
500
95
SELECT 2

select b from r where a = 47 order by b nulls first limit 2
----
b:int4
1
3
SELECT 2

select sum(id) from r where a = 7 and b > 80 and b <= 90
----
sum:int8
11906
SELECT 1

select sum(id) from r where a in (7, 8) and b = 7
----
sum:int8
7
SELECT 1

select a, b from r order by a desc, b limit 3
----
a:int4 | b:int4
49 | 2
49 | 3
49 | 5
SELECT 3

select b, id from r order by b nulls first, id limit 3
----
b:int4 | id:int4
NULL | 194
NULL | 291
NULL | 388
SELECT 3

select b, id from r order by b desc nulls last, id desc limit 3
----
b:int4 | id:int4
500 | 0
96 | 2909
96 | 2812
SELECT 3

select count(*) from r where b is null and id < 500
----
count:int8
4
SELECT 1

select min(b), max(b), min(id), max(id), min(f), max(s) from r
----
min:int4 | max:int4 | min:int4 | max:int4 | min:float8 | max:text
1 | 500 | 0 | 4000 | -374.75 | k999
SELECT 1

select max(b) from r where a = 47
----
max:int4
500
SELECT 1

select min(b) from r where a = 999
----
min:int4
NULL
SELECT 1

select s from r where s like 'k299%' order by s
----
s:text
k299
k2990
k2990x
k2991
k2992
k2994
k2995
k2996
k2997
k2998
k2999
SELECT 11

select s from r where s > 'k997' order by s
----
s:text
k998
k998z
k999
SELECT 3

select s from r where upper(s) = 'K14'
----
s:text
SELECT 0

select count(*) from r where a + b = 140
----
count:int8
3
SELECT 1

select f from r where f >= -0.25 and f < 0.5 order by f
----
f:float8
-0.25
-0
0
0.25
0.3
SELECT 5

select f from r order by f desc limit 2
----
f:float8
NaN
375
SELECT 2

select n from r where n > -0.131 and n <= 0.125 order by n
----
n:numeric
-0.13
0.00
0.00
0.01
SELECT 4

select n from r where n > 187 order by n desc
----
n:numeric
187.50
187.25
187.13
SELECT 3

select d from r where a = 3 and d < '2020-05-01' order by d
----
d:date
2020-01-02
2020-01-04
2020-02-23
2020-04-13
SELECT 4

select d from r where d < timestamp '2020-01-03 01:00' order by d
----
d:date
2019-01-01
2020-01-02
2020-01-02
SELECT 3

select id from r where (a, b) > (49, 94) order by id
----
id:int4
SELECT 0

select id from r where id > 5 and a = 9 order by id limit 2 for update
----
id:int4
9
59
SELECT 2

commit
----
COMMIT

update r set a = a + 1 where a = 7 and b > 50
----
UPDATE 29

delete from r where id > 2990 and id < 2995
----
DELETE 4

select count(*), sum(id) from r where a = 8 and b > 50
----
count:int8 | sum:int8
57 | 84677
SELECT 1

select id from r where id > 2988 order by id limit 4
----
id:int4
2989
2990
2995
2996
SELECT 4

select s from r where s > 'k997' order by s
----
s:text
k998
k998z
k999
SELECT 3

create table sorted (id int primary key, g int, v numeric, w text)
----
CREATE TABLE

insert into sorted select i, i / 6, nullif(i % 4, 2) * 1.5, nullif('w' || i % 3, 'w1') from generate_series(1, 6000) i
----
INSERT 0 6000

create index on sorted (g)
----
CREATE INDEX

select id, v from sorted where g = 7 order by v desc, id
----
id:int4 | v:numeric
42 | NULL
46 | NULL
43 | 4.5
47 | 4.5
45 | 1.5
44 | 0.0
SELECT 6

select id, w from sorted where g between 7 and 8 order by w nulls first, v desc nulls last, -id offset 2 limit 7
----
id:int4 | w:text
52 | NULL
46 | NULL
51 | w0
45 | w0
48 | w0
42 | w0
47 | w2
SELECT 7

select id * 2 from (select * from sorted where g = 9 order by v, id limit 4) s where id % 2 = 0
----
?column?:int4
112
SELECT 1

select id from sorted where g = 9 and v > 0 order by 1 / v, id limit 2 for update
----
id:int4
55
59
SELECT 2

select id from sorted where g = 9 order by 1 / v
----
ERROR 22012

select id from sorted where g = 9 order by 1 / v limit 0
----
id:int4
SELECT 0
