create type mood as enum ('sad', 'ok', 'happy')
----
CREATE TYPE

alter type mood add value 'meh' before 'ok'
----
ALTER TYPE

create table of_jsonb as select k::int, v::jsonb from unnest(array['{"a":1}', '[1,2]', 'null', '"x"', '2', 'true', '{}', '[]', '{"a":1}', null]) with ordinality u(v, k)
----
SELECT 10

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_jsonb b where b.v < a.v) as less from of_jsonb a group by v order by v
----
v:jsonb | count:int8 | rank:int8 | array_agg:_int4 | less:int8
[] | 1 | 9 | {8} | 0
null | 1 | 8 | {3} | 1
"\"x\"" | 1 | 7 | {4} | 2
2 | 1 | 6 | {5} | 3
true | 1 | 5 | {6} | 4
[1, 2] | 1 | 4 | {2} | 5
{} | 1 | 3 | {7} | 6
"{\"a\": 1}" | 2 | 2 | {1,9} | 7
NULL | 1 | 1 | {10} | 0
SELECT 9

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_jsonb where k = 2) as second from of_jsonb a full join of_jsonb b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:jsonb | second:bool
1 | 9 | "{\"a\": 1}" | f
10 | NULL | NULL | NULL
2 | NULL | [1, 2] | t
3 | NULL | null | f
4 | NULL | "\"x\"" | f
5 | NULL | 2 | f
6 | NULL | true | f
7 | NULL | {} | f
8 | NULL | [] | f
9 | NULL | "{\"a\": 1}" | f
NULL | 1 | "{\"a\": 1}" | NULL
NULL | 10 | NULL | NULL
NULL | 2 | [1, 2] | NULL
NULL | 3 | null | NULL
NULL | 4 | "\"x\"" | NULL
NULL | 5 | 2 | NULL
NULL | 6 | true | NULL
NULL | 7 | {} | NULL
NULL | 8 | [] | NULL
SELECT 19

(select v from of_jsonb except all select distinct v from of_jsonb) union (select v from of_jsonb intersect select v from of_jsonb where k > 2) order by 1 desc limit 3
----
v:jsonb
NULL
"{\"a\": 1}"
{}
SELECT 3

select count(distinct v), count(*) filter (where v >= '[1,2]') as above, count(*) filter (where v in ('{"a":1}', '[1,2]')) as listed from of_jsonb
----
count:int8 | above:int8 | listed:int8
8 | 4 | 3
SELECT 1

select min(v), max(v) from of_jsonb
----
ERROR 42883

create table of_mood as select k::int, v::mood from unnest(array['happy', 'sad', 'meh', 'ok', 'happy', null]) with ordinality u(v, k)
----
SELECT 6

select v::text as label, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_mood b where b.v < a.v) as less from of_mood a group by v order by v
----
label:text | count:int8 | rank:int8 | array_agg:_int4 | less:int8
sad | 1 | 5 | {2} | 0
meh | 1 | 4 | {3} | 1
ok | 1 | 3 | {4} | 2
happy | 2 | 2 | {1,5} | 3
NULL | 1 | 1 | {6} | 0
SELECT 5

select a.k, b.k, coalesce(b.v, a.v)::text, a.v in (select v from of_mood where k = 2) as second from of_mood a full join of_mood b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:text | second:bool
1 | 5 | happy | f
2 | NULL | sad | t
3 | NULL | meh | f
4 | NULL | ok | f
5 | NULL | happy | f
6 | NULL | NULL | NULL
NULL | 1 | happy | NULL
NULL | 2 | sad | NULL
NULL | 3 | meh | NULL
NULL | 4 | ok | NULL
NULL | 6 | NULL | NULL
SELECT 11

select array((select v from of_mood except all select distinct v from of_mood) union (select v from of_mood intersect select v from of_mood where k > 2) order by 1 desc limit 3)::text
----
array:text
{NULL,happy,ok}
SELECT 1

select count(distinct v), count(*) filter (where v >= 'sad') as above, count(*) filter (where v in ('happy', 'sad')) as listed from of_mood
----
count:int8 | above:int8 | listed:int8
4 | 5 | 3
SELECT 1

select min(v)::text, max(v)::text from of_mood
----
min:text | max:text
sad | happy
SELECT 1

