package olap_test

import (
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/join"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// reference runs a plan a row at a time, by the evaluator and nested loops.
type reference struct {
	query     *plan.Query
	evaluator plan.Evaluator
}

// relation holds a node's rows, in the order of its columns.
type relation struct {
	columns []plan.ColumnID
	rows    [][]types.Value
}

func referenceLines(q *plan.Query) (lines []string, err error) {
	r := &reference{q, plan.Evaluator{Env: env, Row: make([]types.Value, len(q.Columns))}}
	err = abort.Catch(func() {
		for _, computed := range q.Computed {
			rows := append(r.pick(computed.Root, []plan.ColumnID{computed.Column}), []types.Value{types.Null})
			if len(rows) > 2 {
				abort.On(join.SecondRowError())
			}
			r.evaluator.Params = append(r.evaluator.Params, rows[0][0])
		}
		for _, row := range r.pick(q.Root, q.RootColumns()) {
			lines = append(lines, render(q, row))
		}
	})
	return lines, err
}

func (r *reference) enter(columns []plan.ColumnID, row []types.Value) {
	for i, id := range columns {
		r.evaluator.Row[id] = row[i]
	}
}

func (r *reference) eval(exprs ...*plan.Expr) []types.Value {
	values := make([]types.Value, len(exprs))
	for i, e := range exprs {
		values[i] = abort.Value(r.evaluator.Eval(e))
	}
	return values
}

func (r *reference) passes(predicates ...*plan.Expr) bool {
	passes, err := r.evaluator.Passes(predicates)
	abort.On(err)
	return passes
}

func (r *reference) project(in relation, exprs []*plan.Expr) (rows [][]types.Value) {
	for _, row := range in.rows {
		r.enter(in.columns, row)
		rows = append(rows, r.eval(exprs...))
	}
	return rows
}

func (r *reference) refs(ids []plan.ColumnID) (exprs []*plan.Expr) {
	for _, id := range ids {
		exprs = append(exprs, r.query.Ref(id))
	}
	return exprs
}

func (r *reference) pick(n plan.Node, ids []plan.ColumnID) [][]types.Value {
	return r.project(r.run(n), r.refs(ids))
}

func (r *reference) filter(in relation, predicates []*plan.Expr) [][]types.Value {
	return slices.DeleteFunc(in.rows, func(row []types.Value) bool {
		r.enter(in.columns, row)
		return !r.passes(predicates...)
	})
}

func (r *reference) run(node plan.Node) relation {
	out := relation{columns: node.Output()}
	switch n := node.(type) {
	case *plan.Scan:
		for _, stored := range n.Table.Data.(*table).rows {
			row := make([]types.Value, len(n.Ordinals))
			for i, ordinal := range n.Ordinals {
				row[i] = stored[ordinal]
			}
			out.rows = append(out.rows, row)
		}
		out.rows = r.filter(out, n.Filters)
	case *plan.Values:
		for _, row := range n.Rows {
			out.rows = append(out.rows, r.eval(row...))
		}
	case *plan.Series:
		bounds := r.eval(n.Start, n.Stop, n.Step)
		for i := bounds[0].Word; (bounds[1].Word-i)*bounds[2].Word >= 0; i += bounds[2].Word {
			out.rows = append(out.rows, []types.Value{types.NewWord(i)})
		}
	case *plan.SharedScan:
		out.rows = r.pick(n.Source.Root, n.Source.Columns)
	case *plan.Filter:
		out.rows = r.filter(r.run(n.Input), n.Predicates)
	case *plan.Project:
		out.rows = r.project(r.run(n.Input), n.Exprs)
	case *plan.Join:
		out.rows = r.join(n)
	case *plan.Aggregate:
		out.rows = r.aggregate(n)
	case *plan.Sort:
		out.rows = r.sort(n)
	case *plan.Limit:
		out.rows = r.run(n.Input).rows
		if n.Offset != nil {
			out.rows = out.rows[min(int(r.eval(n.Offset)[0].Word), len(out.rows)):]
		}
		if n.Count != nil {
			out.rows = out.rows[:min(int(r.eval(n.Count)[0].Word), len(out.rows))]
		}
	case *plan.SetOp:
		out.rows = r.setOp(n)
	}
	return out
}

func nulls(n int) []types.Value { return slices.Repeat([]types.Value{types.Null}, n) }

func (r *reference) join(n *plan.Join) (rows [][]types.Value) {
	left, right := r.run(n.Left), r.run(n.Right)
	conditions, rightMatched := slices.Concat(n.Keys, n.Conditions), make([]bool, len(right.rows))
	for _, l := range left.rows {
		r.enter(left.columns, l)
		matches, mark := 0, types.NewBool(false)
		for i, other := range right.rows {
			if r.enter(right.columns, other); !r.passes(conditions...) {
				continue
			}
			matches, rightMatched[i] = matches+1, true
			switch n.Kind {
			case plan.Semi, plan.Anti:
			case plan.Mark:
				if n.MarkTest == nil {
					mark = types.NewBool(true)
				} else if v := r.eval(n.MarkTest)[0]; v.IsTrue() || v.Null && !mark.IsTrue() {
					mark = v
				}
			default:
				rows = append(rows, slices.Concat(l, other))
			}
		}
		switch {
		case n.Kind == plan.Single && matches > 1:
			abort.On(join.SecondRowError())
		case n.Kind == plan.Mark:
			rows = append(rows, append(slices.Clone(l), mark))
		case n.Kind == plan.Semi && matches > 0, n.Kind == plan.Anti && matches == 0:
			rows = append(rows, l)
		case matches == 0 && (n.Kind == plan.Left || n.Kind == plan.Full || n.Kind == plan.Single):
			rows = append(rows, slices.Concat(l, nulls(len(right.columns))))
		}
	}
	for i, other := range right.rows {
		if n.Kind == plan.Full && !rightMatched[i] {
			rows = append(rows, slices.Concat(nulls(len(left.columns)), other))
		}
	}
	return rows
}

func keyOf(exprs []*plan.Expr, values []types.Value) string {
	var key []byte
	for i, v := range values {
		if v.Null {
			key = append(key, 0)
		} else {
			key = types.AppendKey(append(key, 1), exprs[i].Type.ID, v)
		}
	}
	return string(key)
}

func (r *reference) aggregate(n *plan.Aggregate) (rows [][]types.Value) {
	in, numbers := r.run(n.Input), map[string]int{}
	var groups [][][]types.Value
	if len(n.Keys) == 0 {
		numbers[""], groups, rows = 0, append(groups, nil), append(rows, nil)
	}
	for i, keys := range r.project(in, n.Keys) {
		key := keyOf(n.Keys, keys)
		if _, ok := numbers[key]; !ok {
			numbers[key], groups, rows = len(groups), append(groups, nil), append(rows, keys)
		}
		groups[numbers[key]] = append(groups[numbers[key]], in.rows[i])
	}
	for g, members := range groups {
		for _, call := range n.Calls {
			rows[g] = append(rows[g], r.accumulate(call, call.Func.New(), relation{in.columns, members}))
		}
	}
	return rows
}

func (r *reference) accumulate(call plan.AggregateCall, a builtin.Accumulator, in relation) types.Value {
	seen := map[string]bool{}
	for _, row := range in.rows {
		if r.enter(in.columns, row); call.Filter != nil && !r.passes(call.Filter) {
			continue
		}
		args := r.eval(call.Args...)
		if call.Distinct {
			key := keyOf(call.Args, args)
			if seen[key] {
				continue
			}
			seen[key] = true
		}
		abort.On(a.Add(args))
	}
	return abort.Value(a.Result())
}

func (r *reference) sort(n *plan.Sort) [][]types.Value {
	in := r.run(n.Input)
	slices.SortStableFunc(in.rows, func(x, y []types.Value) int {
		for _, key := range n.Keys {
			i := slices.Index(in.columns, key.Column)
			switch a, b := x[i], y[i]; {
			case a.Null && b.Null:
			case a.Null || b.Null:
				if a.Null == key.NullsFirst {
					return -1
				}
				return 1
			default:
				if key.Descending {
					a, b = b, a
				}
				if order := types.Compare(r.query.Columns[key.Column].Type.ID, a, b); order != 0 {
					return order
				}
			}
		}
		return 0
	})
	return in.rows
}

func (r *reference) setOp(n *plan.SetOp) (rows [][]types.Value) {
	refs, others, emitted := r.refs(n.Columns), map[string]int{}, map[string]bool{}
	for b, branch := range n.Branches {
		for _, row := range r.pick(branch, n.BranchColumns[b]) {
			if b == 0 || n.Kind == plan.Union {
				rows = append(rows, row)
			} else {
				others[keyOf(refs, row)]++
			}
		}
	}
	return slices.DeleteFunc(rows, func(row []types.Value) bool {
		key := keyOf(refs, row)
		kept := others[key] > 0 == (n.Kind == plan.Intersect)
		if n.All {
			others[key]--
		} else {
			kept, emitted[key] = kept && !emitted[key], true
		}
		return !kept
	})
}
