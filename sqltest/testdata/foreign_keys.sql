create table p (id int primary key, u text unique, v int)
----
CREATE TABLE

insert into p values (0, 'z'), (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd'), (5, 'e'), (6, 'f')
----
INSERT 0 7

create table c (n int references p, r int references p on delete restrict on update restrict, c bigint references p on delete cascade on update cascade, s smallint references p on delete set null on update set null, d int default 0 references p on delete set default on update set default, u varchar(3) references p (u) on update cascade)
----
CREATE TABLE

insert into c values (1, 2, 3, 4, 5, 'f')
----
INSERT 0 1

insert into c (n) values (9)
----
ERROR 23503

insert into c (c) values (9999999999)
----
ERROR 23503

update c set n = 9
----
ERROR 23503

delete from p where id = 1
----
ERROR 23503

update p set id = 11 where id = 1
----
ERROR 23503

update p set id = 12 where id = 2
----
ERROR 23503

update p set id = id, v = 1
----
UPDATE 7

update p set id = id + 10 where id in (3, 4, 5)
----
UPDATE 3

update p set u = 'ff' where u = 'f'
----
UPDATE 1

update p set u = 'long' where u = 'ff'
----
ERROR 22001

select * from c
----
n:int4 | r:int4 | c:int8 | s:int2 | d:int4 | u:varchar
1 | 2 | 13 | NULL | 0 | ff
SELECT 1

delete from p where id = 0
----
ERROR 23503

with d as (delete from p where id = 1 returning id) insert into p select id from d
----
INSERT 0 1

delete from p where id = 13
----
DELETE 1

select * from c
----
n:int4 | r:int4 | c:int8 | s:int2 | d:int4 | u:varchar
SELECT 0

truncate p
----
ERROR 0A000

truncate p, c
----
TRUNCATE TABLE

drop table p
----
ERROR 2BP01

alter table p drop constraint p_pkey
----
ERROR 2BP01

alter table p drop u
----
ERROR 2BP01

alter table p alter id type text
----
ERROR 42804

alter table p alter id type bigint
----
ALTER TABLE

drop table p cascade
----
DROP TABLE

insert into c (n) values (9)
----
INSERT 0 1

create table tree (id int primary key, up int references tree on delete cascade on update cascade)
----
CREATE TABLE

insert into tree values (2, 1), (1, 1), (3, 2), (4, 3), (5, null)
----
INSERT 0 5

update tree set id = id + 10
----
UPDATE 5

select * from tree order by id
----
id:int4 | up:int4
11 | 11
12 | 11
13 | 12
14 | 13
15 | NULL
SELECT 5

update tree set id = 50, up = 50 where id = 15
----
UPDATE 1

delete from tree where id = 12
----
DELETE 1

select * from tree order by id
----
id:int4 | up:int4
11 | 11
50 | 50
SELECT 2

insert into tree select g, nullif(g - 1, 99) from generate_series(100, 1500) g
----
INSERT 0 1401

delete from tree where id = 100
----
DELETE 1

select count(*) from tree
----
count:int8
2
SELECT 1

create table m (a int, b text, primary key (a, b))
----
CREATE TABLE

insert into m values (1, 'x'), (2, 'y')
----
INSERT 0 2

create table f (b text, a int, foreign key (b, a) references m (b, a) match full on update cascade)
----
CREATE TABLE

create table h (a int, b text, foreign key (a, b) references m on delete set null (b))
----
CREATE TABLE

insert into f values (null, 1)
----
ERROR 23503

insert into f values (null, null), ('x', 1)
----
INSERT 0 2

insert into h values (9, null), (2, 'y')
----
INSERT 0 2

update m set b = 'w' where a = 1
----
UPDATE 1

delete from m where a = 2
----
DELETE 1

select * from f order by 1
----
b:text | a:int4
w | 1
NULL | NULL
SELECT 2

select * from h order by 1
----
a:int4 | b:text
2 | NULL
9 | NULL
SELECT 2

create table bad (a int references m)
----
ERROR 42830

create table bad (a int references m (a))
----
ERROR 42830

create table bad (a text references tree)
----
ERROR 42804

create table bad (a int references nope)
----
ERROR 42P01

create table bad (a int references tree (nope))
----
ERROR 42703

create table bad (a int references c)
----
ERROR 42704

create table bad (a int, foreign key (b) references tree)
----
ERROR 42703

create table bad (a numeric references tree)
----
ERROR 42804

create table bad (a int, b int generated always as (a) stored references tree on update cascade)
----
ERROR 42601

create temp table bad (a int references tree)
----
ERROR 42P16

create table bad (a int check (a > 0) deferrable)
----
ERROR 42601

create table bad (a int references tree not deferrable initially deferred)
----
ERROR 42601

create table num (n numeric(8, 2) primary key, t timestamp unique, c char(4) unique)
----
CREATE TABLE

insert into num values (1, '2020-01-01', 'ab'), (2.5, '2020-01-02 03:00', 'cd')
----
INSERT 0 2

create table conv (i int references num on delete cascade, d date references num (t), t text references num (c))
----
CREATE TABLE

insert into conv values (1, '2020-01-01', 'ab')
----
INSERT 0 1

insert into conv (i) values (2)
----
ERROR 23503

insert into conv (d) values ('2020-01-02')
----
ERROR 23503

delete from num
----
DELETE 2

select * from conv
----
i:int4 | d:date | t:text
SELECT 0

create table n2 (n numeric(12, 4) references num on update cascade)
----
CREATE TABLE

insert into num values (7.5)
----
INSERT 0 1

insert into n2 values (7.5)
----
INSERT 0 1

update num set n = 8.25 where n = 7.5
----
UPDATE 1

select * from n2
----
n:numeric
8.2500
SELECT 1

create table dp (id int primary key)
----
CREATE TABLE

create table dc (id int, p int constraint fk references dp deferrable initially deferred)
----
CREATE TABLE

begin
----
BEGIN

insert into dc values (1, 1)
----
INSERT 0 1

insert into dp values (1)
----
INSERT 0 1

commit
----
COMMIT

insert into dc values (2, 2)
----
ERROR 23503

begin
----
BEGIN

insert into dc values (2, 2)
----
INSERT 0 1

commit
----
ERROR 23503

begin
----
BEGIN

delete from dp
----
DELETE 1

insert into dp values (1)
----
INSERT 0 1

insert into dc values (3, 3)
----
INSERT 0 1

update dc set p = 1 where id = 3
----
UPDATE 1

commit
----
COMMIT

begin
----
BEGIN

insert into dc values (4, 4)
----
INSERT 0 1

savepoint a
----
SAVEPOINT

set constraints fk immediate
----
ERROR 23503

rollback to a
----
ROLLBACK

alter table dc add x int
----
ERROR 55006

rollback to a
----
ROLLBACK

delete from dc where id = 4
----
DELETE 1

set constraints all immediate
----
SET CONSTRAINTS

insert into dc values (5, 5)
----
ERROR 23503

rollback
----
ROLLBACK

begin
----
BEGIN

savepoint a
----
SAVEPOINT

insert into dc values (6, 6)
----
INSERT 0 1

rollback to a
----
ROLLBACK

commit
----
COMMIT

begin
----
BEGIN

set constraints nope deferred
----
ERROR 42704

rollback
----
ROLLBACK

begin
----
BEGIN

set constraints dp_pkey deferred
----
ERROR 42809

rollback
----
ROLLBACK

begin
----
BEGIN

delete from dp
----
DELETE 1

insert into dp values (1)
----
INSERT 0 1

commit
----
COMMIT

alter table dc alter constraint fk not deferrable
----
ALTER TABLE

create table late (p int)
----
CREATE TABLE

insert into late values (8), (null)
----
INSERT 0 2

alter table late add foreign key (p) references dp
----
ERROR 23503

alter table late add foreign key (p) references dp not valid
----
ALTER TABLE

update late set p = p
----
UPDATE 2

alter table late validate constraint late_p_fkey
----
ERROR 23503

insert into dp values (8)
----
INSERT 0 1

alter table late validate constraint late_p_fkey
----
ALTER TABLE

alter table late add q int default 77 references dp
----
ERROR 23503

truncate dp cascade
----
TRUNCATE TABLE

select count(*) from late
----
count:int8
0
SELECT 1

create table sw (id int primary key)
----
CREATE TABLE

create table swc (id int, p int references sw on update cascade)
----
CREATE TABLE

insert into sw values (2), (1)
----
INSERT 0 2

insert into swc values (1, 1), (2, 2)
----
INSERT 0 2

update sw set id = id + 1
----
UPDATE 2

select * from swc order by id
----
id:int4 | p:int4
1 | 2
2 | 3
SELECT 2

delete from swc
----
DELETE 2

delete from sw
----
DELETE 2

insert into sw values (1), (2)
----
INSERT 0 2

insert into swc values (1, 1), (2, 2)
----
INSERT 0 2

update sw set id = id - 1
----
UPDATE 2

select * from swc order by id
----
id:int4 | p:int4
1 | 0
2 | 1
SELECT 2

create table du (a int unique deferrable, b int, unique (b) deferrable initially deferred)
----
CREATE TABLE

insert into du values (1, 1), (2, 2), (null, null), (null, null)
----
INSERT 0 4

insert into du values (1, 3)
----
ERROR 23505

insert into du values (3, 1)
----
ERROR 23505

insert into du values (4, 4), (4, 5)
----
ERROR 23505

update du set a = 3 - a
----
UPDATE 4

begin
----
BEGIN

update du set b = 2 where b = 1
----
UPDATE 1

select count(*) from du where b = 2
----
count:int8
2
SELECT 1

select count(*) from (select distinct b from du) x
----
count:int8
2
SELECT 1

update du set b = 1 where a = 1
----
UPDATE 1

set constraints du_a_key deferred
----
SET CONSTRAINTS

insert into du values (1, 9)
----
INSERT 0 1

savepoint s
----
SAVEPOINT

set constraints all immediate
----
ERROR 23505

rollback to s
----
ROLLBACK

delete from du where b = 9
----
DELETE 1

commit
----
COMMIT

select * from du order by a, b
----
a:int4 | b:int4
1 | 1
2 | 2
NULL | NULL
NULL | NULL
SELECT 4

alter table du add c int default 1
----
ALTER TABLE

alter table du add unique (c) deferrable
----
ERROR 23505

alter table du alter a type bigint using 1
----
ERROR 23505

create table du2 (like du including all)
----
CREATE TABLE

insert into du2 select g, g % 200 from generate_series(1, 201) g
----
ERROR 23505

alter table du drop constraint du_a_key
----
ALTER TABLE

insert into du values (1, 7)
----
INSERT 0 1

create table bad (a int, b int, foreign key (a) references tree on delete set null (b))
----
ERROR 42P10
