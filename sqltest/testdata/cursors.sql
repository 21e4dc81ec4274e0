-- A cursor shows the state at its declaration, whenever its query runs.
create table t (id int primary key)
----
CREATE TABLE

insert into t values (1), (2)
----
INSERT 0 2

create sequence q
----
CREATE SEQUENCE

begin isolation level repeatable read
----
BEGIN

declare before_write cursor for select id from t order by id
----
DECLARE CURSOR

delete from t where id = 1
----
DELETE 1

declare after_write cursor for select id from t order by id
----
DECLARE CURSOR

declare before_savepoint cursor for select count(*) from t
----
DECLARE CURSOR

savepoint s
----
SAVEPOINT

insert into t values (3)
----
INSERT 0 1

declare rolled_back cursor for select id from t
----
DECLARE CURSOR

rollback to s
----
ROLLBACK

fetch all before_write
----
id:int4
1
2
FETCH 2

fetch all after_write
----
id:int4
2
FETCH 1

fetch all before_savepoint
----
count:int8
1
FETCH 1

fetch rolled_back
----
ERROR 34000

rollback
----
ROLLBACK

begin isolation level repeatable read
----
BEGIN

declare unread cursor for select 1 / (id - 1) from t
----
DECLARE CURSOR

close unread
----
CLOSE CURSOR

declare failing cursor for select 1 / (id - 1) from t
----
DECLARE CURSOR

select count(*) from t
----
count:int8
2
SELECT 1

fetch all failing
----
ERROR 22012

rollback
----
ROLLBACK

begin isolation level serializable
----
BEGIN

declare unread cursor for select 1 / (id - 1) from t
----
DECLARE CURSOR

commit
----
COMMIT

fetch unread
----
ERROR 34000

begin isolation level repeatable read
----
BEGIN

declare drawing cursor for select nextval('q') from t
----
DECLARE CURSOR

fetch all drawing
----
nextval:int8
1
2
FETCH 2

commit
----
COMMIT