create table of_uuid as select k::int, v::uuid from unnest(array['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '00000000-0000-0000-0000-000000000001', 'ffffffff-0000-0000-0000-000000000001', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_uuid b where b.v < a.v) as less from of_uuid a group by v order by v
----
v:uuid | count:int8 | rank:int8 | array_agg:_int4 | less:int8
00000000-0000-0000-0000-000000000001 | 1 | 4 | {2} | 0
a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | 2 | 3 | {1,4} | 1
ffffffff-0000-0000-0000-000000000001 | 1 | 2 | {3} | 3
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_uuid where k = 2) as second from of_uuid a full join of_uuid b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:uuid | second:bool
1 | 4 | a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | f
2 | NULL | 00000000-0000-0000-0000-000000000001 | t
3 | NULL | ffffffff-0000-0000-0000-000000000001 | f
4 | NULL | a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | f
5 | NULL | NULL | NULL
NULL | 1 | a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | NULL
NULL | 2 | 00000000-0000-0000-0000-000000000001 | NULL
NULL | 3 | ffffffff-0000-0000-0000-000000000001 | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_uuid except all select distinct v from of_uuid) union (select v from of_uuid intersect select v from of_uuid where k > 2) order by 1 desc limit 3
----
v:uuid
NULL
ffffffff-0000-0000-0000-000000000001
a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11
SELECT 3

select count(distinct v), count(*) filter (where v >= '00000000-0000-0000-0000-000000000001') as above, count(*) filter (where v in ('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '00000000-0000-0000-0000-000000000001')) as listed from of_uuid
----
count:int8 | above:int8 | listed:int8
3 | 4 | 3
SELECT 1

select min(v), max(v) from of_uuid
----
ERROR 42883

create table of_bytea as select k::int, v::bytea from unnest(array['\x', '\x00', '\x0000', '\xff00000000000000000000000000000001', 'a', '\x', null]) with ordinality u(v, k)
----
SELECT 7

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_bytea b where b.v < a.v) as less from of_bytea a group by v order by v
----
v:bytea | count:int8 | rank:int8 | array_agg:_int4 | less:int8
\x | 2 | 6 | {1,6} | 0
\x00 | 1 | 5 | {2} | 2
\x0000 | 1 | 4 | {3} | 3
\x61 | 1 | 3 | {5} | 4
\xff00000000000000000000000000000001 | 1 | 2 | {4} | 5
NULL | 1 | 1 | {7} | 0
SELECT 6

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_bytea where k = 2) as second from of_bytea a full join of_bytea b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:bytea | second:bool
1 | 6 | \x | f
2 | NULL | \x00 | t
3 | NULL | \x0000 | f
4 | NULL | \xff00000000000000000000000000000001 | f
5 | NULL | \x61 | f
6 | NULL | \x | f
7 | NULL | NULL | NULL
NULL | 1 | \x | NULL
NULL | 2 | \x00 | NULL
NULL | 3 | \x0000 | NULL
NULL | 4 | \xff00000000000000000000000000000001 | NULL
NULL | 5 | \x61 | NULL
NULL | 7 | NULL | NULL
SELECT 13

(select v from of_bytea except all select distinct v from of_bytea) union (select v from of_bytea intersect select v from of_bytea where k > 2) order by 1 desc limit 3
----
v:bytea
NULL
\xff00000000000000000000000000000001
\x61
SELECT 3

select count(distinct v), count(*) filter (where v >= '\x00') as above, count(*) filter (where v in ('\x', '\x00')) as listed from of_bytea
----
count:int8 | above:int8 | listed:int8
5 | 4 | 3
SELECT 1

select min(v), max(v) from of_bytea
----
ERROR 42883

create table of_time as select k::int, v::time from unnest(array['00:00', '24:00', '12:30:01.5', '00:00', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_time b where b.v < a.v) as less from of_time a group by v order by v
----
v:time | count:int8 | rank:int8 | array_agg:_int4 | less:int8
00:00:00 | 2 | 4 | {1,4} | 0
12:30:01.5 | 1 | 3 | {3} | 2
24:00:00 | 1 | 2 | {2} | 3
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_time where k = 2) as second from of_time a full join of_time b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:time | second:bool
1 | 4 | 00:00:00 | f
2 | NULL | 24:00:00 | t
3 | NULL | 12:30:01.5 | f
4 | NULL | 00:00:00 | f
5 | NULL | NULL | NULL
NULL | 1 | 00:00:00 | NULL
NULL | 2 | 24:00:00 | NULL
NULL | 3 | 12:30:01.5 | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_time except all select distinct v from of_time) union (select v from of_time intersect select v from of_time where k > 2) order by 1 desc limit 3
----
v:time
NULL
12:30:01.5
00:00:00
SELECT 3

