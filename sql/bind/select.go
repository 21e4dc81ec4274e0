package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// result is a bound query. Its node produces exactly its columns, which are all different.
type result struct {
	node    plan.Node
	names   []string
	columns []plan.ColumnID
	// syntax tells where the columns were written. It may be nil.
	syntax []ast.Expr
	// open is the projection that computes any columns that are still Unknown, in the order of columns.
	open *plan.Project
}

func (r *result) syntaxOf(i int) ast.Expr {
	if i >= len(r.syntax) {
		return nil
	}
	return r.syntax[i]
}

// target is an entry of a select list.
type target struct {
	name   string
	expr   *plan.Expr
	syntax ast.Expr
	// aggregate is the position of an aggregate in the expression, if hasAggregate.
	aggregate    ast.Pos
	hasAggregate bool
}

// subquery binds a query in a level of its own.
func (b *binder) subquery(s *ast.Select) result {
	return b.settled(b.openQuery(s))
}

func (b *binder) settled(r result) result {
	for i, id := range r.columns {
		if b.typeOf(id) == unknownType {
			b.settleColumn(&r, i, b.settle(r.open.Exprs[i]))
		}
	}
	return r
}

// openQuery binds a query but leaves the types of bare literals and parameters to the caller.
func (b *binder) openQuery(s *ast.Select) result {
	b.openLevel()
	b.descend(1)
	b.spend(queryCost)
	b.with(s.With, s)
	var r result
	if s.Set != nil {
		r = b.setOperation(s)
	} else {
		r = b.simpleQuery(s)
	}
	r.node = b.limited(r.node, s)
	b.closeLevel()
	return r
}

func (b *binder) limited(input plan.Node, s *ast.Select) plan.Node {
	if s.Limit == nil && s.Offset == nil {
		return input
	}
	limit := &plan.Limit{Input: input, Offset: b.rowCount(s.Offset, "OFFSET")}
	if !s.WithTies {
		limit.Count = b.rowCount(s.Limit, "LIMIT")
	}
	return limit
}

// settleColumn gives an Unknown column its value in a definite type, and returns a reference to it.
func (b *binder) settleColumn(r *result, i int, value *plan.Expr) *plan.Expr {
	r.open.Exprs[i] = value
	b.query.Columns[r.columns[i]].Type = value.Type
	return b.query.Ref(r.columns[i])
}

