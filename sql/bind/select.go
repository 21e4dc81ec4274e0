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
	r := b.openQuery(s)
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
	b.with(s.With)
	var r result
	if s.Set != nil {
		r = b.setOperation(s)
	} else {
		r = b.simpleQuery(s)
	}
	if s.Limit != nil || s.Offset != nil {
		offset := b.rowCount(s.Offset, "OFFSET")
		r.node = &plan.Limit{Input: r.node, Offset: offset, Count: b.rowCount(s.Limit, "LIMIT")}
	}
	b.closeLevel()
	return r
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
	} else if call := loneSeries(s); call != nil {
		node = b.from([]ast.FromItem{&ast.FunctionTable{Call: call}})
		list = []ast.Target{{Name: list[0].Name, Expr: &ast.Column{Pos: call.Pos, Name: call.Name}}}
	} else {
		node = b.from(s.From)
	}
	b.level.clause = ""
	targets := b.targets(list)
	shown := len(targets)
	node = b.where(node, s.Where)
	b.level.clause = ""
	having := b.condition(s.Having, "HAVING")
	targets, order := b.orderBy(s.OrderBy, targets)
	if keys := b.groupBy(s.GroupBy, targets[:shown]); len(keys) > 0 || len(b.level.aggregates) > 0 || having != nil {
		node = b.group(node, keys, targets, having)
	}
	if s.Distinct && len(targets) > shown {
		panic(b.errorf(start(targets[shown].syntax), sqlstate.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list"))
	}
	return b.output(node, targets, shown, s.Distinct, order)
}

// loneSeries returns the call in a query that is just SELECT generate_series(...), or nil.
func loneSeries(s *ast.Select) *ast.Call {
	if len(s.Targets) != 1 || len(s.From) > 0 || s.Where != nil || s.Having != nil || len(s.GroupBy) > 0 {
		return nil
	}
	if call, ok := s.Targets[0].Expr.(*ast.Call); ok && call.Name == seriesFunction {
		return call
	}
	return nil
}

// output computes the targets, removes duplicates, sorts, and drops those that were only for sorting.
func (b *binder) output(input plan.Node, targets []target, shown int, distinct bool, order []sortKey) result {
	exprs, names, syntax := make([]*plan.Expr, len(targets)), make([]string, len(targets)), make([]ast.Expr, len(targets))
	for i, t := range targets {
		if exprs[i], names[i], syntax[i] = t.expr, t.name, t.syntax; distinct {
			exprs[i] = b.settle(t.expr)
		}
	}
	project := b.project(input, exprs, names)
	r := result{node: project, names: names[:shown], columns: slices.Clone(project.Columns[:shown]), syntax: syntax, open: project}
	if distinct {
		r.node = &plan.Aggregate{Input: r.node, KeyColumns: slices.Clone(r.columns), Keys: b.refs(r.columns)}
	}
	r.node = sorted(r.node, order, project.Columns)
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
		if star, ok := entry.Expr.(*ast.Star); ok {
			targets = b.expand(targets, star)
		} else {
			targets = append(targets, b.target(entry))
		}
		b.checkWidth(len(targets), "target lists", 0)
	}
	return targets
}

func (b *binder) target(entry ast.Target) target {
	firstUse := len(b.uses)
	t := target{name: entry.Name, syntax: entry.Expr}
	if s, ok := entry.Expr.(*ast.Subquery); ok && !s.Exists && t.name == "" {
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
	firstUse := len(b.uses)
	count := b.argument(b.expr(syntax), int8Type, clause, syntax)
	for _, u := range b.uses[firstUse:] {
		if u.level == b.level {
			panic(b.errorf(u.pos, sqlstate.InvalidColumnReference, "argument of %s must not contain variables", clause))
		}
	}
	if len(b.uses) > firstUse {
		panic(b.unsupported(start(syntax), clause+" with a column of an outer query"))
	}
	if count.Kind == plan.Const && count.Value.Null {
		return nil
	}
	return count
}
