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
	outer []plan.ColumnID
	// source gives the values. It is only ever copied.
	source plan.Node
	// work lists the work tables whose rows have gained the domain's columns.
	work []*plan.WorkTable
}

// pushDomain is detach for any subquery.
func (o *optimizer) pushDomain(subquery plan.Node, outer *plan.Node, guard *plan.Expr) (plan.Node, []*plan.Expr) {
	d := domain{optimizer: o, outer: referencesOf(subquery).intersection(outputOf(*outer)).list()}
	for _, c := range slices.Clone(d.outer) {
		if spelling := spellingOf(o.query.Ref(c)); spelling != nil {
			*outer, spelling = o.extend(*outer, "spelling", spelling)
			d.outer = append(d.outer, spelling.Column)
		}
	}
	rows, names := o.guardedRows(outer, guard)
	d.source = o.share("domain", o.grouping(rows, names.columns(d.outer)))
	joined, columns := d.join(subquery)
	return joined, o.matching(*outer, d.outer, columns)
}

// spellingOf returns e as text if a subquery might tell equal values of its type apart, as it can 1.0 and 1.00.
func spellingOf(e *plan.Expr) *plan.Expr {
	if t := e.Type; t.IsOrderedWord() || t.IsString() || t.ID == types.Numeric && t.Modified {
		return nil
	}
	cast, ok := builtin.FindCast(e.Type, types.Of(types.Text), builtin.Explicit)
	if !ok {
		return nil
	}
	return plan.NewCall(cast, e)
}

func (d domain) isReferencedIn(n plan.Node) bool {
	return referencesOf(n).overlaps(setOf(d.outer...)) || d.readsWork(n)
}

// bind points a node's own outer references, those in its subqueries too, at a copy of the domain.
func (d domain) bind(n plan.Node, columns []plan.ColumnID) {
	names := &renaming{from: d.outer, to: columns}
	plan.MapExprs(n, func(e *plan.Expr) *plan.Expr { return d.copyExpr(e, names) })
}

// join returns the rows of a tree for every value of the domain, and the columns that hold that value.
func (d domain) join(node plan.Node) (plan.Node, []plan.ColumnID) {
	if !d.isReferencedIn(node) {
		// A join does not keep order, so the rows are sorted again above it.
		order := d.exposeOrder(node)
		values := d.copyNode(d.source, nil)
		return sorted(&plan.Join{Left: values, Right: node}, order), values.Output()
	}
	switch n := node.(type) {
	case *plan.Filter, *plan.Sort, *plan.Expand, *plan.Lock:
		return n, d.joinInput(n, n.Inputs()[0])
	case *plan.Series:
		return d.join(seriesAsExpand(n, oneRow()))
	case *plan.Window:
		return d.joinWindow(n)
	case *plan.Recursive:
		return d.joinRecursive(n)
	case *plan.WorkScan:
		columns := d.twins(d.outer)
		n.Columns = slices.Concat(n.Columns, columns)
		return n, columns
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
	d.fail(sqlstate.Errorf(sqlstate.InternalError, "a %T refers to an outer query", node))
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
	values := d.copyNode(d.source, nil)
	join := &plan.Join{Kind: plan.Left, Left: values, Right: n, Conditions: d.matching(values, values.Output(), columns)}
	project := d.passing(join, values.Output())
	for i := range n.Calls {
		call := &n.Calls[i]
		result := call.Column
		call.Column = d.twin(result)
		addOutput(project, result, orEmptyResult(call.Func, d.query.Ref(call.Column)))
	}
	return project, values.Output()
}

func (d domain) joinJoin(n *plan.Join) (plan.Node, []plan.ColumnID) {
	if n.Kind == plan.Full {
		return d.joinFull(n)
	}
	if d.readsWork(n.Right) {
		left := d.joinInput(n, &n.Left)
		var right []plan.ColumnID
		n.Right, right = d.join(n.Right)
		n.Conditions = slices.Concat(d.matching(n.Left, left, right), n.Conditions)
		return n, left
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

// joinWindow keeps the domain's values apart by partitioning on them.
func (d domain) joinWindow(n *plan.Window) (plan.Node, []plan.ColumnID) {
	for _, call := range n.Calls {
		for _, offset := range []*plan.Expr{call.Frame.Start.Offset, call.Frame.End.Offset} {
			if offset != nil && refersTo(setOf(d.outer...))(offset) {
				d.fail(sqlstate.Unsupported("a window frame offset that refers to an outer query"))
			}
		}
	}
	columns := d.joinInput(n, &n.Input)
	n.Partition = slices.Concat(columns, n.Partition)
	return n, columns
}

// joinRecursive carries the domain's value along with each row, so that the step finds it in the work table.
func (d domain) joinRecursive(n *plan.Recursive) (plan.Node, []plan.ColumnID) {
	var initial, step []plan.ColumnID
	n.Initial, initial = d.join(n.Initial)
	d.work = append(slices.Clip(d.work), n.Work)
	n.Step, step = d.join(n.Step)
	columns := d.twins(d.outer)
	n.Columns = slices.Concat(n.Columns, columns)
	n.InitialColumns, n.StepColumns = slices.Concat(n.InitialColumns, initial), slices.Concat(n.StepColumns, step)
	return n, columns
}

// readsWork reports whether a tree reads one of the work tables that hold the domain.
func (d domain) readsWork(root plan.Node) bool {
	found := false
	plan.Walk(root, func(n plan.Node) {
		scan, ok := n.(*plan.WorkScan)
		found = found || ok && slices.Contains(d.work, scan.Work)
	})
	return found
}
