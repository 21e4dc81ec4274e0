create table u (id int primary key, k text unique, n int default 0 check (n < 100), g int generated always as (n * 2) stored)
----
CREATE TABLE

insert into u values (1, 'a', 1), (2, 'b', 2)
----
INSERT 0 2

insert into u values (1, 'z', 5) on conflict do nothing
----
INSERT 0 0

insert into u values (3, 'a', 5) on conflict (id) do nothing
----
ERROR 23505

insert into u values (3, 'c', 5), (3, 'd', 6), (4, 'c', 7) on conflict do nothing returning *
----
id:int4 | k:text | n:int4 | g:int4
3 | c | 5 | 10
INSERT 0 1

insert into u values (1, 'a', 10), (5, 'e', 1) on conflict (id) do update set n = u.n + excluded.n returning *
----
id:int4 | k:text | n:int4 | g:int4
1 | a | 11 | 22
5 | e | 1 | 2
INSERT 0 2

insert into u values (6, 'f'), (6, 'g') on conflict (id) do update set n = 1
----
ERROR 21000

insert into u values (1, 'f'), (1, 'g') on conflict (id) do update set n = 1
----
ERROR 21000

insert into u as x values (1, 'q', 3) on conflict on constraint u_pkey do update set (k, n) = (excluded.k, excluded.g) where x.n > 5 returning x.*
----
id:int4 | k:text | n:int4 | g:int4
1 | q | 6 | 12
INSERT 0 1

insert into u values (1, 'r') on conflict (id) do update set n = 0 where false returning *
----
id:int4 | k:text | n:int4 | g:int4
INSERT 0 0

insert into u values (1, 'r') on conflict (id) do update set k = 'b'
----
ERROR 23505

insert into u values (1, 'r') on conflict (id) do update set n = 500
----
ERROR 23514

insert into u values (1, 'r', 500) on conflict do nothing
----
ERROR 23514

insert into u values (9, 'b') on conflict (k) do update set id = excluded.id returning *
----
id:int4 | k:text | n:int4 | g:int4
9 | b | 2 | 4
INSERT 0 1

insert into u values (1) on conflict (n) do nothing
----
ERROR 42P10

insert into u values (1) on conflict (nope) do nothing
----
ERROR 42703

insert into u values (1) on conflict do update set n = 1
----
ERROR 42601

insert into u values (1) on conflict (id) do update set n = n + 1
----
ERROR 42702

insert into u values (1) on conflict (id) do update set n = default returning *
----
id:int4 | k:text | n:int4 | g:int4
1 | q | 0 | 0
INSERT 0 1

insert into u values (1) on conflict (id) do update set n = (select max(id) from u) returning *
----
id:int4 | k:text | n:int4 | g:int4
1 | q | 9 | 18
INSERT 0 1

insert into u values (1) on conflict (id) do update set n = (select count(*) from u v where v.id > excluded.id) returning *
----
id:int4 | k:text | n:int4 | g:int4
1 | q | 3 | 6
INSERT 0 1

insert into u values (1) on conflict (id) do update set n = 7 returning (select max(id) from u), id
----
max:int4 | id:int4
9 | 1
INSERT 0 1

insert into u values (1) on conflict (id) do update set n = 7 returning excluded.n
----
ERROR 42P01

insert into u values (1) on conflict (id) do update set n = 7 where u is distinct from excluded returning n
----
n:int4
7
INSERT 0 1

insert into u select g, 'k' || g from generate_series(1, 10) g on conflict (id) do update set n = 50
----
INSERT 0 10

select * from u order by id
----
id:int4 | k:text | n:int4 | g:int4
1 | q | 50 | 100
2 | k2 | 0 | 0
3 | c | 50 | 100
4 | k4 | 0 | 0
5 | e | 50 | 100
6 | k6 | 0 | 0
7 | k7 | 0 | 0
8 | k8 | 0 | 0
9 | b | 50 | 100
10 | k10 | 0 | 0
SELECT 10

