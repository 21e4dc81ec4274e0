create table p (k int primary key, g int, r int[], j jsonb)
----
CREATE TABLE

create table c (k int primary key, p int, v int)
----
CREATE TABLE

insert into p values (1, 1, '{1,2}', '{"a":1,"b":[1,2]}'), (2, 1, '{}', '{}'), (3, null, null, null), (4, 2, '{3,NULL,3}', '{"c":null}')
----
INSERT 0 4

insert into c select i, nullif(i % 4, 3), i * 7 % 5 from generate_series(1, 9) i
----
INSERT 0 9

select k, x from p, unnest(r) x
----
k:int4 | x:int4
1 | 1
1 | 2
4 | 3
4 | 3
4 | NULL
SELECT 5

select k, x, i from p left join unnest(r) with ordinality u(x, i) on true
----
k:int4 | x:int4 | i:int8
1 | 1 | 1
1 | 2 | 2
2 | NULL | NULL
3 | NULL | NULL
4 | 3 | 1
4 | 3 | 3
4 | NULL | 2
SELECT 7

select k, e.* from p, jsonb_each(j) e
----
k:int4 | key:text | value:jsonb
1 | a | 1
1 | b | [1, 2]
4 | c | null
SELECT 3

select k, a, b from p, generate_series(1, g) a, generate_series(a, k) b
----
k:int4 | a:int4 | b:int4
1 | 1 | 1
2 | 1 | 1
2 | 1 | 2
4 | 1 | 1
4 | 1 | 2
4 | 1 | 3
4 | 1 | 4
4 | 2 | 2
4 | 2 | 3
4 | 2 | 4
SELECT 10

select k, u.* from p, unnest(r, array['a', 'b']) with ordinality u
----
k:int4 | unnest:int4 | unnest:text | ordinality:int8
1 | 1 | a | 1
1 | 2 | b | 2
2 | NULL | a | 1
2 | NULL | b | 2
3 | NULL | a | 1
3 | NULL | b | 2
4 | 3 | NULL | 3
4 | 3 | a | 1
4 | NULL | b | 2
SELECT 9

select k, u.* from p, rows from (unnest(r), jsonb_each_text(j), generate_series(1, g)) u
----
k:int4 | unnest:int4 | key:text | value:text | generate_series:int4
1 | 1 | a | 1 | 1
1 | 2 | b | [1, 2] | NULL
2 | NULL | NULL | NULL | 1
4 | 3 | NULL | NULL | NULL
4 | 3 | c | NULL | 1
4 | NULL | NULL | NULL | 2
SELECT 6

select k, u from p, unnest(r) u where u = k
----
k:int4 | u:int4
1 | 1
SELECT 1

select k, (select sum(x) from unnest(r) x), array(select x from unnest(r) x order by x desc) from p
----
k:int4 | sum:int8 | array:_int4
1 | 3 | {2,1}
2 | NULL | {}
3 | NULL | {}
4 | 6 | {NULL,3,3}
SELECT 4

select k from p where exists (select from unnest(r) x where x > 1)
----
k:int4
1
4
SELECT 2

select k, a from p, abs(-k) a
----
k:int4 | a:int4
1 | 1
2 | 2
3 | 3
4 | 4
SELECT 4

select * from coalesce(null, 1), cast(2 as text), nullif(1, 1), greatest(1, 2)
----
coalesce:int4 | text:text | nullif:int4 | greatest:int4
1 | 2 | NULL | 2
SELECT 1

select * from generate_series(1, 3) with ordinality
----
generate_series:int4 | ordinality:int8
1 | 1
2 | 2
3 | 3
SELECT 3

select g from generate_series(1, 2) with ordinality g
----
g:int4
1
2
SELECT 2

select g.g, g from generate_series(1, 2) g
----
g:int4 | g:int4
1 | 1
2 | 2
SELECT 2

select generate_series.generate_series from generate_series(1.5, 3, 0.75)
----
generate_series:numeric
1.5
2.25
3.00
SELECT 3

select * from generate_series(timestamp '2024-01-31', '2024-04-01', '1 month')
----
generate_series:timestamp
2024-01-31 00:00:00
2024-02-29 00:00:00
2024-03-29 00:00:00
SELECT 3

select * from generate_series(date '2024-01-01', date '2024-01-03', '1 day')
----
generate_series:timestamptz
2024-01-01 00:00:00+00
2024-01-02 00:00:00+00
2024-01-03 00:00:00+00
SELECT 3

select * from generate_series(1, 3, 0)
----
ERROR 22023

select * from generate_series(1, null)
----
generate_series:int4
SELECT 0

select * from generate_series(2147483646, 2147483647)
----
generate_series:int4
2147483646
2147483647
SELECT 2

select * from generate_series(1, (select 2))
----
generate_series:int4
1
2
SELECT 2

select * from generate_series(1, generate_series(1, 2))
----
ERROR 0A000

