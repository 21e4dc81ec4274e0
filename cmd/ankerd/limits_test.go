package main

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"
)

var fullSize = flag.Bool("full-size", false, "test the stated sizes in full, which takes minutes and gigabytes")

var slowStatements = map[string]string{
	"regular expression": "SELECT repeat('ab', 5000000) ~ '(a|b){200}c'",
	"replacement":        "SELECT regexp_replace(repeat('ab', 20000000), 'a|.*c', '', 'g')",
	"back reference":     "SELECT repeat('ab', 50000) ~ '(.*)(.*)\\1\\2c'",
	"like":               "SELECT repeat('a', 5000000) || g LIKE '%' || repeat('a_', 5000) || 'b%' FROM generate_series(1, 9) g",
	"repeat":             "SELECT max(length(repeat('x', 10000000 + g % 2)))" + endless,
	"factorial":          "SELECT count(factorial(32000 + g % 2))" + endless,
	"power":              "SELECT count(power(9.9, 100000 + g % 2))" + endless,
	"set function":       "SELECT count(*) FROM generate_series(1.0, 1e15)",
	"sort":               "SELECT md5(a::text) FROM t ORDER BY 1 OFFSET 1000000000",
	"ordered aggregate":  "SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY s) FROM t",
	"window":             "SELECT max(length(w)) FROM (SELECT string_agg(s, '') OVER (ORDER BY a) w FROM t WHERE a < 20000) x",
	"recursion":          "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
	"cross join":         "SELECT count(*) FROM t x, t y WHERE x.a + y.a < 0",
	"key build":          "ALTER TABLE t ADD UNIQUE (s, a), ADD UNIQUE (a, s), ADD UNIQUE (s), ADD UNIQUE (a)",
	"ordered index":      "CREATE INDEX ON t (s); SELECT s FROM t WHERE s > '5' ORDER BY s LIMIT 1",
	"rewrite":            "ALTER TABLE t ALTER s TYPE numeric USING factorial(a % 2 + 5000)",
	"update":             "UPDATE t SET s = md5(s)",
	"copy":               "COPY (SELECT g" + endless + ") TO STDOUT",
	"constant folding":   "SELECT 1 IN (" + strings.Repeat("length(factorial(30000)::text), ", 3000) + "1)",
	"join ordering":      strings.Repeat("SELECT 1 FROM t a, t b, t c, t d, t e, t f, t g, t h, t i, t j UNION ALL ", 300) + "SELECT 1",
	"sleep":              "SELECT pg_sleep(1000)",
}

func TestWorkStops(t *testing.T) {
	const timeout, generous = 100 * time.Millisecond, 5 * time.Second
	p := startProcess(t, buildServer(t), "--in-memory")
	c, other := p.connect(t), p.connect(t)
	c.run("CREATE TABLE t AS SELECT g a, md5(g::text) s FROM generate_series(1, 1000000) g")
	for name, sql := range slowStatements {
		start := time.Now()
		// The sleep catches a statement that a fast machine finishes in time.
		_, err := c.try(fmt.Sprintf("SET statement_timeout = %d; %s; SELECT pg_sleep(1000)", timeout.Milliseconds(), sql))
		late := time.Since(start) - timeout
		if t.Logf("%s: %v late", name, late); codeOf(err) != "57014" || late > generous {
			t.Errorf("%s gave %v", name, err)
		}
	}
	for function, code := range map[string]string{"pg_cancel_backend": "57014", "pg_terminate_backend": "57P01"} {
		victim, ended := p.connect(t), make(chan error)
		go func() {
			_, err := victim.try(slowStatements["regular expression"])
			ended <- err
		}()
		for other.run(fmt.Sprintf("SELECT state FROM pg_stat_activity WHERE pid = %d", victim.PID())) != "active" {
			time.Sleep(timeout)
		}
		other.run(fmt.Sprintf("SELECT %s(%d)", function, victim.PID()))
		if err := <-ended; codeOf(err) != code {
			t.Errorf("%s gave %v", function, err)
		}
	}

	// These clients never read their results.
	for range 8 {
		p.connect(t).Exec(t.Context(), "SELECT s, s, s FROM t")
	}
	other.run("SET statement_timeout = '30s'")
	for i := range 5 {
		other.expect("UPDATE t SET a = -a WHERE a = "+fmt.Sprint(i+1)+"; SELECT count(*) FROM t WHERE a < 0", fmt.Sprint(i+1))
	}
}

// acrossRestart runs the check after the load, and again after a restart.
func acrossRestart(t *testing.T, binary string, load, check func(c client)) {
	dir := t.TempDir()
	for _, steps := range [][]func(client){{load, check}, {check}} {
		p := startProcess(t, binary, "--data-dir", dir)
		for _, step := range steps {
			step(p.connect(t))
		}
		p.stop()
		t.Logf("peak of %d MiB", p.peak.Load()>>20)
	}
}

func TestStatedSizes(t *testing.T) {
	binary, tables, bytes, rows := buildServer(t), 100, 10_000_000, 200_000
	if *fullSize {
		tables, bytes, rows = 2000, 100_000_000, 10_000_000
	}
	t.Run("many tables", func(t *testing.T) {
		var columns, sums []string
		for i := range 20 {
			columns, sums = append(columns, fmt.Sprintf("g + %d c%[1]d", i)), append(sums, fmt.Sprintf("count(DISTINCT c%d %% 2)", i))
		}
		rowsOf := func(table int) int { return []int{5000, 10}[table%2] }
		acrossRestart(t, binary, func(c client) {
			for i := range tables {
				c.run(fmt.Sprintf("CREATE TABLE t%d AS SELECT %s FROM generate_series(1, %d) g", i, strings.Join(columns, ", "), rowsOf(i)))
			}
		}, func(c client) {
			for i := range tables {
				c.expect(fmt.Sprintf("SELECT count(*) + %s FROM t%d", strings.Join(sums, " + "), i), fmt.Sprint(rowsOf(i)+40))
			}
		})
	})
	t.Run("large value", func(t *testing.T) {
		value := strings.Repeat("0123456789", bytes/10)
		acrossRestart(t, binary, func(c client) {
			c.run("CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, '" + value + "')")
			c.run("UPDATE t SET s = s || '!' WHERE id = 1")
		}, func(c client) {
			if c.run("SELECT s FROM t") != value+"!" {
				t.Error("the value has changed")
			}
		})
	})
	t.Run("large transaction", func(t *testing.T) {
		acrossRestart(t, binary, func(c client) {
			c.run(fmt.Sprintf("CREATE TABLE t (id int PRIMARY KEY, n bigint); INSERT INTO t SELECT g, g FROM generate_series(1, %d) g", rows))
			c.run("UPDATE t SET n = n + 1")
		}, func(c client) { c.expect("SELECT count(*) FROM t WHERE n = id + 1", fmt.Sprint(rows)) })
	})
}
