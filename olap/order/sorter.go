// Package order sorts rows, or finds the first few in an order.
//
// Rows that compare equal stay in the order in which they were added.
package order

import (
	"sync"
	"sync/atomic"

	"ankerdb/olap/kernel"
	"ankerdb/olap/partition"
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
	arena   *vmem.Arena
	poll    func()
	// cutoff is the first key of the last row that is wanted so far. Rows behind it are dropped as they come.
	cutoff atomic.Pointer[types.Value]

	mu          sync.Mutex
	rows, spare *vector.Store // guarded by mu, as is sorting
	sorting     sorting
}

// New makes a sorter for the stored columns, which include the keys. Only the first limit rows are wanted.
// poll is called now and then, and may abort.
func New(keys []plan.SortKey, stored []plan.ColumnID, columns []plan.ColumnInfo, limit int, arena *vmem.Arena, poll func()) *Sorter {
	return &Sorter{
		keys: keys, stored: stored, columns: columns, limit: limit, arena: arena, poll: poll,
		rows: vector.NewStore(arena, stored), spare: vector.NewStore(arena, stored),
	}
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
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.rows.Append(b); (s.rows.Rows-slack)/2 > s.limit {
			s.dropWorst(buffer)
		}
	}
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

func (s *Sorter) dropWorst(buffer *vector.Vector) {
	rows, best := s.Sorted(nil)
	if last := rows.Column(s.keys[0].Column).Value(int(best[len(best)-1])); !last.Null {
		s.cutoff.Store(&last)
	}
	s.spare.Clear()
	for i := range rows.Columns {
		for from := 0; from < len(best); from += vector.Size {
			buffer.Gather(&rows.Columns[i], best[from:min(from+vector.Size, len(best))])
			s.spare.Columns[i].Append(s.arena, &buffer.Data)
		}
	}
	s.spare.Rows = len(best)
	s.rows, s.spare = s.spare, s.rows
}

// Sorted returns the collected rows and the numbers of the wanted ones in order. No sink may be running.
// Without a partitioner, it stays on the calling goroutine.
func (s *Sorter) Sorted(p *partition.Partitioner) (*vector.Store, []uint32) {
	t := &s.sorting
	t.poll, t.keys = s.poll, t.keys[:0]
	for _, key := range s.keys {
		t.keys = append(t.keys, sortKey{key, s.columns[key.Column].Type, s.rows.Column(key.Column)})
	}
	return s.rows, t.run(s.arena, s.rows.Rows, p)[:min(s.limit, s.rows.Rows)]
}
