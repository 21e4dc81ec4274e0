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

select a.id, b.id from a inner join b on a.k = b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
SELECT 4

select a.id, b.id from a inner join b on a.k = b.k and a.s = b.s
----
id:int4 | id:int4
1 | 1
SELECT 1

select a.id, b.id from a inner join b on a.k = b.k and b.w > 10
----
id:int4 | id:int4
3 | 3
SELECT 1

select a.id, b.id from a inner join b on a.k = b.k and a.v > 0
----
id:int4 | id:int4
1 | 1
SELECT 1

select a.id, b.id from a inner join b on a.k = b.k where b.w is null
----
id:int4 | id:int4
3 | 2
SELECT 1

select a.id, b.id from a inner join b on a.k = b.k where a.v > 0
----
id:int4 | id:int4
1 | 1
SELECT 1

select a.id, b.id from a inner join b on false
----
id:int4 | id:int4
SELECT 0

select a.id, b.id from a inner join b on a.v = b.w - 1
----
id:int4 | id:int4
5 | 5
SELECT 1

select * from a inner join b using (k)
----
k:int8 | id:int4 | v:numeric | s:text | id:int4 | w:int4 | s:varchar
1 | 1 | 1.50 | x | 1 | 10 | x
1 | 2 | NULL | y | 1 | 10 | x
2 | 3 | -3.00 | NULL | 2 | NULL | z
2 | 3 | -3.00 | NULL | 3 | 30 | NULL
SELECT 4

select * from a natural inner join nothing
----
k:int4 | id:int4 | v:numeric | s:text
SELECT 0

select a.id, c from a inner join (select k, coalesce(w,0) c from b) x on a.k = x.k
----
id:int4 | c:int4
1 | 10
2 | 10
3 | 0
3 | 30
SELECT 4

select a.id, b.id from a left join b on a.k = b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
4 | NULL
5 | NULL
SELECT 6

select a.id, b.id from a left join b on a.k = b.k and a.s = b.s
----
id:int4 | id:int4
1 | 1
2 | NULL
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select a.id, b.id from a left join b on a.k = b.k and b.w > 10
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | 3
4 | NULL
5 | NULL
SELECT 5

select a.id, b.id from a left join b on a.k = b.k and a.v > 0
----
id:int4 | id:int4
1 | 1
2 | NULL
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select a.id, b.id from a left join b on a.k = b.k where b.w is null
----
id:int4 | id:int4
3 | 2
4 | NULL
5 | NULL
SELECT 3

select a.id, b.id from a left join b on a.k = b.k where a.v > 0
----
id:int4 | id:int4
1 | 1
4 | NULL
SELECT 2

select a.id, b.id from a left join b on false
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select a.id, b.id from a left join b on a.v = b.w - 1
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | NULL
4 | NULL
5 | 5
SELECT 5

select * from a left join b using (k)
----
k:int8 | id:int4 | v:numeric | s:text | id:int4 | w:int4 | s:varchar
1 | 1 | 1.50 | x | 1 | 10 | x
1 | 2 | NULL | y | 1 | 10 | x
2 | 3 | -3.00 | NULL | 2 | NULL | z
2 | 3 | -3.00 | NULL | 3 | 30 | NULL
7 | 5 | 0.00 | "" | NULL | NULL | NULL
NULL | 4 | 4.25 | x | NULL | NULL | NULL
SELECT 6

select * from a natural left join nothing
----
k:int4 | id:int4 | v:numeric | s:text
1 | 1 | 1.50 | x
1 | 2 | NULL | y
2 | 3 | -3.00 | NULL
7 | 5 | 0.00 | ""
NULL | 4 | 4.25 | x
SELECT 5

select a.id, c from a left join (select k, coalesce(w,0) c from b) x on a.k = x.k
----
id:int4 | c:int4
1 | 10
2 | 10
3 | 0
3 | 30
4 | NULL
5 | NULL
SELECT 6

select a.id, b.id from a right join b on a.k = b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
NULL | 4
NULL | 5
SELECT 6

select a.id, b.id from a right join b on a.k = b.k and a.s = b.s
----
id:int4 | id:int4
1 | 1
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 5

select a.id, b.id from a right join b on a.k = b.k and b.w > 10
----
id:int4 | id:int4
3 | 3
NULL | 1
NULL | 2
NULL | 4
NULL | 5
SELECT 5

select a.id, b.id from a right join b on a.k = b.k and a.v > 0
----
id:int4 | id:int4
1 | 1
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 5

select a.id, b.id from a right join b on a.k = b.k where b.w is null
----
id:int4 | id:int4
3 | 2
SELECT 1

select a.id, b.id from a right join b on a.k = b.k where a.v > 0
----
id:int4 | id:int4
1 | 1
SELECT 1

select a.id, b.id from a right join b on false
----
id:int4 | id:int4
NULL | 1
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 5

