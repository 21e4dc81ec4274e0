package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// dropSorts removes the Sorts whose order nothing can observe, and those of a single row.
func (o *optimizer) dropSorts() {
	o.rewriteRoots(func(root plan.Node) plan.Node { return withoutSorts(root, true) })
}

func withoutSorts(node plan.Node, observed bool) plan.Node {
	switch n := node.(type) {
	case *plan.Sort:
		n.Input = withoutSorts(n.Input, false)
		if !observed || isUnique(n.Input, nil) {
			return n.Input
		}
		return n
	case *plan.Limit, *plan.Window, *plan.Lock:
		observed = true
	case *plan.Aggregate:
		observed = slices.ContainsFunc(n.Calls, func(call plan.AggregateCall) bool { return call.Func.Op == builtin.OtherAggregate })
	case *plan.SetOp:
		observed = observed && n.Kind == plan.Union && n.All
	case *plan.Join:
		// A join that stands for a subquery should not disturb the order of the rows that it is applied to.
		n.Left, n.Right = withoutSorts(n.Left, observed && n.Kind >= plan.Semi), withoutSorts(n.Right, false)
		return n
	}
	for _, input := range node.Inputs() {
		*input = withoutSorts(*input, observed)
	}
	return node
}
