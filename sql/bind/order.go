package bind

import (
	"math"
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// sortKey orders by one entry of a select list.
type sortKey struct {
	target int
	syntax *ast.SortKey
}

// orderBy resolves ORDER BY, appending to targets the expressions that are not among them.
func (b *binder) orderBy(list []ast.SortKey, targets []target) ([]target, []sortKey) {
	var keys []sortKey
	shown := targets
	for k := range list {
		syntax := list[k].Expr
		i := b.listedTarget(syntax, shown, "ORDER BY")
		if i < 0 {
			expr := b.settle(b.expr(syntax))
			if i = slices.IndexFunc(targets, func(t target) bool { return t.expr.Equals(expr) }); i < 0 {
				i, targets = len(targets), append(targets, target{name: "?column?", expr: expr, syntax: syntax})
				b.checkWidth(len(targets), "target lists", 0)
			}
		}
		targets[i].expr = b.settle(targets[i].expr)
		if !slices.ContainsFunc(keys, func(key sortKey) bool { return key.target == i }) {
			keys = append(keys, sortKey{i, &list[k]})
		}
	}
	return targets, keys
}

// listedTarget finds the entry of a select list that an ordinal or a bare name stands for, or returns -1.
func (b *binder) listedTarget(syntax ast.Expr, targets []target, clause string) int {
	found := -1
	switch e := syntax.(type) {
	case *ast.Literal:
		if e.Kind != ast.IntegerLiteral || e.Integer > math.MaxInt32 || e.Integer < -math.MaxInt32 {
			panic(b.errorf(e.Pos, sqlstate.SyntaxError, "non-integer constant in %s", clause))
		}
		if e.Integer < 1 || e.Integer > int64(len(targets)) {
			panic(b.errorf(e.Pos, sqlstate.InvalidColumnReference, "%s position %d is not in select list", clause, e.Integer))
		}
		found = int(e.Integer - 1)
	case *ast.Column:
		for i, t := range targets {
			switch {
			case e.Table != "" || t.name != e.Name:
			case found < 0:
				found = i
			case !t.expr.Equals(targets[found].expr):
				panic(b.errorf(e.Pos, sqlstate.AmbiguousColumn, `%s "%s" is ambiguous`, clause, e.Name))
			}
		}
	}
	return found
}

func sorted(input plan.Node, keys []sortKey, columns []plan.ColumnID) plan.Node {
	if len(keys) == 0 {
		return input
	}
	sort := &plan.Sort{Input: input}
	for _, key := range keys {
		sort.Keys = append(sort.Keys, plan.SortKey{Column: columns[key.target], Descending: key.syntax.Descending, NullsFirst: key.syntax.NullsFirst})
	}
	return sort
}
