package optimize

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// nullMakers returns columns of which each, when NULL, makes e NULL.
func nullMakers(e *plan.Expr) columnSet {
	var strict []*plan.Expr
	switch {
	case isColumn(e):
		return setOf(e.Column)
	case e.Kind == plan.Call && !e.Func.AcceptsNull, e.Kind == plan.Compare && e.Op != plan.NotDistinct, e.Kind == plan.Not:
		strict = e.Args
	case e.Kind == plan.In:
		strict = e.Args[:1]
	}
	var columns columnSet
	for _, arg := range strict {
		columns = columns.union(nullMakers(arg))
	}
	return columns
}

// nullRejected returns columns that cannot be NULL where all the predicates are true.
func nullRejected(predicates ...*plan.Expr) columnSet {
	var columns columnSet
	for _, p := range predicates {
		switch {
		case p.Kind == plan.And:
			columns = columns.union(nullRejected(p.Args...))
		case p.Kind == plan.Or && len(p.Args) > 0:
			common := nullRejected(p.Args[0])
			for _, arm := range p.Args[1:] {
				common = common.intersection(nullRejected(arm))
			}
			columns = columns.union(common)
		case p.Kind == plan.Not && p.Args[0].Kind == plan.IsNull:
			columns = columns.union(nullMakers(p.Args[0].Args[0]))
		default:
			columns = columns.union(nullMakers(p))
		}
	}
	return columns
}

// totalOps give NULL only for a NULL argument.
var totalOps = []builtin.Op{
	builtin.Add, builtin.Subtract, builtin.Multiply, builtin.Divide, builtin.Modulo, builtin.Cast, builtin.Like, builtin.Substring,
}

// exprNotNull reports whether e is known to have a value on every row of a node.
func exprNotNull(n plan.Node, e *plan.Expr) bool {
	notNull := func(arg *plan.Expr) bool { return exprNotNull(n, arg) }
	switch e.Kind {
	case plan.Const:
		return !e.Value.Null
	case plan.ColumnRef:
		return columnNotNull(n, e.Column)
	case plan.IsNull:
		return true
	case plan.Coalesce:
		return slices.ContainsFunc(e.Args, notNull)
	case plan.Compare, plan.And, plan.Or, plan.Not, plan.In:
		return all(e.Args, notNull)
	case plan.Call:
		return slices.Contains(totalOps, e.Func.Op) && all(e.Args, notNull)
	}
	return false
}

// columnNotNull reports whether a node produces the column and is known never to make it NULL.
func columnNotNull(node plan.Node, c plan.ColumnID) bool {
	position := slices.Index(node.Output(), c)
	if position < 0 {
		return false
	}
	switch n := node.(type) {
	case *plan.Scan:
		ordinal := n.Ordinals[position]
		return ordinal == plan.RowID || n.Table.Columns[ordinal].NotNull || nullRejected(n.Filters...).has(c)
	case *plan.Series:
		return true
	case *plan.SharedScan:
		return columnNotNull(n.Source.Root, n.Source.Columns[position])
	case *plan.Filter:
		return nullRejected(n.Predicates...).has(c) || columnNotNull(n.Input, c)
	case *plan.Project:
		// Following every operand through nested views could take exponential time.
		return sizeOf(n.Exprs[position]) <= 2 && exprNotNull(n.Input, n.Exprs[position])
	case *plan.Aggregate:
		return position < len(n.Keys) && isColumn(n.Keys[position]) && exprNotNull(n.Input, n.Keys[position])
	case *plan.Sort, *plan.Limit, *plan.Window, *plan.Expand, *plan.Lock:
		return columnNotNull(*node.Inputs()[0], c)
	case *plan.Join:
		return n.Kind != plan.Full && columnNotNull(n.Left, c) || n.Kind == plan.Inner && columnNotNull(n.Right, c)
	}
	return false
}

// keyColumns returns a scan's columns for a key of its table, or nil if the scan lacks one of them.
func keyColumns(n *plan.Scan, key catalog.Key) []plan.ColumnID {
	columns := make([]plan.ColumnID, len(key.Columns))
	for i, ordinal := range key.Columns {
		position := slices.Index(n.Ordinals, ordinal)
		if position < 0 {
			return nil
		}
		columns[i] = n.Columns[position]
	}
	return columns
}

// isUnique reports whether at most one of a node's rows has any given values, none of them NULL, in the columns.
// With no columns it tells whether the node has at most one row.
func isUnique(node plan.Node, columns columnSet) bool {
	switch n := node.(type) {
	case *plan.Scan:
		columns = columns.union(fixedColumns(n.Filters))
		return slices.ContainsFunc(n.Table.Keys, func(key catalog.Key) bool {
			needed := keyColumns(n, key)
			return needed != nil && all(needed, columns.has)
		})
	case *plan.Values:
		return len(n.Rows) <= 1
	case *plan.Filter:
		return isUnique(n.Input, columns.union(fixedColumns(n.Predicates)))
	case *plan.Project:
		var sources columnSet
		for i, e := range n.Exprs {
			if isColumn(e) && columns.has(n.Columns[i]) {
				sources.add(e.Column)
			}
		}
		return isUnique(n.Input, sources)
	case *plan.Aggregate:
		return all(n.KeyColumns, columns.has)
	case *plan.Sort, *plan.Window:
		return isUnique(*n.Inputs()[0], columns)
	case *plan.Limit:
		count, known := constantCount(n)
		return known && count <= 1 || isUnique(n.Input, columns)
	case *plan.Join:
		return n.Kind >= plan.Semi && isUnique(n.Left, columns)
	}
	return false
}

// matchesOnce reports whether a join finds at most one right row for each left row.
func matchesOnce(n *plan.Join) bool {
	left, right := outputOf(n.Left), outputOf(n.Right)
	var equated columnSet
	for _, condition := range slices.Concat(n.Keys, n.Conditions) {
		if key := orient(condition, left, right); key != nil && key.Op == plan.Equal && isColumn(key.Args[1]) {
			equated.add(key.Args[1].Column)
		}
	}
	return isUnique(n.Right, equated)
}

// fixedColumns returns the columns that the predicates set equal to one value.
func fixedColumns(predicates []*plan.Expr) columnSet {
	var columns columnSet
	for _, p := range predicates {
		if c, ok := enumeratedColumn(p); ok && len(p.Args) == 2 {
			columns.add(c)
		}
	}
	return columns
}

// constantCount returns a Limit's count, if that is a valid constant.
func constantCount(n *plan.Limit) (int64, bool) {
	if n.Count == nil || !isConst(n.Count) || n.Count.Value.Null || n.Count.Value.Word < 0 {
		return 0, false
	}
	return n.Count.Value.Word, true
}
