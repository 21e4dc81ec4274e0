package bind

import (
	"cmp"
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// setCall is a call of a set-returning function in a select list.
type setCall struct {
	plan.SetCall
	// depth counts the calls whose results it needs. Those of one depth run side by side.
	depth int
}

func (b *binder) newSetCall(call *plan.Expr) plan.SetCall {
	set := plan.SetCall{Func: call.Func, Args: call.Args}
	for _, c := range call.Func.Columns {
		set.Columns = append(set.Columns, b.query.NewColumn(c.Name, c.Type))
	}
	if set.Columns == nil {
		set.Columns = []plan.ColumnID{b.query.NewColumn(call.Func.Name, call.Type)}
	}
	return set
}

// setValue adds a call to its level, and returns its result in each row.
func (b *binder) setValue(call *plan.Expr, pos ast.Pos) *plan.Expr {
	l := b.level
	if !l.setsAllowed {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, "set-returning functions are not allowed in %s", cmp.Or(l.clause, "HAVING")))
	}
	i := slices.IndexFunc(l.sets, func(s *setCall) bool { return plan.NewCall(s.Func, s.Args...).Equals(call) && !call.IsVolatile() })
	if i < 0 {
		set := &setCall{SetCall: b.newSetCall(call)}
		for _, inner := range l.setsIn(call) {
			set.depth = max(set.depth, inner.depth+1)
		}
		i, l.sets = len(l.sets), append(l.sets, set)
		b.checkWidth(len(l.sets), "target lists", pos)
	}
	results := b.refs(l.sets[i].Columns)
	if len(results) == 1 && call.Type.ID != types.Record || len(call.Func.Columns) == 0 {
		return results[0]
	}
	names := make([]string, len(results))
	for i, c := range call.Func.Columns {
		names[i] = c.Name
	}
	return b.record(names, results)
}

func usesColumn(e *plan.Expr, ids ...plan.ColumnID) bool {
	return e != nil && e.Contains(func(x *plan.Expr) bool { return x.Kind == plan.ColumnRef && slices.Contains(ids, x.Column) })
}

// setsIn returns the calls whose results some expressions need, directly or not.
func (l *level) setsIn(exprs ...*plan.Expr) (found []*setCall) {
	for _, set := range slices.Backward(l.sets) {
		if slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return usesColumn(e, set.Columns...) }) {
			found, exprs = append(found, set), slices.Concat(exprs, set.Args)
		}
	}
	return found
}

func (b *binder) withoutSets(e *plan.Expr, construct string, pos ast.Pos) *plan.Expr {
	if len(b.level.setsIn(e)) > 0 {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, "set-returning functions are not allowed in %s", construct))
	}
	return e
}

// expanded runs some of the level's calls for each row of the input, and takes them off its list.
func (b *binder) expanded(input plan.Node, calls []*setCall) plan.Node {
	calls = slices.SortedStableFunc(slices.Values(calls), func(x, y *setCall) int { return x.depth - y.depth })
	for i, call := range calls {
		if i == 0 || call.depth != calls[i-1].depth {
			b.descend(1)
			input = &plan.Expand{Input: input}
		}
		input.(*plan.Expand).Calls = append(input.(*plan.Expand).Calls, call.SetCall)
	}
	b.level.sets = slices.DeleteFunc(b.level.sets, func(s *setCall) bool { return slices.Contains(calls, s) })
	if expand, ok := input.(*plan.Expand); ok && len(calls) > 0 {
		return asSeries(expand)
	}
	return input
}

// asSeries replaces a lone series of integers by the node that makes one in parallel.
func asSeries(n *plan.Expand) plan.Node {
	call := n.Calls[0]
	values, ok := n.Input.(*plan.Values)
	if !ok || len(values.Rows) != 1 || len(values.Columns) > 0 || len(n.Calls) > 1 || n.Numbered ||
		call.Func.Name != "generate_series" || !call.Func.Result.IsInteger() || slices.ContainsFunc(call.Args, usesRows) {
		return n
	}
	args := append(slices.Clone(call.Args), plan.NewConst(call.Func.Result, types.NewWord(1)))
	return &plan.Series{Column: call.Columns[0], Start: args[0], Stop: args[1], Step: args[2]}
}

// asSet makes a set of one row from any other expression.
func asSet(e *plan.Expr) *plan.Expr {
	if e.Kind == plan.Call && e.Func.Rows != nil {
		return e
	}
	return plan.NewCall(&builtin.Function{
		Name: "one_row", Args: []types.Type{e.Type}, Result: e.Type, AcceptsNull: true,
		Rows: func(_ *builtin.Env, args []types.Value, emit func([]types.Value) error) error { return emit(args) },
	}, e)
}

func (b *binder) tableFunction(f ast.TableFunction) *plan.Expr {
	var e *plan.Expr
	if call, ok := f.Expr.(*ast.Call); ok && call.Over == nil && !builtin.IsAggregate(call.Name) {
		e = b.plainCall(call)
	} else {
		e = b.settle(b.expr(f.Expr))
	}
	if f.Columns == nil {
		if e.Type.ID == types.Record && e.Type.Fields == nil && (e.Func == nil || e.Func.Columns == nil) {
			panic(b.errorf(f.Expr.Position(), sqlstate.SyntaxError, `a column definition list is required for functions returning "record"`))
		}
		return asSet(e)
	}
	if e.Kind != plan.Call {
		e = asSet(e)
	}
	columns := make([]builtin.Column, len(f.Columns))
	for i, c := range f.Columns {
		columns[i] = builtin.Column{Name: c.Name, Type: b.typeNamed(c.Type)}
	}
	declared, err := builtin.WithColumns(e.Func, columns)
	b.check(f.Expr.Position(), err)
	return plan.NewCall(declared, e.Args...)
}

func (b *binder) functionTable(t *ast.FunctionTable) input {
	expand := &plan.Expand{Input: oneRow(), Numbered: t.Ordinality}
	var names []string
	var results []*plan.Expr
	isScalar := false
	for _, f := range t.Functions {
		call := b.newSetCall(b.tableFunction(f))
		expand.Calls = append(expand.Calls, call)
		switch values := b.refs(call.Columns); {
		case call.Func.Columns != nil:
			for _, c := range call.Func.Columns {
				names = append(names, c.Name)
			}
			results, isScalar = append(results, values...), len(values) == 1 && call.Func.Result.ID != types.Record
		case values[0].Type.ID == types.Record:
			fieldNames, fields := b.fieldsOf(values[0], 0)
			names, results = append(names, fieldNames...), append(results, fields...)
		case len(t.Functions) == 1:
			names, results, isScalar = []string{cmp.Or(t.Alias.Name, f.Name)}, values, true
		default:
			names, results = append(names, f.Name), append(results, values...)
		}
	}
	if t.Ordinality {
		expand.Ordinality = b.query.NewColumn("ordinality", int8Type)
		names, results = append(names, "ordinality"), append(results, b.query.Ref(expand.Ordinality))
	}
	node := asSeries(expand)
	if slices.ContainsFunc(results, func(e *plan.Expr) bool { return e.Kind != plan.ColumnRef }) {
		node = b.project(node, results, names)
	}
	table := b.derived(t.Functions[0].Name, t.Alias, result{node: node, names: names, columns: node.Output()})
	table.sources[0].isScalar = isScalar && len(results) == 1
	return table
}
