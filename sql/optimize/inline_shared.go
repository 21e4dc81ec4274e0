package optimize

import "ankerdb/sql/plan"

// inlineShared puts a Shared subplan with one reader in that reader's place, where predicates can reach it.
func (o *optimizer) inlineShared() {
	if len(o.shared) == 0 {
		return
	}
	readers := map[*plan.Shared]int{}
	o.rewriteNodes(func(n plan.Node) plan.Node {
		if scan, ok := n.(*plan.SharedScan); ok {
			readers[scan.Source]++
		}
		return n
	})
	o.rewriteNodes(func(n plan.Node) plan.Node {
		if scan, ok := n.(*plan.SharedScan); ok && readers[scan.Source] == 1 {
			return &plan.Project{Input: scan.Source.Root, Columns: scan.Columns, Exprs: o.refs(scan.Source.Columns)}
		}
		return n
	})
	o.shared = o.query.SharedPlans()
}
