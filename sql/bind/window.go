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

// window is the calls of a level that divide and order its rows alike.
type window struct {
	partition []*plan.Expr
	order     []plan.OrderExpr
	calls     []plan.WindowCall
}

// signature is that of a window function. The result is the first argument's type if it is Unknown.
type signature struct {
	fewest, most int
	result       types.ID
}

var windowFunctions = map[string]*signature{
	"row_number": {0, 0, types.Int8}, "rank": {0, 0, types.Int8}, "dense_rank": {0, 0, types.Int8},
	"percent_rank": {0, 0, types.Float8}, "cume_dist": {0, 0, types.Float8}, "ntile": {1, 1, types.Int4},
	"lag": {1, 3, 0}, "lead": {1, 3, 0}, "first_value": {1, 1, 0}, "last_value": {1, 1, 0}, "nth_value": {2, 2, 0},
}

func (b *binder) windowCall(c *ast.Call) *plan.Expr {
	l := b.level
	switch {
	case !l.windowsAllowed:
		panic(b.errorf(c.Pos, sqlstate.WindowingError, "window functions are not allowed in %s", cmp.Or(l.clause, "HAVING")))
	case c.Distinct:
		panic(b.errorf(c.Pos, sqlstate.FeatureNotSupported, "DISTINCT is not implemented for window functions"))
	case c.OrderBy != nil:
		panic(b.errorf(c.Pos, sqlstate.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions"))
	}
	// Aggregates may stand in a window call, but neither windows nor sets.
	l.windowsAllowed, l.setsAllowed = false, false
	call, result := b.windowFunction(c)
	spec := b.resolveWindow(c.Over, len(l.namedWindows))
	w := &window{}
	for _, syntax := range spec.Partition {
		w.partition = append(w.partition, b.groupable(b.settle(b.expr(syntax)), syntax))
	}
	w.order = b.orderExprs(spec.OrderBy)
	call.Frame = b.frame(spec, w.order)
	l.windowsAllowed, l.setsAllowed = true, true

	if i := slices.IndexFunc(l.windows, w.isLike); i >= 0 {
		w = l.windows[i]
	} else {
		l.windows = append(l.windows, w)
		b.checkWidth(len(l.windows), "target lists", c.Pos)
	}
	i := slices.IndexFunc(w.calls, func(o plan.WindowCall) bool { return sameWindowCall(&o, &call) })
	if i < 0 {
		call.Column = b.query.NewColumn(c.Name, result)
		i, w.calls = len(w.calls), append(w.calls, call)
	}
	return b.query.Ref(w.calls[i].Column)
}

func (w *window) isLike(o *window) bool {
	return slices.EqualFunc(w.partition, o.partition, sameExpr) && slices.EqualFunc(w.order, o.order, sameOrder)
}

func sameWindowCall(a, b *plan.WindowCall) bool {
	f, g := a.Frame, b.Frame
	return a.Name == b.Name && slices.EqualFunc(a.Args, b.Args, sameExpr) && sameExpr(a.Filter, b.Filter) && f.Unit == g.Unit && f.Exclude == g.Exclude &&
		f.Start.Kind == g.Start.Kind && f.End.Kind == g.End.Kind && sameExpr(f.Start.Offset, g.Start.Offset) && sameExpr(f.End.Offset, g.End.Offset)
}

func (b *binder) windowFunction(c *ast.Call) (plan.WindowCall, types.Type) {
	if builtin.IsAggregate(c.Name) {
		a := b.aggregateCall(c)
		return plan.WindowCall{Name: c.Name, Aggregate: a.Func, Args: a.Args, Filter: a.Filter}, a.Func.Result
	}
	s := windowFunctions[c.Name]
	if s == nil {
		b.plainCall(c)
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", c.Name))
	}
	if c.Filter != nil {
		panic(b.errorf(c.Pos, sqlstate.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions"))
	}
	args := b.exprs(c.Args)
	undefined := b.errorf(c.Pos, sqlstate.UndefinedFunction, "function %s with these arguments does not exist", c.Name)
	if len(args) > 0 && builtin.IsOrderedSet(c.Name) {
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", c.Name))
	}
	if len(args) < s.fewest || len(args) > s.most {
		panic(undefined)
	}
	result, count := types.Of(s.result), 0
	if s.result == types.Unknown {
		values := slices.Concat(args[:1], args[min(2, len(args)):])
		if _, err := builtin.CommonType(c.Name, typesOf(values)); err != nil {
			panic(undefined)
		}
		result, count = b.unify(c.Name, values, nil), 1
		args[len(args)/3*2], args[0] = values[len(values)-1], values[0]
	}
	if count < len(args) {
		if args[count] = b.coerce(args[count], int4Type, builtin.Implicit); args[count] == nil {
			panic(undefined)
		}
	}
	return plan.WindowCall{Name: c.Name, Args: args}, result
}

// resolveWindow completes a window from the one that it names, which must be among the first of the level's.
func (b *binder) resolveWindow(w *ast.Window, known int) ast.Window {
	if w.Base == "" {
		return *w
	}
	i := slices.IndexFunc(b.level.namedWindows[:known], func(o *ast.Window) bool { return o.Name == w.Base })
	if i < 0 {
		panic(b.errorf(w.Pos, sqlstate.UndefinedObject, `window "%s" does not exist`, w.Base))
	}
	base := b.resolveWindow(b.level.namedWindows[i], i)
	switch {
	case w.Bare:
		return base
	case w.Partition != nil:
		panic(b.errorf(w.Pos, sqlstate.WindowingError, `cannot override PARTITION BY clause of window "%s"`, w.Base))
	case w.OrderBy != nil && base.OrderBy != nil:
		panic(b.errorf(w.Pos, sqlstate.WindowingError, `cannot override ORDER BY clause of window "%s"`, w.Base))
	case base.Frame != nil:
		panic(b.errorf(w.Pos, sqlstate.WindowingError, `cannot copy window "%s" because it has a frame clause`, w.Base))
	}
	return ast.Window{Pos: w.Pos, Partition: base.Partition, OrderBy: slices.Concat(base.OrderBy, w.OrderBy), Frame: w.Frame}
}

func (b *binder) declareWindows(list []*ast.Window) {
	b.level.namedWindows = list
	for i, w := range list {
		if slices.ContainsFunc(list[:i], func(o *ast.Window) bool { return o.Name == w.Name }) {
			panic(b.errorf(w.Pos, sqlstate.WindowingError, `window "%s" is already defined`, w.Name))
		}
		b.resolveWindow(w, i)
	}
}

// windowExprs returns the places of all expressions that the level's windows evaluate for each row.
func (l *level) windowExprs() (places []**plan.Expr) {
	for _, w := range l.windows {
		for i := range w.partition {
			places = append(places, &w.partition[i])
		}
		for i := range w.order {
			places = append(places, &w.order[i].Expr)
		}
		for i := range w.calls {
			call := &w.calls[i]
			for k := range call.Args {
				places = append(places, &call.Args[k])
			}
			if call.Filter != nil {
				places = append(places, &call.Filter)
			}
		}
	}
	return places
}

func (l *level) hasWindowIn(e *plan.Expr) bool {
	return slices.ContainsFunc(l.windows, func(w *window) bool {
		return slices.ContainsFunc(w.calls, func(call plan.WindowCall) bool { return usesColumn(e, call.Column) })
	})
}

// windowed adds the columns of the level's windows to its rows. The one that was written first comes last, and so orders them.
func (b *binder) windowed(input plan.Node) plan.Node {
	for _, w := range slices.Backward(b.level.windows) {
		b.descend(2)
		keys := slices.Clone(w.partition)
		for _, key := range w.order {
			keys = append(keys, key.Expr)
		}
		var columns []plan.ColumnID
		input, columns = b.extended(input, keys)
		node := &plan.Window{Input: input, Partition: columns[:len(w.partition):len(w.partition)], Calls: w.calls}
		for i, key := range w.order {
			node.Order = append(node.Order, plan.SortKey{Column: columns[len(w.partition)+i], Descending: key.Descending, NullsFirst: key.NullsFirst})
		}
		for i := range node.Calls {
			b.setEdges(&node.Calls[i].Frame, node.Order)
		}
		input = node
	}
	return input
}

// extended returns a node that has the input's columns and one for each expression.
func (b *binder) extended(input plan.Node, exprs []*plan.Expr) (plan.Node, []plan.ColumnID) {
	present := input.Output()
	project := &plan.Project{Input: input, Columns: slices.Clone(present), Exprs: b.refs(present)}
	b.spendOnCopies(len(present))
	columns := make([]plan.ColumnID, len(exprs))
	for i, e := range exprs {
		if columns[i] = e.Column; e.Kind != plan.ColumnRef || !slices.Contains(present, e.Column) {
			columns[i] = b.query.NewColumn("?column?", e.Type)
			project.Columns, project.Exprs = append(project.Columns, columns[i]), append(project.Exprs, e)
		}
	}
	if len(project.Columns) == len(present) {
		return input, columns
	}
	return project, columns
}

// firstRanked keeps the rows whose row_number or rank is at most limit.
func (b *binder) firstRanked(input plan.Node, function string, partition []plan.ColumnID, order []plan.SortKey, limit *plan.Expr) plan.Node {
	call := plan.WindowCall{Column: b.query.NewColumn(function, int8Type), Name: function, Frame: plan.Frame{End: plan.FrameBound{Kind: plan.CurrentRow}}}
	ranked := &plan.Window{Input: input, Partition: partition, Order: order, Calls: []plan.WindowCall{call}}
	columns := slices.Clone(input.Output())
	return &plan.Project{Input: filtered(ranked, plan.NewCompare(plan.LessEqual, b.query.Ref(call.Column), limit)), Columns: columns, Exprs: b.refs(columns)}
}
