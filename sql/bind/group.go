package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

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
	if b.level.hasWindowIn(t.expr) {
		panic(b.errorf(start(t.syntax), sqlstate.WindowingError, "window functions are not allowed in GROUP BY"))
	}
	t.expr = b.settle(t.expr)
	return t.expr
}

// grouping rewrites expressions over a level's input into expressions over its groups.
// Without grouping sets a key that is a plain column keeps its ID, so subqueries that use it need no rewriting.
type grouping struct {
	*binder
	node *plan.Aggregate
	// keys are those of GROUP BY. With grouping sets the node's first Keys are derived from them.
	keys    []*plan.Expr
	hasSets bool
	// always lists the columns that are a key in every set.
	always []plan.ColumnID
	// direct and within hold the uses of the level's columns, by their expression and by their subquery.
	direct map[*plan.Expr]use
	within map[plan.Node][]use
}

// group aggregates the input and applies HAVING. It rewrites the targets, and the level's windows and sets, in place.
func (b *binder) group(input plan.Node, by groupClause, targets []target, having *plan.Expr) plan.Node {
	names := make([]string, len(by.keys))
	for i, key := range by.keys {
		names[i] = "?column?"
		if t := slices.IndexFunc(targets, func(t target) bool { return t.expr.Equals(key) }); t >= 0 {
			names[i] = targets[t].name
		}
	}
	input = b.expanded(input, b.level.setsIn(by.keys...))
	g := grouping{binder: b, keys: by.keys, direct: map[*plan.Expr]use{}, within: map[plan.Node][]use{}}
	if g.hasSets = len(by.sets) > 1 || len(b.level.groupings) > 0; g.hasSets {
		g.node = b.groupBySets(input, by, names)
	} else {
		g.node = &plan.Aggregate{Input: input, Keys: slices.Clone(by.keys), KeyColumns: b.columnsFor(input, by.keys, names), Calls: b.level.aggregates}
	}
	for k, key := range by.keys {
		if key.Kind == plan.ColumnRef && !slices.ContainsFunc(by.sets, func(set []int) bool { return !slices.Contains(set, k) }) {
			g.always = append(g.always, key.Column)
		}
	}
	g.groupDirectArgs(input.Output())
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
	for _, place := range b.level.windowExprs() {
		*place = g.rewrite(*place)
	}
	for _, set := range b.level.sets {
		set.Args = plan.MapList(set.Args, g.rewrite)
	}
	return filtered(g.node, having)
}

func (g *grouping) rewrite(e *plan.Expr) *plan.Expr {
	if e.Kind == plan.Const || e.Kind == plan.Param {
		return e
	}
	if i := slices.IndexFunc(g.keys, e.Equals); i >= 0 {
		return g.query.Ref(g.node.KeyColumns[i])
	}
	if u, ok := g.direct[e]; ok && !g.admits(e, u.column.origin) {
		panic(g.errorf(u.pos, sqlstate.GroupingError,
			`column "%s.%s" must appear in the GROUP BY clause or be used in an aggregate function`, u.column.origin.name, u.column.name))
	}
	for _, u := range g.within[e.Subquery] {
		if i := slices.IndexFunc(g.keys, u.expr.Equals); i >= 0 && (g.hasSets || u.expr.Kind != plan.ColumnRef) {
			g.replaceIn(e.Subquery, g.keys[i], g.query.Ref(g.node.KeyColumns[i]))
		} else if !g.admits(u.expr, u.column.origin) {
			panic(g.errorf(u.pos, sqlstate.GroupingError, `subquery uses ungrouped column "%s.%s" from outer query`, u.column.origin.name, u.column.name))
		}
	}
	return e.MapArgs(g.rewrite)
}

// replaceIn replaces an expression throughout a subquery, and in the queries of WITH that are yet to become part of it.
func (b *binder) replaceIn(node plan.Node, old, replacement *plan.Expr) {
	if reader, ok := node.(*plan.Project); ok && reader.Input == nil {
		for _, c := range b.ctes {
			if len(c.outerUses) > 0 && slices.Contains(c.readers, reader) {
				b.replaceIn(c.bound.node, old, replacement)
			}
		}
		return
	}
	b.spendOnCopies(1)
	var replace func(e *plan.Expr) *plan.Expr
	replace = func(e *plan.Expr) *plan.Expr {
		if e.Equals(old) {
			return replacement
		}
		if e.Subquery != nil {
			b.replaceIn(e.Subquery, old, replacement)
		}
		return e.MapArgs(replace)
	}
	plan.MapExprs(node, replace)
	for _, input := range node.Inputs() {
		b.replaceIn(*input, old, replacement)
	}
}

// groupDirectArgs makes the direct arguments of ordered-set aggregates use the keys, as they have one value for a group.
func (g *grouping) groupDirectArgs(inputs []plan.ColumnID) {
	var rewrite func(e *plan.Expr) *plan.Expr
	rewrite = func(e *plan.Expr) *plan.Expr {
		if i := slices.IndexFunc(g.keys, e.Equals); i >= 0 {
			return g.node.Keys[i]
		}
		if e.Kind == plan.ColumnRef && slices.Contains(inputs, e.Column) && !slices.ContainsFunc(g.level.all, func(s *source) bool { return g.determines(s, e.Column) }) {
			panic(g.errorf(0, sqlstate.GroupingError, `column "%s" must appear in the GROUP BY clause or be used in an aggregate function`, g.query.Columns[e.Column].Name))
		}
		return e.MapArgs(rewrite)
	}
	for _, call := range g.node.Calls {
		if builtin.IsOrderedSet(call.Func.Name) {
			direct := call.Args[:len(call.Args)-len(call.Order)]
			copy(direct, plan.MapList(direct, rewrite))
		}
	}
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
	isOwn := slices.ContainsFunc(table.columns, func(c column) bool { return c.id == id }) || table.presence != nil && table.presence.id == id
	if table.scan == nil || table.relation.PrimaryKey() == nil || !isOwn {
		return false
	}
	return !slices.ContainsFunc(table.relation.PrimaryKey().Columns, func(ordinal int) bool {
		return !slices.Contains(g.always, table.first+plan.ColumnID(ordinal))
	})
}
