package optimize_test

import (
	"fmt"
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

type row = []types.Value

// frame holds the values of some columns, inside those of the enclosing queries.
type frame struct {
	columns []plan.ColumnID
	values  row
	outer   *frame
}

func (f *frame) value(c plan.ColumnID) types.Value {
	for ; f != nil; f = f.outer {
		if i := slices.Index(f.columns, c); i >= 0 {
			return f.values[i]
		}
	}
	panic(fmt.Sprintf("column %d is not in scope", c))
}

func (f *frame) row(columns []plan.ColumnID) row {
	result := make(row, len(columns))
	for i, c := range columns {
		result[i] = f.value(c)
	}
	return result
}

// reference runs a plan, optimized or not, in the most direct way: nested loops, and a subquery afresh for each row.
// SQL errors unwind as panics.
type reference struct {
	query  *plan.Query
	params row
	shared map[*plan.Shared][]row
}

var errTwoRows = sqlstate.Errorf(sqlstate.CardinalityViolation, "more than one row")

func must[T any](value T, err error) T {
	if err != nil {
		panic(sqlstate.From(err))
	}
	return value
}

// interpret returns a query's rows as text, in the order in which the plan gives them.
func interpret(q *plan.Query) (lines []string, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *sqlstate.Error:
			err = failure
		default:
			err = fmt.Errorf("invalid plan: %v", failure)
		}
	}()
	r := &reference{query: q, shared: map[*plan.Shared][]row{}}
	for _, param := range q.Computed {
		r.params = append(r.params, r.scalar(param.Root, param.Column, nil))
	}
	for _, f := range r.frames(q.Root, nil) {
		lines = append(lines, fmt.Sprint(f.row(q.RootColumns())))
	}
	return lines, nil
}

func (r *reference) scalar(n plan.Node, column plan.ColumnID, outer *frame) types.Value {
	switch rows := r.frames(n, outer); len(rows) {
	case 0:
		return types.Null
	case 1:
		return rows[0].value(column)
	}
	panic(errTwoRows)
}

func (r *reference) eval(e *plan.Expr, f *frame) types.Value {
	switch e.Kind {
	case plan.ColumnRef:
		return f.value(e.Column)
	case plan.Scalar:
		return r.scalar(e.Subquery, e.Subquery.Output()[0], f)
	case plan.Exists:
		return types.NewBool(len(r.run(e.Subquery, f)) > 0)
	case plan.Any:
		return r.anyTrue(e.Args[0], r.frames(e.Subquery, f))
	case plan.Case:
		args := e.Args
		for ; len(args) > 1; args = args[2:] {
			if r.eval(args[0], f).IsTrue() {
				return r.eval(args[1], f)
			}
		}
		return r.eval(args[0], f)
	case plan.Coalesce:
		for _, arg := range e.Args {
			if v := r.eval(arg, f); !v.Null {
				return v
			}
		}
		return types.Null
	}
	evaluator := plan.Evaluator{Env: env, Params: r.params}
	return must(evaluator.Eval(e.MapArgs(func(arg *plan.Expr) *plan.Expr { return plan.NewConst(arg.Type, r.eval(arg, f)) })))
}

func (r *reference) anyTrue(test *plan.Expr, rows []*frame) types.Value {
	result := types.NewBool(false)
	for _, f := range rows {
		if test == nil {
			return types.NewBool(true)
		}
		if v := r.eval(test, f); v.IsTrue() {
			return v
		} else if v.Null {
			result = v
		}
	}
	return result
}

func (r *reference) evalAll(exprs []*plan.Expr, f *frame) row {
	values := make(row, len(exprs))
	for i, e := range exprs {
		values[i] = r.eval(e, f)
	}
	return values
}

func (r *reference) passes(predicates []*plan.Expr, f *frame) bool {
	return !slices.ContainsFunc(predicates, func(p *plan.Expr) bool { return !r.eval(p, f).IsTrue() })
}

func (r *reference) frames(n plan.Node, outer *frame) []*frame {
	var frames []*frame
	columns := n.Output()
	for _, values := range r.run(n, outer) {
		frames = append(frames, &frame{columns, values, outer})
	}
	return frames
}

