package optimize

import (
	"math"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// The shares of rows that are taken to pass a predicate about which statistics say nothing.
const (
	rangeSelectivity   = 1.0 / 3
	patternSelectivity = 0.1
	nullSelectivity    = 0.05
	otherSelectivity   = 0.5
)

const (
	// enoughPasses ends sampling early, with a relative error of about a sixth.
	enoughPasses = 32
	// maxSampledSize keeps long lists and the like from being evaluated for every sampled row.
	maxSampledSize = 200
	// sampleStride is a prime above catalog.SampleRows. Stepping by it visits every sampled row, out of table order.
	sampleStride = 7919
)

// scanSelectivity returns the share of a table's rows that pass the filters.
func (s *estimator) scanSelectivity(n *plan.Scan, filters []*plan.Expr) float64 {
	testable, others := partition(filters, func(filter *plan.Expr) bool {
		return sizeOf(filter) <= maxSampledSize && !filter.Contains(func(e *plan.Expr) bool {
			return e.Kind == plan.Param || e.Kind == plan.Call && e.Func.Volatility != builtin.Immutable && s.env == nil
		})
	})
	share := s.selectivity(others...)
	if len(testable) == 0 {
		return share
	}
	passed, tested := s.sample(testable)
	switch {
	case passed > 0:
		return share * float64(passed) / float64(tested)
	case tested == 0:
		return share * s.selectivity(testable...)
	}
	return share * max(min(s.selectivity(testable...), 0.5/float64(tested)), 1/clampRows(n.Table.Data.Rows()))
}

// sample evaluates filters on the sampled rows of their table. A row on which they fail does not pass.
func (s *estimator) sample(filters []*plan.Expr) (passed, tested int) {
	columns := columnsOf(filters...).list()
	samples := make([][]types.Value, len(columns))
	size := catalog.SampleRows
	if len(columns) == 0 {
		size = 1
	}
	for i, c := range columns {
		stats := s.statistics(c)
		if stats == nil {
			return 0, 0
		}
		samples[i], size = stats.Sample, min(size, len(stats.Sample))
	}
	evaluator := plan.Evaluator{Env: s.env, Row: make([]types.Value, len(s.origins))}
	for ; tested < size && passed < enoughPasses; tested++ {
		row := tested * sampleStride % size
		for i, c := range columns {
			evaluator.Row[c] = samples[i][row]
		}
		if passes, err := evaluator.Passes(filters); passes && err == nil {
			passed++
		}
	}
	return passed, tested
}

// selectivity returns the share of rows that pass all the predicates, taking them to be independent.
func (s *estimator) selectivity(predicates ...*plan.Expr) float64 {
	share := 1.0
	for _, p := range predicates {
		share *= s.predicateSelectivity(p)
	}
	return share
}

func (s *estimator) predicateSelectivity(p *plan.Expr) float64 {
	switch p.Kind {
	case plan.Const:
		return float64(p.Value.Word)
	case plan.And:
		return s.selectivity(p.Args...)
	case plan.Or:
		failing := 1.0
		for _, arm := range p.Args {
			failing *= 1 - s.predicateSelectivity(arm)
		}
		return 1 - failing
	case plan.Not:
		return 1 - s.predicateSelectivity(p.Args[0])
	case plan.IsNull:
		return nullSelectivity
	case plan.In:
		return min(float64(len(p.Args)-1)/s.valueCount(p.Args[0]), 1)
	case plan.Compare:
		return s.compareSelectivity(p)
	case plan.Call:
		if p.Func.Op == builtin.Like {
			return patternSelectivity
		}
	}
	return otherSelectivity
}

func (s *estimator) compareSelectivity(p *plan.Expr) float64 {
	left, right := p.Args[0], p.Args[1]
	if p.Op == plan.Equal || p.Op == plan.NotDistinct || p.Op == plan.NotEqual {
		equal := 1 / max(s.valueCount(left), s.valueCount(right))
		if p.Op == plan.NotEqual {
			return max(1-equal, otherSelectivity)
		}
		return equal
	}
	if !isColumn(left) || !isConst(right) {
		return rangeSelectivity
	}
	below, known := s.shareBelow(left, approximate(right.Value))
	switch {
	case !known:
		return rangeSelectivity
	case p.Op == plan.Less || p.Op == plan.LessEqual:
		return below
	}
	return 1 - below
}

// approximate returns the magnitude of a value that is held as a scaled word.
func approximate(v types.Value) float64 { return float64(v.Word) / math.Pow10(int(v.Scale)) }

// shareBelow takes a table's column to be uniform between its bounds, and a sum or a count to be
// exponentially distributed, which is the least that can be assumed of something positive with a known mean.
func (s *estimator) shareBelow(column *plan.Expr, bound float64) (share float64, known bool) {
	if n, ok := s.origins[column.Column].node.(*plan.Aggregate); ok {
		mean := s.meanResult(n, column.Column)
		return 1 - math.Exp(-max(bound, 0)/mean), mean > 0
	}
	stats := s.statistics(column.Column)
	if stats == nil || !column.Type.IsOrderedWord() {
		return 0, false
	}
	low, high := approximate(column.Type.FromWord(stats.Min)), approximate(column.Type.FromWord(stats.Max))
	return min(max((bound-low)/(high-low), 0), 1), low < high
}

// meanResult returns the mean over all groups of a count or of the sum of a table's column, and otherwise 0.
func (s *estimator) meanResult(n *plan.Aggregate, c plan.ColumnID) float64 {
	i := slices.IndexFunc(n.Calls, func(call plan.AggregateCall) bool { return call.Column == c && call.Filter == nil && !call.Distinct })
	if i < 0 {
		return 0
	}
	call, groupSize := n.Calls[i], rowsOf(n.Input)/rowsOf(n)
	if call.Func.Op == builtin.CountRows || call.Func.Op == builtin.Count {
		return groupSize
	}
	if call.Func.Op != builtin.Sum || !isColumn(call.Args[0]) || !call.Args[0].Type.IsOrderedWord() {
		return 0
	}
	mean := 0.0
	if stats := s.statistics(call.Args[0].Column); stats != nil {
		for _, v := range stats.Sample {
			mean += approximate(v) / float64(len(stats.Sample))
		}
	}
	return groupSize * mean
}

// valueCount estimates how many values e has before any filter. Unlike spreadOf it does not depend on selectivities.
func (s *estimator) valueCount(e *plan.Expr) float64 {
	if e.IsFixed() {
		return 1
	}
	if !isColumn(e) {
		return unknownDistinct
	}
	if stats := s.statistics(e.Column); stats != nil {
		return clampRows(stats.Distinct)
	}
	if n := s.origins[e.Column].node; n != nil {
		return clampRows(rowsOf(n))
	}
	return 2
}
