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
		s := join.NewSpiller(n, buildLeft, need, r.columns, &r.context, r.root.budget.Open(), len(r.workers))
		defer s.Close()
		r.produce(s.Build, demand{need, sides[sideOf(buildLeft)]}, consumer{open: func(w *worker) sink { return s.NewBuildSink(w.id, &w.pool) }})
		if s.Spilled() {
			r.joinSpilled(s, demand{need, sides[sideOf(!buildLeft)]}, out)
			return
		}
		j = r.index(s.Join)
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

// joinSpilled goes on with a join whose build side is on disk. d is the demand on the probe side.
func (r *run) joinSpilled(s *join.Spiller, d demand, out consumer) {
	d.filters = slices.Concat(d.filters, s.EndBuild(&r.worker(0).pool))
	r.produce(s.Probe, d, consumer{open: func(w *worker) sink { return s.NewProbeSink(w.id, &w.pool) }})
	s.EndProbe()
	r.driveParts(out, s.PushPart)
}

func (r *run) index(j *join.Join) builtJoin {
	filters, probe := j.Index(&r.partitioner, &r.worker(0).pool)
	return builtJoin{j, filters, probe}
}

// keptJoin serves a join in a recursion whose build side is the same in every round. That side is built once,
// and without runtime filters, which hold only for one round. It never spills.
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
	f := r.lastingFork()
	kept := join.New(n, buildLeft, need, f.columns, &f.context, &f.arena)
	f.produce(kept.Build, demand{columns: need}, collector(kept.Rows))
	j := f.index(kept)
	remember(&r.root.joins, n, j)
	return j, true
}
