create table a (id int primary key, k int, v numeric(8,2), s text)
----
CREATE TABLE

create table b (id int primary key, k bigint, w int, s varchar(5))
----
CREATE TABLE

create table nothing (k int)
----
CREATE TABLE

insert into a values (1,1,1.5,'x'),(2,1,null,'y'),(3,2,-3,null),(4,null,4.25,'x'),(5,7,0,'')
----
INSERT 0 5

insert into b values (1,1,10,'x'),(2,2,null,'z'),(3,2,30,null),(4,null,40,'y'),(5,9,1,'x')
----
INSERT 0 5

insert into a (id) select id+10 from a returning *
----
id:int4 | k:int4 | v:numeric | s:text
11 | NULL | NULL | NULL
12 | NULL | NULL | NULL
13 | NULL | NULL | NULL
14 | NULL | NULL | NULL
15 | NULL | NULL | NULL
INSERT 0 5

update a set v = v*2, k = id where id < 3 returning id, v
----
id:int4 | v:numeric
1 | 3.00
2 | NULL
UPDATE 2

update a set s = b.s from b where a.id = b.id returning a.id, b.w
----
id:int4 | w:int4
1 | 10
2 | NULL
3 | 30
4 | 40
5 | 1
UPDATE 5

delete from a using b where a.id = b.w returning a.id
----
id:int4
1
DELETE 1

delete from a where id not in (select id from b)
----
DELETE 5

update a set k = (select max(w) from b where b.id < a.id)
----
UPDATE 4

select * from a
----
id:int4 | k:int4 | v:numeric | s:text
2 | 10 | NULL | z
3 | 10 | -3.00 | NULL
4 | 30 | 4.25 | y
5 | 40 | 0.00 | x
SELECT 4

insert into a (id) values (50),(2)
----
ERROR 23505

insert into a (id) values (null)
----
ERROR 23502

update a set id = 2 where id = 3
----
ERROR 23505

update b set s = 'too long'
----
ERROR 22001

select * from a
----
id:int4 | k:int4 | v:numeric | s:text
2 | 10 | NULL | z
3 | 10 | -3.00 | NULL
4 | 30 | 4.25 | y
5 | 40 | 0.00 | x
SELECT 4

truncate a, b
----
TRUNCATE TABLE

select count(*) from a
----
count:int8
0
SELECT 1

create table c (x int, y int default 7 not null, z text unique default 'd', primary key (x,y))
----
CREATE TABLE

insert into c (x) values (1) returning *
----
x:int4 | y:int4 | z:text
1 | 7 | d
INSERT 0 1

insert into c (x) values (2)
----
ERROR 23505

insert into c values (1,8,null),(2,default,null)
----
INSERT 0 2

insert into c values (1,8,'q')
----
ERROR 23505

update c set y = null
----
ERROR 23502

delete from c where x = 1 and y = 8
----
DELETE 1

insert into c values (1,8,'q')
----
INSERT 0 1

select * from c
----
x:int4 | y:int4 | z:text
1 | 7 | d
1 | 8 | q
2 | 7 | NULL
SELECT 3

insert into nothing values (1),(1)
----
INSERT 0 2

alter table nothing add primary key (k)
----
ERROR 23505

delete from nothing
----
DELETE 2

alter table nothing add primary key (k)
----
ALTER TABLE

insert into nothing values (null)
----
ERROR 23502

insert into nothing values (1),(1)
----
ERROR 23505
