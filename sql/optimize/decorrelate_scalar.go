package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// replaceScalar returns an expression for the value of a scalar subquery.
func (o *optimizer) replaceScalar(subquery plan.Node, outer *plan.Node, guard *plan.Expr) *plan.Expr {
	outerColumns := outputOf(*outer)
	value := o.query.Ref(subquery.Output()[0])
	if guard == trueExpr && !referencesOf(subquery).overlaps(outerColumns) {
		return o.compute(subquery, value)
	}

	// What is peeled off runs above the join, where a CASE around it still holds it back.
	subquery, value = peel(subquery, value)
	if values, ok := subquery.(*plan.Values); ok && len(values.Rows) == 1 && len(values.Columns) == 0 {
		return value
	}
	if aggregate, ok := subquery.(*plan.Aggregate); ok && len(aggregate.Keys) == 0 {
		if len(aggregate.Calls) == 1 && !referencesOf(subquery).overlaps(outerColumns) {
			result := o.compute(subquery, o.query.Ref(aggregate.Calls[0].Column))
			return substitute(value, aggregate.Output(), []*plan.Expr{result})
		}
		if grouped, conditions, ok := o.pullUpAggregate(aggregate, outerColumns); ok {
			*outer = &plan.Join{Kind: plan.Left, Left: *outer, Right: o.unnest(grouped), Conditions: conditions}
			for _, call := range aggregate.Calls {
				result := orEmptyResult(call.Func, o.query.Ref(call.Column))
				value = substitute(value, []plan.ColumnID{call.Column}, []*plan.Expr{result})
			}
			return value
		}
	}

	right, conditions := o.detach(subquery, outer, guard)
	if !nullMakers(value).overlaps(outputOf(right)) {
		var found *plan.Expr
		right, found = o.extend(right, "found", trueExpr)
		value = newCase(found, value, nullOf(value.Type))
	}
	*outer = &plan.Join{Kind: plan.Single, Left: *outer, Right: right, Conditions: slices.Concat(conjuncts(guard), conditions)}
	return value
}