func (r *reference) run(node plan.Node, outer *frame) (rows []row) {
	switch n := node.(type) {
	case *plan.Scan:
		return r.scan(n)
	case *plan.Values:
		for _, exprs := range n.Rows {
			rows = append(rows, r.evalAll(exprs, outer))
		}
	case *plan.Series:
		for i := r.eval(n.Start, outer).Word; i <= r.eval(n.Stop, outer).Word; i += r.eval(n.Step, outer).Word {
			rows = append(rows, row{types.NewWord(i)})
		}
	case *plan.SharedScan:
		if _, done := r.shared[n.Source]; !done {
			for _, f := range r.frames(n.Source.Root, nil) {
				rows = append(rows, f.row(n.Source.Columns))
			}
			r.shared[n.Source] = rows
		}
		return r.shared[n.Source]
	case *plan.Filter:
		for _, f := range r.frames(n.Input, outer) {
			if r.passes(n.Predicates, f) {
				rows = append(rows, f.values)
			}
		}
	case *plan.Project:
		for _, f := range r.frames(n.Input, outer) {
			rows = append(rows, r.evalAll(n.Exprs, f))
		}
	case *plan.Join:
		return r.join(n, outer)
	case *plan.Aggregate:
		return r.aggregate(n, outer)
	case *plan.Sort:
		frames := r.frames(n.Input, outer)
		slices.SortStableFunc(frames, func(a, b *frame) int { return r.compare(n.Keys, a, b) })
		for _, f := range frames {
			rows = append(rows, f.values)
		}
	case *plan.Limit:
		rows = r.run(n.Input, outer)
		if n.Offset != nil {
			rows = rows[min(int(r.eval(n.Offset, outer).Word), len(rows)):]
		}
		if n.Count != nil {
			rows = rows[:min(int(r.eval(n.Count, outer).Word), len(rows))]
		}
	case *plan.SetOp:
		return r.setOp(n, outer)
	case *plan.Window:
		return r.rowNumbers(n, outer)
	}
	return rows
}

// rowNumbers runs the one kind of Window that the optimizer makes.
func (r *reference) rowNumbers(n *plan.Window, outer *frame) (rows []row) {
	frames, counts := r.frames(n.Input, outer), map[string]int64{}
	slices.SortStableFunc(frames, func(a, b *frame) int { return r.compare(n.Order, a, b) })
	for _, f := range frames {
		partition := fmt.Sprint(f.row(n.Partition))
		counts[partition]++
		rows = append(rows, append(slices.Clone(f.values), types.NewWord(counts[partition])))
	}
	return rows
}

func (r *reference) scan(n *plan.Scan) (rows []row) {
	for id, stored := range n.Table.Data.(*table).rows {
		f := &frame{columns: n.Columns}
		for _, ordinal := range n.Ordinals {
			if ordinal == plan.RowID {
				f.values = append(f.values, types.NewWord(int64(id)))
			} else {
				f.values = append(f.values, stored[ordinal])
			}
		}
		found := n.Lookup == nil || slices.ContainsFunc(n.Lookup.Tuples, func(tuple []*plan.Expr) bool {
			return slices.EqualFunc(tuple, n.Table.Keys[n.Lookup.Key].Columns, func(e *plan.Expr, ordinal int) bool {
				return r.eval(e, nil) == stored[ordinal]
			})
		})
		if found && r.passes(n.Filters, f) {
			rows = append(rows, f.values)
		}
	}
	return rows
}

