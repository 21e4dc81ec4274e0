package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// aggregateEarly handles an Aggregate with one group for each left row of a left join, as in counting orders per
// customer. Grouping the right side by the join key first leaves the join one row per key, and nothing to group after it.
func (o *optimizer) aggregateEarly() {
	o.rewriteNodes(func(node plan.Node) plan.Node {
		if n, ok := node.(*plan.Aggregate); ok {
			if join, ok := n.Input.(*plan.Join); ok && join.Kind == plan.Left && summarisesMatches(n, join) {
				return o.aggregateBelow(n, join)
			}
		}
		return node
	})
}

func summarisesMatches(n *plan.Aggregate, join *plan.Join) bool {
	left, right := outputOf(join.Left), outputOf(join.Right)
	var identifying columnSet
	for _, key := range n.Keys {
		if isColumn(key) && columnNotNull(join.Left, key.Column) {
			identifying.add(key.Column)
		}
	}
	// The row that an unmatched left row gets must add nothing, so each argument has to be NULL there.
	skipsUnmatched := func(call plan.AggregateCall) bool {
		return call.Func.Op != builtin.OtherAggregate && call.Filter == nil && len(call.Order) == 0 && len(call.Args) == 1 &&
			usesOnly(right)(call.Args[0]) && !nullMakers(call.Args[0]).isEmpty() && !canFail(call.Args[0])
	}
	isKey := func(condition *plan.Expr) bool { return orient(condition, left, right) != nil }
	return len(n.Keys) > 0 && all(n.Keys, usesOnly(left)) && isUnique(join.Left, identifying) &&
		all(n.Calls, skipsUnmatched) && len(join.Conditions) > 0 && all(join.Conditions, isKey)
}

func (o *optimizer) aggregateBelow(n *plan.Aggregate, join *plan.Join) plan.Node {
	left, right := outputOf(join.Left), outputOf(join.Right)
	early := &plan.Aggregate{Input: join.Right, Calls: slices.Clone(n.Calls)}
	join.Conditions = plan.MapList(join.Conditions, func(condition *plan.Expr) *plan.Expr {
		key := orient(condition, left, right)
		return key.WithArgs(key.Args[0], o.addKey(early, key.Args[1]))
	})
	join.Right = early
	project := &plan.Project{Input: join, Columns: n.KeyColumns, Exprs: n.Keys}
	for i, call := range n.Calls {
		early.Calls[i].Column = o.twin(call.Column)
		addOutput(project, call.Column, orEmptyResult(call.Func, o.query.Ref(early.Calls[i].Column)))
	}
	return project
}
