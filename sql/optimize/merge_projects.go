package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// maxRepeatedSize bounds how many expression nodes inlining may repeat, so that nested views cannot blow a plan up.
const maxRepeatedSize = 24

// mergeProjects moves Projects up, and into the Projects and Aggregates above them.
// The joins of views and derived tables then adjoin the query's own, and are ordered with them.
func (o *optimizer) mergeProjects() { o.rewriteNodes(o.absorbProjects) }

func (o *optimizer) absorbProjects(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Project, *plan.Aggregate:
		input := n.Inputs()[0]
		if below, ok := (*input).(*plan.Project); ok && inline(below, n) {
			*input = below.Input
		}
	case *plan.Filter:
		if below, ok := n.Input.(*plan.Project); ok && inline(below, n) {
			n.Input, below.Input = below.Input, n
			return below
		}
	case *plan.Join:
		return o.hoistProjects(n)
	}
	return node
}

// hoistProjects moves Projects from below a join to above it. One that computes something moves only if it
// separates two joins, and not from a side that the join may fill with NULLs.
func (o *optimizer) hoistProjects(n *plan.Join) plan.Node {
	var top *plan.Project
	for _, side := range n.Inputs() {
		below, ok := (*side).(*plan.Project)
		if !ok {
			continue
		}
		preserved := n.Kind == plan.Inner || side == &n.Left && n.Kind != plan.Full
		movable := all(below.Exprs, isColumn) || preserved && isJoin(below.Input)
		if !movable || !inline(below, n) {
			continue
		}
		if top == nil {
			top = o.passing(n, n.Output())
		}
		top.Exprs = substituteAll(top.Exprs, below.Columns, below.Exprs)
		*side = below.Input
	}
	if top == nil {
		return n
	}
	return top
}

func isJoin(node plan.Node) bool {
	if filter, ok := node.(*plan.Filter); ok {
		return isJoin(filter.Input)
	}
	_, ok := node.(*plan.Join)
	return ok
}

// inline rewrites a node's expressions in terms of a Project's input, and reports whether it could.
func inline(below *plan.Project, n plan.Node) bool {
	var exprs []*plan.Expr
	visitExprs(n, func(e *plan.Expr) { exprs = append(exprs, e) })
	if slices.ContainsFunc(below.Exprs, (*plan.Expr).IsVolatile) || !inlinesCheaply(below, exprs...) {
		return false
	}
	plan.MapExprs(n, func(e *plan.Expr) *plan.Expr { return simplify(substitute(e, below.Columns, below.Exprs)) })
	return true
}

// inlinesCheaply reports whether substituting a Project's expressions into the users repeats little work.
func inlinesCheaply(below *plan.Project, users ...*plan.Expr) bool {
	var seen columnSet
	repeated := 0
	return !slices.ContainsFunc(users, func(user *plan.Expr) bool {
		return user.Contains(func(e *plan.Expr) bool {
			if !isColumn(e) {
				return false
			}
			if i := slices.Index(below.Columns, e.Column); i >= 0 && seen.has(e.Column) && !isTrivial(below.Exprs[i]) {
				repeated += sizeOf(below.Exprs[i])
			}
			seen.add(e.Column)
			return repeated > maxRepeatedSize
		})
	})
}

func sizeOf(e *plan.Expr) int {
	size := 1
	for _, arg := range e.Args {
		size += sizeOf(arg)
	}
	return size
}
