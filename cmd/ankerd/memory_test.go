package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"golang.org/x/sys/unix"
)

const (
	testedLimit = 256 << 20
	endless     = " FROM generate_series(1, 2000000000) g"
)

var greedyStatements = map[string]string{
	"sort":           "SELECT g" + endless + " ORDER BY -g",
	"sort of text":   "SELECT repeat('x', 500) || g" + endless + " ORDER BY 1",
	"join":           "SELECT count(*)" + endless + " JOIN generate_series(1, 2000000000) h ON g = -h",
	"groups":         "SELECT g::text, max(g::text), avg(g)" + endless + " GROUP BY 1",
	"distinct":       "SELECT count(DISTINCT g::bigint * 7919)" + endless,
	"window":         "SELECT sum(g) OVER (ORDER BY -g)" + endless,
	"recursion":      "WITH RECURSIVE r(s) AS (SELECT 'x' UNION ALL SELECT s || s FROM r) SELECT count(s) FROM r",
	"string_agg":     "SELECT string_agg(repeat('x', 100) || g, ',')" + endless,
	"array_agg":      "SELECT array_agg(g)" + endless,
	"ordered":        "SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY g)" + endless,
	"json_agg":       "SELECT json_agg(repeat('x', 100) || g)" + endless,
	"repeat":         "SELECT repeat('x', 20000000 + g)" + endless + " ORDER BY 1",
	"array_fill":     "SELECT array_fill(1, ARRAY[16000000])",
	"split":          "SELECT count(*) FROM unnest(string_to_array(repeat('a,', 15000000), ','))",
	"jsonb":          "SELECT ('[' || repeat('1,', 20000000) || '1]')::jsonb",
	"cursor":         "DECLARE c CURSOR WITH HOLD FOR SELECT g" + endless,
	"insert":         "INSERT INTO t SELECT -g, md5(g::text)" + endless,
	"wide insert":    "INSERT INTO t SELECT -g, repeat('x', 20000) || g" + endless,
	"update":         "UPDATE t SET s = repeat('y', 10000) || id",
	"long statement": "SELECT 1 IN (" + strings.Repeat("1,", 3_000_000) + "1)",
}

type endlessRows struct{ next int }

func (r *endlessRows) Read(p []byte) (int, error) {
	rows := p[:0]
	for ; len(rows)+300 < len(p); r.next++ {
		rows = fmt.Appendf(rows, "%d\t%0200d\n", -r.next-1, r.next)
	}
	return len(rows), nil
}

type endlessLine struct{}

func (endlessLine) Read(p []byte) (int, error) { return copy(p, strings.Repeat("1", len(p))), nil }

func checkRefusal(t *testing.T, err error) {
	t.Helper()
	if codeOf(err) != "53200" || !strings.Contains(err.Error(), "256MiB") {
		t.Errorf("got %v, want a refusal that names the limit", err)
	}
}

// startLimited starts a server under testedLimit. within runs a subtest that must stay near the limit and leave table t alone.
func startLimited(t *testing.T, binary string, args ...string) (p *process, within func(name string, work func(*testing.T, client))) {
	p = startProcess(t, binary, append(args, "--memory-limit", "256MiB")...)
	p.connect(t).run("CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t SELECT g, 'x' FROM generate_series(1, 100000) g")
	return p, func(name string, work func(*testing.T, client)) {
		t.Run(name, func(t *testing.T) {
			c := p.connect(t)
			work(t, c)
			c.expect("SELECT count(DISTINCT id) FROM t WHERE s = 'x'", "100000")
			p.checkPeak(t, testedLimit)
		})
	}
}

// checkPeak tests the most resident memory since its last call.
func (p *process) checkPeak(t *testing.T, limit int64) {
	t.Helper()
	peak := p.peak.Swap(0)
	if t.Logf("peak of %d MiB", peak>>20); peak > limit*5/4 {
		t.Error("that is more than a quarter above the limit")
	}
}