select count(distinct v), count(*) filter (where v >= '24:00') as above, count(*) filter (where v in ('00:00', '24:00')) as listed from of_time
----
count:int8 | above:int8 | listed:int8
3 | 1 | 3
SELECT 1

select min(v), max(v) from of_time
----
min:time | max:time
00:00:00 | 24:00:00
SELECT 1

create table of_timetz as select k::int, v::timetz from unnest(array['10:00+02', '08:00+00', '09:00-05', '10:00+02', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_timetz b where b.v < a.v) as less from of_timetz a group by v order by v
----
v:1266 | count:int8 | rank:int8 | array_agg:_int4 | less:int8
10:00:00+02 | 2 | 4 | {1,4} | 0
08:00:00+00 | 1 | 3 | {2} | 2
09:00:00-05 | 1 | 2 | {3} | 3
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_timetz where k = 2) as second from of_timetz a full join of_timetz b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:1266 | second:bool
1 | 4 | 10:00:00+02 | f
2 | NULL | 08:00:00+00 | t
3 | NULL | 09:00:00-05 | f
4 | NULL | 10:00:00+02 | f
5 | NULL | NULL | NULL
NULL | 1 | 10:00:00+02 | NULL
NULL | 2 | 08:00:00+00 | NULL
NULL | 3 | 09:00:00-05 | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_timetz except all select distinct v from of_timetz) union (select v from of_timetz intersect select v from of_timetz where k > 2) order by 1 desc limit 3
----
v:1266
NULL
09:00:00-05
10:00:00+02
SELECT 3

select count(distinct v), count(*) filter (where v >= '08:00+00') as above, count(*) filter (where v in ('10:00+02', '08:00+00')) as listed from of_timetz
----
count:int8 | above:int8 | listed:int8
3 | 2 | 3
SELECT 1

select min(v), max(v) from of_timetz
----
min:1266 | max:1266
10:00:00+02 | 09:00:00-05
SELECT 1

create table of_timestamptz as select k::int, v::timestamptz from unnest(array['infinity', '2024-01-01 00:00+02', '0044-03-15 BC', 'infinity', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_timestamptz b where b.v < a.v) as less from of_timestamptz a group by v order by v
----
v:timestamptz | count:int8 | rank:int8 | array_agg:_int4 | less:int8
0044-03-15 00:00:00+00 BC | 1 | 4 | {3} | 0
2023-12-31 22:00:00+00 | 1 | 3 | {2} | 1
infinity | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_timestamptz where k = 2) as second from of_timestamptz a full join of_timestamptz b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:timestamptz | second:bool
1 | 4 | infinity | f
2 | NULL | 2023-12-31 22:00:00+00 | t
3 | NULL | 0044-03-15 00:00:00+00 BC | f
4 | NULL | infinity | f
5 | NULL | NULL | NULL
NULL | 1 | infinity | NULL
NULL | 2 | 2023-12-31 22:00:00+00 | NULL
NULL | 3 | 0044-03-15 00:00:00+00 BC | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_timestamptz except all select distinct v from of_timestamptz) union (select v from of_timestamptz intersect select v from of_timestamptz where k > 2) order by 1 desc limit 3
----
v:timestamptz
NULL
infinity
0044-03-15 00:00:00+00 BC
SELECT 3

select count(distinct v), count(*) filter (where v >= '2024-01-01 00:00+02') as above, count(*) filter (where v in ('infinity', '2024-01-01 00:00+02')) as listed from of_timestamptz
----
count:int8 | above:int8 | listed:int8
3 | 3 | 3
SELECT 1

select min(v), max(v) from of_timestamptz
----
min:timestamptz | max:timestamptz
0044-03-15 00:00:00+00 BC | infinity
SELECT 1

