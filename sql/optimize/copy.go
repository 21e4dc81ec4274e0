package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// renaming maps the columns that are in scope to their copies. Columns that it lacks keep their IDs.
type renaming struct {
	from, to []plan.ColumnID
	outer    *renaming
}

func (r *renaming) column(c plan.ColumnID) plan.ColumnID {
	for ; r != nil; r = r.outer {
		if i := slices.Index(r.from, c); i >= 0 {
			return r.to[i]
		}
	}
	return c
}

func (r *renaming) columns(list []plan.ColumnID) []plan.ColumnID {
	result := make([]plan.ColumnID, len(list))
	for i, c := range list {
		result[i] = r.column(c)
	}
	return result
}

func (r *renaming) sortKeys(keys []plan.SortKey) []plan.SortKey {
	keys = slices.Clone(keys)
	for i := range keys {
		keys[i].Column = r.column(keys[i].Column)
	}
	return keys
}

// copyExpr renames an expression's columns and gives it subqueries of its own.
func (o *optimizer) copyExpr(e *plan.Expr, scope *renaming) *plan.Expr {
	if isColumn(e) {
		return plan.NewColumnRef(scope.column(e.Column), e.Type)
	}
	if e.Subquery != nil {
		original := e.Subquery
		e = e.WithArgs(e.Args...)
		e.Subquery = o.copyNode(original, scope)
		scope = &renaming{original.Output(), e.Subquery.Output(), scope}
	}
	return e.MapArgs(func(arg *plan.Expr) *plan.Expr { return o.copyExpr(arg, scope) })
}

// copyNode copies a tree and gives it new columns. The copy's Output matches the original's by position.
func (o *optimizer) copyNode(original plan.Node, outer *renaming) plan.Node {
	node, scope := shallowCopy(original), outer
	join, _ := node.(*plan.Join)
	for _, input := range node.Inputs() {
		from, visible := (*input).Output(), outer
		if join != nil && join.Lateral {
			visible = scope
		}
		*input = o.copyNode(*input, visible)
		scope = &renaming{from, (*input).Output(), scope}
	}
	o.renameOutput(node, scope)
	plan.MapExprs(node, func(e *plan.Expr) *plan.Expr { return o.copyExpr(e, scope) })
	return node
}

// renameOutput replaces the column IDs that a node holds outside its expressions, which are still the original's.
func (o *optimizer) renameOutput(node plan.Node, scope *renaming) {
	define := func(columns []plan.ColumnID, exprs []*plan.Expr) []plan.ColumnID {
		result := make([]plan.ColumnID, len(columns))
		for i, c := range columns {
			if isColumn(exprs[i]) && exprs[i].Column == c && slices.Contains(scope.from, c) {
				result[i] = scope.column(c)
			} else {
				result[i] = o.twin(c)
			}
		}
		return result
	}
	switch n := node.(type) {
	case *plan.Scan:
		n.Columns = o.twins(n.Columns)
	case *plan.Values:
		n.Columns = o.twins(n.Columns)
	case *plan.SharedScan:
		n.Columns = o.twins(n.Columns)
	case *plan.Series:
		n.Column = o.twin(n.Column)
	case *plan.Project:
		n.Columns = define(n.Columns, n.Exprs)
	case *plan.Aggregate:
		n.KeyColumns = define(n.KeyColumns, n.Keys)
		for i := range n.Calls {
			n.Calls[i].Column = o.twin(n.Calls[i].Column)
		}
	case *plan.Join:
		if n.Kind == plan.Mark {
			n.Mark = o.twin(n.Mark)
		}
	case *plan.Sort:
		n.Keys = scope.sortKeys(n.Keys)
	case *plan.Window:
		n.Partition, n.Order = scope.columns(n.Partition), scope.sortKeys(n.Order)
		for i := range n.Calls {
			n.Calls[i].Column = o.twin(n.Calls[i].Column)
		}
	case *plan.Expand:
		for i := range n.Calls {
			n.Calls[i].Columns = o.twins(n.Calls[i].Columns)
		}
		if n.Numbered {
			n.Ordinality = o.twin(n.Ordinality)
		}
	case *plan.Lock:
		for i := range n.Targets {
			n.Targets[i].RowID = scope.column(n.Targets[i].RowID)
		}
	case *plan.WorkScan:
		n.Columns = o.twins(n.Columns)
	case *plan.Recursive:
		n.Columns, n.StepColumns, n.InitialColumns = o.twins(n.Columns), scope.columns(n.StepColumns), scope.outer.columns(n.InitialColumns)
		work := duplicate(n.Work)
		plan.Walk(n.Step, func(below plan.Node) {
			if scan, ok := below.(*plan.WorkScan); ok && scan.Work == n.Work {
				scan.Work = work
			}
		})
		n.Work = work
	case *plan.SetOp:
		n.Columns = o.twins(n.Columns)
		for b := len(n.Branches) - 1; b >= 0; b, scope = b-1, scope.outer {
			n.BranchColumns[b] = scope.columns(n.BranchColumns[b])
		}
	}
}

func duplicate[T any](original *T) *T {
	copied := *original
	return &copied
}

// shallowCopy copies a node and those of its lists that are changed in place. The copy has the same inputs.
func shallowCopy(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		return duplicate(n)
	case *plan.Series:
		return duplicate(n)
	case *plan.SharedScan:
		return duplicate(n)
	case *plan.Filter:
		return duplicate(n)
	case *plan.Project:
		return duplicate(n)
	case *plan.Join:
		return duplicate(n)
	case *plan.Limit:
		return duplicate(n)
	case *plan.Values:
		return &plan.Values{Columns: n.Columns, Rows: slices.Clone(n.Rows)}
	case *plan.Sort:
		return duplicate(n)
	case *plan.WorkScan:
		return duplicate(n)
	case *plan.Recursive:
		return duplicate(n)
	case *plan.Lock:
		return &plan.Lock{Input: n.Input, Targets: slices.Clone(n.Targets)}
	case *plan.Window:
		n = duplicate(n)
		n.Calls = slices.Clone(n.Calls)
		return n
	case *plan.Expand:
		n = duplicate(n)
		n.Calls = slices.Clone(n.Calls)
		return n
	case *plan.Aggregate:
		n = duplicate(n)
		n.Calls = slices.Clone(n.Calls)
		return n
	case *plan.SetOp:
		n = duplicate(n)
		n.Branches, n.BranchColumns = slices.Clone(n.Branches), slices.Clone(n.BranchColumns)
		return n
	}
	return node
}
