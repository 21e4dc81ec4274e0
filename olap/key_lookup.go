package olap

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/olap/scan"
	"ankerdb/sql/plan"
)

// rowsALookup is about how many rows a scan tests in the time of one lookup.
const rowsALookup = 200

// narrowed gives a scan a Lookup if that is the better way to the rows that joins want of it.
// It is decided here and not by the planner, since only now the number of rows is known.
func (r *run) narrowed(n *plan.Scan, filters []scan.RuntimeFilter) *plan.Scan {
	if len(filters) == 0 || len(n.Table.Keys) == 0 || n.Lookup != nil || n.Range != nil || r != r.root {
		return n
	}
	most := min(plan.MaxLookupTuples, int(n.Table.Data.Rows()/rowsALookup))
	for k, key := range n.Table.Keys {
		if tuples := r.keyTuples(n, key, filters, most); tuples != nil {
			byKey := *n
			byKey.Lookup = &plan.Lookup{Key: k, Tuples: tuples}
			return &byKey
		}
	}
	return n
}

// keyTuples multiplies out the values that each of a key's columns can have. It returns nil if that gives too many.
func (r *run) keyTuples(n *plan.Scan, key catalog.Key, filters []scan.RuntimeFilter, most int) [][]*plan.Expr {
	tuples := [][]*plan.Expr{nil}
	for _, ordinal := range key.Columns {
		position := slices.Index(n.Ordinals, ordinal)
		if position < 0 {
			return nil
		}
		values := r.possibleValues(n, n.Columns[position], filters, most/len(tuples))
		if len(values) == 0 {
			return nil
		}
		tuples = plan.ExtendTuples(tuples, values)
	}
	return tuples
}

// possibleValues lists the values of a column that can pass the filters, unless they are unknown or too many.
func (r *run) possibleValues(n *plan.Scan, id plan.ColumnID, filters []scan.RuntimeFilter, most int) (values []*plan.Expr) {
	if most == 0 {
		return nil
	}
	for _, p := range n.Filters {
		if p.Kind == plan.Compare && p.Op == plan.Equal && p.Args[0].Kind == plan.ColumnRef && p.Args[0].Column == id {
			if value, fixed := r.context.Fixed(p.Args[1]); fixed {
				return []*plan.Expr{plan.NewConst(p.Args[1].Type, value)}
			}
		}
	}
	t := r.columns[id].Type
	for _, f := range filters {
		if f.Column != id || !t.IsOrderedWord() {
			continue
		}
		for _, word := range f.Set.List(most) {
			values = append(values, plan.NewConst(t, t.FromWord(word)))
		}
		if values != nil {
			break
		}
	}
	return values
}
