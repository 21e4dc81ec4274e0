package olap

import (
	"math"
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/order"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

const unlimited = math.MaxInt

// sort produces the first limit rows in order.
func (r *run) sort(n *plan.Sort, d demand, limit int, out consumer) {
	if len(n.Keys) == 0 {
		r.produce(n.Input, d, out)
		return
	}
	sorter, collect := r.newSorter(n.Input, n.Keys, d, limit)
	defer sorter.Close()
	sorter.AllowSpilling(len(r.workers))
	if collect(); sorter.Spilled() {
		r.driveAlone(out, func(w *worker, push sink) { sorter.Merge(&w.pool, push) })
		return
	}
	store, sorted := sorter.Sorted(&r.partitioner)
	r.driveAlone(out, func(w *worker, push sink) {
		var rows []uint32
		batch := vector.NewBatch(&w.pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
			return v.Gather(store.Column(id), rows)
		})
		for rows = range slices.Chunk(sorted, vector.Size) {
			r.poll()
			push(batch.Reset(len(rows)))
		}
	})
}

// newSorter returns a sorter, and the function that fills it with a node's rows. Without keys they keep the order they have.
func (r *run) newSorter(input plan.Node, keys []plan.SortKey, d demand, limit int) (_ *order.Sorter, collect func()) {
	for _, key := range keys {
		d = d.using(key.Column)
	}
	sorter := order.New(keys, d.of(input), r.columns, limit, r.root.budget.Open(), r.context.Poll)
	into := consumer{open: func(w *worker) sink { return sorter.NewSink(&w.pool) }}
	if len(keys) == 0 {
		into = inOrder(into)
	}
	return sorter, func() { r.produce(input, d, into) }
}

// rowCount evaluates a LIMIT or OFFSET.
func (r *run) rowCount(e *plan.Expr, otherwise int, clause string, negative sqlstate.Code) int {
	if e == nil {
		return otherwise
	}
	v := abort.Value(r.context.Eval(e))
	if v.Null {
		return otherwise
	}
	if v.Word < 0 {
		abort.On(sqlstate.Errorf(negative, "%s must not be negative", clause))
	}
	return int(v.Word)
}

func (r *run) limit(n *plan.Limit, d demand, out consumer) {
	offset := r.rowCount(n.Offset, 0, "OFFSET", sqlstate.InvalidRowCountInOffset)
	count := r.rowCount(n.Count, unlimited, "LIMIT", sqlstate.InvalidRowCountInLimit)
	if count == 0 {
		return
	}
	// Projections run behind the limit, so that they see no row that it drops.
	input, d := n.Input, demand{columns: d.columns}
	for project, ok := input.(*plan.Project); ok; project, ok = input.(*plan.Project) {
		var done func()
		out, done = r.measure(project, out)
		defer done()
		d, out = r.project(project.Columns, project.Exprs, d, out)
		input = project.Input
	}
	out = limited(offset, count, out)
	if sort, ok := input.(*plan.Sort); ok {
		out, done := r.measure(sort, out)
		defer done()
		r.sort(sort, d, offset+min(count, unlimited-offset), out)
		return
	}
	r.produce(input, d, out)
}

// limited returns out behind an operator that skips rows, passes some on and then halts the pipeline.
// Workers take turns at it, which guards skip and wanted.
func limited(skip, wanted int, out consumer) consumer {
	c := out.behind(func(w *worker, next sink) sink {
		var kept, skipped vector.Mask
		subset := vector.NewSubset(&w.pool)
		return func(b *vector.Batch) {
			w.awaitTurn()
			from := min(skip, b.Rows)
			rows := min(wanted, b.Rows-from)
			skip, wanted = skip-from, wanted-rows
			if rows > 0 {
				kept.Fill(from + rows)
				skipped.Fill(from)
				kept.Remove(&skipped)
				next(subset.Where(b, &kept))
			}
			if wanted == 0 {
				abort.On(errHalted)
			}
		}
	})
	c.ordered, c.satisfied = true, func() bool { return wanted == 0 || out.isSatisfied() }
	return c
}
