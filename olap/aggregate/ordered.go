package aggregate

import (
	"cmp"
	"slices"

	"ankerdb/olap/expr"
	"ankerdb/olap/order"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// InOrder turns a call that must get its rows sorted into a plain call of an aggregate that sorts them.
// As in PostgreSQL, DISTINCT sorts too, which shows in the results of aggregates such as array_agg.
func InOrder(call plan.AggregateCall, context *expr.Context) plan.AggregateCall {
	if len(call.Order) == 0 && (!call.Distinct || call.Func.Op != builtin.OtherAggregate) {
		return call
	}
	o := &ordering{context: context, f: call.Func, arity: len(call.Args), distinct: call.Distinct}
	args, keys := slices.Clone(call.Args), slices.Clone(call.Order)
	for i := 0; call.Distinct && i < len(args); i++ {
		keys = append(keys, plan.OrderExpr{Expr: args[i]})
	}
	for _, key := range keys {
		at := slices.IndexFunc(args, key.Expr.Equals)
		if at < 0 {
			at, args = len(args), append(args, key.Expr)
		}
		if !slices.ContainsFunc(o.keys, func(k orderKey) bool { return k.at == at }) {
			o.keys = append(o.keys, orderKey{key, at})
		}
	}
	o.width = len(args)
	sorting := &builtin.Aggregate{Name: call.Func.Name, Result: call.Func.Result, New: func() builtin.Accumulator { return &sorter{ordering: o} }}
	return plan.AggregateCall{Column: call.Column, Func: sorting, Args: args, Filter: call.Filter}
}

// ordering describes rows of width values: the arity arguments of f, and then the keys that are not among them.
type ordering struct {
	context      *expr.Context
	f            *builtin.Aggregate
	arity, width int
	keys         []orderKey
	distinct     bool
}

type orderKey struct {
	plan.OrderExpr
	at int
}

func (o *ordering) compare(x, y []types.Value) int {
	for _, key := range o.keys {
		a, b := x[key.at], y[key.at]
		order := vector.Bit(b.Null == key.NullsFirst) - vector.Bit(a.Null == key.NullsFirst)
		if key.Descending {
			a, b = b, a
		}
		if !a.Null && !b.Null && a != b {
			order = types.Compare(key.Expr.Type.ID, a, b)
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// sorter keeps one group's rows until the result is asked for.
type sorter struct {
	*ordering
	values []types.Value
}

func (s *sorter) Add(args []types.Value) (err error) {
	s.values, err = vmem.Append(s.values, args...)
	return err
}

func (s *sorter) Merge(other builtin.Accumulator) error { return s.Add(other.(*sorter).values) }

// pollSteps is the number of comparisons between two polls.
const pollSteps = 1 << 14

func (s *sorter) Result() (types.Value, error) {
	type entry struct {
		prefix uint64
		at     int
	}
	var entries []entry
	if err := vmem.Allocate(len(s.values)/s.width*16, func() { entries = make([]entry, len(s.values)/s.width) }); err != nil {
		return types.Null, err
	}
	first, steps := s.keys[0], 0
	for i := range entries {
		entries[i] = entry{order.Prefix(first.Expr.Type, s.values[i*s.width+first.at], first.Descending, first.NullsFirst), i * s.width}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if steps++; steps%pollSteps == 0 {
			s.context.Poll()
		}
		if a.prefix != b.prefix {
			return cmp.Compare(a.prefix, b.prefix)
		}
		return cmp.Or(s.compare(s.values[a.at:], s.values[b.at:]), a.at-b.at)
	})
	state := s.context.NewAccumulator(s.f)
	for i, e := range entries {
		if i%pollSteps == pollSteps-1 {
			s.context.Poll()
		}
		if s.distinct && i > 0 && s.compare(s.values[entries[i-1].at:], s.values[e.at:]) == 0 {
			continue
		}
		if err := state.Add(s.values[e.at:][:s.arity]); err != nil {
			return types.Null, err
		}
	}
	return state.Result()
}
