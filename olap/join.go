package olap

import (
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/join"
	"ankerdb/olap/scan"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// builtJoin is a join whose build side is indexed, with the results of Index.
type builtJoin struct {
	*join.Join
	filters []scan.RuntimeFilter
	probe   bool
}

func (r *run) join(n *plan.Join, d demand, out consumer) {
	if n.Lateral {
		abort.On(sqlstate.Errorf(sqlstate.InternalError, "a lateral join reached the executor"))
	}
	sides, enforced := splitFilters(n, d.filters)
	out = enforcing(enforced, out)
	need := d.evaluating(n.Keys...).evaluating(n.Conditions...).evaluating(n.MarkTest).columns
	j, kept := r.keptJoin(n, need)
	if !kept {
		buildLeft := n.BuildLeft && n.Kind != plan.Mark
		j = r.build(n, buildLeft, demand{need, sides[sideOf(buildLeft)]})
	}
	if j.probe {
		filters := slices.Concat(sides[sideOf(j.Probe == n.Left)], j.filters)
		r.produce(j.Probe, demand{need, filters}, out.behind(func(w *worker, next sink) sink {
			return j.NewProber(&w.pool, next).Push
		}))
	}
	if rows := j.Remainder(); rows > 0 {
		r.driveRows(rows, out, func(w *worker, push sink) func(int) { return j.NewRemainder(&w.pool, push) })
	}
}

func sideOf(left bool) int {
	if left {
		return 0
	}
	return 1
}

func (r *run) build(n *plan.Join, buildLeft bool, d demand) builtJoin {
	j := join.New(n, buildLeft, d.columns, r.columns, &r.context, &r.arena)
	r.produce(j.Build, d, collector(j.Rows))
	filters, probe := j.Index(&r.partitioner, &r.worker(0).pool)
	return builtJoin{j, filters, probe}
}

// keptJoin serves a join in a recursion whose build side is the same in every round. That side is built once,
// and without runtime filters, which hold only for one round.
func (r *run) keptJoin(n *plan.Join, need []plan.ColumnID) (_ builtJoin, ok bool) {
	if r.recursion == nil {
		return builtJoin{}, false
	}
	if j, ok := r.root.joins[n]; ok {
		j.Rewind()
		return j, true
	}
	buildLeft := n.BuildLeft
	if left := r.varies(n.Left); r.recursion.rounds >= settlingRounds && left != r.varies(n.Right) {
		buildLeft = !left
	}
	buildLeft = buildLeft && n.Kind != plan.Mark
	if r.varies(*n.Inputs()[sideOf(buildLeft)]) {
		return builtJoin{}, false
	}
	j := r.lastingFork().build(n, buildLeft, demand{columns: need})
	remember(&r.root.joins, n, j)
	return j, true
}
