create table c (i int primary key, s text default 'd')
----
CREATE TABLE

copy c from stdin
<<<<
1	a\tb
2	\N
----
COPY 2

copy c from stdin (format csv, header)
<<<<
i,s
3,"x,""y"
4,
5,""
----
COPY 3

copy c (i) from stdin
<<<<
6
----
COPY 1

copy c from stdin csv
<<<<
7,a
x,b
----
ERROR 22P02

copy c from stdin csv
<<<<
7,a,b
----
ERROR 22P04

copy c from stdin csv
<<<<
7,a
1,b
----
ERROR 23505

copy (select * from c order by i) to stdout
----
"1\ta\\tb\n"
"2\t\\N\n"
"3\tx,\"y\n"
"4\t\\N\n"
"5\t\n"
"6\td\n"
COPY 6

copy (select * from c order by i) to stdout csv header
----
"i,s\n"
"1,a\tb\n"
"2,\n"
"3,\"x,\"\"y\"\n"
"4,\n"
"5,\"\"\n"
"6,d\n"
COPY 6
