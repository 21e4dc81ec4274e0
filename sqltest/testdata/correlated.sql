create table items (id int primary key, kind int, tags int[], price numeric, doc json)
----
CREATE TABLE

insert into items values (1, 1, '{3,1,2}', 1.0, '{"a": 1}'), (2, 1, '{}', 1.00, '{"a":1}'), (3, 2, null, 2, '[]'), (4, null, '{9,null,5}', null, null)
----
INSERT 0 4

select i.id, top.id from items i left join lateral (select id from items where id > i.id order by id desc limit 2 offset 1) top on true
----
id:int4 | id:int4
1 | 2
1 | 3
2 | 3
3 | NULL
4 | NULL
SELECT 5

select i.id, top.id from items i, lateral (select id from items order by id limit i.kind) top
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 1
3 | 2
4 | 1
4 | 2
4 | 3
4 | 4
SELECT 8

select i.id from items i, lateral (select id from items limit -i.kind) top
----
ERROR 2201W

select id, case when kind = 1 then array(select t + id from unnest(tags) t) end as shifted from items
----
id:int4 | shifted:_int4
1 | {4,2,3}
2 | {}
3 | NULL
4 | NULL
SELECT 4

select id, array(select t from unnest(tags) t order by t desc) from items
----
id:int4 | array:_int4
1 | {3,2,1}
2 | {}
3 | {}
4 | {NULL,9,5}
SELECT 4

select id, array(select s.id + i.id from (select id from items order by id desc) s) from items i
----
id:int4 | array:_int4
1 | {5,4,3,2}
2 | {6,5,4,3}
3 | {7,6,5,4}
4 | {8,7,6,5}
SELECT 4

select id, n from items, generate_series(kind, id) n
----
id:int4 | n:int4
1 | 1
2 | 1
2 | 2
3 | 2
3 | 3
SELECT 5

select id, (select sum(n) from generate_series(id, 1, -kind) n) from items
----
id:int4 | sum:int8
1 | 1
2 | 3
3 | 4
4 | NULL
SELECT 4

select id, t, n from items left join unnest(tags) with ordinality u(t, n) on t > 1
----
id:int4 | t:int4 | n:int8
1 | 2 | 3
1 | 3 | 1
2 | NULL | NULL
3 | NULL | NULL
4 | 5 | 3
4 | 9 | 1
SELECT 6

select id, (select max(r) from (select rank() over (order by kind) r from items where id <= i.id) s) from items i
----
id:int4 | max:int8
1 | 1
2 | 1
3 | 3
4 | 4
SELECT 4

select id, (with recursive r(n) as (select i.id union all select n + i.kind from r where n < 6) select sum(n) from r) from items i
----
id:int4 | sum:int8
1 | 21
2 | 20
3 | 15
4 | 4
SELECT 4

with recursive r(n) as (select 1 union all select (select min(id) from items where id > n) from r where n is not null) select * from r
----
n:int4
1
2
3
4
NULL
SELECT 5

-- Equal values that are written differently each get their own answer.
select id, (select max(i.price::text || id) from items) from items i
----
id:int4 | max:text
1 | 1.04
2 | 1.004
3 | 24
4 | NULL
SELECT 4

select id, (select max(i.doc::text || id) from items) from items i
----
id:int4 | max:text
1 | "{\"a\": 1}4"
2 | "{\"a\":1}4"
3 | []4
4 | NULL
SELECT 4

select * from (select id, kind, count(*) over (partition by kind) from items) s where id > 1 and kind = 1
----
id:int4 | kind:int4 | count:int8
2 | 1 | 2
SELECT 1
