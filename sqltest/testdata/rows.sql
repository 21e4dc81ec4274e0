create table t (k int primary key, a int, s text, r int[], x text[])
----
CREATE TABLE

insert into t values (1, 1, 'a b', '{1,2,3}', '{a,"b c"}'), (2, null, 'x"', '{}', '{NULL}'), (3, 2, null, null, null), (4, 1, '', '{{1,2},{3,NULL}}', '{""}'), (5, null, null, '[0:1]={7,8}', '{z}')
----
INSERT 0 5

select k, (a, s) = (1, 'a b'), (a, s) <> (1, ''), (a, k) < (1, 3), (a, k) >= (1, 4), (a, s) is distinct from (null, null), (a, s) is null, (a, s) is not null from t
----
k:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
1 | t | t | t | f | t | f | t
2 | f | t | NULL | NULL | t | f | f
3 | f | t | f | t | t | f | f
4 | f | f | f | t | t | f | t
5 | NULL | NULL | NULL | NULL | f | t | f
SELECT 5

select k, (a, k) in ((1, 1), (2, null)), (a, k) not in (select a, k from t where k > 3), (a, k) between (1, 2) and (2, 3), (a, k) < all (select 2, 4), (k, a) = (select 1, 1) from t
----
k:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
1 | t | t | f | t | t
2 | NULL | t | NULL | NULL | f
3 | NULL | t | t | t | f
4 | f | f | t | t | f
5 | NULL | NULL | NULL | NULL | f
SELECT 5

select (1, 2) = (1, 2, 3)
----
ERROR 42601

select row() = row()
----
ERROR 0A000

select row(), row(1), row(null), row(row(1, 'a b'), array[1]), row() is null, row(row(null)) is null
----
row:record | row:record | row:record | row:record | ?column?:bool | ?column?:bool
() | (1) | () | "(\"(1,\"\"a b\"\")\",{1})" | t | f
SELECT 1

select (1, (2, null::int)) = (1, (2, null::int))
----
?column?:bool
t
SELECT 1

select (1, 2) is distinct from (select 1, 2)
----
ERROR 42601

select (1, 2) is distinct from null, (1, 2) = null
----
?column?:bool | ?column?:bool
t | NULL
SELECT 1

select (1, 1.0) = (1.0, 1), (1::int8, 'a'::varchar) < (1::int2, 'b')
----
?column?:bool | ?column?:bool
t | t
SELECT 1

select t::text, row(t.*), (t).k, (t.*)::text, row_to_json(t), to_jsonb(t.*) from t
----
t:text | row:record | k:int4 | t:text | row_to_json:json | to_jsonb:jsonb
"(1,1,\"a b\",\"{1,2,3}\",\"{a,\"\"b c\"\"}\")" | "(1,1,\"a b\",\"{1,2,3}\",\"{a,\"\"b c\"\"}\")" | 1 | "(1,1,\"a b\",\"{1,2,3}\",\"{a,\"\"b c\"\"}\")" | "{\"k\":1,\"a\":1,\"s\":\"a b\",\"r\":[1,2,3],\"x\":[\"a\",\"b c\"]}" | "{\"a\": 1, \"k\": 1, \"r\": [1, 2, 3], \"s\": \"a b\", \"x\": [\"a\", \"b c\"]}"
"(2,,\"x\"\"\",{},{NULL})" | "(2,,\"x\"\"\",{},{NULL})" | 2 | "(2,,\"x\"\"\",{},{NULL})" | "{\"k\":2,\"a\":null,\"s\":\"x\\\"\",\"r\":[],\"x\":[null]}" | "{\"a\": null, \"k\": 2, \"r\": [], \"s\": \"x\\\"\", \"x\": [null]}"
"(4,1,\"\",\"{{1,2},{3,NULL}}\",\"{\"\"\"\"}\")" | "(4,1,\"\",\"{{1,2},{3,NULL}}\",\"{\"\"\"\"}\")" | 4 | "(4,1,\"\",\"{{1,2},{3,NULL}}\",\"{\"\"\"\"}\")" | "{\"k\":4,\"a\":1,\"s\":\"\",\"r\":[[1,2],[3,null]],\"x\":[\"\"]}" | "{\"a\": 1, \"k\": 4, \"r\": [[1, 2], [3, null]], \"s\": \"\", \"x\": [\"\"]}"
"(5,,,\"[0:1]={7,8}\",{z})" | "(5,,,\"[0:1]={7,8}\",{z})" | 5 | "(5,,,\"[0:1]={7,8}\",{z})" | "{\"k\":5,\"a\":null,\"s\":null,\"r\":[7,8],\"x\":[\"z\"]}" | "{\"a\": null, \"k\": 5, \"r\": [7, 8], \"s\": null, \"x\": [\"z\"]}"
(3,2,,,) | (3,2,,,) | 3 | (3,2,,,) | "{\"k\":3,\"a\":2,\"s\":null,\"r\":null,\"x\":null}" | "{\"a\": 2, \"k\": 3, \"r\": null, \"s\": null, \"x\": null}"
SELECT 5

select (t).* from t where t is not null
----
k:int4 | a:int4 | s:text | r:_int4 | x:_text
1 | 1 | a b | {1,2,3} | "{a,\"b c\"}"
4 | 1 | "" | {{1,2},{3,NULL}} | "{\"\"}"
SELECT 2

select k, t is null, t = t, t.* is not distinct from t.* from t
----
k:int4 | ?column?:bool | ?column?:bool | ?column?:bool
1 | f | t | t
2 | f | t | t
3 | f | t | t
4 | f | t | t
5 | f | t | t
SELECT 5