create table of_regclass as select k::int, v::regclass from unnest(array['pg_class', 'pg_type', 'pg_class', null]) with ordinality u(v, k)
----
SELECT 4

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_regclass b where b.v < a.v) as less from of_regclass a group by v order by v
----
v:2205 | count:int8 | rank:int8 | array_agg:_int4 | less:int8
pg_type | 1 | 3 | {2} | 0
pg_class | 2 | 2 | {1,3} | 1
NULL | 1 | 1 | {4} | 0
SELECT 3

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_regclass where k = 2) as second from of_regclass a full join of_regclass b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:2205 | second:bool
1 | 3 | pg_class | f
2 | NULL | pg_type | t
3 | NULL | pg_class | f
4 | NULL | NULL | NULL
NULL | 1 | pg_class | NULL
NULL | 2 | pg_type | NULL
NULL | 4 | NULL | NULL
SELECT 7

(select v from of_regclass except all select distinct v from of_regclass) union (select v from of_regclass intersect select v from of_regclass where k > 2) order by 1 desc limit 3
----
v:2205
NULL
pg_class
SELECT 2

select count(distinct v), count(*) filter (where v >= 'pg_type') as above, count(*) filter (where v in ('pg_class', 'pg_type')) as listed from of_regclass
----
ERROR 22P02

select min(v), max(v) from of_regclass
----
min:oid | max:oid
1247 | 1259
SELECT 1

create table of_regtype as select k::int, v::regtype from unnest(array['text', 'int4', 'bool', 'text', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_regtype b where b.v < a.v) as less from of_regtype a group by v order by v
----
v:2206 | count:int8 | rank:int8 | array_agg:_int4 | less:int8
boolean | 1 | 4 | {3} | 0
integer | 1 | 3 | {2} | 1
text | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_regtype where k = 2) as second from of_regtype a full join of_regtype b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:2206 | second:bool
1 | 4 | text | f
2 | NULL | integer | t
3 | NULL | boolean | f
4 | NULL | text | f
5 | NULL | NULL | NULL
NULL | 1 | text | NULL
NULL | 2 | integer | NULL
NULL | 3 | boolean | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_regtype except all select distinct v from of_regtype) union (select v from of_regtype intersect select v from of_regtype where k > 2) order by 1 desc limit 3
----
v:2206
NULL
text
boolean
SELECT 3

select count(distinct v), count(*) filter (where v >= 'int4') as above, count(*) filter (where v in ('text', 'int4')) as listed from of_regtype
----
ERROR 22P02

select min(v), max(v) from of_regtype
----
min:oid | max:oid
16 | 25
SELECT 1

create table of_oid as select k::int, v::oid from unnest(array['4294967295', '0', '7', '4294967295', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_oid b where b.v < a.v) as less from of_oid a group by v order by v
----
v:oid | count:int8 | rank:int8 | array_agg:_int4 | less:int8
0 | 1 | 4 | {2} | 0
7 | 1 | 3 | {3} | 1
4294967295 | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_oid where k = 2) as second from of_oid a full join of_oid b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:oid | second:bool
1 | 4 | 4294967295 | f
2 | NULL | 0 | t
3 | NULL | 7 | f
4 | NULL | 4294967295 | f
5 | NULL | NULL | NULL
NULL | 1 | 4294967295 | NULL
NULL | 2 | 0 | NULL
NULL | 3 | 7 | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_oid except all select distinct v from of_oid) union (select v from of_oid intersect select v from of_oid where k > 2) order by 1 desc limit 3
----
v:oid
NULL
4294967295
7
SELECT 3

select count(distinct v), count(*) filter (where v >= '0') as above, count(*) filter (where v in ('4294967295', '0')) as listed from of_oid
----
count:int8 | above:int8 | listed:int8
3 | 4 | 3
SELECT 1

select min(v), max(v) from of_oid
----
min:oid | max:oid
0 | 4294967295
SELECT 1

