package olap

import (
	"slices"

	"ankerdb/olap/aggregate"
	"ankerdb/olap/scan"
	"ankerdb/sql/plan"
)

func (r *run) aggregate(n *plan.Aggregate, d demand, out consumer) {
	below := demand{filters: filtersThrough(d.filters, n.KeyColumns, n.Keys)}.evaluating(n.Keys...)
	onKeys := slices.DeleteFunc(slices.Clone(d.filters), func(f scan.RuntimeFilter) bool { return !slices.Contains(n.KeyColumns, f.Column) })
	out = enforcing(onKeys, out)
	var calls []plan.AggregateCall
	for _, call := range n.Calls {
		if d.has(call.Column) || slices.ContainsFunc(call.Args, (*plan.Expr).IsVolatile) {
			calls, below = append(calls, call), below.evaluating(call.Args...).evaluating(call.Filter)
		}
	}

	partials := make([]*aggregate.Partial, len(r.workers))
	partialOf := func(w *worker) *aggregate.Partial {
		if partials[w.id] == nil {
			partials[w.id] = aggregate.NewPartial(n, calls, &r.context, &r.arena, &w.pool)
		}
		return partials[w.id]
	}
	r.produce(n.Input, below, consumer{open: func(w *worker) sink { return partialOf(w).Push }})
	if !slices.ContainsFunc(partials, func(p *aggregate.Partial) bool { return p != nil }) {
		partialOf(r.worker(0))
	}

	for _, p := range r.mergePartials(slices.DeleteFunc(partials, func(p *aggregate.Partial) bool { return p == nil })) {
		r.driveRows(p.Len(), out, func(w *worker, push sink) func(int) { return p.NewReader(&w.pool, push) })
	}
}

// mergePartials halves the partials in parallel rounds. Each merge uses only the buffers of the partial that it fills.
func (r *run) mergePartials(partials []*aggregate.Partial) []*aggregate.Partial {
	for len(partials) > 2 {
		kept := (len(partials) + 1) / 2
		r.drive(len(partials)-kept, consumer{}, func(*worker, sink) func(int) {
			return func(i int) { partials[i].Absorb(partials[kept+i]) }
		})
		partials = partials[:kept]
	}
	partials = append(partials, nil)
	return partials[0].Finish(partials[1])
}
