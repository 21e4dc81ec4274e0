package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// joinAsFilter applies a predicate of the form [NOT] EXISTS or [NOT] ANY to *outer, as a semi or anti join
// where NULLs allow it. It reports whether the predicate has that form.
func (o *optimizer) joinAsFilter(predicate *plan.Expr, outer *plan.Node) bool {
	e, negated := predicate, predicate.Kind == plan.Not
	if negated {
		e = e.Args[0]
	}
	if e.Kind != plan.Any && (e.Kind != plan.Exists || !referencesOf(e.Subquery).overlaps(outputOf(*outer))) {
		return false
	}
	join := o.markJoin(o.ownSubquery(e), outer, trueExpr)
	switch {
	case !negated:
		testAsCondition(join)
		join.Kind = plan.Semi
	case join.MarkTest == nil:
		join.Kind = plan.Anti
	default:
		*outer = filtered(join, []*plan.Expr{negate(o.query.Ref(join.Mark))})
	}
	return true
}

// replaceQuantified returns an expression for the value of EXISTS or ANY.
func (o *optimizer) replaceQuantified(e *plan.Expr, outer *plan.Node, guard *plan.Expr) *plan.Expr {
	if e.Kind == plan.Exists && !referencesOf(e.Subquery).overlaps(outputOf(*outer)) {
		found := o.compute(&plan.Limit{Input: existenceOf(e.Subquery), Count: oneExpr}, trueExpr)
		return newCoalesce(found, falseExpr)
	}
	return o.query.Ref(o.markJoin(e, outer, guard).Mark)
}

// markJoin replaces *outer by a Mark join that computes EXISTS or ANY. It has a MarkTest only if that may be NULL.
func (o *optimizer) markJoin(e *plan.Expr, outer *plan.Node, guard *plan.Expr) *plan.Join {
	join := &plan.Join{Kind: plan.Mark, Mark: o.query.NewColumn("mark", e.Type)}
	subquery := e.Subquery
	if e.Kind == plan.Exists {
		subquery = existenceOf(subquery)
	} else {
		test := o.replaceSubqueries(e.Args[0], outer, guard)
		subquery, join.MarkTest = peel(subquery, o.evaluateOnce(test, outputOf(subquery), outer))
	}
	join.Right, join.Conditions = o.detach(subquery, outer, guard)
	join.Left, *outer = *outer, join
	if join.MarkTest != nil {
		join.MarkTest = guarded(guard, join.MarkTest)
		if exprNotNull(&plan.Join{Left: join.Left, Right: join.Right}, join.MarkTest) {
			testAsCondition(join)
		}
	}
	return join
}

func testAsCondition(join *plan.Join) {
	if join.MarkTest != nil {
		join.Conditions, join.MarkTest = slices.Concat(join.Conditions, conjuncts(join.MarkTest)), nil
	}
}

// evaluateOnce moves the volatile operands of an ANY test onto the outer side, so that they do not vary by inner row.
func (o *optimizer) evaluateOnce(e *plan.Expr, inner columnSet, outer *plan.Node) *plan.Expr {
	switch {
	case !e.IsVolatile():
	case columnsOf(e).overlaps(inner):
		e = e.MapArgs(func(arg *plan.Expr) *plan.Expr { return o.evaluateOnce(arg, inner, outer) })
	default:
		*outer, e = o.extend(*outer, "operand", e)
	}
	return e
}

// existenceOf strips the nodes that have no bearing on whether a subquery has a row.
func existenceOf(subquery plan.Node) plan.Node {
	switch n := subquery.(type) {
	case *plan.Project, *plan.Sort:
		return existenceOf(*n.Inputs()[0])
	case *plan.Aggregate:
		if len(n.Keys) == 0 {
			return oneRow()
		}
		return existenceOf(n.Input)
	case *plan.Limit:
		if count, known := constantCount(n); known && count > 0 && n.Offset == nil {
			return existenceOf(n.Input)
		}
	}
	return subquery
}
