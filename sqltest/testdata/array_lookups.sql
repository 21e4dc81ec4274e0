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

prepare p(int[]) as select k from t where k = any ($1)
----
PREPARE

execute p('{1,3,3,NULL,99}')
----
k:int4
1
3
SELECT 2

execute p(null)
----
k:int4
SELECT 0

execute p('{}')
----
k:int4
SELECT 0

execute p('{{1,2},{2,4}}')
----
k:int4
1
2
4
SELECT 3

prepare q(text[], int) as select v from two where b = any ($1) and a = $2
----
PREPARE

execute q('{b0,b2,x}', 1)
----
v:int4
3
5
SELECT 2

execute q('{b0}', null)
----
v:int4
SELECT 0

prepare n(numeric[]) as select k from t where n = any ($1)
----
PREPARE

execute n('{1,1.5000,7e50}')
----
k:int4
2
3
SELECT 2

prepare u(text[]) as select k from t where u = any ($1)
----
PREPARE

execute u('{u1,toolongforit}')
----
k:int4
1
SELECT 1

prepare big(int8[]) as select k from t where k = any ($1)
----
PREPARE

execute big('{4294967297,2}')
----
k:int4
2
SELECT 1

prepare w(int[]) as update t set a = 9 where k = any ($1) returning k
----
PREPARE

execute w('{1,1,2}')
----
k:int4
1
2
UPDATE 2

prepare d(int[]) as delete from t where k = any ($1) and a = 9 returning k
----
PREPARE

execute d('{2,3}')
----
k:int4
2
DELETE 1

select k from t where k = any (array(select v from two where v > 5))
----
k:int4
6
7
8
SELECT 3

select count(*), sum(v) from t join two on t.k = two.v where t.k = any (array(select generate_series(1, 500)))
----
count:int8 | sum:int8
7 | 34
SELECT 1
