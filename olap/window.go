package olap

import (
	"slices"

	"ankerdb/olap/window"
	"ankerdb/sql/plan"
)

func (r *run) window(n *plan.Window, d demand, out consumer) {
	calls := slices.DeleteFunc(slices.Clone(n.Calls), func(call plan.WindowCall) bool { return !d.has(call.Column) })
	if d.filters = nil; len(calls) == 0 {
		r.produce(n.Input, d, out)
		return
	}
	w := window.New(n, calls, r.columns, &r.context, &r.arena)
	for _, call := range calls {
		d = d.evaluating(call.Args...).evaluating(call.Filter, call.Frame.Key)
	}
	var keys []plan.SortKey
	for _, id := range n.Partition {
		keys = append(keys, plan.SortKey{Column: id})
	}
	sorter, collect := r.newSorter(n.Input, append(keys, n.Order...), d, unlimited)
	defer sorter.Close()
	collect()
	r.drive(w.Divide(sorter.Sorted(&r.partitioner)), out, func(lane *worker, push sink) func(int) {
		return w.NewReader(&lane.pool, push)
	})
}