create table of_numeric as select k::int, v::numeric from unnest(array['1e50', '-1e50', '1e-45', 'NaN', 'Infinity', '-Infinity', '0', '123456789012345678901234567890123456789012.5', '1e50', null]) with ordinality u(v, k)
----
SELECT 10

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_numeric b where b.v < a.v) as less from of_numeric a group by v order by v
----
v:numeric | count:int8 | rank:int8 | array_agg:_int4 | less:int8
-Infinity | 1 | 9 | {6} | 0
-100000000000000000000000000000000000000000000000000 | 1 | 8 | {2} | 1
0 | 1 | 7 | {7} | 2
0.000000000000000000000000000000000000000000001 | 1 | 6 | {3} | 3
123456789012345678901234567890123456789012.5 | 1 | 5 | {8} | 4
100000000000000000000000000000000000000000000000000 | 2 | 4 | {1,9} | 5
Infinity | 1 | 3 | {5} | 7
NaN | 1 | 2 | {4} | 8
NULL | 1 | 1 | {10} | 0
SELECT 9

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_numeric where k = 2) as second from of_numeric a full join of_numeric b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:numeric | second:bool
1 | 9 | 100000000000000000000000000000000000000000000000000 | f
10 | NULL | NULL | NULL
2 | NULL | -100000000000000000000000000000000000000000000000000 | t
3 | NULL | 0.000000000000000000000000000000000000000000001 | f
4 | NULL | NaN | f
5 | NULL | Infinity | f
6 | NULL | -Infinity | f
7 | NULL | 0 | f
8 | NULL | 123456789012345678901234567890123456789012.5 | f
9 | NULL | 100000000000000000000000000000000000000000000000000 | f
NULL | 1 | 100000000000000000000000000000000000000000000000000 | NULL
NULL | 10 | NULL | NULL
NULL | 2 | -100000000000000000000000000000000000000000000000000 | NULL
NULL | 3 | 0.000000000000000000000000000000000000000000001 | NULL
NULL | 4 | NaN | NULL
NULL | 5 | Infinity | NULL
NULL | 6 | -Infinity | NULL
NULL | 7 | 0 | NULL
NULL | 8 | 123456789012345678901234567890123456789012.5 | NULL
SELECT 19

(select v from of_numeric except all select distinct v from of_numeric) union (select v from of_numeric intersect select v from of_numeric where k > 2) order by 1 desc limit 3
----
v:numeric
NULL
NaN
Infinity
SELECT 3

select count(distinct v), count(*) filter (where v >= '-1e50') as above, count(*) filter (where v in ('1e50', '-1e50')) as listed from of_numeric
----
count:int8 | above:int8 | listed:int8
8 | 8 | 3
SELECT 1

select min(v), max(v) from of_numeric
----
min:numeric | max:numeric
-Infinity | NaN
SELECT 1

create table of_numeric_60_10 as select k::int, v::numeric(60,10) from unnest(array['1e45', '-0.0000000001', 'NaN', '3', '1e45', null]) with ordinality u(v, k)
----
SELECT 6

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_numeric_60_10 b where b.v < a.v) as less from of_numeric_60_10 a group by v order by v
----
v:numeric | count:int8 | rank:int8 | array_agg:_int4 | less:int8
-0.0000000001 | 1 | 5 | {2} | 0
3.0000000000 | 1 | 4 | {4} | 1
1000000000000000000000000000000000000000000000.0000000000 | 2 | 3 | {1,5} | 2
NaN | 1 | 2 | {3} | 4
NULL | 1 | 1 | {6} | 0
SELECT 5

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_numeric_60_10 where k = 2) as second from of_numeric_60_10 a full join of_numeric_60_10 b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:numeric | second:bool
1 | 5 | 1000000000000000000000000000000000000000000000.0000000000 | f
2 | NULL | -0.0000000001 | t
3 | NULL | NaN | f
4 | NULL | 3.0000000000 | f
5 | NULL | 1000000000000000000000000000000000000000000000.0000000000 | f
6 | NULL | NULL | NULL
NULL | 1 | 1000000000000000000000000000000000000000000000.0000000000 | NULL
NULL | 2 | -0.0000000001 | NULL
NULL | 3 | NaN | NULL
NULL | 4 | 3.0000000000 | NULL
NULL | 6 | NULL | NULL
SELECT 11

(select v from of_numeric_60_10 except all select distinct v from of_numeric_60_10) union (select v from of_numeric_60_10 intersect select v from of_numeric_60_10 where k > 2) order by 1 desc limit 3
----
v:numeric
NULL
NaN
1000000000000000000000000000000000000000000000.0000000000
SELECT 3

