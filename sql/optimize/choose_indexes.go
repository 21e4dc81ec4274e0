package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// chooseIndexes gives a Lookup to each scan whose filters list the values of a whole key. It needs no statistics.
func (o *optimizer) chooseIndexes() {
	o.rewriteNodes(func(node plan.Node) plan.Node {
		if n, ok := node.(*plan.Scan); ok && len(n.Filters) > 0 {
			for k, key := range n.Table.Keys {
				tuples := lookupTuples(o.keySubjects(n, key), n.Filters)
				if tuples != nil && (n.Lookup == nil || len(tuples) < len(n.Lookup.Tuples)) {
					n.Lookup = &plan.Lookup{Key: k, Tuples: tuples}
				}
			}
			for k := 0; k < len(n.Table.Keys) && n.Lookup == nil; k++ {
				n.Lookup = arrayLookup(k, o.keySubjects(n, n.Table.Keys[k]), n.Filters)
			}
		}
		return node
	})
}

// arrayLookup serves "column = ANY (array)" for one column of a key whose others have one value each. It may return nil.
func arrayLookup(k int, key []*plan.Expr, filters []*plan.Expr) *plan.Lookup {
	for i, subject := range key {
		for _, p := range filters {
			if p.Kind != plan.Call || p.Func.Op != builtin.EqualsAny || !restricts(p, subject) {
				continue
			}
			if others := combinations(slices.Concat(key[:i], key[i+1:]), filters); len(others) == 1 {
				return &plan.Lookup{Key: k, Tuples: [][]*plan.Expr{slices.Insert(others[0], i, p.Args[1])}, Array: p.Args[1]}
			}
		}
	}
	return nil
}

// lookupTuples returns values of the key that cover every row that can pass the filters, or nil.
func lookupTuples(key []*plan.Expr, filters []*plan.Expr) [][]*plan.Expr {
	if key == nil {
		return nil
	}
	if tuples := combinations(key, filters); tuples != nil {
		return tuples
	}
	for _, filter := range filters {
		if filter.Kind == plan.Or {
			if tuples := combinationsByArm(key, filter.Args, filters); tuples != nil {
				return tuples
			}
		}
	}
	return nil
}

func combinationsByArm(key []*plan.Expr, arms, filters []*plan.Expr) [][]*plan.Expr {
	var tuples [][]*plan.Expr
	for _, arm := range arms {
		more := combinations(key, slices.Concat(operands(plan.And, arm), filters))
		if tuples = append(tuples, more...); more == nil || len(tuples) > plan.MaxLookupTuples {
			return nil
		}
	}
	return tuples
}

// combinations multiplies out the shortest list of values that the predicates give for each column.
func combinations(key []*plan.Expr, predicates []*plan.Expr) [][]*plan.Expr {
	tuples := [][]*plan.Expr{nil}
	for _, subject := range key {
		var values []*plan.Expr
		if subject == trueExpr {
			values = []*plan.Expr{trueExpr}
		}
		for _, p := range predicates {
			if (p.Kind == plan.In || isEqual(p)) && restricts(p, subject) && (values == nil || len(p.Args)-1 < len(values)) {
				values = p.Args[1:]
			}
		}
		if len(values) == 0 || len(tuples)*len(values) > plan.MaxLookupTuples {
			return nil
		}
		tuples = plan.ExtendTuples(tuples, values)
	}
	return tuples
}
