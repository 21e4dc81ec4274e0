package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// maxAggregates bounds the search for a repeated call.
const maxAggregates = 10_000

// aggregate adds a call to the innermost level whose columns it uses, and returns a reference to its result.
func (b *binder) aggregate(c *ast.Call) *plan.Expr {
	firstUse, l := len(b.uses), b.level
	windowsAllowed, setsAllowed := l.windowsAllowed, l.setsAllowed
	l.setsAllowed = false
	call := b.aggregateCall(c)
	l.setsAllowed = setsAllowed
	if windowsAllowed && slices.ContainsFunc(call.Args, l.hasWindowIn) {
		panic(b.errorf(c.Pos, sqlstate.GroupingError, "aggregate function calls cannot contain window function calls"))
	}
	owner := b.aggregateLevel(b.uses[firstUse:])
	if owner.clause != "" {
		panic(b.errorf(c.Pos, sqlstate.GroupingError, "aggregate functions are not allowed in %s", owner.clause))
	}
	i := slices.IndexFunc(owner.aggregates, func(earlier plan.AggregateCall) bool { return sameCall(&earlier, &call) })
	if i < 0 {
		call.Column = b.query.NewColumn(c.Name, call.Func.Result)
		if i, owner.aggregates = len(owner.aggregates), append(owner.aggregates, call); i >= maxAggregates {
			panic(b.errorf(c.Pos, sqlstate.StatementTooComplex, "a query can have at most %d aggregates", maxAggregates))
		}
	}
	b.dropUses(firstUse, owner)
	b.uses = append(b.uses, use{level: owner, pos: c.Pos})
	return b.query.Ref(owner.aggregates[i].Column)
}

func (b *binder) aggregateLevel(uses []use) *level {
	if len(uses) == 0 {
		return b.level
	}
	owner := slices.MaxFunc(uses, func(x, y use) int { return x.level.nesting - y.level.nesting }).level
	for _, u := range uses {
		if u.level == owner && u.column == nil {
			panic(b.errorf(u.pos, sqlstate.GroupingError, "aggregate function calls cannot be nested"))
		}
	}
	return owner
}

// aggregateCall binds the function and the operands of an aggregate.
func (b *binder) aggregateCall(c *ast.Call) plan.AggregateCall {
	if len(c.Args) == 0 && !c.Star && c.Name == "count" {
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "count(*) must be used to call a parameterless aggregate function"))
	}
	if c.WithinGroup && !builtin.IsOrderedSet(c.Name) {
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", c.Name))
	}
	call := plan.AggregateCall{Args: b.exprs(c.Args), Distinct: c.Distinct, Order: b.orderExprs(c.OrderBy)}
	l := b.level
	clause, windowsAllowed := l.clause, l.windowsAllowed
	if l.windowsAllowed = false; c.Over == nil {
		l.clause = "FILTER"
	}
	call.Filter = b.condition(c.Filter, "FILTER")
	l.clause, l.windowsAllowed = clause, windowsAllowed

	var err error
	if c.WithinGroup {
		var ordered []builtin.OrderedArg
		direct := typesOf(call.Args)
		for _, key := range call.Order {
			ordered = append(ordered, builtin.OrderedArg{Type: key.Expr.Type, Descending: key.Descending, NullsFirst: key.NullsFirst})
			call.Args = append(call.Args, key.Expr)
		}
		call.Func, err = builtin.ResolveOrderedSet(c.Name, direct, ordered)
	} else {
		call.Func, err = builtin.ResolveAggregate(c.Name, typesOf(call.Args))
	}
	if b.check(c.Pos, err); call.Distinct {
		b.checkDistinct(c, &call)
	}
	if call.Func.Op == builtin.Count {
		call.Args[0] = b.anyType(call.Args[0])
	} else {
		b.pass(call.Args, call.Func.Args)
	}
	for i, convert := range call.Func.Convert {
		if convert != nil {
			call.Args[i] = plan.NewCall(convert, call.Args[i])
		}
	}
	return call
}

func (b *binder) checkDistinct(c *ast.Call, call *plan.AggregateCall) {
	for i, arg := range call.Args {
		b.groupable(arg, c.Args[i])
	}
	for i, key := range call.Order {
		// GROUP_CONCAT sorts by a value and joins its text.
		isSpelled := b.mysql && len(call.Args) > 0 && call.Args[0].Equals(b.mysqlFunction("mysql_concat", 0, key.Expr))
		if !isSpelled && !slices.ContainsFunc(call.Args, key.Expr.Equals) {
			panic(b.errorf(start(c.OrderBy[i].Expr), sqlstate.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list"))
		}
	}
}

// sameExpr reports whether one value can stand for two expressions, which may be nil.
func sameExpr(x, y *plan.Expr) bool {
	return x == y || x != nil && y != nil && x.Equals(y) && !x.IsVolatile()
}

func sameOrder(x, y plan.OrderExpr) bool {
	return sameExpr(x.Expr, y.Expr) && x.Descending == y.Descending && x.NullsFirst == y.NullsFirst
}

func sameCall(a, b *plan.AggregateCall) bool {
	return a.Func.Name == b.Func.Name && a.Distinct == b.Distinct && sameExpr(a.Filter, b.Filter) &&
		slices.EqualFunc(a.Args, b.Args, sameExpr) && slices.EqualFunc(a.Order, b.Order, sameOrder)
}