create table e (mail text, live bool, hits int default 1)
----
CREATE TABLE

create unique index on e (lower(mail)) where live
----
CREATE INDEX

insert into e values ('A', true), ('a', false), ('a', null)
----
INSERT 0 3

insert into e values ('a', true) on conflict (lower(mail)) do nothing
----
ERROR 42P10

insert into e values ('a', true) on conflict (lower(mail)) where live do update set hits = e.hits + 1 returning *
----
mail:text | live:bool | hits:int4
A | t | 2
INSERT 0 1

insert into e values ('a', false) on conflict (lower(mail)) where live do update set hits = e.hits + 1 returning *
----
mail:text | live:bool | hits:int4
a | f | 1
INSERT 0 1

update e set live = true where live is null
----
ERROR 23505

create table t (id int primary key, v int not null, w text default 'w')
----
CREATE TABLE

create table s (id int, d int)
----
CREATE TABLE

insert into t values (1, 10), (2, 20), (3, 30)
----
INSERT 0 3

insert into s values (1, 1), (2, -20), (4, 4), (5, null)
----
INSERT 0 4

merge into t using s on t.id = s.id when matched and v + d = 0 then delete when matched then update set v = v + d when not matched and d is not null then insert (id, v) values (s.id, d) when not matched then do nothing
----
MERGE 3

select * from t order by id
----
id:int4 | v:int4 | w:text
1 | 11 | w
3 | 30 | w
4 | 4 | w
SELECT 3

merge into t using s on t.id = s.id when not matched then insert values (s.id, d)
----
ERROR 23502

merge into t using (values (1), (1)) x(i) on id = i when matched then update set v = 0
----
ERROR 21000

merge into t using (values (1), (1)) x(i) on id = i when matched then do nothing
----
MERGE 0

merge into t using (values (8), (8)) x(i) on id = i when not matched then insert values (i, 0)
----
ERROR 23505

merge into t using s on t.id = s.id when not matched then insert values (t.id, 1)
----
ERROR 42P01

merge into t using s on t.id = s.id when not matched then insert default values
----
ERROR 23502

merge into t using t on true when matched then delete
----
ERROR 42712

merge into t a using t b on a.id = b.id + 2 when matched then update set v = b.v, w = default
----
MERGE 1

with x as (select 3 id) merge into t using x on t.id = x.id when matched then update set id = 33, v = (select count(*) from s where s.id > x.id)
----
MERGE 1

merge into t using (select 1 id) x on t.id = x.id and v > 1000 when matched then delete when not matched then insert values (77, 1 / x.id)
----
MERGE 1

merge into t using s on t.id = s.id when matched and count(*) > 1 then delete
----
ERROR 42803

select * from t order by id
----
id:int4 | v:int4 | w:text
1 | 11 | w
4 | 4 | w
33 | 2 | w
77 | 1 | w
SELECT 4

update t set v = d from s where s.id = t.id returning t.*, s.d
----
id:int4 | v:int4 | w:text | d:int4
1 | 1 | w | 1
4 | 4 | w | 4
UPDATE 2

update t x set v = y.v + 1 from t y where y.id = x.id and x.id = 1 returning x.v, y.v
----
v:int4 | v:int4
2 | 1
UPDATE 1

update t set v = c from (select count(*) c from s) q, s where s.id = t.id and d > 1 returning *
----
id:int4 | v:int4 | w:text | c:int8 | id:int4 | d:int4
4 | 4 | w | 4 | 4 | 4
UPDATE 1

update t set v = 1 from t
----
ERROR 42712

update t set (v, w) = (select d, 'sub' from s where s.id = t.id) where id < 5 returning *
----
id:int4 | v:int4 | w:text
1 | 1 | sub
4 | 4 | sub
UPDATE 2

update t set (w, v) = (select 'x', d from s) where id = 1
----
ERROR 21000

