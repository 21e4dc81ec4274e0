create table big (id int primary key, k int, v numeric(12,2), s text)
----
CREATE TABLE

insert into big select g, nullif(g%100,0), g*0.01, 's' || g%3 from generate_series(1,150000) g
----
INSERT 0 150000

select count(*), count(k), sum(v), min(s), max(id) from big
----
count:int8 | count:int8 | sum:numeric | min:text | max:int4
150000 | 148500 | 112500750.00 | s0 | 150000
SELECT 1

select count(*), sum(id) from big where k between 10 and 20 and v < 900
----
count:int8 | sum:int8
9900 | 445153500
SELECT 1

select * from big where id in (1, 65536, 65537, 131073, 150001)
----
id:int4 | k:int4 | v:numeric | s:text
1 | 1 | 0.01 | s1
131073 | 73 | 1310.73 | s0
65536 | 36 | 655.36 | s1
65537 | 37 | 655.37 | s2
SELECT 4

select s, count(*) from big where k > 90 group by s
----
s:text | count:int8
s0 | 4500
s1 | 4500
s2 | 4500
SELECT 3

select id from big order by v desc, id limit 3
----
id:int4
150000
149999
149998
SELECT 3

select count(*), count(r.id) from big l left join big r on l.id = r.k where l.id < 50
----
count:int8 | count:int8
73500 | 73500
SELECT 1

delete from big where id%17 = 0 or id between 65000 and 65536
----
DELETE 9328

begin
----
BEGIN

update big set k = 100000, s = null where id%1000 = 1
----
UPDATE 140

delete from big where id between 131000 and 131100
----
DELETE 95

insert into big values (150001,15,-1,'new')
----
INSERT 0 1

select count(*), count(k), sum(v), min(s), max(id) from big
----
count:int8 | count:int8 | sum:numeric | min:text | max:int4
140578 | 139174 | 105429045.97 | new | 150001
SELECT 1

select count(*), sum(id) from big where k between 10 and 20 and v < 900
----
count:int8 | sum:int8
9258 | 415152951
SELECT 1

select * from big where id in (1, 65536, 65537, 131073, 150001)
----
id:int4 | k:int4 | v:numeric | s:text
1 | 100000 | 0.01 | NULL
150001 | 15 | -1.00 | new
65537 | 37 | 655.37 | s2
SELECT 3

select s, count(*) from big where k > 90 group by s
----
s:text | count:int8
NULL | 139
s0 | 4220
s1 | 4216
s2 | 4221
SELECT 4

select id from big order by v desc, id limit 3
----
id:int4
150000
149999
149998
SELECT 3

select count(*), count(r.id) from big l left join big r on l.id = r.k where l.id < 50
----
count:int8 | count:int8
65921 | 65921
SELECT 1

rollback
----
ROLLBACK

select count(*), count(k), sum(v), min(s), max(id) from big
----
count:int8 | count:int8 | sum:numeric | min:text | max:int4
140672 | 139266 | 105553544.80 | s0 | 150000
SELECT 1

select count(*), sum(id) from big where k between 10 and 20 and v < 900
----
count:int8 | sum:int8
9257 | 415002950
SELECT 1

select * from big where id in (1, 65536, 65537, 131073, 150001)
----
id:int4 | k:int4 | v:numeric | s:text
1 | 1 | 0.01 | s1
131073 | 73 | 1310.73 | s0
65537 | 37 | 655.37 | s2
SELECT 3

select s, count(*) from big where k > 90 group by s
----
s:text | count:int8
s0 | 4223
s1 | 4219
s2 | 4224
SELECT 3

select id from big order by v desc, id limit 3
----
id:int4
150000
149999
149998
SELECT 3

select count(*), count(r.id) from big l left join big r on l.id = r.k where l.id < 50
----
count:int8 | count:int8
66103 | 66103
SELECT 1

update big set v = v+1e6, s = 'wide' where id%5000 = 1
----
UPDATE 27

vacuum big
----
VACUUM

analyze big
----
ANALYZE

select count(*), count(k), sum(v), min(s), max(id) from big
----
count:int8 | count:int8 | sum:numeric | min:text | max:int4
140672 | 139266 | 132553544.80 | s0 | 150000
SELECT 1

select count(*), sum(id) from big where k between 10 and 20 and v < 900
----
count:int8 | sum:int8
9257 | 415002950
SELECT 1

select * from big where id in (1, 65536, 65537, 131073, 150001)
----
id:int4 | k:int4 | v:numeric | s:text
1 | 1 | 1000000.01 | wide
131073 | 73 | 1310.73 | s0
65537 | 37 | 655.37 | s2
SELECT 3

select s, count(*) from big where k > 90 group by s
----
s:text | count:int8
s0 | 4223
s1 | 4219
s2 | 4224
SELECT 3

select id from big order by v desc, id limit 3
----
id:int4
145001
140001
135001
SELECT 3

select count(*), count(r.id) from big l left join big r on l.id = r.k where l.id < 50
----
count:int8 | count:int8
66103 | 66103
SELECT 1

create table pairs as select nullif(chr(65 + g % 7), 'C') as a, nullif(chr(67 + g / 3 % 5), 'D')::varchar as b, (chr(65 + g % 4) || repeat(' ', g % 3))::bpchar as c, chr(66 + g % 5)::char(3) as d, 'w' || g / 5000 as late from generate_series(1, 100000) g
----
SELECT 100000

select count(*) filter (where a = b), count(*) filter (where a <> b), count(*) filter (where a < b), count(*) filter (where not a >= b), count(*) filter (where a is not distinct from b) from pairs
----
count:int8 | count:int8 | count:int8 | count:int8 | count:int8
8572 | 59997 | 40001 | 40001 | 11428
SELECT 1

select count(*) filter (where c = d), count(*) filter (where c > d), count(*) filter (where late > 'w' || ascii(a) % 20), count(*) filter (where lower(a) <= lower(b)) from pairs
----
count:int8 | count:int8 | count:int8 | count:int8
15000 | 15000 | 29286 | 48573
SELECT 1
