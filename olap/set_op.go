package olap

import (
	"slices"
	"sync"

	"ankerdb/olap/keys"
	"ankerdb/olap/spill"
	"ankerdb/olap/tally"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// produceBranch pushes one branch's rows under the set operation's own columns.
func (r *run) produceBranch(n *plan.SetOp, branch int, d demand, out consumer) {
	refs := make([]*plan.Expr, len(n.Columns))
	for i, id := range n.BranchColumns[branch] {
		refs[i] = plan.NewColumnRef(id, r.columns[id].Type)
	}
	d, out = r.project(n.Columns, refs, d, out)
	r.produce(n.Branches[branch], d, out)
}

func (r *run) setOp(n *plan.SetOp, d demand, out consumer) {
	if n.Kind == plan.Union && n.All {
		for branch := range n.Branches {
			r.produceBranch(n, branch, d, out)
		}
		return
	}
	// The first branch is one side of the tally, and the others are the second.
	t := tally.New(r.kindsOf(n.Columns), r.root.budget.Open(), 0, 1, r.context.Poll)
	defer t.Close()
	for branch := range n.Branches {
		r.produceBranch(n, branch, d.using(n.Columns...), counting(n.Columns, t, min(branch, 1)))
	}
	if out = enforcing(d.filters, out); !t.Spilled() {
		r.driveRows(t.Table.Len(), out, func(w *worker, push sink) func(int) { return r.newCopier(n, t, &w.pool, push) })
		return
	}
	r.Spill.Metrics.Spills.SetOperation.Inc()
	t.Finish()
	r.driveParts(out, func(part int, push sink) {
		t.EachIn(part, min(len(r.workers), spill.Fanout), func(inner *tally.Tally) {
			var pool vector.Pool
			defer pool.Release()
			pushCopies := r.newCopier(n, inner, &pool, push)
			for from := 0; from < inner.Table.Len(); from += vector.Size {
				pushCopies(from)
			}
		})
	})
}

// newCopier returns a function that pushes the result's copies of vector.Size rows of a tally, from a number on.
func (r *run) newCopier(n *plan.SetOp, t *tally.Tally, pool *vector.Pool, push sink) func(from int) {
	numbers := pool.Positions()[:0]
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		return t.Table.Load(v, slices.Index(n.Columns, id), numbers)
	})
	flush := func() {
		if r.poll(); len(numbers) > 0 {
			push(batch.Reset(len(numbers)))
		}
		numbers = numbers[:0]
	}
	return func(from int) {
		for number := from; number < min(from+vector.Size, t.Table.Len()); number++ {
			for range copies(n, t.Counts[0][number], t.Counts[1][number]) {
				if numbers = append(numbers, uint32(number)); len(numbers) == vector.Size {
					flush()
				}
			}
		}
		flush()
	}
}

func (r *run) kindsOf(ids []plan.ColumnID) []keys.Kind {
	kinds := make([]keys.Kind, len(ids))
	for i, id := range ids {
		kinds[i] = keys.KindOf(r.columns[id].Type, r.columns[id].Type)
	}
	return kinds
}

// counting returns a consumer that adds its rows to one side of a tally.
func counting(ids []plan.ColumnID, t *tally.Tally, side int) consumer {
	var mu sync.Mutex
	return consumer{open: func(*worker) sink {
		columns := make([]*vector.Vector, len(ids))
		return func(b *vector.Batch) {
			for i, id := range ids {
				columns[i] = b.Column(id)
			}
			mu.Lock()
			defer mu.Unlock()
			t.Add(columns, b.Rows, side)
		}
	}}
}

// copies returns how often a row is in the result, given how often it is in each branch.
func copies(n *plan.SetOp, left, right int64) int64 {
	if !n.All {
		left, right = min(left, 1), min(right, 1)
	}
	switch n.Kind {
	case plan.Intersect:
		return min(left, right)
	case plan.Except:
		return max(left-right, 0)
	}
	return 1
}
