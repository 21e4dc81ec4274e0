set statement_timeout = 5000
----
SET

show statement_timeout
----
statement_timeout:text
5s
SHOW

reset statement_timeout
----
RESET

show statement_timeout
----
statement_timeout:text
0
SHOW

set statement_timeout = 'soon'
----
ERROR 22023

show nonsense
----
ERROR 42704

begin
----
BEGIN

set timezone = 'Asia/Tokyo'
----
SET

select timestamptz '2020-01-01 00:00Z'
----
timestamptz:timestamptz
2020-01-01 09:00:00+09
SELECT 1

rollback
----
ROLLBACK

show timezone
----
TimeZone:text
UTC
SHOW

begin isolation level repeatable read
----
BEGIN

show transaction_isolation
----
transaction_isolation:text
repeatable read
SHOW

commit
----
COMMIT

show transaction_isolation
---- ankerdb
transaction_isolation:text
serializable
SHOW

create extension hstore
---- ankerdb
ERROR 0A000

listen news
---- ankerdb
ERROR 0A000