select count(distinct v), count(*) filter (where v >= '-0.0000000001') as above, count(*) filter (where v in ('1e45', '-0.0000000001')) as listed from of_numeric_60_10
----
count:int8 | above:int8 | listed:int8
4 | 5 | 3
SELECT 1

select min(v), max(v) from of_numeric_60_10
----
min:numeric | max:numeric
-0.0000000001 | NaN
SELECT 1

create table of_numeric_30_2 as select k::int, v::numeric(30,2) from unnest(array['1e27', '-5.5', 'NaN', '1e27', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_numeric_30_2 b where b.v < a.v) as less from of_numeric_30_2 a group by v order by v
----
v:numeric | count:int8 | rank:int8 | array_agg:_int4 | less:int8
-5.50 | 1 | 4 | {2} | 0
1000000000000000000000000000.00 | 2 | 3 | {1,4} | 1
NaN | 1 | 2 | {3} | 3
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_numeric_30_2 where k = 2) as second from of_numeric_30_2 a full join of_numeric_30_2 b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:numeric | second:bool
1 | 4 | 1000000000000000000000000000.00 | f
2 | NULL | -5.50 | t
3 | NULL | NaN | f
4 | NULL | 1000000000000000000000000000.00 | f
5 | NULL | NULL | NULL
NULL | 1 | 1000000000000000000000000000.00 | NULL
NULL | 2 | -5.50 | NULL
NULL | 3 | NaN | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_numeric_30_2 except all select distinct v from of_numeric_30_2) union (select v from of_numeric_30_2 intersect select v from of_numeric_30_2 where k > 2) order by 1 desc limit 3
----
v:numeric
NULL
NaN
1000000000000000000000000000.00
SELECT 3

select count(distinct v), count(*) filter (where v >= '-5.5') as above, count(*) filter (where v in ('1e27', '-5.5')) as listed from of_numeric_30_2
----
count:int8 | above:int8 | listed:int8
3 | 4 | 3
SELECT 1

select min(v), max(v) from of_numeric_30_2
----
min:numeric | max:numeric
-5.50 | NaN
SELECT 1

create table of_interval as select k::int, v::interval from unnest(array['1 mon', '29 days', '-1 day 25:00', '1 mon', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_interval b where b.v < a.v) as less from of_interval a group by v order by v
----
v:interval | count:int8 | rank:int8 | array_agg:_int4 | less:int8
-1 days +25:00:00 | 1 | 4 | {3} | 0
29 days | 1 | 3 | {2} | 1
1 mon | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_interval where k = 2) as second from of_interval a full join of_interval b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:interval | second:bool
1 | 4 | 1 mon | f
2 | NULL | 29 days | t
3 | NULL | -1 days +25:00:00 | f
4 | NULL | 1 mon | f
5 | NULL | NULL | NULL
NULL | 1 | 1 mon | NULL
NULL | 2 | 29 days | NULL
NULL | 3 | -1 days +25:00:00 | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_interval except all select distinct v from of_interval) union (select v from of_interval intersect select v from of_interval where k > 2) order by 1 desc limit 3
----
v:interval
NULL
1 mon
-1 days +25:00:00
SELECT 3

select count(distinct v), count(*) filter (where v >= '29 days') as above, count(*) filter (where v in ('1 mon', '29 days')) as listed from of_interval
----
count:int8 | above:int8 | listed:int8
3 | 3 | 3
SELECT 1

select min(v), max(v) from of_interval
----
min:interval | max:interval
-1 days +25:00:00 | 1 mon
SELECT 1

create table of_name as select k::int, v::name from unnest(array['b', 'a', '', 'b', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_name b where b.v < a.v) as less from of_name a group by v order by v
----
v:name | count:int8 | rank:int8 | array_agg:_int4 | less:int8
"" | 1 | 4 | {3} | 0
a | 1 | 3 | {2} | 1
b | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_name where k = 2) as second from of_name a full join of_name b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:name | second:bool
1 | 4 | b | f
2 | NULL | a | t
3 | NULL | "" | f
4 | NULL | b | f
5 | NULL | NULL | NULL
NULL | 1 | b | NULL
NULL | 2 | a | NULL
NULL | 3 | "" | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_name except all select distinct v from of_name) union (select v from of_name intersect select v from of_name where k > 2) order by 1 desc limit 3
----
v:name
NULL
b
""
SELECT 3