select a.k, b::text, b is null, count(b) over (), to_json(b) from t a left join t b on b.k = a.k + 3
----
k:int4 | b:text | ?column?:bool | count:int8 | to_json:json
1 | "(4,1,\"\",\"{{1,2},{3,NULL}}\",\"{\"\"\"\"}\")" | f | 2 | "{\"k\":4,\"a\":1,\"s\":\"\",\"r\":[[1,2],[3,null]],\"x\":[\"\"]}"
2 | "(5,,,\"[0:1]={7,8}\",{z})" | f | 2 | "{\"k\":5,\"a\":null,\"s\":null,\"r\":[7,8],\"x\":[\"z\"]}"
3 | NULL | t | 2 | NULL
4 | NULL | t | 2 | NULL
5 | NULL | t | 2 | NULL
SELECT 5

select a.k, q, q is null from t a left join (select null::int n, 1 o) q on a.k = 1
----
k:int4 | q:record | ?column?:bool
1 | (,1) | f
2 | NULL | t
3 | NULL | t
4 | NULL | t
5 | NULL | t
SELECT 5

select j from (t a join (select 1 k) b using (k)) j
----
j:record
"(1,1,\"a b\",\"{1,2,3}\",\"{a,\"\"b c\"\"}\")"
SELECT 1

select q from (select a, s from t) q order by q
----
q:record
"(1,\"\")"
"(1,\"a b\")"
(2,)
"(,\"x\"\"\")"
(,)
SELECT 5

select distinct q from (select a from t) q
----
q:record
()
(1)
(2)
SELECT 3

select a.k, b.k from t a join t b on a = b
----
ERROR 42702

select a.k, b.k from (select k, row(a, s) w from t) a join (select k, row(a, s) w from t) b on a.w = b.w
----
k:int4 | k:int4
1 | 1
2 | 2
3 | 3
4 | 4
5 | 5
SELECT 5

select count(distinct t), count(t.*), json_agg(t order by k) from t
----
count:int8 | count:int8 | json_agg:json
5 | 5 | "[{\"k\":1,\"a\":1,\"s\":\"a b\",\"r\":[1,2,3],\"x\":[\"a\",\"b c\"]}, \n {\"k\":2,\"a\":null,\"s\":\"x\\\"\",\"r\":[],\"x\":[null]}, \n {\"k\":3,\"a\":2,\"s\":null,\"r\":null,\"x\":null}, \n {\"k\":4,\"a\":1,\"s\":\"\",\"r\":[[1,2],[3,null]],\"x\":[\"\"]}, \n {\"k\":5,\"a\":null,\"s\":null,\"r\":[7,8],\"x\":[\"z\"]}]"
SELECT 1

select array_agg(q order by q desc) from (select a, k from t) q
----
array_agg:_record
"{\"(,5)\",\"(,2)\",\"(2,3)\",\"(1,4)\",\"(1,1)\"}"
SELECT 1

select (row(1, 'a'::text)).f1, (row(1, 2)).*
----
f1:int4 | f1:int4 | f2:int4
1 | 1 | 2
SELECT 1

select (q.w).f2 from (select row(k, s) w from t) q
----
f2:text
""
"x\""
NULL
NULL
a b
SELECT 5

select (t).nosuch from t
----
ERROR 42703

select (k).x from t
----
ERROR 42809

select k(t) from t
----
k:int4
1
2
3
4
5
SELECT 5

select pg_typeof(row(1)), pg_typeof(array[row(1)])
----
pg_typeof:2206 | pg_typeof:2206
record | record[]
SELECT 1

select row(1, 'a'::text) union select row(2, 'b'::text) order by 1
----
row:record
(1,a)
(2,b)
SELECT 2

values (row(1, 2)), (row(3, 4))
----
column1:record
(1,2)
(3,4)
SELECT 2

select case when k > 2 then row(k, s) else row(a, 'z'::text) end, coalesce(null, row(k)), nullif(row(a), row(1)), greatest(row(k), row(3)) from t
----
row:record | coalesce:record | nullif:record | greatest:record
"(4,\"\")" | (4) | NULL | (4)
(,z) | (2) | () | (3)
(1,z) | (1) | NULL | (3)
(3,) | (3) | (2) | (3)
(5,) | (5) | () | (5)
SELECT 5

select k, row(a, k) = any (array[row(1, 1), row(2, 3)]) from t
----
k:int4 | ?column?:bool
1 | t
2 | f
3 | t
4 | f
5 | f
SELECT 5

select k from t where t in (select u from t u where k < 3)
----
k:int4
1
2
SELECT 2

select (select u from t u where u.k = t.k + 1)::text from t
----
u:text
"(2,,\"x\"\"\",{},{NULL})"
"(4,1,\"\",\"{{1,2},{3,NULL}}\",\"{\"\"\"\"}\")"
"(5,,,\"[0:1]={7,8}\",{z})"
(3,2,,,)
NULL
SELECT 5

select row(1, 2)::text, row(k, a)::varchar from t
----
row:text | row:varchar
(1,2) | (1,1)
(1,2) | (2,)
(1,2) | (3,2)
(1,2) | (4,1)
(1,2) | (5,)
SELECT 5

select row(9, 1, 'a', null, null)::t::text
----
row:text
(9,1,a,,)
SELECT 1

select (null::t).*
----
k:int4 | a:int4 | s:text | r:_int4 | x:_text
NULL | NULL | NULL | NULL | NULL
SELECT 1

select * from json_populate_record(null::t, '{"k":1}')
----
k:int4 | a:int4 | s:text | r:_int4 | x:_text
1 | NULL | NULL | NULL | NULL
SELECT 1
