// Package order sorts rows, or finds the first few in an order.
//
// Rows that compare equal stay in the order in which they were added. Rows that outgrow their share of
// memory are sorted a load at a time into runs on disk, which are then merged.
package order

import (
	"sync"
	"sync/atomic"

	"ankerdb/olap/kernel"
	"ankerdb/olap/partition"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// Sorter collects rows from any number of goroutines.
type Sorter struct {
	keys    []plan.SortKey
	stored  []plan.ColumnID
	columns []plan.ColumnInfo
	limit   int
	// workers is 0 unless the sorter may spill.
	workers int
	poll    func()
	// cutoff is the first key of the last row that is wanted so far. Rows behind it are dropped as they come.
	cutoff atomic.Pointer[types.Value]

	mu sync.Mutex
	// load and runs are guarded by mu, as is the making of file and writers at the first run.
	load *load
	runs []*sortedRun
	file *spill.File
	// writers has an element for each run that is being written.
	writers chan struct{}
}

// load is the rows that are sorted together in memory.
type load struct {
	spill.Holding
	arena       vmem.Arena
	rows, spare *vector.Store
	sorting     sorting
}

// sortingBytes is the memory that sorting takes for each row.
const sortingBytes = 40

// New makes a sorter for the stored columns, which include the keys. Only the first limit rows are wanted.
// poll is called now and then, and may abort. The caller closes the sorter.
func New(keys []plan.SortKey, stored []plan.ColumnID, columns []plan.ColumnInfo, limit int, account *spill.Account, poll func()) *Sorter {
	s := &Sorter{keys: keys, stored: stored, columns: columns, limit: limit, poll: poll}
	s.load = s.newLoad(account)
	return s
}

// AllowSpilling lets a sorter with keys spill, when that many goroutines add to it.
func (s *Sorter) AllowSpilling(workers int) { s.workers = workers }

// Close frees the rows. No sink may be running.
func (s *Sorter) Close() {
	s.load.release()
	s.file.Close()
}

func (s *Sorter) newLoad(account *spill.Account) *load {
	l := &load{Holding: spill.Holding{Account: account}}
	l.rows, l.spare = vector.NewStore(&l.arena, s.stored), vector.NewStore(&l.arena, s.stored)
	return l
}

func (l *load) release() {
	l.Set(0)
	l.arena.Release()
}

// slack is the number of rows beyond twice the limit that are collected before the worst are dropped.
const slack = 1024

// NewSink returns a function that adds batches on one goroutine.
func (s *Sorter) NewSink(pool *vector.Pool) func(*vector.Batch) {
	var mask vector.Mask
	subset, buffer := vector.NewSubset(pool), pool.Vector()
	return func(b *vector.Batch) {
		if cutoff := s.cutoff.Load(); cutoff != nil {
			s.reachCutoff(&mask, b.Column(s.keys[0].Column), *cutoff)
			if b = subset.Where(b, &mask); b == nil {
				return
			}
		}
		b.Preload(s.stored)
		if write := s.add(b, buffer); write != nil {
			write()
		}
	}
}

// add returns the function that writes a run, if the batch has filled the load.
func (s *Sorter) add(b *vector.Batch, buffer *vector.Vector) (write func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.load
	if l.rows.Append(b); (l.rows.Rows-slack)/2 > s.limit {
		s.dropWorst(l, buffer)
	}
	if l.Set(l.rows.Bytes() + l.spare.Bytes() + l.rows.Rows*sortingBytes); s.workers > 0 && s.isFull() {
		return s.detach()
	}
	return nil
}

// reachCutoff selects the rows that are not behind the cutoff.
func (s *Sorter) reachCutoff(mask *vector.Mask, v *vector.Vector, cutoff types.Value) {
	key := s.keys[0]
	t, op, wordOp := s.columns[key.Column].Type, plan.LessEqual, kernel.LessEqual
	if key.Descending {
		op, wordOp = plan.GreaterEqual, kernel.GreaterEqual
	}
	if v.Form == vector.Words && !t.IsFloat() && cutoff.Bytes == "" && cutoff.Scale == v.Scale {
		mask.Fill(v.Len)
		kernel.KeepCompareConst(mask[:], wordOp, v.Words, cutoff.Word)
	} else {
		*mask = vector.Mask{}
		for row := range v.Len {
			mask.SetIf(row, !v.IsNull(row) && op.Holds(types.Compare(t.ID, v.Value(row), cutoff)))
		}
	}
	mask.RemoveNulls(v)
	for row, null := range v.Nulls {
		mask.SetIf(row, null && key.NullsFirst)
	}
}

func (s *Sorter) dropWorst(l *load, buffer *vector.Vector) {
	rows, best := l.rows, s.sort(l, nil)
	if last := rows.Column(s.keys[0].Column).Value(int(best[len(best)-1])); !last.Null {
		s.cutoff.Store(&last)
	}
	l.spare.Clear()
	for i := range rows.Columns {
		for from := 0; from < len(best); from += vector.Size {
			buffer.Gather(&rows.Columns[i], best[from:min(from+vector.Size, len(best))])
			l.spare.Columns[i].Append(&l.arena, &buffer.Data)
		}
	}
	l.spare.Rows = len(best)
	l.rows, l.spare = l.spare, l.rows
}

// Sorted returns the collected rows and the numbers of the wanted ones in order, unless the sorter has spilled.
// No sink may be running.
func (s *Sorter) Sorted(p *partition.Partitioner) (*vector.Store, []uint32) {
	return s.load.rows, s.sort(s.load, p)
}

// sort stays on the calling goroutine if it has no partitioner.
func (s *Sorter) sort(l *load, p *partition.Partitioner) []uint32 {
	t := &l.sorting
	t.poll, t.keys = s.poll, t.keys[:0]
	for _, key := range s.keys {
		t.keys = append(t.keys, sortKey{key, s.columns[key.Column].Type, l.rows.Column(key.Column)})
	}
	return t.run(&l.arena, l.rows.Rows, p)[:min(s.limit, l.rows.Rows)]
}
