create table edge (f int, t int, l text)
----
CREATE TABLE

insert into edge values (1, 2, 'a'), (1, 3, 'b'), (2, 3, 'c'), (3, 4, 'd'), (4, 2, 'e'), (5, null, 'f')
----
INSERT 0 6

with recursive r(n) as (values (1) union all select n + 1 from r where n < 100) select sum(n) from r
----
sum:int8
5050
SELECT 1

with recursive r(n) as (select 1 union select t from edge join r on f = n) select * from r
----
n:int4
1
2
3
4
SELECT 4

with recursive r(n) as (select 1 union all select n + 1 from r) select * from r limit 5
----
n:int4
1
2
3
4
5
SELECT 5

with recursive r(n) as (select 1 union all select n + 1 from r) select n * 2 from r where n % 3 = 0 offset 2 limit 2
----
?column?:int4
18
24
SELECT 2

with recursive r(n) as (select 1 union all select n + 1 from r) select exists (select from r where n = 10)
----
exists:bool
t
SELECT 1

with recursive r(n, p) as (select 1, array[1] union all select t, p || t from r, edge where f = n and t <> all (p)) select * from r order by p
----
n:int4 | p:_int4
1 | {1}
2 | {1,2}
3 | {1,2,3}
4 | {1,2,3,4}
3 | {1,3}
4 | {1,3,4}
2 | {1,3,4,2}
SELECT 7

with recursive r(n) as (select 1 union all select n + 1 from r where n < 3) select * from r a, r b
----
n:int4 | n:int4
1 | 1
1 | 2
1 | 3
2 | 1
2 | 2
2 | 3
3 | 1
3 | 2
3 | 3
SELECT 9

with recursive r(s) as (select 'a' union all select s || 'b' from r where length(s) < 3) select * from r
----
s:text
a
ab
abb
SELECT 3

with recursive r(s) as (select 'a'::varchar(3) union all select s || 'b' from r where length(s) < 3) select * from r
----
ERROR 42804

with recursive r(s) as (select 1.5::numeric(3,1) union all select (s + 1)::numeric(3,1) from r where s < 3) select * from r
----
s:numeric
1.5
2.5
3.5
SELECT 3

with recursive r(n) as (select 1 union all select n + 1::int8 from r where n < 3) select * from r
----
ERROR 42804

with recursive r(n) as (select 1::int8 union all select 2 from r where n < 2) select * from r
----
n:int8
1
2
SELECT 2

with recursive r(n) as (select null union all select 2 from r where n is null) select * from r
----
ERROR 42804

with recursive r(n) as (select 1 union select null from r) select * from r
----
n:int4
1
NULL
SELECT 2

with recursive r(n) as (select 1 union select 2 union all select n + 2 from r where n < 5) select * from r
----
n:int4
1
2
3
4
5
6
SELECT 6

with recursive r(n) as (select 1 union all (select n + 1 from r where n < 3 union all select 7 where false)) select * from r
----
n:int4
1
2
3
SELECT 3

with recursive r(n) as (select 1 union all (with x as (select * from r) select n + 1 from x where n < 4)) select * from r
----
n:int4
1
2
3
4
SELECT 4

with recursive r(n) as (select 1 union all (with x as (select * from r) select n + 1 from x where n < 3 union all select n + 2 from x where n < 3)) select * from r
----
n:int4
1
2
3
3
4
SELECT 5

with recursive r(n) as (select 1 union all (select n + 1 from r where n < 4 order by 1 limit 1)) select * from r
----
n:int4
1
2
3
4
SELECT 4

with recursive r(n, c) as (select 1, 0::int8 union all select t, row_number() over (order by t) from r join edge on f = n where n < 3) select * from r
----
n:int4 | c:int8
1 | 0
2 | 1
3 | 1
3 | 2
SELECT 4

with recursive r(n) as (select 1 union select distinct e.t from r left join edge e on f = n) select * from r
----
n:int4
1
2
3
4
SELECT 4

with recursive r(n) as (select 1 union select x from r, lateral (select max(t) x from edge where f = n) q) select * from r
----
n:int4
1
2
3
4
SELECT 4

with recursive r(n) as (select 1 union select (select min(t) from edge where f = n) from r) select * from r
----
n:int4
1
2
3
4
SELECT 4

select f, (with recursive r(n) as (select e.f union select t from edge join r on edge.f = n) select count(*) from r) from edge e
----
f:int4 | count:int8
1 | 4
1 | 4
2 | 3
3 | 3
4 | 3
5 | 2
SELECT 6

select f, n from edge e, lateral (with recursive r(n) as (select 1 union all select n + 1 from r where n < e.f) select * from r) q
----
f:int4 | n:int4
1 | 1
1 | 1
2 | 1
2 | 2
3 | 1
3 | 2
3 | 3
4 | 1
4 | 2
4 | 3
4 | 4
5 | 1
5 | 2
5 | 3
5 | 4
5 | 5
SELECT 16

