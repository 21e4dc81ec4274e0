package olap

import (
	"slices"

	"ankerdb/column"
	"ankerdb/olap/aggregate"
	"ankerdb/olap/scan"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

func (r *run) aggregate(n *plan.Aggregate, d demand, out consumer) {
	below := demand{filters: filtersThrough(d.filters, n.KeyColumns, n.Keys)}.evaluating(n.Keys...)
	onKeys := slices.DeleteFunc(slices.Clone(d.filters), func(f scan.RuntimeFilter) bool { return !slices.Contains(n.KeyColumns, f.Column) })
	out = enforcing(onKeys, out)
	var (
		calls   []plan.AggregateCall
		carried demand
	)
	for _, call := range n.Calls {
		if d.has(call.Column) || slices.ContainsFunc(call.Args, (*plan.Expr).IsVolatile) {
			call = aggregate.InOrder(call, &r.context)
			calls, below = append(calls, call), below.evaluating(call.Args...).evaluating(call.Filter)
			if !call.Distinct {
				carried = carried.evaluating(call.Args...).evaluating(call.Filter)
			}
		}
	}

	a := aggregate.New(n, calls, carried.columns, &r.context, r.root.budget.Open(), len(r.workers))
	defer a.Close()
	r.produce(n.Input, below, consumer{open: func(w *worker) sink { return a.NewSink(w.id, &w.pool) }})
	if a.Spilled() {
		a.Divide(&r.partitioner)
		r.driveParts(out, a.PushPart)
		return
	}
	r.readGroups(a.Merge(&r.partitioner, &r.worker(0).pool), out)
}

// readGroups pushes the groups of all partials in one pipeline, since each may be too small to share out.
func (r *run) readGroups(partials []*aggregate.Partial, out consumer) {
	type morsel struct {
		partial *aggregate.Partial
		from    int
	}
	var morsels []morsel
	for _, p := range partials {
		for from := 0; from < p.Len(); from += column.MorselRows {
			morsels = append(morsels, morsel{p, from})
		}
	}
	r.drive(len(morsels), out, func(w *worker, push sink) func(int) {
		read := aggregate.NewReader(&w.pool, push)
		return func(number int) {
			m := morsels[number]
			for from := m.from; from < min(m.partial.Len(), m.from+column.MorselRows); from += vector.Size {
				read(m.partial, from)
			}
		}
	})
}