select * from generate_series(1, sum(1))
----
ERROR 42803

select * from sum(1)
----
ERROR 42803

select * from jsonb_to_record('{"a":1,"b":"x"}') as t(a int, b text)
----
a:int4 | b:text
1 | x
SELECT 1

select * from jsonb_to_recordset('[{"a":1},{"a":2,"b":[1]}]') as t(a int, b int[])
----
a:int4 | b:_int4
1 | NULL
2 | {1}
SELECT 2

select * from rows from (json_to_record('{"a":1}') as (a int), generate_series(1, 2)) t
----
a:int4 | generate_series:int4
1 | 1
NULL | 2
SELECT 2

select * from jsonb_to_record('{}')
----
ERROR 42601

select * from generate_series(1, 2) as t(a int)
----
ERROR 42601

select * from jsonb_each('{}') as t(a text, b jsonb)
----
ERROR 42601

select * from generate_series(1, 2) t(a, b)
----
ERROR 42P10

select value, e from jsonb_array_elements('[1,2]') e
----
value:jsonb | e:jsonb
1 | 1
2 | 2
SELECT 2

select e from jsonb_each('{"a":1}') e
----
e:record
(a,1)
SELECT 1

select * from unnest(array[row(1, 'a'::text)]) as t(a int, b text)
----
a:int4 | b:text
1 | a
SELECT 1

select * from unnest(array(select c from c where k < 3))
----
k:int4 | p:int4 | v:int4
1 | 1 | 2
2 | 2 | 4
SELECT 2

select generate_series(1, 3), generate_series(1, 2), unnest(array['a'])
----
generate_series:int4 | generate_series:int4 | unnest:text
1 | 1 | a
2 | 2 | NULL
3 | NULL | NULL
SELECT 3

select generate_series(1, generate_series(1, 3)), generate_series(10, 11)
----
generate_series:int4 | generate_series:int4
1 | 10
1 | 11
1 | NULL
2 | 11
2 | NULL
3 | NULL
SELECT 6

select k, unnest(r) + 1 from p order by 2 desc, 1 limit 3
----
k:int4 | ?column?:int4
4 | NULL
4 | 4
4 | 4
SELECT 3

select k, unnest(r) from p order by k
----
k:int4 | unnest:int4
1 | 1
1 | 2
4 | 3
4 | NULL
4 | 3
SELECT 5

select k from p order by generate_series(1, 2), k
----
k:int4
1
2
3
4
1
2
3
4
SELECT 8

select distinct unnest(r) from p
----
unnest:int4
1
2
3
NULL
SELECT 4

select unnest(r), count(*) from p group by 1
----
unnest:int4 | count:int8
1 | 1
2 | 1
3 | 2
NULL | 1
SELECT 4

select unnest(r), count(*) from p group by unnest(r) order by 1
----
unnest:int4 | count:int8
1 | 1
2 | 1
3 | 2
NULL | 1
SELECT 4

select g, generate_series(1, count(*)) from p group by g
----
g:int4 | generate_series:int8
1 | 1
1 | 2
2 | 1
NULL | 1
SELECT 4

select unnest(array_agg(k order by k)) from p
----
unnest:int4
1
2
3
4
SELECT 4

select jsonb_each(j) from p
----
jsonb_each:record
"(b,\"[1, 2]\")"
(a,1)
(c,null)
SELECT 3

select (jsonb_each(j)).* from p
----
key:text | value:jsonb
a | 1
b | [1, 2]
c | null
SELECT 3

select (jsonb_each(j)).key, jsonb_object_keys(j) from p
----
key:text | jsonb_object_keys:text
a | a
b | b
c | c
SELECT 3

select generate_series(1, 1000000000) limit 2
----
generate_series:int4
1
2
SELECT 2

select count(*) from (select k, unnest(r) from p) q
----
count:int8
5
SELECT 1

select (select generate_series(1, 2))
----
ERROR 21000

select 2 in (select generate_series(1, 2))
----
?column?:bool
t
SELECT 1

select k from p where generate_series(1, 2) = 1
----
ERROR 0A000

select case when true then generate_series(1, 2) end
----
ERROR 0A000

select coalesce(generate_series(1, 2))
----
ERROR 0A000

select sum(generate_series(1, 2))
----
ERROR 0A000

select 1 limit generate_series(1, 2)
----
ERROR 0A000

values (generate_series(1, 2))
----
ERROR 0A000

select regexp_matches('a1b2', '(\w)(\d)', 'g'), regexp_split_to_table('a b c', ' '), string_to_table('x,y', ','), generate_subscripts('{5,6}'::int[], 1)
----
regexp_matches:_text | regexp_split_to_table:text | string_to_table:text | generate_subscripts:int4
NULL | c | NULL | NULL
{a,1} | a | x | 1
{b,2} | b | y | 2
SELECT 3
