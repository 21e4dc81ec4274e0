// Package oltp runs index lookups and all writes on the live columns, and enforces constraints.
//
// Short statements never enter the vectorized executor: a straight chain of operators over a lookup
// or literal rows is evaluated row by row, without allocation. A write whose rows come from
// anything else takes them from the caller.
package oltp

import (
	"slices"

	"ankerdb/sql/plan"
)

// Statement is a plan with what can be worked out once for all its executions.
type Statement struct {
	Query *plan.Query
	// Scans lists the plan's scans, those of its subplans too.
	Scans []*plan.Scan

	root []plan.ColumnID
	// leaf and steps are the plan from the bottom up if it is a straight chain. Otherwise leaf is nil.
	leaf  plan.Node
	steps []plan.Node
	// everyOrdinal counts through the written table's columns.
	everyOrdinal []int
	// keyed[i] tells whether Write.Ordinals[i] is part of a key.
	keyed []bool
	// readsTarget tells whether the statement scans the table that it writes.
	readsTarget bool
}

// Compile prepares an optimized plan.
func Compile(q *plan.Query) *Statement {
	s := &Statement{Query: q, root: q.RootColumns()}
	visited := map[*plan.Shared]bool{}
	s.collectScans(q.Root, visited)
	for _, computed := range q.Computed {
		s.collectScans(computed.Root, visited)
	}
	if len(q.Computed) == 0 {
		s.findChain()
	}
	if w := q.Write; w != nil {
		for ordinal := range w.Table.Columns {
			s.everyOrdinal = append(s.everyOrdinal, ordinal)
		}
		s.keyed = make([]bool, len(w.Ordinals))
		for i, ordinal := range w.Ordinals {
			for _, key := range w.Table.Keys {
				s.keyed[i] = s.keyed[i] || slices.Contains(key.Columns, ordinal)
			}
		}
		s.readsTarget = slices.ContainsFunc(s.Scans, func(scan *plan.Scan) bool { return scan.Table == w.Table })
	}
	return s
}

func (s *Statement) collectScans(node plan.Node, visited map[*plan.Shared]bool) {
	switch n := node.(type) {
	case *plan.Scan:
		s.Scans = append(s.Scans, n)
	case *plan.SharedScan:
		if !visited[n.Source] {
			visited[n.Source] = true
			s.collectScans(n.Source.Root, visited)
		}
	}
	for _, input := range node.Inputs() {
		s.collectScans(*input, visited)
	}
}

func (s *Statement) findChain() {
	var steps []plan.Node
	limited := false
	for node := s.Query.Root; ; node = *node.Inputs()[0] {
		switch node.(type) {
		case *plan.Scan, *plan.Values:
			slices.Reverse(steps)
			s.leaf, s.steps = node, steps
			return
		case *plan.Project, *plan.Filter:
		case *plan.Limit:
			if limited || s.Query.Write != nil {
				return
			}
			limited = true
		default:
			return
		}
		steps = append(steps, node)
	}
}

// IsPoint reports whether the statement runs here without the vectorized executor.
func (s *Statement) IsPoint() bool { return s.leaf != nil && !s.ScansTables() }

// ScansTables reports whether the statement reads any table whole.
func (s *Statement) ScansTables() bool {
	return slices.ContainsFunc(s.Scans, func(scan *plan.Scan) bool { return scan.Lookup == nil })
}
