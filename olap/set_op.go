package olap

import (
	"slices"
	"sync"

	"ankerdb/olap/keys"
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
	table := keys.NewTable(&r.arena, r.kindsOf(n.Columns))
	// counts holds how often each distinct row came from the first branch, and from the others.
	var counts [2][]int64
	for branch := range n.Branches {
		r.produceBranch(n, branch, d.using(n.Columns...), r.tally(n.Columns, table, &counts[min(branch, 1)]))
	}
	for side := range counts {
		counts[side] = vector.Extend(&r.arena, counts[side], table.Len())
	}
	r.driveRows(table.Len(), enforcing(d.filters, out), func(w *worker, push sink) func(int) {
		numbers := w.pool.Positions()[:0]
		batch := vector.NewBatch(&w.pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
			return table.Load(v, slices.Index(n.Columns, id), numbers)
		})
		flush := func() {
			if r.poll(); len(numbers) > 0 {
				push(batch.Reset(len(numbers)))
			}
			numbers = numbers[:0]
		}
		return func(from int) {
			for number := from; number < min(from+vector.Size, table.Len()); number++ {
				for range copies(n, counts[0][number], counts[1][number]) {
					if numbers = append(numbers, uint32(number)); len(numbers) == vector.Size {
						flush()
					}
				}
			}
			flush()
		}
	})
}

func (r *run) kindsOf(ids []plan.ColumnID) []keys.Kind {
	kinds := make([]keys.Kind, len(ids))
	for i, id := range ids {
		kinds[i] = keys.KindOf(r.columns[id].Type, r.columns[id].Type)
	}
	return kinds
}

// tally returns a consumer that counts each distinct row.
func (r *run) tally(ids []plan.ColumnID, table *keys.Table, counts *[]int64) consumer {
	var mu sync.Mutex
	return consumer{open: func(w *worker) sink {
		inserter, numbers, columns := table.NewInserter(&w.pool), w.pool.Positions(), make([]*vector.Vector, len(ids))
		return func(b *vector.Batch) {
			for i, id := range ids {
				columns[i] = b.Column(id)
			}
			mu.Lock()
			defer mu.Unlock()
			inserter.Insert(columns, numbers[:b.Rows])
			*counts = vector.Extend(&r.arena, *counts, table.Len())
			for _, number := range numbers[:b.Rows] {
				(*counts)[number]++
			}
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
