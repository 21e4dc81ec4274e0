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

begin
----
BEGIN

create table t (x int)
----
CREATE TABLE

insert into t values (1)
----
INSERT 0 1

select * from t
----
x:int4
1
SELECT 1

rollback
----
ROLLBACK

select * from t
----
ERROR 42P01

begin
----
BEGIN

drop table a
----
DROP TABLE

create table a (z text)
----
CREATE TABLE

select * from a
----
z:text
SELECT 0

rollback
----
ROLLBACK

select count(*) from a
----
count:int8
5
SELECT 1

begin
----
BEGIN

truncate a
----
TRUNCATE TABLE

insert into a (id) values (1)
----
INSERT 0 1

select * from a
----
id:int4 | k:int4 | v:numeric | s:text
1 | NULL | NULL | NULL
SELECT 1

select 1/0
----
ERROR 22012

select 1
----
ERROR 25P02

commit
----
ROLLBACK

select count(*) from a
----
count:int8
5
SELECT 1

begin read only
----
BEGIN

delete from a
----
ERROR 25006

rollback
----
ROLLBACK

begin
----
BEGIN

vacuum
----
ERROR 25001

rollback
----
ROLLBACK

create table a ()
----
ERROR 42P07

drop table if exists t
----
DROP TABLE

create table t as select k from a
----
SELECT 5

select * from t
----
k:int4
1
1
2
7
NULL
SELECT 5