with recursive a(n) as (select 1 union all select n + 1 from a where n < 3), b(n) as (select n from a union all select n * 10 from b where n < 100) select * from b
----
n:int4
1
10
100
2
20
200
3
30
300
SELECT 9

with recursive b(n) as (select n from a union all select n * 10 from b where n < 100), a(n) as (select 1 union all select n + 1 from a where n < 3) select * from b
----
n:int4
1
10
100
2
20
200
3
30
300
SELECT 9

with recursive c as (select * from b), b as (select (select n from a) + 1 m), a(n) as (select 1) select * from c, b
----
m:int4 | m:int4
2 | 2
SELECT 1

with recursive a as (select * from edge), edge as (select 1 x) select * from a
----
x:int4
1
SELECT 1

with a as (select * from b), b as (select 1) select * from a
----
ERROR 42P01

with recursive a(n) as (select 1 union select n from b), b(n) as (select n from a) select * from a
----
ERROR 0A000

with recursive r(n) as (select n from r) select * from r
----
ERROR 42P19

with recursive r(n) as (select n from r union select 1) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 intersect select n from r) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select a.n from r a, r b) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select 2 where 1 in (select n from r)) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select n from edge left join r on f = n) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select n from edge full join (select * from r) q on f = n) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select max(n) from r) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select n from r group by n) select * from r
----
n:int4
1
SELECT 1

with recursive r(n) as (select 1 union (select 2 except select n from r)) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union (select n from r except select 2)) select * from r
----
n:int4
1
SELECT 1

with recursive r(n) as (select 1 union (select n from r except all select 2)) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union (select n from r intersect all select 2)) select * from r
----
ERROR 42P19

with recursive r(n) as (select 1 union select n from r order by 1) select * from r
----
ERROR 0A000

with recursive r(n) as (select 1 union select n from r limit 1) select * from r
----
ERROR 0A000

with recursive r(n) as (select 1 union select n, n from r) select * from r
----
ERROR 42601

with recursive r(n) as (select '1'::json union select n from r) select * from r
----
ERROR 42883

with recursive r(n) as (select 2 union select 1 order by 1) select * from r
----
n:int4
1
2
SELECT 2

with recursive r(n) as (with x as (select 3 m) select m from x union all select n + m from r, x where n < 9) select * from r
----
n:int4
3
6
9
SELECT 3

with recursive r(n) as (select 1 union all select m + n from r, lateral (with recursive s(m) as (select 1 union all select m + 1 from s where m < 2) select * from s) q where n < 4) select * from r
----
n:int4
1
2
3
3
4
4
4
5
5
SELECT 9

with recursive r(f, t) as (select f, t from edge where f = 1 union all select e.f, e.t from edge e, r where e.f = r.t and e.f < 4) search depth first by f, t set o select * from r order by o
----
f:int4 | t:int4 | o:_record
1 | 2 | "{\"(1,2)\"}"
2 | 3 | "{\"(1,2)\",\"(2,3)\"}"
3 | 4 | "{\"(1,2)\",\"(2,3)\",\"(3,4)\"}"
1 | 3 | "{\"(1,3)\"}"
3 | 4 | "{\"(1,3)\",\"(3,4)\"}"
SELECT 5

with recursive r(f, t) as (select f, t from edge where f = 1 union all select e.f, e.t from edge e, r where e.f = r.t and e.f < 4) search breadth first by f, t set o select * from r order by o
----
f:int4 | t:int4 | o:record
1 | 2 | (0,1,2)
1 | 3 | (0,1,3)
2 | 3 | (1,2,3)
3 | 4 | (1,3,4)
3 | 4 | (2,3,4)
SELECT 5

