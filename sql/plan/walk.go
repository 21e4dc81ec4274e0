package plan

import "slices"

// Walk visits a node and everything below it, inputs first. It enters neither subqueries nor Shared subplans.
func Walk(n Node, visit func(Node)) {
	for _, input := range n.Inputs() {
		Walk(*input, visit)
	}
	visit(n)
}

// SharedPlans lists the Shared subplans of a query without subqueries, each after those that it reads.
func (q *Query) SharedPlans() []*Shared {
	var found []*Shared
	var visit func(Node)
	visit = func(n Node) {
		if scan, ok := n.(*SharedScan); ok && !slices.Contains(found, scan.Source) {
			Walk(scan.Source.Root, visit)
			found = append(found, scan.Source)
		}
	}
	for _, param := range q.Computed {
		Walk(param.Root, visit)
	}
	Walk(q.Root, visit)
	return found
}

// MapList applies rewrite to each expression. It copies the list only if one of them changes.
func MapList(list []*Expr, rewrite func(*Expr) *Expr) []*Expr {
	copied := false
	for i, e := range list {
		if changed := rewrite(e); changed != e {
			if !copied {
				list, copied = slices.Clone(list), true
			}
			list[i] = changed
		}
	}
	return list
}

// MapArgs applies rewrite to each argument. It returns e itself if none changes.
func (e *Expr) MapArgs(rewrite func(*Expr) *Expr) *Expr {
	args := MapList(e.Args, rewrite)
	if len(args) == 0 || &args[0] == &e.Args[0] {
		return e
	}
	return e.WithArgs(args...)
}

// WithArgs returns a copy of e with other arguments.
func (e *Expr) WithArgs(args ...*Expr) *Expr {
	changed := *e
	changed.Args = args
	return &changed
}

// MapExprs replaces each expression that the node itself holds, apart from those of a Lookup or a Range.
// It writes to the node, so it is not for a plan that executions share.
func MapExprs(node Node, rewrite func(*Expr) *Expr) {
	optional := func(e *Expr) *Expr {
		if e == nil {
			return nil
		}
		return rewrite(e)
	}
	switch n := node.(type) {
	case *Scan:
		n.Filters = MapList(n.Filters, rewrite)
	case *Values:
		for i, row := range n.Rows {
			n.Rows[i] = MapList(row, rewrite)
		}
	case *Series:
		n.Start, n.Stop, n.Step = optional(n.Start), optional(n.Stop), optional(n.Step)
	case *Filter:
		n.Predicates = MapList(n.Predicates, rewrite)
	case *Project:
		n.Exprs = MapList(n.Exprs, rewrite)
	case *Join:
		n.Keys, n.Conditions, n.MarkTest = MapList(n.Keys, rewrite), MapList(n.Conditions, rewrite), optional(n.MarkTest)
	case *Aggregate:
		n.Keys = MapList(n.Keys, rewrite)
		for i := range n.Calls {
			call := &n.Calls[i]
			call.Args, call.Filter = MapList(call.Args, rewrite), optional(call.Filter)
			call.Order = slices.Clone(call.Order)
			for k := range call.Order {
				call.Order[k].Expr = rewrite(call.Order[k].Expr)
			}
		}
	case *Window:
		for i := range n.Calls {
			call := &n.Calls[i]
			call.Args, call.Filter, call.Frame.Key = MapList(call.Args, rewrite), optional(call.Filter), optional(call.Frame.Key)
			for _, bound := range []*FrameBound{&call.Frame.Start, &call.Frame.End} {
				bound.Offset, bound.Edge = optional(bound.Offset), optional(bound.Edge)
			}
		}
	case *Expand:
		for i := range n.Calls {
			n.Calls[i].Args = MapList(n.Calls[i].Args, rewrite)
		}
	case *Limit:
		n.Count, n.Offset = optional(n.Count), optional(n.Offset)
	}
}

// ReadsWorkTable reports whether a tree holds a WorkScan of a Recursive above it, and so changes from round to round.
func ReadsWorkTable(root Node) bool {
	var open []*WorkTable
	Walk(root, func(node Node) {
		switch n := node.(type) {
		case *WorkScan:
			open = append(open, n.Work)
		case *Recursive:
			open = slices.DeleteFunc(open, func(work *WorkTable) bool { return work == n.Work })
		}
	})
	return len(open) > 0
}
