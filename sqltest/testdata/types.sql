select true and null, false and null, true or null
----
?column?:bool | ?column?:bool | ?column?:bool
NULL | f | t
SELECT 1

select 'maybe'::bool
----
ERROR 22P02

select 7/2, -7%3, 7/2.0
----
?column?:int4 | ?column?:int4 | ?column?:numeric
3 | -1 | 3.5000000000000000
SELECT 1

select 1/0
----
ERROR 22012

select 1.0/3, 2.50*1.5, round(2.5), 2.5::int, 2.5::float8::int
----
?column?:numeric | ?column?:numeric | round:numeric | int4:int4 | int4:int4
0.33333333333333333333 | 3.750 | 3 | 3 | 2
SELECT 1

select 'NaN'::float8 > 1e308, 0.1::real, 1e20::float8
----
?column?:bool | float4:float4 | float8:float8
t | 0.1 | 1e+20
SELECT 1

select 'abcd'::varchar(2), 'a'::char(3), 'a '::char(3) = 'a'
----
varchar:varchar | bpchar:bpchar | ?column?:bool
ab | "a  " | t
SELECT 1

select 'x'::int
----
ERROR 22P02

select 1 + true
----
ERROR 42883

select upper('é'), length('né'), substring('hello' from 2 for 2)
----
upper:text | length:int4 | substring:text
É | 2 | el
SELECT 1

select date '2024-01-31' + interval '1 month', date '2024-03-01' - date '2024-02-01'
----
?column?:timestamp | ?column?:int4
2024-02-29 00:00:00 | 29
SELECT 1

select date '2023-02-29'
----
ERROR 22008

select timestamptz '2024-01-01 00:00+02'
----
timestamptz:timestamptz
2023-12-31 22:00:00+00
SELECT 1

select interval '1 day' * 1.5, interval '1 mon' = interval '30 days'
----
?column?:interval | ?column?:bool
1 day 12:00:00 | t
SELECT 1

select extract(year from date '1999-05-05'), date_trunc('month', timestamp '2020-02-20 10:00')
----
extract:numeric | date_trunc:timestamp
1999 | 2020-02-01 00:00:00
SELECT 1

select coalesce(null,1,2.5), nullif(1,1), greatest(1,null,3)
----
coalesce:numeric | nullif:int4 | greatest:int4
1 | NULL | 3
SELECT 1

select 1 in (2,null), 1 not in (1,null)
----
?column?:bool | ?column?:bool
NULL | f
SELECT 1

create table t0 (x bool)
----
CREATE TABLE

insert into t0 values ('f'), ('t'), (null), ('f')
----
INSERT 0 4

select x, count(*) from t0 group by x order by x
----
x:bool | count:int8
f | 2
t | 1
NULL | 1
SELECT 3

select x from t0 where x > 'f'
----
x:bool
t
SELECT 1

update t0 set x = 't' where x is null returning x
----
x:bool
t
UPDATE 1

select count(*), count(distinct l.x) from t0 l join t0 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t1 (x smallint)
----
CREATE TABLE

insert into t1 values ('-32768'), ('32767'), (null), ('-32768')
----
INSERT 0 4

select x, count(*) from t1 group by x order by x
----
x:int2 | count:int8
-32768 | 2
32767 | 1
NULL | 1
SELECT 3

select x from t1 where x > '-32768'
----
x:int2
32767
SELECT 1

update t1 set x = '32767' where x is null returning x
----
x:int2
32767
UPDATE 1

select count(*), count(distinct l.x) from t1 l join t1 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t2 (x int)
----
CREATE TABLE

insert into t2 values ('-2147483648'), ('2147483647'), (null), ('-2147483648')
----
INSERT 0 4

select x, count(*) from t2 group by x order by x
----
x:int4 | count:int8
-2147483648 | 2
2147483647 | 1
NULL | 1
SELECT 3

select x from t2 where x > '-2147483648'
----
x:int4
2147483647
SELECT 1

update t2 set x = '2147483647' where x is null returning x
----
x:int4
2147483647
UPDATE 1

select count(*), count(distinct l.x) from t2 l join t2 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t3 (x bigint)
----
CREATE TABLE

insert into t3 values ('-9223372036854775808'), ('9223372036854775807'), (null), ('-9223372036854775808')
----
INSERT 0 4

select x, count(*) from t3 group by x order by x
----
x:int8 | count:int8
-9223372036854775808 | 2
9223372036854775807 | 1
NULL | 1
SELECT 3

select x from t3 where x > '-9223372036854775808'
----
x:int8
9223372036854775807
SELECT 1

update t3 set x = '9223372036854775807' where x is null returning x
----
x:int8
9223372036854775807
UPDATE 1

select count(*), count(distinct l.x) from t3 l join t3 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t4 (x numeric(10,2))
----
CREATE TABLE

insert into t4 values ('-1.005'), ('99999999.99'), (null), ('-1.005')
----
INSERT 0 4

select x, count(*) from t4 group by x order by x
----
x:numeric | count:int8
-1.01 | 2
99999999.99 | 1
NULL | 1
SELECT 3

select x from t4 where x > '-1.005'
----
x:numeric
99999999.99
SELECT 1

update t4 set x = '99999999.99' where x is null returning x
----
x:numeric
99999999.99
UPDATE 1

select count(*), count(distinct l.x) from t4 l join t4 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t5 (x numeric)
----
CREATE TABLE

insert into t5 values ('1.50'), ('1e30'), (null), ('1.50')
----
INSERT 0 4

select x, count(*) from t5 group by x order by x
----
x:numeric | count:int8
1.50 | 2
1000000000000000000000000000000 | 1
NULL | 1
SELECT 3

select x from t5 where x > '1.50'
----
x:numeric
1000000000000000000000000000000
SELECT 1