func (b *binder) simpleQuery(s *ast.Select) result {
	b.descend(queryDepth)
	var node plan.Node
	list := s.Targets
	if s.Values != nil {
		values := b.values(s.Values)
		if len(s.OrderBy) == 0 {
			return values
		}
		b.level.visible = b.derived("*VALUES*", ast.Alias{}, values).sources
		node, list = values.node, []ast.Target{{Expr: &ast.Star{}}}
	} else {
		node = b.from(s.From)
	}
	l := b.level
	b.declareWindows(s.Windows)
	l.selecting()
	o := outputs{targets: b.targets(list), distinct: s.Distinct}
	o.shown = len(o.targets)
	l.windowsAllowed, l.setsAllowed = false, false
	node = b.where(node, s.Where)
	l.clause = ""
	having := b.condition(s.Having, "HAVING")
	l.selecting()
	o.targets, o.order = b.orderBy(s.OrderBy, o.targets)
	if s.Distinct && len(o.targets) > o.shown {
		panic(b.errorf(start(o.targets[o.shown].syntax), sqlstate.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list"))
	}
	b.distinctOn(s.DistinctOn, &o)
	by := b.groupBy(s, o.targets[:o.shown])
	l.windowsAllowed, l.setsAllowed = false, false
	b.lockTargets(s, &o)
	if by.sets != nil || len(l.aggregates)+len(l.groupings) > 0 || having != nil {
		node = b.group(node, by, o.targets, having)
	}
	o.ties = b.tiedRows(s)
	return b.output(b.expanded(b.windowed(node), l.sets), o)
}

// selecting enters the select list or ORDER BY, where every kind of function may be called.
func (l *level) selecting() { l.clause, l.windowsAllowed, l.setsAllowed = "", true, true }

// outputs is what a query does with its rows once they are grouped.
type outputs struct {
	// The targets after the first shown serve the other fields.
	targets    []target
	shown      int
	distinct   bool
	distinctOn []int
	order      []sortKey
	ties       *plan.Expr
	// The last targets are the row IDs of locks.
	locks []plan.LockTarget
}

// output computes the targets, removes duplicates, sorts, locks, and drops the targets that are not shown.
func (b *binder) output(input plan.Node, o outputs) result {
	if o.sortsFirst() {
		input, o = b.sortedFirst(input, o)
	}
	targets, shown := o.targets, o.shown
	exprs, names, syntax := make([]*plan.Expr, len(targets)), make([]string, len(targets)), make([]ast.Expr, len(targets))
	for i, t := range targets {
		if exprs[i], names[i], syntax[i] = t.expr, t.name, t.syntax; o.distinct {
			exprs[i] = b.groupable(b.settle(t.expr), t.syntax)
		} else if o.distinctOn != nil || o.ties != nil {
			exprs[i] = b.settle(t.expr)
		}
	}
	project := b.project(input, exprs, names)
	r := result{node: project, names: names[:shown], columns: slices.Clone(project.Columns[:shown]), syntax: syntax, open: project}
	if o.distinct {
		r.node = &plan.Aggregate{Input: r.node, KeyColumns: slices.Clone(r.columns), Keys: b.refs(r.columns)}
	}
	order := sortKeys(o.order, project.Columns)
	if n := len(o.distinctOn); n > 0 {
		partition := make([]plan.ColumnID, n)
		for i := range partition {
			partition[i] = order[i].Column
		}
		r.node = b.firstRanked(r.node, "row_number", partition, slices.Clone(order[n:]), plan.NewConst(int8Type, types.NewWord(1)))
	}
	if r.node = b.sorted(r.node, order, o.ties); o.locks != nil {
		r.node = &plan.Lock{Input: r.node, Targets: o.locks}
	}
	if len(targets) > shown {
		// A literal needs no sorting, so it is computed here, where its type can still be settled.
		final := b.refs(r.columns)
		for i, e := range exprs[:shown] {
			if e.Type == unknownType {
				final[i], project.Exprs[i] = e, plan.NewConst(textType, types.Null)
				b.query.Columns[r.columns[i]].Type = textType
			}
		}
		r.open = b.project(r.node, final, r.names)
		r.node, r.columns = r.open, slices.Clone(r.open.Columns)
	}
	return r
}

// project computes the expressions. The first plain reference to each column of the input keeps its ID.
func (b *binder) project(input plan.Node, exprs []*plan.Expr, names []string) *plan.Project {
	return &plan.Project{Input: input, Exprs: exprs, Columns: b.columnsFor(input, exprs, names)}
}

func (b *binder) columnsFor(input plan.Node, exprs []*plan.Expr, names []string) []plan.ColumnID {
	b.available = append(b.available, make([]bool, len(b.query.Columns)-len(b.available))...)
	inputs, columns := input.Output(), make([]plan.ColumnID, len(exprs))
	for _, id := range inputs {
		b.available[id] = true
	}
	for i, e := range exprs {
		if e.Kind == plan.ColumnRef && b.available[e.Column] {
			columns[i], b.available[e.Column] = e.Column, false
		} else {
			columns[i] = b.query.NewColumn(names[i], e.Type)
		}
	}
	for _, id := range inputs {
		b.available[id] = false
	}
	return columns
}

func (b *binder) refs(columns []plan.ColumnID) []*plan.Expr {
	refs := make([]*plan.Expr, len(columns))
	for i, id := range columns {
		refs[i] = b.query.Ref(id)
	}
	return refs
}

func (b *binder) targets(list []ast.Target) []target {
	targets := make([]target, 0, len(list))
	b.uses = slices.Grow(b.uses, len(list))
	for _, entry := range list {
		var isStar bool
		if targets, isStar = b.spread(targets, entry.Expr); !isStar {
			targets = append(targets, b.target(entry))
		}
		b.checkWidth(len(targets), "target lists", 0)
	}
	return targets
}

func (b *binder) target(entry ast.Target) target {
	firstUse := len(b.uses)
	t := target{name: entry.Name, syntax: entry.Expr}
	if s, ok := entry.Expr.(*ast.Subquery); ok && !s.Exists && !s.Array && t.name == "" {
		t.expr, t.name = b.scalar(s)
	} else {
		t.expr = b.expr(entry.Expr)
	}
	for _, u := range b.uses[firstUse:] {
		if u.column == nil && u.level == b.level && !t.hasAggregate {
			t.aggregate, t.hasAggregate = u.pos, true
		}
	}
	return t
}

func (b *binder) where(input plan.Node, condition ast.Expr) plan.Node {
	b.level.clause = "WHERE"
	return filtered(input, b.condition(condition, "WHERE"))
}

func filtered(input plan.Node, condition *plan.Expr) plan.Node {
	if condition == nil {
		return input
	}
	return &plan.Filter{Input: input, Predicates: conjuncts(condition)}
}

func conjuncts(condition *plan.Expr) []*plan.Expr {
	if condition.Kind == plan.And {
		return slices.Clone(condition.Args)
	}
	return []*plan.Expr{condition}
}

func (b *binder) rowCount(syntax ast.Expr, clause string) *plan.Expr {
	if syntax == nil {
		return nil
	}
	b.level.clause = clause
	count := b.argument(b.withoutVariables(syntax, clause), int8Type, clause, syntax)
	if count.Kind == plan.Const && count.Value.Null {
		return nil
	}
	return count
}

// withoutVariables binds an expression that may use the columns of enclosing queries only.
func (b *binder) withoutVariables(syntax ast.Expr, clause string) *plan.Expr {
	firstUse := len(b.uses)
	e := b.expr(syntax)
	for _, u := range b.uses[firstUse:] {
		if u.level == b.level {
			panic(b.errorf(u.pos, sqlstate.InvalidColumnReference, "argument of %s must not contain variables", clause))
		}
	}
	return e
}
