package optimize

import "ankerdb/sql/plan"

// build turns a plan into nodes. Each predicate goes to the lowest join that has all of its columns.
func (g *joinGraph) build(p *joinPlan) plan.Node {
	if p.left == nil {
		return g.relations[p.relations.first()].node
	}
	n := &plan.Join{Left: g.build(p.left), Right: g.build(p.right), BuildLeft: p.buildLeft}
	n.Estimate = p.rows
	if _, probe := p.sides(); probe.left == nil {
		shrinkGroups(g.relations[probe.relations.first()].node, p.passing)
	}
	a := g.attachmentOf(p.right.relations)
	var due []*plan.Expr
	selectivity := 1.0
	for _, predicate := range g.predicates {
		if set := predicate.relations; set.within(p.relations) && !set.within(p.left.relations) && (a != nil || !set.within(p.right.relations)) {
			due, selectivity = append(due, predicate.expr), selectivity*predicate.selectivity
		}
	}
	if a == nil {
		setConditions(n, append(g.equalities(p), due...))
		return n
	}

	n.Kind, n.Mark, n.MarkTest = a.join.Kind, a.join.Mark, a.join.MarkTest
	setConditions(n, a.join.Conditions)
	if selectivity > 0 {
		n.Estimate = clampRows(p.rows / selectivity)
	}
	if n.Kind == plan.Full {
		n.Estimate = max(n.Estimate, p.right.rows)
	}
	result := filtered(n, due)
	result.Info().Estimate = max(result.Info().Estimate, p.rows)
	return result
}

// setConditions tells a join's keys from its other conditions.
func setConditions(n *plan.Join, conditions []*plan.Expr) {
	left, right := outputOf(n.Left), outputOf(n.Right)
	for _, condition := range conditions {
		if key := orient(condition, left, right); key != nil {
			n.Keys = appendNew(n.Keys, key)
		} else {
			n.Conditions = append(n.Conditions, condition)
		}
	}
	if n.MarkTest != nil {
		if test := orient(n.MarkTest, left, right); test != nil {
			n.MarkTest = test
		}
	}
}

// equalities returns the comparisons that make all the members of each class equal across a join.
func (g *joinGraph) equalities(p *joinPlan) []*plan.Expr {
	var equalities []*plan.Expr
	for _, class := range g.classes {
		if class.relations&p.left.relations == 0 || class.relations&p.right.relations == 0 {
			continue
		}
		left, right := g.refs(class.representatives(p.left)), g.refs(class.representatives(p.right))
		for _, e := range left {
			equalities = append(equalities, plan.NewCompare(plan.Equal, e, right[0]))
		}
		for _, e := range right[1:] {
			equalities = append(equalities, plan.NewCompare(plan.Equal, left[0], e))
		}
	}
	return equalities
}

// representatives returns one member from each group of a plan's members that are not yet known to be equal.
// Among equal ones it takes the one on a build side: a filter that reaches it also narrows that join's own filter.
func (class equivalenceClass) representatives(p *joinPlan) []plan.ColumnID {
	joined := !(class.relations & p.relations).isSingle()
	for p.left != nil {
		build, probe := p.sides()
		if p = build; class.relations&build.relations == 0 {
			p = probe
		}
	}
	var columns []plan.ColumnID
	for _, m := range class.members {
		if m.relation == p.relations {
			columns = append(columns, m.column)
		}
	}
	if joined {
		return columns[:1]
	}
	return columns
}

// shrinkGroups lowers the estimate of an Aggregate whose input a join filters by its keys. It reports whether it found one.
func shrinkGroups(node plan.Node, share float64) bool {
	found := false
	switch n := node.(type) {
	case *plan.Aggregate:
		found = true
	case *plan.Project, *plan.Filter:
		found = shrinkGroups(*n.Inputs()[0], share)
	}
	if found {
		node.Info().Estimate = clampRows(rowsOf(node) * share)
	}
	return found
}
