create table t (k int primary key, a int, s text, r int[], x text[])
----
CREATE TABLE

insert into t values (1, 1, 'a b', '{1,2,3}', '{a,"b c"}'), (2, null, 'x"', '{}', '{NULL}'), (3, 2, null, null, null), (4, 1, '', '{{1,2},{3,NULL}}', '{""}'), (5, null, null, '[0:1]={7,8}', '{z}')
----
INSERT 0 5

select concat_ws(',', variadic array[1, 2]), format('%s-%s', variadic x), num_nulls(variadic r) from t
----
ERROR 22023

select (date '2024-01-01', date '2024-02-01') overlaps (date '2024-01-31', interval '1 day'), (time '1:00', time '2:00') overlaps (time '2:00', time '3:00'), (timestamp '2024-01-01', null::timestamp) overlaps (timestamp '2023-01-01', timestamp '2025-01-01')
----
overlaps:bool | overlaps:bool | overlaps:bool
t | f | t
SELECT 1

select timestamp '2024-03-10 02:30' at time zone 'America/New_York', timestamptz '2024-01-01 00:00+00' at time zone 'Asia/Kolkata' at time zone 'UTC', timestamptz '2024-01-01 00:00+00' at time zone interval '2 hours', timetz '10:00+02' at time zone 'UTC'
----
timezone:timestamptz | timezone:timestamptz | timezone:timestamp | timezone:1266
2024-03-10 07:30:00+00 | 2024-01-01 05:30:00+00 | 2024-01-01 02:00:00 | 08:00:00+00
SELECT 1

select normalize(U&'a\0308'), normalize(U&'\00E4', nfd) = U&'a\0308', 'a' is normalized, U&'\00E4' is not nfkd normalized
----
normalize:text | ?column?:bool | is_normalized:bool | ?column?:bool
ä | t | t | t
SELECT 1

select collation for ('a'), collation for (s), collation for (s collate "C"), collation for ('a'::name) from t where k = 1
----
pg_collation_for:text | pg_collation_for:text | pg_collation_for:text | pg_collation_for:text
NULL | "\"default\"" | "\"C\"" | "\"C\""
SELECT 1

select collation for (1)
----
ERROR 42804

select overlay('abcd' placing 'X' from 2 for 2), position('b' in 'abc'), substring('abcd' from 2 for 2), substring('abcd' similar 'a#"b_#"d' escape '#'), trim(leading 'a' from 'aab'), trim(from ' a '), extract(dow from date '2024-01-01'), 'a' similar to 'a|b', 'a%' like 'a!%' escape '!', treat(1 as int4)
----
overlay:text | position:int4 | substring:text | substring:text | ltrim:text | btrim:text | extract:numeric | ?column?:bool | ?column?:bool | int4:int4
aXd | 2 | bc | bc | b | a | 1 | t | t | 1
SELECT 1

select make_interval(days => 1, hours := 2), 1 operator(pg_catalog.+) 2, int4 '1', text(1), date('2024-01-01'), current_schema, current_catalog is null
----
make_interval:interval | ?column?:int4 | int4:int4 | text:text | date:date | current_schema:name | ?column?:bool
1 day 02:00:00 | 3 | 1 | 1 | 2024-01-01 | public | f
SELECT 1

select interval '90' day, interval '1.9' year, interval '1-2' year to month, interval '1 day 02:03:04' hour, interval '1 2' day to hour, interval '2:03' minute to second, interval(1) '-1.25'
----
interval:interval | interval:interval | interval:interval | interval:interval | interval:interval | interval:interval | interval:interval
90 days | 1 year | 1 year 2 mons | 1 day 02:00:00 | 1 day 02:00:00 | 00:02:03 | -00:00:01.3
SELECT 1

select count(*) from t tablesample bernoulli (100)
----
count:int8
5
SELECT 1

select count(*) from t as u tablesample system (0) repeatable (1)
----
count:int8
0
SELECT 1

select (select sum(k) from t tablesample bernoulli (50) repeatable (7)) is not distinct from (select sum(k) from t tablesample bernoulli (50) repeatable (7))
----
?column?:bool
t
SELECT 1

select * from t tablesample bernoulli (101)
----
ERROR 2202H

select * from t tablesample bernoulli (null)
----
ERROR 2202H

select * from t tablesample bernoulli (1) repeatable (null)
----
ERROR 2202G

select * from t tablesample nosuch (1)
----
ERROR 42704

select * from t tablesample system (1, 2)
----
ERROR 2202H

with c as (select 1) select * from c tablesample system (1)
----
ERROR 0A000

create table many as select i from generate_series(1, 10000) i
----
SELECT 10000

select (select count(*) between 2700 and 3300 from many tablesample bernoulli (30) repeatable (5)), (select count(*) between 2700 and 3300 from many tablesample bernoulli (30))
----
?column?:bool | ?column?:bool
t | t
SELECT 1

select x[0], x[1], x[2], x[64], x[-1] from (values ('_a'::name)) v(x)
----
x:char | x:char | x:char | x:char | x:char
_ | a | "" | NULL | NULL
SELECT 1