func TestMemoryLimit(t *testing.T) {
	p, within := startLimited(t, buildServer(t), "--in-memory")
	for name, sql := range greedyStatements {
		within(name, func(t *testing.T, c client) {
			_, err := c.try(sql)
			checkRefusal(t, err)
		})
	}
	for name, rows := range map[string]io.Reader{"copy": &endlessRows{}, "copy of one line": endlessLine{}} {
		within(name, func(t *testing.T, c client) {
			_, err := c.CopyFrom(t.Context(), rows, "COPY t FROM STDIN")
			checkRefusal(t, err)
		})
	}
	within("long message", func(t *testing.T, c client) {
		_, err := c.try("SELECT '" + strings.Repeat("x", 200<<20) + "'")
		checkRefusal(t, err)
	})
	within("portal", func(t *testing.T, c client) { checkRefusal(t, fetchOneRow(c, "SELECT repeat('x', 100), g"+endless)) })
	within("prepared statements", func(t *testing.T, c client) {
		var err error
		for i := 0; err == nil; i++ {
			_, err = c.Prepare(t.Context(), fmt.Sprint("s", i), fmt.Sprintf("SELECT %d, '%s'", i, strings.Repeat("x", 200_000)), nil)
		}
		checkRefusal(t, err)
		c.run("DEALLOCATE ALL")
	})
	within("many sessions", func(t *testing.T, _ client) {
		var sessions sync.WaitGroup
		for _, name := range slices.Repeat([]string{"sort", "sort of text", "groups", "array_agg", "repeat", "insert"}, 4) {
			c := p.connect(t)
			sessions.Go(func() {
				_, err := c.try(strings.Replace(greedyStatements[name], "-g, md5", fmt.Sprintf("-g * 64 - %d, md5", c.PID()%64), 1))
				checkRefusal(t, err)
			})
		}
		sessions.Wait()
	})
	for _, removal := range []string{"DELETE FROM f", "DELETE FROM f WHERE id % 4 > 0", "TRUNCATE f"} {
		within("full, then "+removal, func(t *testing.T, c client) {
			c.run("CREATE TABLE f (id serial PRIMARY KEY, s text)")
			rows := fill(c)
			c.expect("SELECT count(*) FROM f WHERE length(s) > 300", fmt.Sprint(rows))
			c.run(removal)
			c.run(filling)
			c.run("VACUUM")
			c.run("DROP TABLE f")
		})
	}
}

const filling = "INSERT INTO f (s) SELECT repeat('x', 300) || random() FROM generate_series(1, 10000)"

func fill(c client) (rows int) {
	for ; ; rows += 10000 {
		if _, err := c.try(filling); err != nil {
			if checkRefusal(c.t, err); rows*320 < testedLimit*2/5 {
				c.t.Errorf("only %d rows fit", rows)
			}
			return rows
		}
	}
}

func fetchOneRow(c client, sql string) (failure error) {
	for _, message := range []pgproto3.FrontendMessage{&pgproto3.Parse{Query: sql}, &pgproto3.Bind{}, &pgproto3.Execute{MaxRows: 1}, &pgproto3.Sync{}} {
		c.Frontend().Send(message)
	}
	if err := c.Frontend().Flush(); err != nil {
		return err
	}
	for {
		switch message, err := c.ReceiveMessage(c.t.Context()); message := message.(type) {
		case nil:
			return err
		case *pgproto3.ErrorResponse:
			failure = pgconn.ErrorResponseToPgError(message)
		case *pgproto3.ReadyForQuery:
			return failure
		}
	}
}

func TestFailedMappingCostsOneStatement(t *testing.T) {
	p := startProcess(t, buildServer(t), "--in-memory")
	c := p.connect(t)
	c.run("CREATE TABLE t (a bigint); INSERT INTO t SELECT generate_series(1, 3000000); CREATE TABLE u (a bigint, b bigint)")
	var unlimited unix.Rlimit
	limit := func(to *unix.Rlimit, old *unix.Rlimit) {
		if err := unix.Prlimit(p.command.Process.Pid, unix.RLIMIT_AS, to, old); err != nil {
			t.Fatal(err)
		}
	}
	limit(nil, &unlimited)
	// The runtime cannot outlive a refusal of its own, so there is room for a thread and not for these ranges.
	for _, sql := range []string{"SELECT g" + endless + " ORDER BY -g", "INSERT INTO u SELECT g, g" + endless} {
		limit(&unix.Rlimit{Cur: uint64(p.status("VmSize")) + 200<<20, Max: unlimited.Max}, nil)
		if _, err := c.try(sql); codeOf(err) != "53200" {
			t.Errorf("%s gave %v", sql, err)
		}
	}
	limit(&unlimited, nil)
	c.expect("INSERT INTO u SELECT a, a FROM t; SELECT count(DISTINCT b) FROM u", "3000000")
}
