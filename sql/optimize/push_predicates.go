package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// pushPredicates moves each predicate as far down as it can go, mostly into a scan. Volatile ones stay where they are.
func (o *optimizer) pushPredicates() {
	o.rewriteRoots(func(root plan.Node) plan.Node { return o.push(root, nil) })
}

// push returns the node's rows that pass the predicates, none of which is volatile.
func (o *optimizer) push(node plan.Node, predicates []*plan.Expr) plan.Node {
	o.poll()
	var below []*plan.Expr
	switch n := node.(type) {
	case *plan.Scan:
		n.Filters = appendNew(n.Filters, predicates...)
		return n
	case *plan.Filter:
		volatile, movable := partition(conjuncts(n.Predicates...), (*plan.Expr).IsVolatile)
		return filtered(o.push(n.Input, append(movable, predicates...)), volatile)
	case *plan.Join:
		return o.pushIntoJoin(n, predicates)
	case *plan.SetOp:
		for b, branch := range n.Branches {
			n.Branches[b] = o.push(branch, substituteAll(predicates, n.Columns, o.refs(n.BranchColumns[b])))
		}
		return n
	case *plan.Sort:
		below, predicates = predicates, nil
	case *plan.Window:
		below, predicates = partition(predicates, usesOnly(setOf(n.Partition...)))
	case *plan.Expand:
		below, predicates = partition(predicates, usesOnly(outputOf(n.Input)))
	case *plan.Project:
		below, predicates = translate(predicates, n)
	case *plan.Aggregate:
		if len(n.Keys) > 0 {
			below, predicates = translate(predicates, &plan.Project{Columns: n.KeyColumns, Exprs: n.Keys})
		}
	}
	for _, input := range node.Inputs() {
		*input = o.push(*input, below)
	}
	return filtered(node, predicates)
}

// translate rewrites those predicates that it can in terms of a Project's input.
func translate(predicates []*plan.Expr, n *plan.Project) (translated, others []*plan.Expr) {
	for _, p := range predicates {
		if columnsOf(p).within(setOf(n.Columns...)) && inlinesCheaply(n, p) {
			if below := substitute(p, n.Columns, n.Exprs); !below.IsVolatile() {
				translated = append(translated, below)
				continue
			}
		}
		others = append(others, p)
	}
	return conjuncts(translated...), others
}

func (o *optimizer) pushIntoJoin(n *plan.Join, above []*plan.Expr) plan.Node {
	left, right := outputOf(n.Left), outputOf(n.Right)
	conditions := conjuncts(n.Conditions...)
	var toLeft, toRight []*plan.Expr
	switch n.Kind {
	case plan.Full:
		n.Left, n.Right = o.push(n.Left, nil), o.push(n.Right, nil)
		return filtered(n, above)
	case plan.Inner:
		pending := above
		above, conditions = partition(conditions, (*plan.Expr).IsVolatile)
		conditions = o.withTransitive(append(conditions, pending...))
		toRight, _ = partition(conditions, (*plan.Expr).IsFixed)
	default:
		toLeft, above = partition(above, usesOnly(left))
		toLeft = appendNew(toLeft, impliedByOrs(above, left)...)
	}
	if n.Kind == plan.Inner || n.Kind == plan.Semi {
		var leftOnly []*plan.Expr
		leftOnly, conditions = partition(conditions, usesOnly(left))
		toLeft = appendNew(append(toLeft, leftOnly...), impliedByOrs(conditions, left)...)
	}
	rightOnly, conditions := partition(conditions, usesOnly(right))

	n.Left = o.push(n.Left, toLeft)
	toRight = appendNew(append(toRight, rightOnly...), impliedByOrs(conditions, right)...)
	n.Right = o.push(n.Right, appendNew(toRight, o.impliedByLeft(n.Left, conditions, right)...))
	n.Conditions = conditions
	return filtered(n, above)
}

// maxTransferredList is the longest IN list that is worth testing on both sides of a join.
const maxTransferredList = 256

// transfer restates a restriction of one column for a column that equals it, or returns nil.
func (o *optimizer) transfer(restriction *plan.Expr, from, to plan.ColumnID) *plan.Expr {
	if c, ok := restrictedColumn(restriction); !ok || c != from || len(restriction.Args) > maxTransferredList {
		return nil
	}
	return restriction.WithArgs(append([]*plan.Expr{o.query.Ref(to)}, restriction.Args[1:]...)...)
}

// withTransitive adds b < 5 to a = b and a < 5.
func (o *optimizer) withTransitive(predicates []*plan.Expr) []*plan.Expr {
	equalities, _ := partition(predicates, isColumnEquality)
	for i := 0; i < len(predicates); i++ {
		if _, ok := restrictedColumn(predicates[i]); !ok {
			continue
		}
		for _, equality := range equalities {
			for side, from := range equality.Args {
				if implied := o.transfer(predicates[i], from.Column, equality.Args[1-side].Column); implied != nil {
					predicates = appendNew(predicates, implied)
				}
			}
		}
	}
	return predicates
}

// impliedByLeft returns what the filters of the left side's scans demand of the right rows that can match.
func (o *optimizer) impliedByLeft(left plan.Node, conditions []*plan.Expr, right columnSet) []*plan.Expr {
	var implied []*plan.Expr
	equalities, _ := partition(conditions, isColumnEquality)
	for _, equality := range equalities {
		from, to := equality.Args[0].Column, equality.Args[1].Column
		if right.has(from) {
			from, to = to, from
		}
		if !right.has(to) {
			continue
		}
		plan.Walk(left, func(n plan.Node) {
			if scan, ok := n.(*plan.Scan); ok {
				for _, filter := range scan.Filters {
					if p := o.transfer(filter, from, to); p != nil {
						implied = append(implied, p)
					}
				}
			}
		})
	}
	return implied
}

// impliedByOrs derives a OR c from (a AND b) OR (c AND d), where a and c use only the columns.
func impliedByOrs(predicates []*plan.Expr, columns columnSet) []*plan.Expr {
	var implied []*plan.Expr
	local := usesOnly(columns)
	for _, p := range predicates {
		if p.Kind == plan.Or {
			implied = append(implied, conjuncts(connect(plan.Or, plan.MapList(p.Args, func(arm *plan.Expr) *plan.Expr {
				kept, _ := partition(operands(plan.And, arm), local)
				return connect(plan.And, slices.DeleteFunc(kept, canFail))
			})))...)
		}
	}
	return implied
}
