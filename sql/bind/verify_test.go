package bind

import (
	"fmt"
	"slices"

	"ankerdb/sql/plan"
	"ankerdb/types"
)

// verifier checks the invariants of package plan.
type verifier struct {
	query    *plan.Query
	seen     map[plan.Node]bool
	problems []string
}

func verify(q *plan.Query) []string {
	v := &verifier{query: q, seen: map[plan.Node]bool{}}
	v.node(q.Root, nil)
	for _, id := range q.RootColumns() {
		v.require(slices.Contains(q.Root.Output(), id), "the root lacks column %d", id)
	}
	if w := q.Write; w != nil {
		v.exprs(slices.Concat(w.Written, w.Carried), w.Returning...)
		for i, ordinal := range w.Ordinals {
			v.require(q.Columns[w.Values[i]].Type == w.Table.Columns[ordinal].Type, "value %d has the wrong type", i)
		}
	}
	return v.problems
}

func (v *verifier) require(holds bool, format string, args ...any) {
	if !holds {
		v.problems = append(v.problems, fmt.Sprintf(format, args...))
	}
}

func (v *verifier) node(node plan.Node, outer []plan.ColumnID) {
	v.require(!v.seen[node], "a %T has two parents", node)
	v.seen[node] = true
	scope := slices.Clip(outer)
	for _, input := range node.Inputs() {
		if join, ok := node.(*plan.Join); ok && join.Lateral {
			v.node(*input, scope)
		} else {
			v.node(*input, outer)
		}
		scope = append(scope, (*input).Output()...)
	}
	output := slices.Sorted(slices.Values(node.Output()))
	v.require(len(output) == len(slices.Compact(output)), "a %T repeats a column", node)
	switch n := node.(type) {
	case *plan.Values:
		for _, row := range n.Rows {
			v.computed(scope, n.Columns, row)
		}
	case *plan.Series:
		v.exprs(nil, n.Start, n.Stop, n.Step)
	case *plan.Filter:
		v.exprs(scope, n.Predicates...)
	case *plan.Project:
		v.computed(scope, n.Columns, n.Exprs)
	case *plan.Join:
		v.exprs(scope, n.Conditions...)
	case *plan.Aggregate:
		v.computed(scope, n.KeyColumns, n.Keys)
		for _, call := range n.Calls {
			v.exprs(scope, append(slices.Clip(call.Args), call.Filter)...)
		}
	case *plan.Limit:
		v.exprs(nil, n.Count, n.Offset)
	case *plan.SetOp:
		for i, columns := range n.BranchColumns {
			for c, id := range columns {
				v.computed(n.Branches[i].Output(), n.Columns[c:c+1], []*plan.Expr{v.query.Ref(id)})
			}
		}
	case *plan.SharedScan:
		if !v.seen[n.Source.Root] {
			v.node(n.Source.Root, nil)
		}
	}
}

func (v *verifier) computed(scope, columns []plan.ColumnID, exprs []*plan.Expr) {
	v.exprs(scope, exprs...)
	for i, id := range columns {
		v.require(v.query.Columns[id].Type == exprs[i].Type, "column %d differs in type from its expression", id)
	}
}

func (v *verifier) exprs(scope []plan.ColumnID, exprs ...*plan.Expr) {
	for _, e := range exprs {
		if e == nil {
			continue
		}
		v.require(e.Type.ID != types.Unknown, "an expression of kind %d has no type", e.Kind)
		inner := scope
		switch e.Kind {
		case plan.ColumnRef:
			v.require(slices.Contains(scope, e.Column) && v.query.Columns[e.Column].Type == e.Type, "column %d is misused", e.Column)
		case plan.Compare, plan.In:
			for _, arg := range e.Args {
				l, r := e.Args[0].Type, arg.Type
				v.require(l.ID == r.ID || l.IsInteger() && r.IsInteger() || isText(l) && isText(r), "%s is compared with %s", l, r)
			}
		case plan.Scalar, plan.Exists, plan.Any:
			v.node(e.Subquery, scope)
			v.require(e.Kind != plan.Scalar || len(e.Subquery.Output()) == 1, "a scalar subquery has several columns")
			inner = slices.Concat(scope, e.Subquery.Output())
		}
		v.exprs(inner, e.Args...)
	}
}