select count(distinct v), count(*) filter (where v >= 'a') as above, count(*) filter (where v in ('b', 'a')) as listed from of_name
----
count:int8 | above:int8 | listed:int8
3 | 3 | 3
SELECT 1

select min(v), max(v) from of_name
----
min:text | max:text
"" | b
SELECT 1

create table of_char as select k::int, v::"char" from unnest(array['b', 'a', '', 'b', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_char b where b.v < a.v) as less from of_char a group by v order by v
----
v:char | count:int8 | rank:int8 | array_agg:_int4 | less:int8
"" | 1 | 4 | {3} | 0
a | 1 | 3 | {2} | 1
b | 2 | 2 | {1,4} | 2
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_char where k = 2) as second from of_char a full join of_char b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:char | second:bool
1 | 4 | b | f
2 | NULL | a | t
3 | NULL | "" | f
4 | NULL | b | f
5 | NULL | NULL | NULL
NULL | 1 | b | NULL
NULL | 2 | a | NULL
NULL | 3 | "" | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_char except all select distinct v from of_char) union (select v from of_char intersect select v from of_char where k > 2) order by 1 desc limit 3
----
v:char
NULL
b
""
SELECT 3

select count(distinct v), count(*) filter (where v >= 'a') as above, count(*) filter (where v in ('b', 'a')) as listed from of_char
----
count:int8 | above:int8 | listed:int8
3 | 3 | 3
SELECT 1

select min(v), max(v) from of_char
----
min:text | max:text
"" | b
SELECT 1

create table of_mood_array as select k::int, v::mood[] from unnest(array['{happy}', '{sad,ok}', '{}', '{meh,NULL}', '{happy}', null]) with ordinality u(v, k)
----
SELECT 6

select v::text as label, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_mood_array b where b.v < a.v) as less from of_mood_array a group by v order by v
----
label:text | count:int8 | rank:int8 | array_agg:_int4 | less:int8
{} | 1 | 5 | {3} | 0
{sad,ok} | 1 | 4 | {2} | 1
{meh,NULL} | 1 | 3 | {4} | 2
{happy} | 2 | 2 | {1,5} | 3
NULL | 1 | 1 | {6} | 0
SELECT 5

select a.k, b.k, coalesce(b.v, a.v)::text, a.v in (select v from of_mood_array where k = 2) as second from of_mood_array a full join of_mood_array b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:text | second:bool
1 | 5 | {happy} | f
2 | NULL | {sad,ok} | t
3 | NULL | {} | f
4 | NULL | {meh,NULL} | f
5 | NULL | {happy} | f
6 | NULL | NULL | NULL
NULL | 1 | {happy} | NULL
NULL | 2 | {sad,ok} | NULL
NULL | 3 | {} | NULL
NULL | 4 | {meh,NULL} | NULL
NULL | 6 | NULL | NULL
SELECT 11

select v::text from ((select v from of_mood_array except all select distinct v from of_mood_array) union (select v from of_mood_array intersect select v from of_mood_array where k > 2) order by 1 desc limit 3) q
----
v:text
NULL
{happy}
{meh,NULL}
SELECT 3

select count(distinct v), count(*) filter (where v >= '{sad,ok}') as above, count(*) filter (where v in ('{happy}', '{sad,ok}')) as listed from of_mood_array
----
count:int8 | above:int8 | listed:int8
4 | 4 | 3
SELECT 1

select min(v)::text, max(v)::text from of_mood_array
----
min:text | max:text
{} | {happy}
SELECT 1

create table of_numeric_array as select k::int, v::numeric[] from unnest(array['{10}', '{9,1e40}', '{NaN}', '{10}', null]) with ordinality u(v, k)
----
SELECT 5

select v, count(*), rank() over (order by v desc), array_agg(k order by k), (select count(*) from of_numeric_array b where b.v < a.v) as less from of_numeric_array a group by v order by v
----
v:_numeric | count:int8 | rank:int8 | array_agg:_int4 | less:int8
{9,10000000000000000000000000000000000000000} | 1 | 4 | {2} | 0
{10} | 2 | 3 | {1,4} | 1
{NaN} | 1 | 2 | {3} | 3
NULL | 1 | 1 | {5} | 0
SELECT 4

