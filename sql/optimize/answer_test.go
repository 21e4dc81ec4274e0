package optimize_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"ankerdb/sql/optimize"
	"ankerdb/sqlstate"
)

// These are the cases that random queries miss: errors, other types, and forms that need a particular shape.
func TestChosenQueriesKeepTheirAnswers(t *testing.T) {
	queries := []string{
		"select (select a from t3) from (select 1) one",
		"select (select t3.b from t3 where t3.a = t0.a) from t0",
		"select (select t0.a) from t0",
		"select (select t0.a from t1 where t1.k = t0.b) from t0",
		"select case when k > 9 then (select a from t3) end from t0",
		"select case when k > 9 then (select b from t3 where t3.a >= t0.a) else 1 end from t0",
		"select coalesce(k, (select a from t3)) from t0",
		"select case when a <> 0 then (select 6 / t0.a) end from t0",
		"select case when a <> 0 then (select sum(t1.k / t0.a) from t1) end from t0",
		"select case when a <> 0 then exists (select from t1 where t1.k / t0.a = 1) end from t0",
		"select case when k > 9 then (select sum(1 / (k - k)) from t1) end from t0",
		"select case when k > 9 then exists (select from t1 where 1 / (k - k) = 1) end from t0",
		"select case when k > 9 then 1 / 0 end from t0",
		"select (select sum(6 / t1.a) from t1 where t1.a = t0.a) from t0 where a <> 0",
		"select k from t0 where (select max(a) from t1 where t1.b = t0.b) between 1 and 2",
		"select k from t0 where (a, b) not in (select a, b from t1)",
		"select k from t0 where k not in (select t1.k from t2 left join t1 on t1.k = t2.b)",
		"select k from t0 where exists (select from t1 where t1.a = t0.a limit 3)",
		"select k, (select a > 1 from t3 where t3.k <> t0.k order by 1 desc limit 1) from t0",
		"select k, (select a from t1 where t1.k = t0.a limit 5) from t0",
		"select t0.k, count(t3.b), sum(t3.b) from t0 left join t3 on t3.a = t0.k and t3.b > 0 group by t0.k",
		"select t0.k, count(*), count(coalesce(t3.b, 0)) from t0 left join t3 on t3.a = t0.k group by t0.k",
		"select b, a, count(*) from t3 group by b, a",
		"select t0.k from t0 full join t1 on t0.k = t1.k and t0.a in (select a from t2) and exists (select from t3 where t3.a = t1.a)",
		"select sum((select count(*) from t1 where t1.a < t0.a)) from t0 group by (select max(b) from t2 where t2.k = t0.b)",
		"select k from t0 order by k limit (select count(*) from t1)",
		"select * from generate_series(1, (select count(*) from t1)::int) s",
		"values (1 in (select k from t0), (select max(k) from t1))",
		"select * from t2 where (k, a) in ((1, 1), (2, 0), (1, 1)) or k = 3 and a in (2, 3)",
		"select k from t0 where date '1999-12-30' + k < timestamp '1999-12-31 12:00' or date '1999-12-30' + k >= timestamp '2000-01-02 00:01'",
		"update t0 set a = (select count(*) from t1 where t1.a > t0.a) where b in (select b from t2)",
		"delete from t0 using t1 where t0.a = t1.k and not exists (select from t2 where t2.b < t0.b) returning t1.a",
		"select (select 'x' from t1 where t1.a > t0.a order by b limit 1) from t0",
		"select * from t0, lateral (select a::varchar(5), b::char(3), k::numeric(4,1), 'x' from t1 where t1.b <> t0.b order by 3, 1 desc limit 1) s",
		"select x, y, count(*) from (select k::numeric(4,1) x, a::varchar(3) y from t0) s join t1 on t1.k::numeric(5,2) = x group by x, y",
		"select case when true then k::numeric(4,1) else 1.25 end, coalesce(1.5, a), (select avg(b) from t1 where t1.a = t0.a) from t0",
		"select k from t0 where a = 2 and a in (select t0.b from t1 where t1.a = t0.k)",
		"select k from t0 where (random() * 0)::int + a in (select a from t1)",
		"select string_agg(k::text, ',') from (select k from t0 order by k desc) s",
		chain(12, "t0", "k"),
		chain(70, "t1", "k"),
	}
	for seed := range uint64(20) {
		c := smallTables(rand.New(rand.NewPCG(seed, 2)))
		for _, sql := range queries {
			checkAnswer(t, c, sql)
		}
	}
}

// chain joins a table to itself until there are n of it.
func chain(n int, table, column string) string {
	sql := "select count(*) from " + table + " r0"
	for i := 1; i < n; i++ {
		sql += fmt.Sprintf(" join %s r%d on r%[2]d.%s = r%d.%[3]s", table, i, column, i-1)
	}
	return sql
}

func TestCorrelatedLimits(t *testing.T) {
	for seed := range uint64(20) {
		c := smallTables(rand.New(rand.NewPCG(seed, 0)))
		checkAnswer(t, c, "select * from t0, lateral (select * from t1 where t1.a = t0.a order by b, k limit 2) top")
		checkAnswer(t, c, "select (select k from t1 where t1.a >= t0.a order by k desc limit 1 offset 1) from t0")
	}
}

func TestUnsupportedCorrelation(t *testing.T) {
	const sql = "select * from t0 full join t1 on exists (select from t2 where t2.a = t0.a and t2.b = t1.b)"
	if err := optimize.Query(bound(t, smallTables(rand.New(rand.NewPCG(0, 0))), sql), env); !sqlstate.Is(err, sqlstate.FeatureNotSupported) {
		t.Errorf("got %v", err)
	}
}
