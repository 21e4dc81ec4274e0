package olap_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/metrics"
	"ankerdb/olap"
	"ankerdb/olap/spill"
	"ankerdb/sqlstate"
)

// memoryDisk keeps temporary files in memory.
type memoryDisk struct {
	open atomic.Int64
	// fault, if not nil, is asked before a file is made or written, and after it is read.
	fault func(action string, data []byte) error
}

type memoryFile struct {
	disk *memoryDisk
	mu   sync.Mutex
	data []byte
}

func (d *memoryDisk) try(action string, data []byte) error {
	if d.fault == nil {
		return nil
	}
	return d.fault(action, data)
}

func (d *memoryDisk) CreateTemporary() (spill.Storage, error) {
	if err := d.try("create", nil); err != nil {
		return nil, err
	}
	d.open.Add(1)
	return &memoryFile{disk: d}, nil
}

func (f *memoryFile) WriteAt(data []byte, offset int64) (int, error) {
	if err := f.disk.try("write", data); err != nil {
		return 0, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.data = append(f.data, make([]byte, max(int(offset)+len(data)-len(f.data), 0))...)
	return copy(f.data[offset:], data), nil
}

func (f *memoryFile) ReadAt(data []byte, offset int64) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n := copy(data, f.data[offset:])
	if err := f.disk.try("read", data); err != nil {
		return 0, err
	}
	return n, nil
}

func (f *memoryFile) Close() error {
	f.disk.open.Add(-1)
	f.data = nil
	return nil
}

var counters = metrics.New()

func spilling(workers int, share int64) *olap.Execution {
	x := execution(workers)
	x.Spill = spill.Options{Disk: new(memoryDisk), Share: share, FileLimit: -1, Metrics: counters}
	return x
}

func checkClosed(t *testing.T, sql string, x *olap.Execution) {
	t.Helper()
	if disk, ok := x.Spill.Disk.(*memoryDisk); ok && disk.open.Load() != 0 {
		t.Fatalf("%s: %d temporary files are left open", sql, disk.open.Load())
	}
}

const (
	series = " generate_series(1, 40000) "
	// holes has a NULL in every thousandth row.
	holes = " (SELECT nullif(j, j / 1000 * 1000) * 3 j FROM" + series + "j) h"
	// skewed has the key 1 in three rows of four.
	skewed = " (SELECT j, CASE WHEN j % 4 > 0 THEN 1 ELSE j END k FROM" + series + "j) s"
)