select a.k, b.k, coalesce(b.v, a.v), a.v in (select v from of_numeric_array where k = 2) as second from of_numeric_array a full join of_numeric_array b on a.v = b.v and a.k < b.k
----
k:int4 | k:int4 | coalesce:_numeric | second:bool
1 | 4 | {10} | f
2 | NULL | {9,10000000000000000000000000000000000000000} | t
3 | NULL | {NaN} | f
4 | NULL | {10} | f
5 | NULL | NULL | NULL
NULL | 1 | {10} | NULL
NULL | 2 | {9,10000000000000000000000000000000000000000} | NULL
NULL | 3 | {NaN} | NULL
NULL | 5 | NULL | NULL
SELECT 9

(select v from of_numeric_array except all select distinct v from of_numeric_array) union (select v from of_numeric_array intersect select v from of_numeric_array where k > 2) order by 1 desc limit 3
----
v:_numeric
NULL
{NaN}
{10}
SELECT 3

select count(distinct v), count(*) filter (where v >= '{9,1e40}') as above, count(*) filter (where v in ('{10}', '{9,1e40}')) as listed from of_numeric_array
----
count:int8 | above:int8 | listed:int8
3 | 4 | 3
SELECT 1

select min(v), max(v) from of_numeric_array
----
min:_numeric | max:_numeric
{9,10000000000000000000000000000000000000000} | {NaN}
SELECT 1

select v, count(*) from (values ('{"a":1}'::jsonb), ('{"a":1.0}')) t(v) group by v having false
----
v:jsonb | count:int8
SELECT 0

select count(distinct v) from (values ('{"a":1}'::jsonb), ('{"a":1.0}')) t(v)
----
count:int8
1
SELECT 1

select count(distinct v) from (values ('{1}'::numeric[]), ('{1.0}')) t(v)
----
count:int8
1
SELECT 1

select count(distinct v) from (values (interval '1 mon'), ('30 days')) t(v)
----
count:int8
1
SELECT 1

select count(distinct v) from (values (1e50), (1e50 + 0.00)) t(v)
----
count:int8
1
SELECT 1

select sum(v), avg(v), sum(v * v) from of_numeric where k not in (4, 5, 6)
----
sum:numeric | avg:numeric | sum:numeric
100000000123456789012345678901234567890123456789012.500000000000000000000000000000000000000000001 | 16666666687242798168724279816872427981687242798168.750000000000000000000000000000000000000000000 | 30000000000000000015241578753238836750495351562566681945008420977350670629847549916196003276940725156.250000000000000000000000000000000000000000000000000000000000000000000000000000000000000001
SELECT 1

select sum(v), avg(v), sum(v * v) from of_numeric_30_2 where k <> 3
----
sum:numeric | avg:numeric | sum:numeric
1999999999999999999999999994.50 | 666666666666666666666666664.83 | 2000000000000000000000000000000000000000000000000000030.2500
SELECT 1

select count(*) from of_numeric a join of_numeric_30_2 b on a.v = b.v
----
count:int8
1
SELECT 1

select count(*) from of_regtype a join pg_type t on t.oid = a.v
----
count:int8
4
SELECT 1

create table of_json as select 1 as k, '{"a": 1, "a": 2}'::json as v
----
SELECT 1

select v, v -> 'a' from of_json union all select '[]', null
----
v:json | ?column?:json
"{\"a\": 1, \"a\": 2}" | 2
[] | NULL
SELECT 2

select distinct v from of_json
----
ERROR 42883

select v from of_json order by v
----
ERROR 42883

select v from of_json union select v from of_json
----
ERROR 42883

select from of_json a join of_json b using (v)
----
ERROR 42883

select count(distinct v) from of_json
----
ERROR 42883

select distinct array[v] from of_json
----
ERROR 42883

select v from of_mood union select 'ok'::text
----
ERROR 42804

select v = 'nosuch' from of_mood
----
ERROR 22P02

set timezone = 'America/New_York'
----
SET

select v, v::date, date_trunc('day', v), v::time, count(*) from of_timestamptz group by v order by v
----
ERROR 42702

select a.k from of_timestamptz a join (values (timestamp '2023-12-31 17:00')) b(v) using (v)
----
k:int4
2
SELECT 1
