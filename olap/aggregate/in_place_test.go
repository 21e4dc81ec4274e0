package aggregate

import (
	"testing"

	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// windowOf returns a batch of one column of integers, with its window.
func windowOf(pool *vector.Pool, words []int64) *vector.Batch {
	segment := &column.Segment{Cells: vector.Cells(words), Width: 8, Min: words[0], Max: words[len(words)-1]}
	batch := vector.NewBatch(pool, func(_ plan.ColumnID, v *vector.Vector) *vector.Vector {
		copy(v.ResetWords(len(words), 0), words)
		v.Min, v.Max = segment.Min, segment.Max
		return v
	}).Reset(len(words))
	batch.Window = &vector.Window{All: batch, Stored: func(plan.ColumnID) vector.Stored { return vector.Stored{Segment: segment, Run: segment.Cells} }}
	batch.Window.Live.Fill(len(words))
	return batch
}

// Groups made for a window that is then declined would reach the table twice, and so out of order.
func TestOnlyAWindowThatSuitsMakesGroups(t *testing.T) {
	node := &plan.Aggregate{Keys: []*plan.Expr{{Kind: plan.ColumnRef, Type: types.Of(types.Int8)}}}
	calls := []plan.AggregateCall{{Func: &builtin.Aggregate{Op: builtin.CountRows}}}
	var (
		arena vmem.Arena
		pool  vector.Pool
	)
	p := newPartial(node, calls, &expr.Context{}, &arena, &pool)
	if !p.addInPlace(windowOf(&pool, []int64{1, 1, 1})) || p.Len() != 1 {
		t.Errorf("one key made %d groups in place", p.Len())
	}
	if p.addInPlace(windowOf(&pool, []int64{2, 3, 4, 5, 6, 7, 8, 9})) || p.Len() != 1 {
		t.Errorf("there are %d groups after a window with too many", p.Len())
	}
}

func TestMaskedExtremeUnderAZoneMapWiderThanTheCells(t *testing.T) {
	var (
		arena vmem.Arena
		pool  vector.Pool
	)
	segment := &column.Segment{Cells: []byte{5, 200, 9}, Width: 1, Max: 300}
	s, g := newWordExtreme(&arena, &pool, builtin.Max, 0), &maskedGroup{rows: 3}
	s.grow(1)
	g.mask.Fill(g.rows)
	if s.addMasked(g, &argument{Stored: vector.Stored{Segment: segment, Run: segment.Cells}}); s.least[0]^s.flip != 200 {
		t.Errorf("the maximum is %d", s.least[0]^s.flip)
	}
}
