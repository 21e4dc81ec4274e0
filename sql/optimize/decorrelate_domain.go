package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// domain holds the distinct values of the outer columns that a subquery refers to.
// Joining it in at the subquery's leaves evaluates the subquery for all of them at once,
// as in Neumann and Kemper's "Unnesting Arbitrary Queries".
type domain struct {
	*optimizer
	outer  []plan.ColumnID
	source *plan.Shared
}

// pushDomain is detach for any subquery.
func (o *optimizer) pushDomain(subquery plan.Node, outer *plan.Node, guard *plan.Expr) (plan.Node, []*plan.Expr) {
	d := domain{optimizer: o, outer: referencesOf(subquery).intersection(outputOf(*outer)).list()}
	rows, names := o.guardedRows(outer, guard)
	d.source = o.share("domain", o.grouping(rows, names.columns(d.outer))).Source
	joined, columns := d.join(subquery)
	return joined, o.matching(*outer, d.outer, columns)
}

func (d domain) isReferencedIn(n plan.Node) bool { return referencesOf(n).overlaps(setOf(d.outer...)) }

// bind points a node's own outer references, those in its subqueries too, at a copy of the domain.
func (d domain) bind(n plan.Node, columns []plan.ColumnID) {
	names := &renaming{from: d.outer, to: columns}
	plan.MapExprs(n, func(e *plan.Expr) *plan.Expr { return d.copyExpr(e, names) })
}

// join returns the rows of a tree for every value of the domain, and the columns that hold that value.
func (d domain) join(node plan.Node) (plan.Node, []plan.ColumnID) {
	if !d.isReferencedIn(node) {
		values := d.reread(d.source)
		return &plan.Join{Left: values, Right: node}, values.Columns
	}
	switch n := node.(type) {
	case *plan.Filter, *plan.Sort:
		return n, d.joinInput(n, n.Inputs()[0])
	case *plan.Project:
		columns := d.joinInput(n, &n.Input)
		for _, c := range columns {
			addOutput(n, c, d.query.Ref(c))
		}
		return n, columns
	case *plan.Aggregate:
		return d.joinAggregate(n)
	case *plan.Join:
		return d.joinJoin(n)
	case *plan.SetOp:
		return d.joinSetOp(n)
	case *plan.Values:
		return d.joinSetOp(d.valuesAsUnion(n))
	case *plan.Limit:
		return d.joinLimit(n)
	}
	d.fail(sqlstate.Unsupported("generate_series with arguments from another table"))
	return node, d.outer
}

func (d domain) joinInput(n plan.Node, input *plan.Node) (columns []plan.ColumnID) {
	*input, columns = d.join(*input)
	d.bind(n, columns)
	return columns
}

func (d domain) joinAggregate(n *plan.Aggregate) (plan.Node, []plan.ColumnID) {
	alwaysOneRow := len(n.Keys) == 0
	columns := d.joinInput(n, &n.Input)
	n.KeyColumns, n.Keys = slices.Concat(n.KeyColumns, columns), slices.Concat(n.Keys, d.refs(columns))
	if !alwaysOneRow {
		return n, columns
	}
	values := d.reread(d.source)
	join := &plan.Join{Kind: plan.Left, Left: values, Right: n, Conditions: d.matching(values, values.Columns, columns)}
	project := d.passing(join, values.Columns)
	for i := range n.Calls {
		call := &n.Calls[i]
		result := call.Column
		call.Column = d.twin(result)
		addOutput(project, result, orEmptyResult(call.Func, d.query.Ref(call.Column)))
	}
	return project, values.Columns
}

func (d domain) joinJoin(n *plan.Join) (plan.Node, []plan.ColumnID) {
	if n.Kind == plan.Full {
		return d.joinFull(n)
	}
	correlatedRight := d.isReferencedIn(n.Right)
	if n.Kind == plan.Inner && !n.Lateral && correlatedRight && !d.isReferencedIn(n.Left) {
		return n, d.joinInput(n, &n.Right)
	}
	columns := d.joinInput(n, &n.Left)
	if correlatedRight {
		// The right side now depends on the left alone, which unnest deals with next.
		plan.Walk(n.Right, func(below plan.Node) { d.bind(below, columns) })
		n.Lateral = true
	}
	return n, columns
}

func (d domain) joinFull(n *plan.Join) (plan.Node, []plan.ColumnID) {
	project := d.passing(n, n.Output())
	left := d.joinInput(n, &n.Left)
	var right []plan.ColumnID
	n.Right, right = d.join(n.Right)
	n.Conditions = slices.Concat(d.matching(n.Left, left, right), n.Conditions)
	columns := d.twins(left)
	for i, c := range columns {
		addOutput(project, c, newCoalesce(d.query.Ref(left[i]), d.query.Ref(right[i])))
	}
	return project, columns
}

