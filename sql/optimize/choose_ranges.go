package optimize

import (
	"math"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

const (
	// walkCost is how many rows a scan tests in the time that an ordered index takes to deliver one.
	walkCost = 100
	// minIndexedRows is the size below which a table is always scanned.
	minIndexedRows = 1000
	// maxWalkedRows bounds a walk, since an index's tree is built at first use and must be worth that.
	maxWalkedRows = 2048
	// A range with two ends is taken to be this narrow if statistics cannot tell. A wrong guess costs little,
	// because a walk that goes on for too long gives way to a scan.
	narrowShare, narrowRows = 0.005, 100
	// unknownLimit is the guess for a LIMIT that is not constant.
	unknownLimit = 10
)

// firstRows says that only the first rows of a scan in some order are needed.
type firstRows struct {
	order []plan.OrderExpr
	count *plan.Expr
}

// chooseRanges gives a Range to each scan that is expected to need few of the rows of an ordered index.
func (o *optimizer) chooseRanges() {
	o.rewriteRoots(func(root plan.Node) plan.Node {
		o.chooseRangesBelow(root, firstRows{})
		return root
	})
}

func (o *optimizer) chooseRangesBelow(node plan.Node, first firstRows) {
	var below firstRows
	switch n := node.(type) {
	case *plan.Scan:
		o.chooseRange(n, first)
	case *plan.Limit:
		if n.Count != nil {
			below.count = simplify(plan.NewCall(rowsNeeded, n.Count, orNull(n.Offset)))
		}
	case *plan.Lock:
		if first.order == nil && !skipsRows(n) {
			below = first
		}
	case *plan.Sort:
		if first.order == nil && first.count != nil {
			below.count = first.count
			for _, key := range n.Keys {
				below.order = append(below.order, plan.OrderExpr{Expr: o.query.Ref(key.Column), Descending: key.Descending, NullsFirst: key.NullsFirst})
			}
		}
	case *plan.Project:
		if first.order == nil || !holdsExpr(n, (*plan.Expr).IsVolatile) {
			below = firstRows{slices.Clone(first.order), first.count}
			for i, key := range below.order {
				below.order[i].Expr = substitute(key.Expr, n.Columns, n.Exprs)
			}
		}
	case *plan.Aggregate:
		if o.chooseExtreme(n) {
			return
		}
	}
	for _, input := range node.Inputs() {
		o.chooseRangesBelow(*input, below)
	}
}

// rowsNeeded adds a Limit's count and offset. It asks for all rows where they set no bound or are invalid.
var rowsNeeded = &builtin.Function{
	Name: "rows_needed", Args: []types.Type{bigint, bigint}, Result: bigint, AcceptsNull: true,
	Eval: func(_ *builtin.Env, args []types.Value) (types.Value, error) {
		count, offset := args[0].Word, args[1].Word
		if args[1].Null {
			offset = 0
		}
		if args[0].Null || min(count, offset, count+offset) < 0 {
			return types.NewWord(math.MaxInt64), nil
		}
		return types.NewWord(count + offset), nil
	},
}

// chooseExtreme tries to feed a lone min or max with the first row of an index that is not NULL.
func (o *optimizer) chooseExtreme(n *plan.Aggregate) bool {
	scan, ok := n.Input.(*plan.Scan)
	if !ok || len(n.Keys) > 0 || len(n.Calls) != 1 {
		return false
	}
	call := n.Calls[0]
	if call.Func.Op != builtin.Min && call.Func.Op != builtin.Max || call.Filter != nil {
		return false
	}
	filters := scan.Filters
	if !exprNotNull(scan, call.Args[0]) {
		scan.Filters = appendNew(filters, isNotNull(call.Args[0]))
	}
	o.chooseRange(scan, firstRows{[]plan.OrderExpr{{Expr: call.Args[0], Descending: call.Func.Op == builtin.Max}}, oneExpr})
	if scan.Range == nil {
		scan.Filters = filters
	}
	return true
}

func isNotNull(e *plan.Expr) *plan.Expr { return negate(plan.NewPredicate(plan.IsNull, e)) }

func (o *optimizer) chooseRange(n *plan.Scan, first firstRows) {
	if n.Lookup != nil || len(n.Table.Indexes) == 0 || len(n.Filters)+len(first.order) == 0 {
		return
	}
	tableRows := n.Table.Data.Rows()
	if tableRows < minIndexedRows {
		return
	}
	fewest := min(tableRows/walkCost, maxWalkedRows)
	for i := range n.Table.Indexes {
		index := &n.Table.Indexes[i]
		if !o.covers(n, index) {
			continue
		}
		r, rows := o.rangeOf(n, index)
		if first.order != nil && o.matchOrder(n, index.Columns[len(r.Prefix):], first.order, r) {
			count := float64(unknownLimit)
			if r.Limit = first.count; isConst(r.Limit) {
				count = float64(r.Limit.Value.Word)
			}
			// The rows that pass all the filters are taken to be spread evenly over the range.
			rows = min(rows, count*max(rows/rowsOf(n), 1))
		}
		if rows < fewest {
			r.Index, n.Range, fewest = i, r, rows
		}
	}
}

// rangeOf returns the part of an index that a scan's filters allow, and the number of rows that are expected in it.
func (o *optimizer) rangeOf(n *plan.Scan, index *catalog.Index) (*plan.Range, float64) {
	r, rows := &plan.Range{}, n.Table.Data.Rows()
	if index.Partial {
		rows *= o.scanSelectivity(n, []*plan.Expr{o.subject(n, index.Predicate)})
	}
	for _, column := range index.Columns {
		subject := o.subject(n, column.Ordinal)
		if subject == nil {
			break
		}
		b := boundsOf(subject, n.Filters)
		if b.equal == nil {
			r.Low, r.High = b.low, b.high
			return r, o.rowsWithin(n, subject, b, rows)
		}
		r.Prefix = append(r.Prefix, b.equal)
		// The sample tells only of values that are common.
		share := o.scanSelectivity(n, b.filters)
		if !isConst(b.equal) || share*catalog.SampleRows < 3 {
			share = 1 / clampRows(n.Table.Data.Statistics(column.Ordinal).Distinct)
		}
		rows *= share
	}
	return r, rows
}

// rowsWithin estimates how many of some rows have their subject between the bounds.
func (o *optimizer) rowsWithin(n *plan.Scan, subject *plan.Expr, b bounds, rows float64) float64 {
	constant := all([]*plan.Expr{b.low, b.high}, func(e *plan.Expr) bool { return e == nil || isConst(e) })
	share, narrow := o.scanSelectivity(n, b.filters), min(rows*narrowShare, narrowRows)
	switch {
	case !constant && b.low != nil && b.high != nil:
		return narrow
	case !constant || share*catalog.SampleRows >= 3:
		return rows * share
	case !isColumn(subject):
		return narrow
	}
	// The range is too narrow for the sample.
	from, to, known := 0.0, 1.0, true
	if b.low != nil {
		from, known = o.shareBelow(subject, approximate(b.low.Value))
	}
	if b.high != nil {
		to, known = o.shareBelow(subject, approximate(b.high.Value))
	}
	if !known {
		return narrow
	}
	return rows * min(max(to-from, 0), share)
}

// matchOrder reports whether the columns after an index's prefix give an order, and if so notes in r how.
func (o *optimizer) matchOrder(n *plan.Scan, columns []catalog.IndexColumn, order []plan.OrderExpr, r *plan.Range) bool {
	order, _ = partition(order, func(key plan.OrderExpr) bool { return boundsOf(key.Expr, n.Filters).equal == nil })
	if len(order) == 0 || len(order) > len(columns) {
		return false
	}
	backward := order[0].Descending != columns[0].Descending
	for i, key := range order {
		subject := o.subject(n, columns[i].Ordinal)
		if subject == nil || !subject.Equals(key.Expr) || (key.Descending != columns[i].Descending) != backward {
			return false
		}
		if (key.NullsFirst != columns[i].NullsFirst) != backward && !exprNotNull(n, subject) && !impliesTrue(n.Filters, isNotNull(subject)) {
			return false
		}
	}
	r.OrderColumns, r.Backward = len(order), backward
	return true
}
