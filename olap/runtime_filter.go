package olap

import (
	"slices"

	"ankerdb/olap/expr"
	"ankerdb/olap/keys"
	"ankerdb/olap/scan"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// A runtime filter names rows that a join above will drop, so a node may drop them early. A scan may drop only
// some of them. Where a missing input row changes output rows instead of removing them, as under an aggregate,
// the node enforces the filter on its output, so that no expression above sees a row that should not exist.

// filtersThrough moves filters from the columns ids to the columns that their expressions merely pass on.
func filtersThrough(filters []scan.RuntimeFilter, ids []plan.ColumnID, exprs []*plan.Expr) (below []scan.RuntimeFilter) {
	for _, f := range filters {
		if i := slices.Index(ids, f.Column); i >= 0 && exprs[i].Kind == plan.ColumnRef {
			below = append(below, scan.RuntimeFilter{Column: exprs[i].Column, Set: f.Set})
		}
	}
	return below
}

// enforcing returns out behind an operator that applies filters to every row.
func enforcing(filters []scan.RuntimeFilter, out consumer) consumer {
	if len(filters) == 0 {
		return out
	}
	return keeping(out, func(*worker) expr.Filter {
		var mask vector.Mask
		return func(b *vector.Batch) *vector.Mask {
			mask.Fill(b.Rows)
			for _, f := range filters {
				f.Set.Keep(&mask, b.Column(f.Column))
			}
			return &mask
		}
	})
}

// splitFilters hands filters to the side of a join that has their column, and across its equalities to the other.
// It also returns those that the join must enforce.
func splitFilters(n *plan.Join, filters []scan.RuntimeFilter) (sides [2][]scan.RuntimeFilter, enforced []scan.RuntimeFilter) {
	if len(filters) == 0 {
		return sides, nil
	}
	left := n.Left.Output()
	for _, f := range filters {
		if n.Kind == plan.Mark && f.Column == n.Mark {
			continue
		}
		side := vector.Bit(!slices.Contains(left, f.Column))
		sides[side] = append(sides[side], f)
		reachesRight := side == 1
		for _, key := range n.Keys {
			own, other := key.Args[side], key.Args[1-side]
			if own.Kind == plan.ColumnRef && own.Column == f.Column && other.Kind == plan.ColumnRef && keys.KindOf(own.Type, other.Type).IsWord() {
				sides[1-side], reachesRight = append(sides[1-side], scan.RuntimeFilter{Column: other.Column, Set: f.Set}), true
			}
		}
		if n.Kind == plan.Full || reachesRight && n.Kind != plan.Inner && n.Kind != plan.Semi {
			enforced = append(enforced, f)
		}
	}
	return sides, enforced
}