// largeQueries have many blocks in a partition, and are too large for the reference. Those with a top ORDER BY have one order.
var largeQueries = map[prometheus.Counter]string{
	counters.Spills.Sort: `
		SELECT i, md5(i::text) FROM $ i ORDER BY 2 DESC
		SELECT j FROM #holes ORDER BY j % 100 NULLS FIRST, j / 7.0 DESC LIMIT 30000 OFFSET 10
		SELECT i FROM (SELECT i FROM $ i ORDER BY -i OFFSET 0) t ORDER BY i % 3`,
	counters.Spills.Aggregate: `
		SELECT i % 15000, count(*), sum(i / 8.0), max(i::text), bool_or(i % 7 = 0) FROM $ i GROUP BY 1
		SELECT DISTINCT (j % 9000)::text, j % 2 FROM #holes
		SELECT count(DISTINCT j), count(*), sum(DISTINCT j % 30000) FILTER (WHERE j % 2 = 0), min(j) FROM #holes
		SELECT k, count(DISTINCT j % 20000), count(DISTINCT j::text) FILTER (WHERE j > 9), avg(j) FROM #skewed GROUP BY k
		SELECT i % 5000, string_agg(i::text, ',') FROM (SELECT i FROM $ i ORDER BY -i) t GROUP BY 1
		SELECT k, array_agg(j ORDER BY -j), percentile_disc(0.5) WITHIN GROUP (ORDER BY j) FROM #skewed GROUP BY k
		SELECT i % 7000, i % 3, count(*) FROM $ i GROUP BY CUBE (1, 2)
		SELECT sum(n) FROM (SELECT count(*) n FROM $ i GROUP BY floor(random() * 9000)) t`,
	counters.Spills.SetOperation: `
		SELECT i::text FROM $ i UNION SELECT j::text FROM #holes
		SELECT i % 9000 FROM $ i INTERSECT ALL SELECT j % 12000 FROM #holes
		SELECT j % 9000 FROM #holes EXCEPT ALL SELECT i / 2.0 FROM $ i`,
	counters.Spills.Join: `
		SELECT i, j FROM $ i JOIN #holes ON i = j
		SELECT i, j FROM $ i FULL JOIN #holes ON i::text = j::text AND i % 5 > 0
		SELECT i, j FROM $ i FULL JOIN #skewed ON i = k AND (i + j) % 3 = 0
		SELECT i, j FROM $ i LEFT JOIN #skewed ON i = k AND j < 10 * i
		SELECT i FROM $ i WHERE EXISTS (SELECT FROM #skewed WHERE k = i AND j < 9 * i)
		SELECT i FROM $ i WHERE NOT EXISTS (SELECT FROM #skewed WHERE k = i AND j < 9 * i)
		SELECT i, (SELECT j FROM #skewed WHERE k = i AND j / 2 = 10000 * i AND j % 2 = i) FROM $ i
		SELECT i, i IN (SELECT j FROM #holes) FROM $ i
		SELECT j, j NOT IN (SELECT i FROM $ i) FROM #holes
		SELECT j, j IN (SELECT 3 FROM $ i) FROM #holes
		SELECT i, nullif(i, 4) IN (SELECT nullif(j, 8) FROM #skewed WHERE k = i) FROM $ i
		SELECT i, nullif(i, 6) IN (SELECT j FROM #holes WHERE coalesce(j, 20) > i * i) FROM generate_series(1, 30) i
		SELECT i, i * 9000 > ALL (SELECT j FROM #holes WHERE j IS NOT NULL OR i = 20) FROM generate_series(1, 30) i
		WITH RECURSIVE r(n) AS (SELECT i FROM $ i UNION ALL SELECT i FROM r JOIN (SELECT i FROM $ i JOIN #holes ON i = j LIMIT 99999) c ON i = 2 * n) TABLE r`,
}

func eachLargeQuery(visit func(sql string, spills prometheus.Counter)) {
	names := strings.NewReplacer("$", series, "#holes", holes, "#skewed", skewed)
	for spills, queries := range largeQueries {
		for sql := range strings.Lines(strings.TrimSpace(queries)) {
			visit(names.Replace(strings.TrimSpace(sql)), spills)
		}
	}
}

func TestSpillingKeepsAnswers(t *testing.T) {
	eachLargeQuery(func(sql string, spills prometheus.Counter) {
		q := prepare(t, sql)
		answer := func(x *olap.Execution) []string {
			lines, err := execute(q, x)
			if checkClosed(t, sql, x); err != nil {
				t.Fatalf("%s: %v\n%s", sql, err, sqlstate.From(err).Detail)
			}
			if spills != counters.Spills.Sort {
				slices.Sort(lines)
			}
			return lines
		}
		before := testutil.ToFloat64(counters.SpilledBytes)
		want := answer(spilling(2, 1<<30))
		if testutil.ToFloat64(counters.SpilledBytes) != before {
			t.Errorf("%s: spilled although it fits", sql)
		}
		ways := []*olap.Execution{spilling(3, 512<<10), spilling(1, 32<<10)}
		if testing.Short() {
			ways = ways[:1]
		}
		for _, x := range ways {
			before := testutil.ToFloat64(spills)
			if got := answer(x); !slices.Equal(got, want) {
				t.Errorf("%s\n%d workers: %s", sql, x.Workers, difference(got, want))
			}
			if testutil.ToFloat64(spills) == before {
				t.Errorf("%s\n%d workers: did not spill", sql, x.Workers)
			}
			swapSides(q, func() bool { return true })
		}
	})
}

// spillingQueries has one query for each way to spill.
var spillingQueries = []string{
	"SELECT note FROM big ORDER BY note",
	"SELECT id % 2000, max(note), count(DISTINCT name) FROM big GROUP BY 1",
	"SELECT note FROM big EXCEPT SELECT note FROM mid",
	"SELECT a.id, b.note FROM big a FULL JOIN big b ON a.id = b.id",
}