with recursive r(f, t, l) as (select * from edge union all select e.* from edge e, r where e.f = r.t) cycle f, t set c using p select * from r order by p
----
f:int4 | t:int4 | l:text | c:bool | p:_record
1 | 2 | a | f | "{\"(1,2)\"}"
2 | 3 | c | f | "{\"(1,2)\",\"(2,3)\"}"
3 | 4 | d | f | "{\"(1,2)\",\"(2,3)\",\"(3,4)\"}"
4 | 2 | e | f | "{\"(1,2)\",\"(2,3)\",\"(3,4)\",\"(4,2)\"}"
2 | 3 | c | t | "{\"(1,2)\",\"(2,3)\",\"(3,4)\",\"(4,2)\",\"(2,3)\"}"
1 | 3 | b | f | "{\"(1,3)\"}"
3 | 4 | d | f | "{\"(1,3)\",\"(3,4)\"}"
4 | 2 | e | f | "{\"(1,3)\",\"(3,4)\",\"(4,2)\"}"
2 | 3 | c | f | "{\"(1,3)\",\"(3,4)\",\"(4,2)\",\"(2,3)\"}"
3 | 4 | d | t | "{\"(1,3)\",\"(3,4)\",\"(4,2)\",\"(2,3)\",\"(3,4)\"}"
2 | 3 | c | f | "{\"(2,3)\"}"
3 | 4 | d | f | "{\"(2,3)\",\"(3,4)\"}"
4 | 2 | e | f | "{\"(2,3)\",\"(3,4)\",\"(4,2)\"}"
2 | 3 | c | t | "{\"(2,3)\",\"(3,4)\",\"(4,2)\",\"(2,3)\"}"
3 | 4 | d | f | "{\"(3,4)\"}"
4 | 2 | e | f | "{\"(3,4)\",\"(4,2)\"}"
2 | 3 | c | f | "{\"(3,4)\",\"(4,2)\",\"(2,3)\"}"
3 | 4 | d | t | "{\"(3,4)\",\"(4,2)\",\"(2,3)\",\"(3,4)\"}"
4 | 2 | e | f | "{\"(4,2)\"}"
2 | 3 | c | f | "{\"(4,2)\",\"(2,3)\"}"
3 | 4 | d | f | "{\"(4,2)\",\"(2,3)\",\"(3,4)\"}"
4 | 2 | e | t | "{\"(4,2)\",\"(2,3)\",\"(3,4)\",\"(4,2)\"}"
5 | NULL | f | f | "{\"(5,)\"}"
SELECT 23

with recursive r(n) as (select 1 union select t from edge, r x where f = x.n) cycle n set c to 'Y' default 'N' using p select * from r order by p
----
n:int4 | c:text | p:_record
1 | N | {(1)}
2 | N | {(1),(2)}
3 | N | {(1),(2),(3)}
4 | N | {(1),(2),(3),(4)}
2 | Y | {(1),(2),(3),(4),(2)}
3 | N | {(1),(3)}
4 | N | {(1),(3),(4)}
2 | N | {(1),(3),(4),(2)}
3 | Y | {(1),(3),(4),(2),(3)}
SELECT 9

with recursive r(n) as (select 1 union all select t from edge, r where f = n) search depth first by n set o cycle n set c to 1 default 0 using p select n, c, o, p, cardinality(p) from r where c = 0 order by o
----
n:int4 | c:int4 | o:_record | p:_record | cardinality:int4
1 | 0 | {(1)} | {(1)} | 1
2 | 0 | {(1),(2)} | {(1),(2)} | 2
3 | 0 | {(1),(2),(3)} | {(1),(2),(3)} | 3
4 | 0 | {(1),(2),(3),(4)} | {(1),(2),(3),(4)} | 4
3 | 0 | {(1),(3)} | {(1),(3)} | 2
4 | 0 | {(1),(3),(4)} | {(1),(3),(4)} | 3
2 | 0 | {(1),(3),(4),(2)} | {(1),(3),(4),(2)} | 4
SELECT 7

with recursive r(n) as (select 1 union all select * from r) cycle n set c using p select * from r
----
n:int4 | c:bool | p:_record
1 | f | {(1)}
1 | t | {(1),(1)}
SELECT 2

with recursive r(n) as (select 1 union all select n + 1 from r where not c and n < 3) cycle n set c using p select * from r
----
n:int4 | c:bool | p:_record
1 | f | {(1)}
2 | f | {(1),(2)}
3 | f | {(1),(2),(3)}
SELECT 3

with recursive r(n) as (select 1 union all select n from r) search depth first by x set o select * from r
----
ERROR 42601

with recursive r(n) as (select 1 union all select n from r) search depth first by n, n set o select * from r
----
ERROR 42701

with recursive r(n) as (select 1 union all select n from r) cycle x set c using p select * from r
----
ERROR 42601

with recursive r(n) as (select 1 union all select n from r) cycle n set c using c select * from r
----
ERROR 42601

with recursive r(n) as (select 1 union all select n from r) cycle n set c to 1 default true using p select * from r
----
ERROR 42804

with recursive r(n) as (select 1 union all select n from r) search depth first by n set p cycle n set c using p select * from r
----
ERROR 42601

with recursive r(n) as (select 1 union all select n from (select * from r) q) cycle n set c using p select * from r
----
ERROR 0A000

with recursive r(n) as (select 1 union all select 2) cycle n set c using p select * from r
----
ERROR 42601

with r(n) as (select 1) cycle n set c using p select * from r
----
ERROR 42601

with recursive r(n) as (select i from generate_series(1, 70000) i union select n % 50000 + 30000 from r) select count(*), sum(n) from r
----
count:int8 | sum:int8
79999 | 3199960000
SELECT 1