update t5 set x = '1e30' where x is null returning x
----
x:numeric
1000000000000000000000000000000
UPDATE 1

select count(*), count(distinct l.x) from t5 l join t5 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t6 (x real)
----
CREATE TABLE

insert into t6 values ('-0.5'), ('NaN'), (null), ('-0.5')
----
INSERT 0 4

select x, count(*) from t6 group by x order by x
----
x:float4 | count:int8
-0.5 | 2
NaN | 1
NULL | 1
SELECT 3

select x from t6 where x > '-0.5'
----
x:float4
NaN
SELECT 1

update t6 set x = 'NaN' where x is null returning x
----
x:float4
NaN
UPDATE 1

select count(*), count(distinct l.x) from t6 l join t6 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t7 (x float8)
----
CREATE TABLE

insert into t7 values ('-Infinity'), ('1e+300'), (null), ('-Infinity')
----
INSERT 0 4

select x, count(*) from t7 group by x order by x
----
x:float8 | count:int8
-Infinity | 2
1e+300 | 1
NULL | 1
SELECT 3

select x from t7 where x > '-Infinity'
----
x:float8
1e+300
SELECT 1

update t7 set x = '1e+300' where x is null returning x
----
x:float8
1e+300
UPDATE 1

select count(*), count(distinct l.x) from t7 l join t7 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t8 (x text)
----
CREATE TABLE

insert into t8 values (''), ('é'), (null), ('')
----
INSERT 0 4

select x, count(*) from t8 group by x order by x
----
x:text | count:int8
"" | 2
é | 1
NULL | 1
SELECT 3

select x from t8 where x > ''
----
x:text
é
SELECT 1

update t8 set x = 'é' where x is null returning x
----
x:text
é
UPDATE 1

select count(*), count(distinct l.x) from t8 l join t8 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t9 (x varchar(3))
----
CREATE TABLE

insert into t9 values ('B'), ('a'), (null), ('B')
----
INSERT 0 4

select x, count(*) from t9 group by x order by x
----
x:varchar | count:int8
B | 2
a | 1
NULL | 1
SELECT 3

select x from t9 where x > 'B'
----
x:varchar
a
SELECT 1

update t9 set x = 'a' where x is null returning x
----
x:varchar
a
UPDATE 1

select count(*), count(distinct l.x) from t9 l join t9 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t10 (x char(3))
----
CREATE TABLE

insert into t10 values ('a'), ('ab'), (null), ('a')
----
INSERT 0 4

select x, count(*) from t10 group by x order by x
----
x:bpchar | count:int8
"a  " | 2
"ab " | 1
NULL | 1
SELECT 3

select x from t10 where x > 'a'
----
x:bpchar
"ab "
SELECT 1

update t10 set x = 'ab' where x is null returning x
----
x:bpchar
"ab "
UPDATE 1

select count(*), count(distinct l.x) from t10 l join t10 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t11 (x date)
----
CREATE TABLE

insert into t11 values ('0001-01-01'), ('infinity'), (null), ('0001-01-01')
----
INSERT 0 4

select x, count(*) from t11 group by x order by x
----
x:date | count:int8
0001-01-01 | 2
infinity | 1
NULL | 1
SELECT 3

select x from t11 where x > '0001-01-01'
----
x:date
infinity
SELECT 1

update t11 set x = 'infinity' where x is null returning x
----
x:date
infinity
UPDATE 1

select count(*), count(distinct l.x) from t11 l join t11 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t12 (x timestamp)
----
CREATE TABLE

insert into t12 values ('1969-12-31 23:59:59.5'), ('2100-01-01'), (null), ('1969-12-31 23:59:59.5')
----
INSERT 0 4

select x, count(*) from t12 group by x order by x
----
x:timestamp | count:int8
1969-12-31 23:59:59.5 | 2
2100-01-01 00:00:00 | 1
NULL | 1
SELECT 3

select x from t12 where x > '1969-12-31 23:59:59.5'
----
x:timestamp
2100-01-01 00:00:00
SELECT 1

update t12 set x = '2100-01-01' where x is null returning x
----
x:timestamp
2100-01-01 00:00:00
UPDATE 1

select count(*), count(distinct l.x) from t12 l join t12 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t13 (x timestamptz)
----
CREATE TABLE

insert into t13 values ('2020-01-01 12:00+05'), ('2020-01-01 08:00Z'), (null), ('2020-01-01 12:00+05')
----
INSERT 0 4

select x, count(*) from t13 group by x order by x
----
x:timestamptz | count:int8
2020-01-01 07:00:00+00 | 2
2020-01-01 08:00:00+00 | 1
NULL | 1
SELECT 3

select x from t13 where x > '2020-01-01 12:00+05'
----
x:timestamptz
2020-01-01 08:00:00+00
SELECT 1

update t13 set x = '2020-01-01 08:00Z' where x is null returning x
----
x:timestamptz
2020-01-01 08:00:00+00
UPDATE 1

select count(*), count(distinct l.x) from t13 l join t13 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1

create table t14 (x interval)
----
CREATE TABLE

insert into t14 values ('-1 day'), ('1 year 2 hours'), (null), ('-1 day')
----
INSERT 0 4

select x, count(*) from t14 group by x order by x
----
x:interval | count:int8
-1 days | 2
1 year 02:00:00 | 1
NULL | 1
SELECT 3

select x from t14 where x > '-1 day'
----
x:interval
1 year 02:00:00
SELECT 1

update t14 set x = '1 year 2 hours' where x is null returning x
----
x:interval
1 year 02:00:00
UPDATE 1

select count(*), count(distinct l.x) from t14 l join t14 r using (x)
----
count:int8 | count:int8
8 | 2
SELECT 1
