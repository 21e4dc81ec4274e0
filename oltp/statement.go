// Package oltp runs index lookups and all writes on the live columns, and enforces constraints.
//
// Short statements never enter the vectorized executor: a straight chain of operators over a lookup
// or literal rows is evaluated row by row, without allocation. A write whose rows come from
// anything else takes them from the caller.
package oltp

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// Statement is a plan with what can be worked out once for all its executions.
type Statement struct {
	Query *plan.Query
	// Scans lists the plan's scans, those of its subplans too.
	Scans []*plan.Scan
	// Locked lists the tables that the statement may write, lock rows of or check keys in. The caller keeps DDL from them.
	Locked []*catalog.Relation
	// Sequential marks a plan with effects, such as nextval's, that must happen in the order of the rows.
	Sequential bool
	// Nested marks a plan that runs parts of itself as coroutines.
	Nested bool

	before []*Statement
	root   []plan.ColumnID
	// leaf and steps are the plan from the bottom up if it is a straight chain. Otherwise leaf is nil.
	leaf  plan.Node
	steps []plan.Node
	// sort is the Sort of a chain over a Range, or nil, and sorted its columns. The steps beneath it are in unsorted.
	sort     *plan.Sort
	sorted   []plan.ColumnID
	unsorted []plan.Node
	// orders describes the index of each scan with a Range.
	orders                 map[*plan.Scan]*mvcc.Order
	scansTables, locksRows bool

	target *target
	// returnedOrdinals lists the written columns that RETURNING uses.
	returnedOrdinals []int
	// readsTarget tells whether the statement scans the table that it writes.
	readsTarget, simpleUpdate bool
}

// Compile prepares an optimized plan.
func Compile(q *plan.Query, c *catalog.Catalog) (*Statement, error) {
	ts := &targets{catalog: c}
	s := compile(q, ts)
	for _, before := range q.Before {
		s.before = append(s.before, compile(before, ts))
	}
	s.Locked = ts.relations()
	return s, ts.err
}

func compile(q *plan.Query, ts *targets) *Statement {
	s := &Statement{Query: q, root: q.RootColumns()}
	roots := []plan.Node{q.Root}
	for _, computed := range q.Computed {
		roots = append(roots, computed.Root)
	}
	for _, shared := range q.SharedPlans() {
		roots = append(roots, shared.Root)
	}
	for _, root := range roots {
		plan.Walk(root, func(node plan.Node) { s.survey(node, ts) })
	}
	if len(q.Computed) == 0 {
		s.findChain()
	}
	if q.Write != nil {
		s.prepareWrite(q.Write, ts)
	}
	return s
}

func (s *Statement) survey(node plan.Node, ts *targets) {
	plan.MapExprs(node, func(e *plan.Expr) *plan.Expr {
		s.Sequential = s.Sequential || e.Contains(func(x *plan.Expr) bool {
			return x.Kind == plan.Call && x.Func.Volatility == builtin.Volatile && !slices.Contains(effectless, x.Func.Name)
		})
		return e
	})
	switch n := node.(type) {
	case *plan.Scan:
		s.Scans, s.scansTables = append(s.Scans, n), s.scansTables || n.Table.IsTable() && n.Lookup == nil && n.Range == nil
		if n.Range != nil {
			if s.orders == nil {
				s.orders = map[*plan.Scan]*mvcc.Order{}
			}
			s.orders[n] = n.Table.Indexes[n.Range.Index].Order()
		}
	case *plan.Lock:
		s.locksRows, s.Sequential = true, true
		for _, lock := range n.Targets {
			ts.bare(lock.Table)
		}
	case *plan.Expand, *plan.Recursive:
		s.Nested = true
	}
}

// effectless lists the volatile functions whose calls may come in any order.
var effectless = []string{"random", "gen_random_uuid", "clock_timestamp"}

func (s *Statement) prepareWrite(w *plan.Write, ts *targets) {
	s.target = ts.of(w.Table)
	s.simpleUpdate = w.Kind == plan.Update && s.target.isSimple(w.Ordinals)
	if !s.simpleUpdate && (w.Kind != plan.Insert || w.OnConflict != nil && (w.OnConflict.Update || w.OnConflict.Replace)) {
		ts.changeable(w.Table)
	}
	s.readsTarget = slices.ContainsFunc(s.Scans, func(scan *plan.Scan) bool { return scan.Table == w.Table })
	for ordinal, id := range w.Written {
		if mentions(w.Returning, id) {
			s.returnedOrdinals = append(s.returnedOrdinals, ordinal)
		}
	}
}

func mentions(exprs []*plan.Expr, id plan.ColumnID) bool {
	isColumn := func(x *plan.Expr) bool { return x.Kind == plan.ColumnRef && x.Column == id }
	return slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Contains(isColumn) })
}

func (s *Statement) findChain() {
	var steps []plan.Node
	var sort *plan.Sort
	limited := false
	for node := s.Query.Root; ; node = *node.Inputs()[0] {
		switch step := node.(type) {
		case *plan.Scan, *plan.Values:
			if scan, ok := node.(*plan.Scan); ok && !scan.Table.IsTable() {
				return
			}
			slices.Reverse(steps)
			if sort != nil {
				if s.orders == nil {
					return
				}
				place := slices.Index(steps, plan.Node(sort))
				s.sort, s.sorted, s.unsorted, steps = sort, sort.Output(), steps[:place], steps[place+1:]
			}
			s.leaf, s.steps = node, steps
			return
		case *plan.Project, *plan.Filter:
		case *plan.Sort:
			if sort != nil || s.Query.Write != nil {
				return
			}
			sort = step
		case *plan.Lock:
			if sort != nil || s.Query.Write != nil {
				return
			}
		case *plan.Limit:
			if limited || sort != nil || s.Query.Write != nil {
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
func (s *Statement) IsPoint() bool { return s.leaf != nil && !s.scansTables && s.orders == nil }

// ScansTables reports whether the statement reads any table whole.
func (s *Statement) ScansTables() bool { return s.scansTables }

// Writes names what the statement does that a read-only transaction may not, or returns an empty string.
func (s *Statement) Writes() string {
	if w := s.Query.Write; w != nil {
		return [...]string{"INSERT", "UPDATE", "DELETE", "MERGE"}[w.Kind]
	}
	switch {
	case s.before != nil:
		return "SELECT"
	case s.locksRows:
		return "SELECT FOR UPDATE"
	}
	return ""
}
