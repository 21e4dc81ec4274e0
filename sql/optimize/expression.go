package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

var (
	trueExpr  = plan.NewConst(types.Of(types.Bool), types.NewBool(true))
	falseExpr = plan.NewConst(types.Of(types.Bool), types.NewBool(false))
	oneExpr   = plan.NewConst(types.Of(types.Int8), types.NewWord(1))
)

func visitExprs(n plan.Node, visit func(*plan.Expr)) {
	plan.MapExprs(n, func(e *plan.Expr) *plan.Expr {
		visit(e)
		return e
	})
}

// holdsExpr reports whether match holds for one of the node's own expressions.
func holdsExpr(n plan.Node, match func(*plan.Expr) bool) bool {
	found := false
	visitExprs(n, func(e *plan.Expr) { found = found || match(e) })
	return found
}

func isColumn(e *plan.Expr) bool { return e.Kind == plan.ColumnRef }

func isConst(e *plan.Expr) bool { return e.Kind == plan.Const }

func isNullConst(e *plan.Expr) bool { return isConst(e) && e.Value.Null }

// isTrivial reports whether repeating e costs nothing.
func isTrivial(e *plan.Expr) bool { return e.Kind <= plan.ColumnRef }

func isEqual(e *plan.Expr) bool { return e.Kind == plan.Compare && e.Op == plan.Equal }

func isColumnEquality(e *plan.Expr) bool {
	return isEqual(e) && isColumn(e.Args[0]) && isColumn(e.Args[1]) && e.Args[0].Column != e.Args[1].Column
}

func hasSubquery(e *plan.Expr) bool {
	return e.Contains(func(x *plan.Expr) bool { return x.Subquery != nil })
}

// isPinned reports whether e must be evaluated where it stands, and only once.
func isPinned(e *plan.Expr) bool { return e.IsVolatile() || hasSubquery(e) }

// canFail reports whether e does something that queries commonly guard: dividing by a variable, or reading text as a value.
func canFail(e *plan.Expr) bool {
	return e.Contains(func(x *plan.Expr) bool {
		if x.Kind != plan.Call {
			return false
		}
		if x.Func.Op == builtin.Divide || x.Func.Op == builtin.Modulo {
			return !isConst(x.Args[1]) || x.Args[1].Value.Word == 0
		}
		return x.Func.Op == builtin.Cast && x.Args[0].Type.IsString() && !x.Type.IsString()
	})
}

func all[T any](list []T, match func(T) bool) bool {
	return !slices.ContainsFunc(list, func(item T) bool { return !match(item) })
}

// partition splits a list into new ones, keeping its order.
func partition[T any](list []T, match func(T) bool) (matching, others []T) {
	for _, item := range list {
		if match(item) {
			matching = append(matching, item)
		} else {
			others = append(others, item)
		}
	}
	return matching, others
}

func usesOnly(columns columnSet) func(*plan.Expr) bool {
	return func(e *plan.Expr) bool { return columnsOf(e).within(columns) && !e.IsVolatile() }
}

// operands returns the arguments of an And or an Or, and any other expression alone.
func operands(kind plan.ExprKind, e *plan.Expr) []*plan.Expr {
	if e.Kind == kind {
		return e.Args
	}
	return []*plan.Expr{e}
}

// appendNew appends the predicates that the list does not yet hold. It never writes to the list's memory.
func appendNew(list []*plan.Expr, predicates ...*plan.Expr) []*plan.Expr {
	list = slices.Clip(list)
	for _, p := range predicates {
		if !slices.ContainsFunc(list, p.Equals) || p.IsVolatile() {
			list = append(list, p)
		}
	}
	return list
}

// substitute replaces references to columns[i] by exprs[i]. It does not look inside subqueries.
func substitute(e *plan.Expr, columns []plan.ColumnID, exprs []*plan.Expr) *plan.Expr {
	if isColumn(e) {
		if i := slices.Index(columns, e.Column); i >= 0 {
			return exprs[i]
		}
		return e
	}
	return e.MapArgs(func(arg *plan.Expr) *plan.Expr { return substitute(arg, columns, exprs) })
}

func substituteAll(list []*plan.Expr, columns []plan.ColumnID, exprs []*plan.Expr) []*plan.Expr {
	return plan.MapList(list, func(e *plan.Expr) *plan.Expr { return substitute(e, columns, exprs) })
}

// orient returns an Equal or NotDistinct comparison with its first argument over left and its second over right,
// or nil if e cannot be written so.
func orient(e *plan.Expr, left, right columnSet) *plan.Expr {
	if e.Kind != plan.Compare || e.Op != plan.Equal && e.Op != plan.NotDistinct || e.IsVolatile() {
		return nil
	}
	first, second := columnsOf(e.Args[0]), columnsOf(e.Args[1])
	switch {
	case first.isEmpty() || second.isEmpty():
		return nil
	case first.within(left) && second.within(right):
		return e
	case first.within(right) && second.within(left):
		return e.WithArgs(e.Args[1], e.Args[0])
	}
	return nil
}

// restrictedColumn recognises a simplified predicate that compares one column with fixed values.
func restrictedColumn(e *plan.Expr) (plan.ColumnID, bool) {
	compares := e.Kind == plan.In || e.Kind == plan.Compare && e.Op != plan.NotDistinct
	if compares && isColumn(e.Args[0]) && all(e.Args[1:], (*plan.Expr).IsFixed) {
		return e.Args[0].Column, true
	}
	return 0, false
}

// enumeratedColumn recognises a simplified predicate that lists a column's possible values, which are its Args[1:].
func enumeratedColumn(e *plan.Expr) (plan.ColumnID, bool) {
	if e.Kind == plan.In || isEqual(e) {
		return restrictedColumn(e)
	}
	return 0, false
}

func newCase(condition, result, otherwise *plan.Expr) *plan.Expr {
	return &plan.Expr{Kind: plan.Case, Type: result.Type, Args: []*plan.Expr{condition, result, otherwise}}
}

func newCoalesce(first, second *plan.Expr) *plan.Expr {
	return &plan.Expr{Kind: plan.Coalesce, Type: first.Type, Args: []*plan.Expr{first, second}}
}

func nullOf(t types.Type) *plan.Expr { return plan.NewConst(t, types.Null) }