func (r *reference) join(n *plan.Join, outer *frame) (rows []row) {
	nulls := func(side plan.Node) row { return slices.Repeat(row{types.Null}, len(side.Output())) }
	rightColumns := n.Right.Output()
	var right []row
	if !n.Lateral {
		right = r.run(n.Right, outer)
	}
	matchedRight := map[int]bool{}
	for _, left := range r.frames(n.Left, outer) {
		if n.Lateral {
			right = r.run(n.Right, left)
		}
		var matches []*frame
		for i, values := range right {
			if f := (&frame{rightColumns, values, left}); r.keysMatch(n.Keys, left, f) && r.passes(n.Conditions, f) {
				matches, matchedRight[i] = append(matches, f), true
			}
		}
		switch {
		case n.Kind == plan.Mark:
			rows = append(rows, slices.Concat(left.values, row{r.anyTrue(n.MarkTest, matches)}))
		case n.Kind == plan.Semi || n.Kind == plan.Anti:
			if (len(matches) > 0) == (n.Kind == plan.Semi) {
				rows = append(rows, left.values)
			}
		case n.Kind == plan.Single && len(matches) > 1:
			panic(errTwoRows)
		case n.Kind != plan.Inner && len(matches) == 0:
			rows = append(rows, slices.Concat(left.values, nulls(n.Right)))
		default:
			for _, match := range matches {
				rows = append(rows, slices.Concat(left.values, match.values))
			}
		}
	}
	for i, values := range right {
		if n.Kind == plan.Full && !matchedRight[i] {
			rows = append(rows, slices.Concat(nulls(n.Left), values))
		}
	}
	return rows
}

// keysMatch shows each argument of a key only its own side.
func (r *reference) keysMatch(keys []*plan.Expr, left, right *frame) bool {
	return !slices.ContainsFunc(keys, func(key *plan.Expr) bool {
		a, b := r.eval(key.Args[0], left), r.eval(key.Args[1], &frame{columns: right.columns, values: right.values})
		return !r.eval(key.WithArgs(plan.NewConst(key.Args[0].Type, a), plan.NewConst(key.Args[1].Type, b)), nil).IsTrue()
	})
}

func (r *reference) aggregate(n *plan.Aggregate, outer *frame) (rows []row) {
	groups := map[string][]*frame{}
	if len(n.Keys) == 0 {
		rows, groups[fmt.Sprint(row{})] = []row{{}}, nil
	}
	for _, f := range r.frames(n.Input, outer) {
		keys := r.evalAll(n.Keys, f)
		if _, seen := groups[fmt.Sprint(keys)]; !seen {
			rows = append(rows, keys)
		}
		groups[fmt.Sprint(keys)] = append(groups[fmt.Sprint(keys)], f)
	}
	for i, keys := range rows {
		for _, call := range n.Calls {
			rows[i] = append(rows[i], must(r.accumulate(call, groups[fmt.Sprint(keys)]).Result()))
		}
	}
	return rows
}

func (r *reference) accumulate(call plan.AggregateCall, group []*frame) builtin.Accumulator {
	state, seen := call.Func.New(), map[string]bool{}
	for _, f := range group {
		if call.Filter != nil && !r.eval(call.Filter, f).IsTrue() {
			continue
		}
		if args := r.evalAll(call.Args, f); !call.Distinct || !seen[fmt.Sprint(args)] {
			seen[fmt.Sprint(args)] = must(true, state.Add(args))
		}
	}
	return state
}

func (r *reference) compare(keys []plan.SortKey, a, b *frame) int {
	for _, key := range keys {
		x, y := a.value(key.Column), b.value(key.Column)
		switch {
		case x.Null && y.Null:
			continue
		case x.Null || y.Null:
			if x.Null == key.NullsFirst {
				return -1
			}
			return 1
		case key.Descending:
			x, y = y, x
		}
		if order := types.Compare(r.query.Columns[key.Column].Type.ID, x, y); order != 0 {
			return order
		}
	}
	return 0
}

func (r *reference) setOp(n *plan.SetOp, outer *frame) (rows []row) {
	var candidates []row
	inSecond, seen := map[string]int{}, map[string]bool{}
	for b, branch := range n.Branches {
		for _, f := range r.frames(branch, outer) {
			if values := f.row(n.BranchColumns[b]); b == 0 || n.Kind == plan.Union {
				candidates = append(candidates, values)
			} else {
				inSecond[fmt.Sprint(values)]++
			}
		}
	}
	for _, values := range candidates {
		key := fmt.Sprint(values)
		if (n.All || !seen[key]) && (inSecond[key] > 0) == (n.Kind == plan.Intersect) {
			rows = append(rows, values)
		}
		seen[key] = true
		inSecond[key]--
	}
	return rows
}
