package optimize

import "ankerdb/sql/plan"

// reduceOuterJoins stops a join from keeping unmatched rows where something above would discard them for their NULLs.
func (o *optimizer) reduceOuterJoins() {
	o.rewriteRoots(func(root plan.Node) plan.Node {
		reduceJoins(root, nil)
		return root
	})
}

// reduceJoins is told the columns in which a NULL gets a row discarded further up.
func reduceJoins(node plan.Node, rejected columnSet) {
	var below columnSet
	switch n := node.(type) {
	case *plan.Join:
		reduceJoin(n, rejected)
		return
	case *plan.Filter:
		if _, overScan := n.Input.(*plan.Scan); !overScan {
			below = rejected.union(nullRejected(n.Predicates...))
		}
	case *plan.Sort:
		below = rejected
	case *plan.Project:
		below = rejectedSources(rejected, n.Columns, n.Exprs)
	case *plan.Aggregate:
		below = rejectedSources(rejected, n.KeyColumns, n.Keys)
	}
	for _, input := range node.Inputs() {
		reduceJoins(*input, below)
	}
}

func rejectedSources(rejected columnSet, columns []plan.ColumnID, exprs []*plan.Expr) columnSet {
	var sources columnSet
	for i, c := range columns {
		if rejected.has(c) {
			sources = sources.union(nullMakers(exprs[i]))
		}
	}
	return sources
}

func reduceJoin(n *plan.Join, rejected columnSet) {
	if n.Kind == plan.Single && matchesOnce(n) {
		n.Kind = plan.Left
	}
	if n.Kind == plan.Full && rejected.overlaps(outputOf(n.Right)) {
		n.Kind, n.Left, n.Right = plan.Left, n.Right, n.Left
	}
	if n.Kind == plan.Full && rejected.overlaps(outputOf(n.Left)) {
		n.Kind = plan.Left
	}
	if n.Kind == plan.Left && rejected.overlaps(outputOf(n.Right)) {
		n.Kind = plan.Inner
	}

	unmatchable := nullRejected(n.Conditions...)
	left, right := rejected, unmatchable
	switch n.Kind {
	case plan.Inner:
		left = rejected.union(unmatchable)
		right = left
	case plan.Semi:
		left = rejected.union(unmatchable)
	case plan.Full:
		left, right = nil, nil
	}
	reduceJoins(n.Left, left)
	reduceJoins(n.Right, right)
}
