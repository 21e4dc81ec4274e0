package optimize

import (
	"math"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

const (
	// unknownRows is the guess for a series with bounds that are not constant.
	unknownRows = 1000
	// unknownGrowth is the guess for the rows of a set-returning call, and for the rounds of a recursion and their rows.
	unknownGrowth = 10
	// unknownDistinct is the guess for the number of values of a function of a column with many more.
	unknownDistinct = 200
	// maxEstimate keeps products of many estimates finite.
	maxEstimate = 1e100
)

// estimator predicts row counts. It sees each node after its inputs, and asks for statistics only when it needs them.
type estimator struct {
	env *builtin.Env
	// origins is indexed by ColumnID.
	origins []origin
}

// origin is the node that first produces a column, and the expression by which it does, if there is one.
type origin struct {
	node plan.Node
	expr *plan.Expr
	// spread is zero until it is first needed.
	spread spread
}

// spread describes the values of an expression.
type spread struct {
	// domain counts the values that it could have. Filters on other columns do not shrink it,
	// so two sides of a join are taken to be filtered independently.
	domain float64
	// distinct counts the values that are expected to be left.
	distinct float64
}

func clampRows(rows float64) float64 { return min(max(rows, 1), maxEstimate) }

func rowsOf(n plan.Node) float64 { return n.Info().Estimate }

// estimate sets the estimate of a node other than a join.
func (s *estimator) estimate(node plan.Node) {
	var rows float64
	switch n := node.(type) {
	case *plan.Scan:
		s.define(n, n.Columns, nil)
		if n.Lookup != nil && n.Lookup.Array != nil {
			const usualElements = 10
			rows = usualElements
		} else if n.Lookup != nil {
			rows = float64(len(n.Lookup.Tuples))
		} else {
			rows = n.Table.Data.Rows() * s.scanSelectivity(n, n.Filters)
		}
	case *plan.Values:
		s.define(n, n.Columns, nil)
		rows = float64(len(n.Rows))
	case *plan.Series:
		s.define(n, n.Output(), nil)
		rows = seriesRows(n)
	case *plan.Window:
		s.define(n, n.Output(), nil)
		rows = rowsOf(n.Input)
	case *plan.Expand:
		s.define(n, n.Output()[len(n.Input.Output()):], nil)
		rows = rowsOf(n.Input) * unknownGrowth
	case *plan.WorkScan:
		s.define(n, n.Columns, nil)
		rows = unknownGrowth
	case *plan.Recursive:
		s.define(n, n.Columns, nil)
		rows = rowsOf(n.Initial) + unknownGrowth*rowsOf(n.Step)
	case *plan.SharedScan:
		s.define(n, n.Columns, nil)
		rows = rowsOf(n.Source.Root)
	case *plan.Filter:
		rows = rowsOf(n.Input) * s.selectivity(n.Predicates...)
	case *plan.Project:
		s.define(n, n.Columns, n.Exprs)
		rows = rowsOf(n.Input)
	case *plan.Aggregate:
		rows = s.groups(n)
		s.define(n, n.Output(), n.Keys)
	case *plan.Sort, *plan.Lock:
		rows = rowsOf(*n.Inputs()[0])
	case *plan.Limit:
		rows = rowsOf(n.Input)
		if count, known := constantCount(n); known {
			rows = min(rows, float64(count))
		}
	case *plan.SetOp:
		s.define(n, n.Columns, nil)
		rows = setOpRows(n)
	}
	node.Info().Estimate = clampRows(rows)
}

// define records where columns come from. A column that has an origin is passing through, and keeps it.
func (s *estimator) define(n plan.Node, columns []plan.ColumnID, exprs []*plan.Expr) {
	for i, c := range columns {
		if s.origins[c].node == nil {
			s.origins[c].node = n
			if i < len(exprs) && (!isColumn(exprs[i]) || exprs[i].Column != c) {
				s.origins[c].expr = exprs[i]
			}
		}
	}
}

func seriesRows(n *plan.Series) float64 {
	if n.Step == nil || !isConst(n.Start) || !isConst(n.Stop) || !isConst(n.Step) || n.Step.Value.Word == 0 {
		return unknownRows
	}
	return (float64(n.Stop.Value.Word)-float64(n.Start.Value.Word))/float64(n.Step.Value.Word) + 1
}

func setOpRows(n *plan.SetOp) float64 {
	rows := rowsOf(n.Branches[0])
	for _, branch := range n.Branches[1:] {
		switch n.Kind {
		case plan.Union:
			rows += rowsOf(branch)
		case plan.Intersect:
			rows = min(rows, rowsOf(branch))
		}
	}
	return rows
}

func (s *estimator) groups(n *plan.Aggregate) float64 {
	combinations := 1.0
	for _, key := range n.Keys {
		combinations = clampRows(combinations * s.spreadOf(key).distinct)
	}
	return min(combinations, rowsOf(n.Input))
}

func (s *estimator) spreadOf(e *plan.Expr) spread {
	if isColumn(e) {
		return s.columnSpread(e.Column)
	}
	result := spread{1, 1}
	for _, arg := range e.Args {
		part := s.spreadOf(arg)
		result = spread{max(result.domain, part.domain), max(result.distinct, part.distinct)}
	}
	if e.Kind != plan.Call || e.Func.Op == builtin.Extract || e.Func.Op == builtin.Substring || e.Func.Op == builtin.Modulo {
		result = spread{min(result.domain, unknownDistinct), min(result.distinct, unknownDistinct)}
	}
	return result
}

func (s *estimator) columnSpread(c plan.ColumnID) spread {
	source := &s.origins[c]
	if source.spread.domain > 0 {
		return source.spread
	}
	var result spread
	switch n := source.node.(type) {
	case nil:
		return spread{2, 2} // only the mark of a join has no origin
	case *plan.Scan:
		result = s.scannedSpread(n, c)
	case *plan.SharedScan:
		result = s.columnSpread(n.Source.Columns[slices.Index(n.Columns, c)])
	default:
		result = spread{rowsOf(n), rowsOf(n)}
		if source.expr != nil {
			result = s.spreadOf(source.expr)
		}
	}
	source.spread = spread{clampRows(result.domain), clampRows(min(result.distinct, rowsOf(source.node)))}
	return source.spread
}

func (s *estimator) scannedSpread(n *plan.Scan, c plan.ColumnID) spread {
	rows := clampRows(n.Table.Data.Rows())
	domain := rows
	if stats := s.statistics(c); stats != nil && !isTableKey(n, c) {
		domain = min(clampRows(stats.Distinct), rows)
	}
	own, _ := partition(n.Filters, usesOnly(setOf(c)))
	share := s.scanSelectivity(n, own)
	domain, rows = clampRows(domain*share), clampRows(rows*share)
	// A value survives the other filters unless all of its rows fail them.
	failing := max(1-n.Estimate/rows, 0)
	return spread{domain, domain * (1 - math.Pow(failing, rows/domain))}
}

func isTableKey(n *plan.Scan, c plan.ColumnID) bool {
	ordinal := n.Ordinals[slices.Index(n.Columns, c)]
	return slices.ContainsFunc(n.Table.Keys, func(key catalog.Key) bool { return len(key.Columns) == 1 && key.Columns[0] == ordinal })
}

// statistics returns those of a table's column, and nil for any other column.
func (s *estimator) statistics(c plan.ColumnID) *catalog.Statistics {
	if n, ok := s.origins[c].node.(*plan.Scan); ok {
		if ordinal := n.Ordinals[slices.Index(n.Columns, c)]; ordinal != plan.RowID {
			return n.Table.Data.Statistics(ordinal)
		}
	}
	return nil
}
