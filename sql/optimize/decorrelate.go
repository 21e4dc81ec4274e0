package optimize

import (
	"slices"

	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// decorrelate turns every subquery into a computed parameter or a join, and every lateral join into a plain one.
//
// It works from the outside in. So the tree that a subquery is joined to never has outer references of its own,
// and a subquery is correlated exactly if it refers to that tree's output.
func (o *optimizer) decorrelate() {
	o.query.Root = o.unnest(o.query.Root)
	if o.unnested != nil {
		o.shared = o.query.SharedPlans()
	}
}

func (o *optimizer) markUnnested(shared *plan.Shared) {
	if o.unnested == nil {
		o.unnested = map[*plan.Shared]bool{}
	}
	o.unnested[shared] = true
}

// unnest removes the subqueries of a tree without outer references. The result may have more columns.
func (o *optimizer) unnest(node plan.Node) plan.Node {
	o.poll()
	if o.err != nil {
		return node
	}
	switch n := node.(type) {
	case *plan.Filter:
		return o.unnestFilter(n)
	case *plan.Join:
		return o.unnestJoin(n)
	case *plan.SharedScan:
		if plan.ReadsWorkTable(n.Source.Root) {
			root := o.copyNode(n.Source.Root, nil)
			plan.Walk(root, o.simplifyNode)
			names := &renaming{from: n.Source.Root.Output(), to: root.Output()}
			return o.unnest(&plan.Project{Input: root, Columns: n.Columns, Exprs: o.refs(names.columns(n.Source.Columns))})
		}
		if !o.unnested[n.Source] {
			o.markUnnested(n.Source)
			plan.Walk(n.Source.Root, o.simplifyNode)
			n.Source.Root = o.unnest(n.Source.Root)
		}
	}
	inputs := node.Inputs()
	for _, input := range inputs {
		*input = o.unnest(*input)
	}
	plan.MapExprs(node, func(e *plan.Expr) *plan.Expr {
		if !hasSubquery(e) {
			return e
		}
		switch node.(type) {
		case *plan.Project, *plan.Aggregate, *plan.Window, *plan.Expand:
			return o.replaceSubqueries(e, inputs[0], trueExpr)
		}
		return o.compute(oneRow(), e)
	})
	return node
}

// unnestFilter applies the plain predicates first, so that subqueries see as few rows as possible.
func (o *optimizer) unnestFilter(n *plan.Filter) plan.Node {
	nested, plain := partition(n.Predicates, hasSubquery)
	if join, ok := n.Input.(*plan.Join); ok && join.Kind != plan.Full && hasLateral(join) {
		var early []*plan.Expr
		early, plain = partition(plain, usesOnly(outputOf(join.Left)))
		join.Left = filtered(join.Left, early)
	}
	input := filtered(o.unnest(n.Input), plain)
	for _, p := range nested {
		if !o.joinAsFilter(p, &input) {
			p = o.replaceSubqueries(p, &input, trueExpr)
			input = filtered(input, []*plan.Expr{p})
		}
	}
	return input
}

func hasLateral(n *plan.Join) bool {
	left, ok := n.Left.(*plan.Join)
	return n.Lateral || ok && hasLateral(left)
}

func (o *optimizer) unnestJoin(n *plan.Join) plan.Node {
	nested, plain := partition(n.Conditions, hasSubquery)
	if n.Kind == plan.Inner && len(nested) > 0 {
		n.Conditions = plain
		return o.unnestFilter(&plan.Filter{Input: n, Predicates: nested})
	}
	if n.Kind == plan.Inner && n.Lateral && isRowwise(n.Right) {
		return o.unnest(filtered(o.applyRowwise(n.Right, n.Left), n.Conditions))
	}
	n.Left = o.unnest(n.Left)
	if n.Kind != plan.Full && len(nested) > 0 {
		// An outer join's condition is a filter on its right side, which then depends on the left.
		left := outputOf(n.Left)
		var moved []*plan.Expr
		for _, condition := range nested {
			if right := outputOf(n.Right); subqueriesUse(condition, right) || guardsUse(condition, right) {
				moved = append(moved, condition)
				n.Lateral = n.Lateral || columnsOf(condition).overlaps(left)
			} else {
				plain = append(plain, o.replaceSubqueries(condition, &n.Left, trueExpr))
			}
		}
		n.Right, n.Conditions, nested = filtered(n.Right, moved), plain, nil
	}
	if n.Lateral {
		var conditions []*plan.Expr
		n.Right, conditions = o.detach(n.Right, &n.Left, trueExpr)
		n.Conditions, n.Lateral = slices.Concat(n.Conditions, conditions), false
		return n
	}
	n.Right = o.unnest(n.Right)
	if len(nested) > 0 {
		plan.MapExprs(n, func(e *plan.Expr) *plan.Expr { return o.replaceOnOneSide(e, n) })
	}
	return n
}

// subqueriesUse reports whether one of the subqueries in e, with its test, refers to one of the columns.
func subqueriesUse(e *plan.Expr, columns columnSet) bool {
	return e.Contains(func(x *plan.Expr) bool { return x.Subquery != nil && columnsOf(x).overlaps(columns) })
}

// guardsUse reports whether one of the columns may decide if a subquery in e is evaluated at all.
func guardsUse(e *plan.Expr, columns columnSet) bool {
	return e.Contains(func(x *plan.Expr) bool {
		return (x.Kind == plan.Case || x.Kind == plan.Coalesce) && hasSubquery(x) && columnsOf(x).overlaps(columns)
	})
}

// replaceOnOneSide computes each subquery of a full join's condition on the side that it refers to.
func (o *optimizer) replaceOnOneSide(e *plan.Expr, n *plan.Join) *plan.Expr {
	switch {
	case e.Subquery == nil:
		return e.MapArgs(func(arg *plan.Expr) *plan.Expr { return o.replaceOnOneSide(arg, n) })
	case !subqueriesUse(e, outputOf(n.Right)):
		return o.replaceSubqueries(e, &n.Left, trueExpr)
	case !subqueriesUse(e, outputOf(n.Left)):
		return o.replaceSubqueries(e, &n.Right, trueExpr)
	}
	o.fail(sqlstate.Unsupported("a subquery that refers to both sides of a FULL JOIN in its condition"))
	return e
}

// replaceSubqueries returns e without subqueries, and joins what they need to *outer.
// The guard is true for the rows on which e is evaluated at all.
func (o *optimizer) replaceSubqueries(e *plan.Expr, outer *plan.Node, guard *plan.Expr) *plan.Expr {
	switch {
	case o.err != nil || !hasSubquery(e):
		return e
	case e.Subquery != nil:
		e = o.ownSubquery(e)
		if guard != trueExpr && !referencesOf(e.Subquery).overlaps(outputOf(*outer)) {
			e.Subquery = o.holdBack(e.Subquery, outer, guard)
		}
		if e.Kind == plan.Scalar {
			return o.replaceScalar(e.Subquery, outer, guard)
		}
		return o.replaceQuantified(e, outer, guard)
	}
	args := make([]*plan.Expr, len(e.Args))
	for i, arg := range e.Args {
		if e.Kind == plan.Case && i%2 == 1 {
			args[i] = o.replaceSubqueries(arg, outer, narrow(guard, args[i-1]))
			guard = narrow(guard, negate(newCoalesce(args[i-1], falseExpr)))
			continue
		}
		args[i] = o.replaceSubqueries(arg, outer, guard)
		if e.Kind == plan.Coalesce {
			guard = narrow(guard, plan.NewPredicate(plan.IsNull, args[i]))
		}
	}
	return e.WithArgs(args...)
}

// narrow adds a condition to a guard. It uses CASE because the condition may fail where the guard is not true.
func narrow(guard, condition *plan.Expr) *plan.Expr {
	switch {
	case condition.IsVolatile():
		return guard
	case guard == trueExpr:
		return condition
	}
	return newCase(guard, condition, falseExpr)
}

// holdBack keeps an uncorrelated subquery that might fail from reading any row, unless an outer row passes the guard.
func (o *optimizer) holdBack(subquery plan.Node, outer *plan.Node, guard *plan.Expr) plan.Node {
	risky := false
	plan.Walk(subquery, func(n plan.Node) { risky = risky || holdsExpr(n, canFail) })
	if !risky || plan.ReadsWorkTable(*outer) {
		return subquery
	}
	rows, _ := o.guardedRows(outer, guard)
	reached := o.compute(&plan.Limit{Input: rows, Count: oneExpr}, trueExpr)
	return bottomUp(subquery, func(n plan.Node) plan.Node {
		if len(n.Inputs()) > 0 {
			return n
		}
		return filtered(n, []*plan.Expr{reached})
	})
}

// guardedRows turns *outer into a Shared subplan, and reads those of its rows that pass the guard a second time.
func (o *optimizer) guardedRows(outer *plan.Node, guard *plan.Expr) (plan.Node, *renaming) {
	*outer = o.share("outer", *outer)
	again := o.copyNode(*outer, nil)
	names := &renaming{from: (*outer).Output(), to: again.Output()}
	return filtered(again, conjuncts(o.copyExpr(guard, names))), names
}

// ownSubquery copies and simplifies a subquery expression, since another place in the plan may share it.
func (o *optimizer) ownSubquery(e *plan.Expr) *plan.Expr {
	e = o.copyExpr(e, nil)
	plan.Walk(e.Subquery, o.simplifyNode)
	return e
}

// compute adds a parameter that holds e for the one row of a tree without outer references.
func (o *optimizer) compute(input plan.Node, e *plan.Expr) *plan.Expr {
	q := o.query
	column := q.NewColumn("result", e.Type)
	root := o.unnest(&plan.Project{Input: input, Columns: []plan.ColumnID{column}, Exprs: []*plan.Expr{e}})
	q.Computed = append(q.Computed, plan.ComputedParam{Root: root, Column: column})
	return &plan.Expr{Kind: plan.Param, Type: e.Type, Index: len(q.Params) + len(q.Computed) - 1}
}

// detach rewrites a subquery so that it has no outer references and no subqueries. For each row of *outer
// that passes the guard, the rows that meet the returned conditions are then the ones that it would have given.
func (o *optimizer) detach(subquery plan.Node, outer *plan.Node, guard *plan.Expr) (plan.Node, []*plan.Expr) {
	o.poll()
	detached, conditions, ok := o.pullUp(subquery, outputOf(*outer))
	if !ok {
		detached, conditions = o.pushDomain(subquery, outer, guard)
	}
	return o.unnest(detached), plan.MapList(conditions, func(e *plan.Expr) *plan.Expr { return guarded(guard, e) })
}

// guarded makes a condition that might fail false where the guard is not true.
func guarded(guard, condition *plan.Expr) *plan.Expr {
	if canFail(condition) && !condition.IsVolatile() {
		return narrow(guard, condition)
	}
	return condition
}

// referencesOf returns the columns that any expression in a tree refers to.
func referencesOf(n plan.Node) columnSet {
	var columns columnSet
	plan.Walk(n, columns.addNode)
	return columns
}

// peel moves the Projects at the top of a subquery into an expression over its output.
func peel(subquery plan.Node, e *plan.Expr) (plan.Node, *plan.Expr) {
	for {
		switch n := subquery.(type) {
		case *plan.Sort:
			subquery = n.Input
		case *plan.Project:
			if slices.ContainsFunc(n.Exprs, isPinned) || !inlinesCheaply(n, e) {
				return subquery, e
			}
			subquery, e = n.Input, substitute(e, n.Columns, n.Exprs)
		default:
			return subquery, e
		}
	}
}
