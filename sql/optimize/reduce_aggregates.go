package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// reduceAggregates merges equal calls, and turns the group keys that other keys determine into any_value calls,
// so that groups are hashed and compared by fewer and narrower columns.
func (o *optimizer) reduceAggregates() {
	o.rewriteNodes(func(node plan.Node) plan.Node {
		n, ok := node.(*plan.Aggregate)
		if !ok {
			return node
		}
		// The Project is pruned again if it ends up changing nothing.
		project := o.passing(n, n.Output())
		replace := func(column plan.ColumnID, e *plan.Expr) { project.Exprs[slices.Index(project.Columns, column)] = e }
		o.mergeCalls(n, replace)
		if len(n.Keys) > 1 {
			o.demoteKeys(n, replace)
		}
		return project
	})
}

func (o *optimizer) mergeCalls(n *plan.Aggregate, replace func(plan.ColumnID, *plan.Expr)) {
	var kept []plan.AggregateCall
	for _, call := range n.Calls {
		if i := slices.IndexFunc(kept, func(other plan.AggregateCall) bool { return sameCall(call, other) }); i >= 0 {
			replace(call.Column, o.query.Ref(kept[i].Column))
		} else {
			kept = append(kept, call)
		}
	}
	n.Calls = kept
}

func sameCall(a, b plan.AggregateCall) bool {
	same := func(x, y *plan.Expr) bool {
		return x == nil && y == nil || x != nil && y != nil && x.Equals(y) && !x.IsVolatile()
	}
	sameKey := func(x, y plan.OrderExpr) bool {
		return same(x.Expr, y.Expr) && x.Descending == y.Descending && x.NullsFirst == y.NullsFirst
	}
	return slices.EqualFunc(a.Order, b.Order, sameKey) && a.Func.Name == b.Func.Name && a.Func.Result == b.Func.Result && a.Distinct == b.Distinct &&
		same(a.Filter, b.Filter) && slices.EqualFunc(a.Args, b.Args, same)
}

func (o *optimizer) demoteKeys(n *plan.Aggregate, replace func(plan.ColumnID, *plan.Expr)) {
	dependencies := dependenciesOf(n.Input, nil)
	if len(dependencies) == 0 {
		return
	}
	n.Keys, n.KeyColumns = slices.Clone(n.Keys), slices.Clone(n.KeyColumns)
	// Where keys determine each other, it is better to keep a word than a string.
	for _, words := range []bool{false, true} {
		for i := len(n.Keys) - 1; i >= 0 && len(n.Keys) > 1; i-- {
			key := n.Keys[i]
			if !isColumn(key) || key.Type.IsWord() != words {
				continue
			}
			others, _ := partition(slices.Concat(n.Keys[:i], n.Keys[i+1:]), isColumn)
			if determinedBy(columnsOf(others...), dependencies).has(key.Column) {
				value := o.addCall(n, "any_value", key)
				o.query.Columns[value.Column].Name = o.query.Columns[key.Column].Name
				replace(n.KeyColumns[i], value)
				n.Keys, n.KeyColumns = slices.Delete(n.Keys, i, i+1), slices.Delete(n.KeyColumns, i, i+1)
			}
		}
	}
}

// dependency says that rows which agree in some columns agree in others, with NULL as a value.
type dependency struct{ from, to columnSet }

// dependenciesOf appends what keys and equalities tell about a node's rows. An outer join above does not
// undo these, because it makes all the columns of a dependency NULL at once, and no original row has a NULL in from.
func dependenciesOf(node plan.Node, found []dependency) []dependency {
	var predicates []*plan.Expr
	inputs := node.Inputs()
	switch n := node.(type) {
	case *plan.Scan:
		for _, key := range n.Table.Keys {
			columns := keyColumns(n, key)
			if columns != nil && all(columns, func(c plan.ColumnID) bool { return columnNotNull(n, c) }) {
				found = append(found, dependency{setOf(columns...), outputOf(n)})
			}
		}
	case *plan.Filter:
		predicates = n.Predicates
	case *plan.Join:
		if n.Kind == plan.Inner {
			predicates = n.Conditions
		}
	case *plan.SetOp, *plan.Recursive:
		return found
	}
	for _, p := range predicates {
		if isColumnEquality(p) {
			a, b := columnsOf(p.Args[0]), columnsOf(p.Args[1])
			found = append(found, dependency{a, b}, dependency{b, a})
		}
	}
	for _, input := range inputs {
		found = dependenciesOf(*input, found)
	}
	return found
}

func determinedBy(columns columnSet, dependencies []dependency) columnSet {
	for grown := true; grown; {
		grown = false
		for _, d := range dependencies {
			if d.from.within(columns) && !d.to.within(columns) {
				columns, grown = columns.union(d.to), true
			}
		}
	}
	return columns
}
