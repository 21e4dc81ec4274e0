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
	if len(c.Args) == 0 && !c.Star && c.Name == "count" {
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "count(*) must be used to call a parameterless aggregate function"))
	}
	firstUse := len(b.uses)
	call := plan.AggregateCall{Args: b.exprs(c.Args), Distinct: c.Distinct}
	clause := b.level.clause
	b.level.clause = "FILTER"
	call.Filter = b.condition(c.Filter, "FILTER")
	b.level.clause = clause

	var err error
	call.Func, err = builtin.ResolveAggregate(c.Name, typesOf(call.Args))
	b.check(c.Pos, err)
	if call.Func.Op == builtin.Count {
		call.Args[0] = b.anyType(call.Args[0])
	} else {
		b.pass(call.Args, call.Func.Args)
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

func sameCall(a, b *plan.AggregateCall) bool {
	same := func(x, y *plan.Expr) bool { return x == y || x != nil && y != nil && x.Equals(y) && !x.IsVolatile() }
	return a.Func.Name == b.Func.Name && a.Distinct == b.Distinct && same(a.Filter, b.Filter) && slices.EqualFunc(a.Args, b.Args, same)
}

// groupBy resolves GROUP BY into different expressions.
func (b *binder) groupBy(list []ast.Expr, targets []target) []*plan.Expr {
	var keys []*plan.Expr
	b.level.clause = "GROUP BY"
	for len(list) > 0 {
		syntax := list[0]
		list = list[1:]
		if row, ok := syntax.(*ast.Row); ok && len(row.Args) > 0 {
			list = slices.Concat(row.Args, list)
		} else if key := b.groupKey(syntax, targets); !slices.ContainsFunc(keys, key.Equals) {
			keys = append(keys, key)
			b.checkWidth(len(keys), "target lists", 0)
		}
	}
	return keys
}

func (b *binder) groupKey(syntax ast.Expr, targets []target) *plan.Expr {
	// Unlike in ORDER BY, a column of FROM wins over an alias.
	if c, ok := syntax.(*ast.Column); ok && c.Table == "" && b.searchLevel(b.level, c) != nil {
		return b.expr(c)
	}
	i := b.listedTarget(syntax, targets, "GROUP BY")
	if i < 0 {
		return b.settle(b.expr(syntax))
	}
	t := &targets[i]
	if t.hasAggregate {
		panic(b.errorf(t.aggregate, sqlstate.GroupingError, "aggregate functions are not allowed in GROUP BY"))
	}
	t.expr = b.settle(t.expr)
	return t.expr
}

// grouping rewrites expressions over a level's input into expressions over its groups.
// A key that is a plain column keeps its ID, so subqueries that use it need no rewriting.
type grouping struct {
	*binder
	node *plan.Aggregate
	// direct and within hold the uses of the level's columns, by their expression and by their subquery.
	direct map[*plan.Expr]use
	within map[plan.Node][]use
}

// group aggregates the input and applies HAVING. It rewrites the targets in place.
func (b *binder) group(input plan.Node, keys []*plan.Expr, targets []target, having *plan.Expr) plan.Node {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = "?column?"
		if t := slices.IndexFunc(targets, func(t target) bool { return t.expr.Equals(key) }); t >= 0 {
			names[i] = targets[t].name
		}
	}
	node := &plan.Aggregate{Input: input, Keys: keys, KeyColumns: b.columnsFor(input, keys, names), Calls: b.level.aggregates}
	g := grouping{b, node, map[*plan.Expr]use{}, map[plan.Node][]use{}}
	for _, u := range b.uses[b.level.firstUse:] {
		switch {
		case u.level != b.level || u.column == nil:
		case u.subquery != nil:
			g.within[u.subquery] = append(g.within[u.subquery], u)
		default:
			g.direct[u.expr] = u
		}
	}
	for i := range targets {
		targets[i].expr = g.rewrite(targets[i].expr)
	}
	if having != nil {
		having = g.rewrite(having)
	}
	return filtered(node, having)
}

func (g *grouping) rewrite(e *plan.Expr) *plan.Expr {
	if e.Kind == plan.Const || e.Kind == plan.Param {
		return e
	}
	if i := slices.IndexFunc(g.node.Keys, e.Equals); i >= 0 {
		return g.query.Ref(g.node.KeyColumns[i])
	}
	if u, ok := g.direct[e]; ok && !g.admits(e, u.column.origin) {
		panic(g.errorf(u.pos, sqlstate.GroupingError,
			`column "%s.%s" must appear in the GROUP BY clause or be used in an aggregate function`, u.column.origin.name, u.column.name))
	}
	for _, u := range g.within[e.Subquery] {
		if !g.admits(u.expr, u.column.origin) {
			panic(g.errorf(u.pos, sqlstate.GroupingError, `subquery uses ungrouped column "%s.%s" from outer query`, u.column.origin.name, u.column.name))
		}
	}
	return e.MapArgs(g.rewrite)
}

// admits reports whether each column of e is a key. One that a grouped primary key determines becomes a key.
func (g *grouping) admits(e *plan.Expr, origin *source) bool {
	return !e.Contains(func(x *plan.Expr) bool {
		if x.Kind != plan.ColumnRef || slices.Contains(g.node.KeyColumns, x.Column) {
			return false
		}
		if !g.determines(origin, x.Column) {
			return true
		}
		g.node.Keys, g.node.KeyColumns = append(g.node.Keys, x), append(g.node.KeyColumns, x.Column)
		return false
	})
}

func (g *grouping) determines(table *source, id plan.ColumnID) bool {
	if table.relation == nil || table.relation.PrimaryKey() == nil || !slices.ContainsFunc(table.columns, func(c column) bool { return c.id == id }) {
		return false
	}
	return !slices.ContainsFunc(table.relation.PrimaryKey().Columns, func(ordinal int) bool {
		return !slices.Contains(g.node.KeyColumns, table.columns[ordinal].id)
	})
}
