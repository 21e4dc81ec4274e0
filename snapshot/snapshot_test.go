package snapshot

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/column"
	"ankerdb/metrics"
	"ankerdb/mvcc"
	"ankerdb/types"
	"ankerdb/vmem"
)

type patient struct{}

func (patient) Interrupted() error               { return nil }
func (patient) WaitLimits() (_, _ time.Duration) { return 0, 0 }

// world is one table of two bigint columns, all zero at first.
type world struct {
	*testing.T
	backend   vmem.Backend
	metrics   *metrics.Set
	versions  *mvcc.Manager
	snapshots *Manager
	table     *mvcc.Table
}

// eachBackend is the suite's harness: every test runs on every back end that the kernel allows.
func eachBackend(t *testing.T, rows int, test func(w *world)) {
	pool, err := vmem.NewPool()
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	backends := []vmem.Backend{pool, vmem.Anonymous{}}
	if patched, err := vmem.NewCopyOnWrite(); err == nil {
		backends = append(backends, patched)
	}
	if surface, err := vmem.OpenSurface(); err == nil {
		backends = append(backends, surface)
	}
	for _, backend := range backends {
		t.Run(backend.Name(), func(t *testing.T) {
			w := &world{T: t, backend: backend, metrics: metrics.New()}
			w.versions = mvcc.NewManager(mvcc.Options{Backend: backend, Metrics: w.metrics})
			w.snapshots = NewManager(w.versions, Options{Metrics: w.metrics, ViewsPerColumn: 3, Mappings: 1000})
			txn := w.begin()
			w.table = txn.CreateTable([]types.Type{types.Of(types.Int8), types.Of(types.Int8)})
			zeros := column.Batch{Words: make([]int64, rows)}
			_, err := txn.InsertBatch(w.table, nil, []column.Batch{zeros, zeros}, rows)
			w.check(err)
			w.check(txn.Commit())
			test(w)
			w.snapshots.DropIdleViews()
			w.versions.Close()
			if w.expect(w.metrics.Views, 0, "views at the end"); backend.FileBytes() != 0 {
				t.Errorf("%d bytes were not given back", backend.FileBytes())
			}
		})
	}
}

func (w *world) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) expect(metric prometheus.Collector, want float64, what string) {
	w.Helper()
	if got := testutil.ToFloat64(metric); got != want {
		w.Errorf("%s: %g, want %g", what, got, want)
	}
}

func (w *world) begin() *mvcc.Txn {
	txn := w.versions.NewTxn(patient{})
	txn.StartStatement()
	return txn
}

func (w *world) write(txn *mvcc.Txn, row, ordinal int, value int64) {
	_, err := txn.LockRow(w.table, mvcc.RowID(row))
	w.check(err)
	txn.Update(w.table, mvcc.RowID(row), []int{ordinal}, []types.Value{types.NewWord(value)})
}

func (w *world) commitWrite(row, ordinal int, value int64) {
	txn := w.begin()
	w.write(txn, row, ordinal, value)
	w.check(txn.Commit())
}

func (w *world) trigger() *Snapshot {
	txn := w.begin()
	defer txn.Abort()
	return w.snapshots.At(txn.Timestamp(), 0)
}

func words(source column.Source) (all []int64) {
	var m column.Morsel
	for i := range source.Morsels() {
		source.Read(i, &m)
		for row := range m.Rows {
			if word, _ := m.Columns[0].Word(row); m.Visible == nil || m.Visible[row] != 0 {
				all = append(all, word)
			}
		}
	}
	return all
}

