package window

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/types"
)

// aggregate runs an aggregate function over frames. A frame that extends the last one adds to its state.
// Any other is put together from the blocks of a segment tree, which are computed when first needed.
type aggregate struct {
	context *expr.Context
	f       *builtin.Aggregate
	args    []vector.Data
	// filter may be nil.
	filter *vector.Data
	rows   int
	row    []types.Value

	// state has taken the rows of taken, and gave result.
	state  builtin.Accumulator
	taken  frame
	result types.Value
	// blocks[level][i] has taken the i-th run of blockRows(level) rows, or is nil.
	blocks [levels][]builtin.Accumulator
}

const (
	// Each block is made of 1<<fanoutBits blocks of the level below.
	fanoutBits = 2
	levels     = 15
	// shortSpan is the size up to which rows are added one by one, which also rounds floats as PostgreSQL does.
	shortSpan = 32
)

func blockRows(level int) int { return 8 << (fanoutBits * level) }

func (r *reader) newAggregate(c int) function {
	call, frameOf := r.calls[c], r.newFramer(c)
	a := &aggregate{
		context: r.context, f: call.Aggregate, args: r.operands[c][:len(call.Args)],
		rows: len(r.rows), row: make([]types.Value, len(call.Args)),
	}
	if call.Filter != nil {
		a.filter = &r.operands[c][len(call.Args)]
	}
	return func(p *place) types.Value { return a.over(frameOf(p)) }
}

func (a *aggregate) over(f frame) types.Value {
	switch last := a.taken; {
	case a.state != nil && f == last:
		return a.result
	case a.state != nil && f[0].from == last[0].from && f[0].to >= last[0].to && f == frame{f[0]} && last == frame{last[0]}:
		a.addRows(a.state, span{max(last[0].to, f[0].from), f[0].to})
	default:
		a.state = a.context.NewAccumulator(a.f)
		for _, s := range f {
			a.addSpan(s)
		}
	}
	a.taken, a.result = f, abort.Value(a.state.Result())
	return a.result
}

func (a *aggregate) addRows(state builtin.Accumulator, s span) {
	for at := s.from; at < s.to; at++ {
		if at%vector.Size == vector.Size-1 {
			a.context.Poll()
		}
		if a.filter == nil || a.filter.Value(at).IsTrue() {
			for i := range a.args {
				a.row[i] = a.args[i].Value(at)
			}
			abort.On(state.Add(a.row))
		}
	}
}

// addSpan takes the largest blocks that fit, from left to right. The first frame of a partition is often its only one,
// or the start of a running one, so a span that lies behind all that was taken builds no blocks.
func (a *aggregate) addSpan(s span) {
	if s.size() <= shortSpan || s.from >= max(a.taken[0].to, a.taken[2].to) {
		a.addRows(a.state, s)
		return
	}
	fits := func(level int) bool { return s.from&(blockRows(level)-1) == 0 && blockRows(level) <= s.size() }
	head := span{s.from, (s.from + blockRows(0) - 1) &^ (blockRows(0) - 1)}
	a.addRows(a.state, head)
	for s.from = head.to; fits(0); {
		level := 0
		for fits(level + 1) {
			level++
		}
		abort.On(a.state.Merge(a.block(level, s.from/blockRows(level))))
		s.from += blockRows(level)
	}
	a.addRows(a.state, s)
}

func (a *aggregate) block(level, i int) builtin.Accumulator {
	if a.blocks[level] == nil {
		a.blocks[level] = make([]builtin.Accumulator, a.rows/blockRows(level))
	}
	if known := a.blocks[level][i]; known != nil {
		return known
	}
	state := a.context.NewAccumulator(a.f)
	if level == 0 {
		a.addRows(state, span{i * blockRows(0), (i + 1) * blockRows(0)})
	} else {
		for part := range 1 << fanoutBits {
			abort.On(state.Merge(a.block(level-1, i<<fanoutBits+part)))
		}
	}
	a.blocks[level][i] = state
	return state
}
