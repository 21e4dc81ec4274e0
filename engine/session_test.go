package engine

import (
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/column"
	"ankerdb/sqlstate"
)

func TestClassification(t *testing.T) {
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		c := connect(t, e)
		c.run("CREATE TABLE k (id int PRIMARY KEY, v int); INSERT INTO k SELECT i, i FROM generate_series(1, 10000) i")
		analytic, served := "OLAP on a snapshot", e.metrics.Scans.Rewired
		if e.config.Homogeneous {
			analytic, served = "OLAP through versions", e.metrics.Scans.Versions
		} else if strings.HasPrefix(e.Backend(), "copy") {
			served = e.metrics.Scans.Copied
		} else if e.Backend() == "vm_snapshot" {
			served = e.metrics.Scans.CopyOnWrite
		}
		classify := func(sql, want string) {
			t.Helper()
			if got, _, _ := strings.Cut(c.run("EXPLAIN "+sql), ","); got != "Processing: "+want {
				t.Errorf("%s: %q, want %q", sql, got, want)
			}
		}
		classify("SELECT v FROM k WHERE id = 1", "OLTP")
		classify("UPDATE k SET v = 0 WHERE id IN (1, 2)", "OLTP")
		classify("DELETE FROM k WHERE v = 1", "OLTP through versions")
		classify("SELECT sum(v) FROM k", analytic)
		before := testutil.ToFloat64(served)
		if c.expect("SELECT sum(v) FROM k", "50005000"); testutil.ToFloat64(served) != before+1 {
			t.Error("the scan was not served as EXPLAIN said")
		}
		c.run("BEGIN; DELETE FROM k WHERE id = 1")
		classify("SELECT sum(v) FROM k", "OLTP through versions")
	})
}

func TestSnapshotIntervalSharesButNeverHidesOwnCommits(t *testing.T) {
	e := open(t, Config{})
	reader, writer := connect(t, e), connect(t, e)
	const sum, increment = "SELECT sum(v) FROM k", "UPDATE k SET v = v + 1 WHERE id = 1"
	writer.run("CREATE TABLE k (id int PRIMARY KEY, v int); INSERT INTO k VALUES (1, 0)")
	reader.run("SET anker.snapshot_interval = 2")
	for _, want := range []string{"0", "0", "0", "3", "3"} {
		reader.expect(sum, want)
		writer.run(increment)
	}
	reader.run(increment)
	reader.expect(sum, "6")
}

func TestLiteralsShareOnePlan(t *testing.T) {
	c := connect(t, open(t, Config{}))
	c.run("CREATE TABLE k (id int PRIMARY KEY, name varchar(3))")
	c.expect("INSERT INTO k VALUES (1, 'a')", "INSERT 0 1")
	c.expect("INSERT INTO k VALUES (2, 'b''c')", "INSERT 0 1")
	c.expect("INSERT INTO k VALUES (3, 'long')", "22001")
	c.expect("SELECT name FROM k WHERE id = 1", "a")
	c.expect("SELECT name FROM k WHERE id = 2", "b'c")
	if shapes := len(c.session.cache.byShape); shapes != 2 {
		t.Errorf("%d plans were cached for two shapes", shapes)
	}
	c.expect("SELECT name FROM k WHERE id = 2.5", "")
	c.expect("SELECT name FROM k WHERE id = 4294967297", "")
	c.expect("SELECT name FROM k WHERE id = 'x'", "22P02")
	c.run("DROP TABLE k; CREATE TABLE k (name int, id text PRIMARY KEY); INSERT INTO k VALUES (7, '1')")
	c.expect("SELECT name FROM k WHERE id = 1", "42883")
	c.expect("SELECT name FROM k WHERE id = '1'", "7")
}

func TestVacuumReturnsTheMemoryOfDeletedRows(t *testing.T) {
	e := open(t, Config{SnapshotBackend: "rewire"})
	c := connect(t, e)
	c.run("CREATE TABLE k (id int PRIMARY KEY, v text); INSERT INTO k SELECT i, i::text FROM generate_series(1, 100000) i")
	c.run("DELETE FROM k WHERE id > 10")
	c.run("VACUUM")
	c.session.catalog().Lookup("", "k").Stored().Table.Inspect(func(store *column.Store) {
		if store.Rows() != 10 || e.backend.FileBytes() != 0 {
			t.Errorf("10 rows take %d slots and %d bytes of the file", store.Rows(), e.backend.FileBytes())
		}
	})
	c.expect("SELECT v FROM k WHERE id = 7", "7")
	c.expect("INSERT INTO k VALUES (7, '')", "23505")
}

func TestABadCopyChangesNothing(t *testing.T) {
	c := connect(t, open(t, Config{}))
	c.run("CREATE TABLE k (id int PRIMARY KEY, v int NOT NULL DEFAULT 5, note text)")
	for data, want := range map[string]string{"1\t1\n1\t2\n": "23505", "1\t1\n2\t\\N\n": "23502", "1\t1\n2\tx\n": "22P02"} {
		c.copyIn = data
		if _, err := c.try("COPY k (id, v) FROM STDIN"); err == nil || codeOf(err) != want || !strings.Contains(sqlstate.From(err).Where, "line 2") {
			t.Errorf("%q gives %v, want %s at line 2", data, err, want)
		}
	}
	c.copyIn = "9\n"
	c.expect("COPY k (id) FROM STDIN", "COPY 1")
	c.expect("SELECT * FROM k", "9 5 NULL")
}