func (w *world) expectColumn(what string, source column.Source, want ...int64) {
	w.Helper()
	if got := words(source)[:len(want)]; !slices.Equal(got, want) {
		w.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (w *world) expectLive(what string, want ...int64) {
	w.Helper()
	txn := w.begin()
	defer txn.Abort()
	w.expectColumn(what, txn.Scan(w.table, []int{0}), want...)
}

// TestFigure1 follows the eight steps of the AnKerDB paper's example. The column is padded so that it is mapped.
func TestFigure1(t *testing.T) {
	eachBackend(t, 2*column.SmallRows, func(w *world) {
		const viewsPerScan = 2 // the column and row visibility

		w.expectLive("step 1: C", 0, 0, 0, 0, 0, 0)
		w.expect(w.metrics.Views, 0, "step 1: views")

		t1, t2 := w.begin(), w.begin()
		w.write(t1, 5, 0, 1)
		w.write(t1, 1, 0, 2)
		w.write(t2, 3, 0, 3)
		w.expectLive("step 2: C", 0, 0, 0, 0, 0, 0)
		w.expectColumn("step 2: T1's own writes", t1.Scan(w.table, []int{0}), 0, 2, 0, 0, 0, 1)
		w.expectColumn("step 2: T2's own writes", t2.Scan(w.table, []int{0}), 0, 0, 0, 3, 0, 0)

		w.check(t1.Commit())
		w.expectColumn("step 3: T2, through the version chains", t2.Scan(w.table, []int{0}), 0, 0, 0, 3, 0, 0)
		t2.Abort()
		w.expectLive("step 3: C", 0, 2, 0, 0, 0, 1)

		first := w.trigger()
		w.expect(w.metrics.Views, 0, "step 4: views before T3 touches the column")
		t3 := first.Open(w.table, []int{0})
		w.expect(w.metrics.Views, viewsPerScan, "step 4: views")

		t4 := w.begin()
		w.expectColumn("step 5: T4's read", t4.Scan(w.table, []int{0}), 0, 2, 0, 0)
		w.write(t4, 3, 0, 4)
		w.write(t4, 1, 0, 5)
		w.expectColumn("step 5: T3's snapshot", t3, 0, 2, 0, 0, 0, 1)

		w.check(t4.Commit())
		w.expectLive("step 6: C'", 0, 5, 0, 4, 0, 1)
		w.expectColumn("step 6: T3's snapshot", t3, 0, 2, 0, 0, 0, 1)

		second := w.trigger()
		later := second.Open(w.table, []int{0})
		w.expectColumn("step 7: the second snapshot", later, 0, 5, 0, 4, 0, 1)
		w.expectColumn("step 7: T3's snapshot beside it", t3, 0, 2, 0, 0, 0, 1)
		w.expect(w.metrics.Views, viewsPerScan+1, "step 7: views, with unchanged visibility shared")
		w.versions.Reclaim()
		held := testutil.ToFloat64(w.metrics.VersionBytes)

		t3.Close()
		first.Release()
		w.versions.Reclaim()
		if left := testutil.ToFloat64(w.metrics.VersionBytes); left >= held {
			w.Errorf("step 8: dropping the snapshot left %g of %g version bytes", left, held)
		}
		w.snapshots.DropIdleViews()
		w.expect(w.metrics.SnapshotsDropped, 1, "step 8: dropped views")
		w.expectColumn("step 8: the second snapshot", later, 0, 5, 0, 4, 0, 1)
		later.Close()
		second.Release()
	})
}

func TestAViewMadeLateShowsItsTimestamp(t *testing.T) {
	eachBackend(t, 2*column.SegmentRows, func(w *world) {
		w.commitWrite(0, 1, 7)
		s := w.trigger()
		defer s.Release()
		w.commitWrite(0, 1, 1<<40) // widens the segment too
		w.versions.Reclaim()
		scan := s.Open(w.table, []int{1})
		defer scan.Close()
		w.expectColumn("the late view", scan, 7, 0)
	})
}

func TestRollingForwardCopiesNoSegment(t *testing.T) {
	eachBackend(t, 3*column.SegmentRows, func(w *world) {
		var settled float64
		for round := range int64(20) {
			w.commitWrite(1, 0, round)
			s := w.trigger()
			scan := s.Open(w.table, []int{0})
			w.expectColumn("the view", scan, 0, round)
			scan.Close()
			if s.Release(); round == 1 {
				settled = testutil.ToFloat64(w.metrics.SegmentsCopied)
			}
		}
		w.expect(w.metrics.SnapshotsMade, 2, "views made")
		w.expect(w.metrics.SnapshotsRecycled, 19, "views recycled")
		if w.expect(w.metrics.SegmentsCopied, settled, "segments copied"); w.backend.Name() == "rewire" && settled != 1 {
			w.Errorf("%g segments were copied for writes to one", settled)
		}
	})
}

func TestARewrittenSegmentIsSharedAgainOnlyByTheKernel(t *testing.T) {
	eachBackend(t, 2*column.SegmentRows, func(w *world) {
		for round := range int64(3) {
			txn := w.begin()
			for row := range column.SegmentRows / 16 {
				w.write(txn, row, 0, round)
			}
			w.check(txn.Commit())
			s := w.trigger()
			scan := s.Open(w.table, []int{0})
			want := map[string]int{"copy": 0, "rewire": 1, "vm_snapshot": 2}[w.backend.Name()]
			if view := w.snapshots.Report(w.table)[0]; round > 0 && view.Shared != want {
				w.Errorf("round %d: the view shares %d segments, want %d", round, view.Shared, want)
			}
			w.commitWrite(0, 0, 99)
			w.expectColumn("the view", scan, round, round)
			scan.Close()
			s.Release()
		}
		w.expect(w.metrics.SnapshotsMade, 2, "views made")
	})
}

func TestBudgetsDenyViews(t *testing.T) {
	eachBackend(t, column.SegmentRows, func(w *world) {
		for round := range 4 {
			w.commitWrite(0, 0, int64(round))
			s := w.trigger()
			defer s.Release()
			scan := s.Open(w.table, []int{0})
			if (scan == nil) != (round == 3) {
				w.Fatalf("scan %d, with a budget of 3 views: %v", round+1, scan)
			} else if scan != nil {
				defer scan.Close()
			}
		}
		w.snapshots.options.Mappings = 0
		s := w.trigger()
		defer s.Release()
		if s.Open(w.table, []int{1}) != nil {
			w.Error("a view was made past the budget for mappings")
		}
		w.expect(w.metrics.SnapshotFallbacks, 2, "fallbacks")
	})
}

func TestRecentSharesASnapshotForSomeCommits(t *testing.T) {
	eachBackend(t, 10, func(w *world) {
		txn := w.begin()
		at := txn.Timestamp()
		w.snapshots.At(at, 2).Release()
		txn.Abort()
		for commits := range 4 {
			if w.snapshots.Recent(2, at+1) != nil {
				w.Error("a snapshot from before the session's own commit was shared")
			}
			s := w.snapshots.Recent(2, at)
			if (s != nil) != (commits <= 2) {
				w.Errorf("after %d commits, the shared snapshot is %v", commits, s)
			} else if s != nil {
				scan := s.Open(w.table, []int{0})
				w.expectColumn("the shared snapshot", scan, 0)
				scan.Close()
				s.Release()
			}
			w.commitWrite(0, 0, 1)
			w.versions.Reclaim()
		}
	})
}

// Each commit keeps the sum of the two columns at zero, by updates, inserts and deletions.
func TestScansStayConsistentUnderWrites(t *testing.T) {
	const rows = column.SegmentRows + 1000
	eachBackend(t, rows, func(w *world) {
		var done atomic.Bool
		var writer sync.WaitGroup
		writer.Go(func() {
			random := rand.New(rand.NewPCG(3, 4))
			totals := [2][]int64{make([]int64, rows), make([]int64, rows)}
			for i := 0; !done.Load(); i++ {
				txn, amount := w.begin(), random.Int64N(1<<random.IntN(40)+1)
				for ordinal, change := range []int64{amount, -amount} {
					row := random.IntN(rows)
					totals[ordinal][row] += change
					w.write(txn, row, ordinal, totals[ordinal][row])
				}
				w.check(txn.Insert(w.table, nil, []types.Value{types.NewWord(amount), types.NewWord(-amount)}))
				if last := w.table.RowsAt(txn.Timestamp()) - 1; i%3 == 2 && last >= rows {
					var exists bool
					if w.table.Inspect(func(s *column.Store) { exists = s.Exists(last) }); exists {
						txn.Delete(w.table, mvcc.RowID(last), false)
					}
				}
				if w.check(txn.Commit()); i%100 == 0 {
					w.versions.Reclaim()
				}
			}
		})
		var readers sync.WaitGroup
		for range 2 {
			readers.Go(func() {
				for range 15 {
					w.audit()
				}
			})
		}
		readers.Wait()
		done.Store(true)
		writer.Wait()
	})
}

func (w *world) audit() {
	txn := w.begin()
	defer txn.Abort()
	s := w.snapshots.At(txn.Timestamp(), 0)
	defer s.Release()
	var sum int64
	for ordinal := range 2 {
		scan := s.Open(w.table, []int{ordinal})
		seen := words(scan)
		scan.Close()
		if !slices.Equal(seen, words(txn.Scan(w.table, []int{ordinal}))) {
			w.Errorf("at %d, the view and the versions disagree on column %d", s.Timestamp(), ordinal)
		}
		for _, word := range seen {
			sum += word
		}
	}
	if sum != 0 {
		w.Errorf("at %d the columns add up to %d", s.Timestamp(), sum)
	}
}