func (d domain) joinSetOp(n *plan.SetOp) (plan.Node, []plan.ColumnID) {
	for b, branch := range n.Branches {
		var columns []plan.ColumnID
		n.Branches[b], columns = d.join(branch)
		n.BranchColumns[b] = slices.Concat(n.BranchColumns[b], columns)
	}
	columns := d.twins(d.outer)
	n.Columns = slices.Concat(n.Columns, columns)
	return n, columns
}

func (d domain) valuesAsUnion(n *plan.Values) *plan.SetOp {
	union := &plan.SetOp{Kind: plan.Union, All: true, Columns: n.Columns}
	for _, row := range n.Rows {
		columns := d.twins(n.Columns)
		union.Branches = append(union.Branches, &plan.Project{Input: oneRow(), Columns: columns, Exprs: row})
		union.BranchColumns = append(union.BranchColumns, columns)
	}
	return union
}

// joinLimit finds the first row for each value of the domain. It keeps the rows that tie for first place on one
// column after another, until they differ in at most one, from which any value will do.
func (d domain) joinLimit(n *plan.Limit) (plan.Node, []plan.ColumnID) {
	count, known := constantCount(n)
	switch {
	case n.Offset != nil || !known:
	case count == 0:
		return d.join(filtered(n.Input, []*plan.Expr{falseExpr}))
	case d.hasOneRowAtMost(n.Input):
		return d.join(n.Input)
	case count == 1:
		return d.joinFirstRow(n.Input)
	}
	d.fail(sqlstate.Unsupported("OFFSET, or a LIMIT other than 1, in a correlated subquery"))
	return n, d.outer
}

// hasOneRowAtMost reports whether that is so of a tree for each value of the domain.
func (d domain) hasOneRowAtMost(n plan.Node) bool {
	if project, ok := n.(*plan.Project); ok {
		return d.hasOneRowAtMost(project.Input)
	}
	rows, conditions, ok := d.pullUp(n, setOf(d.outer...))
	return isUnique(n, nil) || ok && matchesOnce(&plan.Join{Left: &plan.Values{Columns: d.outer}, Right: rows, Conditions: conditions})
}

func (d domain) joinFirstRow(input plan.Node) (plan.Node, []plan.ColumnID) {
	if project, ok := input.(*plan.Project); ok && isSorted(project.Input) {
		project.Input = &plan.Limit{Input: project.Input, Count: oneExpr}
		return d.join(project)
	}
	var order []plan.SortKey
	if sort, ok := input.(*plan.Sort); ok {
		order, input = slices.Clone(sort.Keys), sort.Input
	}
	output := outputOf(input).list()
	_, unsorted := partition(output, func(c plan.ColumnID) bool {
		return slices.ContainsFunc(order, func(key plan.SortKey) bool { return key.Column == c })
	})
	for i := 1; i < len(unsorted); i++ {
		order = append(order, plan.SortKey{Column: unsorted[i]})
	}

	rows, columns := d.join(input)
	rows = d.unnest(rows)
	for _, key := range order {
		rows = d.keepFirst(rows, columns, key)
	}
	first := d.grouping(rows, columns)
	project := d.passing(first, columns)
	for _, c := range output {
		addOutput(project, c, d.addCall(first, "any_value", d.query.Ref(c)))
	}
	// The Project defines the output's IDs anew, so the rows below it get others.
	project.Input = d.copyNode(first, nil)
	project.Exprs = substituteAll(project.Exprs, first.Output(), d.refs(project.Input.Output()))
	return project, columns
}

func isSorted(node plan.Node) bool {
	if project, ok := node.(*plan.Project); ok {
		return isSorted(project.Input)
	}
	_, sorted := node.(*plan.Sort)
	return sorted
}

// keepFirst keeps, within each group, the rows that sort first by one key.
func (d domain) keepFirst(input plan.Node, group []plan.ColumnID, key plan.SortKey) plan.Node {
	rows := d.share("candidates", input)
	again := d.reread(rows.Source)
	names := &renaming{from: rows.Columns, to: again.Columns}
	best := d.grouping(again, names.columns(group))
	value := withMinimum(d.query.Ref(names.column(key.Column)))
	name := "min"
	if key.Descending {
		name = "max"
	}
	first := d.addCall(best, name, value)
	if key.NullsFirst {
		noNulls := plan.NewCompare(plan.Equal, d.addCall(best, "count"), d.addCall(best, "count", value))
		first = newCase(noNulls, first, nullOf(first.Type))
	}
	isFirst := plan.NewCompare(plan.NotDistinct, withMinimum(d.query.Ref(key.Column)), first)
	conditions := append(d.matching(rows, group, best.KeyColumns), isFirst)
	return &plan.Join{Kind: plan.Semi, Left: rows, Right: best, Conditions: conditions}
}

// withMinimum returns e in a type for which min and max exist. Only boolean lacks them.
func withMinimum(e *plan.Expr) *plan.Expr {
	if e.Type.ID == types.Bool {
		if cast, ok := builtin.FindCast(e.Type, types.Of(types.Int4), builtin.Explicit); ok {
			return plan.NewCall(cast, e)
		}
	}
	return e
}
