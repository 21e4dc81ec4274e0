package olap

import (
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/join"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

func (r *run) join(n *plan.Join, d demand, out consumer) {
	if n.Lateral {
		abort.On(sqlstate.Errorf(sqlstate.InternalError, "a lateral join reached the executor"))
	}
	sides, enforced := splitFilters(n, d.filters)
	out = enforcing(enforced, out)
	need := d.evaluating(n.Keys...).evaluating(n.Conditions...).evaluating(n.MarkTest).columns
	j := join.New(n, need, r.columns, &r.context, &r.arena)
	buildFilters, probeFilters := sides[1], sides[0]
	if j.Build == n.Left {
		buildFilters, probeFilters = probeFilters, buildFilters
	}

	r.produce(j.Build, demand{need, buildFilters}, collector(j.Rows))
	if filters, probe := j.Index(&r.partitioner, &r.worker(0).pool); probe {
		r.produce(j.Probe, demand{need, slices.Concat(probeFilters, filters)}, out.behind(func(w *worker, next sink) sink {
			return j.NewProber(&w.pool, next).Push
		}))
	}
	r.driveRows(j.Remainder(), out, func(w *worker, push sink) func(int) { return j.NewRemainder(&w.pool, push) })
}
