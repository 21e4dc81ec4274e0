create table t (k int primary key, a int, s text, r int[], x text[])
----
CREATE TABLE

insert into t values (1, 1, 'a b', '{1,2,3}', '{a,"b c"}'), (2, null, 'x"', '{}', '{NULL}'), (3, 2, null, null, null), (4, 1, '', '{{1,2},{3,NULL}}', '{""}'), (5, null, null, '[0:1]={7,8}', '{z}')
----
INSERT 0 5

select k, r[1], r[0], r[2][1], r[null], r[k], r[1:2], r[:1], r[2:], r[:], r[1:2][2], r[5:6], r[null:1], x[1] from t
----
k:int4 | r:int4 | r:int4 | r:int4 | r:int4 | r:int4 | r:_int4 | r:_int4 | r:_int4 | r:_int4 | r:_int4 | r:_int4 | r:_int4 | x:text
1 | 1 | NULL | NULL | NULL | 1 | {1,2} | {1} | {2,3} | {1,2,3} | {} | {} | NULL | a
2 | NULL | NULL | NULL | NULL | NULL | {} | {} | {} | {} | {} | {} | NULL | NULL
3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
4 | NULL | NULL | 3 | NULL | NULL | {{1,2},{3,NULL}} | {{1,2}} | {{3,NULL}} | {{1,2},{3,NULL}} | {{1,2},{3,NULL}} | {} | NULL | ""
5 | 8 | 7 | NULL | NULL | NULL | {8} | {7,8} | {} | {7,8} | {} | {} | NULL | z
SELECT 5

select (array[1, 2, 3])[2.4], (array[1, 2])['1'], ('{{1,2},{3,4}}'::int[])[2:2][:], (array[1, 2])[1::int8], (select array[5])[1]
----
array:int4 | array:int4 | int4:_int4 | array:int4 | array:int4
2 | 1 | {{3,4}} | 1 | 5
SELECT 1

select k[1] from t
----
ERROR 42804

select r[true] from t
----
ERROR 42804

select r[1][1][1][1][1][1][1] from t
----
ERROR 54000

select array[], 1
----
ERROR 42P18

select array[]::int[], array[null], array[1, 2.5], array['1', 2], array[[1], [2]], array[array[1], '{2}'], array[null::int[]], array[1, 2]::text[], array['1.26']::numeric(3,1)[]
----
array:_int4 | array:_text | array:_numeric | array:_int4 | array:_int4 | array:_int4 | array:_int4 | array:_text | array:_numeric
{} | {NULL} | {1,2.5} | {1,2} | {{1},{2}} | {{1},{2}} | {} | {1,2} | {1.3}
SELECT 1

select array[[1], [2, 3]]
----
ERROR 2202E

select array[1, true]
----
ERROR 42804

select array[r, r] from t
----
array:_int4
[1:2][0:1]={{7,8},{7,8}}
{{1,2,3},{1,2,3}}
{{{1,2},{3,NULL}},{{1,2},{3,NULL}}}
{}
{}
SELECT 5

select array(select k from t order by k desc), array(select s from t where false), array(select array[k] from t order by k)
----
array:_int4 | array:_text | array:_int4
{5,4,3,2,1} | {} | {{1},{2},{3},{4},{5}}
SELECT 1

select array(select r from t)
----
ERROR 2202E

select k, 1 = any (r), 1 <> all (r), 9 = any (r), 9 > all (r), a = any (r), null = any (r), 'a' = any (x), 'b c' like any (x), 1.0 = any (r), 1::int8 = any (r) from t
----
k:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
1 | t | f | f | t | t | NULL | t | t | t | t
2 | f | t | f | t | f | f | NULL | NULL | f | f
3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
4 | t | f | NULL | NULL | t | NULL | f | f | t | t
5 | f | t | f | t | NULL | NULL | f | f | f | f
SELECT 5

select k from t where k = any ('{1,3,NULL}')
----
k:int4
1
3
SELECT 2

select k from t where k = any (array[a, 3]) or not k <> all ('{5}')
----
k:int4
1
3
5
SELECT 3

select k from t where k = any ((select r from t where k = 1)::int[])
----
k:int4
1
2
3
SELECT 3

select k from t where k = any (array(select a from t))
----
k:int4
1
2
SELECT 2

select k from t where s ilike any (array['A%', 'X_']) and s !~ all ('{q,z}')
----
k:int4
1
2
SELECT 2

select 1 = any (1)
----
ERROR 42809

select 1 = any (null), 1 = all ('{}'), null = any ('{}'::int[]), 'a' = any ('{a}')
----
?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
NULL | t | f | t
SELECT 1

select 1 + any ('{1}')
----
ERROR 42809

select 1 = any (array['a'])
----
ERROR 42883

select array[1] = any (array[array[1]])
----
ERROR 42883

select k, r || 4, 0 || r, r @> '{1}', r && array[3, 7], r <@ r, r = '{1,2,3}', r < '{1,3}', cardinality(r), array_dims(r) from t where k <> 4
----
k:int4 | ?column?:_int4 | ?column?:_int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | cardinality:int4 | array_dims:text
1 | {1,2,3,4} | {0,1,2,3} | t | t | t | t | t | 3 | [1:3]
2 | {4} | {0} | f | f | t | f | t | 0 | NULL
3 | {4} | {0} | NULL | NULL | NULL | NULL | NULL | NULL | NULL
5 | [0:2]={7,8,4} | [0:2]={0,7,8} | f | t | t | f | f | 2 | [0:1]
SELECT 4

select r, count(*) from t group by r order by r desc
----
r:_int4 | count:int8
NULL | 1
[0:1]={7,8} | 1
{{1,2},{3,NULL}} | 1
{1,2,3} | 1
{} | 1
SELECT 5

select x from t union select '{z}' order by 1
----
x:_text
"{\"\"}"
"{a,\"b c\"}"
{z}
{NULL}
NULL
SELECT 5

select array[1] union select array[1.0]
----
array:_numeric
{1}
SELECT 1

select a.k, b.k from t a join t b on b.k = any (a.r)
----
k:int4 | k:int4
1 | 1
1 | 2
1 | 3
4 | 1
4 | 2
4 | 3
SELECT 6

select ('{"a":[1,{"b":2}]}'::jsonb)['a'][1]['b'], ('[1]'::jsonb)[-1], ('[1]'::jsonb)['x']
----
jsonb:jsonb | jsonb:jsonb | jsonb:jsonb
2 | 1 | NULL
SELECT 1

select ('{}'::json)['a']
----
ERROR 42804

select ('[1]'::jsonb)[0:1]
----
ERROR 42804
