package bind

import (
	"math"
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// sortKey orders by one entry of a select list.
type sortKey struct {
	target int
	syntax *ast.SortKey
}

// sortable and groupable check that an expression's type has an order, or equality.
func (b *binder) sortable(e *plan.Expr, syntax ast.Expr) *plan.Expr {
	if !e.Type.HasOrder() {
		panic(b.errorf(start(syntax), sqlstate.UndefinedFunction, "could not identify an ordering operator for type %s", e.Type.Unmodified()))
	}
	return e
}

func (b *binder) groupable(e *plan.Expr, syntax ast.Expr) *plan.Expr {
	if !e.Type.HasEquality() {
		panic(b.errorf(start(syntax), sqlstate.UndefinedFunction, "could not identify an equality operator for type %s", e.Type.Unmodified()))
	}
	return e
}

// orderExprs binds an ORDER BY that knows no select list.
func (b *binder) orderExprs(list []ast.SortKey) (order []plan.OrderExpr) {
	for _, key := range list {
		order = append(order, plan.OrderExpr{Expr: b.sortable(b.settle(b.expr(key.Expr)), key.Expr), Descending: key.Descending, NullsFirst: key.NullsFirst})
	}
	return order
}

// targetFor returns the place of an expression among the targets, to which it is added unless it is or names one.
func (b *binder) targetFor(syntax ast.Expr, targets []target, shown int, clause string) ([]target, int) {
	i := b.listedTarget(syntax, targets[:shown], clause)
	if i < 0 {
		expr := b.settle(b.expr(syntax))
		if i = slices.IndexFunc(targets, func(t target) bool { return t.expr.Equals(expr) }); i < 0 {
			i, targets = len(targets), append(targets, target{name: "?column?", expr: expr, syntax: syntax})
			b.checkWidth(len(targets), "target lists", 0)
		}
	}
	targets[i].expr = b.settle(targets[i].expr)
	return targets, i
}

// orderBy resolves ORDER BY, appending to targets the expressions that are not among them.
func (b *binder) orderBy(list []ast.SortKey, targets []target) ([]target, []sortKey) {
	var keys []sortKey
	shown := len(targets)
	for k := range list {
		var i int
		targets, i = b.targetFor(list[k].Expr, targets, shown, "ORDER BY")
		if b.sortable(targets[i].expr, list[k].Expr); !slices.ContainsFunc(keys, func(key sortKey) bool { return key.target == i }) {
			keys = append(keys, sortKey{i, &list[k]})
		}
	}
	return targets, keys
}

// distinctOn resolves DISTINCT ON. Its expressions join the order where that does not reach them.
func (b *binder) distinctOn(list []ast.Expr, o *outputs) {
	for _, syntax := range list {
		var i int
		o.targets, i = b.targetFor(syntax, o.targets, o.shown, "DISTINCT ON")
		if b.sortable(o.targets[i].expr, syntax); !slices.Contains(o.distinctOn, i) {
			o.distinctOn = append(o.distinctOn, i)
		}
	}
	for _, key := range o.order[:min(len(o.order), len(o.distinctOn))] {
		if !slices.Contains(o.distinctOn, key.target) {
			panic(b.errorf(start(list[0]), sqlstate.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions"))
		}
	}
	for _, i := range o.distinctOn {
		if !slices.ContainsFunc(o.order, func(key sortKey) bool { return key.target == i }) {
			o.order = append(o.order, sortKey{i, &ast.SortKey{}})
		}
	}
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

func sortKeys(keys []sortKey, columns []plan.ColumnID) (list []plan.SortKey) {
	for _, key := range keys {
		list = append(list, plan.SortKey{Column: columns[key.target], Descending: key.syntax.Descending, NullsFirst: key.syntax.NullsFirst})
	}
	return list
}

// sorted applies ORDER BY, and WITH TIES unless ties, the number of rows that are wanted, is nil.
func (b *binder) sorted(input plan.Node, keys []plan.SortKey, ties *plan.Expr) plan.Node {
	if len(keys) == 0 {
		return input
	}
	if ties != nil {
		input = b.firstRanked(input, "rank", nil, slices.Clone(keys), ties)
	}
	return &plan.Sort{Input: input, Keys: keys}
}

// sortsFirst reports whether a volatile target, such as nextval, has to be computed in the order of the sorted rows.
func (o *outputs) sortsFirst() bool {
	if len(o.order) == 0 || o.distinct || o.distinctOn != nil || o.locks != nil {
		return false
	}
	for i, t := range o.targets[:o.shown] {
		if t.expr.IsVolatile() && !slices.ContainsFunc(o.order, func(key sortKey) bool { return key.target == i }) {
			return true
		}
	}
	return false
}

// sortedFirst computes the sort keys alone and sorts. It returns what is then left to do.
func (b *binder) sortedFirst(input plan.Node, o outputs) (plan.Node, outputs) {
	keys := make([]*plan.Expr, len(o.order))
	for k, key := range o.order {
		keys[k] = o.targets[key.target].expr
	}
	input, computed := b.extended(input, keys)
	columns := make([]plan.ColumnID, len(o.targets))
	for k, key := range o.order {
		columns[key.target], o.targets[key.target].expr = computed[k], b.query.Ref(computed[k])
	}
	return b.sorted(input, sortKeys(o.order, columns), o.ties), outputs{targets: o.targets[:o.shown], shown: o.shown}
}

// tiedRows returns the number of rows up to the last that a query WITH TIES asks for, or nil for any other.
func (b *binder) tiedRows(s *ast.Select) *plan.Expr {
	if !s.WithTies {
		return nil
	}
	count, offset := b.rowCount(s.Limit, "LIMIT"), b.rowCount(s.Offset, "OFFSET")
	if count == nil {
		panic(b.errorf(0, sqlstate.InvalidRowCountInLimit, "row count cannot be null in FETCH FIRST ... WITH TIES clause"))
	}
	if offset == nil {
		offset = plan.NewConst(int8Type, types.Null)
	}
	return plan.NewCall(lastWantedRow, count, offset)
}

// lastWantedRow takes a count and an offset.
var lastWantedRow = &builtin.Function{
	Name: "last_wanted_row", Args: []types.Type{int8Type, int8Type}, Result: int8Type, AcceptsNull: true,
	Eval: func(_ *builtin.Env, args []types.Value) (types.Value, error) {
		count, offset := args[0], args[1]
		switch {
		case count.Null:
			return types.NewWord(math.MaxInt64), nil
		case count.Word < 0:
			return types.Null, sqlstate.Errorf(sqlstate.InvalidRowCountInLimit, "LIMIT must not be negative")
		case count.Word == 0 || offset.Null || offset.Word < 0:
			return count, nil
		}
		return types.NewWord(count.Word + min(offset.Word, math.MaxInt64-count.Word)), nil
	},
}