update t set v = v + 1 where id = 1 returning (select count(*) from s where s.d < t.v), (select v from t z where z.id = 1), v in (select d from s)
----
count:int8 | v:int4 | ?column?:bool
2 | 1 | NULL
UPDATE 1

update t set v = sum(v)
----
ERROR 42803

update t set id = id + 100 where id < 5 returning id, t::text
----
id:int4 | t:text
101 | (101,2,sub)
104 | (104,4,sub)
UPDATE 2

delete from t using s where s.id + 100 = t.id and d > 1 returning *
----
id:int4 | v:int4 | w:text | id:int4 | d:int4
104 | 4 | sub | 4 | 4
DELETE 1

delete from t where id = 33 returning exists (select from t z where z.id = t.id), (select max(d) + t.v from s)
----
exists:bool | ?column?:int4
t | 6
DELETE 1

insert into t values (50, 5) returning (select count(*) from t), (select d from s where s.id = t.v - 1)
----
count:int8 | d:int4
2 | 4
INSERT 0 1

with moved as (delete from s where d > 0 returning *) insert into t select id, d from moved returning *
----
id:int4 | v:int4 | w:text
1 | 1 | w
4 | 4 | w
INSERT 0 2

with a as (update t set v = v + 1 returning v) select (select sum(v) from a), sum(v) from t
----
sum:int8 | sum:int8
18 | 13
SELECT 1

with a as (insert into s values (7, 7)) select count(*) from s
----
count:int8
2
SELECT 1

with a as (insert into s values (8, 8)) select * from a
----
ERROR 0A000

with a as (insert into s values (9, 9) returning id), b as (insert into s select id + 1, 0 from a returning id) select * from a union all select * from b order by 1
----
id:int4
9
10
SELECT 2

with a as (delete from s where id > 8 returning id) select 1 limit 0
----
?column?:int4
SELECT 0

select * from (with a as (delete from s returning *) select * from a) x
----
ERROR 0A000

with recursive r(n) as (select 1 union all select n + 1 from r where n < 3), i as (insert into s select n * 100, n from r returning id) select sum(id) from i
----
sum:int8
600
SELECT 1

with up as (update t set v = 0 where id = 999 returning id) insert into t select 999, 1 where not exists (select from up)
----
INSERT 0 1

with d as (delete from t where id = 999 returning id) insert into t select id, 2 from d returning *
----
id:int4 | v:int4 | w:text
999 | 2 | w
INSERT 0 1

with i as (insert into t values (998, 1) returning id) insert into t select id, 2 from i on conflict (id) do update set v = 5
----
ERROR 21000

with i as (update t set v = 3 where id = 999 returning id) insert into t select id, 2 from i on conflict (id) do update set v = 5
----
ERROR 21000

select * from s order by id
----
id:int4 | d:int4
2 | -20
5 | NULL
7 | 7
100 | 1
200 | 2
300 | 3
SELECT 6

select id from t order by id
----
id:int4
1
4
50
77
101
999
SELECT 6

create table nd (a int, b text, unique nulls not distinct (a, b))
----
CREATE TABLE

insert into nd values (1, null), (null, null), (1, '')
----
INSERT 0 3

insert into nd values (1, null)
----
ERROR 23505

insert into nd values (null, null) on conflict (a, b) do update set a = 5 returning *
----
a:int4 | b:text
5 | NULL
INSERT 0 1

update nd set b = null where b = ''
----
ERROR 23505

create unique index on nd (b) nulls not distinct
----
ERROR 23505

select count(*) from nd where a = 1 and b = null
----
count:int8
0
SELECT 1

select count(*) from nd where a is null
----
count:int8
0
SELECT 1

create table np (a int, live bool)
----
CREATE TABLE

insert into np values (null, true), (null, false), (null, false)
----
INSERT 0 3

create unique index on np (a) nulls not distinct where live
----
CREATE INDEX

insert into np values (null, false)
----
INSERT 0 1

insert into np values (null, true)
----
ERROR 23505
