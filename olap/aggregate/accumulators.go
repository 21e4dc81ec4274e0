package aggregate

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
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
}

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
		abort.On(s.groups[group].Add(s.row))
	}
}

func (s *accumulators) merge(other state, from, to []uint32) {
	groups := other.(*accumulators).groups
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
