package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// pullUp tries to write a tree as predicates over a tree that does not refer to the outer columns.
// It leaves the original as it is, for pushDomain to take over if it fails.
func (o *optimizer) pullUp(node plan.Node, outer columnSet) (plan.Node, []*plan.Expr, bool) {
	if !referencesOf(node).overlaps(outer) {
		return node, nil, true
	}
	switch n := node.(type) {
	case *plan.Filter:
		input, pulled, ok := o.pullUp(n.Input, outer)
		lifted, kept := partition(n.Predicates, refersTo(outer))
		return filtered(input, kept), slices.Concat(pulled, lifted), ok && !slices.ContainsFunc(lifted, isPinned)
	case *plan.Sort:
		input, pulled, ok := o.pullUp(n.Input, outer)
		return &plan.Sort{Input: input, Keys: n.Keys}, pulled, ok
	case *plan.Project:
		return o.pullUpProject(n, outer)
	case *plan.Join:
		return o.pullUpJoin(n, outer)
	case *plan.Aggregate:
		// Without keys it has a row even where its input has none, which no predicate above can express.
		if len(n.Keys) > 0 {
			return o.pullUpAggregate(n, outer)
		}
	}
	return nil, nil, false
}

func refersTo(columns columnSet) func(*plan.Expr) bool {
	return func(e *plan.Expr) bool { return columnsOf(e).overlaps(columns) }
}

// blocksPullUp reports whether a node's expressions are correlated, or might fail on rows that it would newly see.
func blocksPullUp(n plan.Node, outer columnSet) bool {
	return holdsExpr(n, refersTo(outer)) || holdsExpr(n, canFail) || holdsExpr(n, hasSubquery)
}

func (o *optimizer) pullUpProject(n *plan.Project, outer columnSet) (plan.Node, []*plan.Expr, bool) {
	if blocksPullUp(n, outer) {
		return nil, nil, false
	}
	input, pulled, ok := o.pullUp(n.Input, outer)
	project := &plan.Project{Input: input, Columns: n.Columns, Exprs: n.Exprs}
	for _, c := range columnsOf(pulled...).list() {
		if !outer.has(c) && !slices.Contains(project.Columns, c) {
			addOutput(project, c, o.query.Ref(c))
		}
	}
	return project, pulled, ok
}

func (o *optimizer) pullUpJoin(n *plan.Join, outer columnSet) (plan.Node, []*plan.Expr, bool) {
	if n.Kind == plan.Full || n.Lateral {
		return nil, nil, false
	}
	left, fromLeft, leftOK := o.pullUp(n.Left, outer)
	right, fromRight, rightOK := o.pullUp(n.Right, outer)
	lifted, kept := partition(n.Conditions, refersTo(outer))
	ok := leftOK && rightOK && !slices.ContainsFunc(lifted, isPinned) && (n.Kind == plan.Inner || len(fromRight)+len(lifted) == 0)
	return &plan.Join{Kind: n.Kind, Left: left, Right: right, Conditions: kept}, slices.Concat(fromLeft, fromRight, lifted), ok
}

// pullUpAggregate groups by the inner side of each correlated equality, so that an outer row picks its own groups.
func (o *optimizer) pullUpAggregate(n *plan.Aggregate, outer columnSet) (plan.Node, []*plan.Expr, bool) {
	if blocksPullUp(n, outer) {
		return nil, nil, false
	}
	input, pulled, ok := o.pullUp(n.Input, outer)
	if !ok {
		return nil, nil, false
	}
	grouped := &plan.Aggregate{Input: input, KeyColumns: n.KeyColumns, Keys: n.Keys, Calls: slices.Clone(n.Calls)}
	inner := outputOf(input)
	conditions, correlated := partition(pulled, usesOnly(outer))
	for _, p := range correlated {
		key := orient(p, outer, inner)
		if key == nil || canFail(key.Args[1]) {
			return nil, nil, false
		}
		conditions = append(conditions, key.WithArgs(key.Args[0], o.addKey(grouped, key.Args[1])))
	}
	return grouped, conditions, true
}