// failAtEachStage runs each spilling query with a fault that arm makes, set off early, late and at points between.
func failAtEachStage(t *testing.T, want sqlstate.Code, arm func(x *olap.Execution, due func() bool)) {
	t.Helper()
	for _, sql := range spillingQueries {
		q, failures := prepare(t, sql), 0
		for at := int64(1); ; at += 1 + at {
			var steps atomic.Int64
			x := spilling(1+failures%3, 32<<10)
			arm(x, func() bool { return steps.Add(1) == at })
			_, err := execute(q, x)
			if checkClosed(t, sql, x); steps.Load() < at && err == nil {
				break
			}
			if failures++; !sqlstate.Is(err, want) {
				t.Fatalf("%s, at step %d: got %v, want %s", sql, at, err, want)
			}
		}
		if failures == 0 {
			t.Errorf("%s: nothing failed", sql)
		}
	}
}

func TestFaultsOfTemporaryFiles(t *testing.T) {
	for _, c := range []struct {
		action string
		err    error
		want   sqlstate.Code
	}{
		{"create", syscall.EMFILE, sqlstate.IOError},
		{"write", fmt.Errorf("write: %w", syscall.ENOSPC), sqlstate.DiskFull},
		{"read", syscall.EIO, sqlstate.IOError},
		{"read", io.EOF, sqlstate.IOError},
		{"read", nil, sqlstate.DataCorrupted},
	} {
		failAtEachStage(t, c.want, func(x *olap.Execution, due func() bool) {
			x.Spill.Disk = &memoryDisk{fault: func(action string, data []byte) error {
				if action != c.action || !due() {
					return nil
				}
				if c.err == nil {
					data[len(data)/2] ^= 4
				}
				return c.err
			}}
		})
	}
}

func TestInterruptStopsSpilling(t *testing.T) {
	failAtEachStage(t, sqlstate.QueryCanceled, func(x *olap.Execution, due func() bool) {
		x.Interrupted = func() error {
			if due() {
				return sqlstate.Errorf(sqlstate.QueryCanceled, "canceled")
			}
			return nil
		}
	})
}

func TestFileLimit(t *testing.T) {
	for _, sql := range spillingQueries {
		for limit, refused := range map[int64]bool{0: true, 20 << 10: true, 8 << 20: false} {
			x := spilling(2, 32<<10)
			x.Spill.FileLimit = limit
			_, err := execute(prepare(t, sql), x)
			if checkClosed(t, sql, x); (err != nil) != refused || refused && !sqlstate.Is(err, sqlstate.ConfigurationLimitExceeded) {
				t.Errorf("%s with a limit of %d: got %v", sql, limit, err)
			}
		}
	}
}

func TestSecondRowInAnotherChunk(t *testing.T) {
	q := prepare(t, "SELECT (SELECT j FROM"+skewed+" WHERE k = i AND j IN (i, 39998 + i)) FROM"+series+"i")
	for range 2 {
		if _, err := execute(q, spilling(1, 32<<10)); !sqlstate.Is(err, sqlstate.CardinalityViolation) {
			t.Errorf("got %v", err)
		}
		swapSides(q, func() bool { return true })
	}
}

func TestStringsCountTowardsTheShare(t *testing.T) {
	const wide = " (SELECT i, repeat('x', 2000) || i s FROM generate_series(1, 5000) i) t"
	for _, sql := range []string{
		"SELECT s FROM" + wide + " ORDER BY -i", "SELECT DISTINCT s FROM" + wide, "SELECT max(s) FROM" + wide + " GROUP BY i",
		"SELECT string_agg(s, '') FROM" + wide + " GROUP BY i", "SELECT t.s, u.s FROM" + wide + " JOIN" + strings.TrimSuffix(wide, "t") + "u USING (i)",
	} {
		x := spilling(1, 2<<20)
		x.Spill.Disk = &memoryDisk{fault: func(string, []byte) error { return syscall.EROFS }}
		if _, err := execute(prepare(t, sql), x); !sqlstate.Is(err, sqlstate.IOError) {
			t.Errorf("%s: got %v, want an attempt to spill", sql, err)
		}
	}
}
