package aggregate

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// pollRows is the number of calls to an accumulator between two polls.
const pollRows = 256

// accumulators runs any aggregate through its builtin definition.
type accumulators struct {
	context *expr.Context
	f       *builtin.Aggregate
	groups  []builtin.Accumulator
	row     []types.Value
	// collects tells that the accumulators keep their rows, which then take about collected bytes.
	collects  bool
	collected int
}

// accumulatorBytes is the memory of a typical accumulator that keeps no rows.
const accumulatorBytes = 96

func newAccumulators(context *expr.Context, call plan.AggregateCall) *accumulators {
	// Only sorters, and aggregates with results of any length, grow with their rows.
	_, sorts := context.NewAccumulator(call.Func).(*sorter)
	result := call.Func.Result
	bounded := result.IsWord() || result.ID == types.Numeric || result.ID == types.Interval
	return &accumulators{context: context, f: call.Func, row: make([]types.Value, len(call.Args)), collects: sorts || !bounded}
}

func (s *accumulators) bytes() int { return len(s.groups)*accumulatorBytes + s.collected }

func (s *accumulators) grow(groups int) {
	s.groups = vector.Grown(s.groups, groups)
	for len(s.groups) < groups {
		s.groups = append(s.groups, s.context.NewAccumulator(s.f))
	}
}

func (s *accumulators) add(g *assignment, args []*vector.Vector) {
	for i, group := range g.numbers {
		if i%pollRows == pollRows-1 {
			s.context.Poll()
		}
		for a, arg := range args {
			s.row[a] = arg.Value(i)
		}
		if abort.On(s.groups[group].Add(s.row)); s.collects {
			s.collected += len(s.row)*vector.ValueBytes/2 + types.BytesIn(s.row)
		}
	}
}

func (s *accumulators) merge(other state, from, to []uint32) {
	o := other.(*accumulators)
	groups := o.groups
	s.collected += o.collected / max(len(groups), 1) * len(to)
	for i, group := range to {
		if i%pollRows == pollRows-1 {
			s.context.Poll()
		}
		abort.On(s.groups[group].Merge(groups[from[i]]))
	}
}

func (s *accumulators) result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32) {
	dst.Reset(f.Result, len(groups))
	for i, group := range groups {
		dst.Set(i, abort.Value(s.groups[group].Result()))
	}
	dst.Finish()
}
