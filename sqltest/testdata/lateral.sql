create table p (k int primary key, g int, r int[], j jsonb)
----
CREATE TABLE

create table c (k int primary key, p int, v int)
----
CREATE TABLE

insert into p values (1, 1, '{1,2}', '{"a":1,"b":[1,2]}'), (2, 1, '{}', '{}'), (3, null, null, null), (4, 2, '{3,NULL,3}', '{"c":null}')
----
INSERT 0 4

insert into c select i, nullif(i % 4, 3), i * 7 % 5 from generate_series(1, 9) i
----
INSERT 0 9

select p.k, q.* from p, lateral (select * from c where c.p = p.k order by v desc, k limit 2) q
----
k:int4 | k:int4 | p:int4 | v:int4
1 | 1 | 1 | 2
1 | 9 | 1 | 3
2 | 2 | 2 | 4
2 | 6 | 2 | 2
SELECT 4

select p.k, q.* from p left join lateral (select k, 1 one, p.g from c where c.p = p.k order by k offset 1 limit 1) q on true
----
k:int4 | k:int4 | one:int4 | g:int4
1 | 5 | 1 | 1
2 | 6 | 1 | 1
3 | NULL | NULL | NULL
4 | NULL | NULL | NULL
SELECT 4

select p.k, q.* from p left join lateral (select count(*), sum(v) from c where c.p < p.g) q on q.count > 0
----
k:int4 | count:int8 | sum:int8
1 | 2 | 4
2 | 2 | 4
3 | NULL | NULL
4 | 5 | 9
SELECT 4

select p.k, q.* from p, lateral (select k from c order by k limit p.g) q
----
k:int4 | k:int4
1 | 1
2 | 1
3 | 1
3 | 2
3 | 3
3 | 4
3 | 5
3 | 6
3 | 7
3 | 8
3 | 9
4 | 1
4 | 2
SELECT 13

select p.k, q.* from p, lateral (select k from c order by k offset p.k * 2) q
----
k:int4 | k:int4
1 | 3
1 | 4
1 | 5
1 | 6
1 | 7
1 | 8
1 | 9
2 | 5
2 | 6
2 | 7
2 | 8
2 | 9
3 | 7
3 | 8
3 | 9
4 | 9
SELECT 16

select p.k, q.* from p, lateral (select k from c order by k limit p.k - 2) q
----
ERROR 2201W

select p.k, q.* from p, lateral (values (p.k), (p.g)) q
----
k:int4 | column1:int4
1 | 1
1 | 1
2 | 1
2 | 2
3 | 3
3 | NULL
4 | 2
4 | 4
SELECT 8

select p.k, q.* from p, lateral (select p.g union select v from c where c.p = p.k except select 2) q
----
k:int4 | g:int4
1 | 0
1 | 1
1 | 3
2 | 1
2 | 4
3 | NULL
SELECT 6

select p.k, q.* from p, lateral (select distinct on (v % 2) v, k from c where c.p <= p.k order by v % 2, k) q
----
k:int4 | v:int4 | k:int4
1 | 2 | 1
1 | 3 | 4
2 | 2 | 1
2 | 3 | 4
3 | 2 | 1
3 | 3 | 4
4 | 2 | 1
4 | 3 | 4
SELECT 8

select p.k, q.* from p, lateral (select v, rank() over (order by v) from c where c.p = p.g) q
----
k:int4 | v:int4 | rank:int8
1 | 0 | 1
1 | 2 | 2
1 | 3 | 3
2 | 0 | 1
2 | 2 | 2
2 | 3 | 3
4 | 2 | 1
4 | 4 | 2
SELECT 8

select p.k, q.* from p, lateral (select v % 2, count(*) from c where c.p = p.g group by rollup (1)) q
----
k:int4 | ?column?:int4 | count:int8
1 | 0 | 2
1 | 1 | 1
1 | NULL | 3
2 | 0 | 2
2 | 1 | 1
2 | NULL | 3
3 | NULL | 0
4 | 0 | 2
4 | NULL | 2
SELECT 9

select p.k, q.* from p, lateral (select v from c where c.p <= p.k order by v fetch first 1 row with ties) q
----
k:int4 | v:int4
1 | 0
2 | 0
3 | 0
4 | 0
SELECT 4

select p.k, x, y from p, lateral (select k + 1 x) a, lateral (select x * k y) b
----
k:int4 | x:int4 | y:int4
1 | 2 | 2
2 | 3 | 6
3 | 4 | 12
4 | 5 | 20
SELECT 4

select p.k, q.* from p, lateral (select a.k, b.k from (select * from c where p = p.k) a full join (select * from c where v = p.g) b on a.k = b.k) q
----
k:int4 | k:int4 | k:int4
1 | 1 | NULL
1 | 5 | NULL
1 | 9 | NULL
1 | NULL | 3
1 | NULL | 8
2 | 2 | NULL
2 | 6 | NULL
2 | NULL | 3
2 | NULL | 8
4 | NULL | 1
4 | NULL | 6
SELECT 11

select p.k, q.* from p, lateral (select a.k, b.k from c a full join c b on a.k = b.k + 7 and b.v > p.g) q where p.k = 1
----
k:int4 | k:int4 | k:int4
1 | 1 | NULL
1 | 2 | NULL
1 | 3 | NULL
1 | 4 | NULL
1 | 5 | NULL
1 | 6 | NULL
1 | 7 | NULL
1 | 8 | 1
1 | 9 | 2
1 | NULL | 3
1 | NULL | 4
1 | NULL | 5
1 | NULL | 6
1 | NULL | 7
1 | NULL | 8
1 | NULL | 9
SELECT 16

select p.k, c.k, x from p, c left join lateral (select p.k + c.k x where c.k > p.k) q on true where c.k < 3
----
k:int4 | k:int4 | x:int4
1 | 1 | NULL
1 | 2 | 3
2 | 1 | NULL
2 | 2 | NULL
3 | 1 | NULL
3 | 2 | NULL
4 | 1 | NULL
4 | 2 | NULL
SELECT 8

select p.k, c.k, x from p left join (c join lateral (select p.k + c.k x) q on x < 5) on c.p = p.k
----
k:int4 | k:int4 | x:int4
1 | 1 | 2
2 | 2 | 4
3 | NULL | NULL
4 | NULL | NULL
SELECT 4

select * from p right join lateral (select p.k) q on true
----
ERROR 42P10

select * from p full join lateral (select p.k) q on true
----
ERROR 42P10

select p.k, x from p right join lateral (select 1 x) q on p.k = x
----
k:int4 | x:int4
1 | 1
SELECT 1

select * from p, (select p.k) q
----
ERROR 42P01

select * from p, lateral (select max(p.k)) q
----
ERROR 42803

select * from lateral (select p.k) q, p
----
ERROR 42P01
