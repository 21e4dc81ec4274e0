package engine

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/cache"
	"ankerdb/column"
)

type failingSwap struct {
	*os.File
	unreadable atomic.Bool
}

func (f *failingSwap) ReadAt(p []byte, offset int64) (int, error) {
	if f.unreadable.Load() {
		return 0, syscall.EIO
	}
	return f.File.ReadAt(p, offset)
}

// withFullCache gives the tables that are made next a cache without room. The function that it returns evicts all it can.
func withFullCache(t *testing.T, e *Engine) (swap *failingSwap, evict func()) {
	file, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	swap = &failingSwap{File: file}
	e.cache = cache.New(func() (cache.File, error) { return swap, nil }, func() int64 { return -1 }, &e.metrics.Cache)
	e.versions.UseCache(e.cache)
	return swap, func() {
		e.shed()
		e.cache.Evict(1 << 40)
	}
}

const evictedTable = `CREATE TABLE t (id int PRIMARY KEY, n bigint, s text);
	INSERT INTO t SELECT g, g % 1000, CASE WHEN g % 9 > 0 THEN 'row ' || g END FROM generate_series(1, 140000) g;
	CREATE INDEX ON t (n)`

func TestEvictionChangesNoAnswer(t *testing.T) {
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		_, evict := withFullCache(t, e)
		c, reader, plain := connect(t, e), connect(t, e), connect(t, open(t, Config{}))
		both := func(sql string) string {
			t.Helper()
			evict()
			want := plain.outcome(sql)
			c.expect(sql, want)
			return want
		}
		const digest = "SELECT count(*), sum(id::bigint * n), sum(length(s)), max(s) FROM t"
		both(evictedTable)
		then := both(digest)
		reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
		random := rand.New(rand.NewPCG(4, 4))
		statements := []string{
			"SELECT * FROM t WHERE id = %d", "UPDATE t SET n = n * 70000, s = s || repeat('x', 5000) WHERE id = %d RETURNING n",
			"DELETE FROM t WHERE id %% 20000 = %d %% 20000", "INSERT INTO t VALUES (%d, 1, 'again')", "UPDATE t SET id = -id WHERE id = %d",
			"SELECT sum(id) FROM t WHERE n = %d %% 1000", "UPDATE t SET s = 'u' || id WHERE id / 5000 = %d / 5000",
			"BEGIN; UPDATE t SET n = 0 WHERE id = %d; SELECT sum(n) FROM t; ROLLBACK",
		}
		for i := range 5 * len(statements) {
			if both(fmt.Sprintf(statements[i%len(statements)], random.IntN(140000))); i == 20 {
				evict()
				reader.expect(digest, then)
				reader.run("COMMIT")
			}
		}
		both("INSERT INTO t SELECT id + 1000000, n, s FROM t")
		both("ALTER TABLE t ADD UNIQUE (id, s)")
		both(digest)
	})
}

func TestScansReadNoSegmentThatTheZoneMapsRuleOut(t *testing.T) {
	e := open(t, Config{})
	swap, evict := withFullCache(t, e)
	c, reader := connect(t, e), connect(t, e)
	c.run("CREATE TABLE t AS SELECT g, 'row ' || g AS s FROM generate_series(1, 140000) g")
	const last = "SELECT count(*), min(s) FROM t WHERE g > 139990.5"
	c.run(last) // planning samples the table
	evict()
	swap.unreadable.Store(true)
	c.expect(last, "10 row 139991")
	swap.unreadable.Store(false)

	reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
	c.run("UPDATE t SET g = 0 WHERE g = 139991")
	reader.run("UPDATE t SET g = 150000 WHERE g = 1")
	evict()
	reader.expect(last, "11 row 1")
	c.expect(last, "9 row 139992")
}

func TestUnreadableSwapFailsOnlyStatements(t *testing.T) {
	disk, s, c := openOnSimulatedDisk(t)
	swap, evict := withFullCache(t, s.engine)
	c.run("DROP TABLE IF EXISTS t; " + evictedTable)
	c.run("UPDATE t SET n = 2, s = 'new' WHERE id = 1; DELETE FROM t WHERE id = 3")
	writer := connect(t, s.engine)
	writer.run("BEGIN; UPDATE t SET s = 'lost' WHERE id = 5")
	evict()
	swap.unreadable.Store(true)
	for _, sql := range []string{
		"SELECT sum(n) FROM t", "SELECT s FROM t WHERE id = 7", "UPDATE t SET n = 0 WHERE id = 7", "INSERT INTO t VALUES (7)",
		"SELECT id FROM t WHERE n = 5", "CHECKPOINT",
	} {
		if _, err := c.try(sql); err == nil || codeOf(err) != "58030" {
			t.Errorf("%s gave %v", sql, err)
		}
	}
	if _, err := writer.try("COMMIT"); err == nil || codeOf(err) != "58030" {
		t.Errorf("the commit gave %v", err)
	}
	if _, err := c.try("ALTER TABLE t ADD UNIQUE (s)"); err == nil || codeOf(err) != "58030" {
		t.Errorf("building a key gave %v", err)
	}
	swap.unreadable.Store(false)
	const check = "SELECT count(*), sum(n), count(*) FILTER (WHERE s = 'lost') FROM t"
	want := c.run("SELECT 139999::bigint, sum(g % 1000) - 2, 0::bigint FROM generate_series(1, 140000) g")
	c.expect(check, want)
	evict()
	c.run("CHECKPOINT")
	expectAfterPowerCut(t, disk, check, want)
}

func TestCleanSegmentsReloadFromTheCheckpoint(t *testing.T) {
	dir := t.TempDir()
	e := open(t, Config{DataDir: dir})
	_, evict := withFullCache(t, e)
	c := connect(t, e)
	c.run("CREATE TABLE t AS SELECT g AS kept, g AS a, g AS b, g AS c FROM generate_series(1, 140000) g")
	swapped := func() float64 {
		evict()
		return testutil.ToFloat64(e.metrics.Cache.WrittenBytes)
	}
	if bytes := swapped(); bytes > 0 || testutil.ToFloat64(e.metrics.Cache.EvictedBytes) == 0 {
		t.Fatalf("%v bytes of a bulk insert went to the swap file", bytes)
	}
	files := func() []string {
		names, _ := filepath.Glob(filepath.Join(dir, "*.seg"))
		return names
	}
	first := files()[0]
	c.run("UPDATE t SET a = a + 1, b = b + 1, c = c + 1")
	c.run("CHECKPOINT")
	c.run("UPDATE t SET a = a - 1 WHERE kept = 5")
	if bytes := swapped(); bytes == 0 || bytes > 4*column.SegmentRows {
		t.Errorf("%v bytes went to the swap file for one changed segment", bytes)
	}
	const check, want = "SELECT sum(kept), sum(a - kept), sum(b - kept) FROM t", "9800070000 139999 140000"
	c.expect(check, want)
	evict()
	c.run("CREATE TABLE u ()")
	c.run("CHECKPOINT")
	if slices.Contains(files(), first) {
		t.Error("evicted segments keep an outdated file")
	}
	c.expect(check, want)

	evict()
	for _, name := range files() {
		info, _ := os.Stat(name)
		if err := os.WriteFile(name, make([]byte, info.Size()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := c.try(check); err == nil || codeOf(err) != "XX001" || !strings.Contains(err.Error(), ".seg") {
		t.Errorf("damaged files gave %v", err)
	}
}