select a.id, b.id from a right join b on a.v = b.w - 1
----
id:int4 | id:int4
5 | 5
NULL | 1
NULL | 2
NULL | 3
NULL | 4
SELECT 5

select * from a right join b using (k)
----
k:int8 | id:int4 | v:numeric | s:text | id:int4 | w:int4 | s:varchar
1 | 1 | 1.50 | x | 1 | 10 | x
1 | 2 | NULL | y | 1 | 10 | x
2 | 3 | -3.00 | NULL | 2 | NULL | z
2 | 3 | -3.00 | NULL | 3 | 30 | NULL
9 | NULL | NULL | NULL | 5 | 1 | x
NULL | NULL | NULL | NULL | 4 | 40 | y
SELECT 6

select * from a natural right join nothing
----
k:int4 | id:int4 | v:numeric | s:text
SELECT 0

select a.id, c from a right join (select k, coalesce(w,0) c from b) x on a.k = x.k
----
id:int4 | c:int4
1 | 10
2 | 10
3 | 0
3 | 30
NULL | 1
NULL | 40
SELECT 6

select a.id, b.id from a full join b on a.k = b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
4 | NULL
5 | NULL
NULL | 4
NULL | 5
SELECT 8

select a.id, b.id from a full join b on a.k = b.k and a.s = b.s
----
id:int4 | id:int4
1 | 1
2 | NULL
3 | NULL
4 | NULL
5 | NULL
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 9

select a.id, b.id from a full join b on a.k = b.k and b.w > 10
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | 3
4 | NULL
5 | NULL
NULL | 1
NULL | 2
NULL | 4
NULL | 5
SELECT 9

select a.id, b.id from a full join b on a.k = b.k and a.v > 0
----
id:int4 | id:int4
1 | 1
2 | NULL
3 | NULL
4 | NULL
5 | NULL
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 9

select a.id, b.id from a full join b on a.k = b.k where b.w is null
----
id:int4 | id:int4
3 | 2
4 | NULL
5 | NULL
SELECT 3

select a.id, b.id from a full join b on a.k = b.k where a.v > 0
----
id:int4 | id:int4
1 | 1
4 | NULL
SELECT 2

select a.id, b.id from a full join b on false
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | NULL
4 | NULL
5 | NULL
NULL | 1
NULL | 2
NULL | 3
NULL | 4
NULL | 5
SELECT 10

select a.id, b.id from a full join b on a.v = b.w - 1
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | NULL
4 | NULL
5 | 5
NULL | 1
NULL | 2
NULL | 3
NULL | 4
SELECT 9

select * from a full join b using (k)
----
k:int8 | id:int4 | v:numeric | s:text | id:int4 | w:int4 | s:varchar
1 | 1 | 1.50 | x | 1 | 10 | x
1 | 2 | NULL | y | 1 | 10 | x
2 | 3 | -3.00 | NULL | 2 | NULL | z
2 | 3 | -3.00 | NULL | 3 | 30 | NULL
7 | 5 | 0.00 | "" | NULL | NULL | NULL
9 | NULL | NULL | NULL | 5 | 1 | x
NULL | 4 | 4.25 | x | NULL | NULL | NULL
NULL | NULL | NULL | NULL | 4 | 40 | y
SELECT 8

select * from a natural full join nothing
----
k:int4 | id:int4 | v:numeric | s:text
1 | 1 | 1.50 | x
1 | 2 | NULL | y
2 | 3 | -3.00 | NULL
7 | 5 | 0.00 | ""
NULL | 4 | 4.25 | x
SELECT 5

select a.id, c from a full join (select k, coalesce(w,0) c from b) x on a.k = x.k
----
id:int4 | c:int4
1 | 10
2 | 10
3 | 0
3 | 30
4 | NULL
5 | NULL
NULL | 1
NULL | 40
SELECT 8

select count(*) from a, b
----
count:int8
25
SELECT 1

select a.id, b.id from a left join b on a.k > b.k
----
id:int4 | id:int4
1 | NULL
2 | NULL
3 | 1
4 | NULL
5 | 1
5 | 2
5 | 3
SELECT 7

select a.id, b.id from a join b on a.k is not distinct from b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
4 | 4
SELECT 5

select a.id, b.id from a join b on a.k = b.k or a.s = b.s
----
id:int4 | id:int4
1 | 1
1 | 5
2 | 1
2 | 4
3 | 2
3 | 3
4 | 1
4 | 5
SELECT 8

select a.id, x.w from a left join lateral (select w from b where b.k = a.k order by id limit 1) x on true
----
id:int4 | w:int4
1 | 10
2 | 10
3 | NULL
4 | NULL
5 | NULL
SELECT 5

select a.id, c.id from a left join (b join a c on b.id = c.id) on a.k = b.k
----
id:int4 | id:int4
1 | 1
2 | 1
3 | 2
3 | 3
4 | NULL
5 | NULL
SELECT 6

select k from a, b
----
ERROR 42702
