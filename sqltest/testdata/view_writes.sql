create table t (id serial primary key, gone int, a int default 7 check (a < 100), b text, g int generated always as (a * 2) stored)
----
CREATE TABLE

create table s (id int)
----
CREATE TABLE

insert into s values (1), (2), (3), (4)
----
INSERT 0 4

create view v as select id, a as n, b, a + 1 as next, g from t where a > 0 and id in (select id from s) order by b
----
CREATE VIEW

create view w (k, m, twice) as select x.id, x.n, next * 2 from v x where n < 50
----
CREATE VIEW

create view star as select * from t
----
CREATE VIEW

alter table t rename a to aa
----
ALTER TABLE

alter table t rename to tt
----
ALTER TABLE

alter table tt add later int default 1
----
ALTER TABLE

alter view v rename column b to bb
----
ALTER VIEW

insert into v (n, bb) values (1, 'a'), (default, 'b'), (-1, 'hidden') returning *
----
id:int4 | n:int4 | bb:text | next:int4 | g:int4
1 | 1 | a | 2 | 2
2 | 7 | b | 8 | 14
3 | -1 | hidden | 0 | -2
INSERT 0 3

insert into w values (default, 60) returning *, w::text
----
k:int4 | m:int4 | twice:int4 | w:text
4 | 60 | 122 | (4,60,122)
INSERT 0 1

insert into w values (9, 1, 1)
----
ERROR 0A000

insert into w (twice) values (1)
----
ERROR 0A000

insert into w (aa) values (1)
----
ERROR 42703

insert into w default values returning k
----
k:int4
5
INSERT 0 1

insert into w select 20, 2
----
INSERT 0 1

insert into w values (20, 2) on conflict do nothing
----
INSERT 0 0

insert into star values (30, 1, 1, 'star') returning *
----
id:int4 | gone:int4 | a:int4 | b:text | g:int4
30 | 1 | 1 | star | 2
INSERT 0 1

insert into v (g) values (1)
----
ERROR 428C9

insert into v (n) values (100)
----
ERROR 23514

update w set m = twice returning *
----
k:int4 | m:int4 | twice:int4
1 | 4 | 10
2 | 16 | 34
UPDATE 2

update w set twice = 1
----
ERROR 0A000

update w z set m = z.m + s.id from s where s.id = z.k and twice > 10 returning z.*, s.id
----
k:int4 | m:int4 | twice:int4 | id:int4
2 | 18 | 38 | 2
UPDATE 1

update v set n = default, bb = (select max(id) + next from s where s.id < v.id) where id > 1 returning id, bb, (select count(*) from s where s.id < n)
----
id:int4 | bb:text | count:int8
2 | 20 | 0
4 | 64 | 0
UPDATE 2

update star set gone = id where id = 30 returning *
----
id:int4 | gone:int4 | a:int4 | b:text | g:int4
30 | 30 | 1 | star | 2
UPDATE 1

delete from w where twice > 0 and exists (select from s where s.id = k and s.id * twice = 32) returning *
----
k:int4 | m:int4 | twice:int4
DELETE 0

with d as (delete from v where id = 4 returning next) select * from d
----
next:int4
SELECT 0

select * from tt order by id
----
id:int4 | gone:int4 | aa:int4 | b:text | g:int4 | later:int4
1 | NULL | 4 | a | 8 | 1
2 | NULL | NULL | 20 | NULL | 1
3 | NULL | -1 | hidden | -2 | 1
4 | NULL | NULL | 64 | NULL | 1
5 | NULL | 7 | NULL | 14 | 1
20 | NULL | 2 | NULL | 4 | 1
30 | 30 | 1 | star | 2 | 1
SELECT 7

create view total as select sum(aa) from tt
----
CREATE VIEW

create view numbered as select id, row_number() over () from tt
----
CREATE VIEW

create view joined as select tt.id from tt, s
----
CREATE VIEW

create view few as select id from tt limit 1
----
CREATE VIEW

create view both_ as select id from tt union select id from s
----
CREATE VIEW

create view twin as select id x, id y from s
----
CREATE VIEW

delete from total
----
ERROR 55000

delete from numbered
----
ERROR 55000

update joined set id = 1
----
ERROR 55000

insert into few values (1)
----
ERROR 55000

delete from both_
----
ERROR 55000

insert into twin values (1, 2)
----
ERROR 42601

update twin set x = 1, y = 2
----
ERROR 42601

merge into star using s on true when matched then delete
----
ERROR 0A000
